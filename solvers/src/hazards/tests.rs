//! Tests of the reservation table and of safe intervals, mostly against a plain scan of all discs.

use super::*;
use crate::control::Budget;
use crate::geometry::{Drive, Interval};
use crate::model::{Grid, Map, Obstacle, Path, Waypoint};
use crate::simd::Scalar;
use crate::testing::{RngExt, random_obstacle, rng};

/// A reservation table of `discs`. The first `fixed` go in as obstacles, and the others as paths, with their numbers as
/// owners.
fn table_of(discs: &[Obstacle], fixed: usize, radius: f64) -> ReservationTable {
    let lattice = Lattice::new(
        &Map::from(Grid::from_fn(30, 20, |_, _| false).unwrap()),
        radius,
        2,
        discs.len().min(60),
    );
    let mut table = ReservationTable::of(&discs[..fixed], lattice, radius, &Budget::default()).unwrap();
    for (owner, disc) in (0..).zip(discs).skip(fixed) {
        table.insert(owner, disc.radius, disc.path.segments(false, false));
    }
    table
}

#[test]
fn the_example_of_the_paper() {
    let table = table_of(&[Obstacle::new(0.4, Path::new([[4.0, 5.0, 0.0], [9.0, 5.0, 5.0]]))], 1, 0.4);
    let [first, second] = Hazards::new(0.4, 1.0, &table).safe_intervals(Point::new(5.0, 5.0))[..] else {
        panic!("there must be two safe intervals");
    };
    assert!(first.begin == 0.0 && (first.end - (0.2 + OBSTACLE)).abs() < 1e-8);
    assert!((second.begin - 1.8).abs() < 1e-8 && second.end == f64::INFINITY);
}

#[test]
fn the_table_misses_nothing_in_vector_or_scalar_form_as_paths_come_and_go() {
    let mut rng = rng(5);
    let mut overlaps = 0;
    for radius in [0.2, 0.5, 1.7] {
        let obstacles: Vec<Obstacle> = (0..200).map(|_| random_obstacle(&mut rng, 30, 20)).collect();
        let mut table = table_of(&obstacles, 40, radius);
        let absent = 80..160;
        (50..160).for_each(|owner| table.remove(owner));
        (50..80).for_each(|owner| {
            table.insert(
                owner,
                obstacles[owner as usize].radius,
                obstacles[owner as usize].path.segments(false, false),
            )
        });
        let hazards = Hazards::new(radius, 1.0, &table);
        for _ in 0..1500 {
            let [a, b] =
                [(); 2].map(|()| Point::new(rng.random_range(0..30).into(), rng.random_range(0..20).into()));
            let motion = Drive::new(a, b, rng.random_range(0.1..9.0)).departing(rng.random_range(0.0..40.0));
            let (mut vector, mut scalar) = (Vec::new(), Vec::new());
            let note = |list: &mut Vec<_>, piece: &Piece| {
                list.push((piece.owner, piece.segment));
                None::<()>
            };
            dispatch!(|lanes| hazards.find(lanes, &motion, b, |piece| note(&mut vector, piece)));
            hazards.find(Scalar, &motion, b, |piece| note(&mut scalar, piece));
            assert_eq!(vector, scalar);
            assert!(vector.iter().all(|(owner, _)| !absent.contains(owner)));
            for (owner, obstacle) in (0..).zip(&obstacles).filter(|(owner, _)| !absent.contains(owner)) {
                let touches = |segment: &Segment| {
                    segment
                        .approach(&motion)
                        .is_some_and(|(_, square)| square.sqrt() < radius + obstacle.radius)
                };
                for segment in obstacle.path.segments(false, false).filter(touches) {
                    assert!(
                        vector.contains(&(
                            if owner < 40 { ReservationTable::OBSTACLES } else { owner },
                            segment
                        ))
                    );
                    overlaps += 1;
                }
            }
        }
    }
    assert!(overlaps > 5000);
}

#[test]
fn safe_intervals_come_out_the_same_a_few_at_a_time() {
    let mut rng = rng(8);
    let mut continued = 0;
    let mut passer = |k| {
        let Obstacle { radius, path, .. } = random_obstacle(&mut rng, 30, 20);
        let last = Waypoint::from([-9.0, -9.0, path.cost() + 5.0]);
        let delay = f64::from(k);
        Obstacle::new(radius, Path::new(path.waypoints().iter().copied().chain([last])).delayed(delay))
    };
    let table = table_of(&(0..600).map(&mut passer).collect::<Vec<_>>(), 300, 0.3);
    let hazards = Hazards::new(0.3, 1.0, &table);
    for _ in 0..400 {
        let point = Point::new(rng.random_range(0..30).into(), rng.random_range(0..20).into());
        let from = rng.random_range(0.0..600.0);
        let mut list = Vec::new();
        while hazards.append_safe_from(point, list.last().map_or(from, |last: &Interval| last.end), &mut list)
        {
            continued += 1;
        }
        let later = hazards.safe_intervals(point).into_iter().filter(|safe| safe.end > from);
        assert_eq!(list, later.map(|safe| Interval::new(safe.begin.max(from), safe.end)).collect::<Vec<_>>());
    }
    assert!(continued > 200, "{continued}");
}
