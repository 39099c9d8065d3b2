use crate::{Lab, Row, assert_has, set};

fn report(lab: &Lab, files: &str) -> String {
    lab.tables(&format!("{files} -o r.html"))
}

/// Replaces each run's figures by those that `script` gives for its method and scenario number.
fn stage(lab: &Lab, file: &str, script: impl Fn(&Row, usize) -> (&'static str, &'static str, u32)) {
    lab.edit(file, |row| {
        let (status, cost, work) = script(row, row["instance"][5..8].parse().unwrap());
        let success = if matches!(status, "timeout" | "failed") { "false" } else { "true" };
        [("status", status), ("cost", cost), ("lower_bound", ""), ("success", success)]
            .iter()
            .for_each(|(key, value)| set(row, key, value));
        let times = [("runtime_s", 0.004), ("tables_s", 0.001), ("search_s", 0.003)];
        for (key, factor) in
            times.into_iter().chain([("iterations", 10.0), ("validations", 1000.0), ("nodes", 1.0)])
        {
            set(row, key, f64::from(work) * factor);
        }
        true
    });
}

#[test]
fn medians_and_the_cost_of_aa_are_right() {
    let lab = Lab::with_scenarios(6);
    lab.run(0, "bench set -o r.csv");
    stage(&lab, "r.csv", |row, k| match (&*row["low"], k) {
        ("aa", 0) => ("feasible", "11", 1),
        ("aa", 1) => ("feasible", "15", 90),
        ("aa", 2) => ("feasible", "10", 2),
        ("aa", 3) => ("failed", "", 4),
        ("aa", 4) => ("failed", "", 3),
        ("aa", _) => ("timeout", "", 1),
        (_, 4) => ("infeasible", "", 5),
        ("nto", 1..) => ("timeout", "", 500),
        _ => ("optimal", "10", 5),
    });
    let text = report(&lab, "r.csv");
    assert_has(&text, "pp aa auto 12 6 3 1 14.0 3.50 10.5 35 3,500\n");
    assert_has(&text, "pp nto auto 12 6 1 4 ≥2,000 ≥500 ≥1,500 ≥5,000 ≥500,000\n");
    assert_has(&text, "pp ito auto 12 6 5 0 20.0 5.00 15.0 50 5,000\n");
    assert_has(&text, "solvable dearer no path mean +% worst +%\npp aa auto 12 4 2 1 20.00 50.00\n");

    let page = lab.read("r.html");
    assert_eq!(page.matches("<svg").count(), 3);
    assert_has(&page, "yard: median time without tables (ms) against moving obstacles");
    assert_has(&page, "<td>14.0</td><td>35</td><td>3,500</td><td>≥2,000</td>");
    assert!(!page.contains("<script") && !page.contains(" src="));
    assert_eq!(page.matches("href=\"").count(), page.matches("href=\"data:").count());
}

#[test]
fn a_solver_on_a_sample_is_compared_on_that_sample() {
    let lab = Lab::with_scenarios(5);
    lab.run(0, "bench set --low ito -o all.csv");
    lab.run(0, "bench set --low nto --first 3 --time-limit 99 -o few.csv");
    lab.run(0, "bench set --low ito --first 2 --moves 8 -o octile.csv");
    for file in ["all.csv", "few.csv"] {
        stage(&lab, file, |_, k| ("optimal", "10", k as u32 + 1));
    }
    let text = report(&lab, "few.csv octile.csv all.csv");
    let samples: Vec<&str> = text.split("yard (").skip(1).collect();
    assert_eq!(samples.len(), 3, "{text}");
    assert!(samples[0].starts_with("5 instances)") && !samples[0].contains("nto"));
    assert_has(samples[0], "pp ito auto 12 5 5 0 12.0");
    assert_has(samples[1], "pp nto auto 12 3 3 0 8.00 2.00 6.00 20 2,000\npp ito auto 12 3 3 0 8.00");
    assert!(samples[2].starts_with("2 instances, 8 moves)") && !samples[2].contains("nto"));
    assert_has(&text, "proved the optimum of 3 problems");
}

