//! What the greed of AA-SIPP costs.

use super::sample::{Cell, Sample};
use crate::bench::agreement::TOLERANCE;
use crate::{Low, Status};

/// The runs of AA-SIPP on problems whose optimum an exact solver found.
#[derive(Debug, Default)]
pub(super) struct Excess {
    /// By how many percent each of its plans costs more.
    percents: Vec<f64>,
    /// The plans that are not optimal.
    pub dearer: usize,
    /// The runs that ended by themselves without a plan.
    pub missed: usize,
}

impl Excess {
    /// Over these cells of a sample, all of which are AA-SIPP's.
    pub fn of<'a>(sample: &Sample, cells: impl IntoIterator<Item = &'a Cell>) -> Self {
        let mut excess = Self::default();
        for cell in cells {
            let exact = sample.rivals(cell).filter(|rival| {
                rival.method.own_low().is_some_and(|low| low != Low::Aa)
                    && rival.method.model() == cell.method.model()
            });
            for (k, run) in cell.runs.iter().enumerate().filter(|(_, run)| !run.is(Status::Timeout)) {
                let proof = exact.clone().map(|rival| &rival.runs[k]).find(|rival| rival.is(Status::Optimal));
                if let Some(optimum) = proof.and_then(|proof| proof.measures.cost) {
                    excess.add(run.measures.cost, optimum);
                }
            }
        }
        excess
    }

    fn add(&mut self, cost: Option<f64>, optimum: f64) {
        match cost {
            Some(cost) if cost > optimum + TOLERANCE && optimum > 0.0 => {
                self.dearer += 1;
                self.percents.push(100.0 * (cost / optimum - 1.0));
            }
            Some(_) => self.percents.push(0.0),
            None => self.missed += 1,
        }
    }

    pub fn compared(&self) -> usize {
        self.percents.len() + self.missed
    }

    pub fn mean(&self) -> Option<f64> {
        (!self.percents.is_empty()).then(|| self.percents.iter().sum::<f64>() / self.percents.len() as f64)
    }

    pub fn worst(&self) -> Option<f64> {
        self.percents.iter().copied().reduce(f64::max)
    }
}

impl Sample {
    /// The cells of AA-SIPP, one run of them for each method.
    pub(super) fn greedy_series(&self) -> impl Iterator<Item = &[Cell]> {
        self.series().filter(|series| series[0].method.own_low() == Some(Low::Aa))
    }
}
