//! What a site has beyond an instance: the exact starts of its robots, its parking places and its groups of places.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::assemble::Parts;
use crate::common::quote;
use crate::formats::draft::End;
use crate::formats::error::{Error, Result};
use crate::{Agent, Instance, Misplacement, Place, Point};

/// Without any agents, places are checked for a disc of this radius, which fits on every free cell.
const SPECK: f64 = 1e-3;

impl Parts {
    /// Where each agent starts, or an empty list if all stand on their `start`.
    pub(super) fn exact_starts(&self, agents: &[Agent]) -> Vec<Point> {
        let places = agents.iter().map(|agent| self.map.map.position(agent.start).unwrap_or_default());
        let given = self.agents.list.iter().map(|draft| self.map.locator().exact_position(&draft.start));
        let exact = given.zip(places.clone()).map(|(given, place)| given.unwrap_or(place)).collect_vec();
        if self.any_start && !exact.iter().copied().eq(places) { exact } else { Vec::new() }
    }

    /// Robots that stand apart may have the same nearest place, and an instance allows that only to agents that enter.
    /// So if two starts overlap, the robots that are not on theirs count as entering there.
    pub(super) fn let_starts_be_shared(&self, agents: &mut [Agent]) {
        let exact_starts = self.exact_starts(agents);
        let overlap = || {
            let error = Instance::new(self.map.map.clone(), agents.to_vec(), Vec::new()).err()?;
            matches!(*error.misplacement?, Misplacement::Overlap { at_starts: true, .. }).then_some(())
        };
        if !exact_starts.is_empty() && overlap().is_some() {
            for (agent, exact) in agents.iter_mut().zip(exact_starts) {
                agent.enters |= self.map.map.position(agent.start) != Some(exact);
            }
        }
    }

    pub(super) fn parking(&self, instance: &Instance) -> Result<Vec<Place>> {
        self.place_all(&self.places.parking, instance).map_err(|(n, cause)| {
            Error::new(&self.places.file, format!("parking[{n}]"), format!("this parking place {cause}"))
        })
    }

    pub(super) fn groups(&self, instance: &Instance) -> Result<BTreeMap<String, Vec<Place>>> {
        let group = |(name, ends): (&String, &Vec<End>)| {
            let places = self.place_all(ends, instance).map_err(|(n, cause)| {
                Error::new(
                    &self.places.file,
                    "groups",
                    format!("place {n} of the group {} {cause}", quote(name)),
                )
            })?;
            Ok((name.clone(), places))
        };
        self.places.groups.iter().map(group).collect()
    }

    /// Each place is that for the largest agent that fits there. An error has the index of one where none does.
    fn place_all(
        &self,
        ends: &[End],
        instance: &Instance,
    ) -> std::result::Result<Vec<Place>, (usize, String)> {
        let speck = Agent::new(0, 0).radius(SPECK);
        let sizes = instance.agents().iter().unique_by(|agent| agent.planned_radius().to_bits());
        let mut sizes =
            sizes.sorted_by(|a, b| b.planned_radius().total_cmp(&a.planned_radius())).collect_vec();
        let (smallest, locator) = (sizes.pop().unwrap_or(&speck), self.map.locator());
        let place = |(n, end)| {
            let for_larger = sizes.iter().find_map(|agent| locator.standing_place(end, agent).ok());
            for_larger.map_or_else(|| locator.standing_place(end, smallest), Ok).map_err(|cause| (n, cause))
        };
        ends.iter().enumerate().map(place).collect()
    }
}
