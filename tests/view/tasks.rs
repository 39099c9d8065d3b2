//! How pictures show headings, stops, margins, release times, absence and names of places.

use anyangle_mapf::formats::{Problem, SolutionFile};
use anyangle_mapf::render::Scene;
use anyangle_mapf::{Agent, Instance, Path, Point};
use roxmltree::{Document, Node};

use crate::fixtures::*;
use crate::reading::*;

fn still(problem: &Problem, solution: &SolutionFile, time: f64) -> String {
    Scene::new(problem).solution("plan", solution).at(time).svg()
}

fn errand_at(time: f64) -> String {
    still(&depot(), &plan(&depot(), &[ERRAND, VISIT]), time)
}

/// The group that moves with the agent of this name, if the agent is on the picture.
fn disc<'a>(picture: &'a Document, name: &str) -> Option<Node<'a, 'a>> {
    titled(picture, name).into_iter().find(|&group| child(group, "title").text() == Some(name))
}

/// The angle of an agent's arrowhead in degrees, clockwise from the right.
fn facing(svg: &str, name: &str) -> f64 {
    let picture = Document::parse(svg).unwrap();
    attribute(child(disc(&picture, name).unwrap(), "g"), "transform")[0].rem_euclid(360.0)
}

/// Whether each of the first `count` stops is shown as served, by a second, solid hexagon.
fn served(svg: &str, count: usize) -> Vec<bool> {
    let picture = Document::parse(svg).unwrap();
    let hexagons =
        |n| titled(&picture, &format!("stop {n} of"))[0].children().filter(|node| node.has_tag_name("path"));
    (0..count).map(|n| hexagons(n).count() == 2).collect()
}

fn labels(svg: &str) -> Vec<String> {
    let picture = Document::parse(svg).unwrap();
    let texts = picture.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().to_owned()).collect()
}

#[test]
fn an_agent_serves_and_then_turns_by_the_smaller_angle() {
    assert!(!errand_at(0.0).contains("invalid"));
    for (time, angle) in [(0.0, 0.0), (6.0, 0.0), (7.0, 315.0), (8.5, 270.0), (12.0, 225.0), (99.0, 180.0)] {
        assert_eq!(facing(&errand_at(time), "cart"), angle, "at time {time}");
    }
    for (time, stops) in [(5.9, [false, false]), (6.0, [true, false]), (11.0, [true, true])] {
        assert_eq!(served(&errand_at(time), 2), stops, "at time {time}");
    }
}

#[test]
fn a_margin_has_its_true_size() {
    let svg = errand_at(2.0);
    let picture = Document::parse(&svg).unwrap();
    let scale = attribute(walls(&picture), "transform")[2];
    let circles = disc(&picture, "cart").unwrap().children().filter(|node| node.has_tag_name("circle"));
    let radii: Vec<_> = circles.map(|circle| (attribute(circle, "r")[0] / scale * 100.0).round()).collect();
    assert_eq!(radii, [30.0, 45.0]);
}

#[test]
fn discs_are_drawn_only_while_they_are_on_the_map() {
    for (time, lift, obstacle) in
        [(2.9, false, false), (3.0, false, true), (5.0, true, true), (9.0, false, false)]
    {
        let svg = errand_at(time);
        assert_eq!(disc(&Document::parse(&svg).unwrap(), "lift").is_some(), lift, "at time {time}");
        assert_eq!(svg.contains(r##"fill="#454e5e""##), obstacle, "at time {time}");
    }
}

#[test]
fn a_shared_start_gives_the_time_of_its_next_release() {
    let agents =
        [7.0, 2.5, 7.0].map(|time| Agent::new([0, 0], [8, 0]).release(time).enters(true).leaves(true));
    let problem = Instance::new(yard().instance.map().clone(), agents.to_vec(), vec![]).unwrap().into();
    for (time, expected) in [(0.0, &["from 2.5"][..]), (2.5, &["from 7"]), (7.0, &[])] {
        let mut labels = labels(&Scene::new(&problem).at(time).svg());
        labels.retain(|label| label.starts_with("from"));
        assert_eq!(labels, expected);
    }
}

#[test]
fn a_stop_that_is_cut_short_stays_unserved_in_a_plan_but_not_in_a_run() {
    let hasty = [[0.0, 2.0, 0.0], [3.0, 2.0, 3.0], [3.0, 0.0, 5.0]];
    let problem = depot();
    assert_eq!(served(&still(&problem, &plan(&problem, &[&hasty, VISIT]), 9.0), 2), [false, false]);
    let run = [Path::new(hasty), Path::new(VISIT.iter().copied())];
    assert_eq!(served(&Scene::new(&problem).recording("run", &run).at(4.0).svg(), 2), [true, false]);
}

#[test]
fn any_broken_plan_with_tasks_gives_a_well_formed_animation() {
    let problem = depot();
    for solution in broken(&problem) {
        let paths = solution.paths_on(&problem);
        let svg = Scene::new(&problem).recording("run", &paths).overlay("plan", &solution).svg();
        assert!(svg.contains("plan: invalid") && !svg.contains("NaN"));
        let picture = Document::parse(&svg).unwrap();
        for animation in picture.descendants().filter(|node| node.has_attribute("keyTimes")) {
            let shares = attribute(animation, "keyTimes");
            assert!(shares.is_sorted(), "{animation:?}");
            assert_eq!(animation.attribute("values").unwrap().split(';').count(), shares.len());
        }
    }
}

#[test]
fn a_heading_on_a_turned_map_is_drawn_as_the_image_lies() {
    let (problem, solution) = turned_hall();
    assert!(!still(&problem, &solution, 0.0).contains("invalid"));
    let angles = [0.0, 0.5, 2.0].map(|time| facing(&still(&problem, &solution, time), "agent 0"));
    assert_eq!(angles, [270.0, 315.0, 0.0]);
}

#[test]
fn a_route_graph_has_y_upwards_and_its_names_as_text() {
    let (problem, solution) = route_graph("<b>&corner");
    let pixel = |time| {
        let svg = still(&problem, &solution, time);
        let picture = Document::parse(&svg).unwrap();
        let [x, y] = attribute(disc(&picture, "agent 0").unwrap(), "transform")[..] else { panic!() };
        Point::new(x, y)
    };
    let (east, north) = (pixel(4.0) - pixel(0.0), pixel(9.0) - pixel(6.0));
    assert!(east.x > 0.0 && north.distance(Point::new(0.0, -0.75 * east.x)) < 0.1, "{east} {north}");
    let svg = still(&problem, &solution, 7.0);
    assert_eq!(facing(&svg, "agent 0"), 270.0);
    for name in ["dock", "<b>&corner", "shelf"] {
        assert!(labels(&svg).iter().any(|label| label == name), "{name}");
    }
}

#[test]
fn goals_to_choose_from_are_dashed_and_a_plan_shows_the_one_that_is_taken() {
    let problem = Problem::from_json(
        r#"{"map": {"rows": ["....."]}, "agents": [{"start": [0, 0], "goals": [[1, 0], [2, 0]]}, {"start": [4, 0]}]}"#,
    )
    .unwrap();
    let solution = plan(&problem, &[&[[0.0, 0.0, 0.0], [1.0, 0.0, 1.0]], &[[4.0, 0.0, 0.0]]]);
    let squares = |svg: String| {
        [r#"stroke-dasharray="2 3""#, r#"fill-opacity="0.12""#].map(|mark| svg.matches(mark).count())
    };
    assert_eq!(squares(Scene::new(&problem).at(0.0).svg()), [2, 0]);
    assert_eq!(squares(still(&problem, &solution, 0.0)), [2, 1]);
}
