//! Takes pointless motion out of a path: of equally early paths, one that waits is better than one that
//! wanders, and fewer waypoints are better than more.

use std::ops::Range;

use super::{Errand, Router, Searched};
use crate::control::Stopped;
use crate::geometry::{Heading, Interval, Point, tolerance};
use crate::hazards::Hazards;
use crate::model::{Itinerary, Path, Waypoint};
use crate::space::Space;
use crate::task::Task;

/// A shortcut may skip up to this many halts. More straightens longer runs of steps, and takes longer.
const LONGEST_SHORTCUT: usize = 48;

/// A place at which a path waits, turns or serves a stop.
#[derive(Clone, Copy)]
struct Halt {
    point: Point,
    arrival: f64,
    /// At the goal this is the time of the last waypoint.
    departure: f64,
    /// The time that goes on serving stops, if any are served here. At the start it includes the wait for the release.
    service: Option<f64>,
    /// The time before which the releases of those stops keep the agent here.
    held_until: f64,
}

/// A path that is being tidied.
struct Tidier<'a> {
    halts: Vec<Halt>,
    task: &'a Task,
    space: &'a Space,
    hazards: &'a Hazards<'a>,
}

impl Halt {
    /// Whether one move from `before` to `after` is the same motion as the two. At late times it may not be,
    /// because the rounding of each arrival adds up along a run of moves.
    fn is_driven_through(&self, before: &Self, after: &Self, speed: f64) -> bool {
        let drift =
            || ((after.arrival - before.departure) * speed - before.point.distance(after.point)).abs();
        self.arrival == self.departure
            && self.service.is_none()
            && Heading::between(before.point, self.point)
                .is_straight_on(Heading::between(self.point, after.point))
            && (after.arrival < tolerance::LATE || drift() < tolerance::PLAN * speed.min(1.0))
    }
}

/// A path for an agent that is safe among the same hazards as `path`, no later and no longer. If the budget runs out,
/// the rest of the path is left as it is.
pub(super) fn tidy(router: &Router, agent: usize, path: &Path, hazards: &Hazards) -> Path {
    let mut tidier = Tidier {
        halts: halts(router, agent, path),
        task: router.task(agent),
        space: &router.spaces[agent],
        hazards,
    };
    if tidier.task.rests() && router.errand_on(agent, path).goal.is_none() {
        tidier.rest_at_first_chance();
    }
    let mut from = 0;
    for count in 0.. {
        if from + 2 >= tidier.halts.len() || router.budget.poll(count).is_err() {
            break;
        }
        if !tidier.skip_ahead(from) {
            from += 1;
        }
    }
    router.entering_late(agent, tidier.into_path())
}

/// [`Router::search_between`], with the path tidied.
pub(super) fn search_and_tidy(
    router: &Router,
    errand: Errand,
    hazards: Hazards,
    costs: Range<f64>,
) -> Result<Searched, Stopped> {
    let Searched { path, iterations } = router.search_between(errand, hazards, costs)?;
    Ok(Searched { path: path.map(|path| tidy(router, errand.agent, &path, &hazards)), iterations })
}

/// The halts of a path. With any-angle moves, places that it drives straight through are left out.
fn halts(router: &Router, agent: usize, path: &Path) -> Vec<Halt> {
    let task = router.task(agent);
    let has_service = !task.stops.is_empty() || task.start_time > 0.0;
    let itinerary = has_service.then(|| Itinerary::new(router.agent(agent), router.instance.map(), path));
    let mut halts: Vec<Halt> = Vec::new();
    for (place, visit) in path.waypoints().chunk_by(|a, b| a.point() == b.point()).enumerate() {
        let stay = itinerary.as_ref().map(|itinerary| &itinerary.stays()[place]);
        let service = stay
            .filter(|stay| place == 0 || !stay.served.is_empty())
            .map(|stay| (task.start_time - stay.arrival).max(0.0) + stay.serving_time(router.agent(agent)));
        let halt = Halt {
            point: visit[0].point(),
            arrival: visit[0].t,
            departure: visit[visit.len() - 1].t,
            service,
            held_until: stay
                .filter(|stay| !stay.served.is_empty())
                .map_or(0.0, |stay| task.held_until(stay.served.end)),
        };
        match &mut halts[..] {
            [.., before, last]
                if router.spaces[agent].is_any_angle()
                    && last.is_driven_through(before, &halt, task.speed) =>
            {
                *last = halt
            }
            _ => halts.push(halt),
        }
    }
    halts
}

