//! The integration tests, in one crate so that they link once.

mod cg;
mod docs;
mod eval;
mod harness;
mod hybrid;
mod limits;
mod manual;
mod saved;
mod stored;
mod streams;
mod terminal;
mod training;
mod voting;
mod workbench;
