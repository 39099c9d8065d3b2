//! Writes an instance as the JSON that `mapf solve` reads.

use anyangle_mapf_solvers::{Agent, Instance, Map, Obstacle, Path, Place};

use crate::keys::KEYS;

pub fn instance(instance: &Instance) -> String {
    let lines = |items: Vec<String>| format!("[\n  {}]", items.join(",\n  "));
    let mut parts = vec![
        format!("\"map\": {}", map(instance.map())),
        format!("\"agents\": {}", lines(instance.agents().iter().map(agent).collect())),
    ];
    if !instance.obstacles().is_empty() {
        parts.push(format!("\"obstacles\": {}", lines(instance.obstacles().iter().map(obstacle).collect())));
    }
    format!("{{{}}}", parts.join(",\n "))
}

fn map(map: &Map) -> String {
    let Some(roadmap) = map.as_roadmap() else {
        return object([("rows", map.as_grid().map(|grid| format!("{:?}", grid.rows())))]);
    };
    object([
        ("vertices", Some(list(roadmap.vertices().iter().map(|at| list([at.x, at.y].map(number)))))),
        ("edges", Some(format!("{:?}", roadmap.edges()))),
        ("speed_limits", by_edge(roadmap.speed_limits())),
        ("clearances", by_edge(roadmap.clearances())),
        ("directed", Some(roadmap.is_directed().to_string())),
    ])
}

fn by_edge(values: &[Option<f64>]) -> Option<String> {
    (!values.is_empty()).then(|| list(values.iter().map(|value| value.map_or("null".to_owned(), number))))
}

fn agent(agent: &Agent) -> String {
    let ends = [("start", Some(place(agent.start))), ("goal", agent.fixed_goal().map(place))];
    object(ends.into_iter().chain(KEYS.iter().map(|key| (key.name, (key.write)(agent)))))
}

fn obstacle(obstacle: &Obstacle) -> String {
    object([
        ("radius", Some(number(obstacle.radius))),
        ("enters", obstacle.enters.then(|| true.to_string())),
        ("leaves", obstacle.leaves.then(|| true.to_string())),
        ("path", Some(path(&obstacle.path))),
    ])
}

pub fn plan(paths: &[Path]) -> String {
    list(paths.iter().map(path))
}

pub fn path(path: &Path) -> String {
    list(path.waypoints().iter().map(|at| list([at.x, at.y, at.t].map(number))))
}

pub fn place(place: Place) -> String {
    match place {
        Place::Vertex(index) => index.to_string(),
        cell => cell.to_string(),
    }
}

/// The shortest text that reads back as exactly this number.
pub fn number(value: f64) -> String {
    value.to_string()
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

/// An object of the fields that have a value.
pub fn object(fields: impl IntoIterator<Item = (&'static str, Option<String>)>) -> String {
    let fields = fields.into_iter().filter_map(|(name, value)| Some(format!("\"{name}\": {}", value?)));
    format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
}
