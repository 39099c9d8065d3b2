//! The options in which the solves of one case differ. None of them changes the optimum.

use anyangle_mapf_solvers::{Heuristic, Low, Options, Order, Solver, Technique};
use rand::RngExt;
use strum::VariantNames;

use crate::draw::{Rng, one_of, pick};

#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub solver: Solver,
    pub low: Option<Low>,
    pub heuristic: Heuristic,
    pub suboptimality: f64,
    pub without: Vec<Technique>,
    pub order: Order,
    pub protect_starts: Option<f64>,
    pub iterations: Option<u64>,
    pub memory_limit: Option<usize>,
    pub seed: u64,
    pub threads: usize,
}

impl Setting {
    /// The solver with its defaults, on one thread.
    pub fn of(solver: Solver) -> Self {
        Self {
            solver,
            low: None,
            heuristic: Heuristic::Auto,
            suboptimality: 1.0,
            without: Vec::new(),
            order: Order::default(),
            protect_starts: None,
            iterations: None,
            memory_limit: None,
            seed: 0,
            threads: 1,
        }
    }

    /// The solver with random options.
    pub fn draw(rng: &mut Rng, solver: Solver) -> Self {
        let share_off = if solver == Solver::Ccbs { pick(rng, &[0.0, 0.15, 0.15, 0.5]) } else { 0.0 };
        let techniques = Technique::VARIANTS.iter().map(|name| name.parse().expect("it is its own name"));
        Self {
            low: rng.random_bool(0.7).then(|| one_of(rng)),
            heuristic: one_of(rng),
            suboptimality: pick(rng, &[1.0, 1.0, 1.0, 1.001, 1.01, 1.1, 1.5]),
            without: techniques.filter(|_| rng.random_bool(share_off)).collect(),
            order: one_of(rng),
            protect_starts: rng.random_bool(0.2).then(|| pick(rng, &[0.0, 1.0, f64::INFINITY])),
            iterations: (solver == Solver::Lns).then(|| pick(rng, &[0, 3, 10, 30])),
            memory_limit: rng.random_bool(0.15).then(|| rng.random_range(12.0..21.0_f64).exp2() as usize),
            seed: rng.random_range(0..100),
            ..Self::of(solver)
        }
    }

    pub fn apply(&self, options: Options) -> Options {
        let mut options = (options.solver(self.solver).heuristic(self.heuristic).order(self.order))
            .suboptimality(self.suboptimality)
            .seed(self.seed)
            .threads(self.threads);
        options.low = self.low;
        options.without.clone_from(&self.without);
        options.protect_starts = self.protect_starts;
        options.iterations = self.iterations;
        options.memory_limit = self.memory_limit.unwrap_or(options.memory_limit);
        options
    }

    /// The flags of `mapf solve`, without those that repeat a default.
    pub fn flags(&self) -> Vec<String> {
        let plain = Self::of(self.solver);
        let without: Vec<String> = self.without.iter().map(ToString::to_string).collect();
        let flags = [
            Some(format!("--solver {}", self.solver)),
            self.low.map(|low| format!("--low {low}")),
            (self.heuristic != plain.heuristic).then(|| format!("--heuristic {}", self.heuristic)),
            (self.suboptimality != 1.0).then(|| format!("--suboptimality {}", self.suboptimality)),
            (!without.is_empty()).then(|| format!("--without {}", without.join(","))),
            (self.order != plain.order).then(|| format!("--order {}", self.order)),
            self.protect_starts.map(|time| format!("--protect-starts {time}")),
            self.iterations.map(|count| format!("--iterations {count}")),
            self.memory_limit.map(|bytes| format!("--memory-limit {bytes}")),
            (self.seed != plain.seed).then(|| format!("--seed {}", self.seed)),
            Some(format!("--threads {}", self.threads)),
        ];
        flags.into_iter().flatten().collect()
    }

    /// The settings that have one more option at its default.
    pub fn simpler(&self) -> Vec<Self> {
        let plain = Self::of(self.solver);
        let mut simpler = vec![
            Self { low: None, ..self.clone() },
            Self { heuristic: plain.heuristic, ..self.clone() },
            Self { suboptimality: plain.suboptimality, ..self.clone() },
            Self { order: plain.order, ..self.clone() },
            Self { protect_starts: None, ..self.clone() },
            Self { memory_limit: None, ..self.clone() },
            Self { seed: plain.seed, ..self.clone() },
        ];
        simpler
            .extend(crate::shrink::omissions(&self.without).map(|without| Self { without, ..self.clone() }));
        simpler.retain(|setting| setting != self);
        simpler
    }
}
