//! For random sites, orders, stalls and trouble: no two robots come too near, and every order ends once.
//!
//! `SHIFTS=10000 FIRST_SEED=0 cargo test --release --test fleet random_shifts` runs more of them.

use anyangle_mapf::fleet::{Manager, Order, OrderStop, PlaceKey, Request};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::referee::Shift;
use crate::sites::RandomSite;

/// Orders come and trouble happens for the first time. All orders must then end within the second.
const BUSY_SECONDS: f64 = 60.0;
const DRAIN_SECONDS: f64 = 1500.0;

pub fn variable(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// A shift with what is needed to make trouble in it, and to end that trouble again.
struct Trial {
    rng: ChaCha8Rng,
    site: RandomSite,
    shift: Shift,
    journal: Option<tempfile::TempPath>,
    orders: usize,
    blocked: Vec<PlaceKey>,
    removed: Vec<usize>,
    suspended: Vec<usize>,
}

impl Trial {
    fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let site = RandomSite::draw(&mut rng);
        let journal = rng.random_bool(0.15).then(|| tempfile::NamedTempFile::new().unwrap().into_temp_path());
        let mut shift = Shift::new(&site.problem, &site.options);
        if let Some(path) = &journal {
            shift.manager = Manager::with_journal(&site.problem, &site.options, path).unwrap();
        }
        shift.time = *[0.0, 1.8e9].choose(&mut rng).unwrap();
        shift.period = if journal.is_some() { 0.5 } else { *[0.1, 0.25, 0.5, 1.0].choose(&mut rng).unwrap() };
        shift.rounding = 2.0 * site.options.tolerance;
        Self { rng, site, shift, journal, orders: 0, blocked: vec![], removed: vec![], suspended: vec![] }
    }

    /// Whether something happens in this step that happens so often in a minute.
    fn happens(&mut self, rate: f64) -> bool {
        self.rng.random_bool((rate * self.shift.period / 60.0).min(1.0))
    }

    fn some_robot(&mut self) -> Option<usize> {
        self.shift.robots.keys().copied().collect::<Vec<_>>().choose(&mut self.rng).copied()
    }

    fn add_order(&mut self) {
        let (rng, time) = (&mut self.rng, self.shift.time);
        let stop = |_| {
            let mut stop = OrderStop::new(self.site.stations.choose(rng).unwrap().clone());
            stop.wait = *[0.0, 1.0, 4.0].choose(rng).unwrap();
            stop.release = rng.random_bool(0.1).then(|| time + rng.random_range(0.0..30.0));
            stop
        };
        let mut order =
            Order::new(self.orders.to_string(), (0..1 + self.orders % 3).map(stop).collect::<Vec<_>>());
        order.priority = f64::from(rng.random_range(-1..=1));
        let robots = self.site.problem.instance.agents().len();
        order.robot = rng.random_bool(0.3).then(|| rng.random_range(0..robots).into());
        self.shift.next.orders.push(order);
        self.orders += 1;
    }

    fn make_trouble(&mut self) {
        for (rate, seconds) in [(20.0, 4.0), (1.0, 40.0)] {
            if let Some(robot) = self.some_robot().filter(|_| self.happens(rate)) {
                let until = self.shift.time + self.rng.random_range(0.0..seconds);
                self.shift.robots.get_mut(&robot).unwrap().stalled_until = until;
            }
        }
        if self.happens(2.0) {
            self.shift.next.cancel.extend(self.shift.open_orders().choose(&mut self.rng).cloned());
        }
        if self.happens(2.0) {
            self.blocked.extend(self.site.stations.choose(&mut self.rng).cloned());
            self.shift.next.block.extend(self.blocked.last().cloned());
        } else if self.happens(1.0) {
            self.shift.next.unblock.extend(self.blocked.pop());
        }
        let Some(robot) = self.some_robot() else { return };
        if self.happens(1.0) {
            self.suspended.retain(|&other| other != robot);
            self.removed.push(robot);
            self.shift.next.remove.push(robot.into());
        } else if self.happens(1.0) {
            self.suspended.push(robot);
            self.shift.next.suspend.push(robot.into());
        } else if self.happens(2.0) {
            self.shift.next.resume.extend(self.suspended.pop().map(Into::into));
            self.rejoin();
        } else if self.happens(1.0) {
            self.shift.next.pause = Some(self.rng.random_bool(0.3));
        }
    }

    fn rejoin(&mut self) {
        if let Some(robot) = self.removed.pop() {
            self.shift.join(robot, *self.site.poses.choose(&mut self.rng).unwrap());
        }
    }

    /// A step in which the manager is killed, before or after it has answered.
    fn step_with_crash(&mut self) {
        let request = self.shift.request();
        let lost = self.rng.random_bool(0.5).then(|| self.shift.manager.handle(&request).unwrap());
        let RandomSite { problem, options, .. } = &self.site;
        self.shift.manager = Manager::new(problem, options).unwrap();
        self.shift.manager = Manager::with_journal(problem, options, self.journal.as_ref().unwrap()).unwrap();
        let reply = self.shift.manager.handle(&request).unwrap();
        assert!(lost.is_none_or(|lost| lost == reply));
        self.shift.hear(&reply);
    }

    /// Returns how many orders have been done.
    fn run(mut self) -> usize {
        let end = self.shift.time + BUSY_SECONDS;
        while self.shift.time < end {
            self.make_trouble();
            if self.shift.open_orders().len() < self.shift.robots.len() + 2 && self.happens(60.0) {
                self.add_order();
            }
            if self.journal.is_some() && self.happens(4.0) {
                self.step_with_crash();
            } else {
                _ = self.shift.step();
            }
        }
        let mut calm = Request::default();
        (calm.pause, calm.unblock) = (Some(false), std::mem::take(&mut self.blocked));
        calm.resume = self.suspended.drain(..).map(Into::into).collect();
        self.shift.next = calm;
        while !self.removed.is_empty() {
            self.rejoin();
        }
        self.shift.finish_within(DRAIN_SECONDS);
        assert_eq!(self.shift.done.len() + self.shift.dropped.len(), self.orders);
        for reason in self.shift.dropped.values() {
            assert!(reason == "cancelled" || reason.starts_with("lost with"), "{reason}");
        }
        self.shift.done.len()
    }
}

#[test]
fn random_shifts_are_safe_and_live() {
    let (first, count) = (variable("FIRST_SEED", 0), variable("SHIFTS", 60));
    let (mut done, mut failed) = (0, Vec::new());
    for seed in first..first + count {
        match std::panic::catch_unwind(|| Trial::new(seed).run()) {
            Ok(orders) => done += orders as u64,
            Err(_) => failed.push(seed),
        }
    }
    assert!(failed.is_empty(), "these seeds have failed: {failed:?}");
    assert!(done > 2 * count, "only {done} orders were done");
}

#[test]
fn the_same_requests_get_the_same_replies() {
    let replies = || {
        let mut trial = Trial::new(3);
        let mut step = |_| {
            trial.make_trouble();
            trial.add_order();
            trial.shift.step()
        };
        (0..100).map(&mut step).collect::<Vec<_>>()
    };
    let first = replies();
    assert!(first.iter().any(|reply| !reply.go.is_empty()));
    assert_eq!(first, replies());
}
