use std::collections::HashSet;
use std::fs;

use anyangle_mapf::{Heuristic, Low, Options, Solver, formats, solve};

use crate::{Lab, Row, assert_has, finish, set};

fn number(row: &Row, key: &str) -> f64 {
    row[key].parse().unwrap()
}

#[test]
fn each_combination_has_one_row_that_says_what_solve_says() {
    let lab = Lab::with_scenarios(3);
    lab.run(0, "bench set --low aa,nto,ito --heuristic euclid,perfect --obstacles 0,12 -o r.csv");
    let rows = lab.rows("r.csv");
    let runs = rows.iter().map(|row| ["instance", "obstacles", "low", "heuristic"].map(|key| &row[key]));
    assert_eq!((rows.len(), runs.collect::<HashSet<_>>().len()), (36, 36));
    for row in &rows {
        let instance =
            formats::read_instance(lab.path(&format!("set/{}", row["instance"]))).unwrap().instance;
        let (low, heuristic): (Low, Heuristic) =
            (row["low"].parse().unwrap(), row["heuristic"].parse().unwrap());
        let options = Options::default().solver(Solver::Pp).low(low).heuristic(heuristic).threads(1);
        let solution = solve(&instance.truncated(1, row["obstacles"].parse().unwrap()), &options).unwrap();
        assert_eq!((&*row["map"], &row["status"]), ("yard", &solution.status.to_string()));
        assert_eq!(row["cost"].parse().ok(), solution.sum_of_costs());
        assert_eq!(row["iterations"], solution.stats.iterations.to_string());
        assert_eq!(row["validations"], solution.stats.validations.to_string());
        assert!((number(row, "tables_s") + number(row, "search_s") - number(row, "runtime_s")).abs() < 1e-9);
        assert!(low == Low::Aa || row["status"] == "optimal");
    }
}

#[test]
fn high_levels_run_on_growing_agent_counts() {
    let lab = Lab::new();
    lab.run(0, "generate scenarios --map yard.map --count 2 --agents 4 --radius 0.3 -o fleets");
    lab.run(0, "bench fleets --solver pp,ccbs --agents 3,1 -o r.csv");
    let runs: Vec<_> = lab
        .findings(&["r.csv"])
        .iter()
        .map(|row| ["agents", "solver", "low"].map(|key| &*row[key]).join(" "))
        .collect();
    assert_eq!(runs, ["1 ccbs ito", "1 pp aa", "3 ccbs ito", "3 pp aa"].repeat(2));
}

#[test]
fn a_run_that_meets_its_limit_is_a_row_and_no_error() {
    let lab = Lab::new();
    lab.run(0, "generate map --kind warehouse -o hall.map");
    lab.run(0, "generate scenarios --map hall.map --count 1 --agents 50 -o set");
    lab.run(0, "bench set --low nto --time-limit 1e-9 -o r.csv");
    let row = &lab.rows("r.csv")[0];
    assert_eq!((&*row["status"], &*row["cost"]), ("timeout", ""));
}

#[test]
fn the_memory_limit_ends_runs_and_keeps_their_results_apart() {
    let lab = Lab::new();
    lab.run(0, "generate map --kind warehouse -o hall.map");
    lab.run(0, "generate scenarios --map hall.map --count 1 --agents 3 -o set");
    let bench = "bench set --solver pp --time-limit inf";
    lab.run(0, &format!("{bench} --memory-limit 16K -o small.csv"));
    let row = &lab.rows("small.csv")[0];
    assert_eq!(row["status"], "timeout");
    assert_has(&row["reason"], "memory");

    lab.run(0, &format!("{bench} -o default.csv"));
    assert!(!lab.rows("default.csv")[0]["cost"].is_empty());
    assert_has(&lab.run(0, &format!("{bench} --memory-limit 2G -o default.csv")).err, "1 from before");
    let report = lab.run(0, "report small.csv default.csv").out;
    assert_has(&report, " s and 16K of memory a run)");
    assert_has(&report, " s a run)");
}

#[test]
fn a_sample_is_the_first_instances_of_each_map() {
    let lab = Lab::with_scenarios(3);
    fs::create_dir(lab.path("more")).unwrap();
    for number in [10, 9, 8] {
        let instance = format!(
            r#"{{"map": {{"rows": ["..........."]}}, "agents": [{{"start": [0, 0], "goal": [{number}, 0]}}]}}"#
        );
        lab.write(&format!("more/lane-{number}.json"), &instance);
    }
    lab.run(0, "bench set more set --low ito --first 2 -o r.csv");
    let names: Vec<_> =
        lab.findings(&["r.csv"]).iter().map(|row| format!("{} {}", row["map"], row["instance"])).collect();
    assert_eq!(names, ["lane lane-8.json", "lane lane-9.json", "yard yard-000.json", "yard yard-001.json"]);
}

