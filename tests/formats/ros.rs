//! ROS maps, and instances in metres.

use std::f64::consts::FRAC_PI_2;

use anyangle_mapf::formats::{Error, Input, Problem, read_map};
use anyangle_mapf::{Place, Point};

use crate::support::*;

const METRES: &str = "version-1.metres.instance.json";

fn rows(problem: Problem) -> Vec<String> {
    problem.instance.map().as_grid().unwrap().rows()
}

/// The fixture's map with another image, and with `from` replaced in its YAML.
fn map_of(image: impl AsRef<[u8]>, from: &str, to: &str) -> Result<Problem, Error> {
    let scratch = Scratch::new();
    scratch.write("ros.pgm", image);
    read_map(scratch.write("map", edited("ros.yaml", from, to)))
}

fn with_start(start: &str) -> Result<Problem, Error> {
    read_edited(METRES, "[10.25, -0.75]", start)
}

#[test]
fn a_ros_map_equals_its_converted_form() {
    let (ros, json) = (read_sample("ros.yaml"), read_sample(METRES));
    assert_eq!((ros.instance, ros.frame, ros.warnings), (json.instance, json.frame, vec![]));
}

#[test]
fn only_what_is_at_or_below_the_threshold_is_free() {
    let image = "P2 7 1 255 255 205 204 203 20 21 0";
    assert_eq!(rows(map_of(image, "0.196", "0.2").unwrap()), ["...@@@@"]);
    assert_eq!(rows(map_of(image, "negate: 0", "negate: true").unwrap()), ["@@@@..."]);
    assert_eq!(rows(map_of(image, "0.196", "0.2\nmode: raw").unwrap()), ["@@@@.@."]);
    assert_warns(&map_of(image, "0.196", "0.25").unwrap(), "1 pixels have the grey 205");
    assert_refused(map_of(image, "0.196", "0.7"), "free_thresh: it is above occupied_thresh");
    assert_refused(map_of(image, "0.5", "0"), "resolution: a cell must measure from");
    assert_refused(map_of(image, "ros.pgm", "gone.pgm"), "gone.pgm: cannot read");
}

#[test]
fn a_png_is_averaged_and_its_transparent_pixels_are_blocked() {
    let pixels = [[255, 255, 255, 255], [255, 255, 255, 0], [255, 0, 0, 255], [255, 255, 150, 255]];
    let mut png = std::io::Cursor::new(Vec::new());
    let image = image::RgbaImage::from_raw(4, 1, pixels.concat()).unwrap();
    image.write_to(&mut png, image::ImageFormat::Png).unwrap();
    assert_eq!(rows(map_of(png.into_inner(), "", "").unwrap()), [".@@."]);
}

#[test]
fn the_origin_is_the_lower_left_corner_and_the_map_turns_about_it() {
    let frame = |yaw: f64| map_of(text_of("ros.pgm"), "0.0]", &format!("{yaw}]")).unwrap().frame.unwrap();
    let top_right = Point::new(4.0, 0.0);
    for (yaw, metres) in [(0.0, Point::new(12.25, -0.75)), (FRAC_PI_2, Point::new(8.75, 0.25))] {
        assert_eq!(frame(yaw).to_metres(top_right), metres);
        assert_eq!(frame(yaw).to_cells(metres), top_right);
    }
}

#[test]
fn a_coarse_cell_is_blocked_if_any_part_of_it_is() {
    let coarse = |size| Input::new(fixture("ros.yaml")).cell_size(size).read_map();
    assert_eq!(rows(coarse(0.5).unwrap()), [".....", ".@@..", "....."]);
    assert_eq!(rows(coarse(0.75).unwrap()), ["@@.", "@@."]);
    assert_eq!(rows(coarse(1.0).unwrap()), ["@@"]);
    assert_eq!(coarse(1.0).unwrap().frame.unwrap().to_metres(Point::new(0.0, 0.0)), Point::new(10.5, -1.5));
    assert_refused(coarse(0.25), "finer than the map's 0.5 m");
    assert_refused(coarse(2.0), "larger than the map");
}

