//! The master control for VDA 5050, against simulated vehicles and without sockets. The tests with a broker and with
//! other people's vehicles are in the folder `broker`.

#[cfg(feature = "mqtt")]
mod command;
mod factsheets;
mod input;
mod orders;
mod progress;
mod restarts;
mod rig;
mod trouble;
mod vehicle;
