//! What can be checked without a browser, by reading the SVG and the page's text.

use std::time::Duration;

use anyangle_mapf::render::{Scene, Theme};
use anyangle_mapf::{Grid, Instance, Path, Point};
use rand::{RngExt, SeedableRng};
use roxmltree::{Document, Node};

use crate::fixtures::*;
use crate::reading::*;

#[test]
fn a_still_picture_has_the_discs_where_the_plan_says_at_their_true_size() {
    let problem = yard();
    let solution = polite(&problem);
    for (time, cart, lift) in [(0.0, 0.0, 0.0), (2.25, 2.25, 1.0), (5.0, 5.0, 2.5), (99.0, 8.0, 4.0)] {
        let svg = Scene::new(&problem).solution("", &solution).at(time).svg();
        let picture = Document::parse(&svg).unwrap();
        assert!(!svg.contains("<animate") && !svg.contains("<style"));
        for (name, expected, radius) in [("cart", [cart, 2.0], RADIUS), ("lift", [2.0, lift], 0.3)] {
            let disc = titled(&picture, name)[0];
            assert!(place(&picture, disc).distance(expected.into()) < 1e-3, "{name} at time {time}");
            let scale = attribute(walls(&picture), "transform")[2];
            assert!((attribute(child(disc, "circle"), "r")[0] / scale - radius).abs() < 1e-3);
        }
    }
}

#[test]
fn an_animation_passes_each_waypoint_at_its_time() {
    let problem = yard();
    let solution = polite(&problem);
    let svg = Scene::new(&problem).solution("", &solution).duration(Duration::from_secs(16)).svg();
    let picture = Document::parse(&svg).unwrap();
    let motion = child(titled(&picture, "lift")[0], "animateTransform");
    let (shares, cycle) = (attribute(motion, "keyTimes"), attribute(motion, "dur")[0]);
    assert!(shares.is_sorted() && shares[0] == 0.0 && shares[shares.len() - 1] == 1.0);
    let values = attribute(motion, "values");
    let keys = shares.iter().zip(values.chunks(2)).skip(1).map(|(share, pixel)| {
        let seconds = (share - shares[1]) * cycle;
        [to_cell(&picture, pixel).y, seconds / 2.0].map(|value| (value * 100.0).round() / 100.0)
    });
    assert_eq!(
        keys.take(5).collect::<Vec<_>>(),
        [[0.0, 0.0], [1.0, 1.0], [1.0, 3.5], [4.0, 6.5], [4.0, 8.0]]
    );
}

#[test]
fn the_walls_cover_each_blocked_cell_once_and_no_other() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for density in [0.0, 0.2, 0.8, 1.0] {
        let grid = Grid::from_fn(23, 17, |_, _| random.random_bool(density)).unwrap();
        let svg = Scene::new(&Instance::new(grid.clone(), vec![], vec![]).unwrap().into()).svg();
        let mut covered = [[0; 23]; 17];
        for rectangle in attribute(walls(&Document::parse(&svg).unwrap()), "d").chunks(5) {
            let [x, y, width, height] = [0, 1, 2, 3].map(|k| rectangle[k] as usize);
            covered[y..y + height].iter_mut().flat_map(|row| &mut row[x..x + width]).for_each(|n| *n += 1);
        }
        for (x, y) in (0..17).flat_map(|y| (0..23).map(move |x| (x, y))) {
            assert_eq!(covered[y][x], i32::from(grid.is_blocked(x as i64, y as i64)), "[{x}, {y}]");
        }
    }
}

#[test]
fn an_overlay_adds_its_discs_its_faults_and_a_key() {
    let problem = yard();
    let (first, second) = (polite(&problem), reckless(&problem));
    let svg = Scene::new(&problem).solution("polite", &first).overlay("reckless", &second).at(3.0).svg();
    let picture = Document::parse(&svg).unwrap();
    let rows: Vec<_> = titled(&picture, "lift").into_iter().map(|group| place(&picture, group).y).collect();
    assert_eq!(rows, [3.0, 1.0, 2.0], "the hollow disc, the solid one, and the collision");
    assert!(svg.contains("polite: sum of costs 14.50") && svg.contains("reckless: invalid, 1 fault"));
}

