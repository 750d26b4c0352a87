//! `votetag suggest`.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::gold::{tagger_input, with_threads};
use super::messages::note;
use super::output::OutputOption;
use super::tagging::TaggingOptions;
use crate::Result;
use crate::text::format::read_corpus;
use crate::workbench::votes::suggest;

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
        let tagger = self.tagging.tagger()?;
        let read = self.tagging.read_options(tagger.model());
        let gold = read_corpus(&self.gold, &read)?;
        let input = tagger_input(&gold, &self.gold, self.readings.as_deref(), &read)?;
        let (suggestions, errors) =
            with_threads(self.tagging.thread_count(), || suggest(&tagger, &gold, &input, self.count as usize))?;
        let lines = suggestions.iter().map(|it| format!("{} # mends {}, breaks {}\n", it.rule, it.mends, it.breaks));
        self.output.write(&String::from_iter(lines))?;
        let left = suggestions.iter().fold(errors, |errors, it| errors + it.breaks - it.mends);
        note(format_args!("errors: {errors} before, {left} after"));
        Ok(())
    }
}
