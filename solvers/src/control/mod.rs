//! Watching and stopping a solve from another thread, and its limits of time and memory.

mod budget;
mod memory;
pub(crate) mod meter;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use budget::{Budget, Stopped};
pub(crate) use memory::Memory;

/// A handle on a running solve. Clones share it, so another thread can watch the solve or end it.
#[derive(Clone, Debug, Default)]
pub struct Control {
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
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
        Self { shared: Arc::new(Shared { poll_limit: Some(polls), ..Shared::default() }) }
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
        *lock(&self.shared.progress)
    }

    /// Counts a poll against the limit, and says whether the solve is cancelled.
    pub(crate) fn poll(&self) -> bool {
        if self.shared.poll_limit.is_some_and(|limit| self.shared.polls.fetch_add(1, Relaxed) >= limit) {
            self.cancel();
        }
        self.is_cancelled()
    }

    pub(crate) fn report(&self, update: impl FnOnce(&mut Progress)) {
        update(&mut lock(&self.shared.progress));
    }
}

/// Locks a mutex even if a user's low level panicked while it was held.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
