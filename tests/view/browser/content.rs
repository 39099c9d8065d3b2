//! What pages and pictures show.

use std::time::Duration;

use anyangle_mapf::Point;
use anyangle_mapf::render::Scene;

use super::chromium::Tab;
use super::screenshot::*;
use crate::fixtures::*;

/// Checks the three discs of the polite plan at time 5.
fn assert_time_five(shot: &Screenshot) {
    let view = shot.yard();
    assert!(shot.has_disc(view, BLUE, [5.0, 2.0], RADIUS));
    assert!(shot.has_disc(view, ORANGE, [2.0, 2.5], 0.3));
    assert!(shot.has_disc(view, OBSTACLE, [6.0, 4.0], 0.35));
    assert!(!shot.has_disc(view, BLUE, [5.1, 2.0], RADIUS) && !shot.has_disc(view, BLUE, [5.0, 2.0], 0.5));
    assert_eq!(
        [[5.0, 1.0], [5.0, 3.0], [6.0, 3.0]].map(|cell| shot.colour(view.pixel(cell))),
        [WALL, WALL, FLOOR]
    );
}

#[test]
#[ignore = "needs chromium"]
fn the_discs_are_where_the_plan_says_in_a_page_a_notebook_and_both_pictures() {
    let problem = yard();
    let solution = polite(&problem);
    let scene = Scene::new(&problem).solution("", &solution).duration(Duration::from_secs(8));
    let mut tab = Tab::showing(&scene.clone().at(5.0).html());
    assert_time_five(&tab.screenshot());

    tab.open("still.svg", &scene.clone().at(5.0).svg());
    assert_time_five(&tab.screenshot());

    tab.open("animated.svg", &scene.svg());
    tab.eval("document.documentElement.pauseAnimations(); document.documentElement.setCurrentTime(5.6)");
    assert_time_five(&tab.screenshot());

    tab.open("notebook.html", &format!("<!doctype html>{}", scene.at(5.0).iframe(700)));
    tab.until("the frame is drawn", |tab| tab.screenshot().pixels(OBSTACLE).count() > 1000);
    assert_time_five(&tab.screenshot());
}

#[test]
#[ignore = "needs chromium"]
fn the_animation_plays_in_an_image_and_follows_the_colour_scheme() {
    let problem = yard();
    let mut tab = Tab::new();
    tab.save("plan.svg", &Scene::new(&problem).solution("", &polite(&problem)).svg());
    tab.open(
        "readme.html",
        r#"<!doctype html><meta name="color-scheme" content="light dark"><img src="plan.svg">"#,
    );
    let view = tab.screenshot().yard();
    for cell in [[8.0, 2.0], [0.0, 2.0]] {
        tab.until("the cart has driven on", |tab| tab.screenshot().has_disc(view, BLUE, cell, RADIUS));
    }
    tab.prefer("dark");
    assert_eq!(tab.screenshot().colour(view.pixel([7.0, 0.0])), DARK_FLOOR);
}

#[test]
#[ignore = "needs chromium"]
fn a_collision_is_marked_and_one_click_away() {
    let problem = yard();
    let mut tab = Tab::showing(&Scene::new(&problem).solution("", &reckless(&problem)).html());
    assert!(tab.text("#plans").contains("Status invalid"));
    assert_eq!(tab.text("#faults"), "2.00 cart hits lift");
    let shot = tab.screenshot();
    let place = shot.yard().pixel([2.0, 2.0]);
    assert_eq!(shot.colour(place + Point::new(0.0, 4.5)), FAULT);
    let ways: [&dyn Fn(&mut Tab); 3] =
        [&|tab| tab.click("#faults button"), &|tab| tab.click_at(place), &|tab| tab.press(&["n"])];
    for go in ways {
        tab.press(&["Escape", "Home"]);
        go(&mut tab);
        assert_eq!((tab.text("#time"), tab.text("#name")), ("2.00".into(), "cart".into()));
        assert!(tab.text("#faults").contains("0.700000 deep"));
    }
}

#[test]
#[ignore = "needs chromium"]
fn an_overlay_is_drawn_hollow_compared_and_can_be_hidden() {
    let problem = yard();
    let (first, second) = (polite(&problem), reckless(&problem));
    let mut tab =
        Tab::showing(&Scene::new(&problem).solution("ito", &first).overlay("aa", &second).at(3.0).html());
    assert!(tab.text("#plans").contains("ito aa Status feasible invalid Sum of costs 14.50 12.00"));
    let shot = tab.screenshot();
    let view = shot.yard();
    let rim = |shot: &Screenshot| {
        let distances = shot.pixels(ORANGE).map(|pixel| pixel.distance(view.pixel([2.0, 3.0])) / view.scale);
        distances.filter(|distance| (0.25..0.31).contains(distance)).count()
    };
    assert!(shot.has_disc(view, ORANGE, [2.0, 1.0], 0.3) && !shot.has_disc(view, ORANGE, [2.0, 3.0], 0.3));
    assert!(rim(&shot) > 50);
    tab.press(&["o"]);
    assert_eq!(rim(&tab.screenshot()), 0);
    tab.press(&["k"]);
    assert!(tab.text("#agent").contains("Cost 6.50 4.00 Delay 2.50 0.00"));
}

