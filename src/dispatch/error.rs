//! Why a plan cannot be dispatched or simulated.

use super::refusal::PlanRefusal;

/// Why a plan cannot be dispatched or simulated. Each message says what to do. [`PlanRefusal`] has the particulars
/// of a refused plan as data.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An agent has no margin, or one that is lost in rounding.
    #[error("{0}")]
    Margin(String),
    /// The plan is not valid for the instance, or gives no order in which real robots could pass.
    #[error("{0}")]
    Plan(String),
    /// An option of a simulation is out of range.
    #[error("{0}")]
    Options(String),
    /// A simulated fleet could not finish, although the dispatcher guarantees that it can.
    #[error("{0}; this is a bug, so please report it with the instance and the plan")]
    Stuck(String),
    /// The work was cancelled through its [`Control`](crate::Control).
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(super) fn if_cancelled(control: &crate::Control) -> Result<(), Self> {
        if control.is_cancelled() { Err(Self::Cancelled) } else { Ok(()) }
    }
}

impl From<PlanRefusal> for Error {
    fn from(refusal: PlanRefusal) -> Self {
        match refusal {
            PlanRefusal::NoMargin { .. } => Self::Margin(refusal.to_string()),
            PlanRefusal::Cancelled => Self::Cancelled,
            _ => Self::Plan(refusal.to_string()),
        }
    }
}
