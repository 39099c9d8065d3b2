//! What pages and pictures both need to know of a scene.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use indexmap::IndexMap;
use itertools::Itertools;

use super::Scene;
use super::plan::{self, Plan, Source};
use super::replay::Replay;
use super::track::Track;
use crate::site::Problem;
use crate::{Agent, Feature, Instance, Moves, Place, Point};

/// With more agents than this, whole paths would hide the map.
const CROWD: usize = 60;

pub(super) struct Drawing<'a> {
    pub scene: &'a Scene<'a>,
    pub plans: Vec<Plan<'a>>,
    /// Every agent at its start, which is what is drawn when there is no plan.
    pub standing: Vec<Track>,
    /// The corners of the floor with the least and with the greatest coordinates.
    pub bounds: [Point; 2],
    /// The end of the time shown, above 0.
    pub horizon: f64,
    /// The seconds that it takes to play to the horizon.
    pub duration: f64,
}

/// A path that ends this near a goal ends on it.
const ON_GOAL: f64 = 1e-6;

/// The vertices of a roadmap that have names.
pub(super) struct NamedVertices {
    /// Each with its label. Starts, stops and goals come first, since their names matter most.
    pub all: Vec<(usize, String)>,
    /// How many of them are starts, stops or goals.
    pub in_tasks: usize,
}

impl<'a> Drawing<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        let instance = &scene.problem.instance;
        let solutions = scene.solution.iter().chain(&scene.overlay);
        let mut plans: Vec<_> =
            solutions.map(|(label, source)| Plan::new(scene.problem, label, *source)).collect();
        if let Some(run) = plans.first_mut().filter(|plan| plan.file.is_none()) {
            run.tracks.iter_mut().zip(scene.halts).for_each(|(track, halts)| track.mark(halts));
        }
        let horizon = horizon(instance, &plans).max(scene.at.unwrap_or(0.0));
        // A disc is easy to follow at about five radii a second.
        let pace = median(instance, |agent| 5.0 * agent.radius / agent.speed);
        let is_shift = matches!(scene.solution, Some((_, Source::Replay(_))));
        let usual =
            if is_shift { (horizon / pace / 3.0).max(4.0) } else { (horizon / pace).clamp(4.0, 30.0) };
        let duration = scene.duration.map_or(usual, |given| given.as_secs_f64());
        let standing = instance
            .agents()
            .iter()
            .map(|agent| Track::standing(agent, plan::position(instance, agent.start)));
        Self {
            scene,
            plans,
            standing: standing.collect(),
            bounds: bounds(scene.problem),
            horizon,
            duration: duration.max(0.1),
        }
    }

    pub fn instance(&self) -> &'a Instance {
        &self.scene.problem.instance
    }

    /// An agent's goal. If it has a list of them, that is the one on which the first plan has it end.
    pub fn goal(&self, agent: usize) -> Option<Place> {
        let (instance, track) = (self.instance(), &self.first_tracks()[agent]);
        let end = track.path.waypoints().last().filter(|_| self.has_plan()).map(|last| last.point());
        let is_reached =
            |&goal: &Place| end.is_some_and(|end| end.distance(plan::position(instance, goal)) < ON_GOAL);
        let agent = &instance.agents()[agent];
        agent.fixed_goal().or_else(|| agent.listed_goals().iter().copied().find(is_reached))
    }

    /// The goals from which any agent may choose.
    pub fn listed_goals(&self) -> Vec<Place> {
        let lists = self.instance().agents().iter().map(Agent::listed_goals).unique_by(|list| list.as_ptr());
        lists.flatten().copied().unique().collect()
    }

    /// The moves by which delays are measured: those of the plans, or any if they differ.
    pub fn moves(&self) -> Moves {
        let moves = self.plans.iter().filter_map(|plan| plan.file).map(|file| file.moves);
        moves.reduce(|a, b| if a == b { a } else { Moves::Any }).unwrap_or_default()
    }

    pub fn has_plan(&self) -> bool {
        self.plans.iter().any(|plan| !plan.tracks.is_empty())
    }

    /// The shift, if the scene shows one.
    pub fn replay(&self) -> Option<&'a Replay> {
        if let Some((_, Source::Replay(replay))) = self.scene.solution { Some(replay) } else { None }
    }

    /// Whether a run is shown with its plan. Delays are then measured against that plan.
    pub fn is_run_of_plan(&self) -> bool {
        matches!(&self.plans[..], [run, plan] if run.file.is_none() && !plan.tracks.is_empty())
    }

    /// The tracks by which stops are shown as served: those of the first plan that has any.
    pub fn first_tracks(&self) -> &[Track] {
        self.plans.iter().map(|plan| &plan.tracks).find(|tracks| !tracks.is_empty()).unwrap_or(&self.standing)
    }

    /// 1 if y grows downwards on the screen, and -1 if upwards, as it does on a roadmap in metres. A grid in metres
    /// counts its rows downwards.
    pub fn y_direction(&self) -> f64 {
        if self.scene.problem.in_metres() && self.instance().map().as_roadmap().is_some() {
            -1.0
        } else {
            1.0
        }
    }

    /// For each agent, the time for which its release is the next one at its start. It may be empty.
    pub fn next_release_times(&self) -> Vec<Range<f64>> {
        let agents = self.instance().agents();
        let mut order: Vec<usize> = (0..agents.len()).collect();
        order.sort_by(|&a, &b| agents[a].release.total_cmp(&agents[b].release));
        let (mut times, mut latest) = (vec![0.0..0.0; agents.len()], HashMap::new());
        for k in order {
            times[k] = latest.insert(agents[k].start, agents[k].release).unwrap_or(0.0)..agents[k].release;
        }
        times
    }

    pub fn named_vertices(&self) -> NamedVertices {
        let count = self.instance().map().as_roadmap().map_or(0, |roadmap| roadmap.vertices().len());
        let agents = self.instance().agents().iter();
        let in_tasks: HashSet<Place> = agents
            .flat_map(|agent| {
                agent.stops.iter().map(|stop| stop.at).chain([agent.start]).chain(agent.fixed_goal())
            })
            .chain(self.listed_goals())
            .chain(self.scene.problem.groups.values().flatten().copied())
            .collect();
        let named =
            (0..count).filter(|&vertex| self.scene.problem.place_name(Place::Vertex(vertex)).is_some());
        let (first, rest): (Vec<_>, Vec<_>) =
            named.partition(|&vertex| in_tasks.contains(&Place::Vertex(vertex)));
        // Vertices at one position share a label, since one would hide the other.
        let mut labels = IndexMap::<_, (usize, String)>::new();
        let mut add = |vertices: Vec<usize>| {
            for vertex in vertices {
                let name = self.scene.problem.place_name(Place::Vertex(vertex)).unwrap_or_default();
                let point = plan::position(self.instance(), Place::Vertex(vertex));
                labels
                    .entry([point.x, point.y].map(|value| (value + 0.0).to_bits()))
                    .and_modify(|(_, label)| *label += &format!(" / {name}"))
                    .or_insert_with(|| (vertex, name.to_owned()));
            }
            labels.len()
        };
        let in_tasks = add(first);
        add(rest);
        NamedVertices { in_tasks, all: labels.into_values().collect() }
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
    let arrivals = plans.iter().flat_map(|plan| &plan.tracks).map(|track| track.path.cost());
    let faults = plans.iter().flat_map(|plan| &plan.faults).map(|fault| fault.time);
    let obstacles = instance.obstacles().iter().map(|obstacle| obstacle.path.cost());
    let candidates = [arrivals.chain(faults).fold(0.0, f64::max), obstacles.fold(0.0, f64::max)];
    candidates.into_iter().find(|&time| time > 1e-9).unwrap_or(1.0)
}

