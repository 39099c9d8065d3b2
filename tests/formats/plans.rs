//! Other planners' plans.

use anyangle_mapf::formats::{Error, Input, Problem, SolutionFile, read_instance, read_solution};
use anyangle_mapf::{Moves, Path, Solution, Status};

use crate::support::*;

const BY_STEP: &str = "plan-by-step.txt";
const BY_AGENT: &str = "plan-by-agent.txt";
const LOG: &str = "log.xml";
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

#[test]
fn an_empty_path_means_that_the_planner_failed() {
    let cases = [
        ("schedule:\n  agent0: [{x: 0, y: 0, t: 0}]\n  agent1: []", "no path for \"agent1\""),
        ("schedule:\n  agent0:\n  agent1: []", "no path for \"agent0\" and 1 other agent"),
        ("schedule: {}", "no plan"),
        ("statistics: {success: false}\nschedule:\n  agent0: [{x: 0, y: 0, t: 0}]", "no plan"),
        ("Agent 0: (0,0)->\nAgent 1:", "no path for agent 1"),
        (&edited(LOG, "\"true\"", "\"false\""), "no path for agent 0"),
    ];
    for (text, reason) in cases {
        let file = plan_of(&hall(), text).unwrap();
        assert_eq!((file.solution.status, file.is_foreign), (Status::Failed, true), "{text}");
        assert!(file.solution.reason.unwrap().ends_with(reason), "{text}");
    }
}

#[test]
fn a_log_of_aa_sipp_is_valid_to_single_precision() {
    let problem = read_sample("aa-sipp-turns.xml");
    let file = problem.read_solution(fixture(LOG)).unwrap();
    assert_eq!(file.faults(&problem, Moves::Any), [""; 0]);
    assert!((file.solution.sum_of_costs().unwrap() - 106.0).abs() < 1e-9);
    let slow = plan_of(&problem, edited(LOG, "1.0000076", "1.001")).unwrap();
    assert_eq!(slow.faults(&problem, Moves::Any).len(), 1);
    assert_refused(plan_of(&problem, "<root><log><summary/></log></root>"), "holds no <agent>");
    assert_refused(read_instance(fixture(LOG)), "this is a solution, not an instance");

    // The result of a run is its input with the log added, and serves as both.
    let whole = edited("aa-sipp-turns.xml", "</root>", &text_of(LOG).replace("<root>", ""));
    let again = read_text(&whole).unwrap();
    assert_eq!((&again.instance, &again.warnings), (&problem.instance, &problem.warnings));
    assert_eq!(plan_of(&problem, whole).unwrap().solution, file.solution);
}

#[test]
fn a_sampled_schedule_is_read_back_exactly_unless_it_was_changed() {
    for (plan, instance) in PLANS {
        let problem = read_sample(instance);
        let file = problem.read_solution(fixture(plan)).unwrap();
        for step in [1.0, 0.3] {
            let text = file.to_schedule(Some(step)).unwrap();
            assert_eq!(plan_of(&problem, &text).unwrap().solution.paths, file.solution.paths, "{plan}");
            let changed =
                plan_of(&problem, text.replacen(" y: ", " y: 9\n      was: ", 1).replace("v: ", "u: "))
                    .unwrap();
            assert!(changed.warnings[0].contains("does not follow them"), "{plan}");
            assert_ne!(changed.solution.paths, file.solution.paths, "{plan}");
        }
    }
}

#[test]
fn samples_of_waits_that_are_whole_but_for_rounding_lie_on_cells() {
    let path = Path::new([[0.0, 0.0, 0.0], [0.0, 0.0, 1.0 - 1e-8], [2.0, 0.0, 3.0 - 1e-8]]);
    let file = SolutionFile::new(&hall(), &Solution::new(Status::Feasible, vec![path]), Moves::Four);
    let csv = file.to_csv(Some(1.0)).unwrap();
    assert_eq!(
        csv.lines().skip(1).filter_map(|row| row.split(',').nth(3)).collect::<Vec<_>>(),
        ["0", "0", "1", "2"]
    );
}

#[test]
fn a_plan_that_counts_edges_in_place_of_lengths_is_explained() {
    let problem = read_sample("libmrp-roadmap.yaml");
    let file = plan_of(&problem, "schedule:\n  agent0: [{v: Y, t: 0}, {v: N, t: 1}, {v: 1, t: 2}]").unwrap();
    assert!(file.warnings[0].contains("every move takes one unit of time"));
    assert_eq!(problem.read_solution(fixture("schedule-roadmap.yaml")).unwrap().warnings, [""; 0]);
}
