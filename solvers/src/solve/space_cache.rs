//! The spaces of the latest map, which are kept from one solve to the next.

use std::sync::Arc;

use crate::control::{Budget, Stopped};
use crate::model::{Agent, Instance, Map, Moves};
use crate::options::Options;
use crate::space::{Allowance, Space};

/// With more spaces than this from earlier solves, the cache begins afresh.
const MOST_SPACES: usize = 64;

/// One map's spaces: one for each radius and kind of moves asked for.
#[derive(Default)]
pub(super) struct SpaceCache {
    map: Option<(Map, Allowance)>,
    spaces: Vec<(Moves, Arc<Space>)>,
}

impl SpaceCache {
    /// Each agent's space.
    pub(super) fn spaces(
        &mut self,
        instance: &Instance,
        options: &Options,
        budget: &Budget,
    ) -> Result<Vec<Arc<Space>>, Stopped> {
        if self.spaces.len() > MOST_SPACES
            || self.map.as_ref().is_some_and(|(map, _)| !map.is_same(instance.map()))
        {
            *self = Self::default();
        }
        let new = || (instance.map().clone(), Allowance::new(budget.memory.sight));
        let (map, allowance) = self.map.get_or_insert_with(new);
        let space_for = |radius: f64| {
            let suits = |space: &Space| space.radius().is_none_or(|own| own == radius);
            if let Some((_, space)) =
                self.spaces.iter().find(|(moves, space)| *moves == options.moves && suits(space))
            {
                return Ok(space.clone());
            }
            budget.check()?;
            let space = Arc::new(Space::new(map, radius, options.moves, allowance, budget)?);
            self.spaces.push((options.moves, space.clone()));
            Ok(space)
        };
        instance.agents().iter().map(Agent::planned_radius).map(space_for).collect()
    }
}
