//! Long work that leaves the interpreter free, and that Ctrl-C can end.
//!
//! The interpreter may shut down while a daemon thread is waiting for such work. Two rules keep that safe. Nothing
//! here attaches to the interpreter anew, which fails once it is shutting down. And no callback is called from Rust,
//! because Python before 3.14 ends a daemon thread by unwinding its stack, and Rust frames on it abort the process.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{panic, thread};

use anyangle_mapf::Control;
use pyo3::prelude::*;

use crate::errors::Error;
use crate::fork::with_live_pool;

/// The longest that one wait lasts, and so the longest that a signal goes unheeded.
const POLL: Duration = Duration::from_millis(50);

/// Work on a thread of its own. Dropping this cancels the work.
pub struct Background<T> {
    control: Control,
    /// Receives the result, or the cause of a panic.
    result: Mutex<Receiver<thread::Result<PyResult<T>>>>,
}

impl<T: Send + 'static> Background<T> {
    /// Starts `work`, which is to heed `control`.
    pub fn start(control: &Control, work: impl FnOnce() -> T + Send + 'static) -> PyResult<Self> {
        let (sender, result) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let result = panic::catch_unwind(panic::AssertUnwindSafe(|| with_live_pool(work)));
            // Sending fails only if nobody wants the result any more.
            drop(sender.send(result));
        })?;
        Ok(Self { control: control.clone(), result: Mutex::new(result) })
    }

    /// The handle by which the work is watched and cancelled.
    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Waits for a moment, and hands over the result if it is there by then.
    pub fn poll(&self, py: Python<'_>) -> PyResult<Option<T>> {
        match py.detach(|| self.result.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL)) {
            Ok(result) => result.unwrap_or_else(|cause| panic::resume_unwind(cause)).map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(Error::new_err("the result has been taken already")),
        }
    }

    /// Waits for the result. An exception from a signal handler cancels the work instead.
    pub fn finish(self, py: Python<'_>) -> PyResult<T> {
        loop {
            if let Some(result) = self.poll(py)? {
                return Ok(result);
            }
            py.check_signals()?;
        }
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.control.cancel();
    }
}
