//! Tags text by voting constraints, and runs Constraint Grammars.

mod error;
mod sentence;
mod storage;

mod format;
mod input;
mod stream;

mod cg;

mod gold;

#[doc(hidden)]
pub mod cli;

pub use error::{Error, Result};
pub use format::{Column, Format};
pub use input::Encoding;
