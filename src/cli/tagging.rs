//! The options that `tag`, `explain` and `eval` share: which model, and how to use it.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::reading::ReadingOptions;
use crate::cg::Grammar;
use crate::hybrid::recorded_grammar;
use crate::tagger::Tagger;
use crate::text::format::{Column, ReadOptions};
use crate::voting::model::{Hybrid, Model};
use crate::voting::rule::RuleFile;
use crate::voting::voter::Keep;
use crate::{Error, Result};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Ties {
    /// One best path, always the same
    #[default]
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
    /// A Constraint Grammar, source or compiled [default: the one that the model was trained with]
    #[arg(short, long, value_name = "GRAMMAR")]
    pub grammar: Option<PathBuf>,
    /// How grammar and votes work together [default: as the model was trained, or soft]
    #[arg(long, value_enum, value_name = "MODE")]
    pub hybrid: Option<Hybrid>,
    /// Tag by votes alone, though the model was trained with a grammar
    #[arg(long, conflicts_with_all = ["grammar", "hybrid"])]
    pub no_grammar: bool,
    /// What to do when paths tie
    #[arg(long, value_enum, default_value_t)]
    pub ties: Ties,
    /// Keep every reading whose best path is within so many votes of the best of all
    #[arg(long, value_name = "VOTES")]
    pub within: Option<u32>,
    /// The CoNLL-U column of the tags: xpos, upos, upos+feats or misc:KEY [default: the model's]
    #[arg(long)]
    pub column: Option<Column>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub reading: ReadingOptions,
}

impl TaggingOptions {
    pub fn rule_files(&self) -> Result<Vec<RuleFile>> {
        RuleFile::read_all(&self.rules, self.reading.encoding.encoding)
    }

    /// Loads the model with the further rules, and prints its warnings.
    pub fn model(&self) -> Result<Model> {
        let model = Model::open(self.model.as_deref(), self.rule_files()?, self.reading.encoding.encoding, None)?;
        super::messages::warn(model.warnings());
        Ok(model)
    }

    pub fn tagger(&self) -> Result<Tagger> {
        self.tagger_of(self.model()?)
    }

    pub fn tagger_of(&self, model: Model) -> Result<Tagger> {
        let grammar = self.grammar_for(&model)?;
        self.paired(model, grammar.map(Arc::new)).inspect(|tagger| super::messages::warn(&tagger.warnings()))
    }

    pub fn paired(&self, model: Model, grammar: Option<Arc<Grammar>>) -> Result<Tagger> {
        let mut tagger = match grammar {
            Some(grammar) => Tagger::new(model).with_grammar(grammar, self.hybrid),
            None if self.hybrid.is_some() => return Err(Error::new("--hybrid needs a grammar; give one with -g")),
            None => Tagger::new(model),
        };
        tagger.choosing.keep = self.within.or((self.ties == Ties::Keep).then_some(0)).map_or(Keep::Best, Keep::Within);
        Ok(tagger)
    }

    fn grammar_for(&self, model: &Model) -> Result<Option<Grammar>> {
        let encoding = self.reading.encoding.encoding;
        match &self.grammar {
            Some(path) => Grammar::open(path, encoding).map(Some),
            None if self.no_grammar => Ok(None),
            None => recorded_grammar(model, self.model.as_deref(), encoding),
        }
    }

    pub fn read_options(&self, model: &Model) -> ReadOptions {
        self.reading.with_column(self.column.as_ref().unwrap_or(&model.tables().settings.column).clone())
    }

    pub fn thread_count(&self) -> usize {
        crate::text::pipeline::thread_count(self.threads.and_then(|threads| NonZeroUsize::new(threads.into())))
    }
}
