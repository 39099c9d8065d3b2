//! Long work that leaves the interpreter free and heeds Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use anyangle_mapf::Control;
use pyo3::prelude::*;

use crate::fork::with_live_pool;

const POLL: Duration = Duration::from_millis(50);

/// Runs `work`, which is to heed `control`, on another thread. This one runs Python's signal handlers and
/// `tick` now and then. An exception from either cancels the work, and is returned beside its result.
pub fn watching<T: Send>(
    py: Python<'_>,
    control: &Control,
    tick: impl Fn(Python<'_>) -> PyResult<()> + Sync,
    work: impl FnOnce() -> T + Send,
) -> PyResult<(T, Option<PyErr>)> {
    py.detach(|| {
        thread::scope(|scope| {
            let (running, finished) = mpsc::channel::<()>();
            let worker = thread::Builder::new().spawn_scoped(scope, move || {
                let _running = running;
                with_live_pool(work)
            })?;
            let mut raised = None;
            while raised.is_none() && finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                raised = Python::attach(|py| py.check_signals().and_then(|()| tick(py))).err();
            }
            if raised.is_some() {
                control.cancel();
            }
            Ok((worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause))?, raised))
        })
    })
}
