//! Jobs that run on the other threads while the thread that has started them goes on.

use std::sync::{Arc, Mutex};

use super::Router;
use crate::control::lock;

/// The other threads of a solve. If there are none, a job is done at once.
pub(super) struct Workers<'s, 'a>(Option<&'s rayon::Scope<'a>>);

/// Where a job leaves its result.
pub(super) struct Job<T>(Arc<Mutex<Option<T>>>);

impl<'a> Workers<'_, 'a> {
    /// Runs `body`, and returns once all the jobs that it has started are done.
    pub(super) fn during<T>(router: &Router, body: impl FnOnce(&Workers<'_, 'a>) -> T) -> T {
        if router.options.threads == 1 {
            body(&Workers(None))
        } else {
            rayon::in_place_scope(|scope| body(&Workers(Some(scope))))
        }
    }

    pub(super) fn start<T: Send + 'a>(&self, job: impl FnOnce() -> T + Send + 'a) -> Job<T> {
        let result = Arc::new(Mutex::new(None));
        let handle = Job(result.clone());
        let run = move || *lock(&result) = Some(job());
        match self.0 {
            Some(scope) => scope.spawn(|_| run()),
            None => run(),
        }
        handle
    }
}

impl<T> Job<T> {
    /// The result, once [`Workers::during`] has returned.
    pub(super) fn result(self) -> T {
        lock(&self.0).take().expect("the job is done")
    }
}
