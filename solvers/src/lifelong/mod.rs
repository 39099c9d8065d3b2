//! Lifelong planning: the scheduler behind the fleet manager of `anyangle-mapf`. It is no part of the public API, and may
//! change in any release.
//!
//! **Source.** The timetable is the token of Ma et al., "Lifelong Multi-Agent Path Finding for Online Pickup and Delivery
//! Tasks" (AAMAS 2017). Routes are granted as in the action dependency graph of Hönig et al. (RA-L 2019).
//!
//! **Invariant.** Every robot has a plan (`plan.rs`), and together they are the *timetable*. No two plans collide, and each
//! ends in a rest for ever. What is new in a plan lies after the *fence*, a time that all granted moves are before. So
//! nobody is ever put ahead of a robot that has been sent on its way.
//!
//! | Step of [`Scheduler::think`] | File |
//! |---|---|
//! | Route round stuck robots and blocked places, and let robots join | `trouble.rs` |
//! | Fit the times to the reports | `retime.rs` |
//! | In a crowd, learn which ways to prefer | `highways.rs` |
//! | Choose orders, and plan the next stops | `orders.rs`, `errands.rs`, `insertion.rs`, `shunting.rs` |
//! | Lower the delays | `improve.rs` |
//! | And then: extend the routes | `grant.rs` |
//!
//! They change plans through `revision.rs`, which keeps the reservations (`bookings.rs`) and calls the searches (`finder.rs`).
//!
//! The scheduler reads no clock. It counts its work in units that take about a second each, so the same calls always
//! have the same results.

mod bookings;
mod clock;
mod entrance;
mod errands;
mod finder;
mod floor;
mod grant;
mod highways;
mod improve;
mod insertion;
mod messages;
mod orders;
mod plan;
mod refuge;
mod retime;
mod revision;
mod robot;
mod shunting;
mod straighten;
mod trouble;
mod tuning;

use std::collections::VecDeque;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::geometry::{Heading, Point};
use crate::model::{Agent, Instance, Vertex};
use bookings::Bookings;
use clock::Clock;
use finder::Searcher;
use floor::Floor;
pub use floor::locate;
use highways::Highways;
pub use messages::*;
use orders::OrderBook;
use plan::Call;
use revision::Revision;
use robot::{Body, Presence, Robot};
use tuning::*;

/// Plans for a fleet while it moves. A caller [ticks](Self::tick) its clock, [applies](Self::apply) what has happened,
/// lets it [think](Self::think), and asks what it [grants](Self::grant).
pub struct Scheduler {
    settings: Settings,
    bodies: Vec<Body>,
    robots: Vec<Robot>,
    /// The parking places or, if there are none, the robots' starts.
    homes: Vec<Vertex>,
    orders: OrderBook,
    floor: Floor,
    clock: Clock,
    bookings: Bookings,
    searcher: Searcher,
    revision: Revision,
    /// The robots whose plans may no longer be valid.
    disturbed: VecDeque<usize>,
    /// Whether retiming would gain something although no robot is late, and the time before which it is too dear.
    needs_retiming: bool,
    retime_at: f64,
    /// Whether the last grant has extended any route.
    has_granted: bool,
    rng: ChaCha8Rng,
}

impl Scheduler {
    /// A scheduler at this time of the fleet's clock, with all robots off the map. Each must have a margin that is well
    /// above the tolerance, and the parking places must be on the map.
    pub fn new(instance: &Instance, settings: Settings, time: f64) -> Self {
        let (map, agents) = (instance.map(), instance.agents());
        let bodies: Vec<Body> = agents.iter().map(|agent| Body::new(agent, &settings)).collect();
        let nowhere =
            RoutePoint { at: Point::default(), spot: Spot::Free, distance: 0.0, stop: None, face: None };
        let starts = agents.iter().map(|agent| agent.start).filter(|_| settings.parking.is_empty());
        let floor = Floor::new(map, &agents.iter().collect::<Vec<_>>(), settings.moves);
        Self {
            searcher: Searcher::new(settings.low, Highways::new(&floor.open.spaces)),
            robots: agents.iter().map(|_| Robot::new(Presence::Removed, &nowhere, None, 0.0)).collect(),
            homes: settings
                .parking
                .iter()
                .copied()
                .chain(starts)
                .filter_map(|place| map.vertex(place))
                .collect(),
            orders: OrderBook::default(),
            floor,
            clock: Clock::new(
                &settings,
                time,
                bodies.iter().map(|body| body.braking_time).fold(0.0, f64::max),
            ),
            bookings: Bookings::new(map, &bodies, settings.whole_edges),
            revision: Revision::default(),
            disturbed: VecDeque::new(),
            needs_retiming: false,
            retime_at: 0.0,
            has_granted: false,
            rng: ChaCha8Rng::seed_from_u64(settings.seed),
            bodies,
            settings,
        }
    }

    /// Moves on to a time of the fleet's clock, which never goes back. It may be the `real` clock.
    pub fn tick(&mut self, time: f64, is_real: bool) {
        self.clock.is_real = is_real;
        let step = self.clock.tick(time, self.work());
        for robot in &mut self.robots {
            robot.futile_tries = (robot.futile_tries * (1.0 - step / FUTILITY_MEMORY)).max(0.0);
        }
    }

