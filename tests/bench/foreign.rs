//! Other programs' rows, and the results of earlier releases, in a report.

use crate::{Lab, assert_has, set};

/// Two runs of `ccbs` as release 0.2 wrote them. The second has met its limit.
const FORMAT_1: &str = "\
bench_format,run,map,instance,agents,obstacles,solver,low,heuristic,status,cost,lower_bound,runtime_s,tables_s,\
search_s,iterations,validations,nodes,reason,digest,shard,shards,shard_runs,settings
1,0,yard,yard-000.json,9,0,ccbs,ito,auto,optimal,50.0,50.0,0.25,0.125,0.125,10,20,3,,x01,1,1,2,\
solver=ccbs heuristic=auto moves=8 time-limit=2 seed=0 instances=x03 version=0.2.0
1,1,yard,yard-001.json,9,0,ccbs,ito,auto,feasible,60.0,50.0,2.0,0.5,1.5,10,20,5,the time limit of 2 s was reached,\
x02,1,1,2,solver=ccbs heuristic=auto moves=8 time-limit=2 seed=0 instances=x03 version=0.2.0
";

fn lab() -> Lab {
    let lab = Lab::with_scens();
    lab.run(0, "bench scens --solver pp --agents 2..4 -o ours.csv");
    lab
}

#[test]
fn results_of_format_1_open_but_take_no_more_rows() {
    let lab = lab();
    lab.write("old.csv", FORMAT_1);
    let text = lab.tables("old.csv -o r.html");
    assert_has(&text, "yard (2 instances, 8 moves, 2 s a run)");
    assert_has(&text, "ccbs ito auto 9 0 2 1 2 1 ≥1,125 ≥4\n");
    assert_has(&text, "ccbs ito auto 9 0 2 55.00 - - - 10.00\n");
    lab.write("joined.csv", &(lab.read("ours.csv") + FORMAT_1));
    assert_eq!(lab.tables("joined.csv"), lab.tables("ours.csv old.csv"));
    lab.refuses("bench scens -o old.csv", "in format 1, which `mapf report` reads");
    assert_eq!(lab.read("old.csv"), FORMAT_1);
}

#[test]
fn rows_with_any_solver_join_ours_by_the_names_of_their_instances() {
    let lab = lab();
    // This is how a spreadsheet might save them. The program has stopped at its first failure.
    let rows = "\u{feff}Instance,agents,solver,runtime_s,cost,time_limit,remark\r
data/rooms-random-1.scen,2,EECBS,0.5,1,60,a\r\ndata/rooms-random-1.scen,3,EECBS,60,,60,b\r
rooms-random-2,2,EECBS,1.5,3,60,c\r\nrooms-random-2,3,EECBS,2,4,60,d\r\nrooms-random-2,4,EECBS,3,5,60,e";
    lab.write("theirs.csv", rows);
    let text = lab.tables("ours.csv theirs.csv -o r.html");
    assert_eq!(text.matches("rooms (").count(), 1, "{text}");
    assert_has(&text, "EECBS - - 60 2 0 2 2 2 0 1,000 -\n");
    assert_has(&text, "EECBS - - 60 4 0 2 1 1 0 - -\n");
    assert_has(&text, "pp 6 4\nEECBS, 60 s 4 4\n");
    // Their costs are below our bounds, which is no error: their rules may be other ones.
    assert_has(
        &text,
        "11 runs on 2 instances of 1 map. Every plan of mapf is valid. The rows of other programs are not",
    );
    assert_has(&lab.read("r.html"), "\nEECBS, 60 s\n");
    assert_has(&lab.tables("theirs.csv"), "rooms (2 instances, 60 s)");
}

#[test]
fn an_option_of_ours_tells_lines_apart_only_if_their_rows_state_another_value() {
    let lab = Lab::with_scens();
    lab.run(0, "bench scens --first 1 --solver pp --agents 2 --radius 0.3535533905932738 -o ours.csv");
    for (radius, title, row) in
        [("", ", radius 0.3536)", "x - - 2 0 1 "), ("0.2", " s a run)", "x - - 0.2 2 0 1 ")]
    {
        lab.write(
            "theirs.csv",
            &format!("solver,instance,agents,runtime_s,cost,radius\nx,rooms-random-1,2,1,9,{radius}"),
        );
        let text = lab.tables("ours.csv theirs.csv");
        assert_has(&text, title);
        assert_has(&text, row);
    }
}

#[test]
fn a_program_on_other_instances_is_compared_only_on_those_in_common() {
    let lab = lab();
    let rows = "solver,instance,agents,runtime_s,status\npp,rooms-random-1,2,1,optimal\npp,rooms-random-9,2,1,timeout\n";
    lab.write("theirs.csv", rows);
    assert_has(
        &lab.run(0, "report ours.csv theirs.csv").err,
        "no runs on 1 instance of this file, such as \"rooms-random-9\"",
    );
    let text = lab.tables("ours.csv theirs.csv");
    let joint = text.split("rooms (").find(|sample| sample.starts_with("1 instance,")).unwrap();
    assert_has(joint, "pp aa auto 2 0 1 1 1 ");
    assert_has(joint, "pp - - 2 0 1 1 1 1 1,000 -\n");
    assert_has(&text, "pp, other program");
}

#[test]
fn our_own_columns_may_name_any_solver_and_another_machine_is_pointed_out() {
    let lab = lab();
    lab.write("theirs.csv", &lab.read("ours.csv"));
    lab.edit("theirs.csv", |row| {
        [("solver", "mine"), ("low", "A*"), ("machine", "an abacus")]
            .iter()
            .for_each(|(key, value)| set(row, key, value));
        true
    });
    let printed = lab.run(0, "report ours.csv theirs.csv");
    assert_has(&printed.out, "  mine    A*  ");
    assert_has(&printed.err, "warning: times from several machines are compared: ");
}

#[test]
fn bad_rows_are_refused_by_line_and_column() {
    let lab = lab();
    let header = "solver,instance,agents,runtime_s,status,success\n";
    for (text, cause) in [
        ("solver,instance,time\n".to_owned(), "they lack: agents, runtime_s, status or cost"),
        (format!("{header}x,a,2,-1,optimal,"), "line 2: runtime_s: \"-1\" is neither a time nor a cost"),
        (format!("{header}x,a,2,NaN,optimal,"), "line 2: runtime_s"),
        (format!("{header}x,a,2,,optimal,"), "line 2: runtime_s: the field is empty"),
        (format!("{header}x,a,two,1,optimal,"), "line 2: agents: invalid digit"),
        (format!("{header}x,a,2,1,solved,"), "line 2: status: \"solved\" is not among optimal"),
        (format!("{header}x,a,2,1,optimal,maybe"), "line 2: success: expected true or false"),
        (format!("{header},a,2,1,optimal,"), "line 2: solver: the field is empty"),
        ("time_s,cost,lower_bound\n1,2\n".to_owned(), "line 2: expected a time, a cost and a bound"),
    ] {
        lab.write("theirs.csv", &text);
        lab.refuses("report ours.csv theirs.csv", cause);
    }
}
