//! The names that a file gives to the vertices of its roadmap.

use std::collections::HashMap;
use std::sync::OnceLock;

use itertools::Itertools;

use super::twins::Positions;
use crate::common::quote;
use crate::{Point, Roadmap};

/// The name of each vertex that has one. It is empty for a grid, and for a roadmap without names.
#[derive(Debug, Default)]
pub(crate) struct VertexNames {
    names: Vec<Option<String>>,
    /// The vertex of each name, or `None` for a name that several vertices share.
    vertices: HashMap<String, Option<usize>>,
    /// Why a name that the file has is no vertex of this roadmap. The reason completes "which …".
    absences: HashMap<String, String>,
    /// The vertex at each position as messages print it, or `None` where several print alike.
    by_printed_position: OnceLock<HashMap<String, Option<usize>>>,
    positions: OnceLock<Positions>,
    /// Whether the format needs the names to join edges to vertices, as GraphML does, so that they may mean nothing
    /// to the user. Such names alone do not make an instance one of format version 2.
    pub are_ids: bool,
}

impl VertexNames {
    /// The names in the order of the vertices. An empty name counts as none.
    pub fn new(names: impl IntoIterator<Item = Option<String>>) -> Self {
        let names: Vec<_> = names.into_iter().map(|name| name.filter(|name| !name.is_empty())).collect();
        let mut vertices = HashMap::new();
        for (vertex, name) in names.iter().enumerate() {
            if let Some(name) = name {
                vertices.entry(name.clone()).and_modify(|shared| *shared = None).or_insert(Some(vertex));
            }
        }
        Self { names: if vertices.is_empty() { Vec::new() } else { names }, vertices, ..Self::default() }
    }

    /// The names of a format in which every vertex must have one.
    pub fn ids(names: impl IntoIterator<Item = String>) -> Self {
        Self { are_ids: true, ..Self::new(names.into_iter().map(Some)) }
    }

    /// With further names by which agents may call vertices. A vertex's own name goes first.
    pub fn with_aliases(mut self, aliases: Vec<(String, usize)>) -> Self {
        for (alias, vertices) in aliases.into_iter().filter(|(alias, _)| !alias.is_empty()).into_group_map() {
            match vertices.iter().all_equal_value() {
                Ok(&vertex) => drop(self.vertices.entry(alias).or_insert(Some(vertex))),
                Err(_) => {
                    drop(self.absences.insert(alias, "stands for several vertices; give an id".to_owned()))
                }
            }
        }
        self
    }

    /// With the reasons why some names are no vertices of this roadmap.
    pub fn with_absences(mut self, absences: Vec<(String, String)>) -> Self {
        self.absences.extend(absences);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn name(&self, vertex: usize) -> Option<&str> {
        self.names.get(vertex)?.as_deref()
    }

    /// The vertex of this name, if there is exactly one.
    pub fn vertex(&self, name: &str) -> Option<usize> {
        *self.vertices.get(name)?
    }

    /// The vertex that a file means by this name. A vertex without a name answers to its index. The error completes a
    /// sentence about a start, a stop or a goal.
    pub fn resolve(&self, name: &str) -> Result<usize, String> {
        match self.vertices.get(name) {
            Some(Some(vertex)) => Ok(*vertex),
            Some(None) => {
                let sharing = (0..self.names.len()).filter(|&vertex| self.name(vertex) == Some(name));
                let [first, second] = [0, 1].map(|n| sharing.clone().nth(n).unwrap_or_default());
                Err(format!(
                    "is {}, but the vertices {first} and {second} both have that name; give an index instead",
                    quote(name)
                ))
            }
            None if let Some(reason) = self.absences.get(name) => {
                Err(format!("is {}, which {reason}", quote(name)))
            }
            None => name
                .parse()
                .ok()
                .filter(|&index| self.is_empty() || self.names.get(index) == Some(&None))
                .ok_or_else(|| {
                    let hint = self.nearest(name).map(|meant| format!("; did you mean {}?", quote(meant)));
                    format!("is {}, but no vertex has that name{}", quote(name), hint.unwrap_or_default())
                }),
        }
    }

    /// The name that `name` is most likely a slip for.
    fn nearest(&self, name: &str) -> Option<&str> {
        const LONGEST: usize = 80;
        const LEAST_LIKENESS: f64 = 0.7;
        let name = Some(name.trim().to_lowercase()).filter(|name| name.len() <= LONGEST)?;
        let known = self.names.iter().flatten().filter(|other| other.len().abs_diff(name.len()) <= 3);
        let scored = known.map(|other| (strsim::normalized_levenshtein(&name, &other.to_lowercase()), other));
        let (likeness, other) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (likeness >= LEAST_LIKENESS).then_some(other)
    }

    /// The vertex of `roadmap` that prints as this position does, if there is exactly one and any has a name.
    pub fn vertex_at(&self, roadmap: &Roadmap, point: Point) -> Option<usize> {
        if self.is_empty() {
            return None;
        }
        let vertices = self.by_printed_position.get_or_init(|| {
            let mut vertices = HashMap::new();
            for (vertex, point) in roadmap.vertices().iter().enumerate() {
                vertices.entry(point.to_string()).and_modify(|shared| *shared = None).or_insert(Some(vertex));
            }
            vertices
        });
        *vertices.get(&point.to_string())?
    }

    /// The positions of the vertices of `roadmap`, which is the one that has these names.
    pub fn positions(&self, roadmap: &Roadmap) -> &Positions {
        self.positions.get_or_init(|| Positions::new(roadmap))
    }
}

impl PartialEq for VertexNames {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
    }
}
