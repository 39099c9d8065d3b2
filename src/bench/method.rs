//! The way in which a problem is solved, in the words of a results file.

use std::fmt;
use std::sync::LazyLock;

use itertools::Itertools;
use strum::VariantNames;

use super::parameter::{Parameter, changes_instance};
use crate::{Heuristic, Low, Solver};

/// The flag and the value of each option that has a default.
static DEFAULTS: LazyLock<Vec<(&str, String)>> =
    LazyLock::new(|| Parameter::defaults().iter().map(|value| (value.flag(), value.to_string())).collect());

/// A solver with all its options. It is held as text, since it may be another program's.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Method {
    /// Whether the solver is another program. Its low level and its heuristic may then be empty.
    pub is_foreign: bool,
    pub solver: String,
    pub low: String,
    pub heuristic: String,
    /// Flags with their values, in the order of [`Parameter::VARIANTS`]. Those that the solver ignores are left out.
    pub options: Vec<(&'static str, String)>,
}

pub(super) fn default_of(flag: &str) -> Option<&'static str> {
    DEFAULTS.iter().find(|default| default.0 == flag).map(|default| &*default.1)
}

/// Sorts the values of a flag: its default, then numbers by size, and then words by name.
pub(super) fn value_rank(flag: &str, value: &str) -> impl Ord + Clone + use<> {
    let number = value.parse::<f64>().unwrap_or(f64::INFINITY);
    // Flipping these bits makes the integers order as the floats do.
    let bits = number.to_bits() as i64;
    (
        default_of(flag) != Some(value),
        bits ^ (((bits >> 63) as u64) >> 1) as i64,
        value == "all",
        value.to_owned(),
    )
}

impl Method {
    pub fn option(&self, flag: &str) -> Option<&str> {
        self.options.iter().find(|option| option.0 == flag).map(|option| &*option.1)
    }

    /// The options that decide what the optimum is.
    pub fn model(&self) -> Vec<&(&'static str, String)> {
        let decides = |flag: &str| matches!(flag, "moves" | "objective") || changes_instance(flag);
        self.options.iter().filter(|option| decides(option.0)).collect()
    }

    /// The high level, unless the solver is another program.
    pub fn own_solver(&self) -> Option<Solver> {
        self.solver.parse().ok().filter(|_| !self.is_foreign)
    }

    /// The low level, unless the solver is another program.
    pub fn own_low(&self) -> Option<Low> {
        self.low.parse().ok().filter(|_| !self.is_foreign)
    }

    /// The order of tables and legends. The low levels are in the paper's, and other programs come last.
    pub fn rank(&self) -> impl Ord + use<> {
        let place = |names: &[&str], name: &str| names.iter().position(|&known| known == name);
        let options = Parameter::VARIANTS.iter().map(|flag| Some(value_rank(flag, self.option(flag)?)));
        (
            (self.is_foreign, place(Solver::VARIANTS, &self.solver), self.solver.clone()),
            (std::cmp::Reverse(place(Low::VARIANTS, &self.low)), self.low.clone()),
            (place(Heuristic::VARIANTS, &self.heuristic), self.heuristic.clone()),
            options.collect::<Vec<_>>(),
        )
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let levels = [&self.solver, &self.low, &self.heuristic];
        write!(f, "{}", levels.iter().filter(|level| !level.is_empty()).format("/"))?;
        let given = self.options.iter().filter(|(flag, value)| default_of(flag) != Some(value));
        match given.map(|(flag, value)| format!("{flag} {value}")).join(", ") {
            given if given.is_empty() => Ok(()),
            given => write!(f, " ({given})"),
        }
    }
}
