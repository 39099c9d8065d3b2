//! The site in its user's terms: metres, and the names of places.
//!
//! The solvers know only cells and vertex indices. A [`Problem`] keeps what is needed to return from those, whichever
//! format it was read from.

// Each module uses only those listed before it.
mod frame;
mod league;
mod twins;
mod walls;

mod lanes;
mod names;

mod terms;

mod problem;

mod retell;

pub use frame::Frame;
pub(crate) use frame::tidy;
pub(crate) use lanes::Lanes;
pub(crate) use league::League;
pub(crate) use names::VertexNames;
pub(crate) use problem::GraphChoice;
pub use problem::Problem;
pub(crate) use terms::SiteTerms;
pub(crate) use walls::Walls;
