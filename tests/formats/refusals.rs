//! Bad input is refused with its place and its cause.

use anyangle_mapf::formats::{Input, read_instance};

use crate::support::*;

#[track_caller]
fn assert_all_refused(sample: &str, cases: &[(&str, &str, &str)]) {
    for (from, to, words) in cases {
        assert_refused(read_edited(sample, from, to), words);
    }
}

#[test]
fn json() {
    let cases = [
        ("\"radius\": 0.3", "\"raduis\": 0.3", "input: agents[1].raduis (line 8, column 46): unknown key"),
        ("\"radius\": 0.3", "\"raduis\": 0.3", "did you mean \"radius\"?"),
        ("\"obstacles\"", "\"dynamic_obstacles\"", "did you mean \"obstacles\"?"),
        ("\"speed\": 2", "\"colour\": 2", "the keys here are name, start, goal, goals, radius, speed"),
        ("\"speed\": 1,", "\"speed\": 1, \"speed\": 2,", "duplicate key `speed`"),
        ("\"version\": 1", "\"turning\": 3, \"version\": 4", "version: the file has format version 4"),
        ("\"version\": 1", "\"version\": 4", "version: the file has format version 4"),
        ("0.3", "NaN", "agents[1].radius (line 8, column 49): NaN is not a finite number"),
        ("0.3", "-Infinity", "Infinity is not a finite number"),
        ("0.3", "1e999", "too large to be finite"),
        ("0.3", "0", "agents[1].radius: the radius of agent 1 must be a finite number above 0"),
        ("0.4", "-0.4", "the default radius must be a finite number above 0, not -0.4"),
        ("\"speed\": 2", "\"speed\": -2", "agents[1].speed: the speed of agent 1 must be"),
        ("0.25", "0", "obstacles[0].radius: the radius must be"),
        ("[4, 1, 3.5]", "[4, 1, 1]", "obstacles[0].path[2]: time runs backwards"),
        ("[4, 1, 3.5]", "[4, 1, 1.5]", "obstacles[0].path[2]: the obstacle jumps"),
        ("[4, 1, 3.5]", "[4, 1]", "3 values belong here, not 2"),
        ("[4, 2]", "[2, 1]", "is on a wall; [1, 2] is free, so x and y may be swapped"),
        ("[4, 2]", "[3.5, 2]", "agents[1].start: the start of agent 1 must be a cell"),
        ("[4, 2]", "[4, 2, 90]", "a heading goes under start_heading"),
        ("[4, 2]", "[0, 0]", "overlap at their starts"),
        ("[4, 2]", "3", "must be a position [x, y] on a grid"),
        ("\"start\": [4, 2], ", "", "missing key `start`"),
        ("\"agents\": [", "\"agents\": [[[0, 0], [1, 0]], ", "found a list, expected an object"),
        ("G...S", "G..S", "map.rows[2]: this row has 4 cells"),
        ("{\"rows\"", "{\"file\": \"a\", \"rows\"", "map: give exactly one of"),
        ("{\"rows\"", "{\"directed\": true, \"rows\"", "map.directed: \"directed\" goes only with"),
        ("\"speed\": 1,", "// fast", "line 5, column 3: JSON has no comments"),
        ("]}]\n}", "", "ends before its JSON is complete"),
    ];
    assert_all_refused("version-1.instance.json", &cases);
}

#[test]
fn movingai() {
    let map = [
        (".@T..", ".@T.", "line 6: this row has 4 cells, but the header gives a width of 5"),
        (".@T..", ".@x..", "line 6: unknown letter 'x' in column 2"),
        ("height 3\nwidth 5", "height 5\nwidth 3", "width and height are swapped"),
        ("height 3", "height 4", "the map has 3 rows, but the header gives a height of 4"),
        ("height 3", "height 2", "line 7: the map has 3 rows"),
        ("height 3", "height -3", "line 2: the height must be a whole number"),
        ("width 5\n", "", "line 3: the header must give a height and a width"),
    ];
    assert_all_refused("hall.map", &map);
    let scenario = [
        ("5\t3\t4", "3\t5\t4", "line 3: the row is for a map of 3 by 5, but this map is 5 by 3"),
        ("3\t4\t2", "3\t2\t1", "line 3: the start of agent 1 at [2, 1] is on a wall"),
        ("3\t4\t2", "3\t0\t0", "take only the first 1 with --agents 1"),
        ("3\t4\t2", "3\tnan\t2", "line 3: start x must be a finite number"),
        ("3\t4\t2", "3\t4", "but this has 8"),
        ("3\t4\t2", "3\t4\t4\t2", "but this has 10"),
        ("version 1", "version 2", "line 1: only version 1 is known"),
    ];
    assert_all_refused("hall.scen", &scenario);
}

