//! `mapf generate`, `mapf bench` and `mapf report`, and the library behind them.

mod foreign;
mod ladder;
mod lists;
mod maps;
mod paper;
mod report;
mod resume;
mod runs;
mod scenarios;
mod shifts;
#[cfg(unix)]
mod slurm;
mod tasks;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

type Row = BTreeMap<String, String>;

/// A folder to run `mapf` in.
struct Lab(tempfile::TempDir);

/// What a command printed.
struct Printed {
    out: String,
    err: String,
}

impl Lab {
    /// With the map `yard.map`.
    fn new() -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.run(0, "generate map --kind random --width 14 --height 12 --seed 3 -o yard.map");
        lab
    }

    /// With `count` scenarios of 12 obstacles in the folder `set`.
    fn with_scenarios(count: usize) -> Self {
        let lab = Self::new();
        lab.run(0, &format!("generate scenarios --map yard.map --count {count} --obstacles 12 -o set"));
        lab
    }

    /// With the folder `scens`, which holds the map `rooms.map` and two scenarios on it, of 6 and of 4 agents.
    fn with_scens() -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        fs::create_dir(lab.path("scens")).unwrap();
        lab.write("scens/rooms.map", include_str!("../../instances/rooms.map"));
        let lines: Vec<&str> = include_str!("../../instances/rooms.scen").lines().collect();
        lab.write("scens/rooms-random-1.scen", &lines[..7].join("\n"));
        lab.write("scens/rooms-random-2.scen", &[&lines[..1], &lines[7..11]].concat().join("\n"));
        lab
    }

    /// The tables of a report, with single spaces between their words.
    #[track_caller]
    fn tables(&self, arguments: &str) -> String {
        let out = self.run(0, &format!("report {arguments}")).out;
        out.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mapf"));
        command.current_dir(&self.0).args(line.split_whitespace());
        command
    }

    #[track_caller]
    fn run(&self, code: i32, line: &str) -> Printed {
        finish(code, &mut self.command(line))
    }

    /// Expects exit code 2 and a message that holds `cause`.
    #[track_caller]
    fn refuses(&self, line: &str, cause: &str) {
        assert_has(&self.run(2, line).err, cause);
    }

    fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// Each row without what depends on the clock or the shard, in order of runs.
    fn findings(&self, files: &[impl AsRef<str>]) -> Vec<Row> {
        let mut rows: Vec<Row> = files.iter().flat_map(|name| self.rows(name.as_ref())).collect();
        let is_timed = |key: &str| key.ends_with("_s") || key == "trace";
        rows.iter_mut().for_each(|row| row.retain(|key, _| !is_timed(key) && !key.starts_with("shard")));
        rows.sort_by_key(|row| row["run"].parse::<usize>().unwrap());
        rows
    }

    /// Rewrites a results file with the rows that `edit` keeps.
    fn edit(&self, name: &str, mut edit: impl FnMut(&mut Row) -> bool) {
        let columns = csv::Reader::from_path(self.path(name)).unwrap().headers().unwrap().clone();
        let mut rows = self.rows(name);
        rows.retain_mut(&mut edit);
        let mut writer = csv::Writer::from_path(self.path(name)).unwrap();
        writer.write_record(&columns).unwrap();
        rows.iter().for_each(|row| writer.write_record(columns.iter().map(|key| &row[key])).unwrap());
    }

    /// The whole lines of a file that may not exist yet.
    fn lines(&self, name: &str) -> usize {
        fs::read(self.path(name)).unwrap_or_default().iter().filter(|&&byte| byte == b'\n').count()
    }
}

#[track_caller]
fn finish(code: i32, command: &mut Command) -> Printed {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{command:?}\n{out}{err}");
    Printed { out, err }
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

/// The values of these columns, with spaces between them.
fn words(row: &Row, columns: &str) -> String {
    columns.split(' ').map(|column| &*row[column]).collect::<Vec<_>>().join(" ")
}

fn set(row: &mut Row, key: &str, value: impl ToString) {
    *row.get_mut(key).unwrap() = value.to_string();
}

/// The deadline only keeps a broken test from hanging.
#[track_caller]
fn wait_until(mut done: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(300);
    while !done() {
        assert!(Instant::now() < deadline, "the wait did not end");
        std::thread::sleep(Duration::from_millis(2));
    }
}
