//! Highways for a crowded grid: directions that robots prefer, so that fewer of them meet head-on.
//!
//! **Source.** As in Cohen et al. (SoCS 2015), a step against a highway is dear, and the search is ordered by distances
//! under those prices. The prices come from the traffic, as in Chen et al. (AAAI 2024): trips like the fleet's recent ones
//! are sent one after another along their cheapest ways, and each makes the opposite direction dearer for the next.
//!
//! Highways only order a search. They forbid nothing, and LNS still lowers the true times.

use std::collections::VecDeque;
use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use rand::{Rng, RngExt};
use rustc_hash::FxHashMap;

use super::tuning::*;
use crate::model::Vertex;
use crate::queue::Queue;
use crate::space::{Direction, Found, Space};

/// The eight directions, in order round the compass.
const COMPASS: [[i64; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

pub(super) struct Highways {
    /// For each cell, the steps to its neighbours. Each has one in the opposite direction.
    steps: Vec<Vec<Step>>,
    /// For each cell and direction, how many of the sampled trips have entered or left it that way. Old ones count less.
    traffic: Vec<[f64; 8]>,
    robots: usize,
    /// The starts and goals of the latest trips.
    trips: VecDeque<[Vertex; 2]>,
    /// How many rounds of sampling there have been, and how many are wanted so far.
    rounds: usize,
    rounds_due: usize,
    /// The distances under the prices, for the goals of those trips.
    tables: FxHashMap<Vertex, Vec<f32>>,
    pub work: f64,
}

#[derive(Clone, Copy)]
struct Step {
    to: Vertex,
    direction: usize,
    length: f64,
    /// The prices of the step and of its opposite.
    price: f32,
    price_back: f32,
}

impl Highways {
    /// There are none unless the robots are alike in size, no wider than a cell, and crowd a small grid.
    pub(super) fn new(spaces: &[Arc<Space>]) -> Option<Self> {
        let (space, robots) = (spaces.first()?, spaces.len());
        let vertices = 0..space.vertex_count() as Vertex;
        let is_suited = space.radius()? <= 0.5
            && vertices.len() <= MOST_CELLS_WITH_HIGHWAYS
            && spaces.iter().all(|other| other.key() == space.key())
            && robots as f64
                >= HIGHWAY_DENSITY * vertices.clone().filter(|&at| space.can_stand(at)).count() as f64;
        is_suited.then(|| Self {
            traffic: vec![[0.0; 8]; vertices.len()],
            steps: vertices.map(|from| steps_from(space, from)).collect(),
            robots,
            trips: VecDeque::new(),
            rounds: 0,
            rounds_due: FIRST_HIGHWAY_ROUNDS,
            tables: FxHashMap::default(),
            work: 0.0,
        })
    }

    /// Takes note of a trip that a robot is about to make. Its goal gets a table under the present prices.
    pub(super) fn note_trip(&mut self, start: Vertex, goal: Vertex) {
        if self.trips.contains(&[start, goal]) {
            return;
        }
        self.trips.push_back([start, goal]);
        if self.trips.len() > REMEMBERED_TRIPS_PER_ROBOT * self.robots
            && let Some([_, old_goal]) = self.trips.pop_front()
        {
            self.tables.remove(&old_goal);
        }
        self.tables.remove(&goal);
        self.rounds_due = self.rounds_due.max(self.rounds + 1);
    }

    /// The price of the cheapest way from each cell to a goal. On average it is a little more than that way's length.
    pub(super) fn table(&mut self, goal: Vertex) -> &[f32] {
        if !self.tables.contains_key(&goal) {
            let table = self.distances_to(goal);
            self.tables.insert(goal, table);
        }
        &self.tables[&goal]
    }

    /// Samples traffic and revises the prices, for about so much work or until no more is due.
    pub(super) fn learn(&mut self, work: f64, rng: &mut impl Rng) {
        let until = self.work + work;
        while self.rounds < self.rounds_due && self.work < until && !self.trips.is_empty() {
            let mut draw = |trips: &VecDeque<[Vertex; 2]>| trips[rng.random_range(0..trips.len())];
            let [_, goal] = draw(&self.trips);
            let table = self.distances_to(goal);
            for _ in 0..TRIPS_PER_ROUND {
                let [start, _] = draw(&self.trips);
                self.send(start, &table);
            }
            self.rounds += 1;
            if self.rounds.is_multiple_of(ROUNDS_PER_PRICING) {
                self.forget_some_traffic();
                self.set_prices();
            }
        }
    }

    /// Adds a trip along the cheapest way of a table to the traffic.
    fn send(&mut self, mut at: Vertex, table: &[f32]) {
        while table[at as usize] > 0.0 && table[at as usize].is_finite() {
            let price = |step: &&Step| step.price + table[step.to as usize];
            let cheapest = self.steps[at as usize].iter().min_by(|a, b| price(a).total_cmp(&price(b)));
            let Step { to, direction, .. } = *cheapest.expect("a way leads on");
            [at, to].into_iter().for_each(|cell| self.traffic[cell as usize][direction] += 1.0);
            at = to;
        }
    }

    /// The memory is short at first, so that directions form quickly, and then grows, so that they settle.
    fn forget_some_traffic(&mut self) {
        let memory = HIGHWAY_MEMORY_SHARE * self.rounds.min(FIRST_HIGHWAY_ROUNDS) as f64;
        let kept = memory / (memory + ROUNDS_PER_PRICING as f64);
        self.traffic.iter_mut().flatten().for_each(|count| *count *= kept);
    }

    /// Makes each step dearer by the robots that come the other way at its two ends, and a little by all robots there.
    fn set_prices(&mut self) {
        let total: f64 = self.traffic.iter().flatten().sum();
        if total == 0.0 {
            return;
        }
        let robots_per_count = self.robots as f64 / (2.0 * total);
        let (mut paid, mut driven) = (0.0, 0.0);
        for (steps, here) in self.steps.iter_mut().zip(&self.traffic) {
            for step in steps {
                let there = &self.traffic[step.to as usize];
                let robots = |turn: usize| {
                    let direction = (step.direction + turn) % 8;
                    (here[direction] + there[direction]) * robots_per_count
                };
                let base = 1.0 + CROWDING_PRICE * (0..8).map(robots).sum::<f64>();
                let price = |[left, ahead, right]: [usize; 3]| {
                    let oncoming = robots(ahead) + FRAC_1_SQRT_2 * (robots(left) + robots(right));
                    (step.length * (base + ONCOMING_PRICE * oncoming)) as f32
                };
                (step.price, step.price_back) = (price([3, 4, 5]), price([7, 0, 1]));
                paid += here[step.direction] * f64::from(step.price);
                driven += here[step.direction] * step.length;
            }
        }
        let scale = (MEAN_HIGHWAY_PRICE * driven / paid) as f32;
        for step in self.steps.iter_mut().flatten() {
            (step.price, step.price_back) = (step.price * scale, step.price_back * scale);
        }
        self.work += WORK_PER_PRICED_CELL * self.steps.len() as f64;
    }

    /// Dijkstra's algorithm, backwards from the goal.
    fn distances_to(&mut self, goal: Vertex) -> Vec<f32> {
        let (mut table, mut open) = (vec![f32::INFINITY; self.steps.len()], Queue::default());
        table[goal as usize] = 0.0;
        open.push(0.0, goal.into());
        while let Some((key, at)) = open.pop() {
            let distance = table[at as usize];
            for step in self.steps[at as usize].iter().filter(|_| key == f64::from(distance)) {
                if distance + step.price_back < table[step.to as usize] {
                    table[step.to as usize] = distance + step.price_back;
                    open.push(table[step.to as usize].into(), step.to.into());
                }
            }
        }
        self.work += WORK_PER_HIGHWAY_CELL * self.steps.len() as f64;
        table
    }
}

/// The steps from a cell to the eight around it, as far as the space has them, each at the price of its length.
fn steps_from(space: &Space, from: Vertex) -> Vec<Step> {
    if !space.can_stand(from) {
        return Vec::new();
    }
    let (from, mut found) = (space.location(from), Found::default());
    space.neighbours(from, Direction::Forward, &mut found);
    let steps = found.locations.iter().filter_map(|to| {
        let offset = [0, 1].map(|k| to.cell()[k] - from.cell()[k]);
        let direction = COMPASS.iter().position(|&way| way == offset)?;
        let length = from.point.distance(to.point);
        Some(Step { to: to.vertex, direction, length, price: length as f32, price_back: length as f32 })
    });
    steps.collect()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::lifelong::floor::Floor;
    use crate::model::{Agent, Grid, Map, Moves};

    /// Two aisles of equal length join the middle of the left side, vertex 9, to that of the right side, vertex 17.
    fn two_aisles(robots: usize) -> Option<Highways> {
        let map = Map::from(Grid::from_rows(&[".........", ".@@@@@@@.", "........."]).unwrap());
        let agent = Agent::new([0, 0], [0, 0]).radius(0.3);
        Highways::new(&Floor::new(&map, &vec![&agent; robots], Moves::Any).open.spaces)
    }

    #[test]
    fn only_a_crowd_has_highways() {
        assert!(two_aisles(3).is_none() && two_aisles(8).is_some());
    }

    #[test]
    fn opposite_trips_come_to_take_different_aisles() {
        let mut highways = two_aisles(8).unwrap();
        highways.note_trip(9, 17);
        highways.note_trip(17, 9);
        highways.learn(f64::INFINITY, &mut ChaCha8Rng::seed_from_u64(0));
        // These are the prices from the middle of the upper aisle, less those from the middle of the lower one.
        let [eastward, westward] = [17, 9].map(|goal| highways.table(goal)[4] - highways.table(goal)[22]);
        assert!(eastward * westward < -1.0, "{eastward} and {westward}");
    }
}
