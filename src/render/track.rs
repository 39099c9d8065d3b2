//! A path with what its disc does along it: when it is on the map, how it faces, and how it spends its time.

use std::ops::Range;

use serde::Serialize;

use super::halt::{Halt, HaltCause};
use crate::{Agent, Itinerary, Map, Obstacle, Path, Point, Stop, Waypoint};

/// A span shorter than this is only the rounding of a plan's times.
const SHORTEST_SPAN: f64 = 1e-6;

const ALWAYS: Range<f64> = 0.0..f64::INFINITY;

#[derive(Clone, Debug)]
pub(crate) struct Track {
    /// It has at least one waypoint, and its times are finite and in order.
    pub path: Path,
    /// The time for which the disc is on the map.
    pub presence: Range<f64>,
    /// What the agent does from time 0 to its last waypoint.
    pub spans: Vec<Span>,
    /// The seconds for which it drives within its waits, in stop-and-go.
    pub creeping: f64,
    /// The time for which each stop is served. Those that an invalid plan never serves are missing at the end.
    pub services: Vec<Range<f64>>,
    /// The headings between which the agent turns uniformly. There are none if it turns in no time.
    pub headings: Vec<Keyframe>,
}

#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub activity: Activity,
    pub time: Range<f64>,
    /// The agent that it waits for, if that is known.
    pub leader: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Activity {
    /// The agent awaits its own release, or that of a stop.
    Unreleased,
    Drives,
    Turns,
    Serves,
    /// The agent stands, or stays off the map, although its task would let it go on.
    Waits,
    Stalls,
    /// The agent has broken down.
    Broken,
    /// A fleet's robot has nothing to do.
    Rests,
}

/// The heading of an agent at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keyframe {
    pub t: f64,
    /// In radians. It may leave the range from -π to π, so that no turn jumps by a whole circle.
    pub angle: f64,
}

impl Track {
    /// The track of an agent in a plan.
    pub fn planned(agent: &Agent, map: &Map, path: Path) -> Self {
        Self::new(agent, &Itinerary::new(agent, map, &path), path)
    }

    /// The track of an agent in a recorded run. If it did not stand at its stops for as long as it should have, then
    /// reaching them counts as serving them.
    pub fn recorded(agent: &Agent, map: &Map, path: Path) -> Self {
        let track = Self::planned(agent, map, path);
        if track.services.len() == agent.stops.len() {
            return track;
        }
        let stops = agent.stops.iter().map(|stop| Stop::new(stop.at));
        let hasty = agent.clone().release(0.0).turn_speed(f64::INFINITY).stops(stops);
        Self { services: Self::planned(&hasty, map, track.path.clone()).services, ..track }
    }

    /// The track of an agent that has no plan, and is shown at its start.
    pub fn standing(agent: &Agent, start: Point) -> Self {
        let heading = agent.start_heading.filter(|_| agent.turn_speed.is_finite());
        let headings = Vec::from_iter(heading.map(|angle| Keyframe { t: 0.0, angle }));
        Self { headings, ..Self::bare(Path::new([Waypoint::new(start, 0.0)]), false, false) }
    }

    pub fn of_obstacle(obstacle: &Obstacle) -> Self {
        Self::bare(obstacle.path.clone(), obstacle.enters, obstacle.leaves)
    }

    fn bare(path: Path, enters: bool, leaves: bool) -> Self {
        let from = path.waypoints().first().filter(|_| enters).map_or(ALWAYS.start, |first| first.t);
        let presence = from..if leaves { path.cost() } else { ALWAYS.end };
        Self { path, presence, spans: Vec::new(), creeping: 0.0, services: Vec::new(), headings: Vec::new() }
    }

