//! Brings the timetable's times into line with the robots' reports, and keeps its order of passing.
//!
//! Two straight moves are too near each other for one interval of the difference between their departures. So to keep
//! one move after another is a difference constraint, and the whole timetable is a simple temporal network. The present
//! times satisfy it. Each constraint therefore has a slack that is not negative, and Dijkstra's algorithm finds the least
//! delay of every move: the greatest lateness of any robot, less the slack on the way from that robot to the move. A
//! delay may be negative, so waits that are no longer needed vanish too.

use super::Scheduler;
use super::bookings::Room;
use super::plan::Halt;
use super::tuning::*;
use crate::geometry::tolerance::{PLAN, VALID};
use crate::geometry::{Buckets, Line, Segment};
use crate::queue::Queue;

/// One move of the timetable. It may have no length.
#[derive(Clone, Copy)]
struct Move {
    robot: usize,
    from: Halt,
    to: Halt,
}

/// The constraints between moves.
struct Network {
    /// The least delay of each move.
    delays: Vec<f64>,
    /// For each move, those that have to stay after it, with their slack.
    followers: Vec<Vec<(usize, f64)>>,
}

impl Scheduler {
    /// Whether the robots are so late or so early that the timetable should be retimed.
    pub(super) fn is_out_of_time(&self) -> bool {
        let (now, period) = (self.clock.now, self.clock.period);
        let most_late = LATENESS_IN_PERIODS * period;
        let most_early = (self.clock.lookahead() / 2.0).max(EARLINESS_IN_PERIODS * period);
        let mut times = self.robots.iter().filter(|robot| robot.can_move()).map(|robot| robot.planned_time());
        let is_off = times.any(|planned| planned.end < now - most_late || planned.begin > now + most_early);
        is_off || self.needs_retiming || now > LATEST_NOW
    }

    pub(super) fn retime(&mut self) {
        let work_before = self.work();
        let moves = self.moves_from_now();
        let most_advance = if moves.len() < MOST_MOVES_WITHOUT_WINDOW { f64::MAX } else { MOST_ADVANCE };
        let mut network = self.own_constraints(&moves, most_advance);
        let window = network.delays.iter().fold(0.0, |most, &delay| delay.max(most)) + most_advance;
        for pair in self.near_pairs(&moves, window) {
            self.add_order_of_passing(&moves, pair, &mut network);
        }
        self.delay(&moves, &network.solve());
        self.needs_retiming = false;
        self.searcher.work += WORK_PER_RETIMED_MOVE * moves.len() as f64;
        self.retime_at = self.clock.now + self.clock.time_to_earn(self.work() - work_before) / RETIMING_SHARE;
    }

    /// Has each plan begin where its robot is, with a halt where its route ends, and lists all moves by robot.
    fn moves_from_now(&mut self) -> Vec<Move> {
        let mut moves = Vec::new();
        for (index, robot) in self.robots.iter_mut().enumerate().filter(|(_, robot)| robot.is_on_map()) {
            robot.plan.split_route_at(robot.granted);
            robot.plan.split_route_at(robot.driven);
            robot.forget_passed();
            moves.extend(robot.plan.0.windows(2).map(|pair| Move {
                robot: index,
                from: pair[0],
                to: pair[1],
            }));
        }
        moves
    }

    /// For how much longer a robot is busy at the halt where it stands.
    fn remaining_dwell(&self, robot: usize) -> f64 {
        let (state, now) = (&self.robots[robot], self.clock.now);
        let halt = &state.plan.0[0];
        let turning = (halt.done() - now).clamp(0.0, self.bodies[robot].half_turn_time());
        halt.call.map_or(turning, |call| (call.wait - (now - state.last_progress)).max(0.0))
    }

    /// The constraints of each robot by itself: it sets out no earlier than now, and takes its time at each halt.
    fn own_constraints(&self, moves: &[Move], most_advance: f64) -> Network {
        let now = self.clock.now;
        let mut network = Network { delays: Vec::new(), followers: vec![Vec::new(); moves.len()] };
        for (k, &Move { robot, from, to }) in moves.iter().enumerate() {
            let lingering = if from.call.is_some() && to.is_tail { self.clock.latency() } else { 0.0 };
            let turn = self.bodies[robot].turn_at(&from, to.at);
            let mut earliest = now;
            if k > 0 && moves[k - 1].robot == robot {
                let slack = from.departure - (from.done() + lingering + turn);
                network.followers[k - 1].push((k, slack.max(0.0)));
            } else {
                // A robot that stands has braked already.
                let turn =
                    turn * (self.bodies[robot].turn_speed / self.bodies[robot].agent.turn_speed).min(1.0);
                let turned = if to.is_granted { now - self.robots[robot].last_progress } else { 0.0 };
                earliest += self.remaining_dwell(robot) + lingering + (turn - turned).max(0.0);
            }
            let released = to.call.map_or(f64::NEG_INFINITY, |call| call.release - to.arrival);
            network.delays.push((earliest - from.departure).max(released).max(-most_advance));
        }
        network
    }

