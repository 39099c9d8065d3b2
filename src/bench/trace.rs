//! Cost and lower bound against time: as the file of `mapf solve --trace`, and in short as one field of a row.

use itertools::Itertools;

use crate::Milestone;

/// The first line of a trace file.
pub(super) const HEADER: &str = "time_s,cost,lower_bound";

/// A row keeps one milestone from each span of time that ends this many times as late as it begins.
const THINNING_FACTOR: f64 = 1.5;

/// A [`Milestone`] as files hold it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    pub time_s: f64,
    pub cost: Option<f64>,
    pub lower_bound: Option<f64>,
}

/// The milestones of a solve as CSV, with the columns `time_s`, `cost` and `lower_bound`.
///
/// The cost is empty until there is a plan, and the bound is empty once there is proven to be none.
pub fn trace_to_csv(trace: &[Milestone]) -> String {
    let lines = trace.iter().map(Moment::from).map(|Moment { time_s, cost, lower_bound }| {
        format!("{time_s},{},{}\n", cost.iter().format(""), lower_bound.iter().format(""))
    });
    format!("{HEADER}\n{}", lines.format(""))
}

/// The first plan, the end, and enough of what lies between for a chart.
pub(super) fn thinned(trace: &[Milestone]) -> Vec<Moment> {
    let first_plan = trace.iter().position(|milestone| milestone.cost.is_some());
    let span = |milestone: &Milestone| milestone.time.as_secs_f64().log(THINNING_FACTOR).floor();
    let is_kept = |&k: &usize| {
        Some(k) == first_plan || trace.get(k + 1).is_none_or(|next| span(next) > span(&trace[k]))
    };
    (0..trace.len()).filter(is_kept).map(|k| Moment::from(&trace[k])).collect()
}

/// Words of the form `time:cost:bound`.
pub(super) fn to_field(trace: &[Moment]) -> String {
    let short = |value: Option<f64>| value.map(|value| format!("{value:.4}")).unwrap_or_default();
    let word = |at: &Moment| format!("{:.6}:{}:{}", at.time_s, short(at.cost), short(at.lower_bound));
    trace.iter().map(word).join(" ")
}

pub(super) fn from_field(field: &str) -> Result<Vec<Moment>, String> {
    field.split_whitespace().map(|word| Moment::parse(word, ':')).collect()
}

/// The moments of a trace file, which begins with [`HEADER`].
pub(super) fn from_csv(text: &str) -> Result<Vec<Moment>, String> {
    let lines = (1..).zip(text.lines()).skip(1).filter(|(_, line)| !line.trim().is_empty());
    lines.map(|(k, line)| Moment::parse(line, ',').map_err(|cause| format!("line {k}: {cause}"))).collect()
}

/// A time or a cost, or `None` for an empty field.
pub(super) fn amount(text: &str) -> Result<Option<f64>, String> {
    match text.trim().parse() {
        _ if text.trim().is_empty() => Ok(None),
        Ok(number) if (0.0..1e30).contains(&number) => Ok(Some(number)),
        _ => Err(format!("{} is neither a time nor a cost", crate::common::quote(text))),
    }
}

impl Moment {
    fn parse(text: &str, separator: char) -> Result<Self, String> {
        match text.split(separator).map(amount).collect::<Result<Vec<_>, _>>()?[..] {
            [Some(time_s), cost, lower_bound] => Ok(Self { time_s, cost, lower_bound }),
            _ => Err(format!("expected a time, a cost and a bound, not {}", crate::common::quote(text))),
        }
    }
}

impl From<&Milestone> for Moment {
    fn from(milestone: &Milestone) -> Self {
        let lower_bound = Some(milestone.lower_bound).filter(|bound| bound.is_finite());
        Self { time_s: milestone.time.as_secs_f64(), cost: milestone.cost, lower_bound }
    }
}
