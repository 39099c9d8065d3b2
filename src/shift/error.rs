//! Why a shift cannot be simulated.

use crate::{fleet, formats};

/// Why a shift cannot be simulated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or does not suit the site.
    #[error("{0}")]
    Options(String),
    /// An order does not suit the site.
    #[error(transparent)]
    Orders(#[from] formats::Error),
    /// The site will not do for a fleet, or the manager has refused a request.
    #[error(transparent)]
    Manager(#[from] fleet::Error),
    /// [`ShiftOptions::control`](field@super::ShiftOptions::control) was cancelled.
    #[error("cancelled")]
    Cancelled,
}
