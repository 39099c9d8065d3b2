//! Making the runs that a results file lacks.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use indexmap::IndexMap;

use super::agreement::Agreement;
use super::experiment::Run;
use super::results::Journal;
use super::row::{Ending, Measures, Row};
use super::trial::Kind;
use super::{Error, Experiment, Shard, StopAt, machine, trace};
use crate::common::{counted, setters, thread_pool};
use crate::{Control, Limit, Milestone, Reason, Solution, SolveError, solve};

/// How to run an experiment on this machine. Start from [`RunOptions::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The part to run, by default all.
    pub shard: Shard,
    /// How many threads the runs share, and so how many go at once if each takes one. 0, the default, means one for
    /// each core.
    pub threads: usize,
    /// Cancelling it ends the work soon. The runs that it cuts short are not recorded.
    pub control: Control,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { shard: Shard::WHOLE, threads: 0, control: Control::new() }
    }
}

impl RunOptions {
    setters! { shard: Shard, threads: usize, control: Control }
}

/// How far a results file has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The runs that it is to hold.
    pub total: usize,
    /// The runs that it holds.
    pub done: usize,
    /// The runs that it held before this call.
    pub resumed: usize,
    /// Those among `done` that were not made, since their method had [stopped](StopAt) with fewer agents.
    pub skipped: usize,
}

/// How [`Experiment::run`] ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The runs recorded: all, unless the work was cancelled.
    pub tally: Tally,
    /// Each invalid plan and each disagreement between exact solvers in the file. Any is a bug in a solver.
    pub errors: Vec<String>,
}

/// What the threads share.
struct Work {
    queue: std::vec::IntoIter<Job>,
    journal: Journal,
    rows: Vec<Row>,
    tally: Tally,
    failure: Option<Error>,
}

/// Runs that one thread makes in turn.
#[derive(Default)]
struct Job {
    /// Their numbers, with more and more agents.
    runs: Vec<usize>,
    /// The least number of agents with which the method has stopped on this scenario.
    stopped_at: Option<usize>,
}

impl Experiment {
    /// Makes the runs that the results file at `output` lacks, and appends a row as each ends.
    ///
    /// Every run is a cold start. `progress` is called first and after each run.
    ///
    /// # Errors
    /// If the file is of another experiment, is in use or cannot be written, or a solver refuses a run.
    pub fn run(
        &self,
        output: impl AsRef<Path>,
        options: &RunOptions,
        progress: impl Fn(Tally) + Sync,
    ) -> Result<Outcome, Error> {
        let (output, shard) = (output.as_ref(), options.shard);
        self.check_shards(shard.count)?;
        let threads = if options.threads == 0 { machine::usable_cores() } else { options.threads };
        let pool = thread_pool((threads / self.options.threads_of_a_run()).max(1)).map_err(Error::Options)?;
        let (journal, rows) = Journal::open(output, |rows| self.check_rows(output, shard, rows))?;
        let (total, missing) = (self.runs(shard).count(), self.missing(shard, &rows));
        let (done, skipped) = (total - missing.len(), rows.iter().filter(|row| row.is_skipped()).count());
        let tally = Tally { total, done, resumed: done, skipped };
        progress(tally);

        let (queue, machine) = (self.jobs(missing, &rows).into_iter(), machine::describe());
        let work = Mutex::new(Work { queue, journal, rows, tally, failure: None });
        let lock = || work.lock().unwrap_or_else(PoisonError::into_inner);
        let take = || lock().queue.next();
        // One queue, not a parallel iterator: runs are made in order, and a thread that waits inside a solve
        // cannot take up another run while its clock is going.
        pool.broadcast(|_| {
            while let Some(Job { runs, mut stopped_at }) = take() {
                for number in runs {
                    let row =
                        Row { shard, shard_runs: total, machine: machine.clone(), ..self.blank_row(number) };
                    let row = match stopped_at.filter(|&agents| agents < row.agents) {
                        Some(agents) => Ok(Row {
                            reason: format!("the run with {} failed", counted(agents, "agent")),
                            ..row
                        }),
                        None => measure(self.numbered(number), row, &options.control),
                    };
                    let mut work = lock();
                    // A failed write may have left part of a line, which must stay the last.
                    if options.control.is_cancelled() || work.failure.is_some() {
                        return;
                    }
                    if let Some(row) = row.as_ref().ok().filter(|row| self.stops_at(row)) {
                        stopped_at = Some(row.agents);
                    }
                    work.record(row);
                    progress(work.tally);
                }
            }
        });
        work.into_inner().unwrap_or_else(PoisonError::into_inner).finish()
    }

