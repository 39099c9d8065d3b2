//! Pages and pictures, from the library and from `mapf view`.
//!
//! The tests in `browser` need Chromium: `cargo test --test view -- --ignored`.

#[cfg(unix)]
mod browser;
mod command;
mod fixtures;
mod pictures;
mod reading;
mod runs;
mod tasks;
