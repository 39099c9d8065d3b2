//! The first move of a search, which gets a robot onto a vertex.
//!
//! A low level begins on a vertex, in a safe interval. But a plan is cut wherever the robot happens to be. And a robot
//! that waits for another has been let nearer to it than plans allow, so it may not be in a safe interval at all.

use super::bookings::{Part, Room, Tails};
use super::finder::Finder;
use super::floor::cells_around;
use super::messages::Spot;
use super::plan::{Halt, Plan};
use super::tuning::{ENTRANCE_RANGE, ENTRANCE_TIME_WEIGHT, MOST_ENTRANCES, WORK_PER_ENTRANCE};
use crate::geometry::{Drive, Heading, Interval, Segment};
use crate::space::{Direction, Found, Location};

/// The ways onto the graph from the end of a plan, to be tried in turn.
pub(super) struct Entrances<'p> {
    beginning: &'p Plan,
    /// The safe interval in which the plan ends, if there is one.
    stay: Option<Interval>,
    /// The vertices to try, the best last, each with the time before which the robot is not to arrive.
    untried: Vec<(Location, f64)>,
    used: usize,
}

impl<'p> Entrances<'p> {
    pub(super) fn has_been_used(&self) -> bool {
        self.used > 0
    }

    /// The next way: the plan with a move that ends in a safe interval, and the vertex on which it ends.
    pub(super) fn next(&mut self, finder: &mut Finder) -> Option<(Plan, Location)> {
        let from = self.beginning.last();
        while self.used < MOST_ENTRANCES {
            let (to, not_before) = self.untried.pop()?;
            let mut plan = self.beginning.clone();
            if to.point != from.at {
                let Some(times) = finder.first_move(from, self.stay, to, not_before) else { continue };
                plan.push(times.begin, to.point, Spot::Vertex(to.vertex), times.end);
                // The robot may be trapped there unless it lets others pass first.
                let safe = finder.safe_around(to.point, times.end).filter(|_| self.stay.is_some());
                let later = safe.and_then(|safe| {
                    finder
                        .safe_intervals(to.point, times.end)
                        .iter()
                        .find(|later| later.begin > safe.end)
                        .copied()
                });
                self.untried.splice(..0, later.map(|later| (to, later.begin)));
            }
            self.used += 1;
            return Some((plan, to));
        }
        None
    }
}

impl Finder<'_> {
    /// The entrances from the end of a plan, the nearest first.
    pub(super) fn entrances<'p>(&mut self, beginning: &'p Plan) -> Entrances<'p> {
        let at = beginning.last().at;
        self.entrances_by(beginning, |_, to| to.point.distance(at))
    }

    /// The entrances from the end of a plan, in order of how soon the robot could be at a goal.
    pub(super) fn entrances_towards<'p>(&mut self, beginning: &'p Plan, goal: Location) -> Entrances<'p> {
        let from = beginning.last();
        let mut entrances = self.entrances_by(beginning, |finder, to| {
            let driving = from.at.distance(to.point) / finder.body.agent.speed;
            let onward = Heading::between(from.at, to.point);
            let turning = finder.body.turn_time(from.heading, onward);
            ENTRANCE_TIME_WEIGHT * (driving + turning) + finder.least_time(to.vertex, goal.vertex)
        });
        entrances.untried.retain(|(to, _)| self.space().can_stand(to.vertex));
        entrances
    }

    fn entrances_by<'p>(
        &mut self,
        beginning: &'p Plan,
        rank: impl Fn(&mut Self, Location) -> f64,
    ) -> Entrances<'p> {
        let from = beginning.last();
        let stay = self.safe_around(from.at, self.ready(from));
        let ends = self.ends_of_first_moves(from, stay.is_some());
        let is_choice = ends.len() > 1;
        let mut ranked: Vec<_> =
            ends.into_iter().map(|to| (if is_choice { rank(self, to) } else { 0.0 }, to)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        Entrances { beginning, stay, untried: ranked.into_iter().map(|(_, to)| (to, 0.0)).collect(), used: 0 }
    }

    /// The vertices to which the robot might drive from a halt. If it is safe on a vertex, it need not drive at all.
    fn ends_of_first_moves(&self, from: &Halt, is_safe: bool) -> Vec<Location> {
        let space = &self.floor.open.spaces[self.robot];
        match from.spot {
            Spot::Vertex(vertex) if is_safe => vec![space.location(vertex)],
            Spot::Vertex(vertex) => Found::with(|found| {
                space.neighbours(space.location(vertex), Direction::Forward, found);
                found.locations.iter().copied().filter(|to| to.point != from.at).collect()
            }),
            Spot::Edge(ends) if !space.is_any_angle() => {
                let [behind, ahead] = ends.map(|vertex| space.location(vertex));
                [ahead].into_iter().chain(space.joins(ahead, behind).then_some(behind)).collect()
            }
            Spot::Edge(_) | Spot::Free => cells_around(space, from.at, ENTRANCE_RANGE).collect(),
        }
    }

    /// The earliest move from a halt to a vertex, as its departure and its arrival.
    fn first_move(
        &mut self,
        from: &Halt,
        stay: Option<Interval>,
        to: Location,
        not_before: f64,
    ) -> Option<Interval> {
        self.searcher.work += WORK_PER_ENTRANCE;
        let (ends, radius, ready) = ([from.at, to.point], self.body.planned, self.ready(from));
        let is_open = match self.floor.map.as_grid() {
            Some(_) => self.floor.has_sight(ends, radius),
            None => self.floor.is_unblocked(ends, radius),
        };
        let way = from.spot.towards(Spot::Vertex(to.vertex));
        let duration = from.at.distance(to.point) / self.floor.speed_on(way, self.body.agent.speed);
        let drive = is_open.then(|| Drive::new(from.at, to.point, duration))?;
        let earliest = (ready + self.body.turn_at(from, to.point)).max(not_before - duration);
        let departure = match stay {
            Some(stay) => self.hazards.departure(&drive, earliest, stay.end, &mut None)?,
            None => {
                let motion = [Segment::rest(from.at, ready, earliest), drive.departing(earliest)];
                self.has_least_room(motion).then_some(earliest)?
            }
        };
        Some(Interval::new(departure, (departure + duration).max(not_before)))
    }

    /// Whether some motion keeps far enough from the others for it to be granted.
    pub(super) fn has_least_room<const N: usize>(&self, motion: [Segment; N]) -> bool {
        let parts = if self.tails == Tails::Heeded { &[Part::Firm, Part::Tails][..] } else { &[Part::Firm] };
        parts.iter().all(|&part| {
            self.bookings.colliders(self.robot, motion.into_iter(), part, Room::Least).is_empty()
        })
    }
}
