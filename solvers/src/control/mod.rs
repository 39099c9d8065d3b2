//! Watching and stopping a solve from another thread, and its limits of time and memory.

mod budget;
mod memory;
pub(crate) mod meter;
mod trace;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(crate) use budget::{Budget, Stopped};
pub(crate) use memory::Memory;
pub use trace::Milestone;
use trace::Trace;

/// A handle on a running solve. Clones share it, so another thread can watch the solve or end it.
#[derive(Clone, Debug, Default)]
pub struct Control {
    shared: Arc<Shared>,
    watch: Arc<Mutex<Watch>>,
}

/// What a solve has reported.
#[derive(Debug, Default)]
struct Watch {
    progress: Progress,
    trace: Option<Trace>,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    poll_limit: Option<u64>,
    /// The polls so far. They are counted only under a limit, since all threads would contend for the counter.
    polls: AtomicU64,
}

/// How far a solve has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The best proven bound on the objective.
    pub lower_bound: f64,
    /// The cost of the best valid plan, once there is one.
    pub cost: Option<f64>,
    /// How many agents have a path, while there is no plan for all.
    pub planned: usize,
    /// The nodes that CCBS has split, or the neighbourhoods that LNS has replanned.
    pub nodes: u64,
}

impl Control {
    /// A handle that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// A handle that cancels itself once the solve has asked `polls` times whether it may go on.
    ///
    /// This is a limit for tests: on one thread it ends a solve at the same point every time, whatever the clock says.
    /// How much work lies between two polls may change from one release to the next.
    pub fn with_poll_limit(polls: u64) -> Self {
        Self { shared: Arc::new(Shared { poll_limit: Some(polls), ..Shared::default() }), ..Self::default() }
    }

    /// A handle that keeps a [`trace`](Self::trace) of its solve. Cancelling either this handle or the new one cancels
    /// both, but the new one has a progress of its own.
    #[must_use]
    pub fn traced(&self) -> Self {
        let watch = Watch { trace: Some(Trace::new(Instant::now())), ..Watch::default() };
        Self { shared: Arc::clone(&self.shared), watch: Arc::new(Mutex::new(watch)) }
    }

    /// How the cost and the lower bound of the latest solve have come about, in order of time. Once the solve has ended,
    /// the last milestone is its result. The list is empty unless the handle is [`traced`](Self::traced).
    pub fn trace(&self) -> Vec<Milestone> {
        lock(&self.watch).trace.as_ref().map_or_else(Vec::new, |trace| trace.milestones.clone())
    }

    /// How much of its [poll limit](Self::with_poll_limit) this handle has left, if it has one.
    pub fn polls_left(&self) -> Option<u64> {
        self.shared.poll_limit.map(|limit| limit.saturating_sub(self.shared.polls.load(Relaxed)))
    }

    /// Ends the solve soon, as its time limit would. Later solves with this handle end at once.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.shared.cancelled.load(Relaxed)
    }

    /// The latest progress of the solve.
    pub fn progress(&self) -> Progress {
        lock(&self.watch).progress
    }

    /// Counts a poll against the limit, and says whether the solve is cancelled.
    pub(crate) fn poll(&self) -> bool {
        if self.shared.poll_limit.is_some_and(|limit| self.shared.polls.fetch_add(1, Relaxed) >= limit) {
            self.cancel();
        }
        self.is_cancelled()
    }

    pub(crate) fn report(&self, update: impl FnOnce(&mut Progress)) {
        let Watch { progress, trace } = &mut *lock(&self.watch);
        update(progress);
        if let Some(trace) = trace {
            trace.note(*progress);
        }
    }

    /// Forgets what has been reported, for a solve that began at `clock`.
    pub(crate) fn begin(&self, clock: Instant) {
        let Watch { progress, trace } = &mut *lock(&self.watch);
        *progress = Progress::default();
        *trace = trace.is_some().then(|| Trace::new(clock));
    }

    /// Reports the result of a solve.
    pub(crate) fn end(&self, runtime: Duration, cost: Option<f64>, lower_bound: Option<f64>) {
        if let Some(trace) = &mut lock(&self.watch).trace {
            trace.end(runtime, cost, lower_bound);
        }
    }
}

/// Locks a mutex even if a user's low level panicked while it was held.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
