//! PIBT's swap rule, from Okumura, "Improving LaCAM for Scalable Eventually Optimal Multi-Agent Pathfinding" (IJCAI
//! 2023).
//!
//! Two agents that have to pass each other in a single lane would push each other to and fro for ever. Instead one of
//! them backs out to a junction and pulls the other along, and there they trade places.

use super::{NOBODY, Pibt, UNDECIDED};
use crate::high::lacam::graph::Site;

/// What lies beyond a site of a lane.
enum Beyond {
    DeadEnd,
    Lane(Site),
    Junction,
}

impl Pibt<'_> {
    /// The agent with which this one has to trade places in order to get to `wanted`, if there is one and a junction to
    /// do it.
    pub(super) fn swap_partner(&self, agent: u32, wanted: Site) -> Option<u32> {
        let here = self.from[agent as usize];
        if wanted == here {
            return None;
        }
        let ahead = Some(self.occupant[wanted as usize]).filter(|&other| {
            other != NOBODY
                && self.to[other as usize] == UNDECIDED
                && self.must_swap(agent, other, here, wanted)
        });
        // An agent that is about to follow this one into the lane may have to get past it there.
        let behind = || {
            let sites = self.graph.edges(agent as usize, here).iter().filter(|edge| edge.to != wanted);
            let mut others = sites.map(|edge| self.occupant[edge.to as usize]);
            others.find(|&other| other != NOBODY && self.must_swap(other, agent, here, wanted))
        };
        // On a directed roadmap, the partner may have no edge along which to follow.
        let can_follow = |other: u32| {
            self.graph.edges(other as usize, self.from[other as usize]).iter().any(|edge| edge.to == here)
        };
        ahead.or_else(behind).filter(|&other| can_follow(other) && self.leads_to_a_junction(wanted, here))
    }

    /// Whether pushing along the lane from `back` through `front` would end with the pushed agent wanting to come back.
    fn must_swap(&self, pusher: u32, pushed: u32, mut back: Site, mut front: Site) -> bool {
        let gains = |agent: u32, from, to| self.distance(agent, to) < self.distance(agent, from);
        while gains(pusher, back, front) {
            match self.beyond(back, front) {
                Beyond::DeadEnd => break,
                Beyond::Lane(next) => back = std::mem::replace(&mut front, next),
                Beyond::Junction => return false,
            }
        }
        let is_at_target = |agent: u32, site| self.graph.can_end(self.legs[agent as usize], site);
        // An agent that is to rest at the lane's end never wants to come back, but another may have a stop there.
        let would_shut_out = is_at_target(pusher, front) && self.is_done_at(pushed, front);
        would_shut_out
            || (gains(pushed, front, back) && (is_at_target(pusher, back) || gains(pusher, back, front)))
    }

    /// Whether an agent has nothing left to do once it stands on a site.
    fn is_done_at(&self, agent: u32, site: Site) -> bool {
        self.graph.steps_left(agent as usize, self.legs[agent as usize], site) == 0
    }

    /// Whether the lane from `back` through `front` ends in a junction. It may also be a ring.
    fn leads_to_a_junction(&self, mut back: Site, mut front: Site) -> bool {
        for _ in 0..self.graph.points.len() {
            match self.beyond(back, front) {
                Beyond::DeadEnd => return false,
                Beyond::Lane(next) => back = std::mem::replace(&mut front, next),
                Beyond::Junction => return true,
            }
        }
        false
    }

    /// What comes after `front`, coming from `back`. A dead end in which an agent stands at its goal is no way on.
    fn beyond(&self, back: Site, front: Site) -> Beyond {
        // All agents have the same edges under the layouts of PIBT.
        let edges = |site| self.graph.edges(0, site);
        let is_parked_in = |site: Site| {
            self.legs
                .get(self.occupant[site as usize] as usize)
                .is_some_and(|&leg| self.graph.can_end(leg, site))
                && edges(site).len() == 1
        };
        let mut ways =
            edges(front).iter().map(|edge| edge.to).filter(|&site| site != back && !is_parked_in(site));
        match (ways.next(), ways.next()) {
            (None, _) => Beyond::DeadEnd,
            (Some(next), None) => Beyond::Lane(next),
            (Some(_), Some(_)) => Beyond::Junction,
        }
    }
}
