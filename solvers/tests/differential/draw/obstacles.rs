//! Draws moving obstacles.

use anyangle_mapf_solvers::{Obstacle, Path, Point, Waypoint};
use rand::RngExt;

use super::{Rng, Site, pick};

/// Half the obstacles move like agents, between vertices and with whole waits, which makes exact touching common.
pub fn obstacle(rng: &mut Rng, site: &Site) -> Obstacle {
    let is_like_an_agent = rng.random_bool(0.5);
    let draw_point = |rng: &mut Rng| {
        let vertex = site.map.position(site.place(rng)).expect("the place is on the map");
        let offset = Point::from([(); 2].map(|()| rng.random_range(-1.5..1.5)));
        if is_like_an_agent { vertex } else { vertex + offset }
    };
    let any_speed = rng.random_range(0.3..3.0);
    let speed =
        if is_like_an_agent { 1.0 } else { pick(rng, &[any_speed, any_speed, any_speed, 0.05, 30.0, 1e4]) };
    let is_late = rng.random_bool(0.05);
    let begin = if is_late { pick(rng, &[100.0, 1e4, 1e7]) } else { f64::from(rng.random_range(-1..5)) };
    let mut path = vec![Waypoint::new(draw_point(rng), site.epoch + begin)];
    let drive = |path: &mut Vec<Waypoint>, to: Point, wait: f64| {
        let from = path[path.len() - 1];
        path.extend((wait > 0.0).then_some(Waypoint { t: from.t + wait, ..from }));
        // The shortest moves are left out, since at a late time they would be rounded to jumps.
        let duration = from.point().distance(to) / speed;
        path.extend((duration > 1e-6).then_some(Waypoint::new(to, from.t + wait + duration)));
    };
    for _ in 0..rng.random_range(0..=4) {
        drive(&mut path, draw_point(rng), pick(rng, &[0.0, 0.0, 1.0, 2.0]));
    }
    let leaves = rng.random_bool(0.4);
    // An obstacle that comes to rest on the map often leaves no plan, so most drive off it.
    if !leaves && rng.random_bool(0.7) {
        drive(&mut path, Point::new(draw_point(rng).x, site.top() - 3.0), 0.0);
    }
    let radius = if is_like_an_agent { pick(rng, &[0.5, 0.5, 0.25]) } else { rng.random_range(0.05..0.9) };
    Obstacle::new(radius, Path::new(path)).enters(rng.random_bool(0.5)).leaves(leaves)
}
