//! Other planners' plans.

use anyangle_mapf::formats::{Error, Input, Problem, SolutionFile, read_instance, read_solution};
use anyangle_mapf::{Moves, Path, Status};

use crate::support::*;

const BY_STEP: &str = "plan-by-step.txt";
const BY_AGENT: &str = "plan-by-agent.txt";
const SCHEDULE: &str = "schedule.yaml";

fn hall() -> Problem {
    Input::new(fixture("libmrp.yaml")).radius(0.35).read().unwrap()
}

fn plan_of(problem: &Problem, text: impl AsRef<[u8]>) -> Result<SolutionFile, Error> {
    problem.read_solution(Scratch::new().write("plan", text))
}

#[test]
fn the_three_formats_give_one_plan() {
    let first = Path::new([0, 0, 1, 2, 3, 4].into_iter().zip(0..).map(|(x, t)| [x, 0, t].map(f64::from)));
    let second = Path::new((0..5).map(|t| [4 - t, 2, t].map(f64::from)));
    for name in [BY_STEP, BY_AGENT, SCHEDULE] {
        let file = hall().read_solution(fixture(name)).unwrap();
        assert_eq!(file.solution.paths, [first.clone(), second.clone()], "{name}");
        assert_eq!((file.faults(&hall(), Moves::Four), &file.warnings), (vec![], &vec![]), "{name}");
        assert_eq!(read_solution(fixture(name)).unwrap().solution, file.solution, "{name}");
        assert_refused(read_instance(fixture(name)), "this is a solution, not an instance");
    }
}

#[test]
fn a_long_wait_is_two_waypoints_and_a_last_turn_counts() {
    let text = "0:(0,0,X_PLUS),\n1:(0,0,X_PLUS),\n2:(0,0,X_PLUS),\n3:(1,0,X_PLUS),\n4:(1,0,Y_PLUS),\n5:(1,0,Y_PLUS),\n";
    let file = plan_of(&hall(), text).unwrap();
    assert_eq!(
        file.solution.paths,
        [Path::new([[0.0, 0.0, 0.0], [0.0, 0.0, 2.0], [1.0, 0.0, 3.0], [1.0, 0.0, 4.0]])]
    );
    assert!(file.warnings[0].contains("headings are ignored"));
}

#[test]
fn a_discrete_plan_counts_in_cells_and_is_for_small_discs() {
    let wide = read_sample("libmrp.yaml").read_solution(fixture(BY_STEP)).unwrap();
    assert!(wide.warnings[0].contains("√2/4"));
    let in_metres = read_sample("version-1.metres.instance.json");
    let file = plan_of(&in_metres, "Agent 0: (0,0)->(0,1)->(0,2)->(0,3)->(0,4)").unwrap();
    assert_eq!(file.faults(&in_metres, Moves::Any), [""; 0]);
    assert_eq!(file.solution.paths[0].waypoints()[4].x, 12.25);
}

#[test]
fn a_schedule_is_matched_to_the_agents() {
    let faults =
        |problem: &Problem, text: String| plan_of(problem, text).unwrap().faults(problem, Moves::Any);
    let by_name = text_of(SCHEDULE).replace("agent0", "тележка 1").replace("agent1", "7");
    assert_eq!(faults(&hall(), by_name), [""; 0]);
    // libMultiRobotPlanning numbers its agents whatever they are called.
    let crossed =
        read_text(text_of("libmrp.yaml").replace("тележка 1", "agent1").replace("name: 7", "name: agent0"));
    assert_eq!(faults(&crossed.unwrap(), text_of(SCHEDULE)), [""; 0]);
    let lacking = faults(&hall(), edited(SCHEDULE, "  agent1", "# agent1"));
    assert!(lacking.len() == 1 && lacking[0].starts_with("agent 1"), "{lacking:?}");
    let strange = plan_of(&hall(), text_of(SCHEDULE).replace("agent", "robot")).unwrap();
    assert!(strange.warnings[0].contains("in the order of the file"));
}

#[test]
fn our_own_schedules_are_read_back() {
    for (plan, instance) in PLANS {
        let problem = read_sample(instance);
        let solution = problem.read_solution(fixture(plan)).unwrap();
        let again = plan_of(&problem, solution.to_schedule(None).unwrap()).unwrap();
        assert_eq!(
            (again.solution.paths, again.in_metres),
            (solution.solution.paths, solution.in_metres),
            "{plan}"
        );
    }
}

#[test]
fn a_failed_search_holds_no_plan() {
    for text in ["agents=2\nsolved=0\nsolution=\n", "statistics:\n  success: 0\n"] {
        assert_eq!(plan_of(&hall(), text).unwrap().solution.status, Status::Failed);
    }
}

#[test]
fn a_broken_plan_is_refused_with_the_line() {
    let cases = [
        (BY_STEP, "2:(1,0),(2,2),", "2:(1,0),", "line 9: this step has 1 agents, but the first has 2"),
        (BY_STEP, "3:", "4:", "line 10: step 4 follows step 2"),
        (BY_STEP, "agents=2", "agents=3", "the file says agents=3"),
        (BY_STEP, "(3,0)", "(nan,0)", "line 11: a coordinate must be a finite number"),
        (BY_AGENT, "Agent 1", "Agent 0", "line 2: agent 0 has a second path"),
        (BY_AGENT, "Agent 1", "Agent 2", "agent 1 has no path"),
        (BY_AGENT, "(2,0)->", "(2,", "line 2: expected two numbers in brackets"),
        (SCHEDULE, "t: 5, x: 4, ", "t: 5, ", "line 9: an entry needs x and y, or a vertex v"),
        (SCHEDULE, "t: 5", "t: .inf", "line 9: x, y and t must be finite"),
    ];
    for (name, from, to, words) in cases {
        assert_refused(plan_of(&hall(), edited(name, from, to)), words);
    }
    let on_roadmap =
        |to| plan_of(&read_sample("libmrp-roadmap.yaml"), edited("schedule-roadmap.yaml", "v: N", to));
    assert_refused(on_roadmap("v: Q"), "line 7: v is \"Q\", but no vertex has that name");
    assert_refused(
        on_roadmap("v: N\n      x: 1\n      y: 0"),
        "the vertex \"N\" lies at (2.5, 0), not at (1, 0)",
    );
    for (sample, _) in SAMPLES.iter().filter(|(name, _)| !name.starts_with("version")) {
        assert_refused(read_solution(fixture(sample)), "this is an instance, not a solution");
    }
}
