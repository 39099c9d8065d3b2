use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// How much of an arm's record is kept at each pull. What pays changes as the plan gets better.
const MEMORY: f64 = 0.99;

/// The share of pulls that go to any arm alike.
const EXPLORATION: f64 = 0.1;

/// Chooses among arms by their recent gain for each unit of work.
pub(super) struct Bandit {
    /// Gain and work.
    records: Vec<(f64, f64)>,
}

impl Bandit {
    pub(super) fn new(arms: usize) -> Self {
        Self { records: vec![(1.0, 1.0); arms] }
    }

    pub(super) fn choose(&self, rng: &mut ChaCha8Rng) -> usize {
        if rng.random_bool(EXPLORATION) {
            return rng.random_range(0..self.records.len());
        }
        let totals: Vec<f64> =
            running_totals(self.records.iter().map(|(gain, work)| (gain / work) * (gain / work)));
        roulette(&totals, rng)
    }

    pub(super) fn reward(&mut self, arm: usize, gain: f64, work: u64) {
        let record = &mut self.records[arm];
        *record = (record.0 * MEMORY + gain, record.1 * MEMORY + work as f64);
    }
}

pub(super) fn running_totals(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |total: &mut f64, weight: f64| {
        *total += weight;
        Some(*total)
    };
    weights.scan(0.0, add).collect()
}

/// An index drawn in proportion to its weight, or any if all weights are 0.
pub(super) fn roulette(totals: &[f64], rng: &mut ChaCha8Rng) -> usize {
    let ball = rng.random::<f64>() * totals[totals.len() - 1];
    let index = totals.partition_point(|&total| total <= ball);
    if index < totals.len() { index } else { rng.random_range(0..totals.len()) }
}
