//! `mapf solve`, `validate`, `convert` and `completions`, as a user runs them.

mod convert;
mod manual;
mod outputs;
#[cfg(unix)]
mod signals;
mod solve;
mod support;
mod usage;
mod validate;
