//! Turns an order of moves into continuous time.
//!
//! The moves are given in an order in which the agents could make them one at a time. Each move then departs as soon as
//! its agent is there, and as soon as it *stays behind* every earlier move: it departs after the last time at which
//! departing would make it collide with that move. So the moves overlap in time wherever they can, and no two discs
//! ever collide.
//!
//! A release, a turn or a stop only delays an agent's next move, and those that must stay behind it. Entering is a move
//! of no length, and so is leaving, at the end of the agent's last stay.

use rustc_hash::FxHashMap;

use super::clock::{Clock, can_follow_freely};
use super::generator::{Request, Successor};
use super::graph::{Graph, Layout, Site, is_on_map};
use crate::geometry::tolerance::{LATE, PLAN, rounding, tied_with};
use crate::geometry::{Buckets, Drive, Heading, Point, Segment, passes_through};
use crate::high::Router;
use crate::model::{Path, Waypoint};

/// A bucket's side is at least the longest move divided by this, so that no move is filed in very many.
const BUCKETS_PER_LONGEST_MOVE: f64 = 8.0;

pub(super) struct Timetable<'a> {
    router: &'a Router<'a>,
    graph: Option<&'a Graph>,
    journeys: Vec<Journey>,
    widest_radius: f64,
    earlier: EarlierMoves,
}

/// What one agent has done so far.
struct Journey {
    /// There are none until the agent enters.
    waypoints: Vec<Waypoint>,
    /// The time from which it is free to turn and go on.
    idle_from: f64,
    heading: Heading,
    /// How many stops it has served, and whether it has served one since its last move.
    served: usize,
    is_at_stop: bool,
}

/// The moves that have their times, kept so as to find those that a new move must stay behind.
enum EarlierMoves {
    /// Under [`Layout::Cells`], a move need only stay behind those out of the cell that it enters. Each cell keeps its
    /// last one, and those that had not ended when that began: a small, fast disc can pass through a cell while a slow
    /// one is still leaving it.
    OutOfCell {
        exits: FxHashMap<[i64; 2], Vec<Segment>>,
        can_follow_freely: bool,
    },
    Anywhere(Buckets<EarlierMove>),
}

struct EarlierMove {
    agent: usize,
    segment: Segment,
    /// The latest end of this move and those before it in its bucket.
    all_ended: f64,
}

impl<'a> Timetable<'a> {
    /// An empty timetable for moves on a graph, or for any moves.
    pub(super) fn new(router: &'a Router<'a>, graph: Option<&'a Graph>) -> Self {
        let widest_radius = router.instance.largest_radius();
        let earlier = match graph {
            Some(graph) if graph.layout == Layout::Cells => EarlierMoves::OutOfCell {
                exits: FxHashMap::default(),
                can_follow_freely: can_follow_freely(router, graph),
            },
            Some(graph) => EarlierMoves::Anywhere(Buckets::new(
                (4.0 * widest_radius).max(graph.longest_edge / BUCKETS_PER_LONGEST_MOVE),
            )),
            None => EarlierMoves::Anywhere(Buckets::new(f64::MAX)),
        };
        let journey = |agent: usize| {
            let task = router.task(agent);
            let has_begun = !task.enters() || task.is_never_on_map();
            let waypoints =
                Vec::from_iter(has_begun.then(|| Waypoint::new(task.start.point, task.first_moment())));
            Journey {
                waypoints,
                idle_from: task.start_time,
                heading: task.start_heading,
                served: 0,
                is_at_stop: false,
            }
        };
        Self { router, graph, journeys: (0..router.len()).map(journey).collect(), widest_radius, earlier }
    }

    pub(super) fn into_paths(self) -> Vec<Path> {
        let path = |agent: usize| {
            let mut path = Path::new(self.journeys[agent].waypoints.iter().copied());
            path.wait_until(self.ready(agent, self.router.task(agent).goal_heading));
            path
        };
        (0..self.router.len()).map(path).collect()
    }