#[test]
fn experiments_on_the_same_instances_merge_and_others_stay_apart() {
    let lab = Lab::with_scenarios(3);
    lab.run(0, "generate scenarios --map yard.map --count 3 --obstacles 12 --radius 0.2 -o small");
    for flags in [
        "set --low aa -o a.csv",
        "set --low ito -o b.csv",
        "set --low aa,ito --first 2 -o c.csv",
        "small -o d.csv",
    ] {
        lab.run(0, &format!("bench {flags}"));
    }
    let text = report(&lab, "a.csv b.csv c.csv a.csv d.csv");
    let titles: Vec<_> = text.lines().filter(|line| line.starts_with("yard")).collect();
    assert_eq!(titles, ["yard (3 instances, from a.csv)", "yard (3 instances, from d.csv)"]);
    assert_eq!(text.matches("Cost of aa").count(), 2);
}

#[test]
fn a_run_without_its_rivals_is_left_out() {
    let lab = Lab::with_scenarios(3);
    lab.run(0, "bench set -o r.csv");
    lab.edit("r.csv", |row| (&*row["instance"], &*row["low"]) != ("yard-002.json", "nto"));
    assert_has(&report(&lab, "r.csv"), "pp ito auto 12 2 2 0");
    assert_has(&lab.read("r.html"), "r.csv: the experiment has 8 of its 9 runs");
}

#[test]
fn missing_and_unfinished_shards_are_named() {
    let lab = Lab::with_scenarios(6);
    for shard in 1..=6 {
        lab.run(0, &format!("bench set --shard {shard}/6 -o {shard}.csv"));
    }
    lab.write("joined.csv", &(1..=6).map(|shard| lab.read(&format!("{shard}.csv"))).collect::<String>());
    let whole = lab.run(0, "report 6.csv 5.csv 4.csv 3.csv 2.csv 1.csv 1.csv");
    assert_eq!((&*whole.err, &whole.out), ("", &lab.run(0, "report joined.csv").out));
    assert_has(&whole.out, "18 runs on 6 instances of 1 map");

    lab.edit("5.csv", |row| row["low"] != "aa");
    let partial = lab.run(0, "report 1.csv 5.csv -o r.html");
    for gap in ["shards 2-4,6 of 6 are missing", "shard 5 of 6 has 2 of its 3 runs"] {
        assert_has(&partial.err, gap);
        assert_has(&lab.read("r.html"), gap);
    }
}

#[test]
fn high_levels_are_compared_by_success_and_on_common_costs() {
    let lab = Lab::new();
    lab.run(0, "generate scenarios --map yard.map --count 3 --agents 2 --radius 0.2 -o set");
    lab.run(0, "bench set --solver ccbs,pp --agents 1,2 --time-limit 20 -o r.csv");
    stage(&lab, "r.csv", |row, k| match (&*row["solver"], k) {
        ("ccbs", 0) => ("timeout", "", 9),
        ("ccbs", _) => ("optimal", "10", 2),
        (_, 0) => ("feasible", "100", 1),
        _ => ("feasible", "12", 1),
    });
    let text = report(&lab, "r.csv");
    assert_has(&text, "yard (3 instances, 20 s a run)");
    assert_has(&text, "ccbs ito auto 2 0 3 2 2 2 8.00 2\n");
    assert_has(&text, "pp aa auto 2 0 3 3 3 0 4.00 1\n");
    assert_has(&text, "ccbs ito auto 2 0 2 10.00 ");
    assert_has(&text, "pp aa auto 2 0 2 12.00 ");
    assert_has(&lab.read("r.html"), "yard: success (%) against agents");
}

#[test]
fn results_are_not_overwritten_by_their_report() {
    let lab = Lab::with_scenarios(1);
    lab.run(0, "bench set -o r.csv");
    let before = lab.read("r.csv");
    lab.refuses("report r.csv -o ./r.csv", "r.csv");
    lab.write("copy.csv", &before);
    lab.refuses("report copy.csv -o r.csv", "r.csv: the report would overwrite these results");
    lab.refuses("bench set -o new.csv --report ./new.csv", "cannot both go here");
    assert_eq!(lab.read("r.csv"), before);
    lab.write("empty.csv", "");
    lab.refuses("report empty.csv", "empty.csv holds no run yet");
}
