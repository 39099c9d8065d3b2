use super::*;
use crate::model::{Grid, Map, Obstacle};
use crate::simd::Scalar;
use crate::testing::{RngExt, random_obstacle, rng};

fn index_of(obstacles: &[Obstacle], radius: f64) -> Index {
    let map = Map::from(Grid::from_fn(30, 20, |_, _| false).unwrap());
    let mut index = Index::new(Lattice::new(&map, radius, 2, obstacles.len()), radius);
    for (owner, obstacle) in (0..).zip(obstacles) {
        index.insert(owner, obstacle.radius, obstacle.path.segments());
    }
    index
}

#[test]
fn the_example_of_the_paper() {
    let index = index_of(&[Obstacle::new(0.4, Path::new([[4.0, 5.0, 0.0], [9.0, 5.0, 5.0]]))], 0.4);
    let [first, second] = Hazards::new(0.4, 1.0, &index).safe_intervals(Point::new(5.0, 5.0))[..] else {
        panic!("there must be two safe intervals");
    };
    assert!(first.begin == 0.0 && (first.end - 0.2).abs() < 1e-8);
    assert!((second.begin - 1.8).abs() < 1e-8 && second.end == f64::INFINITY);
}

#[test]
fn the_index_misses_nothing_in_vector_or_scalar_form_as_paths_come_and_go() {
    let (mut rng, mut overlaps) = (rng(5), 0);
    for radius in [0.2, 0.5, 1.7] {
        let obstacles: Vec<Obstacle> = (0..60).map(|_| random_obstacle(&mut rng, 30, 20)).collect();
        let mut index = index_of(&obstacles, radius);
        (0..30).for_each(|owner| index.remove(owner));
        (0..10).for_each(|owner| {
            index.insert(owner, obstacles[owner as usize].radius, obstacles[owner as usize].path.segments())
        });
        let hazards = Hazards::new(radius, 1.0, &index);
        for _ in 0..1500 {
            let [a, b] =
                [(); 2].map(|()| Point::new(rng.random_range(0..30).into(), rng.random_range(0..20).into()));
            let motion = Drive::new(a, b, rng.random_range(0.1..9.0)).departing(rng.random_range(0.0..40.0));
            let (mut vector, mut scalar) = (Vec::new(), Vec::new());
            let note = |list: &mut Vec<_>, piece: &Piece| {
                list.push((piece.owner, piece.segment));
                None::<()>
            };
            dispatch!(|lanes| hazards.find(lanes, (&motion, b), |piece| note(&mut vector, piece)));
            hazards.find(Scalar, (&motion, b), |piece| note(&mut scalar, piece));
            assert_eq!(vector, scalar);
            assert!(vector.iter().all(|(owner, _)| !(10..30).contains(owner)));
            for (owner, obstacle) in (0..).zip(&obstacles).filter(|(owner, _)| !(10..30).contains(owner)) {
                let touches = |segment: &Segment| {
                    segment
                        .approach(&motion)
                        .is_some_and(|(_, square)| square.sqrt() < radius + obstacle.radius)
                };
                for segment in obstacle.path.segments().filter(touches) {
                    assert!(vector.contains(&(owner, segment)));
                    overlaps += 1;
                }
            }
        }
    }
    assert!(overlaps > 5000);
}