    /// Where a failure decides whether the next run is made, a whole ladder is one job. Otherwise each run is.
    fn jobs(&self, missing: Vec<usize>, rows: &[Row]) -> Vec<Job> {
        if self.options.stop_at.is_none() {
            return missing.into_iter().map(|number| Job { runs: vec![number], stopped_at: None }).collect();
        }
        let stops: HashMap<usize, usize> =
            rows.iter().filter(|row| self.stops_at(row)).map(|row| (row.run, row.agents)).collect();
        let mut jobs: IndexMap<_, Job> = IndexMap::new();
        for number in missing {
            jobs.entry(self.numbered(number).ladder).or_default().runs.push(number);
        }
        for number in self.runs(Shard::WHOLE).filter(|number| stops.contains_key(number)) {
            if let Some(job) = jobs.get_mut(&self.numbered(number).ladder) {
                job.stopped_at.get_or_insert(stops[&number]);
            }
        }
        jobs.into_values().collect()
    }

    fn stops_at(&self, row: &Row) -> bool {
        !row.is_skipped()
            && self.options.stop_at.is_some_and(|rule| match rule {
                StopAt::Failure => !row.success,
                StopAt::NoPlan => !row.has_plan() && row.status != Ending::Done,
            })
    }

    /// The row of a run that has not been made.
    fn blank_row(&self, number: usize) -> Row {
        let Run { scenario, series, agents, .. } = self.numbered(number);
        let reading = &scenario.readings[series.reading];
        Row {
            run: number,
            map: scenario.map.clone(),
            instance: scenario.name.clone(),
            digest: scenario.digest.clone(),
            agents: reading.size_for(agents).expect("runs that lack agents are left out"),
            obstacles: series.obstacles.min(reading.instance.obstacles().len()),
            method: series.method.clone(),
            status: Ending::Skipped,
            success: false,
            reason: String::new(),
            measures: Measures::default(),
            machine: String::new(),
            shard: Shard::WHOLE,
            shard_runs: 0,
            settings: self.settings.clone(),
        }
    }
}

/// Makes the run, and fills in its row.
fn measure(run: Run<'_>, row: Row, control: &Control) -> Result<Row, Error> {
    let reading = &run.scenario.readings[run.series.reading];
    let options = match &run.series.kind {
        Kind::Solve(options) => options.clone().control(control.traced()),
        Kind::Shift(setup) => {
            return setup.measure(reading.site.as_ref().expect("a shift's site is kept"), row, control);
        }
    };
    let instance = reading.first(row.agents, row.obstacles)?;
    let solution = match solve(&instance, &options) {
        Ok(solution) => solution,
        Err(SolveError::InvalidPlan(fault)) => {
            return Ok(Row { status: Ending::Invalid, reason: fault.to_string(), ..row });
        }
        Err(error) => return Err(Error::file(&run.scenario.path, error)),
    };
    let status = Ending::Status(solution.status);
    let met_limit =
        matches!(solution.cause, Some(Reason::Limit { limit: Limit::Time(_) | Limit::Memory(_), .. }));
    Ok(Row {
        status,
        // A solve may run a little over its time limit, and an answer that comes then is too late.
        success: status.is_answer() && !met_limit && solution.stats.runtime <= options.time_limit,
        measures: measures(&solution, &options.control.trace()),
        reason: solution.reason.unwrap_or_default(),
        ..row
    })
}

fn measures(solution: &Solution, trace: &[Milestone]) -> Measures {
    let stats = solution.stats;
    let first_plan = trace.iter().find(|milestone| milestone.cost.is_some() && solution.status.has_plan());
    Measures {
        cost: solution.cost(),
        lower_bound: solution.lower_bound,
        sum_of_costs: solution.sum_of_costs(),
        makespan: solution.makespan(),
        runtime_s: Some(stats.runtime.as_secs_f64()),
        tables_s: Some(stats.tables.as_secs_f64()),
        search_s: Some(stats.runtime.saturating_sub(stats.tables).as_secs_f64()),
        first_plan_s: first_plan.map(|milestone| milestone.time.as_secs_f64()),
        first_cost: first_plan.and_then(|milestone| milestone.cost),
        iterations: Some(stats.iterations),
        validations: Some(stats.validations),
        nodes: Some(stats.nodes),
        trace: trace::thinned(trace),
        ..Measures::default()
    }
}

impl Work {
    fn record(&mut self, row: Result<Row, Error>) {
        match row.and_then(|row| self.journal.append(&row).map(|()| row)) {
            Ok(row) => {
                self.tally.done += 1;
                self.tally.skipped += usize::from(row.is_skipped());
                self.rows.push(row);
            }
            Err(error) => {
                self.failure = Some(error);
                self.queue = Default::default();
            }
        }
    }

    fn finish(mut self) -> Result<Outcome, Error> {
        self.failure.map_or_else(|| self.journal.close(), Err)?;
        self.rows.sort_by_key(|row| row.run);
        Ok(Outcome { tally: self.tally, errors: Agreement::of(self.rows.iter()).errors })
    }
}
