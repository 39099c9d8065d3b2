//! Grows whole constraint trees for two agents, and checks that each of many valid plans keeps the constraints of some
//! leaf. That tests splits which build on earlier ones, or have more than two children.

use std::collections::VecDeque;

use rand::seq::IndexedRandom;

use super::collide;
use crate::geometry::{Interval, Point, tolerance::VALID};
use crate::hazards::Constraint;
use crate::high::Router;
use crate::high::ccbs::choice::Choices;
use crate::high::ccbs::route::Route;
use crate::high::ccbs::variants::{VariantId, Variants};
use crate::high::workers::Workers;
use crate::model::{Path, Vertex, Waypoint, gcd};
use crate::testing::{Rng, RngExt};

/// The number of attempts to make a valid plan for one fleet.
const PLANS: usize = 150;
/// The greatest number of nodes that are split in one tree.
const SPLITS: usize = 60;

/// The agent's quickest route that keeps clear of the route `other`. If `call` gives a source of random numbers, the
/// route must also stay near a random vertex during a random interval.
fn errand(router: &Router, agent: usize, other: Option<&Route>, call: Option<&mut Rng>) -> Option<Route> {
    let space = &router.spaces[agent];
    let disc = router.agent(agent);
    let mut constraints = Vec::from_iter(call.map(|rng| {
        let point = space.position(rng.random_range(0..space.vertex_count() as Vertex));
        let earliest = point.distance(router.task(agent).start.point) / disc.speed;
        let [begin, stay] = [(); 2].map(|()| [0.5, 3.0, 20.0].choose(rng).unwrap() * rng.random::<f64>());
        let during = Interval::new(earliest + begin, earliest + begin + stay);
        Constraint::Positive { point, reach: 0.9, during, speed: disc.speed }
    }));
    if let Some(other) = other {
        let reach = disc.planned_radius() + other.radius + VALID;
        constraints.extend(other.segments.iter().map(|&segment| Constraint::Avoid {
            segment,
            reach,
            slack: 0.0,
        }));
    }
    let constraints = constraints.iter().collect();
    let hazards = router.hazards(agent, router.obstacles).constrained(&constraints);
    let path = router.search(agent, hazards, f64::INFINITY).unwrap().path;
    let path = if space.is_any_angle() { in_prime_moves(&path?) } else { path? };
    Some(Route::new(router.task(agent), path, disc.planned_radius()))
}

/// The same motion on a grid, cut at each cell that it passes through. Bans speak of plans in this form, since the
/// exact low levels need make no other moves.
fn in_prime_moves(path: &Path) -> Path {
    let parts = path.waypoints().windows(2).flat_map(|pair| {
        let (way, duration) = (pair[1].point() - pair[0].point(), pair[1].t - pair[0].t);
        let count = gcd(way.x.abs() as i64, way.y.abs() as i64).max(1);
        let step = Point::new(way.x / count as f64, way.y / count as f64);
        let between = move |k| {
            Waypoint::new(pair[0].point() + step * k as f64, pair[0].t + duration * k as f64 / count as f64)
        };
        (1..count).map(between).chain([pair[1]])
    });
    Path::new(path.waypoints().iter().copied().take(1).chain(parts))
}

/// Valid plans of many shapes, in most of which the discs almost touch.
pub(super) fn valid_plans(router: &Router, rng: &mut Rng) -> Vec<[Route; 2]> {
    let mut plan = |first: usize| {
        let ours = errand(router, first, None, Some(rng))?;
        let calls = rng.random_bool(0.4);
        let theirs = errand(router, 1 - first, Some(&ours), calls.then_some(rng))?;
        let ours = if rng.random_bool(0.6) { errand(router, first, Some(&theirs), None)? } else { ours };
        assert!(!collide(&ours, &theirs));
        Some(if first == 0 { [ours, theirs] } else { [theirs, ours] })
    };
    (0..PLANS).filter_map(|k| plan(k % 2)).collect()
}

/// Grows a constraint tree breadth first, but only below nodes whose constraints some of the `plans` keep. Checks that
/// every plan ends in a leaf, and that no node's cost for an agent is above that of a plan in the node. Returns how
/// many times a plan met a split that adds a constraint that `counts`.
pub(super) fn assert_no_plan_is_lost(
    router: &Router,
    plans: &[[Route; 2]],
    counts: fn(&Constraint) -> bool,
) -> usize {
    let mut variants = Variants::new(router);
    let mut choices = Choices::default();
    let mut tested = 0;
    let root: [VariantId; 2] = variants.roots(&[0, 1]).unwrap().try_into().unwrap();
    // Each node comes with the indices of the plans that keep its constraints.
    let mut open = VecDeque::from([(root, Vec::from_iter(0..plans.len()))]);
    let mut leaves = Vec::new();
    for _ in 0..SPLITS {
        let Some((pair, held)) = open.pop_front() else { break };
        variants.resolve(pair.into_iter().filter(|&id| variants[id].deferred).collect()).unwrap();
        let pair = pair.map(|id| if variants[id].deferred { variants.resolved(id).unwrap() } else { id });
        for (plan, k) in held.iter().flat_map(|&plan| [(plan, 0), (plan, 1)]) {
            let (variant, path) = (&variants[pair[k]], &plans[plan][k].path);
            let conditions = || variants.conditions(pair[k]).collect::<Vec<_>>();
            assert!(
                variant.cost <= path.cost() + 1e-6,
                "{path:?} beats {:?} under {:?}",
                variant.route.path,
                conditions()
            );
        }
        Workers::during(variants.router, |workers| choices.begin(&variants, pair, workers)).unwrap();
        choices.finish(&mut variants).unwrap();
        let Some(choice) = choices.of(&pair) else {
            leaves.push((pair, held));
            continue;
        };
        for &child in &choice.children {
            let keeps = |&plan: &usize| {
                (0..2).all(|k| {
                    variants.conditions(child[k]).all(|added| !added.is_broken_by(&plans[plan][k], 0.0))
                })
            };
            let kept: Vec<usize> = held.iter().copied().filter(keeps).collect();
            open.extend((!kept.is_empty()).then_some((child, kept)));
        }
        let counted = |pair: &[VariantId; 2]| {
            pair.iter()
                .flat_map(|&id| variants.conditions(id))
                .filter(|c| c.constraint().is_some_and(counts))
                .count()
        };
        tested +=
            held.len() * usize::from(choice.children.iter().any(|child| counted(child) > counted(&pair)));
    }
    for (k, plan) in plans.iter().enumerate() {
        let is_held = leaves.iter().chain(&open).any(|(_, held)| held.contains(&k));
        assert!(is_held, "{:?} and {:?} are lost", plan[0].path, plan[1].path);
    }
    tested
}
