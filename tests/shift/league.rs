//! Problems of the League of Robot Runners.

use std::f64::consts::FRAC_PI_2;

use anyangle_mapf::Place;
use anyangle_mapf::formats::{Error, Problem, read_instance};
use anyangle_mapf::shift::{Orders, ShiftOptions};
use serde_json::{Value, json};

use crate::support::*;

/// Two lanes of 6 cells with a wall between them. The places 0 to 5 are in the upper one, and 12 to 17 in the lower.
fn read(keys: Value, agents: &str, tasks: &str) -> Result<Problem, Error> {
    let folder = Folder::new();
    folder.write("lanes.map", "type octile\nheight 3\nwidth 6\nmap\nE....S\n@@@@@@\n......\n");
    folder.write("robots", agents);
    folder.write("tasks", tasks);
    let mut problem =
        json!({"mapFile": "lanes.map", "agentFile": "robots", "taskFile": "tasks", "teamSize": 2});
    problem.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    read_instance(folder.write("problem.json", problem.to_string()))
}

#[test]
fn in_2023_each_robot_has_its_own_tasks_round_and_round() {
    let keys = json!({"numTasksReveal": 1, "taskAssignmentStrategy": "roundrobin"});
    let site = read(keys, "3\n0\n12\n3\n", "4\n4\n16\n0\n12\n").unwrap();
    let robots = site.instance.agents();
    assert_eq!(robots.iter().map(|robot| robot.start).collect::<Vec<_>>(), [[0, 0], [0, 2]].map(Place::Cell));
    assert_eq!((robots[0].turn_speed, robots[0].start_heading), (FRAC_PI_2, Some(0.0)));
    // The first task takes 4 s, and each further one 2 s more, to turn round. One for the other lane would be dropped.
    let run =
        figures(&site, &Orders::of_league(&site).unwrap(), &ShiftOptions::for_site(&site).duration(32.0));
    assert_eq!((run.done, run.open, run.dropped, run.stalls), (10, 2, 0, 0));
}

#[test]
fn in_2024_a_pool_of_tasks_with_several_places_is_always_open() {
    let keys = json!({"numTasksReveal": 1.5, "version": "2024 LoRR"});
    let site = read(keys, "# robots\n2\n0\n12\n", "# tasks\n2\n1,5,2\n17,13\n").unwrap();
    let run = figures(&site, &Orders::of_league(&site).unwrap(), &calm().duration(40.0));
    assert!(run.done >= 4 && run.time_shares.driving_loaded > 0.2, "{run:?}");
    assert!((2..=3).contains(&run.open) && run.dropped == 0, "{run:?}");
}

#[test]
fn in_2026_robots_have_a_size_and_stall_by_ticks() {
    let delays = json!({"pDelay": 0.01, "minDelay": 4, "maxDelay": 10, "durationModel": "gaussian"});
    let site =
        read(json!({"agentCounter": 4, "agentSize": 0.5, "delayConfig": delays}), "2\n0\n12", "1\n1,2")
            .unwrap();
    let options = ShiftOptions::for_site(&site);
    assert_eq!([options.stall_rate, options.shortest_stall, options.longest_stall], [0.04, 1.0, 2.5]);
    assert_near(site.instance.agents()[0].planned_radius(), 0.175, 1e-12);
    assert!(site.warnings[0].contains("durationModel is ignored"));
}

#[test]
fn bad_files_are_refused_by_name() {
    let (agents, tasks) = ("2\n0\n12", "1\n3");
    for (keys, agents, tasks, words) in [
        (json!({"teamSize": 3}), agents, tasks, "lists 2 robots"),
        (json!({"taskFile": "none"}), agents, tasks, "taskFile: there is no file"),
        (json!({"numTaskReveal": 2}), agents, tasks, r#"did you mean "numTasksReveal""#),
        (json!({"numTasksReveal": 0}), agents, tasks, "above 0"),
        (json!({"taskAssignmentStrategy": "auction"}), agents, tasks, "neither roundrobin nor greedy"),
        (json!({"delayConfig": {"pDelay": 2, "minDelay": 1, "maxDelay": 2}}), agents, tasks, "pDelay"),
        (json!({}), "2\n0\n7", tasks, "robots: line 3: the place 7 is the cell [1, 1], which is blocked"),
        (json!({}), "2\n0\n0", tasks, "robots: line 3"),
        (json!({}), agents, "2\n3", "the count is 2, but the file lists 1 task"),
        (json!({}), agents, "1\n3,x", "tasks: line 2: a place must be a whole number"),
        (json!({}), agents, "0", "lists no task"),
    ] {
        assert_refused(read(keys, agents, tasks), words);
    }
}
