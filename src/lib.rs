//! Tags text by voting constraints, and runs Constraint Grammars.

mod error;
mod sentence;
mod storage;

mod format;

mod cg;

#[doc(hidden)]
pub mod cli;

pub use error::{Error, Result};
