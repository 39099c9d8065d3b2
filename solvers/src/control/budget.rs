//! When a search must stop.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::{Control, Memory, lock, meter};

/// A generous estimate of the time to validate and write one waypoint.
const TIME_PER_WAYPOINT: Duration = Duration::from_nanos(1200);

/// That may go on past the deadline for the time limit divided by the first number, plus the second.
const LEEWAY_DIVISOR: u32 = 32;
const LEAST_LEEWAY: Duration = Duration::from_millis(50);

/// The limits of one solve: a deadline, cancellation, and memory. Every loop that can run long asks it.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    deadline: Option<Instant>,
    /// The nanoseconds by which the search ends before the deadline.
    set_aside: AtomicU64,
    /// How far past the deadline a solve may return.
    leeway: Duration,
    pub control: Control,
    pub memory: Memory,
    is_out_of_memory: AtomicBool,
    /// Held by the one low-level search that may use more than [`Memory::small_search`].
    large_search: Mutex<()>,
}

/// The budget ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stopped;

impl Budget {
    pub(crate) fn new(deadline: Option<Instant>, control: Control, memory: Memory) -> Self {
        let limit =
            deadline.map_or(Duration::ZERO, |deadline| deadline.saturating_duration_since(Instant::now()));
        Self { deadline, leeway: limit / LEEWAY_DIVISOR + LEAST_LEEWAY, control, memory, ..Self::default() }
    }

    /// A budget for an attempt that may fail without ending the solve. It ends after `time`, unless this one ends
    /// sooner.
    pub(crate) fn part(&self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time).into_iter().chain(self.deadline).min();
        Self::new(deadline, self.control.clone(), self.memory)
    }

    /// Ends the search early enough to validate and write a plan of so many waypoints, if that takes more than the
    /// leeway.
    pub(crate) fn set_aside_time_for(&self, waypoints: usize) {
        let time = TIME_PER_WAYPOINT.saturating_mul(waypoints.try_into().unwrap_or(u32::MAX));
        self.set_aside.store(time.saturating_sub(self.leeway).as_nanos() as u64, Relaxed);
    }

    /// Fails if the time is up or the solve is cancelled.
    pub(crate) fn check(&self) -> Result<(), Stopped> {
        let is_spent = meter::poll()
            || self.control.poll()
            || self.deadline.is_some_and(|deadline| {
                Instant::now() + Duration::from_nanos(self.set_aside.load(Relaxed)) >= deadline
            });
        if is_spent { Err(Stopped) } else { Ok(()) }
    }

    /// [`check`](Self::check) for inner loops: it reads the clock only at every 64th `count`.
    #[inline]
    pub(crate) fn poll(&self, count: u64) -> Result<(), Stopped> {
        if count % 64 == 63 { self.check() } else { Ok(()) }
    }

    /// Fails if something that takes `bytes` has outgrown its `share` of the memory limit.
    ///
    /// This stops the caller alone. Work on other threads goes on to the end of its round, so the plan at the
    /// memory limit does not depend on the threads.
    pub(crate) fn check_memory(&self, bytes: usize, share: usize) -> Result<(), Stopped> {
        if bytes <= share {
            return Ok(());
        }
        self.is_out_of_memory.store(true, Relaxed);
        Err(Stopped)
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory.load(Relaxed)
    }

    /// Waits until no other low-level search is large, and keeps them waiting for as long as the guard lives.
    pub(crate) fn admit_large_search(&self) -> MutexGuard<'_, ()> {
        lock(&self.large_search)
    }
}
