//! The single-file split: it separates two agents that are too close in a corridor at a moment when their order is
//! known.
//!
//! Take a *tight stretch*, a range of stations in which any two points are too close for the discs. One child puts the
//! leader beyond the stretch at that moment, and the other child puts the follower behind it. If both agents break
//! their constraints and keep their order, both are in the stretch and collide. So no valid plan is lost.
//!
//! "The single-file split" in `docs/corridors.md` has the formulas, with the symbols that are used here.

use super::Encounter;
use super::traveller::SettledLead;
use super::tuning::{
    CONVOY_CROWDINGS, CONVOY_HEADWAY_SHARE, EQUAL_SHORTFALL_SHARE, GREATEST_GAP_IN_REACHES,
    LEADER_SHORTFALL_SHARE, LEAST_SHORTFALL_IN_REACHES,
};
use crate::control::Stopped;
use crate::geometry::Interval;
use crate::geometry::tolerance::{CONFLICT, SPLIT};
use crate::hazards::{Constraint, Wedge};
use crate::high::ccbs::splits::{self, Split};
use crate::space::corridor::Corridor;

/// An order that the two agents have throughout an interval, in every plan for which the branch is responsible.
#[derive(Clone, Copy)]
struct KnownOrder {
    /// The traveller at the higher station.
    upper: usize,
    during: Interval,
    /// Whether the order also holds after that interval, until both agents have left the corridor.
    is_final: bool,
}

/// A moment at which, on the present routes, the follower is too little behind the leader, or even past it.
#[derive(Clone, Copy)]
struct Crowding {
    time: f64,
    order: KnownOrder,
    /// The mouth away from which the two drive, taken together. The leader is the one that must be further from it.
    mouth: usize,
    leader_station: f64,
    /// How far the follower is behind the leader. It is negative if the follower is past the leader.
    gap: f64,
    /// How far the follower must be behind the leader: the [headway](Corridor::headway) at the leader's station.
    headway: f64,
}

impl Crowding {
    fn leader(&self) -> usize {
        self.order.upper ^ self.mouth
    }

    /// How much further apart the agents must be.
    fn shortfall(&self) -> f64 {
        self.headway - self.gap
    }
}