#[test]
#[ignore = "needs chromium"]
fn a_false_claim_of_the_file_is_named() {
    let problem = yard();
    let mut file = polite(&problem);
    file.solution.lower_bound = Some(20.0);
    let panel = Tab::showing(&Scene::new(&problem).solution("", &file).html()).text("#plans");
    assert!(panel.contains("invalid") && panel.contains("the lower bound 20 is above"), "{panel}");
}

#[test]
#[ignore = "needs chromium"]
fn without_a_plan_the_instance_is_shown() {
    let problem = yard();
    let refusal = without_plan(&problem, "the goal is walled in");
    let mut tab = Tab::new();
    for (scene, text) in [
        (Scene::new(&problem), "instance alone"),
        (Scene::new(&problem).solution("", &refusal), "Status infeasible the goal is walled in"),
    ] {
        tab.open("page.html", &scene.at(5.0).html());
        assert!(tab.text("#plans").contains(text));
        let shot = tab.screenshot();
        assert!(shot.has_disc(shot.yard(), BLUE, [0.0, 2.0], RADIUS));
        assert!(shot.has_disc(shot.yard(), OBSTACLE, [6.0, 4.0], 0.35));
        tab.press(&["j"]);
        assert!(tab.text("#agent").contains("Start (0, 2) Goal (8, 2)"));
    }
}

#[test]
#[ignore = "needs chromium"]
fn on_a_roadmap_the_delay_is_measured_along_the_edges() {
    let (problem, solution) = triangle();
    let mut tab = Tab::showing(&Scene::new(&problem).solution("", &solution).at(5.5).html());
    // The disc is halfway along the edge on the right, so its centre is 5 radii from that of the map.
    let shot = tab.screenshot();
    let (middle, _) = shot.extent(FLOOR);
    let row =
        shot.pixels(BLUE).filter(|pixel| (pixel.y - middle.y).abs() <= 0.5).map(|pixel| pixel.x - middle.x);
    let (left, right) = row.fold((f64::MAX, f64::MIN), |(left, right), x| (left.min(x), right.max(x)));
    assert!((right / left - 6.0 / 4.0).abs() < 0.03, "the disc reaches from {left} to {right}");
    tab.press(&["j"]);
    assert!(tab.text("#agent").contains("Cost 7.00 Delay 0.00"));
    assert_eq!(tab.text("#now"), "drives at (4, 1.5)");
}

#[test]
#[ignore = "needs chromium"]
fn a_ros_map_reads_in_metres() {
    let (problem, solution) = hall();
    let mut tab = Tab::showing(&Scene::new(&problem).solution("", &solution).at(2.0).html());
    let shot = tab.screenshot();
    assert!(shot.has_disc(shot.grid(8.0, 4.0), BLUE, [4.0, 0.0], 0.4));
    tab.press(&["j"]);
    let card = tab.text("#agent");
    for text in ["Cost 3.00 s", "Distance 3.00 m", "drives at (12.25, 21.75) m", "0.20 m, 1.00 m/s"] {
        assert!(card.contains(text), "{card}");
    }
    assert_eq!(tab.text("#ruler"), "0.2 m");

    let short = plan(&problem, &[&[[0.0, 0.0, 0.0], [2.0, 0.0, 1.0]]]);
    tab.open("short.html", &Scene::new(&problem).solution("", &short).html());
    tab.press(&["n"]);
    assert!(tab.text("#faults").contains("(11.25, 21.75)"));
}

#[test]
#[ignore = "needs chromium"]
fn names_stay_text() {
    let problem = yard_with(HOSTILE);
    let (first, second) = (reckless(&problem), without_plan(&problem, HOSTILE));
    let scene = Scene::new(&problem).title(HOSTILE).solution(HOSTILE, &first).overlay(HOSTILE, &second);
    let mut tab = Tab::showing(&scene.html());
    tab.press(&["n"]);
    assert_eq!(tab.eval("document.title"), HOSTILE);
    for selector in ["h1", "#name", "#faults", "#plans th", "#plans .note"] {
        assert!(tab.text(selector).contains(HOSTILE), "{selector}");
    }
    assert_eq!(tab.eval("document.querySelectorAll('script, img').length"), 2);
}

#[test]
#[ignore = "needs chromium"]
fn any_broken_plan_is_shown_and_its_faults_can_be_visited() {
    let problem = yard();
    let mut tab = Tab::new();
    for solution in broken(&problem) {
        tab.open("page.html", &Scene::new(&problem).solution("", &solution).html());
        assert!(tab.text("#plans").contains("invalid"));
        for _ in 0..tab.eval("document.querySelectorAll('#faults li').length").as_u64().unwrap() {
            tab.press(&["n"]);
            assert!(!tab.text("body").contains("NaN"));
        }
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_thousand_agents_are_found_and_listed_without_an_element_each() {
    let (problem, solution) = crowd();
    let mut tab = Tab::showing(&Scene::new(&problem).solution("", &solution).at(100.0).html());
    assert!(tab.eval("document.querySelectorAll('*').length").as_u64().unwrap() < 250);
    tab.press(&["/", "9", "9", "9", "Enter"]);
    assert_eq!((tab.text("#name"), tab.text("#now")), ("agent 999".into(), "drives at (106, 249)".into()));
    let above = tab.within("#timeline", 0.05, 1.0) - Point::new(0.0, 27.0);
    tab.click_at(above);
    assert_eq!(tab.text("#name"), "agent 998");
}
