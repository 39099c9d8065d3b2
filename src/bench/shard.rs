//! The part of an experiment that one process runs.

use std::fmt;
use std::str::FromStr;

use super::Error;

/// One of several equal parts of an experiment, written `2/8`. Parts are numbered from 1.
///
/// The instances are dealt out in turn, so that all runs of one instance share a part and a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(super) number: usize,
    pub(super) count: usize,
}

impl Shard {
    /// The whole experiment.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Part `number` of `count`.
    ///
    /// # Errors
    /// Unless `number` is from 1 to `count`.
    pub fn new(number: usize, count: usize) -> Result<Self, Error> {
        if !(1..=count).contains(&number) {
            return Err(Error::Options(format!(
                "there is no shard {number}/{count}: I/N needs I from 1 to N"
            )));
        }
        Ok(Self { number, count })
    }

    pub(super) fn holds(self, instance: usize) -> bool {
        instance % self.count + 1 == self.number
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number), Ok(count))) => Self::new(number, count),
            _ => Err(Error::Options(format!("a shard is written I/N, as in 2/8, not {text:?}"))),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
