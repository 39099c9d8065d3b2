//! Experiments whose runs are shifts of a fleet.

use super::{Lab, assert_has, words};

const BENCH: &str = "bench site.json --shift 40 --from pickups --to drops --think 0";

/// With `site.json`, which has three robots.
fn lab() -> Lab {
    let lab = Lab::new();
    lab.run(0, "generate site --map yard.map --robots 3 --pickups 8 --drops 4 -o site.json");
    lab
}

#[test]
fn a_row_has_the_figures_that_simulate_gives() {
    let lab = lab();
    lab.run(0, &format!("{BENCH} --agents 2,5 --wait 1 --stall-rate 0.1 --moves any,4 --seed 3 -o r.csv"));
    let rows = lab.rows("r.csv");
    assert_eq!(rows.len(), 4);
    for row in rows {
        assert_eq!(words(&row, "solver low status success shift"), "fleet aa done true 40");
        let shift = "--duration 40 --from pickups --to drops --think 0 --wait 1 --stall-rate 0.1 --seed 3";
        let line =
            format!("simulate site.json {shift} --robots {} --moves {} -o -", row["agents"], row["moves"]);
        let report: serde_json::Value = serde_json::from_str(&lab.run(0, &line).out).unwrap();
        let run = &report["fleets"][0]["runs"][0];
        let [throughput, lead_time] =
            ["throughput", "lead_time_s"].map(|key| row[key].parse::<f64>().unwrap());
        assert!(throughput > 0.0);
        assert_eq!(throughput, run["done"].as_f64().unwrap() / 40.0);
        assert_eq!(lead_time, run["lead_time"]["mean"]);
    }
}

#[test]
fn the_report_takes_seeds_together_and_sets_other_programs_beside_ours() {
    let lab = lab();
    lab.run(0, &format!("{BENCH} --moves any,4 --seed 0..2 -o r.csv"));
    lab.edit("r.csv", |row| {
        let throughput = row["seed"].parse::<f64>().unwrap() + if row["moves"] == "any" { 2.0 } else { 1.0 };
        row.insert("throughput".to_owned(), throughput.to_string()).is_some()
    });
    lab.write("theirs.csv", "solver,instance,agents,throughput\nPIBT,site,3,0.5\nPIBT,site,3,1\n");
    let tables = lab.tables("r.csv theirs.csv");
    assert_has(&tables, "fleet aa - any 3 3 3.000 2.000 4.000");
    assert_has(&tables, "fleet aa - 4 3 3 2.000 1.000 3.000");
    assert_has(&tables, "PIBT - - - 3 2 0.750 0.500 1.000 - -");
    let picture = lab.run(0, "report r.csv theirs.csv --to svg").out;
    ["orders a second", "fleet, 4 moves", "PIBT"].into_iter().for_each(|label| assert_has(&picture, label));
    assert_has(&lab.run(0, "report r.csv --to html").out, "Throughput against agents");
}

#[test]
fn shifts_and_solves_share_a_report() {
    let lab = lab();
    lab.run(0, "generate scenarios --map yard.map --count 1 --agents 3 -o set");
    lab.run(0, "bench set --solver pp -o solves.csv");
    lab.run(0, &format!("{BENCH} -o shifts.csv"));
    let tables = lab.tables("solves.csv shifts.csv");
    assert_eq!(["Orders a second", "Success within"].map(|caption| tables.matches(caption).count()), [1, 1]);
}

#[test]
fn shifts_are_resumed_unless_their_orders_have_changed() {
    let lab = lab();
    let line = format!("{BENCH} --seed 0..2 -o r.csv");
    lab.run(0, &line);
    let whole = lab.findings(&["r.csv"]);
    lab.edit("r.csv", |row| row["seed"] != "1");
    assert_has(&lab.run(0, &line).err, "3 of 3 runs, 2 from before");
    assert_eq!(lab.findings(&["r.csv"]), whole);
    lab.refuses(&line.replace("--to drops", "--to pickups"), "made with other settings");
}

#[test]
fn a_job_script_repeats_the_shift() {
    let script = lab().run(0, &format!("{BENCH} -o r.csv --slurm 1 --dry-run")).out;
    for flag in ["--shift 40", "--think 0", "--from=pickups", "--to=drops"] {
        assert_has(&script, flag);
    }
}

#[test]
fn bad_shifts_are_refused_before_any_run() {
    let lab = lab();
    lab.refuses("bench site.json --shift 40 -o r.csv", "a shift needs orders");
    lab.refuses("bench site.json --from pickups --to drops -o r.csv", "they need --shift");
    lab.refuses("bench site.json --shift 40 --from pickups --to dorps -o r.csv", "dorps");
    lab.refuses(&format!("{BENCH} --agents 2,5000 -o r.csv"), "has room for only");
    lab.refuses(&format!("{BENCH} --stall-rate 0,-1 -o r.csv"), "stall");
    assert!(!lab.path("r.csv").exists());
}

#[test]
fn a_flag_of_the_other_kind_of_run_earns_a_warning() {
    let lab = lab();
    let warnings = lab.run(0, &format!("{BENCH} --suboptimality 1,2 --solver pp -o a.csv")).err;
    assert_has(&warnings, "--suboptimality has no effect on these shifts");
    assert_has(&warnings, "--solver has no effect on these shifts");
    assert_eq!(lab.rows("a.csv").len(), 1);
    lab.run(0, "generate scenarios --map yard.map --count 1 --agents 2 -o set");
    assert_has(
        &lab.run(0, "bench set --think 0,1 -o b.csv").err,
        "--think has no effect under --solver ccbs",
    );
    assert_eq!(lab.rows("b.csv").len(), 1);
}