#[test]
fn xml() {
    let cases = [
        ("0 1 1 0 0", "0 1 1 0", "line 6: this row has 4 cells"),
        ("<map>", "<map><width>6</width>", "line 4: the width is 5 here, but 6 in <width>"),
        ("size=\"0.3\"", "size=\"0,3\"", "line 13: size is \"0,3\": write numbers with a decimal point"),
        ("size=\"0.3\"", "size=\"inf\"", "line 13: size must be a finite number"),
        ("movespeed=\"2\"", "movespeed=\"0\"", "line 13: the speed of agent 1 must be"),
        ("movespeed=\"2\"", "movesped=\"2\"", "did you mean \"movespeed\"?"),
        (" goal.y=\"2\"", "", "line 13: <agent> lacks the attribute goal.y"),
        ("duration=\"2\"", "duration=\"-2\"", "line 19: time runs backwards"),
        ("duration=\"2\"", "duration=\"0\"", "line 17: the obstacle jumps"),
        ("goal.x=\"3.5\"", "goal.x=\"3\"", "line 19: the obstacle jumps"),
        ("</grid>", "</grit>", "line 8, column 5: not valid XML"),
        ("<map>", "<dynamicobstacle/><map>", "line 2: unknown key \"dynamicobstacle\"; did you mean"),
        ("</root>", "", "ends before its XML is complete"),
    ];
    assert_all_refused("aa-sipp.xml", &cases);
    let graphml = [
        ("target=\"n0\"", "target=\"n9\"", "line 10: there is no node \"n9\""),
        ("id=\"n0\"", "id=\"n1\"", "line 8: two nodes have the id"),
        ("2.5,2", "2,5,2", "line 8: a position is x,y with decimal points"),
        ("coords", "label", "the nodes have no positions"),
    ];
    assert_all_refused("graphml.xml", &graphml);
}

#[test]
fn yaml() {
    let cases = [
        ("goal: [0, 2]", "potentialGoals: [[9, 9]]", "line 6: goal 0 of agent"),
        ("obstacles:", "Obstacle:", "map: unknown key \"Obstacle\"; did you mean \"obstacles\"?"),
        ("[2, 1]", "[2, 3]", "map.obstacles[1]: [2, 3] is outside the map"),
        ("[4, 2]", "[.nan, 2]", "line 6: the start of agent 1 (\"7\") must have finite coordinates"),
        ("name: 7", "radius: .inf", "line 6: the radius of agent 1 must be a finite number"),
        ("name: 7", "radius: 0,3", "\"0,3\" is not a number; write numbers with a decimal point"),
        ("  dimensions", "\tdimensions", "indented with spaces, not tabs"),
        ("name: 7", "name:\u{a0}7", "line 7 has a no-break space"),
    ];
    assert_all_refused("libmrp.yaml", &cases);
    let roadmap = [
        ("[N, 1]", "[N, Q]", "line 10: there is no vertex \"Q\""),
        ("start: Y", "start: Q", "line 12: the start of agent 0 is \"Q\", but no vertex has that name"),
        ("  undirected: False\n", "", "missing key `undirected`"),
    ];
    assert_all_refused("libmrp-roadmap.yaml", &roadmap);
}

#[test]
fn the_wrong_file() {
    assert_refused(read_instance("no such file"), "no such file: cannot read");
    assert_refused(read_text(" \n"), "the file is empty");
    assert_refused(read_text("Dear reader"), "line 1: no JSON, XML, YAML, MovingAI map or scenario begins");
    assert_refused(read_text([0x1f, 0x8b, 8]), "compressed");
    assert_refused(read_instance(fixture("ros.pgm")), "give the YAML file that names it");
    assert_refused(read_instance(fixture("hall.map")), "hall.map: the file holds no agents");
    assert_refused(read_instance(fixture("ccbs-task.xml")), "ccbs-task.xml: the file holds no map");
    assert_refused(read_instance(fixture("version-1.solution.json")), "this is a solution, not an instance");
    assert_refused(
        read_text(r#"{"map": {"file": "gone.map"}, "agents": []}"#),
        "map.file: there is no map file",
    );
    assert_refused(read_text(r#"{"map": {"file": "input"}, "agents": []}"#), "in a loop");
}

#[test]
fn options_that_do_not_suit() {
    let hall = || Input::new(fixture("hall.scen"));
    assert_refused(hall().agents(3).read(), "3 agents are asked for, but the file holds 2");
    assert_refused(hall().radius(f64::NAN).read(), "the radius must be a finite number above 0");
    assert_refused(hall().cell_size(2.0).read(), "the map is not in metres");
    assert_refused(
        hall().obstacles(fixture("hall.map")).read(),
        "hall.map: the file holds no moving obstacles",
    );
}
