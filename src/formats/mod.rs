//! Reading and writing files: instances, maps and solutions, in this project's JSON and in the formats of
//! MovingAI, Continuous-CBS, AA-SIPP(m), libMultiRobotPlanning, ROS, Nav2, Open-RMF, LIF and the discrete planners.
//!
//! A reader is chosen by a file's content, never by its name, and the path `-` is standard input.

// Each module uses only those listed before it.
pub mod limits;

mod error;

mod source;

mod output;

mod frame;

mod metres;
mod snapping;

mod twins;

mod places;

mod wording;

mod draft;

mod values;

mod problem;

mod solution;

mod plans;
mod routes;

mod export;
mod faults;
mod json;
mod movingai;
mod xml;
mod yaml;

mod detect;

mod assemble;

mod reading;

mod input;

mod text;

pub use error::Error;
pub use frame::Frame;
pub use input::{Input, read_instance, read_map, read_solution};
pub use movingai::grid_to_movingai;
pub use output::{check_writable, write_atomically};
pub use problem::Problem;
pub use solution::SolutionFile;
