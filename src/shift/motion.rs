//! Driving along a straight line as fast as a speed limit and an acceleration allow.

/// A straight line to drive, from the speed that the robot has now.
#[derive(Clone, Copy, Debug)]
pub(super) struct Drive {
    pub length: f64,
    pub speed: f64,
    pub top_speed: f64,
    /// The robot may be no faster than this at the end. It must be able to brake to it within the length.
    pub end_speed: f64,
    /// It holds for braking too, and may be infinite.
    pub acceleration: f64,
}

/// How far a robot has got with a [`Drive`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Progress {
    pub seconds: f64,
    /// It is exactly the length if the robot has arrived.
    pub distance: f64,
    pub speed: f64,
}

impl Drive {
    /// Drives for these seconds, or to the end if that takes less. The robot speeds up, cruises and brakes.
    pub fn advance(self, seconds: f64) -> Progress {
        let Self { length, speed, top_speed, acceleration, .. } = self;
        let end_speed = self.end_speed.min(top_speed).min(reachable(speed, acceleration, length));
        let meeting = (acceleration * length + (speed * speed + end_speed * end_speed) / 2.0).sqrt();
        let peak = meeting.min(top_speed).max(speed).max(end_speed);
        let [rising, falling] = [speed, end_speed].map(|other| (peak - other) / acceleration);
        let ramps = ((speed + peak) * rising + (peak + end_speed) * falling) / 2.0;
        let cruising = (length - ramps).max(0.0) / peak;

        let mut done = Progress { seconds: 0.0, distance: 0.0, speed };
        for (duration, final_speed) in [(rising, peak), (cruising, peak), (falling, end_speed)] {
            let spent = duration.min(seconds - done.seconds);
            let share = if spent < duration { spent / duration } else { 1.0 };
            let reached = done.speed + (final_speed - done.speed) * share;
            done.distance += (done.speed + reached) / 2.0 * spent;
            if spent < duration && done.distance < length {
                return Progress { seconds, distance: done.distance, speed: reached };
            }
            (done.seconds, done.speed) = (done.seconds + spent, reached);
        }
        Progress { seconds: done.seconds.min(seconds), distance: length, speed: end_speed }
    }
}

/// The speed that a robot reaches from `speed` within a length. It is also the most from which it can brake to `speed`.
pub(super) fn reachable(speed: f64, acceleration: f64, length: f64) -> f64 {
    if length > 0.0 { (speed * speed + 2.0 * acceleration * length).sqrt() } else { speed }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drive_takes_the_time_of_the_textbook_however_it_is_cut_up() {
        // Each case has the length, the end speed, the acceleration and the time, at a top speed of 2.
        let cases =
            [(10.0, 0.0, 1.0, 7.0), (1.0, 0.0, 1.0, 2.0), (10.0, 1.0, 1.0, 6.25), (0.5, 2.0, 1.0, 1.0)];
        for (length, end_speed, acceleration, time) in
            cases.into_iter().chain([(3.0, 0.0, f64::INFINITY, 1.5)])
        {
            for step in [0.013, 0.1, 100.0] {
                let (mut drive, mut total) =
                    (Drive { length, speed: 0.0, top_speed: 2.0, end_speed, acceleration }, 0.0);
                while drive.length > 0.0 {
                    let Progress { seconds, distance, speed } = drive.advance(step);
                    assert!(
                        speed <= 2.0
                            && (seconds == 0.0
                                || (speed - drive.speed).abs() <= acceleration * seconds + 1e-6)
                    );
                    (drive.length, drive.speed, total) = (drive.length - distance, speed, total + seconds);
                }
                assert!((total - time).abs() < 1e-6, "{total} for {length} in steps of {step}");
            }
        }
    }
}
