//! One run: in each period the robots work, and then the manager hears their reports and the new orders.

use super::book::Book;
use super::demand::Demand;
use super::error::Error;
use super::feed::Feed;
use super::figures::Figures;
use super::mishaps::Mishaps;
use super::options::ShiftOptions;
use super::recording::Recording;
use super::robot::{Event, Robot};
use super::route::Job;
use super::tally::{Duty, Tally};
use super::trace::Trace;
use super::{HOUR, LONGEST};
use crate::fleet::{Manager, Reply, Request, RobotState};
use crate::render::Activity;
use crate::site::{Problem, tidy};

/// A list of orders is given up once the fleet has had this many seconds in which it could have served a stop, and has
/// served none.
const PATIENCE: f64 = HOUR;

/// The manager's status costs time for each open order. It is asked in every period while there are no more than this
/// for each robot, and less often beyond that.
const ORDERS_IN_A_STATUS: usize = 8;

/// Progress is reported once in so many periods.
const PERIODS_OF_PROGRESS: u64 = 100;

pub(super) struct Run<'a> {
    site: &'a Problem,
    options: &'a ShiftOptions,
    seed: u64,
    /// Without one, the run ends with its orders.
    duration: Option<f64>,
    manager: Manager,
    feed: Feed<'a>,
    book: Book,
    robots: Vec<Robot<'a>>,
    duties: Vec<Duty>,
    tally: Tally<'a>,
    /// One for each robot, or none if the run is not recorded.
    traces: Vec<Trace>,
    /// The latest time that excuses a fleet which serves no stop.
    excused_until: f64,
    now: f64,
}

impl<'a> Run<'a> {
    pub fn new(
        site: &'a Problem,
        demand: &'a Demand,
        options: &'a ShiftOptions,
        seed: u64,
        is_recorded: bool,
    ) -> Result<Self, Error> {
        let (agents, unit) = (site.instance.agents(), site.frame.map_or(1.0, |frame| frame.cell_size()));
        let robots = agents.iter().enumerate().map(|(k, agent)| {
            let start =
                site.exact_starts.get(k).copied().or_else(|| site.instance.map().position(agent.start));
            Robot::new(agent, start.unwrap_or_default(), unit, Mishaps::new(k, options, seed))
        });
        let robots: Vec<_> = robots.collect();
        let traces = agents.iter().zip(&robots).filter(|_| is_recorded);
        Ok(Self {
            site,
            options,
            seed,
            duration: options.duration.or((!matches!(demand, Demand::Listed(_))).then_some(HOUR)),
            manager: Manager::new(site, &options.manager.clone().seed(seed))?,
            feed: Feed::new(demand, agents.len(), seed),
            book: Book::default(),
            duties: vec![Duty::default(); agents.len()],
            tally: Tally::new(site),
            traces: traces
                .map(|(agent, robot)| Trace::new(agent, robot.at, robot.heading, options.period))
                .collect(),
            robots,
            excused_until: options
                .breakdowns
                .iter()
                .map(|each| each.time + each.duration)
                .fold(0.0, f64::max),
            now: 0.0,
        })
    }

    /// Runs to the end. `on_progress` is given the seconds that have been simulated since its last call.
    pub fn finish(mut self, on_progress: impl Fn(f64)) -> Result<(Figures, Option<Recording>), Error> {
        let (mut events, mut reported) = (Vec::new(), 0.0);
        for period in 0_u64.. {
            if self.options.control.is_cancelled() {
                return Err(Error::Cancelled);
            }
            self.now = tidy(period as f64 * self.options.period).min(self.duration.unwrap_or(f64::INFINITY));
            let mut request = Request::at(self.now);
            for k in 0..self.robots.len() {
                self.work(k, &mut events, &mut request);
            }
            self.tally.measure(self.now, |k| self.robots[k].at);
            self.take_orders();
            request.orders = self.book.hand_over(self.site);
            let reply = self.manager.handle(&request)?;
            self.hear(reply);
            let interval = self.book.open_with_manager() / (ORDERS_IN_A_STATUS * self.robots.len()) + 1;
            if period % interval as u64 == 0 {
                self.ask_duties();
            }
            let is_over = period > 0 && self.is_over();
            if is_over || period % PERIODS_OF_PROGRESS == 0 {
                on_progress(self.now - std::mem::replace(&mut reported, self.now));
            }
            if is_over {
                break;
            }
        }
        let figures = self.figures();
        let recording = (!self.traces.is_empty())
            .then(|| Recording::new(self.site, &figures, &self.book, self.traces, self.tally.heat()));
        Ok((figures, recording))
    }

