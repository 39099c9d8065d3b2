//! Plans as CSV and as libMultiRobotPlanning's schedule.

use serde_json::{Value, json};

use crate::solutions::solution;
use crate::support::assert_refused;

#[test]
fn csv_lists_the_waypoints() {
    let csv = solution("version-1", "тележка 1", "a").unwrap().to_csv(None).unwrap();
    assert_eq!(csv, "agent,name,t,x,y\n0,a,0,0,0\n0,a,0.5,0,0\n0,a,4.5,4,0\n1,,0,4,2\n1,,2,0,2\n");
}

#[test]
fn samples_go_on_until_all_have_arrived() {
    let file = solution("version-1", "тележка 1", "a").unwrap();
    let rows =
        "0,a,0,0,0 0,a,1.6,1.1,0 0,a,3.2,2.7,0 0,a,4.8,4,0 1,,0,4,2 1,,1.6,0.8,2 1,,3.2,0,2 1,,4.8,0,2";
    assert_eq!(file.to_csv(Some(1.6)).unwrap().lines().skip(1).collect::<Vec<_>>().join(" "), rows);
    assert!(file.to_csv(Some(0.1)).unwrap().ends_with("1,,4.4,0,2\n1,,4.5,0,2\n"));
    assert_refused(file.to_csv(Some(0.0)), "the step must be");
    assert_refused(file.to_csv(Some(1e-8)), "more rows than the limit");
    assert_refused(solution("version-1", "feasible", "failed").unwrap().to_csv(None), "holds no plan");
}

#[test]
fn a_name_stays_text_in_csv() {
    let csv = solution("version-1", "тележка 1", r#"=SUM(1,\"2\")"#).unwrap().to_csv(None).unwrap();
    assert_eq!(csv.lines().nth(1), Some(r#"0,"'=SUM(1,""2"")",0,0,0"#));
}

#[test]
fn a_schedule_keeps_every_agent_under_its_name() {
    let schedule = |name: &str| -> Value {
        let file = solution("version-1", "\"тележка 1\"", &json!(name).to_string()).unwrap();
        serde_saphyr::from_str(&file.to_schedule(None).unwrap()).unwrap()
    };
    let second = json!([{"x": 4, "y": 2, "t": 0}, {"x": 0, "y": 2, "t": 2}]);
    let odd = "no: \"#\\\n\u{85}é";
    assert_eq!(schedule(odd)["statistics"], json!({"cost": 6.5, "makespan": 4.5, "runtime": 0.25}));
    assert_eq!(schedule(odd)["schedule"][odd][2], json!({"x": 4, "y": 0, "t": 4.5}));
    assert_eq!(schedule(odd)["schedule"]["agent1"], second);
    assert_eq!(schedule("agent1")["schedule"]["agent1_1"], second);
}
