//! Which robots have something to do at which time, so that a round costs nothing for those that only stand or wait.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct Agenda {
    /// The bits of the time at which a robot can go on, and its index. Times are not negative, so their bits are
    /// in their order.
    due: BinaryHeap<Reverse<(u64, usize)>>,
    /// For each robot, whether it first needs a larger allowance.
    is_blocked: Vec<bool>,
}

impl Agenda {
    pub fn new(robots: usize) -> Self {
        Self { due: BinaryHeap::new(), is_blocked: vec![false; robots] }
    }

    /// Enters the time from which a robot can go on, or `None` if it is blocked.
    pub fn enter(&mut self, agent: usize, time: Option<f64>) {
        self.is_blocked[agent] = time.is_none();
        self.due.extend(time.map(|time| Reverse((time.abs().to_bits(), agent))));
    }

    pub fn is_blocked(&self, agent: usize) -> bool {
        self.is_blocked[agent]
    }

    /// The earliest time at which any robot can go on.
    pub fn next_time(&self) -> Option<f64> {
        self.due.peek().map(|&Reverse((time, _))| f64::from_bits(time))
    }

    /// Takes out the robots that can go on before `now`.
    pub fn take_due(&mut self, now: f64) -> Vec<usize> {
        let next = || self.next_time().filter(|&time| time < now).and_then(|_| self.due.pop());
        std::iter::from_fn(next).map(|Reverse((_, agent))| agent).collect()
    }
}
