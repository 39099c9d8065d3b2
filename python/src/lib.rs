//! The native part of the Python package. `anyangle_mapf/_native.pyi` has its signatures.
//!
//! Instances and solutions cross the border as the JSON of their files, so that Python gets the units,
//! checks and messages of the file readers.

// Each module uses only those listed before it.
mod errors;
mod itinerary;

mod fork;
mod options;

mod interrupt;
mod problem;

mod bench;
mod generate;
mod plan;

mod dispatch;
mod fleet;
mod planner;
mod shift;

mod view;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::bench::{Experiment, read_results, report};
    #[pymodule_export]
    use crate::dispatch::{Dispatcher, Recording, Simulator};
    #[pymodule_export]
    use crate::fleet::Fleet;
    #[pymodule_export]
    use crate::generate::{generate_map, generate_scenarios};
    #[pymodule_export]
    use crate::itinerary::Itinerary;
    #[pymodule_export]
    use crate::plan::{Path, Plan};
    #[pymodule_export]
    use crate::planner::{Planner, Solving};
    #[pymodule_export]
    use crate::problem::{Problem, write};
    #[pymodule_export]
    use crate::shift::{ShiftOrders, ShiftReport};
    #[pymodule_export]
    use crate::view::render;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
