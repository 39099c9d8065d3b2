//! The planners through the public API. Every solve validates its plan, so a plan that is returned is valid.

mod ccbs;
mod crowds;
mod fleets;
mod goals;
mod limits;
mod low_levels;
mod mixes;
mod properties;
mod quality;
mod support;
mod tasks;
mod twins;
mod validation;
