//! The navigation graphs of Open-RMF: levels of vertices and one-way lanes, in metres.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny, SeqAccess, Visitor};
use serde_saphyr::Spanned;

use super::parse::parse;
use super::values::{Count, Named, Number, line_of, value};
use crate::Point;
use crate::common::quote;
use crate::formats::draft::Draft;
use crate::formats::draft::route_graph::{Choices, LaneDraft, RouteGraph};
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::site::GraphChoice;

/// Keys of a level that only the traffic editor's own file has.
const EDITOR_KEYS: [&str; 6] = ["drawing", "elevation", "floors", "layers", "measurements", "walls"];

#[derive(Deserialize)]
struct File<L> {
    levels: Named<L>,
}

/// The vertices of a level, as far as they tell the editor's `[x, y, z, name]` from a navigation graph's.
#[derive(Deserialize)]
struct LevelShape {
    vertices: Option<Vec<Vec<IgnoredAny>>>,
    #[serde(flatten)]
    others: BTreeMap<String, IgnoredAny>,
}

#[derive(Default, Deserialize)]
struct Level {
    vertices: Option<Vec<Spanned<Entry<Number>>>>,
    lanes: Option<Vec<Spanned<Entry<Count>>>>,
}

/// A vertex `[x, y, {…}]` or a lane `[from, to, {…}]`.
struct Entry<T> {
    pair: [T; 2],
    properties: Properties,
}

#[derive(Default, Deserialize)]
struct Properties {
    name: Option<String>,
    lift: Option<String>,
    demo_mock_lift_name: Option<String>,
    door_name: Option<String>,
    dock_name: Option<String>,
    mutex: Option<String>,
    orientation_constraint: Option<String>,
    speed_limit: Option<Number>,
    is_passthrough_point: Option<bool>,
}

pub(super) fn read(source: &Source, choice: &GraphChoice) -> Result<Draft> {
    let File::<Option<Level>> { levels: Named(levels) } = parse(source).map_err(|error| {
        let advice = "this is a building file of the traffic editor, which is in pixels or degrees; give one of the \
                      navigation graphs that `building_map_generator nav` makes from it";
        if is_editor_file(source) { source.error("", advice) } else { error }
    })?;
    let levels: Vec<_> = levels.into_iter().map(|(name, level)| (name, level.unwrap_or_default())).collect();
    let names: Vec<_> = levels.iter().map(|(name, _)| vec![name.clone()]).collect();
    let has_lanes = |k: usize| levels[k].1.lanes.as_ref().is_some_and(|lanes| !lanes.is_empty());
    let chosen = match choice.level.as_deref() {
        None => Choices::LEVELS.pick_in_use(source, &names, has_lanes)?,
        wanted => Choices::LEVELS.pick(source, &names, wanted)?,
    };
    let mut graph = RouteGraph::new(source, GraphChoice { level: choice.level.clone(), vehicle_type: None });
    for (k, (level_name, level)) in levels.into_iter().enumerate() {
        if k == chosen {
            level.add_to(&mut graph, source)?;
            continue;
        }
        for name in level.vertices.into_iter().flatten().filter_map(|vertex| vertex.value.properties.name) {
            graph.explain_absence(name, format!("lies on the level {}", quote(&level_name)));
        }
    }
    graph.finish()
}

fn is_editor_file(source: &Source) -> bool {
    parse::<File<Option<LevelShape>>>(source).is_ok_and(|File { levels: Named(levels) }| {
        levels.iter().filter_map(|(_, level)| level.as_ref()).any(|level| {
            let vertices = level.vertices.as_deref().unwrap_or_default();
            EDITOR_KEYS.iter().any(|&key| level.others.contains_key(key))
                || !vertices.is_empty() && vertices.iter().all(|vertex| vertex.len() > 3)
        })
    })
}

impl Level {
    fn add_to(self, graph: &mut RouteGraph, source: &Source) -> Result<()> {
        let count = self.vertices.as_ref().map_or(0, Vec::len);
        for vertex in self.vertices.into_iter().flatten() {
            let place = format!("line {}", line_of(&vertex));
            let Entry { pair: [Number(x), Number(y)], properties } = vertex.value;
            graph.cannot_honour(properties.beyond_the_model());
            graph.add_vertex(&place, properties.name, Point::new(x, y))?;
        }
        for lane in self.lanes.into_iter().flatten() {
            let [Count(from), Count(to)] = lane.value.pair;
            if from.max(to) >= count {
                let cause = format!("there is no vertex {}: the level has {count} vertices", from.max(to));
                return Err(source.error_on(line_of(&lane), cause));
            }
            graph.cannot_honour(lane.value.properties.beyond_the_model());
            // To Open-RMF, a limit of 0 means none.
            let speed_limit = value(lane.value.properties.speed_limit).filter(|&limit| limit != 0.0);
            let place = format!("line {}", line_of(&lane));
            graph.add_edge(&place, [from, to], LaneDraft { speed_limit, ..LaneDraft::default() })?;
        }
        Ok(())
    }
}

impl Properties {
    fn beyond_the_model(&self) -> [(&'static str, bool); 6] {
        let is_set = |text: &Option<String>| text.as_ref().is_some_and(|text| !text.is_empty());
        [
            ("doors", is_set(&self.door_name)),
            ("lifts", is_set(&self.lift) || is_set(&self.demo_mock_lift_name)),
            ("docking", is_set(&self.dock_name)),
            ("mutex groups", is_set(&self.mutex)),
            ("fixed orientations", is_set(&self.orientation_constraint)),
            ("points at which robots may not wait", self.is_passthrough_point == Some(true)),
        ]
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entry<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_seq(EntryVisitor(PhantomData))
    }
}

struct EntryVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for EntryVisitor<T> {
    type Value = Entry<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of two numbers and their properties")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Entry<T>, A::Error> {
        let wrong = || de::Error::custom("a vertex is [x, y, {…}], and a lane is [from, to, {…}]");
        let pair = [list.next_element()?.ok_or_else(wrong)?, list.next_element()?.ok_or_else(wrong)?];
        let Some(properties) = list.next_element::<Option<Properties>>()? else {
            return Ok(Entry { pair, properties: Properties::default() });
        };
        match list.next_element::<IgnoredAny>()? {
            None => Ok(Entry { pair, properties: properties.unwrap_or_default() }),
            Some(_) => Err(wrong()),
        }
    }
}
