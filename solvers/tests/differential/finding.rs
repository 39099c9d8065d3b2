//! What the tester can find.

use crate::case::Case;
use crate::json;
use crate::run::Run;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Panic,
    /// A legal instance with legal options got an error.
    Refused,
    /// A plan failed validation, inside the solver or outside it.
    InvalidPlan,
    /// The status, the reason, the bound and the paths of one solution do not fit together.
    Inconsistent,
    /// A plan is called optimal, but a valid plan is cheaper.
    FalseOptimal,
    /// A lower bound is above the cost of a valid plan.
    FalseBound,
    /// An instance is called infeasible, but there is a valid plan.
    FalseInfeasible,
    /// A search ended without a reason, but its plan is not within the suboptimality of its bound.
    SuboptimalityBroken,
    /// `ccbs` or `lns` has a weaker lower bound than `pp`.
    WeakBound,
    /// A search that ended by itself has another result on two threads, and a planner that has been used before.
    ThreadsDiffer,
    /// Among the other paths of a plan, agents are refused, shut out, or slower than on their own old paths.
    Feedback,
    /// The validator rejects the path of the brute-force reference, so one of the two is wrong.
    ReferenceRejected,
    /// `ccbs` has no proof for a tiny instance that has a plan. This is reported, but is no fault.
    Unproven,
}

impl Kind {
    pub fn is_fault(self) -> bool {
        self != Self::Unproven
    }
}

/// Findings of one class probably have one cause. They are counted together, and shrinking keeps the class.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class {
    pub kind: Kind,
    /// The solver that is to blame, or the place of a panic.
    pub culprit: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub class: Class,
    pub message: String,
    /// The case that shows it. After a plan was fed back, this is not the case that was drawn.
    pub case: Case,
    /// The flags of the solve that shows it.
    pub flags: String,
}

impl Finding {
    pub fn new(kind: Kind, run: &Run, message: impl Into<String>) -> Self {
        let culprit = match run.case.instance.agents().len() {
            1 => format!("{} alone", run.options.chosen_low()),
            _ => run.options.solver.to_string(),
        };
        let class = Class { kind, culprit };
        Self { class, message: message.into(), case: run.case.clone(), flags: run.flags() }
    }
}

impl std::fmt::Display for Class {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} ({})", self.kind, self.culprit)
    }
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "{}: {}", self.class, self.message)?;
        write!(f, "mapf solve instance.json {}\n{}", self.flags, json::instance(&self.case.instance))
    }
}
