//! Reading solution files, and finding their faults.

use anyangle_mapf::Moves;
use anyangle_mapf::formats::{Error, SolutionFile, read_solution};

use crate::support::*;

pub fn solution(name: &str, from: &str, to: &str) -> Result<SolutionFile, Error> {
    read_solution(Scratch::new().write("plan", edited(&format!("{name}.solution.json"), from, to)))
}

fn faults(name: &str, from: &str, to: &str) -> Vec<String> {
    solution(name, from, to).unwrap().faults(&read_sample(&format!("{name}.instance.json")), Moves::Any)
}

#[test]
fn stated_figures_are_checked_against_the_paths() {
    let cases = [
        ("6.5", "6.4", "the sum of costs is stated as 6.4, but the paths give 6.5"),
        ("\"makespan\": 4.5", "\"makespan\": 4", "the makespan is stated as 4, but the paths give 4.5"),
        ("\"cost\": 2", "\"cost\": 3", "the cost of agent 1 is stated as 3, but the paths give 2"),
        ("\"lower_bound\": 6", "\"lower_bound\": 7", "the lower bound 7 is above the plan's own cost, 6.5"),
        ("\"moves\": \"4\"", "\"units\": \"metres\"", "the plan is in metres, but the instance's map is not"),
        (
            "feasible",
            "timeout",
            "the file holds no plan: its status is timeout (the time limit ended the search)",
        ),
    ];
    for (from, to, fault) in cases {
        assert_eq!(faults("version-1", from, to), [fault]);
    }
}

#[test]
fn another_programs_file_needs_only_its_paths() {
    let text =
        r#"{"by": "x", "agents": [{"path": [[0,0,0], [4,0,4]], "id": 0}, {"path": [[4,2,0], [0,2,2]]}]}"#;
    let file = read_solution(Scratch::new().write("plan", text)).unwrap();
    assert_eq!(file.faults(&read_sample("version-1.instance.json"), Moves::Any), [""; 0]);
}

#[test]
fn faults_on_a_map_in_metres_are_told_in_metres() {
    let told = |to| faults("version-1.metres", "[12.25, -0.75, 4]", to).join("\n");
    let through_wall = told("[11.25, -1.75, 2.8284271]");
    assert!(through_wall.contains("from (10.25, -0.75) m to (11.25, -1.75) m"), "{through_wall}");
    assert!(
        through_wall.contains("collides with obstacle 0 at time 4.0000 at (11.25, -1.75) m, 0.300000 m deep"),
        "{through_wall}"
    );
    assert!(told("[12.25, -0.75, 3]").contains("not at its speed of 0.5 m/s"));
}

#[test]
fn a_malformed_solution_is_refused() {
    assert_refused(solution("version-1", "\"version\": 1", "\"version\": 2"), "format version 2");
    assert_refused(solution("version-1", "feasible", "solved"), "status: \"solved\" is not among optimal,");
    assert_refused(solution("version-1", "[0, 2, 2]", "[0, 2]"), "agents[1].path[1] (line 11");
    assert_refused(solution("version-1", "\"agents\"", "\"paths\""), "missing key `agents`");
    assert_refused(read_solution(fixture("version-1.instance.json")), "this is an instance, not a solution");
    let map_alone = r#"{"map": {"rows": ["."]}, "agents": []}"#;
    assert_refused(read_solution(Scratch::new().write("map", map_alone)), "this is an instance");
}

#[test]
fn another_programs_use_of_our_optional_keys_is_passed_over() {
    let theirs =
        solution("version-1", "\"path\"", r#""enters": 0.5, "leaves": "never", "places": [1], "path""#);
    assert_eq!(theirs.unwrap(), solution("version-1", "", "").unwrap());
}
