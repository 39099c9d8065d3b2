//! The commands of the README and of the tutorials of the manual, as they stand there.

use crate::support::{Desk, code_blocks};

/// Runs each of a page's `mapf` commands, and returns how many there are.
fn run_commands(page: &str) -> usize {
    let desk = Desk::new();
    code_blocks(page, "json").for_each(|instance| desk.write("swap.json", instance));
    let lines = code_blocks(page, "sh").flat_map(str::lines).map(|line| line.split('#').next().unwrap());
    let commands: Vec<&str> = lines
        .filter_map(|line| line.strip_prefix("mapf ").or(line.strip_prefix("cargo run --release -- ")))
        .collect();
    for command in &commands {
        let run = desk.mapf(command);
        assert_eq!(run.code, 0, "mapf {command}: {}", run.stderr);
    }
    commands.len()
}

#[test]
fn the_commands_of_the_readme_run() {
    assert!(run_commands(include_str!("../../README.md")) >= 4);
}

#[test]
fn the_commands_of_getting_started_run() {
    assert!(run_commands(include_str!("../../docs/getting-started.md")) >= 5);
}

#[test]
fn the_commands_of_the_warehouse_run_on_the_instance_that_it_shows() {
    let page = include_str!("../../docs/warehouse.md");
    let parse = |text| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let mut file = parse(include_str!("../../instances/warehouse.json"));
    file.as_object_mut().unwrap().remove("$schema");
    assert_eq!(code_blocks(page, "json").map(parse).collect::<Vec<_>>(), [file]);
    assert!(run_commands(page) >= 12);
}
