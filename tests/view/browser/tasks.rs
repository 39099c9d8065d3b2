//! How pages and animations show headings, stops, margins, release times, absence and names of places.

use std::time::Duration;

use anyangle_mapf::render::Scene;
use anyangle_mapf::{Path, Point};

use super::chromium::Tab;
use super::screenshot::*;
use crate::fixtures::*;

/// The colour of what is written on a blue disc.
const INK: u32 = 0xffffff;

fn errand_page() -> Tab {
    let problem = depot();
    Tab::showing(&Scene::new(&problem).solution("", &plan(&problem, &[ERRAND, VISIT])).at(0.0).html())
}

fn seek(tab: &mut Tab, time: f64) {
    tab.eval(&format!("slider.value = {time}; slider.dispatchEvent(new Event('input'))"));
    tab.press(&[]);
}

/// Which of eight directions have a disc's arrowhead, in degrees clockwise from the right.
fn arrowheads(shot: &Screenshot, centre: Point, radius: f64) -> Vec<u16> {
    let has_ink = |degrees: &u16| {
        let (sin, cos) = f64::from(*degrees).to_radians().sin_cos();
        shot.colour(centre + Point::new(cos, sin) * (0.7 * radius)) == INK
    };
    (0..360).step_by(45).filter(has_ink).collect()
}

/// Checks the depot at several times, to each of which `go_to` brings the tab.
fn assert_errand(tab: &mut Tab, go_to: impl Fn(&mut Tab, f64)) {
    for (time, cart, angle, lift, obstacle, is_served) in [
        (2.0, [1.0, 2.0], 0, None, None, false),
        (7.0, [3.0, 2.0], 315, Some([1.0, 2.0]), Some([6.0, 4.0]), true),
        (12.0, [3.0, 0.0], 225, None, None, true),
    ] {
        go_to(tab, time);
        let shot = tab.screenshot();
        let view = shot.yard();
        assert!(shot.has_disc(view, BLUE, cart, 0.3), "at time {time}");
        assert_eq!(arrowheads(&shot, view.pixel(cart), 0.3 * view.scale), [angle], "at time {time}");
        for cell in [[1.0, 4.0], [1.0, 2.0], [1.0, 0.0]] {
            assert_eq!(shot.has_disc(view, ORANGE, cell, 0.3), lift == Some(cell), "at time {time}");
        }
        for cell in [[8.0, 4.0], [6.0, 4.0], [5.0, 4.0]] {
            assert_eq!(shot.has_disc(view, OBSTACLE, cell, 0.35), obstacle == Some(cell), "at time {time}");
        }
        let badge = view.pixel([3.0, 2.0]) + Point::new(1.0, -1.0) * ((0.3 * view.scale + 10.5) * 0.707);
        let filled = shot.pixels(BLUE).filter(|pixel| pixel.distance(badge) < 6.0).count();
        assert_eq!(filled > 20, is_served, "{filled} pixels at time {time}");
    }
}

#[test]
#[ignore = "needs chromium"]
fn headings_stops_and_absence_follow_the_plan_in_a_page_and_an_animation() {
    let mut tab = errand_page();
    assert_errand(&mut tab, seek);

    let problem = depot();
    let solution = plan(&problem, &[ERRAND, VISIT]);
    tab.open(
        "animated.svg",
        &Scene::new(&problem).solution("", &solution).duration(Duration::from_secs(13)).svg(),
    );
    assert_errand(&mut tab, |tab, time| {
        let svg = "document.documentElement";
        tab.eval(&format!("{svg}.pauseAnimations(); {svg}.setCurrentTime({time} + 0.6)"));
    });
}

#[test]
#[ignore = "needs chromium"]
fn the_card_tells_waiting_from_turning_serving_and_awaiting_the_release() {
    let mut tab = errand_page();
    tab.press(&["j"]);
    let card = tab.text("#agent");
    for text in [
        "Cost 13.00 Delay 1.00 Waits 1.00 (1×) Turning 4.00 Serving 2.00",
        "Goal (3, 0), 3.14 rad Release 1.00",
    ] {
        assert!(card.contains(text), "{card}");
    }
    for (time, now, heading, stops) in [
        (0.5, "awaits its release", "0.00 rad", "0 (3, 2) for 2 due 4.00 1 (3, 0) due 11.00"),
        (5.0, "serves stop 0", "0.00 rad", "0 (3, 2) for 2 serving 1 (3, 0) due 11.00"),
        (7.0, "turns at (3, 2)", "-0.79 rad", "0 (3, 2) for 2 served 1 (3, 0) due 11.00"),
        (8.5, "waits at (3, 2)", "-1.57 rad", "0 (3, 2) for 2 served 1 (3, 0) due 11.00"),
        (13.0, "rests at (3, 0)", "3.14 rad", "0 (3, 2) for 2 served 1 (3, 0) served"),
    ] {
        seek(&mut tab, time);
        assert_eq!(["#now", "#heading", "#stops"].map(|part| tab.text(part)), [now, heading, stops]);
    }
    tab.click("#stops b");
    assert_eq!(tab.text("#time"), "4.00");

    tab.press(&["j"]);
    assert!(tab.text("#agent").contains("Cost 9.00 Delay 1.00 Waits 1.00 (1×) Entry time 5.00"));
    for (time, now, clearance) in [
        (3.0, "awaits its release", "–"),
        (4.5, "waits to enter", "–"),
        (7.0, "drives at (1, 2)", "1.40 to cart"),
        (9.0, "has left", "–"),
    ] {
        seek(&mut tab, time);
        assert_eq!(["#now", "#clearance"].map(|part| tab.text(part)), [now, clearance]);
    }
}

