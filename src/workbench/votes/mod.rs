//! Tools for voting rules.

mod clash;
mod lint;
mod suggest;

pub(crate) use lint::lint;
pub(crate) use suggest::suggest;