#[test]
fn a_recorded_run_has_no_faults_but_collisions_of_the_discs_themselves() {
    let yard = yard();
    let agents = yard.instance.agents().iter().map(|agent| agent.clone().margin(0.1).release(1.0));
    let agents = agents.map(|agent| agent.turn_speed(0.1).start_heading(3.0)).collect();
    let problem = Instance::new(yard.instance.map().clone(), agents, vec![]).unwrap().into();
    // The discs touch when `lift` stalls at 1.3, and their margins do at 1.1.
    for (stall, outcome) in [(1.25, "run: sum of costs 13.00"), (1.35, "run: 1 collision")] {
        let lift = [[2.0, 0.0, 0.0], [2.0, stall, 0.5], [2.0, stall, 4.0], [2.0, 4.0, 5.0]];
        let (paths, plan) = ([Path::new(CART.iter().copied()), Path::new(lift)], polite(&problem));
        let scene = Scene::new(&problem).recording("run", &paths).overlay("plan", &plan);
        let svg = scene.caption("Seed <7>\nLate").at(2.0).svg();
        assert!(svg.contains(outcome) && svg.contains("plan: invalid"), "{svg}");
        let picture = Document::parse(&svg).unwrap();
        let texts: Vec<_> =
            picture.descendants().filter(Node::is_text).filter_map(|node| node.text()).collect();
        assert!(texts.contains(&"Seed <7>") && texts.contains(&"Late"));
    }
}

#[test]
fn without_a_plan_the_agents_stand_at_their_starts() {
    let problem = yard();
    let refusal = without_plan(&problem, "no way");
    for scene in [Scene::new(&problem), Scene::new(&problem).solution("", &refusal)] {
        let svg = scene.at(3.0).svg();
        let picture = Document::parse(&svg).unwrap();
        let places: Vec<_> = titled(&picture, "cart").into_iter().map(|disc| place(&picture, disc)).collect();
        assert_eq!(places, [Point::new(0.0, 2.0)]);
    }
}

#[test]
fn a_plan_in_metres_is_drawn_on_its_cells() {
    let (problem, solution) = hall();
    let svg = Scene::new(&problem).solution("", &solution).at(2.0).svg();
    let picture = Document::parse(&svg).unwrap();
    assert_eq!(place(&picture, titled(&picture, "agent 0")[0]), Point::new(4.0, 0.0));
}

#[test]
fn any_broken_plan_gives_a_well_formed_picture() {
    let problem = yard();
    for solution in broken(&problem) {
        let scene = Scene::new(&problem).solution("plan", &solution);
        for svg in [scene.svg(), scene.clone().at(f64::NAN).svg(), scene.at(f64::INFINITY).svg()] {
            assert!(svg.contains("plan: invalid"));
            for value in Document::parse(&svg).unwrap().descendants().flat_map(|node| node.attributes()) {
                assert!(!value.value().replace("indefinite", "").contains("inf"), "{value:?}");
                assert!(!value.value().contains("NaN"), "{value:?}");
                assert!(value.name() != "keyTimes" || numbers(value.value()).is_sorted(), "{value:?}");
            }
        }
    }
}

#[test]
fn names_stay_text() {
    let problem = yard_with(&format!("{HOSTILE}\u{1}"));
    let solution = reckless(&problem);
    let scene = Scene::new(&problem).title(HOSTILE).solution(HOSTILE, &solution);
    let svg = scene.svg();
    let picture = Document::parse(&svg).unwrap();
    assert!(!picture.descendants().any(|node| node.has_tag_name("script") || node.has_tag_name("img")));
    assert_eq!(child(picture.root_element(), "title").text(), Some(HOSTILE));
    assert!(!titled(&picture, &format!("{HOSTILE}\u{fffd}")).is_empty());

    let page = scene.html();
    assert_eq!(["<script", "</script", "<!--", "<img"].map(|tag| page.matches(tag).count()), [2, 2, 0, 0]);
    let iframe = scene.iframe(500);
    let element = Document::parse(&iframe).unwrap();
    assert_eq!(element.descendants().filter(Node::is_element).count(), 1);
    assert_eq!(element.root_element().attribute("title"), Some(HOSTILE));
}

#[test]
fn only_the_automatic_theme_follows_the_reader() {
    let problem = yard();
    let [auto, light, dark] =
        [Theme::Auto, Theme::Light, Theme::Dark].map(|theme| Scene::new(&problem).theme(theme).svg());
    assert_eq!([&auto, &light, &dark].map(|svg| svg.contains("prefers-color-scheme")), [true, false, false]);
    assert_eq!([&light, &dark].map(|svg| svg.contains("#fefefe")), [true, false]);
    assert_eq!(Scene::new(&problem).svg(), auto);
}
