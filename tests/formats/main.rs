//! Reading and writing files, through the library.

mod as_saved;
mod export;
mod limits;
mod mutation;
#[cfg(unix)]
mod output;
mod readers;
mod refusals;
mod ros;
mod solutions;
mod support;
mod version_1;
mod version_2;