fn bounds(problem: &Problem) -> [Point; 2] {
    let instance = &problem.instance;
    if let Some(grid) = instance.map().as_grid() {
        return [Point::new(-0.5, -0.5), Point::new(grid.width() as f64 - 0.5, grid.height() as f64 - 0.5)];
    }
    let vertices = instance.map().as_roadmap().map_or(&[][..], |roadmap| roadmap.vertices());
    let corner = |pick: fn(f64, f64) -> f64| {
        let points = vertices.iter().copied().chain(problem.walls.iter().flat_map(|walls| walls.corners()));
        points.reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y))).unwrap_or_default()
    };
    let (low, high) = (corner(f64::min), corner(f64::max));
    let largest = instance.agents().iter().map(Agent::planned_radius).reduce(f64::max);
    let has_names = (0..vertices.len()).any(|vertex| problem.place_name(Place::Vertex(vertex)).is_some());
    // Labels and the marks of stops lie outside the discs.
    let has_labels = has_names || instance.uses(Feature::Stops) || instance.uses(Feature::Release);
    let room = low.distance(high) * if has_labels { 0.04 } else { 0.025 };
    let margin = (largest.unwrap_or(Agent::DEFAULT_RADIUS) * 1.25 + room).max(1e-6);
    [low - Point::new(margin, margin), high + Point::new(margin, margin)]
}

/// The median of a value over the agents, or its value for a default agent if there is none.
fn median(instance: &Instance, value: impl Fn(&Agent) -> f64) -> f64 {
    let mut values: Vec<f64> = instance.agents().iter().map(&value).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or_else(|| value(&Agent::new(0, 0)))
}
