//! The rule writer's tools.

mod export;
mod from_fsa;
mod learn;
mod lint;
mod random;
mod soundness;
mod suggest;
mod tune;
mod votes;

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
        self.run_unless_endless(grammar, input).unwrap()
    }

    /// Only our own engine can tell that a grammar loops.
    fn run_unless_endless(self, grammar: &str, input: &str) -> Option<String> {
        let scratch = Scratch::new();
        let mut command = match self {
            Self::Own => votetag(&["cg", "run"]),
            Self::Vislcg3 => Command::new("vislcg3"),
        };
        let output = run_command(command.arg("-g").arg(scratch.write("g.cg3", grammar).path("g.cg3")), input);
        if output.stderr.contains("the grammar does not stop") {
            return None;
        }
        assert_eq!(output.code, Some(0), "{}\n{grammar}", output.stderr);
        Some(output.stdout.lines().filter(|line| !line.trim().is_empty()).flat_map(|line| [line, "\n"]).collect())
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

/// Writes `gold` and `analysed`. A line is a sentence of words such as `can/n/v`, whose first tag is the right one;
/// the analyser gives them in the order of the alphabet.
fn corpus(scratch: &Scratch, sentences: &str) {
    let stream = |is_gold: bool| {
        let unit = |word: &str| {
            let (form, tags) = word.split_once('/').unwrap();
            let mut tags = Vec::from_iter(tags.split('/').take(if is_gold { 1 } else { usize::MAX }));
            tags.sort_unstable();
            format!("^{form}{}$ ", String::from_iter(tags.iter().map(|tag| format!("/{form}<{tag}>"))))
        };
        String::from_iter(
            sentences.lines().map(|line| String::from_iter(line.split_whitespace().map(unit)) + "^./.<sent>$\n"),
        )
    };
    scratch.write("gold", stream(true)).write("analysed", stream(false));
}