#[test]
#[ignore = "needs chromium"]
fn margins_and_stops_can_be_hidden_and_a_stop_picks_its_agent() {
    let mut tab = errand_page();
    seek(&mut tab, 2.0);
    let view = tab.screenshot().yard();
    let band = |tab: &mut Tab| {
        let shot = tab.screenshot();
        [0.43, 0.48].map(|offset| shot.colour(view.pixel([1.0 + offset * 0.6, 2.0 + offset * 0.8])) != FLOOR)
    };
    assert_eq!(band(&mut tab), [true, false]);
    tab.press(&["m", "s"]);
    assert_eq!(band(&mut tab), [false, false]);
    tab.click_at(view.pixel([3.3, 1.7]));
    assert!(!tab.text("#agent").contains("cart"));
    tab.press(&["s"]);
    tab.click_at(view.pixel([3.3, 1.7]));
    assert_eq!(tab.text("#name"), "cart");
}

#[test]
#[ignore = "needs chromium"]
fn each_broken_rule_of_a_task_has_its_own_words_and_a_run_has_none() {
    let problem = depot();
    let hasty = [[0.0, 2.0, 0.0], [3.0, 2.0, 3.0], [3.0, 0.0, 5.0], [3.0, 0.0, 7.0]];
    // `lift` passes the goal of `cart` at a distance of 0.707, which is inside the margin.
    let near = [[1.0, 4.0, 7.0], [1.0, 3.0, 8.0], [4.0, 0.0, 8.0 + 18_f64.sqrt()], [4.0, 0.0, 13.0]];
    let solution = plan(&problem, &[&hasty, &near]);
    let mut tab = Tab::showing(&Scene::new(&problem).solution("", &solution).html());
    let faults = tab.text("#faults");
    for words in ["does not await its release", "has no time to turn", "misses a stop", "comes too near lift"]
    {
        assert!(faults.contains(&format!("cart {words}")), "{faults}");
    }
    tab.press(&["j"]);
    assert_eq!(tab.text("#stops").matches("never served").count(), 2);

    let run = [Path::new(hasty), Path::new(near)];
    tab.open("run.html", &Scene::new(&problem).recording("", &run).caption(HOSTILE).html());
    let panel = tab.text("#plans");
    assert!(
        panel.contains("Status recorded") && panel.contains(HOSTILE) && !panel.contains("Faults"),
        "{panel}"
    );
}

#[test]
#[ignore = "needs chromium"]
fn headings_read_in_the_frame_of_a_turned_map() {
    let (problem, solution) = turned_hall();
    let mut tab = Tab::showing(&Scene::new(&problem).solution("", &solution).at(0.0).html());
    tab.press(&["j"]);
    for (time, cell, angle, heading) in [(0.0, [0.0, 0.0], 270, "3.14 rad"), (2.0, [2.0, 0.0], 0, "1.57 rad")]
    {
        seek(&mut tab, time);
        let shot = tab.screenshot();
        let view = shot.grid(8.0, 4.0);
        assert_eq!(arrowheads(&shot, view.pixel(cell), 0.4 * view.scale), [angle]);
        assert_eq!(tab.text("#heading"), heading);
    }
}

#[test]
#[ignore = "needs chromium"]
fn a_route_graph_reads_in_metres_with_y_upwards_and_by_its_names() {
    let (problem, solution) = route_graph(HOSTILE);
    let mut tab = Tab::showing(&Scene::new(&problem).solution("", &solution).at(9.0).html());
    let shot = tab.screenshot();
    // The floor reaches 0.7 beyond the vertices, and the disc belongs at the upper right one.
    let (middle, size) = shot.extent(FLOOR);
    let scale = size.x / 5.4;
    assert_eq!(arrowheads(&shot, middle + Point::new(2.0, -1.5) * scale, 0.4 * scale), [270]);
    // The floor's centre is (2, 1.5), and the pointer is 0.35 above it.
    tab.point_at(middle - Point::new(0.0, 0.35 * scale));
    let readout = tab.text("#pointer");
    assert!(readout.starts_with("(2, 1.8") && readout.ends_with(") m"), "{readout}");
    tab.point_at(middle + Point::new(-2.0, 1.5) * scale);
    assert_eq!(tab.text("#pointer"), "dock (0, 0) m");

    tab.press(&["j"]);
    let card = tab.text("#agent");
    for text in ["rests at shelf", "Heading 1.57 rad", "Distance 7.00 m", "Start dock Goal shelf", HOSTILE] {
        assert!(card.contains(text), "{card}");
    }
    assert_eq!(tab.eval("document.querySelectorAll('script, img').length"), 2);
}