    /// Takes note of a change. This does no search.
    pub fn apply(&mut self, change: Change) {
        match change {
            Change::Place(robot, route, heading) => self.place(robot, &route, heading),
            Change::Join(robot, point, heading) => self.reset(robot, Presence::Joining, &point, heading),
            Change::Remove(robot) => self.remove(robot),
            Change::Driven(robot, distance) => self.note_progress(robot, distance),
            Change::Served(id) => self.note_served(id),
            Change::Open(id, order) => self.open(id, order),
            Change::Close(id) => self.close(id),
            Change::Blocked(places) => {
                let agents: Vec<&Agent> = self.bodies.iter().map(|body| &body.agent).collect();
                self.floor.block(&places, &agents);
                self.find_blocked_plans();
            }
            Change::Suspend(robot, stray) => {
                let state = &mut self.robots[robot];
                // An obstacle that has strayed is made anew.
                state.is_obstacle &= stray.is_none();
                (state.is_suspended, state.stray) = (true, stray.or(state.stray));
            }
            Change::Resume(robot) => {
                let state = &mut self.robots[robot];
                (state.is_suspended, state.is_stuck, state.stray) = (false, false, None);
                state.last_progress = self.clock.now;
            }
        }
    }

    /// Plans for as long as the budget allows, but for no more than about so many seconds.
    pub fn think(&mut self, seconds: f64) {
        let most = self.work() + seconds;
        self.watch_progress();
        self.mend();
        // A fleet that stands still has nothing to lose, and its clock may be standing still too.
        let is_waiting = !self.has_granted
            && self.robots.iter().all(|robot| !robot.can_move() || !robot.has_route_ahead());
        if self.is_out_of_time() && (is_waiting || self.clock.now >= self.retime_at) {
            self.retime();
        }
        let least = if is_waiting { self.work() + WORK_AT_STANDSTILL } else { 0.0 };
        let until = most.min(least.max(self.clock.earned + self.clock.overdraft()));
        if let Some(highways) = &mut self.searcher.highways {
            highways.learn(HIGHWAY_SHARE * self.clock.earned_in_tick.min(seconds), &mut self.rng);
        }
        self.check_new_orders(until);
        self.plan_errands(until);
        if self.needs_retiming && self.clock.now >= self.retime_at {
            self.retime();
        }
        if !self.robots.is_empty() {
            self.improve(most.min(self.clock.earned));
        }
        self.drop_needless_tails();
    }

    /// All the work so far, in about seconds.
    pub fn work(&self) -> f64 {
        let on_highways = self.searcher.highways.as_ref().map_or(0.0, |highways| highways.work);
        self.searcher.work + self.bookings.work + on_highways
    }

    /// What a robot is about to do.
    pub fn outlook(&self, robot: usize) -> Outlook {
        let state = &self.robots[robot];
        Outlook {
            orders: state.orders.clone(),
            horizon: state
                .plan
                .0
                .iter()
                .filter(|halt| !halt.is_granted)
                .map(|halt| halt.route_point())
                .collect(),
            waits_for: state.waits_for,
            is_stuck: state.is_stuck,
        }
    }

    /// Forgets all about a robot but the orders that only it may do.
    fn reset(&mut self, robot: usize, presence: Presence, point: &RoutePoint, heading: Option<f64>) {
        let queue = std::mem::take(&mut self.robots[robot].queue);
        self.robots[robot] = Robot { queue, ..Robot::new(presence, point, heading, self.clock.now) };
        self.rebook(robot);
    }

    /// Puts a robot on the map with a route. The orders of its stops must be opened afterwards.
    fn place(&mut self, robot: usize, route: &[RoutePoint], heading: Option<f64>) {
        self.reset(robot, Presence::OnMap, &route[0], heading);
        let (state, body) = (&mut self.robots[robot], &self.bodies[robot]);
        for (k, point) in route.iter().enumerate() {
            if k > 0 {
                let from = *state.plan.last();
                let departure = from.done() + body.turn_at(&from, point.at);
                let speed = self.floor.speed_on(from.spot.towards(point.spot), body.agent.speed);
                state.plan.push(
                    departure,
                    point.at,
                    point.spot,
                    departure + from.at.distance(point.at) / speed,
                );
            }
            let halt = state.plan.last_mut();
            (halt.distance, halt.is_granted) = (point.distance, true);
            halt.heading = point.face.map_or(halt.heading, Heading::from_angle);
            halt.call = point.stop.map(|stop| Call { stop: Some(stop), at: 0, wait: 0.0, release: 0.0 });
        }
        state.granted = state.plan.last().distance;
        self.needs_retiming |= route.len() > 1;
        self.rebook(robot);
    }

    fn remove(&mut self, robot: usize) {
        let stops = self.robots[robot].plan.0.iter().filter_map(|halt| Some(halt.stop()?.0));
        for id in stops.chain(self.robots[robot].orders.iter().copied()).collect::<Vec<_>>() {
            self.take_back(id);
        }
        let point = RoutePoint { distance: 0.0, stop: None, ..self.robots[robot].plan.0[0].route_point() };
        self.reset(robot, Presence::Removed, &point, None);
        self.needs_retiming = true;
    }

    fn note_progress(&mut self, robot: usize, distance: f64) {
        let state = &mut self.robots[robot];
        if distance > state.driven {
            (state.driven, state.last_progress, state.is_stuck) = (distance, self.clock.now, false);
            state.forget_passed();
        }
    }

    fn note_served(&mut self, id: OrderId) {
        let Some((robot, stop)) = self.count_served(id) else { return };
        let (state, now) = (&mut self.robots[robot], self.clock.now);
        (state.last_progress, state.last_served, state.is_stuck) = (now, now, false);
        if let Some(halt) = state.plan.0.iter_mut().find(|halt| halt.stop() == Some((id, stop))) {
            let wait = halt.call.take().map_or(0.0, |call| call.wait);
            if halt.arrival + wait > now + self.clock.latency() {
                (halt.dwell, self.needs_retiming) = (0.0, true);
            }
        }
        state.forget_passed();
    }
}

impl std::fmt::Debug for Scheduler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scheduler").field("clock", &self.clock).finish_non_exhaustive()
    }
}