    /// Adds a move along `line` that departs at `not_before` or as soon after as it can.
    pub(super) fn add(&mut self, agent: usize, line: [Point; 2], not_before: f64) {
        let drive = self.drive(agent, line);
        let ready = self.ready(agent, Heading::between(drive.from, drive.to));
        let departure = self.earliest_departure(agent, &drive, not_before.max(ready));
        self.file(agent, drive.departing(departure));
        self.extend_path(agent, &drive, departure);
    }

    /// Has an agent serve its next stop, at which it stands, or leave from its goal if it has served them all.
    pub(super) fn serve_or_leave(&mut self, agent: usize) {
        let (task, journey) = (self.router.task(agent), &mut self.journeys[agent]);
        if let Some(stop) = task.stops.get(journey.served) {
            journey.idle_from = (journey.idle_from + stop.wait).max(stop.done_from);
            journey.served += 1;
            journey.is_at_stop = true;
        } else {
            let gone = self.ready(agent, task.goal_heading);
            self.file(agent, Segment::rest(task.goal.point, gone, gone));
        }
    }

    /// Adds the moves between two configurations, in the order of a [`Successor`]'s `movers`.
    pub(super) fn add_tick(&mut self, [from, to]: [&[Site]; 2], movers: &[u32], not_before: f64) {
        let graph = self.graph.expect("configurations are on a graph");
        for train in movers.chunk_by(|&leader, &follower| to[follower as usize] == from[leader as usize]) {
            // The agents of a rotation must all set out at one moment.
            let is_rotation = to[train[0] as usize] == from[train[train.len() - 1] as usize];
            let line = |agent: usize| graph.line(from[agent], to[agent]);
            let ready = |agent: usize| self.ready(agent, Heading::between(line(agent)[0], line(agent)[1]));
            let together = train.iter().filter(|_| is_rotation).map(|&agent| ready(agent as usize));
            let not_before = together.fold(not_before, f64::max);
            for agent in train.iter().map(|&agent| agent as usize) {
                self.add(agent, line(agent), not_before);
            }
        }
    }

    /// While obstacles move, drops those moves that cannot be made safely within their tick. There is no successor if
    /// an obstacle then hits an agent. The timetable serves only as scratch memory.
    pub(super) fn fit_into_tick(
        &mut self,
        clock: &Clock,
        request: &Request,
        mut moves: Successor,
    ) -> Option<Successor> {
        let Some(graph) = self.graph.filter(|_| clock.obstacles_may_move(request.tick)) else {
            return Some(moves);
        };
        let span = clock.span(request.tick);
        match &mut self.earlier {
            EarlierMoves::OutOfCell { exits, .. } => exits.clear(),
            EarlierMoves::Anywhere(buckets) => buckets.clear(),
        }
        let mut held: Vec<usize> = Vec::new();
        moves.movers.retain(|&agent| {
            let agent = agent as usize;
            let (from, to) = (request.from[agent], moves.to[agent]);
            let line = graph.line(from, to);
            let drive = self.drive(agent, line);
            // The tick's time for turns is of no use to an agent that is released later. No journey has begun in the
            // scratch timetable, so this is when the agent can have made its first turn.
            let released = self.ready(agent, Heading::between(drive.from, drive.to));
            let departure =
                self.earliest_departure(agent, &drive, clock.first_departure(request.tick).max(released));
            let arrival = departure + drive.duration;
            let is_in_the_way = |&other: &usize| {
                let reach =
                    self.router.agent(agent).planned_radius() + self.router.agent(other).planned_radius();
                passes_through(line, graph.point(request.from[other]), reach)
            };
            let hazards = self.router.hazards(agent, self.router.obstacles);
            let can_move = arrival <= tied_with(span.end)
                && !held.iter().any(is_in_the_way)
                && clock.safe_until(agent, from, span.begin) >= departure
                && clock.safe_until(agent, to, arrival) >= span.end
                && hazards.earliest_departure(drive.from, drive.to, departure, departure).is_some();
            if can_move {
                self.file(agent, drive.departing(departure));
            } else {
                held.extend(is_on_map(from).then_some(agent));
                moves.to[agent] = from;
            }
            can_move
        });
        let mut standing = (0..self.router.len()).filter(|&agent| moves.to[agent] == request.from[agent]);
        standing
            .all(|agent| clock.safe_until(agent, request.from[agent], span.begin) >= span.end)
            .then_some(moves)
    }

