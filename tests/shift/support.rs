use std::fs;
use std::path::PathBuf;

use anyangle_mapf::fleet::{Order, OrderStop};
use anyangle_mapf::formats::{Input, Problem};
use anyangle_mapf::shift::{Figures, Orders, Report, Shift, ShiftOptions};
use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }
}

pub fn site(keys: &Value) -> Problem {
    Input::new(Folder::new().write("site.json", keys.to_string())).any_start(true).read().unwrap()
}

/// An open floor of 12 by 5 cells, with the groups `west` and `east` at its ends.
pub fn hall(agents: Value) -> Value {
    json!({
        "map": {"rows": vec![".".repeat(12); 5]},
        "radius": 0.3,
        "margin": 0.1,
        "groups": {"west": [[0, 0], [0, 2], [0, 4]], "east": [[11, 1], [11, 3]]},
        "agents": agents,
    })
}

/// An order with the same wait at each of these positions.
pub fn order(id: &str, stops: &[[f64; 2]], wait: f64) -> Order {
    Order::new(id, stops.iter().map(|&at| OrderStop::new(at).wait(wait)))
}

/// Robots that do not stall, on one thread.
pub fn calm() -> ShiftOptions {
    ShiftOptions::default().stall_rate(0.0).threads(1)
}

#[track_caller]
pub fn report(site: &Problem, orders: &Orders, options: &ShiftOptions) -> Report {
    Shift::new(site, orders, options).unwrap().run(|_| ()).unwrap()
}

/// The figures of the first run of the smallest fleet.
#[track_caller]
pub fn figures(site: &Problem, orders: &Orders, options: &ShiftOptions) -> Figures {
    report(site, orders, options).fleets.remove(0).runs.remove(0)
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, impl ToString>, words: &str) {
    let Err(error) = result.map_err(|error| error.to_string()) else {
        panic!("accepted, but should fail with {words:?}")
    };
    assert!(error.contains(words), "{error}\nlacks: {words}");
}
