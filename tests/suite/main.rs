//! The integration tests, in one crate so that they link once.

mod cg;
mod eval;
mod harness;
mod limits;
mod manual;
mod saved;
mod streams;
mod terminal;
mod workbench;
