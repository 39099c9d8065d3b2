use serde_json::json;

use crate::support::Desk;

#[test]
fn every_bundled_instance_is_solved_optimally_and_validates() {
    let desk = Desk::new();
    for name in
        ["crossing.json", "traffic.json", "junction.json", "mixed.json", "lab.json", "rooms.scen --agents 6"]
    {
        let run = desk.mapf(&format!("solve instances/{name} --time-limit 300")).exits(0);
        assert_eq!(run.json()["status"], "optimal", "{name}");
        assert!(run.stderr.contains("optimal in "), "{}", run.stderr);
        desk.piped(&run.stdout, &format!("validate instances/{name} -")).exits(0);
    }
}

#[test]
fn the_solution_has_the_plan_its_figures_and_all_statistics() {
    let desk = Desk::new();
    let solution = desk.piped(&desk.read("version-1.instance.json"), "solve -").exits(0).json();
    assert_eq!(
        solution["agents"][0],
        json!({"name": "тележка 1", "cost": 4, "path": [[0, 0, 0], [4, 0, 4]]})
    );
    assert_eq!([&solution["version"], &solution["sum_of_costs"], &solution["makespan"]], [1, 6, 4]);
    for key in ["runtime_s", "tables_s", "searches", "iterations", "validations", "nodes"] {
        assert!(solution["stats"][key].is_number(), "{key}");
    }
}

#[test]
fn a_plan_on_a_ros_map_is_in_metres() {
    let solution =
        Desk::new().mapf("solve --map ros.yaml --scen version-1.metres.instance.json").exits(0).json();
    assert_eq!(solution["units"], "metres");
    assert_eq!(solution["agents"][0]["path"], json!([[10.25, -0.75, 0], [12.25, -0.75, 4]]));
}

#[test]
fn no_plan_exits_1_and_the_file_says_why() {
    let instance =
        r#"{"map": {"rows": [".@."]}, "agents": [{"name": "cart", "start": [0, 0], "goal": [2, 0]}]}"#;
    let run = Desk::new().piped(instance, "solve -").exits(1);
    assert_eq!(run.json()["status"], "infeasible");
    assert!(run.json()["reason"].as_str().unwrap().contains("cart"));
    assert!(run.stderr.contains("cart"), "{}", run.stderr);
}

#[test]
fn the_reason_on_a_map_in_metres_is_in_metres() {
    let instance = r#"{
        "map": {"frame": {"cell_size": 0.5, "origin": [10, -2, 0]}, "rows": [".@."]},
        "agents": [{"start": [10.25, -1.75], "goal": [11.25, -1.75], "radius": 0.2}]
    }"#;
    let told = Desk::new().piped(instance, "solve -").exits(1).stderr;
    assert!(told.contains("(11.25, -1.75) m") && told.contains("radius 0.2 m"), "{told}");
}

#[test]
fn a_timeout_on_a_ros_map_suggests_coarser_cells() {
    let run = Desk::new().mapf("solve instances/lab.json --time-limit 0").exits(1);
    assert_eq!(run.json()["status"], "timeout");
    assert!(run.stderr.contains("a larger --cell-size than 0.2 m"), "{}", run.stderr);
}

#[test]
fn the_same_seed_gives_the_same_plan() {
    let desk = Desk::new();
    let plan =
        || desk.mapf("solve instances/rooms.scen --solver lns --iterations 20 --seed 5").exits(0).json();
    assert_eq!(plan()["agents"], plan()["agents"]);
}

#[test]
fn tasks_and_turning_go_from_every_kind_of_file_to_a_valid_plan() {
    let desk = Desk::new();
    let instances = [
        "version-2.instance.json",
        "version-2.metres.instance.json",
        "version-2.roadmap.instance.json",
        "aa-sipp-turns.xml",
        "libmrp-tasks.yaml",
        "--map lif.json --scen fleet.json --turn-speed 1 --start-heading 3 --margin 0.1",
        "hall.scen --radius 0.3 --margin 0.1 --turn-speed 2 --start-heading 1 --enter --leave",
    ];
    for instance in instances {
        desk.mapf(&format!("solve {instance} -o plan.json")).exits(0);
        desk.mapf("convert plan.json -o plan.yaml").exits(0);
        for plan in ["plan.json", "plan.yaml"] {
            desk.mapf(&format!("validate {instance} {plan}")).exits(0);
        }
    }
    // On the turned map the robot drives 2 m along the world's +y at 0.5 m/s, waits for 2 s, and turns at 1 rad/s from
    // 1.5 to π/2 and then to 0.25.
    let cost =
        desk.mapf("solve version-2.metres.instance.json").exits(0).json()["sum_of_costs"].as_f64().unwrap();
    assert!((cost - (6.0 + std::f64::consts::PI - 1.75)).abs() < 1e-4, "{cost}");
}

#[test]
fn it_warns_once_of_agents_without_a_goal() {
    let desk = Desk::new();
    let agents = json!([{"start": [0, 0], "goal": [1, 0]}, {"start": [2, 0]}, {"start": [3, 0]}]);
    desk.write("idle.json", json!({"map": {"rows": ["...."]}, "agents": agents}).to_string());
    let run = desk.mapf("solve idle.json").exits(0);
    assert_eq!(run.stderr.matches("warning: agent 1 and 1 more have no goal").count(), 1, "{}", run.stderr);
    assert_eq!(run.json()["sum_of_costs"], 1.0);
}

#[test]
fn a_flag_that_the_solver_ignores_earns_a_warning() {
    let desk = Desk::new();
    let warnings = |flags: &str| {
        let run = desk.mapf(&format!("solve instances/rooms.scen --agents 2 {flags}")).exits(0);
        run.stderr
            .lines()
            .filter_map(|line| line.strip_prefix("warning: "))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        warnings("--solver pp --without spot"),
        ["--without has no effect under --solver pp; it is for ccbs"]
    );
    assert_eq!(warnings("--iterations 5"), ["--iterations has no effect under --solver ccbs; it is for lns"]);
    assert_eq!(warnings("--solver lacam --order given --protect-starts 1 --suboptimality 2").len(), 3);
    assert!(warnings("--without bypass --order given --protect-starts 1 --suboptimality 2").is_empty());
}

#[test]
fn the_trace_ends_with_the_solution_and_has_a_place_of_its_own() {
    let desk = Desk::new();
    let solve = "solve instances/rooms.scen --solver lns --iterations 50";
    let solution = desk.mapf(&format!("{solve} --trace trace.csv")).exits(0).json();
    let trace = desk.read("trace.csv");
    let last: Vec<f64> =
        trace.lines().last().unwrap().split(',').map(|field| field.parse().unwrap()).collect();
    assert_eq!(last[1..], ["sum_of_costs", "lower_bound"].map(|key| solution[key].as_f64().unwrap()));
    assert!(trace.starts_with("time_s,cost,lower_bound\n") && trace.lines().count() > 3, "{trace}");
    assert!(desk.mapf("report trace.csv --to svg").exits(0).stdout.contains("trace.csv"));

    let piped = desk.mapf(&format!("{solve} --trace -")).exits(0).stdout;
    assert_eq!(piped.lines().count(), trace.lines().count());
    desk.mapf(&format!("{solve} --trace - -o /dev/stdout")).refuses("cannot both go here");
    desk.mapf(&format!("{solve} --trace a.svg --view ./a.svg")).refuses("cannot both go here");
    desk.mapf(&format!("{solve} --trace instances/rooms.map")).refuses("would overwrite an input");
}