#[test]
fn a_cell_size_that_is_a_multiple_of_the_resolution_does_not_spread_walls() {
    let scratch = Scratch::new();
    scratch.write("ros.pgm", format!("P2 9 3 255 {}", "255 255 255 0 0 0 255 255 255 ".repeat(3)));
    for (resolution, cell_size) in [("0.05", 0.15), ("0.1", 0.3), ("0.7", 2.1)] {
        let input = Input::new(scratch.write("map", edited("ros.yaml", "0.5", resolution)));
        assert_eq!(rows(input.cell_size(cell_size).read_map().unwrap()), [".@."]);
    }
}

#[test]
fn a_start_is_moved_to_the_nearest_cell_centre_with_a_warning() {
    let problem = with_start("[10.85, -0.75]").unwrap();
    assert_eq!(problem.instance.agents()[0].start, Place::Cell([1, 0]));
    assert_warns(&problem, "is moved by 0.100 m, from (10.85, -0.75) to the cell centre (10.75, -0.75)");
}

#[test]
fn a_start_takes_a_further_centre_if_its_disc_fits_only_there() {
    let json = |start: &str| {
        let map = r#"{"frame": {"cell_size": 1, "origin": [0, 0, 0]}, "rows": ["....", "....", "...."]}"#;
        read_text(format!(
            r#"{{"map": {map}, "radius": 1.2, "agents": [{{"start": {start}, "goal": [2.5, 1.5]}}]}}"#
        ))
    };
    assert_eq!(json("[0.9, 1.5]").unwrap().instance.agents()[0].start, Place::Cell([1, 1]));
    assert_refused(
        json("[0.4, 1.5]"),
        "at (0.4, 1.5) m is too near a wall or the map's edge: a disc of radius 1.2 m",
    );
}

#[test]
fn refusals_speak_of_metres() {
    assert_refused(with_start("[10.8, -1.2]"), "at (10.8, -1.2) m is in a cell of 0.5 m that is occupied");
    assert_refused(
        with_start("[-0.75, 10.25]"),
        "reaches from (10, -2) to (12.5, -0.5) m; (10.25, -0.75) is free",
    );
    assert_refused(read_edited(METRES, "\"speed\": 0.5", "\"speed\": 1e4"), "to 5000 m/s on cells of 0.5 m");
    assert_refused(
        read_edited(METRES, "-1.75, 8", "-1.75, 0"),
        "jumps from (12.25, -1.75) m to (10.25, -1.75) m",
    );
    let twin = r#""agents": [{"name": "\"(1, 2)", "start": [10.3, -0.7], "goal": [10.25, -1.75]}, "#;
    assert_refused(
        read_edited(METRES, "\"agents\": [", twin),
        r#"agent 0 ("\"(1, 2)") and agent 1 ("cart") overlap at their starts, (10.25, -0.75) m and"#,
    );
    assert_refused(Input::new(fixture("hall.scen")).map(fixture("ros.yaml")).read(), "counts in cells");
}

#[test]
fn agents_in_metres_may_be_listed_in_yaml() {
    let scratch = Scratch::new();
    let yaml =
        "radius: 0.2\nagents:\n- {name: cart, start: [10.25, -0.75], goal: [12.25, -0.75], speed: 0.5}";
    let problem = Input::new(scratch.write("robots", yaml)).map(fixture("ros.yaml")).read().unwrap();
    assert_eq!(problem.instance.agents(), read_sample(METRES).instance.agents());
}

#[test]
fn what_real_files_lack_is_made_up_for_with_a_warning() {
    let (image, expected) = (text_of("ros.pgm"), read_map(fixture("ros.yaml")).unwrap());
    let edits = [
        ("0.0]", "-nan]", "yaw is not a number"),
        ("0.0]", ".NaN]", "yaw is not a number"),
        ("free_thresh: 0.196", "", "the usual 0.196 is taken"),
        ("ros.pgm", "/home/nobody/maps/ros.pgm", "ros.pgm\" is taken"),
        ("ros.pgm", "~/ros.pgm", "ros.pgm\" is taken"),
        ("ros.pgm", "C:\\maps\\ros.pgm", "ros.pgm\" is taken"),
    ];
    for (from, to, warning) in edits {
        let map = map_of(&image, from, to).unwrap();
        assert_eq!((&map.instance, map.frame), (&expected.instance, expected.frame), "{to}");
        assert_warns(&map, warning);
    }
    assert_eq!(map_of(&image, "0.5", "'0.5'").unwrap().frame, expected.frame);
    assert_warns(&map_of(&image, "0.0]", "0.1]").unwrap(), "turned by the origin's yaw of 0.1");
    assert_refused(map_of(&image, "free_thresh", "free_tresh"), "did you mean \"free_thresh\"?");
}

