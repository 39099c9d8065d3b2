//! The columns of a results file: a row as fields, and fields as a row.
//!
//! Fields are found by the names of their columns. One reader thus serves every version of the format, and the rows of
//! other programs, which need only a few of the columns.

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::LazyLock;

use serde_json::{Value, json};
use strum::VariantNames;

use super::method::{Method, default_of};
use super::parameter::{Parameter, affects};
use super::row::{Ending, Measures, Row, Settings, inert, printable};
use super::{Shard, shifts, trace};
use crate::common::quote;
use crate::{Heuristic, Low, Solver, Status};

/// The version of the results format.
pub(super) const FORMAT: u32 = 2;

/// The columns of format 1, with which every later format begins.
pub(super) const FIRST_COLUMNS: &str = "bench_format,run,map,instance,agents,obstacles,solver,low,heuristic,\
    status,cost,lower_bound,runtime_s,tables_s,search_s,iterations,validations,nodes,reason,digest,shard,shards,\
    shard_runs,settings";

/// The columns that the rows of another program must have, besides one of `status` and `cost`. Its shifts need no
/// runtime, and have a `throughput`.
pub(super) const FOREIGN_COLUMNS: [&str; 4] = ["solver", "instance", "agents", "runtime_s"];

/// The names of all columns, in the order of [`Row::fields`].
pub(super) static COLUMNS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let added = ["success", "first_plan_s", "first_cost", "sum_of_costs", "makespan", "machine"];
    let fixed = FIRST_COLUMNS.split(',').chain(added).map(str::to_owned);
    let last = ["throughput", "lead_time_s", "trace"].map(str::to_owned);
    fixed.chain(Parameter::VARIANTS.iter().map(|flag| column_of(flag))).chain(last).collect()
});

/// The column of an option. The name `iterations` is taken by the low level's counter.
fn column_of(flag: &str) -> String {
    if flag == "iterations" { "iteration_limit".to_owned() } else { flag.replace('-', "_") }
}

impl Row {
    /// The value in each of the [`COLUMNS`], which is null where there is none.
    pub fn fields(&self) -> Vec<Value> {
        let Self { method, measures: it, shard, .. } = self;
        let text = |text: &str| if text.is_empty() { Value::Null } else { json!(text) };
        let option = |&flag: &&str| match method.option(flag) {
            Some(word) if matches!(flag, "moves" | "memory-limit") => json!(word),
            Some(value) => value.parse().map_or_else(|_| json!(value), Value::Number),
            None => Value::Null,
        };
        let problem = [json!(FORMAT), json!(self.run), text(&self.map), text(&self.instance)];
        let size = [self.agents, self.obstacles].map(Value::from);
        let words =
            [&method.solver, &method.low, &method.heuristic, &self.status.to_string()].map(|word| text(word));
        let amounts = [it.cost, it.lower_bound, it.runtime_s, it.tables_s, it.search_s].map(Value::from);
        let counters = [it.iterations, it.validations, it.nodes].map(Value::from);
        let part = [shard.number, shard.count, self.shard_runs].map(Value::from);
        let plans = [it.first_plan_s, it.first_cost, it.sum_of_costs, it.makespan].map(Value::from);
        itertools::chain!(
            problem,
            size,
            words,
            amounts,
            counters,
            [text(&self.reason), text(&self.digest)],
            part,
            [text(&self.settings.0), json!(self.success)],
            plans,
            [text(&self.machine)],
            Parameter::VARIANTS.iter().map(option),
            [json!(it.throughput), json!(it.lead_time_s), text(&trace::to_field(&it.trace))],
        )
        .collect()
    }

    /// The fields as a results file has them.
    pub fn record(&self) -> Vec<String> {
        let field = |value: Value| match value {
            Value::Null => String::new(),
            Value::String(text) => inert(&text),
            other => other.to_string(),
        };
        self.fields().into_iter().map(field).collect()
    }
}

/// The place of each column of a file, by its name.
pub(super) struct Header(HashMap<String, usize>);

/// One line of a file, with its header.
struct Line<'a> {
    header: &'a Header,
    record: &'a csv::StringRecord,
}

impl Header {
    pub fn new(names: &csv::StringRecord) -> Self {
        Self(names.iter().enumerate().map(|(k, name)| (name.trim().to_lowercase(), k)).collect())
    }

    pub fn has(&self, column: &str) -> bool {
        self.0.contains_key(column)
    }

    /// A row is another program's unless it states a format and names one of our solvers.
    pub fn row(&self, record: &csv::StringRecord) -> Result<Row, String> {
        let line = Line { header: self, record };
        match (line.optional::<u32>("bench_format")?, line.raw("solver").parse()) {
            (Some(format), Ok(solver)) => line.row_of_solve(format, solver),
            (Some(_), _) if line.raw("solver") == shifts::SOLVER => line.own_row(),
            _ => line.foreign_row(),
        }
    }
}

