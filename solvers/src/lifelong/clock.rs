//! The timetable's clock, how far ahead routes are granted, and the time that is left for planning.

use super::messages::Settings;
use super::tuning::*;

#[derive(Debug)]
pub(super) struct Clock {
    /// The fleet's time at the last tick.
    time: f64,
    /// The same moment on the timetable's clock, which is set back now and then to keep its numbers small.
    pub now: f64,
    /// All that has been granted is planned for this time at the latest, and all that is new for a later one.
    pub fence: f64,
    /// The time from one tick to the next, erring on the long side.
    pub period: f64,
    /// Whether the ticks come from the real clock, at any rate that the robots' reports do.
    pub is_real: bool,
    /// The seconds of planning that have been earned since the fleet began, less those that lapsed unused.
    pub earned: f64,
    /// Those that the last tick has brought.
    pub earned_in_tick: f64,
    rate: f64,
    lookahead: Option<f64>,
    braking_time: f64,
}

impl Clock {
    /// `braking_time` is the longest of any robot.
    pub(super) fn new(settings: &Settings, time: f64, braking_time: f64) -> Self {
        let rate = settings.think.max(LEAST_THINK);
        Self {
            time,
            now: 0.0,
            fence: 0.0,
            period: FIRST_PERIOD,
            is_real: false,
            earned: 0.0,
            earned_in_tick: 0.0,
            rate,
            lookahead: settings.lookahead,
            braking_time,
        }
    }

    /// Moves on to a time of the fleet, when so much `work` has been done. Returns the time that has passed.
    pub(super) fn tick(&mut self, time: f64, work: f64) -> f64 {
        let step = (time - self.time).clamp(0.0, LONGEST_STEP);
        (self.time, self.earned_in_tick) = (time, self.rate * step);
        if step > 0.0 {
            self.now += step;
            self.fence = self.fence.max(self.now);
            let least = if self.is_real { LEAST_REAL_PERIOD } else { 0.0 };
            self.period = step.max(step + PERIOD_MEMORY * (self.period - step)).clamp(least, LONGEST_PERIOD);
            // Work that could not be put off is paid for, but must not hold up new plans for long.
            let savings = self.rate * SAVINGS_TIME;
            self.earned =
                (self.earned + self.earned_in_tick).clamp(work - self.overdraft() - savings, work + savings);
        }
        step
    }

    /// A time of the fleet on the timetable's clock.
    pub(super) fn of_fleet(&self, time: f64) -> f64 {
        self.now + (time - self.time)
    }

    /// For how many seconds of the timetable routes are granted ahead.
    pub(super) fn lookahead(&self) -> f64 {
        let least = if self.is_real { LEAST_REAL_LOOKAHEAD } else { 0.0 };
        self.lookahead.unwrap_or((LOOKAHEAD_IN_PERIODS * self.period).max(least) + self.braking_time)
    }

    /// The time from a robot's last stop until it is likely to have its next order.
    pub(super) fn latency(&self) -> f64 {
        (LATENCY_IN_PERIODS * self.period).min(LONGEST_LATENCY)
    }

    /// The work that new plans may do on credit.
    pub(super) fn overdraft(&self) -> f64 {
        self.rate * OVERDRAFT_TIME
    }

    /// The time in which so much work is earned.
    pub(super) fn time_to_earn(&self, work: f64) -> f64 {
        work / self.rate
    }
}
