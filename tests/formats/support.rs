use std::fs;
use std::path::{Path, PathBuf};

use anyangle_mapf::formats::{Error, Input, Problem, read_instance};
use tempfile::TempDir;

const FIXTURES: &str = "tests/formats/fixtures";

/// A sample for each reader of instances: the file to vary, and the file with its agents or its map.
pub const SAMPLES: [(&str, Role); 28] = [
    ("site.json", Role::Whole),
    ("lif-2.json", Role::MapOf("fleet.json")),
    ("nav2.geojson", Role::MapOf("fleet-by-id.json")),
    ("rmf.yaml", Role::MapOf("fleet.json")),
    ("lif.json", Role::MapOf("fleet.json")),
    ("fleet.json", Role::AgentsOn("lif.json")),
    ("rhcr.map", Role::MapOf("hall.scen")),
    ("aa-sipp-old.xml", Role::Whole),
    ("aa-sipp-turns.xml", Role::Whole),
    ("libmrp-flow.yaml", Role::Whole),
    ("libmrp-tasks.yaml", Role::Whole),
    ("version-3.instance.json", Role::Whole),
    ("version-2.instance.json", Role::Whole),
    ("version-2.metres.instance.json", Role::Whole),
    ("version-2.roadmap.instance.json", Role::Whole),
    ("version-1.instance.json", Role::Whole),
    ("version-1.metres.instance.json", Role::Whole),
    ("version-1.roadmap.instance.json", Role::Whole),
    ("hall.map", Role::MapOf("hall.scen")),
    ("hall.scen", Role::AgentsOn("hall.map")),
    ("ccbs-map.xml", Role::MapOf("ccbs-task.xml")),
    ("ccbs-task.xml", Role::AgentsOn("ccbs-map.xml")),
    ("graphml.xml", Role::MapOf("graphml-task.xml")),
    ("graphml-task.xml", Role::AgentsOn("graphml.xml")),
    ("aa-sipp.xml", Role::Whole),
    ("libmrp.yaml", Role::Whole),
    ("libmrp-roadmap.yaml", Role::Whole),
    ("ros.yaml", Role::MapOf("version-1.metres.instance.json")),
];

/// A sample for each reader of plans, with its instance.
pub const PLANS: [(&str, &str); 8] = [
    ("log.xml", "aa-sipp-turns.xml"),
    ("version-1.solution.json", "version-1.instance.json"),
    ("version-1.metres.solution.json", "version-1.metres.instance.json"),
    ("version-2.solution.json", "version-2.instance.json"),
    ("plan-by-step.txt", "libmrp.yaml"),
    ("plan-by-agent.txt", "libmrp.yaml"),
    ("schedule.yaml", "libmrp.yaml"),
    ("schedule-roadmap.yaml", "libmrp-roadmap.yaml"),
];

#[derive(Clone, Copy)]
pub enum Role {
    Whole,
    MapOf(&'static str),
    AgentsOn(&'static str),
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(FIXTURES).join(name)
}

pub fn text_of(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap().replace("\r\n", "\n")
}

/// A fixture with the first `from` replaced.
#[track_caller]
pub fn edited(name: &str, from: &str, to: &str) -> String {
    let text = text_of(name);
    assert!(text.contains(from), "{name} does not hold {from:?}");
    text.replacen(from, to, 1)
}

/// A temporary folder that holds the image of the ROS fixture.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.write("ros.pgm", text_of("ros.pgm"));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    /// Reads these bytes in place of a sample, from a file whose name gives no hint of the format.
    pub fn read_as(&self, sample: &str, bytes: impl AsRef<[u8]>) -> Result<Problem, Error> {
        let path = self.write("input", bytes);
        match SAMPLES.iter().find(|(name, _)| *name == sample).unwrap().1 {
            Role::Whole => read_instance(path),
            Role::MapOf(agents) => Input::new(fixture(agents)).map(path).read(),
            Role::AgentsOn(map) => Input::new(path).map(fixture(map)).read(),
        }
    }
}

/// A sample, read after the first `from` is replaced.
#[track_caller]
pub fn read_edited(sample: &str, from: &str, to: &str) -> Result<Problem, Error> {
    Scratch::new().read_as(sample, edited(sample, from, to))
}

pub fn read_sample(sample: &str) -> Problem {
    read_edited(sample, "", "").unwrap()
}

pub fn read_text(text: impl AsRef<[u8]>) -> Result<Problem, Error> {
    read_instance(Scratch::new().write("input", text))
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, Error>, words: &str) {
    let Err(error) = result else { panic!("accepted, but should fail with {words:?}") };
    assert!(error.to_string().contains(words), "{error}\nlacks: {words}");
}

#[track_caller]
pub fn assert_warns(problem: &Problem, words: &str) {
    assert!(
        problem.warnings.iter().any(|text| text.contains(words)),
        "{:?}\nlacks: {words}",
        problem.warnings
    );
}
