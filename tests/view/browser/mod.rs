//! Pages and pictures in a real browser, worked by real keys and clicks and judged by their pixels.
//!
//! Every [`chromium::Tab`] also fails its test if anything reaches the console or the network.

mod chromium;
mod content;
mod controls;
mod runs;
mod screenshot;
mod shifts;
mod tasks;
