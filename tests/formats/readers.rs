//! Each outside format gives the instance that the JSON fixtures spell out.

use anyangle_mapf::formats::{Input, grid_to_movingai, read_instance, read_map};
use anyangle_mapf::{Agent, Instance};

use crate::support::*;

const JSON: &str = "version-1.instance.json";

fn in_hall(change: impl Fn(Agent) -> Agent) -> Instance {
    let agents = [Agent::new([0, 0], [4, 0]), Agent::new([4, 2], [0, 2])].map(change);
    Instance::new(read_sample(JSON).instance.map().clone(), agents.to_vec(), vec![]).unwrap()
}

#[test]
fn movingai_in_all_its_forms() {
    let expected = in_hall(|agent| agent);
    assert_eq!(read_sample("hall.map").instance, expected);
    assert_eq!(read_edited("hall.map", "type octile\n", "").unwrap().instance, expected);
    assert_eq!(read_edited("hall.scen", "maps/hall", "my maps/the hall").unwrap().instance, expected);
    let oldest = "0 hall.map 0 0 4 0 0\n0 hall.map 4 2 0 2 0";
    assert_eq!(Scratch::new().read_as("hall.scen", oldest).unwrap().instance, expected);
}

#[test]
fn a_scenario_alone_finds_its_map_beside_it() {
    let problem = read_instance(fixture("hall.scen")).unwrap();
    assert_eq!(problem.instance, in_hall(|agent| agent));
    assert_eq!(problem.files, [fixture("hall.scen"), fixture("hall.map")]);
}

#[test]
fn continuous_cbs_counts_rows_first_and_has_its_own_radius() {
    assert_eq!(read_sample("ccbs-map.xml").instance, in_hall(|agent| agent.radius(2f64.sqrt() / 4.0)));
}

#[test]
fn aa_sipp_has_sizes_speeds_and_obstacles_and_warns_of_headings() {
    let problem = read_sample("aa-sipp.xml");
    assert_eq!(problem.instance, read_sample(JSON).instance);
    assert_warns(&problem, r#"or --plan-for-turns; ignored: "goal.heading", "rotationspeed""#);
    assert_warns(&read_edited("aa-sipp.xml", "movespeed=\"2\"", "velocity=\"2\"").unwrap(), "\"velocity\"");
}

#[test]
fn libmrp_takes_python_tuples_and_warns_of_extra_keys() {
    let name = |agent: Agent| {
        if agent.start == [0, 0].into() { agent.name("тележка 1") } else { agent.name("7") }
    };
    assert_eq!(read_sample("libmrp.yaml").instance, in_hall(name));
    assert_eq!(read_sample("libmrp.yaml").warnings, [""; 0]);
    assert_warns(&read_edited("libmrp.yaml", "name: 7", "payload: 3").unwrap(), "\"payload\"");
}

#[test]
fn roadmap_vertices_are_numbered_in_file_order() {
    let expected = read_sample("version-1.roadmap.instance.json").instance;
    assert_eq!(read_sample("libmrp-roadmap.yaml").instance, expected);
    let input = Input::new(fixture("graphml-task.xml")).map(fixture("graphml.xml")).radius(0.5);
    assert_eq!(input.read().unwrap().instance, expected);
}

#[test]
fn graphml_edges_may_be_undirected_or_mixed() {
    let edges = |from, to| {
        let instance = read_edited("graphml.xml", from, to).unwrap().instance;
        let roadmap = instance.map().as_roadmap().unwrap();
        (roadmap.is_directed(), roadmap.edges().to_vec())
    };
    assert_eq!(edges("\"directed", "\"undirected"), (false, vec![[0, 1], [1, 2]]));
    assert_eq!(edges("<edge ", "<edge directed='false' "), (true, vec![[0, 1], [1, 2], [1, 0]]));
    assert_warns(&read_edited("graphml.xml", ">1<", ">9<").unwrap(), "weights are ignored");
}

#[test]
fn options_replace_defaults_but_not_a_discs_own_values() {
    for sample in [JSON, "aa-sipp.xml"] {
        let instance = Input::new(fixture(sample)).radius(0.1).speed(3.0).read().unwrap().instance;
        let discs: Vec<_> = instance.agents().iter().map(|agent| (agent.radius, agent.speed)).collect();
        assert_eq!(discs, [(0.1, 3.0), (0.3, 2.0)]);
        assert_eq!(instance.obstacles()[0].radius, 0.25);
    }
    assert_eq!(read_edited(JSON, "\"radius\": 0.25,", "").unwrap().instance.obstacles()[0].radius, 0.4);
}

#[test]
fn parts_come_from_files_of_different_formats() {
    let input =
        Input::new(fixture("hall.scen")).map(fixture("libmrp.yaml")).obstacles(fixture("aa-sipp.xml"));
    let instance = input.agents(1).read().unwrap().instance;
    assert_eq!(instance.agents(), [Agent::new([0, 0], [4, 0])]);
    assert_eq!(instance.obstacles(), read_sample(JSON).instance.obstacles());

    let replaced = Input::new(fixture(JSON)).obstacles(fixture("aa-sipp.xml")).read().unwrap();
    assert_eq!(replaced.instance.obstacles().len(), 1);
    assert_warns(&replaced, "its moving obstacles are replaced");
}

#[test]
fn every_sample_survives_conversion_to_json() {
    for (sample, _) in SAMPLES {
        let problem = read_sample(sample);
        let again = read_text(problem.to_json()).unwrap();
        assert_eq!((&again.instance, again.frame), (&problem.instance, problem.frame), "{sample}");
    }
}

#[test]
fn an_instance_may_refer_to_a_written_map() {
    let (scratch, problem) = (Scratch::new(), read_sample(JSON));
    let map = scratch.write("a.map", grid_to_movingai(problem.instance.map().as_grid().unwrap()));
    let instance = scratch.write("a.json", problem.to_json_with_map_file("a.map"));
    assert_eq!(read_instance(instance).unwrap().instance, problem.instance);
    assert_eq!(read_map(map).unwrap().instance, problem.instance.truncated(0, 0));
}
