//! The sentences for things that an instance puts in the wrong place.

use std::fmt;

use super::{Plain, Terms, length};
use crate::model::{AgentRef, Misplacement, Place, TaskPlace};

impl Misplacement {
    /// The sentence, in these terms.
    pub fn in_terms(&self, terms: &dyn Terms) -> String {
        let subject =
            |agent: &AgentRef, at: &TaskPlace| format!("{} at {}", at.of(agent), terms.place(at.place()));
        let hint = |swapped: &Option<Place>| match swapped {
            Some(cell) => format!(
                "; {} is free, so x and y may be swapped (a cell is [column, row])",
                terms.place(*cell)
            ),
            None => String::new(),
        };
        match self {
            Self::OutsideGrid { agent, at, size: [columns, rows], swapped } => format!(
                "{} is outside the map of {columns} columns and {rows} rows{}",
                subject(agent, at),
                hint(swapped)
            ),
            Self::OnWall { agent, at, swapped } => {
                format!("{} is on a wall{}", subject(agent, at), hint(swapped))
            }
            Self::TooNearWall { agent, at, radius, has_margin } => format!(
                "{} is too near a wall or the map's edge: a disc of radius {}{} does not fit",
                subject(agent, at),
                length(terms, *radius),
                if *has_margin { ", which includes its margin," } else { "" }
            ),
            Self::Overlap { agents: [first, second], centres, at_starts, has_margin } => {
                let [here, there] = centres.map(|centre| terms.point(centre));
                let margins = if *has_margin { ", with their margins" } else { "" };
                let (end, advice) = match at_starts {
                    true => ("start", "`enters`, and so appear when it is free"),
                    false => ("goal", "`leaves`, and so vanish on arrival"),
                };
                format!(
                    "{first} and {second} overlap at their {end}s, {here} and {there}{margins}; \
                     to share a {end}, all but one must have {advice}"
                )
            }
            Self::Jump { points, time } => {
                let [from, to] = points.map(|point| terms.point(point));
                format!("the obstacle jumps from {from} to {to} at time {time}")
            }
        }
    }
}

impl fmt::Display for Misplacement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.in_terms(&Plain))
    }
}
