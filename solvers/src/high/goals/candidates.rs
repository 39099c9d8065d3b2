//! Where each agent that has a list of goals may end, given that as many agents as possible must end on one of theirs.
//!
//! The agents are the *rows* of an assignment problem, and the positions of their goals are its *columns*. A largest
//! matching divides those that rest in two, as in the decomposition of Dulmage and Mendelsohn. Some rows are left out by
//! one largest matching or another. Every largest matching gives all of their columns to them, so these rows get a further
//! column, *anywhere*, with room for just as many as are left over. All other rows must get one of the other columns.
//!
//! An agent that leaves takes no goal from anybody, and is no part of that matching.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::Stopped;
use crate::geometry::{Bits, bits};
use crate::high::Router;
use crate::model::Vertex;

/// The memory for one candidate with its cost, and for the copies that CCBS makes.
const BYTES_PER_CANDIDATE: usize = 56;

/// A position on which one agent can rest, or [anywhere](Self::ANYWHERE).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::high) struct Column(u32);

/// One place where an agent may end.
#[derive(Clone, Copy, Debug)]
pub(in crate::high) struct Candidate {
    pub column: Column,
    vertex: Vertex,
}

pub(super) struct Row {
    pub agent: usize,
    /// Whether the agent rests, and so takes its column for itself.
    pub rests: bool,
    /// They are sorted by column, and the one for anywhere comes last.
    pub candidates: Vec<Candidate>,
}

pub(super) struct Candidates {
    pub rows: Vec<Row>,
    pub row_of: Vec<Option<usize>>,
    pub column_at: FxHashMap<Bits, Column>,
    pub column_of: FxHashMap<Vertex, Column>,
    /// How many agents end anywhere in every plan.
    pub left_over: usize,
    bytes: usize,
}

impl Column {
    pub(in crate::high) const ANYWHERE: Self = Self(u32::MAX);

    /// Its index in a list of all columns, in which anywhere comes first.
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0.wrapping_add(1) as usize
    }
}

impl Candidate {
    /// The goal, unless the candidate is to end anywhere.
    pub(in crate::high) fn goal(self) -> Option<Vertex> {
        (self.column != Column::ANYWHERE).then_some(self.vertex)
    }
}

impl Row {
    /// The indices of its candidates in a column. There are several only if they are twins.
    pub(super) fn in_column(&self, column: Column) -> Range<usize> {
        let first = self.candidates.partition_point(|candidate| candidate.column < column);
        first
            ..first
                + self.candidates[first..].iter().take_while(|candidate| candidate.column == column).count()
    }
}

impl Candidates {
    pub(super) fn new(router: &Router) -> Result<Self, Stopped> {
        let (map, agents) = (router.instance.map(), router.instance.agents());
        let bytes =
            BYTES_PER_CANDIDATE * agents.iter().map(|agent| agent.listed_goals().len()).sum::<usize>();
        router.check_memory(bytes)?;
        let fixed_goals =
            agents.iter().filter(|agent| !agent.leaves).filter_map(|agent| map.position(agent.fixed_goal()?));
        let taken: FxHashSet<Bits> = fixed_goals.map(bits).collect();
        let mut all = Self {
            rows: Vec::new(),
            row_of: vec![None; agents.len()],
            column_at: FxHashMap::default(),
            column_of: FxHashMap::default(),
            left_over: 0,
            bytes,
        };
        for (index, agent) in agents.iter().enumerate().filter(|(_, agent)| !agent.listed_goals().is_empty())
        {
            router.budget.check()?;
            let vertices = agent.listed_goals().iter().filter_map(|&goal| map.vertex(goal));
            let free = vertices.filter(|&vertex| {
                agent.leaves || taken.is_empty() || !taken.contains(&bits(map.point(vertex)))
            });
            let column_of = |vertex| {
                let new = Column(all.column_at.len() as u32);
                let by_position = || *all.column_at.entry(bits(map.point(vertex))).or_insert(new);
                Candidate { column: *all.column_of.entry(vertex).or_insert_with(by_position), vertex }
            };
            let mut candidates: Vec<Candidate> = free.map(column_of).collect();
            candidates.sort_unstable_by_key(|candidate| (candidate.column, candidate.vertex));
            candidates.dedup_by_key(|candidate| candidate.vertex);
            all.row_of[index] = Some(all.rows.len());
            all.rows.push(Row { agent: index, rests: !agent.leaves, candidates });
        }
        all.divide(router)?;
        Ok(all)
    }

    /// The number of columns, with that for anywhere.
    pub(super) fn column_count(&self) -> usize {
        self.column_at.len() + 1
    }

    /// How many agents can rest in the column with this index.
    #[inline]
    pub(super) fn room_in(&self, column: usize) -> usize {
        if column == Column::ANYWHERE.index() { self.left_over } else { 1 }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Finds a largest matching by augmenting paths. The rows and columns that a failed search has reached are those of
    /// which there are too few columns.
    fn divide(&mut self, router: &Router) -> Result<(), Stopped> {
        let mut holders: Vec<Option<usize>> = vec![None; self.column_count()];
        let mut held = vec![0; self.rows.len()];
        // For each column, the row from which the present search has reached it, or a failed one has.
        let mut reached_from: Vec<Option<usize>> = vec![None; self.column_count()];
        let mut may_do_without = vec![false; self.rows.len()];
        for first in (0..self.rows.len()).filter(|&row| self.rows[row].rests) {
            let (mut rows, mut columns, mut next, mut free) = (vec![first], Vec::new(), 0, None);
            while let Some(&row) = rows.get(next).filter(|_| free.is_none()) {
                router.budget.check()?;
                next += 1;
                for column in self.rows[row].candidates.iter().map(|candidate| candidate.column.index()) {
                    if free.is_none() && reached_from[column].is_none() {
                        reached_from[column] = Some(row);
                        columns.push(column);
                        rows.extend(holders[column]);
                        free = holders[column].is_none().then_some(column);
                    }
                }
            }
            let Some(mut column) = free else {
                self.left_over += 1;
                rows.into_iter().for_each(|row| may_do_without[row] = true);
                continue;
            };
            while let Some(row) = reached_from[column] {
                holders[column] = Some(row);
                column = std::mem::replace(&mut held[row], column);
                if row == first {
                    break;
                }
            }
            columns.into_iter().for_each(|column| reached_from[column] = None);
        }
        for (row, may_do_without) in self.rows.iter_mut().zip(may_do_without).filter(|(row, _)| row.rests) {
            if may_do_without {
                row.candidates.push(Candidate { column: Column::ANYWHERE, vertex: 0 });
            } else {
                row.candidates.retain(|candidate| reached_from[candidate.column.index()].is_none());
            }
        }
        Ok(())
    }
}
