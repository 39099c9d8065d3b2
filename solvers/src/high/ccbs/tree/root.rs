//! Builds the root of the constraint tree, in which every agent is planned without constraints.
//!
//! On a large map this takes seconds, most of them for the agents' distance tables. It is therefore done in small
//! pieces, so that the rounds stay short and the incumbent does not have to wait.

use super::ConstraintTree;
use crate::control::Stopped;
use crate::high::ccbs::ids::Slot;
use crate::high::ccbs::tuning::{
    ROOT_BATCH_AGENTS, ROOT_BATCH_WORK, TABLE_BYTES_PER_VERTEX, TABLE_VERTICES_PER_WORK, TABLE_WORK_PER_STEP,
};

impl ConstraintTree<'_> {
    /// Works on the next batch of agents. After the last batch it makes the root, unless an agent has no path.
    pub(super) fn plan_more_of_root(&mut self) -> Result<(), Stopped> {
        let router = self.router;
        let vertex_count = router.spaces[0].vertex_count();
        let work_per_table = vertex_count / TABLE_VERTICES_PER_WORK;
        let tables_that_fit = router.budget.memory.tables / (TABLE_BYTES_PER_VERTEX * vertex_count);
        let batch_size = (ROOT_BATCH_WORK / (work_per_table + 1))
            .min(tables_that_fit)
            .clamp(*ROOT_BATCH_AGENTS.start(), *ROOT_BATCH_AGENTS.end());
        let agents: Vec<usize> = (self.solos.len()..router.len()).take(batch_size).collect();
        if self.shares_tables {
            // The searches below build whatever the incumbent has left of the tables, and an estimate is counted.
            self.own_work += (agents.len() * work_per_table) as u64;
        } else if !self.extend_tables(&agents)? {
            return Ok(());
        }
        let solos = self.variants.roots(&agents)?;
        if !router.exact {
            self.table_bounds.extend(router.each(&agents, |&agent| router.bound(agent))?);
        }
        self.solos.extend(solos);
        if self.solos.len() == router.len() && !self.is_finished() {
            self.add_root()?;
        }
        Ok(())
    }

    /// Extends some agents' distance tables a little, and returns whether all of them have reached their agents'
    /// starts.
    fn extend_tables(&mut self, agents: &[usize]) -> Result<bool, Stopped> {
        let router = self.router;
        let steps = router.each(agents, |&agent| {
            router.tables[agent].approach(&router.spaces[agent], router.budget, TABLE_WORK_PER_STEP)
        })?;
        self.own_work += steps.iter().map(|step| step.work).sum::<u64>();
        Ok(steps.iter().all(|step| step.distance.is_some()))
    }

    /// Makes the root. Its conflicts are found in parallel, by testing each agent against those before it.
    fn add_root(&mut self) -> Result<(), Stopped> {
        let slots: Vec<Slot> = (0..self.solos.len() as Slot).collect();
        let conflicts = self.router.each(&slots, |&slot| {
            self.router.budget.check()?;
            Ok(self.variants.conflicts_of(&self.solos[..=slot as usize], slot).collect::<Vec<_>>())
        })?;
        self.nodes.get_or_add(&self.solos, self.variants.cost(&self.solos), |_| conflicts.concat());
        Ok(())
    }
}
