//! The sequential Constraint Grammar engine.

pub(crate) mod grammar;
