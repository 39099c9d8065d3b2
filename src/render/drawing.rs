//! What pages and pictures both need to know of a scene.

use super::Scene;
use super::plan::Plan;
use crate::{Agent, Instance, Moves, Path, Point};

/// With more agents than this, whole paths would hide the map.
const CROWD: usize = 60;

pub(super) struct Drawing<'a> {
    pub scene: &'a Scene<'a>,
    pub plans: Vec<Plan<'a>>,
    /// The top left and bottom right corners of the floor.
    pub bounds: [Point; 2],
    /// The end of the time shown, above 0.
    pub horizon: f64,
    /// The seconds that it takes to play to the horizon.
    pub duration: f64,
}

impl<'a> Drawing<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        let instance = &scene.problem.instance;
        let solutions = scene.solution.iter().chain(&scene.overlay);
        let plans: Vec<_> =
            solutions.map(|(label, source)| Plan::new(scene.problem, label, *source)).collect();
        let horizon = horizon(instance, &plans).max(scene.at.unwrap_or(0.0));
        // A disc is easy to follow at about five radii a second.
        let pace = median(instance, |agent| 5.0 * agent.radius / agent.speed);
        let duration = scene.duration.map_or((horizon / pace).clamp(4.0, 30.0), |given| given.as_secs_f64());
        Self { scene, plans, bounds: bounds(instance), horizon, duration: duration.max(0.1) }
    }

    pub fn instance(&self) -> &'a Instance {
        &self.scene.problem.instance
    }

    /// The moves by which delays are measured: those of the plans, or any if they differ.
    pub fn moves(&self) -> Moves {
        let moves = self.plans.iter().filter_map(|plan| plan.file).map(|file| file.moves);
        moves.reduce(|a, b| if a == b { a } else { Moves::Any }).unwrap_or_default()
    }

    pub fn is_crowded(&self) -> bool {
        self.instance().agents().len() > CROWD
    }

    /// The radius of a typical agent, which sets the width of lines.
    pub fn radius(&self) -> f64 {
        median(self.instance(), |agent| agent.radius)
    }

    /// About how far a roadmap's vertices are apart, which sets their size.
    pub fn spacing(&self) -> f64 {
        let size = self.bounds[1] - self.bounds[0];
        let roadmap = self.instance().map().as_roadmap();
        roadmap.map_or(1.0, |roadmap| (size.x * size.y / roadmap.vertices().len() as f64).sqrt())
    }

    /// The edges of a roadmap, each once even if it is given in both directions.
    pub fn lines(&self) -> Vec<[usize; 2]> {
        let edges = self.instance().map().as_roadmap().map_or(&[][..], |roadmap| roadmap.edges());
        let mut lines: Vec<_> = edges.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    }

    /// The edges of a roadmap that cannot be driven back, and so get an arrow.
    pub fn one_way_edges(&self) -> Vec<[usize; 2]> {
        let directed = self.instance().map().as_roadmap().filter(|roadmap| roadmap.is_directed());
        let mut edges = directed.map_or(Vec::new(), |roadmap| roadmap.edges().to_vec());
        edges.sort_unstable();
        edges.iter().copied().filter(|&[a, b]| edges.binary_search(&[b, a]).is_err()).collect()
    }
}

/// The last arrival or fault. Obstacles may move for far longer, and count only if no agent moves.
fn horizon(instance: &Instance, plans: &[Plan]) -> f64 {
    let arrivals = plans.iter().flat_map(|plan| &plan.paths).map(Path::cost);
    let faults = plans.iter().flat_map(|plan| &plan.faults).map(|fault| fault.time);
    let obstacles = instance.obstacles().iter().map(|obstacle| obstacle.path.cost());
    let candidates = [arrivals.chain(faults).fold(0.0, f64::max), obstacles.fold(0.0, f64::max)];
    candidates.into_iter().find(|&time| time > 1e-9).unwrap_or(1.0)
}

fn bounds(instance: &Instance) -> [Point; 2] {
    if let Some(grid) = instance.map().as_grid() {
        return [Point::new(-0.5, -0.5), Point::new(grid.width() as f64 - 0.5, grid.height() as f64 - 0.5)];
    }
    let vertices = instance.map().as_roadmap().map_or(&[][..], |roadmap| roadmap.vertices());
    let corner = |pick: fn(f64, f64) -> f64| {
        vertices.iter().copied().reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y))).unwrap_or_default()
    };
    let (low, high) = (corner(f64::min), corner(f64::max));
    let largest = instance.agents().iter().map(|agent| agent.radius).reduce(f64::max);
    let margin = (largest.unwrap_or(Agent::DEFAULT_RADIUS) * 1.25 + low.distance(high) * 0.025).max(1e-6);
    [low - Point::new(margin, margin), high + Point::new(margin, margin)]
}

/// The median of a value over the agents, or its value for a default agent if there is none.
fn median(instance: &Instance, value: impl Fn(&Agent) -> f64) -> f64 {
    let mut values: Vec<f64> = instance.agents().iter().map(&value).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or_else(|| value(&Agent::new(0, 0)))
}