#[test]
fn a_bmp_is_read_and_colours_on_which_ros_and_nav2_disagree_earn_a_warning() {
    let map = |colour: [u8; 3]| {
        let mut bmp = std::io::Cursor::new(Vec::new());
        let image = image::RgbImage::from_raw(3, 1, [[255; 3], [0; 3], colour].concat()).unwrap();
        image.write_to(&mut bmp, image::ImageFormat::Bmp).unwrap();
        map_of(bmp.into_inner(), "", "").unwrap()
    };
    assert_eq!(map([255, 0, 0]).warnings, [""; 0]);
    assert_warns(&map([255, 255, 0]), "ROS 1 and Nav2 disagree on whether 1 pixels");
    assert_eq!(rows(map([255, 255, 0])), [".@@"]);
}

fn encoded(image: impl Into<image::DynamicImage>, format: image::ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[test]
fn jpeg_tiff_and_gif_are_read() {
    use image::ImageFormat::{Gif, Jpeg, Tiff};
    let pixels = image::load_from_memory(text_of("ros.pgm").as_bytes()).unwrap().into_luma8();
    let two_tone =
        image::RgbImage::from_fn(5, 3, |x, y| [if pixels[(x, y)][0] > 230 { 255 } else { 0 }; 3].into());
    for format in [Jpeg, Tiff, Gif] {
        let bytes = encoded(two_tone.clone(), format);
        assert_eq!(rows(map_of(&bytes, "", "").unwrap()), [".....", ".@@..", "....."], "{format:?}");
        assert_refused(read_text(bytes), "this is an image");
    }
    let blurred = encoded(image::GrayImage::from_pixel(2, 2, [208].into()), Jpeg);
    assert_warns(&map_of(blurred, "", "").unwrap(), "4 pixels count as free, but are so near the grey 205");
}

#[test]
fn transparency_is_named_where_it_blocks_and_is_ignored_in_mode_raw() {
    let clear = encoded(image::RgbaImage::from_pixel(5, 3, [0; 4].into()), image::ImageFormat::Png);
    assert_eq!(rows(map_of(&clear, "0.196", "0.196\nmode: raw").unwrap()), ["....."; 3]);
    assert_warns(&map_of(&clear, "", "").unwrap(), "15 pixels of the map's image are transparent");
    let scratch = Scratch::new();
    scratch.write("ros.pgm", clear);
    assert_refused(scratch.read_as("ros.yaml", text_of("ros.yaml")), "occupied or unknown; 15 pixels");
}

#[test]
fn starts_and_goals_that_their_nearest_centres_would_push_together_take_other_ones() {
    let row = |xs: &[f64], width: usize| {
        let map = serde_json::json!({"frame": {"cell_size": 1, "origin": [-0.5, -0.5, 0]}, "rows": vec![".".repeat(width); 3]});
        let agents: Vec<_> =
            xs.iter().map(|x| serde_json::json!({"start": [x, 1], "goal": [x, 1]})).collect();
        read_text(serde_json::json!({"map": map, "radius": 1.1, "agents": agents}).to_string())
    };
    // The second cannot give way, since it would then touch the third.
    let problem = row(&[1.9, 4.2, 7.0], 9).unwrap();
    let ends: Vec<_> = problem.instance.agents().iter().map(|agent| [agent.start, agent.goal]).collect();
    assert_eq!(ends, [1, 4, 7].map(|x| [Place::Cell([x, 1]); 2]));
    assert_warns(&problem, "the start of agent 0 is moved by 0.900 m");
    assert_refused(
        row(&[1.0, 3.3], 5),
        "starts of agent 0 and agent 1 are far enough apart, but no cell centres",
    );
    assert_refused(row(&[1.0, 3.1], 9), "overlap at their starts");
}