impl Encounter<'_> {
    /// The split on the most promising crowding, if there is one and each child excludes its agent's present route.
    pub(super) fn single_file_split(&self) -> Result<Option<Split>, Stopped> {
        let crowdings = self.crowdings()?;
        if let Some(first) = self.convoy_start(&crowdings)? {
            // The leader of a convoy can seldom be any earlier, so the follower's child gets all of the shortfall.
            return self.split_at(first, SPLIT);
        }
        let Some(worst) = self.worst_crowding(&crowdings) else { return Ok(None) };
        self.split_at(worst, worst.shortfall() * LEADER_SHORTFALL_SHARE)
    }

    /// The split on the tight stretch whose front lies `push` ahead of the leader's present station.
    fn split_at(&self, crowding: Crowding, push: f64) -> Result<Option<Split>, Stopped> {
        let corridor = self.corridor;
        let Crowding { time, mouth, order, .. } = crowding;
        let leader = crowding.leader();
        let follower = 1 - leader;
        let routes = self.travellers.each_ref().map(|traveller| traveller.route);

        let sign = Corridor::inward_sign(mouth);
        let front = corridor.clamp(crowding.leader_station + sign * push);
        let headway = corridor.headway(front, mouth, corridor.reach - SPLIT);
        let back = front - sign * headway;
        let instant = splits::instant(routes);
        let during = Interval::new(time - instant, time + instant);
        let wedge = |tip, base, pace| {
            Constraint::Wedge(Wedge { corridor: corridor.clone(), tip, base, during, pace })
        };

        let mut split = Split::default();
        split[leader].push(wedge(front, corridor.mouths[mouth], [0.0; 2]));
        split[follower].push(wedge(back, corridor.mouths[1 - mouth], [0.0; 2]));
        // A faster follower would catch up again at once. But a leader that breaks its constraint stays behind the
        // front even if the stretch slides on at the leader's speed, so the follower must stay behind the sliding back.
        let leader_speed = routes[leader].speed;
        if routes[follower].speed > leader_speed {
            let last_front = corridor.headway_holds_to(
                front,
                mouth,
                headway,
                corridor.reach - SPLIT / 2.0,
                self.budget,
            )?;
            let time_left =
                if order.is_final { f64::INFINITY } else { (order.during.end - during.end).max(0.0) };
            let slide = (last_front - front).abs().min(time_left * leader_speed);
            split[follower].push(wedge(back, back + sign * slide, [0.0, leader_speed.recip()]));
        }
        Ok(splits::excludes(&split, routes, 0.0).then_some(split))
    }

    /// The first crowding of a *convoy*, in which the agents stay too close while they drive a long way together.
    fn convoy_start(&self, crowdings: &[Crowding]) -> Result<Option<Crowding>, Stopped> {
        let reach = self.corridor.reach;
        let full_headway = crowdings.iter().map(|crowding| crowding.headway).fold(0.0, f64::max).min(reach);
        let begins_convoy = |k: usize| {
            let first = crowdings[k];
            let mut further_on = crowdings[k..]
                .iter()
                .take_while(|later| later.mouth == first.mouth)
                .filter(|later| (later.leader_station - first.leader_station).abs() >= reach);
            // A leader that has been pushed before is not given another push that hardly moves it.
            !self.travellers[first.leader()].commitments.was_pushed_from[first.mouth]
                && first.headway > CONVOY_HEADWAY_SHARE * full_headway
                && further_on.nth(CONVOY_CROWDINGS - 1).is_some()
        };
        for (k, &crowding) in crowdings.iter().enumerate() {
            self.budget.poll(k as u64)?;
            if begins_convoy(k) {
                return Ok(Some(crowding));
            }
        }
        Ok(None)
    }

    /// Of the crowdings that are bad enough for this split, the one with the greatest shortfall. Of nearly equal ones,
    /// it is the latest.
    fn worst_crowding(&self, crowdings: &[Crowding]) -> Option<Crowding> {
        let reach = self.corridor.reach;
        let is_bad_enough = |crowding: &Crowding| {
            crowding.gap < GREATEST_GAP_IN_REACHES * reach
                && crowding.shortfall() > LEAST_SHORTFALL_IN_REACHES * reach
        };
        crowdings.iter().copied().filter(is_bad_enough).reduce(|earlier, later| {
            if later.shortfall() > EQUAL_SHORTFALL_SHARE * earlier.shortfall() { later } else { earlier }
        })
    }

    /// The crowdings at the knots of the two tracks, in order of time.
    fn crowdings(&self) -> Result<Vec<Crowding>, Stopped> {
        let orders: Vec<KnownOrder> = self.settled_order().into_iter().chain(self.starting_order()).collect();
        if orders.is_empty() {
            return Ok(Vec::new());
        }
        let crowding = |time: f64| {
            let holds = |order: &&KnownOrder| {
                order.during.begin + CONFLICT < time && time + CONFLICT < order.during.end
            };
            self.crowding_at(time, *orders.iter().find(holds)?)
        };
        let [ours, theirs] = &self.travellers;
        let mut crowdings = Vec::new();
        for (count, time) in (0..).zip(ours.track.knot_times(&theirs.track)) {
            self.budget.poll(count)?;
            crowdings.extend(crowding(time));
        }
        Ok(crowdings)
    }

    /// The crowding at a time at which `order` holds, if both agents are strictly between the mouths and too close.
    fn crowding_at(&self, time: f64, order: KnownOrder) -> Option<Crowding> {
        let corridor = self.corridor;
        let tracks = self.travellers.each_ref().map(|traveller| &traveller.track);
        let [upper, lower] = [order.upper, 1 - order.upper].map(|k| tracks[k].at(time));
        let gap = upper - lower;
        if gap >= corridor.reach || corridor.mouths.contains(&upper) || corridor.mouths.contains(&lower) {
            return None;
        }
        let mouth = usize::from(tracks[0].rate(time) + tracks[1].rate(time) < 0.0);
        let leader_station = if mouth == 0 { upper } else { lower };
        let headway = corridor.headway(leader_station, mouth, corridor.reach - SPLIT);
        Some(Crowding { time, order, mouth, leader_station, gap, headway })
            .filter(|crowding| crowding.shortfall() > CONFLICT)
    }

    /// The order of the starts, which holds until both agents can be at one mouth.
    fn starting_order(&self) -> Option<KnownOrder> {
        let starts = self.travellers.each_ref().map(|traveller| traveller.start_station());
        let upper = usize::from(starts[1] > starts[0]);
        let end = self.earliest_swap(upper, 0).min(self.earliest_swap(1 - upper, 1));
        let order = KnownOrder { upper, during: Interval::new(f64::NEG_INFINITY, end), is_final: false };
        (starts[0] != starts[1] && self.both_are_direct()).then_some(order)
    }

    /// `swap[m]`: a lower bound on the time at which both agents are at a mouth. Traveller `further` is the one that
    /// starts further from that mouth.
    fn earliest_swap(&self, further: usize, mouth: usize) -> f64 {
        let traveller = &self.travellers[further];
        let arrival =
            if self.corridor.is_open[mouth] { traveller.earliest_in_mouth(mouth) } else { f64::INFINITY };
        let both_there = arrival.max(self.travellers[1 - further].earliest_out(self.corridor, mouth));
        // If the agent has no time to come to this mouth before its last visit to the far one, it comes afterwards.
        let far_visit = traveller.last_visit(1 - mouth);
        let comes_afterwards = arrival + traveller.drive_time(self.corridor.length()) > far_visit.end;
        both_there.max(if comes_afterwards { far_visit.begin } else { 0.0 })
    }

    /// The order that an earlier passing split has settled. If both agents leave by one mouth, its interval ends when
    /// the leader can be there.
    fn settled_order(&self) -> Option<KnownOrder> {
        let (k, SettledLead { mouth, from }) =
            (0..2).find_map(|k| Some((k, self.travellers[k].commitments.lead?)))?;
        let leader = &self.travellers[k];
        let end = if self.goals_differ() {
            f64::INFINITY
        } else {
            let after_last_visit = leader.last_visit(mouth).begin + leader.drive_time(self.corridor.length());
            after_last_visit.max(leader.earliest_in_mouth(1 - mouth))
        };
        let order = KnownOrder { upper: k ^ mouth, during: Interval::new(from, end), is_final: true };
        self.both_are_direct().then_some(order)
    }

    /// Whether a passing split has left all indirect paths to other branches. No order is known until then.
    fn both_are_direct(&self) -> bool {
        self.travellers.iter().all(|traveller| traveller.commitments.is_direct)
    }
}
