//! Two vertices at one position are two places, and a roadmap that has no way says why.

use anyangle_mapf_solvers::*;

use crate::support::{cost, options};

/// Vertices 0 and 3 lie at one position. A way of length 12 leads round from the first to the second.
fn ring(more_edges: &[[usize; 2]], agent: Agent) -> Instance {
    let vertices = [[0.0, 0.0], [3.0, 0.0], [3.0, 4.0], [0.0, 0.0]].map(Point::from).to_vec();
    let edges = [&[[0, 1], [1, 2], [2, 3]], more_edges].concat();
    Instance::new(Roadmap::new(vertices, edges, true).unwrap(), vec![agent], Vec::new()).unwrap()
}

fn faults(instance: &Instance, path: &[[f64; 3]]) -> Vec<FaultKind> {
    validate(instance, &[Path::new(path.iter().copied())], Moves::Any)
        .iter()
        .map(|fault| fault.kind)
        .collect()
}

const ROUND: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [3.0, 0.0, 3.0], [3.0, 4.0, 7.0], [0.0, 0.0, 12.0]];

#[test]
fn an_agent_drives_from_a_vertex_to_its_twin_unless_an_edge_joins_them() {
    for leaves in [false, true] {
        for low in [Low::Ito, Low::Nto, Low::Aa] {
            let cost_with = |edges| {
                cost(&solve(&ring(edges, Agent::new(0, 3).leaves(leaves)), &options().low(low)).unwrap())
            };
            assert_eq!([cost_with(&[]), cost_with(&[[3, 0]]), cost_with(&[[0, 3]])], [12.0, 12.0, 0.0]);
        }
    }
}

#[test]
fn the_validator_tells_twins_apart() {
    assert_eq!(faults(&ring(&[], Agent::new(0, 3)), &ROUND), []);
    assert_eq!(faults(&ring(&[], Agent::new(0, 0)), &ROUND), [FaultKind::Goal]);
    assert_eq!(faults(&ring(&[[3, 0]], Agent::new(0, 0)), &ROUND), []);
    assert_eq!(faults(&ring(&[], Agent::new(3, 3)), &ROUND), [FaultKind::Move]);
    let stops = vec![Stop::new(1), Stop::new(0)];
    assert_eq!(faults(&ring(&[], Agent::new(0, 3).stops(stops)), &ROUND), [FaultKind::Stop]);
}

#[test]
fn a_stop_is_served_at_its_own_vertex() {
    let instance = ring(&[[3, 1]], Agent::new(0, 1).stops(vec![Stop::new(3)]));
    let solution = solve(&instance, &options()).unwrap();
    assert_eq!(cost(&solution), 15.0);
    let itinerary = Itinerary::new(&instance.agents()[0], instance.map(), &solution.paths[0]);
    let serving = itinerary.stays().iter().filter(|stay| !stay.served.is_empty());
    assert_eq!(serving.map(|stay| stay.arrival).collect::<Vec<_>>(), [12.0]);
}

#[test]
fn a_one_way_or_missing_edge_is_named() {
    let reason = |instance| solve(&instance, &options()).unwrap().reason.unwrap();
    let one_way = reason(ring(&[], Agent::new(2, 1)));
    assert!(one_way.ends_with("one-way edge, such as that from vertex 1 to vertex 2"), "{one_way}");

    let cause = solve(&ring(&[], Agent::new(2, 1)), &options()).unwrap().cause.unwrap();
    assert!(matches!(cause, Reason::Unreachable { barrier: Barrier::OneWayEdge([1, 2]), .. }));
    assert_eq!(cause.code(), "unreachable");

    let vertices = [[0.0, 0.0], [3.0, 0.0], [3.0, 0.0], [3.0, 4.0], [9.0, 9.0]].map(Point::from).to_vec();
    let halves = Roadmap::new(vertices, vec![[0, 1], [2, 3]], false).unwrap();
    let trip = |from: usize, to: usize| {
        Instance::new(halves.clone(), vec![Agent::new(from, to)], Vec::new()).unwrap()
    };
    assert!(reason(trip(4, 0)).ends_with("no edges connect them"));
    assert!(reason(trip(0, 3)).contains("vertex 1 and vertex 2 lie at one position"));
}
