//! The integration tests, in one crate so that they link once.

mod analyses;
mod cg;
mod cutting;
mod docs;
mod eval;
mod files;
mod harness;
mod hybrid;
mod hybrid_streams;
mod knowledge;
mod layout;
mod library;
mod limits;
mod manual;
mod released;
mod saved;
mod stored;
mod streams;
mod terminal;
mod training;
mod voting;
mod workbench;
