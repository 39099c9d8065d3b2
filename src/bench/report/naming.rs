//! Telling a sample's methods apart: in words, and by the look of their lines.

use itertools::Itertools;
use strum::VariantNames;

use super::chart::Look;
use super::sample::{Cell, Sample};
use crate::bench::Parameter;
use crate::bench::method::{Method, default_of};
use crate::{Low, Solver};

/// A number that all methods share is told to this many decimals.
const TITLE_DECIMALS: usize = 4;

/// The flags of the options in which these methods differ. It makes no difference that a solver ignores an option which
/// the others have at its default, nor that another program's rows are silent on one of ours.
pub(super) fn varied_options(methods: &[&Method]) -> Vec<&'static str> {
    let varies = |flag: &&str| {
        let (stating, silent): (Vec<&Method>, Vec<_>) =
            methods.iter().partition(|it| it.option(flag).is_some());
        let stands_out = |method: &&Method| match method.is_foreign {
            true => !silent.is_empty(),
            false => method.option(flag) != default_of(flag) && silent.iter().any(|other| !other.is_foreign),
        };
        !stating.iter().map(|method| method.option(flag)).all_equal() || stating.iter().any(stands_out)
    };
    Parameter::VARIANTS.iter().copied().filter(varies).collect()
}

/// The options that these methods have alike, and not by default.
pub(super) fn common_options(methods: &[&Method]) -> impl Iterator<Item = String> {
    let varied = varied_options(methods);
    Parameter::VARIANTS.iter().filter(move |flag| !varied.contains(flag)).filter_map(|flag| {
        let value = methods.iter().find_map(|method| method.option(flag))?;
        let rounded = value.parse::<f64>().ok().filter(|&number| number >= 0.01);
        let rounded =
            rounded.map(|number| format!("{number:.TITLE_DECIMALS$}")).filter(|it| it.len() < value.len());
        (default_of(flag) != Some(value)).then(|| phrase(flag, rounded.as_deref().unwrap_or(value)))
    })
}

/// An option with its value, for a legend or a title.
fn phrase(flag: &str, value: &str) -> String {
    match (flag, value) {
        ("without", "none") => "with all parts".to_owned(),
        ("objective", _) => value.to_owned(),
        ("moves", _) => format!("{value} moves"),
        ("shift", _) => format!("shifts of {value} s"),
        ("time-limit", _) => format!("{value} s"),
        ("solve-threads", "1") => "1 thread".to_owned(),
        ("solve-threads", _) => format!("{value} threads"),
        (_, "yes") => flag.to_owned(),
        (_, "no") => format!("no {flag}"),
        _ => format!("{flag} {value}"),
    }
}

impl Sample {
    /// Names the level that is compared, and whatever else tells the method from the others.
    pub(super) fn name(&self, method: &Method) -> String {
        let others = || self.series().map(|cells| &cells[0].method);
        let is_own = !method.is_foreign;
        let differ = |aspect: fn(&Method) -> &String, is_peer: &dyn Fn(&Method) -> bool| {
            others().any(|other| is_peer(other) && aspect(other) != aspect(method))
        };
        let namesake = |other: &Method| other.solver == method.solver;
        let kin = |other: &Method| if is_own { !other.is_foreign } else { namesake(other) };
        let levels = [
            (!self.one_agent || !is_own || differ(|it| &it.solver, &kin), &method.solver),
            ((self.one_agent && is_own) || differ(|it| &it.low, &namesake), &method.low),
            (differ(|it| &it.heuristic, &kin), &method.heuristic),
        ];
        let levels =
            levels.into_iter().filter(|level| level.0 && !level.1.is_empty()).map(|level| level.1.clone());
        let options = self.varied.iter().filter_map(|flag| Some(phrase(flag, method.option(flag)?)));
        let has_our_name = !is_own && others().any(|other| !other.is_foreign && namesake(other));
        levels.chain(options).chain(has_our_name.then(|| "other program".to_owned())).join(", ")
    }

    /// The cells of each line of a chart, with its label and its look. Both are the same in every chart of the sample.
    pub(super) fn lines(&self) -> Vec<(Vec<&Cell>, String, Look)> {
        let splits_by_obstacles = !self.one_agent && self.varies(|cell| cell.size.1);
        let obstacles = |cell: &Cell| splits_by_obstacles.then_some(cell.size.1);
        let groups = self.series().flat_map(|series| {
            series.iter().into_group_map_by(|cell| obstacles(cell)).into_iter().sorted_by_key(|group| group.0)
        });
        let groups: Vec<_> = groups.collect();
        let usual: Option<Vec<Look>> =
            groups.iter().map(|(_, cells)| self.usual_look(&cells[0].method)).collect();
        let usual = usual.filter(|looks| looks.iter().all_unique());
        let line = |(k, (obstacles, cells)): (usize, (Option<usize>, Vec<_>))| {
            let first: &&Cell = &cells[0];
            let label = [self.name(&first.method)]
                .into_iter()
                .chain(obstacles.map(|n| format!("{n} obstacles")))
                .join(", ");
            (cells, label, usual.as_ref().map_or(Look::numbered(k), |looks| looks[k]))
        };
        groups.into_iter().enumerate().map(line).collect()
    }

    /// Each of our levels keeps one colour from report to report, wherever that is enough to tell the lines apart.
    fn usual_look(&self, method: &Method) -> Option<Look> {
        if self.one_agent {
            let hue = [Low::Ito, Low::Nto, Low::Aa].iter().position(|&low| Some(low) == method.own_low())?;
            let heuristic = ["euclid", "perfect"].iter().position(|&name| name == method.heuristic);
            let dash = if self.varies(|cell| &cell.method.heuristic) { heuristic.unwrap_or(2) } else { 0 };
            return Some(Look { hue, marker: hue, dash });
        }
        let solvers = [Solver::Ccbs, Solver::Pp, Solver::Lns, Solver::Lacam];
        solvers.iter().position(|&solver| Some(solver) == method.own_solver()).map(Look::numbered)
    }
}
