//! Bytes on disk: reading them as text in any encoding, and writing them in one step.

pub(super) mod output;
pub(super) mod source;
