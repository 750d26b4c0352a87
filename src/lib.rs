//! Tags text by voting constraints, and runs Constraint Grammars.

mod error;
mod sentence;
mod storage;

mod format;
mod input;

mod cg;

#[doc(hidden)]
pub mod cli;

pub use error::{Error, Result};
pub use input::Encoding;
