//! The verdict on a solution file, as JSON for other programs.

use serde::Serialize;

use super::solution::SolutionFile;
use crate::site::{Problem, tidy};
use crate::{Fault, Moves, Party};

#[derive(Serialize)]
struct Verdict {
    valid: bool,
    agents: usize,
    sum_of_costs: Option<f64>,
    makespan: Option<f64>,
    faults: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    kind: &'static str,
    message: String,
    #[serde(flatten)]
    site: Option<Site>,
}

/// Who has broken a rule, when and where.
#[derive(Serialize)]
struct Site {
    agent: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    other_agent: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacle: Option<usize>,
    time: f64,
    place: [f64; 2],
}

impl SolutionFile {
    /// The [`faults`](Self::faults) as a JSON object, with the verdict and the costs that the paths give. Also returns
    /// whether the file is valid.
    pub fn verdict_to_json(&self, problem: &Problem, moves: Moves) -> (String, bool) {
        let entry = |(message, fault): (String, Option<Fault>)| Entry {
            kind: fault.as_ref().map_or("file", |fault| fault.kind.into()),
            message,
            site: fault.map(|fault| site(&fault, problem)),
        };
        let faults: Vec<Entry> = self.findings(problem, moves).into_iter().map(entry).collect();
        let verdict = Verdict {
            valid: faults.is_empty(),
            agents: self.solution.paths.len(),
            sum_of_costs: self.solution.sum_of_costs(),
            makespan: self.solution.makespan(),
            faults,
        };
        (serde_json::to_string_pretty(&verdict).expect("a verdict is plain data") + "\n", verdict.valid)
    }
}

fn site(fault: &Fault, problem: &Problem) -> Site {
    let place = problem.frame.map_or(fault.place, |frame| frame.to_metres(fault.place));
    let (other_agent, obstacle) = match fault.other {
        Some(Party::Agent(other)) => (Some(other), None),
        Some(Party::Obstacle(obstacle)) => (None, Some(obstacle)),
        _ => (None, None),
    };
    Site { agent: fault.agent, other_agent, obstacle, time: fault.time, place: [place.x, place.y].map(tidy) }
}
