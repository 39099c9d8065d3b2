//! `mapf simulate` with a site, and the commands of its manual.

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

use crate::support::Folder;

/// Runs `mapf` in the folder, and gives its exit code, its standard output and its standard error.
fn mapf(folder: &Folder, arguments: &str) -> (i32, String, String) {
    let arguments = arguments.split_whitespace().map(|word| match word.strip_prefix("instances/") {
        Some(name) => format!("{}/instances/{name}", env!("CARGO_MANIFEST_DIR")),
        None => word.to_owned(),
    });
    let output = cargo_bin_cmd!("mapf").current_dir(folder.path("")).args(arguments).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

#[test]
fn the_commands_of_the_manual_run_and_write_their_files() {
    let (folder, page) = (Folder::new(), include_str!("../../docs/shifts.md").replace("\\\n", ""));
    let commands =
        page.lines().filter_map(|line| line.strip_prefix("mapf ")).filter(|line| !line.contains("PROBLEM"));
    for command in commands.map(|command| command.split(" --duration").next().unwrap()) {
        let shortened = if command.starts_with("simulate") { " --duration 3 --runs 1" } else { "" };
        let (code, _, errors) = mapf(&folder, &format!("{command}{shortened}"));
        assert_eq!((code, &*errors), (0, ""), "{command}");
    }
    for (name, words) in
        [("shift.html", "\"assignments\""), ("waits.svg", "Where robots wait"), ("sweep.svg", "deadline")]
    {
        assert!(fs::read_to_string(folder.path(name)).unwrap().contains(words), "{name}");
    }
}

#[test]
fn the_text_and_the_json_tell_the_same() {
    let command = "simulate instances/stockroom.json --orders instances/stockroom-orders.csv -o -";
    let (code, json, text) = mapf(&Folder::new(), command);
    let report: Value = serde_json::from_str(&json).unwrap();
    let run = &report["fleets"][0]["runs"][0];
    assert_eq!((code, &report["version"], &run["done"]), (0, &1.into(), &8.into()));
    let rate = run["orders_an_hour"].as_f64().unwrap();
    assert!(
        text.contains(&format!(
            "orders an hour: {rate:.1}\norders: 8 came, 8 done, 0 dropped, 0 still open\n"
        )),
        "{text}"
    );
    let longest = format!("{:.1}", run["lead_time"]["max"].as_f64().unwrap());
    assert!(text.lines().any(|line| line.starts_with("lead time") && line.ends_with(&longest)), "{text}");
}

#[test]
fn wrong_usage_says_what_to_do() {
    let folder = Folder::new();
    for (arguments, words) in [
        ("", "give --orders FILE, or --from and --to"),
        ("plan.json --from racks --to docks", "leave out the solution"),
        ("--from racks --to docks --from intake --to racks --rate 5", "one --rate for each --from"),
        ("--from racks --to docks --robots 9..4", "such as 12, 4..20"),
        ("--from racks --to docks --duration soon", "90m or 8h"),
        ("--from racks --to docks --chart chart.png", "a picture (.svg)"),
        ("--from racks --to docks --chart a.svg --heat-map a.svg", "a file each"),
        ("--from racks --to docks --margin 0", "margin"),
        ("--orders instances/stockroom-orders.csv -o instances/stockroom-orders.csv", "overwrite an input"),
    ] {
        let (code, _, errors) = mapf(&folder, &format!("simulate instances/stockroom.json {arguments}"));
        assert!(code == 2 && errors.contains(words), "{arguments}: {errors}");
    }
}
