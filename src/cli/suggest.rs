//! `votetag suggest`.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::events;
use super::messages::note;
use super::output::OutputOption;
use super::tagging::TaggingOptions;
use crate::Result;
use crate::workbench::Workbench;

/// Suggest the voting rules that mend the most errors of a model
#[derive(Args)]
#[command(after_help = "Examples:
  votetag suggest dev.conllu -m my-model
  votetag suggest dev.conllu -m my-model -r fixes.votes --count 20 -o more.votes
  votetag suggest dev.gold --readings dev.analysed -m my-model")]
#[command(mut_arg("ties", |ties| ties.hide(true)), mut_arg("within", |within| within.hide(true)))]
pub(super) struct Suggest {
    /// A tagged corpus, best one that the model was not trained on
    gold: PathBuf,
    #[command(flatten)]
    tagging: TaggingOptions,
    /// An analyser's output for the same text, whose readings are the ones to choose from
    #[arg(long, value_name = "ANALYSED")]
    readings: Option<PathBuf>,
    /// How many rules to suggest, at most
    #[arg(short = 'n', long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(1..))]
    count: u32,
    #[command(flatten)]
    output: OutputOption,
}

impl Suggest {
    pub fn run(self) -> Result<()> {
        self.output.reserve()?;
        self.tagging.warn_of_raw_text();
        self.tagging.warn_of_ties("on suggestions, which mend the best path");
        let workbench = Workbench::new().reading(self.tagging.reading.options()).on_event(events::printer());
        let workbench = self.readings.iter().fold(workbench, Workbench::readings);
        let suggestions = workbench.suggest(&self.tagging.tagger()?, &self.gold, self.count as usize)?;
        self.output.write(&suggestions.to_string())?;
        note(format_args!("errors: {} before, {} after", suggestions.errors_before, suggestions.errors_after));
        Ok(())
    }
}
