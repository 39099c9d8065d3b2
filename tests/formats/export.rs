//! Plans as CSV and as libMultiRobotPlanning's schedule.

use std::f64::consts::FRAC_PI_4;

use anyangle_mapf::formats::SolutionFile;
use anyangle_mapf::{Moves, Path, Solution, Status};
use serde_json::{Value, json};

use crate::solutions::solution;
use crate::support::{assert_refused, fixture, read_sample};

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

#[test]
fn csv_gives_headings_and_the_times_of_turns() {
    let problem = read_sample("version-2.instance.json");
    let csv = problem
        .read_solution(fixture("version-2.solution.json"))
        .unwrap()
        .to_csv_with_headings(&problem, None);
    let rows: Vec<String> = csv.unwrap().lines().map(|row| row.replace("0,cart,", "")).collect();
    // The cart awaits its release, turns by one radian, and later ends a quarter turn before it sets out again.
    assert_eq!(rows[..4], ["agent,name,t,x,y,heading", "0,0,0,1", "1,0,0,1", "1.5,0,0,0"]);
    assert_eq!(
        rows[6..9],
        ["9.5,4,0,0", &format!("{},4,0,1.570796327", 9.5 + FRAC_PI_4), "10.5,4,0,1.570796327"]
    );
}

#[test]
fn headings_on_a_map_in_metres_are_the_worlds() {
    let problem = read_sample("version-2.metres.instance.json");
    let path = Path::new([[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [4.0, 0.0, 5.0], [4.0, 0.0, 7.0]]);
    let file = SolutionFile::new(&problem, &Solution::new(Status::Feasible, vec![path]), Moves::Any);
    let csv = file.to_csv_with_headings(&problem, Some(3.5)).unwrap();
    let headings: Vec<_> = csv.lines().skip(1).filter_map(|row| row.rsplit(',').next()).collect();
    assert_eq!(headings, ["1.5", "1.570796327", "0.25"]);
}

#[test]
fn an_agent_is_sampled_only_while_it_is_on_the_map() {
    let problem = read_sample("version-2.instance.json");
    let solution = problem.read_solution(fixture("version-2.solution.json")).unwrap().solution;
    let file =
        SolutionFile::from_json(&SolutionFile::new(&problem, &solution, Moves::Any).to_json()).unwrap();
    let csv = file.to_csv(Some(4.0)).unwrap();
    let times: Vec<_> = csv.lines().skip(1).filter_map(|row| row.split(',').nth(2)).collect();
    assert_eq!(times, ["0", "4", "8", "12", "13.5", "3", "4", "8", "12", "16"]);
    assert!(file.has_absences());
}

#[test]
fn exports_keep_the_names_of_places() {
    let file = read_sample("libmrp-roadmap.yaml").read_solution(fixture("schedule-roadmap.yaml")).unwrap();
    assert_eq!(
        file.to_csv(None).unwrap(),
        "agent,name,t,x,y,place\n0,,0,0,0,Y\n0,,2.5,2.5,0,N\n0,,4.5,2.5,2,1\n"
    );
    assert!(file.to_csv(Some(3.0)).unwrap().ends_with("0,,0,0,0,Y\n0,,3,2.5,0.5,\n0,,6,2.5,2,1\n"));
    let schedule: Value = serde_saphyr::from_str(&file.to_schedule(None).unwrap()).unwrap();
    assert_eq!(schedule["schedule"]["agent0"][2], json!({"v": "1", "x": 2.5, "y": 2, "t": 4.5}));
}
