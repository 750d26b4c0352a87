//! `votetag cg learn`.

use std::path::PathBuf;

use clap::{Args, value_parser};

use crate::Result;
use crate::cli::gold::GoldOptions;
use crate::cli::messages::note;
use crate::cli::output::OutputOption;
use crate::workbench::cg::learn::{Learned, Learning, MOST_REACH, MOST_TESTS};

/// Learn the best next rules for a grammar, or a whole grammar, from a gold corpus
#[derive(Args)]
#[command(after_help = "Examples:
  votetag cg learn train.gold --readings train.analysed -o learned.cg3
  votetag cg learn train.gold --readings train.analysed -g grammar.cg3 --rules 5
  votetag cg learn train.gold --readings train.analysed --shape 'REMOVE (vblex) IF (-1C _) (1 _)'")]
pub(in crate::cli) struct Learn {
    #[command(flatten)]
    gold: GoldOptions,
    /// A grammar to add rules to. The new rules are printed, or with -o the grammar is written with them
    #[arg(short, long)]
    grammar: Option<PathBuf>,
    /// Learn so many rules, each the one that removes the most wrong readings [default: 1 with -g or --shape]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    rules: Option<u32>,
    /// Learn rules until none is left, the surest first [default: without -g, --shape and --rules]
    #[arg(long, conflicts_with = "rules")]
    whole: bool,
    /// A rule with _ for each set that is to be chosen
    #[arg(long, value_name = "RULE", conflicts_with_all = ["reach", "tests"])]
    shape: Option<String>,
    /// The largest share of a rule's removals that may be right readings [default: 0; for a whole grammar 0.5]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    tolerance: Option<f32>,
    /// How many cohorts away a test may look
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(i32).range(0..=i64::from(MOST_REACH)))]
    reach: i32,
    /// How many tests a rule may have
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = value_parser!(u8).range(0..=MOST_TESTS as i64))]
    tests: u8,
    #[command(flatten)]
    output: OutputOption,
}

fn share(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|share| (0.0..=0.5).contains(share)).ok_or("expected a number from 0 to 0.5")
}

impl Learn {
    pub fn run(self) -> Result<()> {
        // A grammar's source is written back whole, with the new rules after it, so it alone may be the output too.
        let is_source = |path: &PathBuf| std::fs::read_to_string(path).is_ok_and(|text| !text.contains('\0'));
        if !self.grammar.as_ref().is_some_and(|grammar| self.output.is(grammar) && is_source(grammar)) {
            self.output.reserve()?;
        }
        let is_next = !self.whole && (self.shape.is_some() || self.grammar.is_some());
        let learning = Learning {
            rules: self.rules.map(|count| count as usize).or(is_next.then_some(1)),
            tolerance: self.tolerance,
            reach: self.reach,
            tests: self.tests.into(),
            shape: self.shape,
        };
        let Learned { base, addition, count } =
            self.gold.workbench().learn(&self.gold.gold, self.grammar.as_deref(), &learning)?;
        self.output.write(&if self.output.is_file() { base + &addition } else { addition })?;
        note(format_args!("rules learned: {count}"));
        Ok(())
    }
}
