//! Reading and writing files: instances, maps and solutions, in this project's JSON and in the formats of
//! MovingAI, Continuous-CBS, AA-SIPP(m), libMultiRobotPlanning, ROS, Nav2, Open-RMF, LIF, the League of Robot Runners
//! and the discrete planners.
//!
//! A reader is chosen by a file's content, never by its name, and the path `-` is standard input.

// Each module uses only those listed before it.
pub mod limits;

mod error;

mod files;

mod draft;

mod plans;

mod movingai;

mod csv;
mod json;
mod xml;
mod yaml;

mod detect;

mod input;

pub(crate) use detect::{orders_from_json, read_orders};
pub(crate) use draft::End;
pub(crate) use draft::orders::{OrderDraft, OrderFile, OrderStopDraft};
pub use error::Error;
pub use files::output::{check_writable, write_atomically};
pub use input::{Input, read_instance, read_map, read_solution};
pub use movingai::grid_to_movingai;
pub use plans::solution::SolutionFile;

#[doc(no_inline)]
pub use crate::site::{Frame, Problem};
