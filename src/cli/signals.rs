//! Ctrl-C and SIGTERM cancel the work at hand, so that what it has found is kept.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, thread};

use anyangle_mapf::Control;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

const POLL: Duration = Duration::from_millis(25);

/// A further signal after this long ends the process. One that comes sooner may be the same again: `timeout`
/// sends it to the process and then to its group.
const PATIENCE: Duration = Duration::from_secs(1);

/// Runs `work`, which is to heed `control`, on this thread. Another listens for signals and calls `tick`.
pub fn cancelling<T>(
    control: &Control,
    mut tick: impl FnMut() + Send,
    work: impl FnOnce() -> T,
) -> io::Result<T> {
    let [received, are_fatal] = [false; 2].map(|flag| Arc::new(AtomicBool::new(flag)));
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_default(signal, are_fatal.clone())?;
        flag::register(signal, received.clone())?;
    }
    thread::scope(|scope| {
        // Dropping the sender wakes the listener at once, so quick work does not wait for a poll.
        let (_running, finished) = mpsc::channel::<()>();
        let (listening, started) = mpsc::channel::<()>();
        thread::Builder::new().spawn_scoped(scope, move || {
            drop(listening);
            let mut cancelled = None;
            while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                if received.load(Relaxed) {
                    control.cancel();
                    are_fatal.store(cancelled.get_or_insert_with(Instant::now).elapsed() > PATIENCE, Relaxed);
                }
                tick();
            }
        })?;
        // A thread that starts maps memory, which holds up the page faults of the work beside it.
        started.recv().ok();
        Ok(work())
    })
}
