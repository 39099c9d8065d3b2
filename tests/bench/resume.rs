use std::fs;
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyangle_mapf::Control;
use anyangle_mapf::bench::{Experiment, Options, RunOptions, Tally};

use crate::{Lab, assert_has, wait_until};

#[test]
fn kills_lose_and_double_no_row() {
    let lab = Lab::with_scenarios(40);
    let bench = "bench set --heuristic euclid,perfect,auto --obstacles 0,2,4,6,8,10,12 -o";
    let mut interrupted = 0;
    for _ in 0..6 {
        let before = if lab.path("r.csv").exists() { lab.read("r.csv") } else { String::new() };
        let mut process = lab.command(&format!("{bench} r.csv")).stderr(Stdio::null()).spawn().unwrap();
        wait_until(|| {
            lab.lines("r.csv") > before.lines().count() + 20 || process.try_wait().unwrap().is_some()
        });
        process.kill().unwrap();
        interrupted += usize::from(!process.wait().unwrap().success());
        assert!(lab.read("r.csv").starts_with(&before[..before.rfind('\n').unwrap_or(0)]));
    }
    assert!(interrupted > 0);
    lab.run(0, &format!("{bench} r.csv"));
    lab.run(0, &format!("{bench} calm.csv"));
    assert_eq!(lab.lines("r.csv"), 1 + 40 * 3 * 3 * 7);
    assert_eq!(lab.findings(&["r.csv"]), lab.findings(&["calm.csv"]));
}

#[test]
fn a_file_cut_at_any_byte_is_completed() {
    let lab = Lab::with_scenarios(1);
    // A name that is quoted and not ASCII can be cut within the quotes, and within a letter.
    fs::rename(lab.path("set/yard-000.json"), lab.path("set/hof, \"süd\".json")).unwrap();
    let options = Options::default().lows(vec![anyangle_mapf::Low::Aa]).obstacles(vec![0, 1]);
    let experiment = Experiment::load(&[lab.path("set")], &options).unwrap();
    let run = |name| experiment.run(lab.path(name), &RunOptions::default().threads(1), |_| {}).unwrap().tally;
    run("whole.csv");
    let (whole, findings) = (fs::read(lab.path("whole.csv")).unwrap(), lab.findings(&["whole.csv"]));
    for cut in 0..=whole.len() {
        fs::write(lab.path("cut.csv"), &whole[..cut]).unwrap();
        let kept = lab.lines("cut.csv").saturating_sub(1);
        assert_eq!(run("cut.csv").resumed, kept, "cut at {cut}");
        assert_eq!(lab.findings(&["cut.csv"]), findings, "cut at {cut}");
    }
}

#[test]
fn a_cancelled_run_is_not_recorded_as_a_timeout() {
    let lab = Lab::with_scenarios(10);
    let experiment = Experiment::load(&[lab.path("set")], &Options::default()).unwrap();
    let control = Control::new();
    let options = RunOptions::default().threads(3).control(control.clone());
    let stop = |tally: Tally| {
        if tally.done == 4 {
            control.cancel();
        }
    };
    let tally = experiment.run(lab.path("r.csv"), &options, stop).unwrap().tally;
    assert!((4..=6).contains(&tally.done) && tally.total == 30);
    assert_eq!(lab.rows("r.csv").len(), tally.done);
    assert!(lab.rows("r.csv").iter().all(|row| row["status"] != "timeout"));
    assert_has(&lab.run(0, "bench set -o r.csv").err, &format!("{} from before", tally.done));
}

#[test]
fn a_second_process_is_kept_out() {
    let lab = Lab::with_scenarios(2);
    let experiment = Experiment::load(&[lab.path("set")], &Options::default()).unwrap();
    let refused = AtomicBool::new(false);
    let intrude = |tally: Tally| {
        if tally.done == 3 {
            lab.refuses("bench set -o r.csv", "r.csv: another `mapf bench` is writing to this file");
            refused.store(true, Relaxed);
        }
    };
    experiment.run(lab.path("r.csv"), &RunOptions::default(), intrude).unwrap();
    assert!(refused.into_inner());
    assert_eq!(lab.rows("r.csv").len(), 6);
}

#[test]
fn other_settings_are_refused_by_name() {
    let lab = Lab::with_scenarios(3);
    lab.run(0, "bench set --obstacles 4 -o r.csv");
    // Not even a torn row may be touched.
    let before = lab.read("r.csv") + "1,9,ya";
    lab.write("r.csv", &before);
    for (flags, cause) in [
        ("--obstacles 4,8", "--obstacles was 4, and is now 4,8"),
        ("--obstacles 4 --low aa", "--low was aa,ito,nto, and is now aa"),
        ("--obstacles 4 --time-limit 5", "--time-limit was 30, and is now 5"),
        ("--obstacles 4 --memory-limit 0.5G", "--memory-limit was not given, and is now 512M"),
        ("--obstacles 4 --moves 8", "--moves was any, and is now 8"),
        ("--obstacles 4 --first 2", "--first was not given, and is now 2"),
        ("--obstacles 4 --shard 1/2", "the shard was 1/1, and is now 1/2"),
    ] {
        lab.refuses(&format!("bench set {flags} -o r.csv"), cause);
        assert_eq!(lab.read("r.csv"), before);
    }
}

#[test]
fn changed_instances_are_refused_by_name() {
    let lab = Lab::with_scenarios(3);
    let bench = "bench set -o r.csv";
    lab.run(0, bench);
    let (instance, map) = (lab.read("set/yard-001.json"), lab.read("set/yard.map"));

    lab.write("set/yard-001.json", &lab.read("set/yard-002.json"));
    lab.refuses(bench, "yard-001.json or its map has changed");
    fs::remove_file(lab.path("set/yard-001.json")).unwrap();
    lab.refuses(bench, "yard-001.json is no longer among the instances");
    lab.write("set/yard-001.json", &instance);
    lab.write("set/yard.map", &map.replacen('@', ".", 1));
    lab.refuses(bench, "or its map has changed");
    lab.write("set/yard.map", &map.replace('\n', "\r\n"));
    assert_has(&lab.run(0, bench).err, "9 from before");
    lab.write("set/yard-003.json", &instance);
    lab.refuses(bench, "instance files have been added, removed or changed");
}

#[test]
fn foreign_damaged_and_newer_files_are_left_as_they_are() {
    let lab = Lab::with_scenarios(1);
    lab.run(0, "bench set --threads 1 -o good.csv");
    let good = lab.read("good.csv");
    for (text, cause) in [
        ("my notes".to_owned(), "not the columns of a results file"),
        ("a,b\n1,2\n".to_owned(), "not the columns of a results file"),
        ("bench_format,novelty\n3,x\n".to_owned(), "in format 3, but this mapf reads only up to 2"),
        (good.replace(",pp,ito,", ",pp,fast,"), "line 3: low: \"fast\" is not among"),
        (good.replace("\n2,2,", "\n2,two,"), "line 4: run: invalid digit"),
        (good.replace("\n2,1,", "\n2,"), "line 3: the row has 60 fields, not 61"),
    ] {
        lab.write("r.csv", &text);
        lab.refuses("bench set -o r.csv", cause);
        lab.refuses("report r.csv", cause);
        assert_eq!(lab.read("r.csv"), text);
    }
}
