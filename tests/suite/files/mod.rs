//! No file is misread in silence, none is destroyed, and no option is ignored.

mod corpora;
mod detection;
mod options;
mod outputs;
mod round_trip;

use crate::harness::{Outcome, Scratch};

/// A folder with the model `m`, in which `can` is a noun after `the`.
fn with_model() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", "the\tDT\t100\nwe\tPRP\t100\ncan\tMD\t97\ncan\tNN\t1\n.\t.\t1\n,\t,\t1\n");
    scratch.write("m/a.votes", "([TAG=DT] [TAG=NN]; 88)\n");
    scratch
}

/// Runs a command whose arguments have no spaces.
fn run(scratch: &Scratch, command: &str, input: &str) -> Outcome {
    scratch.run(&Vec::from_iter(command.split_whitespace()), input)
}
