//! Takes needless bends out of the new part of a plan, and then the waits that this has made needless.
//!
//! That matters most for the first move, which leads to a nearby cell only because the low level has to begin on one.

use super::finder::Finder;
use super::plan::Plan;
use super::tuning::{LONGEST_SHORTCUT, WORK_PER_SHORTCUT, WORK_PER_VALIDATION};
use crate::geometry::tolerance::TIE;
use crate::geometry::{Drive, Heading};

impl Finder<'_> {
    /// Straightens a plan from the halt at `first` on. None of the later halts may have a call. The plan stays safe, and
    /// ends no later.
    pub(super) fn straighten(&mut self, plan: &mut Plan, first: usize) {
        if !self.space().is_any_angle() {
            return;
        }
        let mut has_changed = false;
        for from in first.. {
            if from + 1 >= plan.0.len() {
                break;
            }
            let mut has_skipped = false;
            while (from + 2..plan.0.len().min(from + LONGEST_SHORTCUT))
                .rev()
                .any(|to| self.skip(plan, from, to))
            {
                has_skipped = true;
            }
            if has_changed && !has_skipped {
                self.skip(plan, from, from + 1);
            }
            has_changed |= has_skipped;
            let before = plan.0[from];
            let next = &mut plan.0[from + 1];
            next.distance = before.distance + before.at.distance(next.at);
        }
    }

    /// Has the robot drive straight from one halt to a later one, as early as it can, if that is safe and leaves it time
    /// to go on as planned.
    fn skip(&mut self, plan: &mut Plan, from: usize, to: usize) -> bool {
        let (here, there) = (plan.0[from], plan.0[to]);
        self.searcher.work += WORK_PER_SHORTCUT;
        let is_in_sight = to == from + 1 || self.floor.has_sight([here.at, there.at], self.body.planned);
        if here.at == there.at || !is_in_sight {
            return false;
        }
        let heading = Heading::between(here.at, there.at);
        let drive = Drive::new(here.at, there.at, here.at.distance(there.at) / self.body.agent.speed);
        let due = plan.0.get(to + 1).map_or(there.arrival, |next| {
            there.departure - self.body.turn_time(heading, Heading::between(there.at, next.at))
        });
        let ready = self.ready(&here) + self.body.turn_time(here.heading, heading);
        let latest = due - drive.duration + TIE;
        self.searcher.work += WORK_PER_VALIDATION;
        let Some(earliest) = self.hazards.departure(&drive, ready, latest, &mut None) else { return false };
        let stays = self
            .safe_around_since(here.at, here.departure, ready.min(here.departure))
            .zip(self.safe_around_since(there.at, there.arrival, ready.min(there.arrival)));
        let departure = stays.and_then(|(stay, next_stay)| {
            let earliest = earliest.max(next_stay.begin - drive.duration).max(stay.begin);
            let departure = self.hazards.departure(&drive, earliest, latest.min(stay.end), &mut None)?;
            Some((departure, (departure + drive.duration).min(due).max(next_stay.begin)))
        });
        let Some((departure, arrival)) = departure else { return false };
        plan.0[from].departure = departure;
        (plan.0[to].arrival, plan.0[to].heading) = (arrival, heading);
        plan.0.drain(from + 1..to);
        true
    }
}
