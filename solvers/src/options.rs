//! The choices of a solve.

use std::time::Duration;

use strum::{Display, EnumMessage, EnumString, VariantNames};

use crate::control::Control;
use crate::model::{Moves, Path};
use crate::name::{UnknownName, unknown};

/// The high level: how agents are kept apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Solver {
    /// Conflict-based search in continuous time: optimal, and at a limit the best plan found so far.
    #[default]
    Ccbs,
    /// Prioritized planning: one agent after another. Quick, but neither optimal nor complete.
    Pp,
    /// Large neighbourhood search: takes a first plan from prioritized planning or LaCAM, and improves it until a
    /// limit.
    Lns,
    /// LaCAM: agents make way for each other step by step. A quick plan even in a crowd, but not a cheap one.
    Lacam,
}

impl Solver {
    /// The fields of [`Options`] that make no difference to this solver's plan, by name.
    pub fn ignored_options(self) -> &'static [&'static str] {
        match self {
            Self::Ccbs => &["iterations"],
            Self::Lns => &["without"],
            Self::Pp => &["without", "iterations", "suboptimality"],
            Self::Lacam => &["without", "iterations", "suboptimality", "order", "protect_starts"],
        }
    }
}

/// What a solve minimizes. An agent's cost is the time of its last waypoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Objective {
    /// The sum of all agents' costs. It is also parsed from `sum` and `sum_of_costs`.
    #[default]
    #[strum(to_string = "sum-of-costs", serialize = "sum", serialize = "sum_of_costs")]
    SumOfCosts,
    /// The greatest cost of any agent. Once that is settled, the sum of costs is lowered too.
    Makespan,
}

impl Objective {
    /// The cost of a plan.
    pub fn of<'a>(self, paths: impl IntoIterator<Item = &'a Path>) -> f64 {
        self.combine(paths.into_iter().map(Path::cost))
    }

    /// The cost of a plan whose agents have these costs.
    pub(crate) fn combine(self, costs: impl IntoIterator<Item = f64>) -> f64 {
        match self {
            Self::SumOfCosts => costs.into_iter().fold(0.0, |sum, cost| sum + cost),
            Self::Makespan => costs.into_iter().fold(0.0, f64::max),
        }
    }
}

/// The low level: how one agent finds its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Low {
    /// iTO-AA-SIPP: exact and fast.
    Ito,
    /// nTO-AA-SIPP: exact, plain and slow.
    Nto,
    /// AA-SIPP: the quickest, but with any-angle moves it can arrive late or miss a path.
    Aa,
}

/// The low level's estimate of the distance to the goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Heuristic {
    /// Whichever bound is the fastest for the solver, tables included.
    #[default]
    Auto,
    /// The straight line.
    Euclid,
    /// The true distance around walls.
    Perfect,
}

/// The order in which the prioritized planner first tries the agents. Those that have nothing to do but make way come
/// last in any order but the given one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Order {
    /// As the instance lists them.
    Given,
    /// The shortest trip first, except that agents whose goals are in doorways go last. For the makespan, this
    /// default stands for the longest trip first.
    #[default]
    Shortest,
    /// The longest trip first.
    Longest,
    /// Shuffled by the seed.
    Random,
}

/// A part of CCBS that can be switched off to measure it. None of them changes the optimal cost.
///
/// Each part prints as its own name in kebab case, such as `look-ahead`. It is parsed from that name, and also from
/// the names that the literature has for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumMessage, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Technique {
    /// Spot splits, which branch on which of two agents may cover a point at an instant.
    Spot,
    /// Target reasoning: a target conflict is split on whether the agent has come to rest at its goal by then. It is
    /// also parsed from `target` and `target-reasoning`.
    #[strum(to_string = "goal", serialize = "target", serialize = "target-reasoning")]
    Goal,
    /// Corridor reasoning: splits on where and when two agents get past each other in a corridor. It is also parsed
    /// from `corridor-reasoning`.
    #[strum(to_string = "corridor", serialize = "corridor-reasoning")]
    Corridor,
    /// Disjoint splitting: in the child where one agent gives way, the other gets a positive constraint, so that the
    /// children do not search the same plans. It is also parsed from `disjoint-splitting`.
    #[strum(to_string = "disjoint", serialize = "disjoint-splitting")]
    Disjoint,
    /// Prioritizing conflicts: the children of every candidate split are planned before one split is taken, so that
    /// cardinal conflicts come first. It is also parsed from `prioritizing-conflicts` and `cardinal`.
    #[strum(to_string = "look-ahead", serialize = "prioritizing-conflicts", serialize = "cardinal")]
    LookAhead,
    /// Independence detection: groups of agents are solved separately, and merged into one meta-agent when their
    /// plans collide. It is also parsed from `independence-detection`.
    #[strum(to_string = "groups", serialize = "independence-detection")]
    Groups,
    /// The incumbent: the best plan from large neighbourhood search is kept. It ends the search once it is close
    /// enough to the lower bound, and is returned at a limit.
    Incumbent,
    /// Crossing splits, which branch on which of two agents that are abreast falls behind to swap sides. It is also
    /// parsed from `rectangle-reasoning`.
    #[strum(to_string = "crossing", serialize = "rectangle-reasoning")]
    Crossing,
    /// The coupled search, which solves a few agents together over the order of their moves where splits are slow to
    /// part them.
    Coupled,
    /// Bypass: before two meta-agents are merged, one agent may take an equally cheap path that avoids the others.
    Bypass,
    /// The high-level heuristic: a node's lower bound includes the rise in cost that its conflicts are known to demand.
    HighLevelHeuristic,
}

