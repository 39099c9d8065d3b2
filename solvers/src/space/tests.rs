//! Tests that the ways of finding moves agree with each other and with the validator.

use std::collections::BTreeSet;

use super::shadows::ShadowCaster;
use super::*;
use crate::model::{Agent, Grid, Instance, Path};
use crate::simd::Scalar;
use crate::testing::{RngExt, free_cells, random_grid, rng, space};

/// Whether the validator accepts the move. It measures the distance to every nearby wall by brute force.
fn is_clear(grid: &Map, radius: f64, a: [i64; 2], b: [i64; 2]) -> bool {
    let instance = Instance::new(grid.clone(), vec![Agent::new(a, b).radius(radius)], Vec::new()).unwrap();
    let [from, to] = [a, b].map(|[x, y]| Point::new(x as f64, y as f64));
    let path = Path::new([[from.x, from.y, 0.0], [to.x, to.y, from.distance(to)]]);
    crate::validate(&instance, &[path], Moves::Any).is_empty()
}

#[test]
fn shadow_casting_and_line_test_agree_with_brute_force() {
    let mut rng = rng(2);
    let (mut seen, mut hidden) = (0, 0);
    for radius in [1e-12, 0.1, 2f64.sqrt() / 4.0, 0.45, 0.5, 0.51, 0.5f64.sqrt(), 0.9, 1.0, 1.5, 2.3] {
        for case in 0..12 {
            let (width, height) = if case % 4 == 0 { (70, 9) } else { (21, 23) };
            let grid =
                random_grid(&mut rng, width, height, 0.02 * f64::from(case) / (0.5 + 2.0 * radius * radius));
            let cells = free_cells(&grid, radius);
            let map = Map::from(grid);
            let space = space(&map, radius, Moves::Any);
            for &a in cells.iter().filter(|_| rng.random_bool(0.02)) {
                let from = map.vertex(a.into()).unwrap();
                let in_sight: BTreeSet<Vertex> = space.successors(from).into_iter().collect();
                let clear = cells.iter().filter(|&&b| a != b && is_clear(&map, radius, a, b));
                let expected: BTreeSet<Vertex> = clear.map(|&b| map.vertex(b.into()).unwrap()).collect();
                assert_eq!(in_sight, expected, "shadows from {a:?}, radius {radius}, case {case}");
                let lines = (0..space.vertex_count() as Vertex).filter(|&to| space.connects(from, to));
                assert_eq!(
                    lines.collect::<BTreeSet<_>>(),
                    expected,
                    "lines from {a:?}, radius {radius}, case {case}"
                );
                seen += expected.len();
                hidden += cells.len() - expected.len();
            }
        }
    }
    assert!(seen > 10_000 && hidden > 10_000);
}

#[test]
fn sight_reaches_past_the_cached_range_and_works_without_a_cache() {
    // The maps are two halls, a horizontal corridor and a vertical one. Each comes with the row to look from.
    let maps = [(700, 5, 1), (700, 30, 1), (700, 2, 0), (1, 700, 0)];
    for ((width, height, row), allowance) in maps.into_iter().flat_map(|map| [(map, 0), (map, 1 << 20)]) {
        let map = Map::from(Grid::from_fn(width, height, |x, y| x % 97 == 50 && y == height - 1).unwrap());
        let space = Space::new(
            &map,
            SpaceKey::new(&map, 0.5, 1.0, Moves::Any),
            &Allowance::new(allowance),
            &Budget::default(),
        )
        .unwrap();
        let from = row * 700 + 3;
        let lines: Vec<Vertex> =
            (0..(width * height) as Vertex).filter(|&to| space.connects(from, to)).collect();
        let mut in_sight = space.successors(from);
        in_sight.sort_unstable();
        assert!(in_sight.contains(&699));
        assert_eq!(in_sight, lines);
    }
}

