//! What a results file says of the computer that made its rows.

use std::env::consts::{ARCH, OS};

use super::row::printable;
use crate::common::counted;

/// The processor, its cores and the system. The host's name is left out, since results get published.
pub(super) fn describe() -> String {
    let about = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let mut pairs = about.lines().filter_map(|line| line.split_once(':'));
    let processor = pairs.find(|pair| pair.0.trim() == "model name").map_or(ARCH, |pair| pair.1.trim());
    // A job may be confined to fewer cores than the machine has, and should still name the same machine.
    let listed = about.lines().filter(|line| line.starts_with("processor")).count();
    printable(&format!(
        "{processor}, {}, {OS}",
        counted(if listed > 0 { listed } else { usable_cores() }, "core")
    ))
}

pub(super) fn usable_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
