//! What is to be solved: an instance, and the choices that decide which plans are valid and which is the best.

use anyangle_mapf_solvers::{Agent, Instance, Map, Moves, Objective, Obstacle, Options, Path};

/// A plan that is called optimal may cost this much more than the optimum.
pub const OPTIMAL: f64 = 1e-4;

/// All solves of one case have the same optimum.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub instance: Instance,
    pub moves: Moves,
    pub objective: Objective,
}

impl Case {
    /// The same case with other parts, unless they are bad input.
    pub fn with(&self, map: Map, agents: Vec<Agent>, obstacles: Vec<Obstacle>) -> Option<Self> {
        Some(Self { instance: Instance::new(map, agents, obstacles).ok()?, ..*self })
    }

    /// The options that every solve of this case has.
    pub fn options(&self) -> Options {
        Options::default().moves(self.moves).objective(self.objective)
    }

    /// The same options as flags of `mapf solve`.
    pub fn flags(&self) -> Vec<String> {
        let moves = (self.moves != Moves::Any).then(|| format!("--moves {}", self.moves));
        let objective =
            (self.objective != Objective::default()).then(|| format!("--objective {}", self.objective));
        moves.into_iter().chain(objective).collect()
    }

    /// The objective.
    pub fn cost(&self, paths: &[Path]) -> f64 {
        let costs = paths.iter().map(Path::cost);
        if self.objective == Objective::Makespan { costs.fold(0.0, f64::max) } else { costs.sum() }
    }

    /// The number of free cells, or of a roadmap's vertices.
    pub fn vertex_count(&self) -> usize {
        crate::draw::places(self.instance.map()).len()
    }
}
