//! `votetag cg tune`.

use std::path::PathBuf;

use clap::{Args, value_parser};

use crate::Result;
use crate::cli::findings::summary;
use crate::cli::gold::GoldOptions;
use crate::cli::messages::note;
use crate::cli::output::OutputOption;
use crate::workbench::Tuned;

/// Promote, demote and disable a grammar's rules by their record on a gold corpus
#[derive(Args)]
#[command(after_help = "Examples:
  votetag cg tune train.gold --readings train.analysed -g grammar.cg3 -o tuned.cg3
  votetag cg tune train.gold --readings train.analysed -g grammar.cg3 --least 3 | diff grammar.cg3 -")]
pub(in crate::cli) struct Tune {
    #[command(flatten)]
    gold: GoldOptions,
    /// The grammar's source
    #[arg(short, long)]
    grammar: PathBuf,
    /// How many times, at most, the rules' records are taken and acted on
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// Change a rule only if that gains as much as setting so many tokens right
    #[arg(long, value_name = "TOKENS", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    least: u32,
    #[command(flatten)]
    output: OutputOption,
}

impl Tune {
    pub fn run(self) -> Result<()> {
        self.output.reserve()?;
        let Tuned { text, changes, before, after } =
            self.gold.workbench().tune(&self.gold.gold, &self.grammar, self.rounds, self.least)?;
        self.output.write(&text)?;
        changes.iter().for_each(note);
        note(summary(&changes).unwrap_or_else(|| "no change raises the F-score".into()));
        for (when, score) in [("before", before), ("after", after)] {
            let [recall, precision, f] = [score.recall(), score.precision(), score.f()].map(|share| 100.0 * share);
            note(format_args!("{when:>6}: recall {recall:.2}, precision {precision:.2}, F {f:.2}"));
        }
        Ok(())
    }
}
