//! A shift of work in simulation: the [fleet manager](crate::fleet) runs simulated robots through a stream of orders.
//!
//! It answers how many orders a fleet does in an hour, how long they take, and where its robots lose their time. The
//! same site, orders and options give the same figures, on any number of threads.
//!
//! ```
//! use anyangle_mapf::formats::Input;
//! use anyangle_mapf::shift::{Flow, Orders, Shift, ShiftOptions};
//!
//! let site = Input::new("instances/stockroom.json").any_start(true).read()?;
//! let orders = Orders::at_rates([Flow::new("racks", "docks").rate(240.0).wait(5.0)]);
//! let options = ShiftOptions::default().duration(120.0).robots(vec![2, 4]).record(0);
//! let report = Shift::new(&site, &orders, &options)?.run(|_| ())?;
//!
//! for fleet in &report.fleets {
//!     println!("{} robots do {:.0} orders an hour", fleet.robots, fleet.runs[0].orders_an_hour);
//! }
//! let page = report.recording.as_ref().map(|recording| recording.scene().title("Depot").html());
//! assert!(page.is_some() && report.chart().contains("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those listed before it.
mod error;
mod options;
mod orders;

mod demand;
mod mishaps;
mod motion;
mod route;

mod feed;
mod figures;
mod robot;

mod book;
mod tally;
mod trace;

mod recording;

mod run;

mod report;

mod chart;
mod study;

pub use error::Error;
pub use figures::{Figures, HotSpot, Percentiles, TimeShares};
pub use options::ShiftOptions;
pub use orders::{Flow, Orders};
pub use recording::Recording;
pub use report::{Fleet, Report};
pub use study::Shift;

#[doc(no_inline)]
pub use crate::dispatch::{Breakdown, Clearance};

/// The longest shift in seconds, which is about 115 days.
pub const LONGEST: f64 = 1e7;

const HOUR: f64 = 3600.0;
