//! Threads do not survive a `fork`, which is how `multiprocessing` often starts its workers.

use std::process;
use std::sync::OnceLock;

use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

use crate::errors::Error;

/// The process in which rayon's global pool has its threads.
static POOL_OWNER: OnceLock<u32> = OnceLock::new();

/// Runs `work`, which may use rayon. In a forked child it gets a new pool: the global one would never answer.
pub fn with_live_pool<T: Send>(work: impl FnOnce() -> T + Send) -> PyResult<T> {
    if *POOL_OWNER.get_or_init(process::id) == process::id() {
        return Ok(work());
    }
    let pool = ThreadPoolBuilder::new().build();
    Ok(pool.map_err(|error| Error::new_err(format!("cannot start threads: {error}")))?.install(work))
}
