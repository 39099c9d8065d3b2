//! The field's protocol: MovingAI scenarios with more and more agents, until a run fails.

use std::fs;

use crate::{Lab, assert_has, set, words};

/// Two agents that can pass each other, and then one that makes the lane impossible, and two more.
const JAM: &str = r#"{"map": {"rows": [".....", "@@@@@", "..@..", "@@@@@", "....."]}, "agents": [
    {"start": [0, 0], "goal": [3, 0]}, {"start": [0, 4], "goal": [3, 4]}, {"start": [4, 0], "goal": [1, 0]},
    {"start": [0, 2], "goal": [1, 2]}, {"start": [3, 2], "goal": [4, 2]}]}"#;

#[test]
fn a_scenario_skips_the_counts_that_it_lacks() {
    let lab = Lab::with_scens();
    let printed = lab.run(0, "bench scens --solver pp --agents 2..8:2 -o r.csv");
    assert_has(
        &printed.err,
        "rooms-random-2.scen: runs with 6 agents or more are skipped: the instance has 4 agents",
    );
    assert_has(&printed.err, "5 of 5 runs");
    let runs: Vec<_> = lab.findings(&["r.csv"]).iter().map(|row| words(row, "map agents")).collect();
    assert_eq!(runs, ["rooms 2", "rooms 4", "rooms 6", "rooms 2", "rooms 4"]);
    assert_eq!(lab.run(0, "report r.csv").err, "");

    assert_has(&lab.run(0, "bench scens --solver pp --agents 5 -o five.csv").err, "1 of 1 runs");
    lab.refuses("bench scens --agents 7 -o seven.csv", "has 6 agents, but 7");
}

#[test]
fn a_scenario_is_run_up_to_the_agent_that_makes_it_bad_input() {
    let lab = Lab::with_scens();
    let scen = lab.read("scens/rooms-random-2.scen");
    lab.write("scens/rooms-random-2.scen", &format!("{scen}\n{}", scen.lines().nth(1).unwrap()));
    let bench = "bench scens/rooms-random-2.scen --solver pp";
    let printed = lab.run(0, &format!("{bench} --agents 2..5 -o r.csv"));
    assert_has(&printed.err, "runs with 5 agents or more are skipped");
    assert_has(&printed.err, "overlap");
    assert_eq!(lab.rows("r.csv").len(), 3);
    lab.refuses(&format!("{bench} -o all.csv"), "overlap");
}

#[test]
fn maps_may_lie_in_a_folder_of_their_own() {
    let lab = Lab::with_scens();
    fs::create_dir(lab.path("maps")).unwrap();
    lab.write("maps/room.map", "not this one");
    fs::rename(lab.path("scens/rooms.map"), lab.path("maps/rooms.map")).unwrap();
    lab.refuses("bench scens --agents 2 -o r.csv", "there is no map file");
    lab.run(0, "bench scens --agents 2 --map maps -o r.csv");
    assert_has(&lab.run(0, "bench scens --agents 2 --map maps/rooms.map -o r.csv").err, "2 from before");
    fs::rename(lab.path("scens/rooms-random-2.scen"), lab.path("scens/hall.scen")).unwrap();
    lab.refuses("bench scens --agents 2 --map maps -o s.csv", "hall.scen: its name does not begin with");
}

#[test]
fn each_method_stops_at_its_own_first_failure_also_after_an_interruption() {
    let lab = Lab::new();
    lab.write("jam.json", JAM);
    let bench = "bench jam.json --solver pp --leave=no,yes --enter=no,yes --agents 2..5 --stop-at failure --threads 1";
    let printed = lab.run(0, &format!("{bench} -o r.csv --report -"));
    assert_has(&printed.err, "16 of 16 runs, 4 skipped after failures");
    assert_eq!(printed.out, lab.run(0, "report r.csv").out);
    let findings = lab.findings(&["r.csv"]);
    let ladder = |of: &str| -> Vec<String> {
        let rows = findings.iter().filter(|row| words(row, "enter leave") == of);
        rows.map(|row| words(row, "success status")).collect()
    };
    assert_eq!(ladder("no no"), ["true optimal", "false failed", "false skipped", "false skipped"]);
    assert!(ladder("yes yes").iter().all(|run| run.starts_with("true")));
    let text = lab.tables("r.csv");
    assert_has(&text, "pp, no enter, no leave 1 2\n");
    assert_has(&text, "pp, enter, leave 4 5\n");

    let whole = lab.read("r.csv");
    for kept in 1..whole.lines().count() {
        lab.write("cut.csv", &whole.split_inclusive('\n').take(kept).collect::<String>());
        lab.run(0, &format!("{bench} -o cut.csv"));
        assert_eq!(lab.findings(&["cut.csv"]), findings, "after {kept} lines");
    }
}

#[test]
fn a_plan_at_a_limit_is_no_success() {
    let lab = Lab::new();
    lab.run(0, "generate map --kind random --width 12 --height 12 --density 0 -o open.map");
    lab.run(0, "generate scenarios --map open.map --count 1 --agents 37 --radius 0.4 -o set");
    let bench = "bench set --agents 36,37 --memory-limit 1M --time-limit inf";
    lab.run(0, &format!("{bench} --stop-at failure -o strict.csv"));
    lab.run(0, &format!("{bench} --stop-at no-plan -o lenient.csv"));
    let runs =
        |file| lab.findings(&[file]).iter().map(|row| words(row, "success status")).collect::<Vec<_>>();
    assert_eq!(runs("strict.csv"), ["false feasible", "false skipped"]);
    assert_eq!(runs("lenient.csv"), ["false feasible", "false feasible"]);
    assert_has(&lab.tables("lenient.csv"), "ccbs ito auto 36 0 1 0 1 0 ≥");

    let row = &lab.rows("lenient.csv")[0];
    let [first_time, time, first_cost, cost] =
        ["first_plan_s", "runtime_s", "first_cost", "cost"].map(|key| row[key].parse::<f64>().unwrap());
    assert!(first_time < time && first_cost >= cost && row["machine"].contains(" core"), "{row:?}");
}

#[test]
fn skipped_runs_count_against_a_method_and_maps_add_up() {
    let lab = Lab::with_scens();
    lab.write("jam.json", JAM);
    lab.run(0, "bench scens jam.json --solver pp --agents 2..4 --stop-at failure -o r.csv");
    lab.edit("r.csv", |row| {
        let status = match &*words(row, "instance agents") {
            "rooms-random-2.scen 3" => "timeout",
            "rooms-random-2.scen 4" => "skipped",
            _ => return true,
        };
        [("status", status), ("success", "false"), ("cost", "")]
            .iter()
            .for_each(|(key, value)| set(row, key, value));
        true
    });
    let text = lab.tables("r.csv");
    assert_has(&text, "pp aa auto 4 0 2 1 1 ");
    assert_has(&text, "map successes agents\nrooms 4 4\njam 1 2\nall 5 4\n");
}
