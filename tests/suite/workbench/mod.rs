//! The rule writer's tools.

mod export;
mod from_fsa;
mod lint;
mod random;
mod soundness;

use std::process::Command;

use crate::harness::{Scratch, run_command, votetag};

/// A reading is its tags, with a space between them.
type Cohort = Vec<String>;

/// What runs a grammar.
#[derive(Clone, Copy)]
enum Engine {
    Own,
    Vislcg3,
}

impl Engine {
    /// The output for a CG stream, without blank lines.
    fn run(self, grammar: &str, input: &str) -> String {
        let scratch = Scratch::new();
        let mut command = match self {
            Self::Own => votetag(&["cg", "run"]),
            Self::Vislcg3 => Command::new("vislcg3"),
        };
        let output = run_command(command.arg("-g").arg(scratch.write("g.cg3", grammar).path("g.cg3")), input);
        assert_eq!(output.code, Some(0), "{}\n{grammar}", output.stderr);
        output.stdout.lines().filter(|line| !line.trim().is_empty()).flat_map(|line| [line, "\n"]).collect()
    }
}

/// The cohorts of a CG stream, without their lemmas.
fn cohorts(stream: &str) -> Vec<Cohort> {
    let tags = |line: &str| line.trim().split_once(' ').map_or("", |(_, tags)| tags).to_owned();
    stream.split("\"<").skip(1).map(|cohort| cohort.lines().skip(1).map(tags).collect()).collect()
}

fn has(reading: &str, tag: &str) -> bool {
    reading.split(' ').any(|own| own == tag)
}
