//! What is to be solved: an instance, and the choices that decide which plans are valid and which is the best.

use anyangle_mapf_solvers::{Agent, Instance, Map, Moves, Obstacle, Options, Path};

/// A plan that is called optimal may cost this much more than the optimum.
pub const OPTIMAL: f64 = 1e-4;

/// All solves of one case have the same optimum. Another objective belongs here, beside the moves.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub instance: Instance,
    pub moves: Moves,
}

impl Case {
    /// The same case with other parts, unless they are bad input.
    pub fn with(&self, map: Map, agents: Vec<Agent>, obstacles: Vec<Obstacle>) -> Option<Self> {
        Some(Self { instance: Instance::new(map, agents, obstacles).ok()?, ..*self })
    }

    /// The options that every solve of this case has.
    pub fn options(&self) -> Options {
        Options::default().moves(self.moves)
    }

    /// The same options as flags of `mapf solve`.
    pub fn flags(&self) -> Vec<String> {
        (self.moves != Moves::Any).then(|| format!("--moves {}", self.moves)).into_iter().collect()
    }

    /// The objective.
    pub fn cost(&self, paths: &[Path]) -> f64 {
        paths.iter().map(Path::cost).sum()
    }

    /// The number of free cells, or of a roadmap's vertices.
    pub fn vertex_count(&self) -> usize {
        crate::draw::places(self.instance.map()).len()
    }
}