#[test]
fn shards_add_up_to_the_whole_wherever_the_folder_lies() {
    let lab = Lab::with_scenarios(5);
    lab.run(0, "bench set --obstacles 4,8 -o whole.csv");
    lab.run(0, "bench set --obstacles 4,8 --shard 1/3 -o 1.csv");
    fs::rename(lab.path("set"), lab.path("elsewhere")).unwrap();
    lab.run(0, "bench elsewhere --obstacles 8,4 --shard 2/3 --threads 1 -o 2.csv");
    lab.run(0, "bench elsewhere --obstacles 4,8 --low ito,nto,aa --shard 3/3 -o 3.csv");
    assert_eq!(["1.csv", "2.csv", "3.csv"].map(|name| lab.rows(name).len()), [12, 12, 6]);
    assert_eq!(lab.findings(&["1.csv", "2.csv", "3.csv"]), lab.findings(&["whole.csv"]));
}

#[test]
fn a_false_claim_is_an_error_in_bench_and_in_report() {
    let lab = Lab::with_scenarios(1);
    type Forgery = fn(&mut Row);
    let forgeries: [(Forgery, &str); 4] = [
        (|row| set(row, "cost", number(row, "cost") + 0.001), "is optimal, but"),
        (|row| set(row, "lower_bound", 999), "pp/nto/auto claims a lower bound of 999"),
        (
            |row| [("status", "infeasible"), ("cost", "")].iter().for_each(|(k, v)| set(row, k, v)),
            "there is no plan",
        ),
        (|row| set(row, "status", "invalid"), "pp/nto/auto made an invalid plan"),
    ];
    for (k, (forge, complaint)) in forgeries.into_iter().enumerate() {
        let file = format!("{k}.csv");
        lab.run(0, &format!("bench set --low nto,ito -o {file}"));
        lab.edit(&file, |row| (row["low"] == "nto").then(|| forge(row)).is_some());
        let printed = lab.run(1, &format!("bench set --low nto,ito -o {file}"));
        assert_has(&printed.err, "yard-000.json with 1 agent and 12 obstacles");
        assert_has(&printed.err, complaint);
        assert_has(&lab.run(1, &format!("report {file} -o r.html")).err, complaint);
        assert_has(&lab.read("r.html"), complaint);
    }
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let lab = Lab::with_scenarios(2);
    fs::create_dir(lab.path("empty")).unwrap();
    lab.write("broken.json", "{");
    for (flags, cause) in [
        ("set --obstacles 13", "yard-000.json: the instance has 12 obstacles, but 13 are asked for"),
        ("set --agents 2", "has 1 agent, but 2"),
        ("set --agents 0", "at least one agent"),
        ("set --agents 9..2", "ends before it begins"),
        ("set --stop-at failure", "needs --agents"),
        ("set --suboptimality 1,inf", "a finite number of at least 1"),
        ("set --radius 0.3,-1", "radius"),
        ("set --without spot+nothing", "\"nothing\" is not among"),
        ("set --solve-threads 0", "1 to 4096 threads"),
        ("set --seed 0..9999 --iterations 1..9999", "more than the limit of 10,000,000 runs"),
        ("set --first 0", "at least one instance"),
        ("set --time-limit 0", "above 0"),
        ("set --memory-limit 512", "with a unit"),
        ("set --shard 0/2", "no shard 0/2"),
        ("set --shard 2", "written I/N"),
        ("set --shard 1/3", "1 to 2 shards, not 3"),
        ("set --low fast", "fast"),
        ("set broken.json", "broken.json"),
        ("empty", "empty: the folder holds no .json instance"),
        ("nowhere", "nowhere"),
    ] {
        lab.refuses(&format!("bench {flags} -o r.csv"), cause);
        assert!(!lab.path("r.csv").exists());
    }
}

#[cfg(unix)]
#[test]
fn names_stay_text_in_the_results_and_the_page() {
    let lab = Lab::new();
    let name = "=1+1,\"<img src=x onerror=alert(1)>\n&amp;";
    fs::rename(lab.path("yard.map"), lab.path(&format!("{name}.map"))).unwrap();
    finish(
        0,
        lab.command("generate scenarios --count 2 --obstacles 3 -o set --map").arg(format!("{name}.map")),
    );
    for _resumed in [false, true] {
        lab.run(0, "bench set -o <b>.csv");
        assert_eq!(lab.lines("<b>.csv"), 1 + 6);
    }
    assert_eq!(lab.rows("<b>.csv")[0]["map"], format!("'{}", name.replace('\n', "\\n")));
    assert!(lab.run(0, "report <b>.csv -o r.html").out.starts_with("=1+1,"));
    let page = lab.read("r.html");
    assert!(!page.contains("<img") && !page.contains("<b>"));
    assert_has(&page, "<h3>=1+1,&quot;&lt;img src=x onerror=alert(1)&gt;\\n&amp;amp; ");
}
