//! A master control for VDA 5050 2.0 and 2.1: it drives real vehicles along the routes of a [fleet
//! manager](crate::fleet).
//!
//! [`Master`] is all of it but the transport: messages and times go in, and messages and events come out. The module
//! `mqtt`, which the Cargo feature of that name adds, connects it to a broker.

// Each module uses only those listed before it.
mod topics;

mod event;
mod messages;
mod options;

mod track;

mod layout;

mod vehicle;

mod ledger;

mod master;

#[cfg(feature = "mqtt")]
pub mod mqtt;

pub use event::{Condition, Ended, Event, VehicleReport};
pub use master::{Master, Message, Output};
pub use messages::LONGEST_MESSAGE;
pub use options::Options;
