//! `mapf view` and `mapf solve --view`.

use std::fs;

use assert_cmd::assert::Assert;
use assert_cmd::cargo::cargo_bin_cmd;
use tempfile::TempDir;

use crate::fixtures::{polite, reckless, yard};

const YARD: &str = r#"{
  "map": {"rows": [".........", ".....@@..", ".........", ".....@...", "........."]},
  "radius": 0.4,
  "agents": [{"name": "cart", "start": [0, 2], "goal": [8, 2]}, {"start": [2, 0], "goal": [2, 4]}]
}"#;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (good, bad) = (polite(&yard()).to_json(), reckless(&yard()).to_json());
        for (name, text) in [("yard.json", YARD), ("good.json", &good), ("bad.json", &bad)] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    fn run(&self, arguments: &str) -> Assert {
        cargo_bin_cmd!("mapf").current_dir(self.0.path()).args(arguments.split(' ')).assert()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn print(&self, arguments: &str) -> String {
        String::from_utf8(self.run(arguments).success().get_output().stdout.clone()).unwrap()
    }
}

#[test]
fn the_name_of_the_output_chooses_the_format() {
    let folder = Folder::new();
    for (name, beginning) in [("plan.html", "<!doctype html>"), ("plan.SVG", "<svg ")] {
        folder.run(&format!("view yard.json good.json -o {name}")).success();
        assert!(folder.read(name).starts_with(beginning));
        assert!(folder.read(name).contains("<title>yard</title>"));
    }
    assert_eq!(folder.print("view yard.json good.json -o -"), folder.read("plan.html"));
    assert_eq!(folder.print("view yard.json good.json -o - --format svg"), folder.read("plan.SVG"));
}

#[test]
fn flags_reach_the_picture() {
    let folder = Folder::new();
    let picture = |flags| folder.print(&format!("view yard.json good.json -o - --format svg {flags}"));
    assert!(!picture("--at 2").contains("<animate"));
    assert!(picture("--duration 50").contains(r#"dur="52.000s""#));
    assert!(picture("--theme dark").contains("mapf-dark"));
    assert!(picture("--title Depot").contains("<title>Depot</title>"));
}

#[test]
fn solutions_follow_an_instance_or_a_map_and_a_scenario() {
    let folder = Folder::new();
    for instance in ["yard.json", "--map yard.json --scen yard.json"] {
        let picture = folder.print(&format!("view {instance} good.json bad.json -o - --format svg"));
        assert!(picture.contains("good: sum of costs 14.50") && picture.contains("bad: invalid, 1 fault"));
    }
}

#[test]
fn bad_usage_is_named_and_loses_nothing() {
    let folder = Folder::new();
    fs::write(folder.0.path().join("old.html"), "old").unwrap();
    let solution = folder.read("good.json");
    for (arguments, cause) in [
        ("yard.json -o plan.png", "plan.png: a view is a page (.html) or a picture (.svg)"),
        ("yard.json missing.json -o old.html", "missing.json"),
        ("yard.json yard.json -o old.html", "not a solution"),
        ("yard.json --at -1 -o old.html", "a time from 0 on"),
        ("yard.json --at nan -o old.html", "a time from 0 on"),
        ("yard.json --duration 0 -o old.html", "seconds"),
        ("yard.json good.json --format html -o good.json", "overwrite an input"),
        ("--scen yard.json good.json good.json bad.json -o old.html", "at most two solutions"),
    ] {
        let outcome = folder.run(&format!("view {arguments}")).code(2);
        let message = String::from_utf8_lossy(&outcome.get_output().stderr);
        assert!(message.contains(cause), "{arguments}: {message}");
    }
    assert_eq!((folder.read("old.html"), folder.read("good.json")), ("old".to_owned(), solution));
}

#[test]
fn solve_shows_the_plan_that_it_writes() {
    let folder = Folder::new();
    folder.run("solve yard.json -o solution.json --view solved.html").success();
    assert_eq!(folder.read("solved.html"), folder.print("view yard.json solution.json -o -"));
}

#[test]
fn solve_shows_an_instance_that_has_no_plan() {
    let folder = Folder::new();
    let walled = r#"{"map": {"rows": [".@."]}, "agents": [{"start": [0, 0], "goal": [2, 0]}]}"#;
    fs::write(folder.0.path().join("walled.json"), walled).unwrap();
    folder.run("solve walled.json --view walled.svg").code(1);
    assert!(folder.read("walled.svg").contains("solution: infeasible"));
}

#[test]
fn solve_refuses_a_view_that_it_cannot_write_before_it_searches() {
    let folder = Folder::new();
    for view in ["plan.png", "missing/plan.html", "./plan"] {
        let outcome = folder.run(&format!("solve yard.json -o plan --view {view}")).code(2);
        assert!(String::from_utf8_lossy(&outcome.get_output().stderr).contains(view));
        assert!(!folder.0.path().join("plan").exists());
    }
}
