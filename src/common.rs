//! Small tools that several modules share.

use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A century: no time limit in effect, yet one that a clock can hold.
pub(crate) const NEVER: Duration = Duration::from_secs(3_200_000_000);

/// More would only exhaust the system.
const MOST_THREADS: usize = 4096;

/// A chaining method for each of these fields of an options type.
macro_rules! setters {
    ($($field:ident: $type:ty),* $(,)?) => {$(
        #[doc = concat!("With this [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $field(self, $field: $type) -> Self {
            Self { $field: $field.into(), ..self }
        }
    )*};
}
pub(crate) use setters;

/// `1 agent`, `2,000 agents`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// With commas between the thousands.
pub(crate) fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// A pool of so many threads, or for 0 of one for each core.
pub(crate) fn thread_pool(threads: usize) -> Result<ThreadPool, String> {
    if threads > MOST_THREADS {
        return Err(format!("{threads} threads are more than the limit of {MOST_THREADS}"));
    }
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| format!("cannot start threads: {error}"))
}
