//! Reading and writing files, through the library.

mod as_saved;
mod export;
mod in_the_wild;
mod lif;
mod limits;
mod mutation;
#[cfg(unix)]
mod output;
mod plans;
mod readers;
mod refusals;
mod ros;
mod routes;
mod sites;
mod solutions;
mod support;
mod twins;
mod version_1;
mod version_2;
mod version_3;
