//! Joins a Constraint Grammar to the votes: what the grammar would remove is left out, or voted against.

mod changes;
mod pairing;
mod rules;
mod trained;
mod worker;

pub(crate) use pairing::Pairing;
pub(crate) use rules::{may_remove, retokenizing_rule, rule_ids, rule_text};
pub(crate) use trained::{recorded_grammar, shadowing_grammar, warnings};
pub(crate) use worker::HybridWorker;
