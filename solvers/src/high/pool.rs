use std::sync::Mutex;

use crate::control::lock;
use crate::low::LowLevel;

/// Low-level planners that are lent out, so that their scratch memory is reused by whichever thread is free.
pub(crate) struct Pool {
    make: Box<dyn Fn() -> Box<dyn LowLevel> + Send + Sync>,
    idle: Mutex<Vec<Box<dyn LowLevel>>>,
}

impl Pool {
    pub(crate) fn new<L: LowLevel + 'static>(make: impl Fn() -> L + Send + Sync + 'static) -> Self {
        Self { make: Box::new(move || Box::new(make())), idle: Mutex::default() }
    }

    pub(super) fn lend<T>(&self, work: impl FnOnce(&mut dyn LowLevel) -> T) -> T {
        let idle = lock(&self.idle).pop();
        let mut planner = idle.unwrap_or_else(|| (self.make)());
        let result = work(planner.as_mut());
        lock(&self.idle).push(planner);
        result
    }
}