#[test]
fn vector_and_scalar_filters_agree_and_miss_nothing() {
    let mut rng = rng(3);
    let mut wanted = 0;
    let grid = random_grid(&mut rng, 90, 40, 0.004);
    let cells = free_cells(&grid, 0.5);
    let map = Map::from(grid);
    let space = space(&map, 0.5, Moves::Any);
    let mut ceiling = Field::new(3600, f32::INFINITY);
    let mut heuristic = Field::new(3600, 0.0);
    for vertex in (0..3600).step_by(2) {
        ceiling.set(vertex, rng.random_range(0.0..150.0));
        heuristic.set(vertex, rng.random_range(0.0..150.0));
    }
    for _ in 0..200 {
        let [from, focus] = [(); 2]
            .map(|()| space.location(map.vertex(cells[rng.random_range(0..cells.len())].into()).unwrap()));
        let length =
            from.point.distance(focus.point) + [0.0, 0.3, 8.0, f64::INFINITY][rng.random_range(0..4)];
        let filter = Filter {
            focus: focus.point,
            length,
            heuristic: Some((&heuristic, 0.5)),
            ceiling: &ceiling,
            offset: -40.0,
        };
        let mut found = Found::default();
        let mut scalar = Vec::new();
        let mut caster = ShadowCaster::default();
        space.select(from, Direction::Forward, &filter, &mut found);
        caster.cast(space.visibility().unwrap().0, from.cell(), 100);
        filter.apply(Scalar, &caster.spans, from.point, 90, &mut scalar);
        let passed: Vec<Vertex> = found.locations.iter().map(|location| location.vertex).collect();
        assert_eq!(passed, scalar.iter().map(|location| location.vertex).collect::<Vec<_>>());
        for vertex in space.successors(from.vertex) {
            let point = space.position(vertex);
            if !primes::is_prime((point.x - from.point.x) as i64, (point.y - from.point.y) as i64) {
                assert!(!passed.contains(&vertex));
                continue;
            }
            let rest = point.distance(focus.point).max(0.5 * f64::from(heuristic.get(vertex)));
            let spare =
                (length - rest).min(f64::from(ceiling.get(vertex)) - 40.0) - from.point.distance(point);
            assert!(if passed.contains(&vertex) { spare > -1e-3 } else { spare < 0.0 });
            wanted += usize::from(spare >= 0.0);
        }
    }
    assert!(wanted > 10_000);
}

#[test]
fn the_few_prime_moves_are_those_of_shadow_casting() {
    let mut rng = rng(7);
    let mut found = Found::default();
    let (mut listed, mut too_many) = (0, 0);
    for radius in [1e-12, 0.1, 0.3, 2f64.sqrt() / 4.0, 0.45, 0.5] {
        for (width, height, walls) in [(9, 7, 0.05), (80, 24, 0.12), (70, 30, 0.2), (30, 30, 0.35)] {
            let grid = random_grid(&mut rng, width, height, walls);
            let cells = free_cells(&grid, radius);
            let map = Map::from(grid);
            let space = space(&map, radius, Moves::Any);
            for from in cells.into_iter().map(|cell| space.location(map.vertex(cell.into()).unwrap())) {
                if !space.few_prime_moves(from, &mut found) {
                    too_many += 1;
                    continue;
                }
                let passes_no_centre = |to: &Vertex| {
                    let Point { x, y } = space.position(*to) - from.point;
                    (2..80).all(|parts| x % f64::from(parts) != 0.0 || y % f64::from(parts) != 0.0)
                };
                let mut expected: Vec<Vertex> =
                    space.successors(from.vertex).into_iter().filter(passes_no_centre).collect();
                let mut moves: Vec<Vertex> = found.locations.iter().map(|location| location.vertex).collect();
                expected.sort_unstable();
                moves.sort_unstable();
                assert_eq!(moves, expected, "from {from:?}, radius {radius}");
                listed += 1;
            }
        }
    }
    assert!(listed > 5000 && too_many > 1000, "{listed} {too_many}");
}