    fn new(agent: &Agent, itinerary: &Itinerary, path: Path) -> Self {
        let mut track = Self::bare(path, agent.enters, agent.leaves);
        for (n, stay) in itinerary.stays().iter().enumerate() {
            // In an invalid plan, the release or a turn may outlast the stay. It is cut short.
            let within = |t: f64| t.min(stay.departure);
            if n == 0 {
                track.spend(Activity::Unreleased, within(agent.release));
            }
            track.spend(if n == 0 { Activity::Waits } else { Activity::Drives }, stay.arrival);
            let turns_first = stay.turning.start < stay.service.end;
            if turns_first {
                track.spend(Activity::Waits, within(stay.turning.start));
                track.spend(Activity::Turns, within(stay.turning.end));
            }
            let activity = if turns_first { Activity::Unreleased } else { Activity::Waits };
            track.spend(activity, within(stay.service.start));
            let mut ready = stay.service.start;
            for stop in &agent.stops[stay.served.clone()] {
                let begin = ready.max(stop.release);
                ready = begin + stop.wait;
                track.spend(Activity::Unreleased, within(begin));
                track.spend(Activity::Serves, within(ready));
                track.services.push(within(begin)..within(ready));
            }
            track.spend(Activity::Turns, within(stay.turning.end));
            track.spend(Activity::Waits, stay.departure);
            if agent.turn_speed.is_finite() && (n == 0 || stay.turn != 0.0) {
                let angle = track.headings.last().map_or(stay.heading, |last| last.angle);
                track.headings.push(Keyframe { t: within(stay.turning.start), angle });
                track.headings.push(Keyframe { t: within(stay.turning.end), angle: angle + stay.turn });
            }
        }
        track
    }

    /// Puts the causes of a recorded run's halts into its spans. Turns and stops within a wait stay as they are.
    pub fn mark(&mut self, halts: &[Halt]) {
        let mut halts = halts.iter().filter(|halt| !halt.time.is_empty()).peekable();
        for Span { activity, time, .. } in std::mem::take(&mut self.spans) {
            let mut done = time.start;
            while let Some(halt) = halts.peek().filter(|halt| halt.time.start < time.end) {
                let [begin, end] = [halt.time.start, halt.time.end].map(|t| t.clamp(done, time.end));
                self.spend(activity, begin);
                match halt.cause {
                    HaltCause::Stall => self.spend(Activity::Stalls, end),
                    HaltCause::Breakdown => self.spend(Activity::Broken, end),
                    HaltCause::WaitFor(leader) if matches!(activity, Activity::Waits | Activity::Drives) => {
                        self.creeping += if activity == Activity::Drives { end - begin } else { 0.0 };
                        self.spend_behind(Activity::Waits, Some(leader), end);
                    }
                    HaltCause::WaitFor(_) => self.spend(activity, end),
                }
                done = end;
                if halt.time.end > time.end {
                    break;
                }
                halts.next();
            }
            self.spend(activity, time.end);
        }
    }

    /// Fills the time from the end of the last span until `end` with an activity.
    fn spend(&mut self, activity: Activity, end: f64) {
        self.spend_behind(activity, None, end);
    }

    /// As [`spend`](Self::spend), with the agent that this one waits for.
    pub fn spend_behind(&mut self, activity: Activity, leader: Option<usize>, end: f64) {
        let begin = self.spans.last().map_or(0.0, |last| last.time.end);
        match self.spans.last_mut() {
            _ if end - begin < SHORTEST_SPAN => {}
            Some(last) if (last.activity, last.leader) == (activity, leader) => last.time.end = end,
            _ => self.spans.push(Span { activity, time: begin..end, leader }),
        }
    }

    /// The way in which the agent faces at time `t`, in degrees, if it has a heading.
    pub fn degrees(&self, t: f64) -> Option<f64> {
        let next = self.headings.partition_point(|heading| heading.t <= t);
        let from = self.headings.get(next.saturating_sub(1))?;
        let to = self.headings.get(next).filter(|to| to.t > from.t);
        let turned = to.map_or(0.0, |to| (to.angle - from.angle) * (t - from.t) / (to.t - from.t));
        Some((from.angle + turned).to_degrees())
    }
}