impl Technique {
    /// Every part. Without them all, what is left is plain CCBS with sound splits.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().filter_map(|name| name.parse().ok())
    }

    /// The parts that a text stands for: `all`, `none`, or names with `+` between them.
    ///
    /// # Errors
    /// If a name is not that of a part.
    pub fn parse_set(text: &str) -> Result<Vec<Self>, UnknownName> {
        match text {
            "all" => Ok(Self::all().collect()),
            "none" => Ok(Vec::new()),
            names => names.split('+').map(str::parse).collect(),
        }
    }
}

/// How to solve. Start from [`Options::default`], then set fields or chain the methods of the same names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The high level.
    pub solver: Solver,
    /// What to minimize. Lower bounds, `suboptimality` and claims of optimality all speak of it.
    pub objective: Objective,
    /// The low level. `None` means [`Low::Ito`] under CCBS and [`Low::Aa`] otherwise.
    pub low: Option<Low>,
    /// The low level's heuristic.
    pub heuristic: Heuristic,
    /// The moves allowed on a grid.
    pub moves: Moves,
    /// Stop once the cost is proven to be within this factor of the optimum. At least 1, the default.
    pub suboptimality: f64,
    /// When to give up or return the best plan so far; 30 seconds by default.
    pub time_limit: Duration,
    /// The bytes by which a solve may grow the process, 2 GiB by default. Reaching it ends the search as
    /// the time limit does. A solve uses at most one thread for every 8 MiB of it, or two if that is more.
    pub memory_limit: usize,
    /// The most neighbourhoods that [`Solver::Lns`] replans. A solve that ends by this limit is reproducible.
    pub iterations: Option<u64>,
    /// The source of all random choices.
    pub seed: u64,
    /// The number of threads. 0, the default, uses the current rayon pool: all cores unless you set one up.
    pub threads: usize,
    /// The prioritized planner's first order.
    pub order: Order,
    /// For how long the prioritized planner keeps others off the start of an agent that has no path yet.
    /// May be infinite. `None` means the time in which that agent drives three times its width.
    pub protect_starts: Option<f64>,
    /// The parts of CCBS to switch off.
    pub without: Vec<Technique>,
    /// A handle for watching and cancelling the solve.
    pub control: Control,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            solver: Solver::default(),
            objective: Objective::default(),
            low: None,
            heuristic: Heuristic::default(),
            moves: Moves::default(),
            suboptimality: 1.0,
            time_limit: Duration::from_secs(30),
            memory_limit: 2 << 30,
            iterations: None,
            seed: 0,
            threads: 0,
            order: Order::default(),
            protect_starts: None,
            without: Vec::new(),
            control: Control::default(),
        }
    }
}

macro_rules! setters {
    ($($field:ident: $type:ty),* $(,)?) => {$(
        #[doc = concat!("With this [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field: $field.into(), ..self }
        }
    )*};
}

impl Options {
    setters! {
        solver: Solver, low: Low, heuristic: Heuristic, moves: Moves, suboptimality: f64, time_limit: Duration,
        memory_limit: usize, iterations: u64, seed: u64, threads: usize, order: Order, protect_starts: f64,
        control: Control, objective: Objective,
    }

    /// With this part of CCBS switched off as well.
    #[must_use]
    pub fn without(mut self, technique: Technique) -> Self {
        self.without.push(technique);
        self
    }

    /// The low level that these options choose.
    pub fn chosen_low(&self) -> Low {
        self.low.unwrap_or(if self.solver == Solver::Ccbs { Low::Ito } else { Low::Aa })
    }

    pub(crate) fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }
}
