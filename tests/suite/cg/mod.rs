//! The Constraint Grammar engine.

mod bounds;
mod cases;
mod links;
mod peers;
mod random;
mod streams;

use crate::harness::{Outcome, Scratch};

/// Runs `cg run` or `cg proc`, with flags, on a grammar's source.
fn apply(command: &str, grammar: &str, input: &str) -> Outcome {
    let mut args = Vec::from_iter(["cg"].into_iter().chain(command.split_whitespace()));
    args.extend(command.starts_with("run").then_some("-g").into_iter().chain(["g.cg3"]));
    Scratch::new().write("g.cg3", grammar).run(&args, input)
}
