//! The options that `tag`, `explain` and `eval` share: which model, and how to use it.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::messages::{unheeded, warn};
use super::reading::{ON_CORPORA, ReadingOptions};
use crate::{Column, Hybrid, Loader, ReadOptions, Result, Tagger, Ties};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum TiesFlag {
    /// One best path, always the same
    First,
    /// Every reading that lies on some best path
    Keep,
}

#[derive(Args, Clone, Default)]
pub(super) struct TaggingOptions {
    /// A model folder or compiled file [default: the built-in English model]
    #[arg(short, long, value_name = "MODEL")]
    pub model: Option<PathBuf>,
    /// A file of further voting rules; may be repeated
    #[arg(short, long, value_name = "RULES")]
    pub rules: Vec<PathBuf>,
    /// A file of abbreviations and other tokens to keep whole in raw text, one a line; may be repeated
    #[arg(long, value_name = "FILE")]
    exceptions: Vec<PathBuf>,
    /// A Constraint Grammar: source, compiled, or a binary of CG-3 [default: the one that the model was trained with]
    #[arg(short, long, value_name = "GRAMMAR")]
    pub grammar: Option<PathBuf>,
    /// How grammar and votes work together [default: as the model was trained, or soft]
    #[arg(long, value_enum, value_name = "MODE")]
    pub hybrid: Option<Hybrid>,
    /// Tag by votes alone, though the model was trained with a grammar
    #[arg(long, conflicts_with_all = ["grammar", "hybrid"])]
    pub no_grammar: bool,
    /// What to do when paths tie [default: first]
    #[arg(long, value_enum)]
    ties: Option<TiesFlag>,
    /// Keep every reading whose best path is within so many votes of the best of all
    #[arg(long, value_name = "VOTES")]
    within: Option<u32>,
    /// The CoNLL-U column to give: xpos, upos, upos+feats, all or misc:KEY [default: the model's]
    #[arg(long)]
    pub column: Option<Column>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub reading: ReadingOptions,
}

impl TaggingOptions {
    /// Loads the tagger, and prints its warnings.
    pub fn tagger(&self) -> Result<Tagger> {
        self.load(false)
    }

    /// The same, for a tagger that may keep its grammar's changes.
    pub fn load(&self, keeps_changes: bool) -> Result<Tagger> {
        let mut loader = self.model.iter().fold(self.reading.encoding.loader(), Loader::model);
        loader = self.rules.iter().fold(loader, Loader::rules);
        loader = self.exceptions.iter().fold(loader, Loader::exceptions);
        loader = self.grammar.iter().fold(loader, Loader::grammar);
        loader = self.hybrid.into_iter().fold(loader, Loader::hybrid);
        let tagger = if self.no_grammar { loader.without_grammar() } else { loader }.load()?;
        let tagger = if keeps_changes { tagger.with_grammar_changes()? } else { tagger };
        let has_grammar = tagger.model().tables().settings.grammar.is_some();
        unheeded("--no-grammar", self.no_grammar && !has_grammar, "on a model that was trained without one");
        warn(tagger.model().warnings());
        warn(&tagger.warnings());
        let tagger = tagger.with_ties(self.ties()).with_threads(self.thread_count());
        self.column.clone().into_iter().try_fold(tagger, Tagger::with_column)
    }

    pub fn read_options(&self) -> ReadOptions {
        let read = self.reading.options();
        ReadOptions { expects_text: read.expects_text || !self.exceptions.is_empty(), ..read }
    }

    /// Warns of the flags for raw text, for a command that reads only corpora.
    pub fn warn_of_raw_text(&self) {
        self.reading.warn_of_raw_text();
        unheeded("--exceptions", !self.exceptions.is_empty(), ON_CORPORA);
    }

    /// Warns of the flags that keep further readings, for a command that has no use for them.
    pub fn warn_of_ties(&self, reason: &str) {
        unheeded("--ties keep", self.ties == Some(TiesFlag::Keep), reason);
        unheeded("--within", self.within.is_some(), reason);
    }

    pub fn keeps_rivals(&self) -> bool {
        self.ties == Some(TiesFlag::Keep) || self.within.is_some()
    }

    pub fn ties(&self) -> Ties {
        unheeded("--ties first", self.ties == Some(TiesFlag::First) && self.within.is_some(), "with --within");
        self.within.map_or(if self.ties == Some(TiesFlag::Keep) { Ties::Keep } else { Ties::First }, Ties::Within)
    }

    /// 0 is one for each core.
    pub fn thread_count(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }
}