    fn drive(&self, agent: usize, [from, to]: [Point; 2]) -> Drive {
        Drive::new(from, to, self.router.task(agent).drive_time(from, to))
    }

    /// The time from which an agent can face this way after all that it has done so far.
    fn ready(&self, agent: usize, heading: Heading) -> f64 {
        let journey = &self.journeys[agent];
        journey.idle_from + self.router.task(agent).turn_time(journey.heading, heading)
    }

    /// The first time from `not_before` on at which a move stays behind all earlier ones.
    fn earliest_departure(&self, agent: usize, drive: &Drive, not_before: f64) -> f64 {
        let radius = self.router.agent(agent).planned_radius();
        let behind = |segment: &Segment, other_radius: f64| {
            segment
                .clear_from(drive, radius + other_radius - PLAN)
                .map_or(0.0, |clear| clear + rounding(clear))
        };
        match &self.earlier {
            EarlierMoves::OutOfCell { exits, can_follow_freely } => {
                let exits = exits.get(&cell(drive.to)).into_iter().flatten();
                exits.fold(not_before, |departure, exit| match *can_follow_freely || exit.end <= not_before {
                    true => departure.max(exit.begin),
                    false => departure.max(exit.begin).max(behind(exit, self.widest_radius)),
                })
            }
            EarlierMoves::Anywhere(buckets) => {
                let mut departure = not_before;
                for list in buckets.near([drive.from, drive.to], radius + self.widest_radius) {
                    for earlier in list.iter().rev() {
                        if earlier.all_ended <= departure {
                            break;
                        } else if earlier.agent != agent && earlier.segment.end > departure {
                            departure = departure.max(behind(
                                &earlier.segment,
                                self.router.agent(earlier.agent).planned_radius(),
                            ));
                        }
                    }
                }
                departure
            }
        }
    }

    fn file(&mut self, agent: usize, segment: Segment) {
        match &mut self.earlier {
            EarlierMoves::OutOfCell { exits, .. } => {
                let exits = exits.entry(cell(segment.from)).or_default();
                exits.retain(|exit| exit.end > segment.begin);
                exits.push(segment);
            }
            EarlierMoves::Anywhere(buckets) => buckets.file([segment.from, segment.to()], |list| {
                let all_ended = list.last().map_or(segment.end, |last| last.all_ended.max(segment.end));
                list.push(EarlierMove { agent, segment, all_ended });
            }),
        }
    }

    /// Appends a move to an agent's path. With any-angle moves, a straight run of them becomes one.
    fn extend_path(&mut self, agent: usize, drive: &Drive, departure: f64) {
        let may_join = self.router.spaces[agent].is_any_angle() && departure < LATE;
        let Journey { waypoints, idle_from, heading, is_at_stop, .. } = &mut self.journeys[agent];
        let onward = Heading::between(drive.from, drive.to);
        if waypoints.last().is_some_and(|last| departure > last.t) {
            waypoints.push(Waypoint::new(drive.from, departure));
        } else if let [.., before, last] = waypoints[..]
            && may_join
            && !*is_at_stop
            && Heading::between(before.point(), last.point()).is_straight_on(onward)
        {
            waypoints.pop();
        }
        *idle_from = departure + drive.duration;
        waypoints.push(Waypoint::new(drive.to, *idle_from));
        *heading = onward.or(*heading);
        *is_at_stop = false;
    }
}

fn cell(centre: Point) -> [i64; 2] {
    [centre.x as i64, centre.y as i64]
}