impl Tidier<'_> {
    /// Ends the path of an agent that may end anywhere at the first halt after its stops that is safe for ever. A last
    /// turn there takes no longer than those on the rest of the way did.
    fn rest_at_first_chance(&mut self) {
        let last_service = self.halts.iter().rposition(|halt| halt.service.is_some()).unwrap_or(0);
        let mut later = last_service..self.halts.len();
        if let Some(last) = later.find(|&halt| self.safe_around(self.halts[halt]).end == f64::INFINITY) {
            self.halts.truncate(last + 1);
        }
    }

    /// Drops as many halts after `from` as one wait and at most one move can replace, and says whether it dropped any.
    fn skip_ahead(&mut self, from: usize) -> bool {
        let here = self.halts[from];
        // A halt that serves a stop is never skipped.
        let within_reach = from + 1..self.halts.len().min(from + LONGEST_SHORTCUT);
        let furthest =
            within_reach.clone().find(|&to| self.halts[to].service.is_some()).unwrap_or(within_reach.end - 1);
        // The safe interval in which the agent is here. It is looked up when it is first needed.
        let mut stay = None;
        for to in (from + 2..=furthest).rev() {
            let there = self.halts[to];
            let is_open = match here.point == there.point {
                true => !self.space.map().has_twins_at(here.point),
                false => self.space.allows_run(here.point, there.point),
            };
            if !is_open {
                continue;
            }
            let stay = *stay.get_or_insert_with(|| self.safe_around(here));
            let has_skipped = match here.point == there.point {
                true => self.wait_instead(from, to, stay.end),
                false => self.drive_instead(from, to, stay.end),
            };
            if has_skipped {
                return true;
            }
        }
        false
    }

    /// Has the agent wait where its path comes back to the same place, if that is safe. One turn in place takes no
    /// longer than the turns on the way did.
    fn wait_instead(&mut self, from: usize, to: usize, safe_until: f64) -> bool {
        let (here, there) = (self.halts[from], self.halts[to]);
        let rests = to + 1 == self.halts.len() && self.task.rests();
        if safe_until < if rests { f64::INFINITY } else { there.departure } {
            return false;
        }
        let service = here.service.into_iter().chain(there.service).reduce(|a, b| a + b);
        self.halts[from] = Halt {
            departure: there.departure,
            service,
            held_until: here.held_until.max(there.held_until),
            ..here
        };
        self.halts.drain(from + 1..=to);
        true
    }

    /// Has the agent drive straight from one halt to another, if that is safe and leaves it time for what it does at
    /// both.
    fn drive_instead(&mut self, from: usize, to: usize, safe_until: f64) -> bool {
        let (here, there, hazards) = (self.halts[from], self.halts[to], self.hazards);
        let heading = Heading::between(here.point, there.point);
        let turn = self.task.turn_time(self.heading_into(from), heading);
        let ready = (here.arrival + here.service.unwrap_or(0.0) + turn).max(here.held_until);
        let due = there.departure
            - there.service.unwrap_or(0.0)
            - self.task.turn_time(heading, self.heading_out_of(to));
        let duration = here.point.distance(there.point) / hazards.speed();
        let latest = safe_until.min(due - duration + tolerance::TIE / hazards.speed().max(1.0));
        let earliest = hazards.earliest_departure(here.point, there.point, ready, latest);
        // The agent must not get there before the safe interval from which it is to go on.
        let in_time = |earliest: f64| earliest.max(self.safe_around(there).begin - duration);
        let Some(departure) = earliest
            .and_then(|time| hazards.earliest_departure(here.point, there.point, in_time(time), latest))
        else {
            return false;
        };
        let arrival = (departure + duration).min(due);
        self.halts[from].departure = departure;
        self.halts[to].arrival = arrival;
        if to + 1 == self.halts.len() {
            self.halts[to].departure = (arrival + (there.departure - due)).max(there.held_until);
        }
        self.halts.drain(from + 1..to);
        true
    }

    fn heading_into(&self, halt: usize) -> Heading {
        let by_move = |before: usize| Heading::between(self.halts[before].point, self.halts[halt].point);
        halt.checked_sub(1).map_or(self.task.start_heading, by_move)
    }

    fn heading_out_of(&self, halt: usize) -> Heading {
        let by_move = |next: &Halt| Heading::between(self.halts[halt].point, next.point);
        self.halts.get(halt + 1).map_or(self.task.goal_heading, by_move)
    }

    /// A halt's stay, widened to the safe interval that holds it.
    fn safe_around(&self, halt: Halt) -> Interval {
        let holds = |safe: &Interval| {
            safe.begin <= halt.arrival + tolerance::TIE && halt.departure <= safe.end + tolerance::TIE
        };
        let safe = self.hazards.safe_intervals(halt.point).into_iter().find(holds);
        safe.unwrap_or(Interval::new(halt.arrival, halt.departure))
    }

    fn into_path(self) -> Path {
        let Some((&first, &last)) = self.halts.first().zip(self.halts.last()) else { return Path::default() };
        let mut path = Path::new([Waypoint::new(first.point, first.arrival)]);
        for pair in self.halts.windows(2) {
            // A wait that is only rounding is not worth a waypoint.
            let waits =
                (pair[0].departure - pair[0].arrival) * self.task.speed.max(1.0) > tolerance::NEGLIGIBLE_WAIT;
            path.drive(
                if waits { pair[0].departure } else { pair[0].arrival },
                pair[1].point,
                pair[1].arrival,
            );
        }
        let turn = self.task.turn_time(self.heading_into(self.halts.len() - 1), self.task.goal_heading);
        path.wait_until((last.arrival + last.service.unwrap_or(0.0) + turn).max(last.held_until));
        path
    }
}