    fn is_over(&self) -> bool {
        match self.duration {
            Some(duration) => self.now >= duration,
            None => {
                let is_stuck = self.now > self.excused_until + PATIENCE || self.now >= LONGEST;
                self.feed.is_spent() && (is_stuck || !self.book.has_open_orders())
            }
        }
    }

    /// Lets one robot work until now, and adds its reports to the request.
    fn work(&mut self, k: usize, events: &mut Vec<Event>, request: &mut Request) {
        let (robot, duty) = (&mut self.robots[k], &mut self.duties[k]);
        let before = robot.driven;
        robot.work_until(self.now, events);
        if robot.driven > before {
            request.driven.push((k.into(), robot.driven));
        }
        for event in events.drain(..) {
            match event {
                Event::Spent { activity, time, at, heading } => {
                    let is_idle = activity == Activity::Waits && duty.order.is_none() && !duty.is_held;
                    let activity = if is_idle { Activity::Rests } else { activity };
                    self.tally.spend(activity, *duty, time.end - time.start, at);
                    if let Some(trace) = self.traces.get_mut(k) {
                        trace.spend(activity, *duty, &time);
                        trace.pose(time.end, at, heading);
                    }
                    if activity == Activity::Serves {
                        self.excused_until = self.excused_until.max(self.now);
                    }
                }
                Event::Served { order, stop, time } => {
                    let entry = &mut self.book.entries[order];
                    request.served.push((entry.order.id.clone(), stop));
                    self.traces.get_mut(k).into_iter().for_each(|trace| trace.serve(&time));
                    entry.served.push(time);
                    duty.is_loaded = entry.is_open();
                    duty.order = if duty.is_loaded { Some(order) } else { robot.route.next_order() };
                    duty.is_held = false;
                    self.excused_until = self.excused_until.max(self.now);
                }
            }
        }
    }

    fn take_orders(&mut self) {
        while let Some(order) = self.feed.next(self.now) {
            let releases = order.stops.iter().filter_map(|stop| stop.release);
            self.excused_until = releases.fold(self.excused_until.max(self.now), f64::max);
            self.book.add(order);
        }
    }

    fn hear(&mut self, reply: Reply) {
        let done = reply.done.into_iter().map(|id| (id, None));
        for (id, reason) in done.chain(reply.dropped.into_iter().map(|(id, reason)| (id, Some(reason)))) {
            let Some(number) = self.book.end(id, reason) else { continue };
            self.feed.end(self.book.entries[number].order.robot);
            if self.book.entries[number].is_dropped {
                self.robots.iter_mut().for_each(|robot| robot.route.drop_order(number));
                let bereft = self.duties.iter_mut().filter(|duty| duty.order == Some(number));
                bereft.for_each(|duty| *duty = Duty::default());
            }
        }
        for (k, points) in reply.go {
            for point in points {
                let job = point.service.as_ref().and_then(|service| {
                    let order = self.book.number(&service.order)?;
                    Some(Job { order, stop: service.stop, wait: service.wait, reached: None })
                });
                self.robots[k].route.extend(&point, job, self.site.frame.as_ref());
            }
        }
    }

    fn ask_duties(&mut self) {
        let states = self.manager.status().robots;
        for ((duty, robot), status) in self.duties.iter_mut().zip(&self.robots).zip(states) {
            if !duty.is_loaded {
                duty.order = robot.route.next_order().or_else(|| self.book.number(&status.order?));
            }
            (duty.is_held, duty.leader) = (status.state == RobotState::Waiting, status.waits_for);
        }
    }

    fn figures(&self) -> Figures {
        let entries = &self.book.entries;
        let done = entries.iter().filter(|entry| entry.done().is_some()).count();
        let open = entries.iter().filter(|entry| entry.is_open());
        Figures {
            seed: self.seed,
            duration: self.now,
            orders_an_hour: done as f64 * HOUR / self.now,
            orders: entries.len(),
            done,
            dropped: entries.iter().filter(|entry| entry.is_dropped).count(),
            first_dropped: self.book.first_dropped.clone(),
            open: open.clone().count(),
            oldest_open: open.map(|entry| self.now - entry.order.time).reduce(f64::max),
            waiting_time: self.book.waiting_time(),
            lead_time: self.book.lead_time(),
            on_time: self.options.deadline.and_then(|deadline| self.book.on_time(deadline, self.now)),
            time_shares: self.tally.time_shares(),
            distance: self.robots.iter().map(|robot| robot.driven).sum(),
            stalls: self.robots.iter().map(|robot| robot.mishaps.stalls).sum(),
            breakdowns: self.robots.iter().map(|robot| robot.mishaps.breakdowns).sum(),
            clearance: self.tally.clearance(),
            hot_spots: self.tally.hot_spots(),
        }
    }
}
