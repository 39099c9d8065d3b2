//! The page's buttons, keys and pointer.

use anyangle_mapf::Point;
use anyangle_mapf::render::Scene;

use super::chromium::Tab;
use super::screenshot::*;
use crate::fixtures::*;

fn paused_at(time: f64) -> Tab {
    let problem = yard();
    Tab::showing(&Scene::new(&problem).solution("", &polite(&problem)).at(time).html())
}

fn time(tab: &mut Tab) -> f64 {
    tab.text("#time").parse().unwrap()
}

fn is_playing(tab: &mut Tab) -> bool {
    tab.eval("document.querySelector('#play').ariaLabel") == "Pause"
}

#[test]
#[ignore = "needs chromium"]
fn it_plays_pauses_and_stops_at_the_end() {
    let problem = yard();
    let mut tab = Tab::showing(&Scene::new(&problem).solution("", &polite(&problem)).html());
    tab.until("it has played by itself", |tab| time(tab) == 8.0 && !is_playing(tab));
    let shot = tab.screenshot();
    assert!(shot.has_disc(shot.yard(), BLUE, [8.0, 2.0], RADIUS));

    tab.press(&["[", "[", "["]);
    tab.click("#play");
    tab.until("it plays again from the beginning", |tab| (0.2..8.0).contains(&time(tab)));
    assert!(is_playing(&mut tab));
    tab.press(&[" "]);
    let (paused, shot) = (time(&mut tab), tab.screenshot());
    assert!(!is_playing(&mut tab) && time(&mut tab) == paused);
    assert!(shot.has_disc(shot.yard(), BLUE, [paused, 2.0], RADIUS));
}

#[test]
#[ignore = "needs chromium"]
fn the_slider_and_the_keys_set_the_time_and_the_speed() {
    let mut tab = paused_at(0.0);
    let (from, to) = (tab.within("#scrubber", 0.0, 0.9), tab.within("#scrubber", 0.75, 0.9));
    tab.drag(from, to);
    assert!((time(&mut tab) - 6.0).abs() < 0.02);
    let shot = tab.screenshot();
    assert!(shot.has_disc(shot.yard(), BLUE, [6.0, 2.0], RADIUS));

    assert_eq!(tab.eval("document.querySelector('#speed').value"), "2");
    for (keys, expected) in [
        (&["End"][..], 8.0),
        (&["Home", ",", "."], 0.2),
        (&[">"], 2.2),
        (&["]", "."], 2.7),
        (&["[", "[", "<"], 1.7),
    ] {
        tab.press(keys);
        assert_eq!(time(&mut tab), expected, "{keys:?}");
    }
}

#[test]
#[ignore = "needs chromium"]
fn it_zooms_and_pans_and_the_discs_keep_their_true_size() {
    let mut tab = paused_at(5.0);
    let whole = tab.screenshot().yard();
    let expect = |tab: &mut Tab, zoom: f64, shift: [f64; 2]| {
        let shot = tab.screenshot();
        let view = shot.yard();
        assert!((view.scale / whole.scale - zoom).abs() < 0.01, "{view:?}");
        assert!(view.centre.distance(whole.centre + shift.into()) < 2.0, "{view:?}");
        assert!(shot.has_disc(view, BLUE, [5.0, 2.0], RADIUS));
    };
    tab.click("#zoom-out");
    expect(&mut tab, 1.0 / 1.5, [0.0, 0.0]);
    tab.drag(whole.centre, whole.centre + Point::new(-40.0, 25.0));
    expect(&mut tab, 1.0 / 1.5, [-40.0, 25.0]);
    tab.press(&["ArrowLeft", "ArrowDown"]);
    expect(&mut tab, 1.0 / 1.5, [20.0, -35.0]);
    tab.press(&["0", "-", "+"]);
    expect(&mut tab, 1.0, [0.0, 0.0]);

    // The point under the wheel stays where it is.
    tab.wheel(whole.centre + Point::new(-200.0, 0.0), 500.0 * 2_f64.ln());
    expect(&mut tab, 0.5, [-100.0, 0.0]);
    tab.press(&["j", "f"]);
    expect(&mut tab, 0.5, [-0.5 * whole.scale, 0.0]);
    tab.press(&["Escape"]);
    tab.click("#fit");
    expect(&mut tab, 1.0, [0.0, 0.0]);
}

#[test]
#[ignore = "needs chromium"]
fn picking_an_agent_highlights_its_path_and_gives_its_figures() {
    let mut tab = paused_at(0.5);
    let shot = tab.screenshot();
    let view = shot.yard();
    let ahead = view.pixel([2.0, 3.0]);
    assert_ne!(shot.colour(ahead), ORANGE);
    tab.click_at(view.pixel([2.1, 0.5]));
    assert_eq!(tab.screenshot().colour(ahead), ORANGE);
    assert_eq!(tab.text("#name"), "lift");
    assert!(tab.text("#agent").contains("Cost 6.50 Delay 2.50 Waits 2.50 (1×) Distance 4.00"));

    assert_eq!(tab.text("#waits"), "waits 1.00–3.50");
    tab.click("#waits button");
    assert_eq!((time(&mut tab), tab.text("#now")), (1.0, "waits at (2, 1)".into()));

    tab.press(&["j"]);
    assert_eq!(tab.text("#name"), "cart");
    tab.click_at(view.pixel([7.0, 0.0]));
    assert!(!tab.text("#agent").contains("Cost"));
    tab.press(&["/", "L", "i", "Enter"]);
    assert_eq!(tab.text("#name"), "lift");
}

#[test]
#[ignore = "needs chromium"]
fn the_timeline_shows_who_drives_and_who_waits() {
    let mut tab = paused_at(0.0);
    let at = |tab: &mut Tab, time: f64, row: f64| {
        Point::new(
            tab.within("#scrubber", time / 8.0, 0.0).x,
            tab.within("#timeline", 0.0, (row + 0.5) / 2.0).y,
        )
    };
    let shot = tab.screenshot();
    let drives = [0.9, 1.1, 3.4, 3.6, 6.4, 6.6].map(|time| shot.colour(at(&mut tab, time, 1.0)) == ORANGE);
    assert_eq!(drives, [true, false, false, true, true, false]);
    assert_eq!(shot.colour(at(&mut tab, 2.0, 0.0)), BLUE);

    tab.eval("order.value = 'waited'; order.dispatchEvent(new Event('change'))");
    let top = at(&mut tab, 2.0, 0.0);
    tab.click_at(top);
    assert_eq!(tab.text("#name"), "lift");
    assert!((time(&mut tab) - 2.0).abs() < 0.02);
}

#[test]
#[ignore = "needs chromium"]
fn layers_themes_and_the_help_can_be_switched() {
    let mut tab = paused_at(5.0);
    let usual = tab.screenshot();
    for key in ["p", "t", "g", "l", "d"] {
        let stage = |shot: &Screenshot| shot.pixels(FLOOR).count() + 2 * shot.pixels(BLUE).count();
        tab.press(&[key]);
        assert_ne!(stage(&tab.screenshot()), stage(&usual), "{key}");
        tab.press(&[key]);
        assert_eq!(stage(&tab.screenshot()), stage(&usual), "{key}");
    }
    let cell = usual.yard().pixel([7.0, 0.0]);
    tab.prefer("dark");
    assert_eq!(tab.screenshot().colour(cell), DARK_FLOOR);
    tab.click("#theme");
    assert_eq!(tab.screenshot().colour(cell), FLOOR);
    tab.press(&["?"]);
    assert_eq!(tab.eval("document.querySelector('dialog').open"), true);
}
