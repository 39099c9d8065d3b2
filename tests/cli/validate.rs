use crate::support::Desk;

#[test]
fn a_valid_plan_exits_0_whichever_way_the_instance_is_given() {
    let desk = Desk::new();
    for instance in ["version-1.instance.json", "--map hall.map --scen aa-sipp.xml"] {
        let run = desk.mapf(&format!("validate {instance} version-1.solution.json")).exits(0);
        assert_eq!(run.stdout, "valid: 2 agents, sum of costs 6.5000, makespan 4.5000\n");
    }
}

#[test]
fn every_fault_is_listed() {
    let plan = r#"{"sum_of_costs": 1, "agents": [
        {"path": [[0, 0, 0], [4, 0, 4]]},
        {"path": [[4, 2, 0], [4, 0, 2], [0, 0, 6], [0, 1, 7]]}
    ]}"#;
    let run = Desk::new().piped(plan, "validate hall.scen -").exits(1);
    let lines: Vec<&str> = run.stdout.lines().collect();
    assert!(lines[0].starts_with("agent 0 collides with agent 1 at time 3.0000 at (3, 0)"), "{lines:?}");
    assert!(lines[1].contains("not at its goal (0, 2)"), "{lines:?}");
    assert_eq!(lines[2..], ["the sum of costs is stated as 1, but the paths give 11", "invalid: 3 faults"]);
}

#[test]
fn moves_are_those_of_the_flag_or_else_of_the_file() {
    let desk = Desk::new();
    desk.write(
        "open.json",
        r#"{"map": {"rows": ["..", ".."]}, "agents": [{"start": [0, 0], "goal": [1, 1]}]}"#,
    );
    let plan = |keys: &str| format!(r#"{{{keys} "agents": [{{"path": [[0, 0, 0], [1, 1, 1.41421356]]}}]}}"#);
    desk.piped(&plan(""), "validate open.json -").exits(0);
    desk.piped(&plan(""), "validate open.json - --moves 4").exits(1);
    desk.piped(&plan(r#""moves": "4","#), "validate open.json -").exits(1);
    desk.piped(&plan(r#""moves": "4","#), "validate open.json - --moves 8").exits(0);
}

#[test]
fn json_lists_the_faults_as_data() {
    let plan = r#"{"sum_of_costs": 1, "agents": [
        {"path": [[0, 0, 0], [4, 0, 4]]},
        {"path": [[4, 2, 0], [4, 0, 2], [0, 0, 6], [0, 1, 7]]}
    ]}"#;
    let desk = Desk::new();
    let verdict = desk.piped(plan, "validate hall.scen - --json").exits(1).json();
    let faults = verdict["faults"].as_array().unwrap();
    assert_eq!(faults.iter().map(|fault| &fault["kind"]).collect::<Vec<_>>(), ["collision", "goal", "file"]);
    let sentences = desk.piped(plan, "validate hall.scen -").stdout;
    let collision = serde_json::json!({
        "kind": "collision", "message": sentences.lines().next(), "agent": 0, "other_agent": 1,
        "time": 3.0, "place": [3.0, 0.0],
    });
    assert_eq!((&verdict["valid"], &faults[0]), (&false.into(), &collision));

    let verdict =
        desk.mapf("validate version-1.instance.json version-1.solution.json --json").exits(0).json();
    let expected =
        serde_json::json!({"valid": true, "agents": 2, "sum_of_costs": 6.5, "makespan": 4.5, "faults": []});
    assert_eq!(verdict, expected);
}