impl Line<'_> {
    fn row_of_solve(&self, format: u32, solver: Solver) -> Result<Row, String> {
        self.required::<Heuristic>("heuristic")?;
        let mut row = self.own_row()?;
        if format == 1 {
            complete_format_1(&mut row, solver);
        }
        Ok(row)
    }

    fn own_row(&self) -> Result<Row, String> {
        self.required::<Low>("low")?;
        let shard = Shard::new(self.required("shard")?, self.required("shards")?);
        Ok(Row {
            run: self.required("run")?,
            digest: self.text("digest"),
            shard: shard.map_err(|error| error.to_string())?,
            shard_runs: self.required("shard_runs")?,
            settings: Settings(self.text("settings")),
            ..self.common_row(self.required("status")?, false)?
        })
    }

    fn foreign_row(&self) -> Result<Row, String> {
        if let Some(column) =
            ["solver", "instance"].into_iter().find(|column| self.raw(column).trim().is_empty())
        {
            return Err(format!("{column}: the field is empty"));
        }
        let by_figures = match ["throughput", "cost"].map(|column| !self.raw(column).trim().is_empty()) {
            [true, _] => Ending::Done,
            [_, true] => Ending::Status(Status::Feasible),
            _ => Ending::Status(Status::Timeout),
        };
        let row = self.common_row(self.optional("status")?.unwrap_or(by_figures), true)?;
        if row.success && !row.is_lifelong() && row.measures.runtime_s.is_none() {
            return Err("runtime_s: the field is empty, but the run has succeeded".to_owned());
        }
        Ok(row)
    }

    /// All that does not place the row in an experiment.
    fn common_row(&self, status: Ending, is_foreign: bool) -> Result<Row, String> {
        let options = Parameter::VARIANTS.iter().map(|&flag| (flag, self.text(&column_of(flag))));
        let [solver, low, heuristic] = ["solver", "low", "heuristic"].map(|column| self.text(column));
        let options = options.filter(|option| !option.1.is_empty()).collect();
        let success = match &*self.raw("success").trim().to_lowercase() {
            "" | "true" | "1" => status.is_answer(),
            "false" | "0" => false,
            other => return Err(format!("success: expected true or false, not {}", quote(other))),
        };
        // Many programs write -1 or 0 as the cost of a run without a plan.
        let has_costs = !is_foreign || matches!(status, Ending::Status(status) if status.has_plan());
        Ok(Row {
            run: 0,
            map: self.text("map"),
            instance: self.text("instance"),
            digest: String::new(),
            agents: self.required("agents")?,
            obstacles: self.optional("obstacles")?.unwrap_or(0),
            method: Method { is_foreign, solver, low, heuristic, options },
            status,
            success,
            reason: self.text("reason"),
            measures: self.measures(has_costs)?,
            machine: self.text("machine"),
            shard: Shard::WHOLE,
            shard_runs: 0,
            settings: Settings::default(),
        })
    }

    fn measures(&self, has_costs: bool) -> Result<Measures, String> {
        let amount = |column| trace::amount(self.raw(column)).map_err(|cause| format!("{column}: {cause}"));
        let of_plan = |column| if has_costs { amount(column) } else { Ok(None) };
        Ok(Measures {
            cost: of_plan("cost")?,
            lower_bound: amount("lower_bound")?,
            sum_of_costs: of_plan("sum_of_costs")?,
            makespan: of_plan("makespan")?,
            runtime_s: amount("runtime_s")?,
            tables_s: amount("tables_s")?,
            search_s: amount("search_s")?,
            first_plan_s: of_plan("first_plan_s")?,
            first_cost: of_plan("first_cost")?,
            iterations: self.optional("iterations")?,
            validations: self.optional("validations")?,
            nodes: self.optional("nodes")?,
            throughput: amount("throughput")?,
            lead_time_s: amount("lead_time_s")?,
            trace: trace::from_field(self.raw("trace")).map_err(|cause| format!("trace: {cause}"))?,
        })
    }

    /// Empty if the file has no such column.
    fn raw(&self, column: &str) -> &str {
        self.header.0.get(column).and_then(|&k| self.record.get(k)).unwrap_or_default()
    }

    /// Undoes [`inert`].
    fn text(&self, column: &str) -> String {
        let text = self.raw(column);
        printable(text.strip_prefix('\'').unwrap_or(text))
    }

    fn optional<T: FromStr<Err: Display>>(&self, column: &str) -> Result<Option<T>, String> {
        let text = Some(self.raw(column).trim()).filter(|text| !text.is_empty());
        text.map(|text| text.parse().map_err(|cause| format!("{column}: {cause}"))).transpose()
    }

    fn required<T: FromStr<Err: Display>>(&self, column: &str) -> Result<T, String> {
        self.optional(column)?.ok_or_else(|| format!("{column}: the field is empty"))
    }
}

/// Format 1 has a run's options only in its experiment's settings, and says only in its reason that it met a limit.
fn complete_format_1(row: &mut Row, solver: Solver) {
    let value = |&flag: &&'static str| {
        let stated = Some(row.settings.get(flag)).filter(|value| !value.is_empty());
        Some((flag, stated.or(default_of(flag)).filter(|_| affects(flag, solver))?.to_owned()))
    };
    row.method.options = Parameter::VARIANTS.iter().filter_map(value).collect();
    row.success &= !["the time limit", "the memory limit"].iter().any(|limit| row.reason.starts_with(limit));
    match row.method.option("objective") {
        Some("makespan") => row.measures.makespan = row.measures.cost,
        _ => row.measures.sum_of_costs = row.measures.cost,
    }
}
