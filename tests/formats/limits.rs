//! Files that ask for absurd amounts of memory or time are refused.

use std::fs::File;

use anyangle_mapf::formats::{limits, read_instance, read_map, read_solution};

use crate::support::*;

#[test]
fn a_header_that_claims_a_billion_rows() {
    let edits = [
        ("hall.map", "height 3", "height 1000000000"),
        ("ccbs-map.xml", "<height>3", "<height>1000000000"),
        ("libmrp.yaml", "[5, 3]", "[1000000000000, 1000000000000]"),
    ];
    for (sample, from, to) in edits {
        assert_refused(read_edited(sample, from, to), "beyond the limit of 16384 a side");
    }
    let scratch = Scratch::new();
    scratch.write("ros.pgm", "P5\n1000000000 1000000000\n255\n");
    assert_refused(read_map(scratch.write("map", text_of("ros.yaml"))), "beyond the limit of 16384 a side");
}

#[test]
fn a_huge_file() {
    let scratch = Scratch::new();
    File::create(scratch.path("huge")).unwrap().set_len(limits::FILE_BYTES + 1).unwrap();
    assert_refused(read_instance(scratch.path("huge")), "beyond the limit of 256 MiB");
}

#[test]
fn too_many_agents() {
    let many = |text: &str| text.repeat(anyangle_mapf::limits::AGENTS + 1);
    assert_refused(read_text(many("0 a 0 0 1 1 0\n")), "line 100001: there are more agents than the limit");
    assert_refused(read_text(format!("<root>{}</root>", many("<agent/>"))), "more agents than the limit");
    let json = format!("{{\"agents\": [{}", many(r#"{"start":0,"goal":0},"#));
    assert_refused(read_text(json), "longer than the limit of 100000");
}

#[test]
fn aliases_and_entities_that_expand_without_end() {
    let level = |k: usize| format!("a{k}: &a{k} [{}]\n", format!("*a{},", k - 1).repeat(9));
    let yaml = format!("a0: &a0 [x]\n{}agents: *a29\n", (1..30).map(level).collect::<String>());
    assert_refused(read_text(yaml), "beyond the limits on size, nesting and aliases");
    let xml = r#"<!DOCTYPE root [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><root>&b;</root>"#;
    assert_refused(read_text(xml), "defines XML entities");
}

#[test]
fn one_anchor_may_serve_many_agents() {
    let agent = |x| format!("- {{<<: *robot, start: [{x}, 0], goal: [{x}, 1]}}\n");
    let agents: String = (0..200).map(agent).collect();
    let yaml = format!("robot: &robot {{radius: 0.25}}\nmap: {{dimensions: [200, 2]}}\nagents:\n{agents}");
    assert_eq!(read_text(yaml).unwrap().instance.agents()[199].radius, 0.25);
}

#[test]
fn deep_nesting() {
    let nested = |open: &str, close: &str| open.repeat(50_000) + &close.repeat(50_000);
    assert_refused(read_text(nested("<a>", "</a>")), "nested beyond the limit of 64");
    assert_refused(read_text(format!("agents: {}", nested("[", "]"))), "nesting");
    assert_refused(read_text(format!("{{\"agents\": {}}}", nested("[", "]"))), "found a list");
}

#[test]
fn route_graphs_and_plans_have_the_same_limits() {
    let nested = "[".repeat(50_000) + &"]".repeat(50_000);
    for key in ["features", "layouts"] {
        assert_refused(read_text(format!("{{\"{key}\": {nested}}}")), "nested beyond the limit of 64");
    }
    // The values are counted before they are parsed, so they need not be there.
    let commas = ",".repeat(limits::NODES);
    assert_refused(read_text(format!("{{\"features\": [{commas}]}}")), "more JSON values than the limit");
    assert_refused(read_text(format!("levels: {nested}")), "nesting");
    assert_refused(read_text("1000000000,1000000000\n..."), "beyond the limit of 16384 a side");
    let read_plan = |text: String| read_solution(Scratch::new().write("plan", text));
    assert_refused(read_plan(format!("schedule: {nested}")), "nesting");
    let crowd = "(0,0),".repeat(anyangle_mapf::limits::AGENTS + 1);
    assert_refused(read_plan(format!("0:{crowd}")), "more agents than the limit");
}

#[test]
fn a_crowd_of_attributes() {
    let attributes: String = (0..20_000).map(|k| format!(" a{k}=''")).collect();
    assert_refused(read_text(format!("<root{attributes}/>")), "more attributes than the limit");
}
