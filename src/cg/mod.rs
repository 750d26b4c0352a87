//! The sequential Constraint Grammar engine.
