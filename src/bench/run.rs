//! Making the runs that a results file lacks.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::agreement::Agreement;
use super::results::Journal;
use super::row::{Ending, FORMAT, Row};
use super::{Error, Experiment, Shard};
use crate::common::setters;
use crate::{Control, Solution, SolveError, Stats, solve};

/// How to run an experiment on this machine. Start from [`RunOptions::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The part to run, by default all.
    pub shard: Shard,
    /// How many runs go at once, each on one thread. 0, the default, means one for each core.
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
    queue: std::vec::IntoIter<usize>,
    journal: Journal,
    rows: Vec<Row>,
    tally: Tally,
    failure: Option<Error>,
}

impl Experiment {
    /// Makes the runs that the results file at `output` lacks, and appends a row as each ends.
    ///
    /// Every run is a cold start on one thread. `progress` is called first and after each run.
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
        let pool = crate::common::thread_pool(options.threads).map_err(Error::Options)?;
        let (journal, rows) = Journal::open(output, |rows| self.check_rows(output, shard, rows))?;
        let (total, missing) = (self.runs(shard).count(), self.missing(shard, &rows));
        let tally = Tally { total, done: total - missing.len(), resumed: total - missing.len() };
        progress(tally);

        let work = Mutex::new(Work { queue: missing.into_iter(), journal, rows, tally, failure: None });
        let lock = || work.lock().unwrap_or_else(PoisonError::into_inner);
        let take = || lock().queue.next();
        // One queue, not a parallel iterator: runs are made in order, and a thread that waits inside a solve
        // cannot take up another run while its clock is going.
        pool.broadcast(|_| {
            while let Some(run) = take() {
                let row = self.measure(run, options, total);
                if options.control.is_cancelled() {
                    break;
                }
                let mut work = lock();
                work.record(row);
                progress(work.tally);
            }
        });
        work.into_inner().unwrap_or_else(PoisonError::into_inner).finish()
    }

    fn measure(&self, run: usize, how: &RunOptions, shard_runs: usize) -> Result<Row, Error> {
        let (scenario, trial) = self.trial(run);
        let instance = scenario.instance.truncated(trial.agents, trial.obstacles);
        let options = crate::Options::default()
            .solver(trial.method.solver)
            .low(trial.method.low)
            .heuristic(trial.method.heuristic)
            .moves(self.options.moves)
            .objective(self.options.objective)
            .time_limit(self.options.time_limit)
            .memory_limit(self.options.memory_limit)
            .seed(self.options.seed)
            .threads(1)
            .control(how.control.clone());
        let (status, reason, solution) = match solve(&instance, &options) {
            Ok(mut solution) => (Ending::Status(solution.status), solution.reason.take(), Some(solution)),
            Err(SolveError::InvalidPlan(fault)) => (Ending::Invalid, Some(fault.to_string()), None),
            Err(error) => return Err(Error::file(&scenario.path, error)),
        };
        let stats = solution.as_ref().map_or_else(Stats::default, |solution| solution.stats);
        Ok(Row {
            bench_format: FORMAT,
            run,
            map: scenario.map.clone(),
            instance: scenario.name.clone(),
            agents: instance.agents().len(),
            obstacles: instance.obstacles().len(),
            solver: trial.method.solver,
            low: trial.method.low,
            heuristic: trial.method.heuristic,
            status,
            cost: solution.as_ref().and_then(Solution::cost),
            lower_bound: solution.and_then(|solution| solution.lower_bound),
            runtime_s: stats.runtime.as_secs_f64(),
            tables_s: stats.tables.as_secs_f64(),
            search_s: stats.runtime.saturating_sub(stats.tables).as_secs_f64(),
            iterations: stats.iterations,
            validations: stats.validations,
            nodes: stats.nodes,
            reason: reason.unwrap_or_default(),
            digest: scenario.digest.clone(),
            shard: how.shard.number,
            shards: how.shard.count,
            shard_runs,
            settings: self.settings.clone(),
        })
    }
}

impl Work {
    fn record(&mut self, row: Result<Row, Error>) {
        // A failed write may have left part of a line, which must stay the last.
        if self.failure.is_some() {
            return;
        }
        match row.and_then(|row| self.journal.append(&row).map(|()| row)) {
            Ok(row) => {
                self.rows.push(row);
                self.tally.done += 1;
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
