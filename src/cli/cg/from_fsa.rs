//! `votetag cg from-fsa`.

use std::path::PathBuf;

use clap::Args;

use crate::Result;
use crate::cli::encoding::EncodingOption;
use crate::cli::output::OutputOption;

/// Turn an automaton in AT&T format into a grammar of REMOVE rules
#[derive(Args)]
#[command(after_help = "Examples:
  votetag cg from-fsa phrase.att -o phrase.cg3
  votetag cg from-fsa phrase.att --add-states")]
pub(in crate::cli) struct FromFsa {
    /// The automaton, whose symbols are tags
    automaton: PathBuf,
    /// Let the grammar put in the cohorts of states and take them out again, so that it runs on ordinary text
    #[arg(long)]
    add_states: bool,
    #[command(flatten)]
    output: OutputOption,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl FromFsa {
    pub fn run(self) -> Result<()> {
        self.output.reserve()?;
        self.output.write(&self.encoding.workbench().grammar_of_automaton(&self.automaton, self.add_states)?)
    }
}
