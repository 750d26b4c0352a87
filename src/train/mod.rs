//! Makes a model's text from a tagged corpus. Tagging uses nothing from here.

mod corpus;
mod kgram;
pub(crate) mod learned;
mod trainer;

use indicatif::{ProgressBar, ProgressStyle};

pub(crate) use corpus::Corpus;
pub use kgram::Top;
pub use trainer::Trainer;

use crate::Result;
use crate::format::Column;
use crate::lexicon::{Guessing, Lexicon, count_entries, drop_slips, write_entries};
use crate::model::{Settings, Source, TRAINED_RULES};
use crate::rule::RuleFile;

/// How votes are found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Votes fitted to tell right readings from wrong ones
    #[default]
    Learned,
    /// Tag k-grams with the vote formula of Oflazer and Tür (1998)
    Kgram,
}

/// Everything about a training but its corpus.
#[derive(Debug, Clone, Default)]
pub(crate) struct Training {
    pub method: Method,
    pub column: Column,
    pub top: Top,
    /// More text for the lexicon alone.
    pub lexicon_from: Option<Corpus>,
    /// Rules that the model holds beside the trained ones.
    pub written: Vec<RuleFile>,
    /// Whether training sets the written rules' votes.
    pub fit_written: bool,
    pub templates: Option<RuleFile>,
    /// Whether to draw a progress bar, if standard error is a terminal.
    pub progress: bool,
}

impl Training {
    pub fn run(&self, corpus: &Corpus) -> Result<Source> {
        let mut settings = Settings { column: self.column.clone(), ..Settings::default() };
        let mut entries = count_entries(corpus.tokens().chain(self.further_tokens()));
        let (trained, written) = match self.method {
            Method::Kgram => {
                let closed = Guessing { rare: 0, ..Guessing::default() };
                // A lexicon counted over further text is meant as the whole vocabulary.
                settings.guesser = if self.lexicon_from.is_some() { closed } else { Guessing::default() };
                let lexicon = Lexicon::new(&entries, closed)?;
                (kgram::rules(corpus, &lexicon, &self.top, &self.bar(corpus.lessons.len())), self.written.clone())
            }
            Method::Learned => {
                let learned = learned::learn(self, corpus)?;
                settings.guesser = learned.guessing;
                drop_slips(&mut entries);
                Lexicon::estimated(&entries, learned.guessing)?.revote(&mut entries);
                (learned.rules, learned.written)
            }
        };
        let mut rules = written;
        rules.insert(0, RuleFile { name: TRAINED_RULES.into(), text: trained });
        Ok(Source { settings: settings.to_toml(), lexicon: write_entries(&entries), rules, ..Source::default() })
    }

    fn further_tokens(&self) -> impl Iterator<Item = (&str, &str)> {
        self.lexicon_from.iter().flat_map(Corpus::tokens)
    }

    fn bar(&self, steps: usize) -> ProgressBar {
        let style =
            ProgressStyle::with_template("{msg:12} {wide_bar} {percent:>3}% {elapsed}").expect("a fixed template");
        let bar = if self.progress { ProgressBar::new(steps as u64) } else { ProgressBar::hidden() };
        bar.with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
    }
}
