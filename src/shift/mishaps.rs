//! When one robot stalls and breaks down.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::HOUR;
use super::options::ShiftOptions;
use crate::dispatch::Breakdown;

/// The time to the next event of a Poisson process, which is exponentially distributed.
pub(super) fn time_to_next(rate: f64, rng: &mut ChaCha8Rng) -> f64 {
    if rate > 0.0 { -(1.0 - rng.random::<f64>()).ln() / rate } else { f64::INFINITY }
}

pub(super) struct Mishaps<'a> {
    options: &'a ShiftOptions,
    stall_rng: ChaCha8Rng,
    breakdown_rng: ChaCha8Rng,
    /// The given breakdowns that are yet to come, with the latest first.
    given: Vec<Breakdown>,
    next_random_breakdown: f64,
    /// The seconds of driving until the next stall.
    pub until_stall: f64,
    pub stalled_until: f64,
    pub broken_until: f64,
    pub stalls: usize,
    pub breakdowns: usize,
}

impl<'a> Mishaps<'a> {
    pub fn new(robot: usize, options: &'a ShiftOptions, seed: u64) -> Self {
        // The orders have stream 0. With streams of its own, a robot breaks down at the same times in every fleet.
        let [mut stall_rng, mut breakdown_rng] = [1, 2].map(|offset| {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            rng.set_stream(2 * robot as u64 + offset);
            rng
        });
        let own = options.breakdowns.iter().filter(|breakdown| breakdown.agent == robot);
        Self {
            options,
            given: own.copied().sorted_by(|a, b| b.time.total_cmp(&a.time)).collect(),
            next_random_breakdown: time_to_next(options.breakdown_rate / HOUR, &mut breakdown_rng),
            until_stall: time_to_next(options.stall_rate, &mut stall_rng),
            stall_rng,
            breakdown_rng,
            stalled_until: 0.0,
            broken_until: 0.0,
            stalls: 0,
            breakdowns: 0,
        }
    }

    /// Begins the breakdowns that are due at the time `now`, and gives the time of the next.
    pub fn break_down(&mut self, now: f64) -> f64 {
        while let Some(breakdown) = self.given.pop_if(|breakdown| breakdown.time <= now) {
            self.begin_breakdown(now + breakdown.duration);
        }
        while self.next_random_breakdown <= now {
            self.begin_breakdown(now + self.options.repair_time);
            let sound = time_to_next(self.options.breakdown_rate / HOUR, &mut self.breakdown_rng);
            self.next_random_breakdown = self.broken_until + sound;
        }
        self.given.last().map_or(f64::INFINITY, |breakdown| breakdown.time).min(self.next_random_breakdown)
    }

    fn begin_breakdown(&mut self, end: f64) {
        self.broken_until = self.broken_until.max(end);
        self.breakdowns += 1;
    }

    /// Counts the seconds that the robot has driven until the time `now`, and begins a stall if one is due.
    pub fn drive(&mut self, seconds: f64, now: f64) {
        self.until_stall -= seconds;
        if self.until_stall <= 0.0 {
            let ShiftOptions { shortest_stall, longest_stall, stall_rate, .. } = *self.options;
            self.stalled_until = now + self.stall_rng.random_range(shortest_stall..=longest_stall);
            self.until_stall = time_to_next(stall_rate, &mut self.stall_rng);
            self.stalls += 1;
        }
    }
}
