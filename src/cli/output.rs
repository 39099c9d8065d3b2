//! Where results and remarks go. Nothing here panics on a closed pipe, as `println!` does.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyangle_mapf::{Solution, formats};
use anyhow::{Context, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Writes to standard output. A reader that has left, as `head` does, is no error.
pub fn print(bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line to standard error.
pub fn note(line: impl Display) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Refuses, before any long work, an output that cannot be written or would replace one of the `inputs`.
pub fn check(path: &Path, inputs: &[PathBuf]) -> anyhow::Result<()> {
    if is_stdout(path) {
        return Ok(());
    }
    if let Some(target) = path.canonicalize().ok().filter(|target| target.is_file()) {
        let is_input = inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target));
        ensure!(!is_input, "{}: the output would overwrite an input; choose another name", path.display());
    }
    Ok(formats::check_writable(path)?)
}

/// Writes a result to the file of `-o`, atomically. `-` is standard output.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
    if is_stdout(path) { print(bytes) } else { Ok(formats::write_atomically(path, bytes)?) }
}

pub fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// `1 agent`, or `6 agents`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The size and the costs of a plan.
pub fn costs(solution: &Solution) -> String {
    let [sum, makespan] = [solution.sum_of_costs(), solution.makespan()].map(Option::unwrap_or_default);
    format!("{}, sum of costs {sum:.4}, makespan {makespan:.4}", counted(solution.paths.len(), "agent"))
}

/// A bar on standard error, if that is a terminal.
pub fn progress_bar(unit: &str) -> ProgressBar {
    let template =
        format!("{{elapsed_precise}} {{wide_bar}} {{human_pos}}/{{human_len}} {unit}, {{eta}} left");
    let style = ProgressStyle::with_template(&template).expect("the template is valid");
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(500));
    bar
}
