//! Makes a model's text from a tagged corpus. Tagging uses nothing from here.

pub(crate) mod analyses;
mod corpus;
mod events;
mod kgram;
mod learned;
mod removals;
mod silver;
mod tag_set;
mod tokenizer;
mod trainer;
mod trust;
mod vectors;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use corpus::Corpus;
pub use events::Event;
pub(crate) use events::Listener;
use events::ProgressBar;
pub use kgram::Top;
use removals::Removals;
pub(crate) use removals::TrainingGrammar;
pub use trainer::Trainer;
use vectors::VectorFile;

use crate::Result;
use crate::text::format::Column;
use crate::voting::lexicon::{Guessing, Lexicon, count_entries, write_entries};
use crate::voting::model::{Hybrid, Settings, Source, TRAINED_RULES};
use crate::voting::rule::RuleFile;

/// How votes are found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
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
    /// Whether the model gets a second layer for the other columns.
    pub all_columns: bool,
    pub top: Top,
    /// More text for the lexicon alone.
    pub lexicon_from: Option<Corpus>,
    /// Text that another tagger labelled.
    pub silver: Option<Arc<Corpus>>,
    pub vectors: Option<VectorFile>,
    /// The most rules to learn.
    pub max_rules: Option<usize>,
    /// Rules that the model holds beside the trained ones.
    pub written: Vec<RuleFile>,
    /// Whether training sets the written rules' votes.
    pub fit_written: bool,
    pub templates: Option<RuleFile>,
    pub grammar: Option<TrainingGrammar>,
    pub listener: Listener,
}

impl Training {
    pub fn run(&self, corpus: &Corpus) -> Result<Source> {
        let grammar = self.grammar.as_ref().map(|grammar| grammar.record.clone());
        let mut settings =
            Settings { column: self.column.clone(), all_columns: self.all_columns, grammar, ..Settings::default() };
        let (entries, trained, written, grammar_votes) = match self.method {
            Method::Kgram => {
                let closed = Guessing { rare: 0, ..Guessing::default() };
                // A lexicon counted over further text is meant as the whole vocabulary.
                settings.guesser = if self.lexicon_from.is_some() { closed } else { Guessing::default() };
                let entries = count_entries(corpus.tokens().chain(self.further_tokens()));
                let lexicon = Lexicon::new(&entries, closed)?;
                let rules = kgram::rules(corpus, &lexicon, &self.top, &self.bar(corpus.examples.len()));
                let votes =
                    self.grammar_for(Hybrid::Soft).map(|soft| kgram::grammar_votes(corpus, &lexicon, soft.removals()));
                (entries, rules, self.written.clone(), votes.transpose()?)
            }
            Method::Learned => {
                let learned = learned::learn(self, corpus)?;
                settings.guesser = learned.guessing;
                (learned.entries, learned.rules, learned.written, learned.grammar_votes)
            }
        };
        let corpora = [corpus].into_iter().chain(self.silver.as_deref());
        let beyond: BTreeSet<_> = corpora.flat_map(|corpus| corpus.readings_beyond(&entries)).collect();
        settings.other_readings = beyond.into_iter().collect();
        let grammar_votes = grammar_votes.map(|votes| votes.to_tsv()).unwrap_or_default();
        let mut rules = written;
        rules.insert(0, RuleFile { name: TRAINED_RULES.into(), text: trained });
        Ok(Source {
            settings: settings.to_toml(),
            lexicon: write_entries(&entries),
            grammar_votes,
            rules,
            ..Source::default()
        })
    }

    /// The grammar, if the model is for this mode.
    fn grammar_for(&self, hybrid: Hybrid) -> Option<&TrainingGrammar> {
        self.grammar.as_ref().filter(|grammar| grammar.record.hybrid == hybrid)
    }

    fn further_tokens(&self) -> impl Iterator<Item = (&str, &str)> {
        self.lexicon_from.iter().flat_map(Corpus::tokens)
    }

    fn bar(&self, steps: usize) -> ProgressBar {
        ProgressBar::new(&self.listener, steps)
    }
}
