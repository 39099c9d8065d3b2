//! What a planner keeps of the latest map from one solve to the next: its spaces and its distance tables.

use std::sync::Arc;

use crate::control::{Budget, Stopped};
use crate::heuristic::TableCache;
use crate::model::{Agent, Instance, Map, Moves};
use crate::space::{Allowance, Space, SpaceKey};

/// With more spaces than this from earlier solves, they are all dropped.
const MOST_SPACES: usize = 64;

#[derive(Default)]
pub(super) struct MapCache {
    map: Option<Map>,
    /// One for each key asked for.
    spaces: Vec<Arc<Space>>,
    /// The memory that those spaces may take for the cells in sight.
    allowance: Allowance,
    tables: Arc<TableCache>,
}

/// The part of the cache that one solve uses.
pub(super) struct MapTables {
    /// One for each agent.
    pub spaces: Vec<Arc<Space>>,
    pub tables: Arc<TableCache>,
}

impl MapCache {
    /// The spaces and tables for an instance. What is kept from earlier solves is held to this solve's memory limit.
    pub(super) fn tables_for(
        &mut self,
        instance: &Instance,
        moves: Moves,
        budget: &Budget,
    ) -> Result<MapTables, Stopped> {
        let map = instance.map();
        if self.map.as_ref().is_some_and(|kept| !kept.is_same(map)) {
            *self = Self::default();
        }
        self.map.get_or_insert_with(|| map.clone());
        if self.spaces.len() > MOST_SPACES || !self.allowance.try_set_limit(budget.memory.sight) {
            self.spaces.clear();
            self.allowance = Allowance::new(budget.memory.sight);
        }
        let space_for = |agent: &Agent| {
            let key = SpaceKey::new(map, agent.planned_radius(), agent.speed, moves);
            if let Some(space) = self.spaces.iter().find(|space| space.key() == key) {
                return Ok(space.clone());
            }
            budget.check()?;
            let space = Arc::new(Space::new(map, key, &self.allowance, budget)?);
            self.spaces.push(space.clone());
            Ok(space)
        };
        let spaces = instance.agents().iter().map(space_for).collect::<Result<_, _>>()?;
        Ok(MapTables { spaces, tables: self.tables.clone() })
    }
}
