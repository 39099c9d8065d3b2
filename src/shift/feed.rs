//! The orders of one run, as they come.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::demand::{Demand, Pattern};
use super::mishaps::time_to_next;
use crate::Place;

/// An order that has come.
pub(super) struct Arrival {
    pub id: String,
    pub time: f64,
    pub stops: Vec<Visit>,
    pub robot: Option<usize>,
    pub priority: f64,
}

pub(super) struct Visit {
    pub at: Place,
    pub wait: f64,
    pub release: Option<f64>,
}

pub(super) struct Feed<'a> {
    demand: &'a Demand,
    rng: ChaCha8Rng,
    /// How many orders have come.
    count: usize,
    /// When the next order comes, if they come at a rate.
    next_time: f64,
    open: usize,
    /// How many orders have come for each robot alone, and how many of them are open.
    own: Vec<(usize, usize)>,
    /// The robots that may have room for another order of their own.
    wanting: Vec<usize>,
}

impl<'a> Feed<'a> {
    pub fn new(demand: &'a Demand, robots: usize, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let next_time =
            if let Demand::AtRates(flows) = demand { time_to_next(total(flows), &mut rng) } else { 0.0 };
        Self {
            demand,
            rng,
            count: 0,
            next_time,
            open: 0,
            own: vec![(0, 0); robots],
            wanting: (0..robots).rev().collect(),
        }
    }

    /// The next order that has come by the time `now`.
    pub fn next(&mut self, now: f64) -> Option<Arrival> {
        let has_room = |per_robot: f64| self.open < ((per_robot * self.own.len() as f64) as usize).max(1);
        let arrival = match self.demand {
            Demand::Listed(orders) => {
                let (time, pattern) = orders.get(self.count).filter(|(time, _)| *time <= now)?;
                self.draw(pattern, *time)
            }
            Demand::AtRates(flows) if self.next_time <= now => {
                let time = self.next_time;
                self.next_time += time_to_next(total(flows), &mut self.rng);
                self.draw_from(flows, time)
            }
            Demand::Endless { flows, open_per_robot } if has_room(*open_per_robot) => {
                self.draw_from(flows, now)
            }
            Demand::League(league) if league.is_round_robin => {
                let most = (league.open_per_robot as usize).max(1);
                while self.wanting.pop_if(|robot| self.own[*robot].1 >= most).is_some() {}
                let robot = *self.wanting.last()?;
                let turn = self.own[robot].0 * self.own.len() + robot;
                self.task(&league.tasks[turn % league.tasks.len()], Some(robot), now)
            }
            Demand::League(league) if has_room(league.open_per_robot) => {
                self.task(&league.tasks[self.count % league.tasks.len()], None, now)
            }
            _ => return None,
        };
        (self.count, self.open) = (self.count + 1, self.open + 1);
        if let Some((given, open)) = arrival.robot.map(|robot| &mut self.own[robot]) {
            (*given, *open) = (*given + 1, *open + 1);
        }
        Some(arrival)
    }

    /// Notes that an order has ended, which may have been for one robot alone.
    pub fn end(&mut self, robot: Option<usize>) {
        self.open -= 1;
        if let Some(robot) = robot {
            self.own[robot].1 -= 1;
            self.wanting.extend(matches!(self.demand, Demand::League(_)).then_some(robot));
        }
    }

    /// Whether no further order will ever come.
    pub fn is_spent(&self) -> bool {
        matches!(self.demand, Demand::Listed(orders) if self.count == orders.len())
    }

    fn task(&self, cells: &[[i64; 2]], robot: Option<usize>, time: f64) -> Arrival {
        let stops = cells.iter().map(|&cell| Visit { at: cell.into(), wait: 0.0, release: None }).collect();
        Arrival { id: (self.count + 1).to_string(), time, stops, robot, priority: 0.0 }
    }

    fn draw_from(&mut self, flows: &[(f64, Pattern)], time: f64) -> Arrival {
        let mut left = self.rng.random::<f64>() * total(flows);
        let drawn = flows.iter().position(|(rate, _)| {
            left -= rate;
            left < 0.0
        });
        self.draw(&flows[drawn.unwrap_or(0)].1, time)
    }

    fn draw(&mut self, pattern: &Pattern, time: f64) -> Arrival {
        let mut stops = Vec::<Visit>::new();
        for stop in &pattern.stops {
            let count = stop.places.len();
            let mut index = self.rng.random_range(0..count);
            // An order does not go to the place where it is, if the group has another.
            if count > 1 && stops.last().is_some_and(|last| last.at == stop.places[index]) {
                index = (index + self.rng.random_range(1..count)) % count;
            }
            let at = stop.places[index];
            stops.push(Visit { at, wait: stop.wait, release: stop.release });
        }
        let id = pattern.id.clone().unwrap_or_else(|| (self.count + 1).to_string());
        Arrival { id, time, stops, robot: pattern.robot, priority: pattern.priority }
    }
}

fn total(flows: &[(f64, Pattern)]) -> f64 {
    flows.iter().map(|(rate, _)| rate).sum()
}
