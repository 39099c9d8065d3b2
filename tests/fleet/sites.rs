//! Sites for the tests. The random ones are well-formed: each robot starts in a bay of its own, which no way leads through.

use anyangle_mapf::fleet::{Options, PlaceKey};
use anyangle_mapf::site::Problem;
use anyangle_mapf::{Agent, Grid, Instance, Low, Map, Moves, Place, Point, Roadmap};
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// A robot of radius 0.4, with a margin of 0.1.
pub fn robot(start: impl Into<Place>) -> Agent {
    Agent::without_goal(start).radius(0.4).margin(0.1)
}

pub fn site(map: impl Into<Map>, robots: impl IntoIterator<Item = Agent>) -> Problem {
    Instance::new(map, robots.into_iter().collect(), Vec::new()).unwrap().into()
}

/// A grid with a robot on each digit, in their order.
pub fn drawn(rows: &[&str]) -> Problem {
    let cells = rows
        .iter()
        .enumerate()
        .flat_map(|(y, row)| row.char_indices().map(move |(x, c)| (c, [x as i64, y as i64])));
    let starts = cells.filter(|(letter, _)| letter.is_ascii_digit()).sorted().map(|(_, cell)| robot(cell));
    let rows = rows.iter().map(|row| row.replace(|letter: char| letter.is_ascii_digit(), ".")).collect_vec();
    site(Grid::from_rows(&rows).unwrap(), starts)
}

pub struct RandomSite {
    pub problem: Problem,
    pub options: Options,
    /// The places at which orders may have stops.
    pub stations: Vec<PlaceKey>,
    /// Positions at which any robot may join. Few are on vertices.
    pub poses: Vec<Point>,
}

impl RandomSite {
    pub fn draw(rng: &mut ChaCha8Rng) -> Self {
        let mut site = match rng.random_range(0..5) {
            0 => grid(rng, 3),
            1 | 2 => grid(rng, 1),
            _ => roadmap(rng),
        };
        if rng.random_bool(0.4) {
            site.problem.parking = site.problem.instance.agents().iter().map(|agent| agent.start).collect();
        }
        site.options.think = [0.0, 0.005].choose(rng).copied();
        site.options.lookahead = *[None, None, Some(1.5)].choose(rng).unwrap();
        site.options.low = *[Low::Aa, Low::Aa, Low::Aa, Low::Ito].choose(rng).unwrap();
        site.options.tolerance = *[0.0, 0.0, 0.01].choose(rng).unwrap();
        site.options.seed = rng.random();
        site
    }
}

/// A robot that fits a lane of this width.
fn random_robot(rng: &mut ChaCha8Rng, start: impl Into<Place>, width: f64) -> Agent {
    let mut robot =
        Agent::without_goal(start).radius(width * rng.random_range(0.15..=0.4)).margin(0.1 * width);
    robot.speed = width * [0.6, 1.0, 1.0, 2.0].choose(rng).unwrap();
    robot.turn_speed = *[f64::INFINITY, 1.0, 3.0].choose(rng).unwrap();
    robot
}

/// A row of bays above a floor with random walls. Each square of that picture is `scale` cells wide.
fn grid(rng: &mut ChaCha8Rng, scale: usize) -> RandomSite {
    let (robots, height) = (rng.random_range(2..8), rng.random_range(4..9));
    let width = 2 * robots + rng.random_range(0..4);
    let density = rng.random_range(0.0..0.35);
    let mut is_free =
        |x: usize, y: usize| if y == 0 { x.is_multiple_of(2) } else { y == 1 || !rng.random_bool(density) };
    let free = (0..height).map(|y| (0..width).map(|x| is_free(x, y)).collect_vec()).collect_vec();
    let mut floor = (0..width).map(|x| [x, 1]).collect_vec();
    for next in 0.. {
        let Some(&[x, y]) = floor.get(next) else { break };
        let sides = [[x + 1, y], [x.saturating_sub(1), y], [x, y + 1], [x, (y - 1).max(1)]];
        for side in sides.into_iter().filter(|&[x, y]| x < width && y < height && free[y][x]) {
            floor.extend((!floor.contains(&side)).then_some(side));
        }
    }
    let centre = |square: [usize; 2]| square.map(|value| (value * scale + scale / 2) as i64);
    let point = |square| Point::from(centre(square).map(|value| value as f64));
    let map = Grid::from_fn(width * scale, height * scale, |x, y| !free[y / scale][x / scale]).unwrap();
    let robots = (0..robots).map(|k| random_robot(rng, centre([2 * k, 0]), scale as f64)).collect_vec();
    RandomSite {
        problem: site(map, robots),
        options: Options::default()
            .moves(*[Moves::Any, Moves::Any, Moves::Four, Moves::Eight].choose(rng).unwrap()),
        stations: floor.iter().map(|&square| point(square).into()).collect(),
        poses: (1..width).map(|x| point([x, 1]) - Point::new(rng.random_range(0.0..1.0), 0.0)).collect(),
    }
}

/// A ring with chords, which may be one-way, with a dead end at each of its vertices.
fn roadmap(rng: &mut ChaCha8Rng) -> RandomSite {
    let (count, is_one_way) = (rng.random_range(5..12), rng.random_bool(0.5));
    let on_circle = |k: usize, radius: f64| {
        let angle = std::f64::consts::TAU * k as f64 / count as f64;
        Point::new(angle.cos(), angle.sin()) * radius
    };
    let radius = count as f64 * rng.random_range(0.35..0.7);
    let mut vertices =
        [radius, radius + 1.6].map(|radius| (0..count).map(|k| on_circle(k, radius)).collect_vec()).concat();
    let mut edges =
        (0..count).flat_map(|k| [[k, (k + 1) % count], [k, k + count], [k + count, k]]).collect_vec();
    edges.extend((0..count).filter(|_| !is_one_way).map(|k| [(k + 1) % count, k]));
    edges.extend(
        (0..rng.random_range(0..4)).map(|_| rng.random_range(0..count)).map(|k| [k, (k + count / 2) % count]),
    );
    if rng.random_bool(0.3) {
        // The ring leaves its first vertex by way of a twin.
        vertices.push(vertices[0]);
        edges[0][0] = 2 * count;
        edges.push([0, 2 * count]);
    }
    let limits = edges.iter().map(|_| rng.random_bool(0.2).then_some(0.5)).collect();
    let poses = (1..count - 1).map(|k| vertices[k] + (vertices[k + 1] - vertices[k]) * 0.5).collect();
    let map = Roadmap::new(vertices, edges, true).unwrap().with_speed_limits(limits).unwrap();
    let robots = (0..rng.random_range(2..count - 1)).map(|k| random_robot(rng, count + k, 1.0)).collect_vec();
    RandomSite {
        stations: (0..count).chain(count + robots.len()..2 * count).map(PlaceKey::from).collect(),
        problem: site(map, robots),
        options: Options::default().whole_edges(rng.random_bool(0.5)),
        poses,
    }
}