    /// The pairs of moves of different robots that may come near each other, at times no more than `window` apart.
    fn near_pairs(&mut self, moves: &[Move], window: f64) -> Vec<[u32; 2]> {
        let widest = self.bodies.iter().map(|body| body.planned).fold(PLAN, f64::max);
        let side = RETIMING_BUCKET_IN_RADII * widest;
        let buckets = Buckets::<()>::new(side);
        // Each entry is a bucket, the times between which a part of a move is in it, and that move.
        let mut visits = Vec::new();
        for (k, Move { robot, from, to }) in (0..).zip(moves).filter(|(_, each)| each.from.at != each.to.at) {
            let parts = (from.at.distance(to.at) / side).ceil();
            let at = |part: usize| from.on_way_to(to, part as f64 / parts);
            for (a, b) in (0..parts as usize).map(|part| (at(part), at(part + 1))) {
                let begin = if self.settings.whole_edges { from.departure } else { a.arrival };
                let keys = buckets.keys_beside(&Line::new(a.at, b.at), self.bodies[*robot].planned);
                visits.extend(keys.map(|key| (key, begin, b.arrival, k)));
            }
        }
        visits.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut pairs = Vec::new();
        for (k, &(key, _, end, ours)) in visits.iter().enumerate() {
            let later = visits[k + 1..].iter().take_while(|other| other.0 == key && other.1 < end + window);
            let others = later
                .map(|other| other.3)
                .filter(|&other| moves[other as usize].robot != moves[ours as usize].robot);
            pairs.extend(others.map(|other| [ours.min(other), ours.max(other)]));
        }
        self.searcher.work += WORK_PER_VISIT * (visits.len() + pairs.len()) as f64;
        pairs.sort_unstable_by_key(|&[a, b]: &[u32; 2]| u64::from(a) << 32 | u64::from(b));
        pairs.dedup();
        self.searcher.work += WORK_PER_PAIR * pairs.len() as f64;
        pairs
    }

    /// Keeps two moves in their order. A move that is on a route waits for nobody.
    ///
    /// Robots that have waited for each other may be nearer than plans allow, and then only the least room is kept.
    fn add_order_of_passing(&self, moves: &[Move], pair: [u32; 2], network: &mut Network) {
        let [a, b] = pair.map(|index| index as usize);
        let (first, second) = (&moves[a], &moves[b]);
        let drive = first.from.drive_to(&first.to);
        let theirs = Segment { end: first.to.arrival, ..drive.departing(first.from.departure) };
        let (ours, departure) = (second.from.drive_to(&second.to), second.from.departure);
        for room in [Room::Planned, Room::Least] {
            let reach = self.bookings.reach([first.robot, second.robot], room) - PLAN;
            let Some(times) = self.bookings.unsafe_departures(&theirs, &ours, reach) else { return };
            let (after, before) = (departure - times.end, times.begin - departure);
            let (leader, follower, slack) = if after > before { (a, b, after) } else { (b, a, before) };
            if slack > -VALID || room == Room::Least {
                if !moves[follower].to.is_granted {
                    network.followers[leader].push((follower, slack.max(0.0)));
                }
                return;
            }
        }
    }

    /// Changes the times of the plans, and sets the clock back if it has run for long.
    fn delay(&mut self, moves: &[Move], delays: &[f64]) {
        let now = self.clock.now;
        let mut delays = moves.iter().zip(delays).peekable();
        let mut changed = Vec::new();
        self.clock.fence = now;
        for robot in
            (0..self.robots.len()).filter(|&robot| self.robots[robot].is_on_map()).collect::<Vec<_>>()
        {
            let dwell = self.remaining_dwell(robot);
            let halts = &mut self.robots[robot].plan.0;
            (halts[0].arrival, halts[0].dwell) = (now, dwell);
            let (mut from, mut has_changed) = (0, halts.len() == 1);
            while let Some((_, &delay)) = delays.next_if(|(each, _)| each.robot == robot) {
                halts[from].departure = (halts[from].departure + delay).max(halts[from].arrival);
                halts[from + 1].arrival = (halts[from + 1].arrival + delay).max(halts[from].departure);
                if halts[from + 1].is_granted {
                    let granted = if self.settings.whole_edges {
                        halts[from].departure
                    } else {
                        halts[from + 1].arrival
                    };
                    self.clock.fence = self.clock.fence.max(granted + VALID);
                }
                (from, has_changed) = (from + 1, has_changed || delay.abs() > PLAN);
            }
            changed.extend((has_changed || now > LATEST_NOW).then_some(robot));
        }
        if now > LATEST_NOW {
            self.set_clock_back();
        }
        changed.into_iter().for_each(|robot| self.rebook(robot));
    }

    /// Makes the present moment time 0.
    fn set_clock_back(&mut self) {
        let shift = std::mem::take(&mut self.clock.now);
        let mut times = vec![&mut self.clock.fence, &mut self.retime_at];
        for robot in &mut self.robots {
            times.extend([
                &mut robot.last_progress,
                &mut robot.last_served,
                &mut robot.retry_at,
                &mut robot.park_at,
            ]);
            for halt in &mut robot.plan.0 {
                times.extend([&mut halt.arrival, &mut halt.departure]);
                times.extend(halt.call.as_mut().map(|call| &mut call.release));
            }
        }
        for open in self.orders.open.values_mut() {
            times.extend([&mut open.retry_at].into_iter().chain(&mut open.crowded_since));
        }
        times.into_iter().for_each(|time| *time -= shift);
    }
}

impl Network {
    /// The least delays that keep all constraints. The move with the greatest delay is settled first.
    fn solve(mut self) -> Vec<f64> {
        let greatest = self.delays.iter().fold(0.0, |most, &delay| delay.max(most));
        let mut open = Queue::default();
        (0..).zip(&self.delays).for_each(|(k, delay)| open.push((greatest - delay).abs(), k));
        while let Some((_, leader)) = open.pop() {
            for (follower, slack) in std::mem::take(&mut self.followers[leader as usize]) {
                let delay = self.delays[leader as usize] - slack;
                if delay > self.delays[follower] {
                    self.delays[follower] = delay;
                    open.push((greatest - delay).abs(), follower as u64);
                }
            }
        }
        self.delays
    }
}
