use anyangle_mapf_solvers::*;

use crate::support::*;

#[test]
fn each_rule_has_its_fault() {
    let instance = on_rows(&["...", ".@.", "..."], 0.5, &[[[0, 0], [2, 0]]]);
    let root_five = 5f64.sqrt();
    let cases: [(&[[f64; 3]], &[FaultKind]); 8] = [
        (&[[0.0, 0.0, 0.0], [2.0, 0.0, 2.0]], &[]),
        (&[], &[FaultKind::Count]),
        (&[[1.0, 0.0, 0.0], [2.0, 0.0, 1.0]], &[FaultKind::Start]),
        (&[[0.0, 0.0, 0.0], [1.0, 0.0, 1.0]], &[FaultKind::Goal]),
        (&[[0.0, 0.0, 0.0], [2.0, 0.0, 2.00001]], &[FaultKind::Speed]),
        (&[[0.0, 0.0, 0.0], [0.0, 0.0, -1.0], [2.0, 0.0, 1.0]], &[FaultKind::Time]),
        (&[[0.0, 0.0, 0.0], [0.5, 0.0, 0.5], [2.0, 0.0, 2.0]], &[FaultKind::Move; 2]),
        (&[[0.0, 0.0, 0.0], [2.0, 1.0, root_five], [2.0, 0.0, root_five + 1.0]], &[FaultKind::Wall]),
    ];
    for (waypoints, kinds) in cases {
        let faults = validate(&instance, &[Path::new(waypoints.iter().copied())], Moves::Any);
        assert_eq!(faults.iter().map(|fault| fault.kind).collect::<Vec<_>>(), kinds, "{waypoints:?}");
    }
}

#[test]
fn collisions_in_a_crowd_are_those_of_each_pair_alone() {
    let mut rng = rng(1);
    let map = random_grid(&mut rng, 25, 0.0);
    let instance = populate(&mut rng, map.clone(), 25, 60, 0, &[(0.5, 1.0), (0.2, 3.0)]);
    let with = |agents: &[usize]| {
        Instance::new(map.clone(), agents.iter().map(|&k| instance.agents()[k].clone()).collect(), Vec::new())
            .unwrap()
    };
    let paths: Vec<Path> = (0..60).map(|k| solve(&with(&[k]), &options()).unwrap().paths.remove(0)).collect();
    let pairs = (0..60).flat_map(|a| (a + 1..60).map(move |b| (a, b)));
    let faults_of =
        |(a, b): (usize, usize)| validate(&with(&[a, b]), &[paths[a].clone(), paths[b].clone()], Moves::Any);
    let expected: Vec<_> = pairs
        .flat_map(|pair| faults_of(pair).into_iter().map(move |_| (pair.0, Some(Party::Agent(pair.1)))))
        .collect();
    let mut found: Vec<_> =
        validate(&instance, &paths, Moves::Any).iter().map(|fault| (fault.agent, fault.other)).collect();
    found.sort();
    assert!(expected.len() > 20);
    assert_eq!(found, expected);
}
