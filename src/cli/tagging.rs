//! The options that `tag`, `explain` and `eval` share: which model, and how to use it.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::reading::ReadingOptions;
use crate::Result;
use crate::format::{Column, ReadOptions};
use crate::model::Model;
use crate::rule::RuleFile;
use crate::tagger::Tagger;
use crate::voter::Keep;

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
        super::warn(model.warnings());
        Ok(model)
    }

    pub fn tagger(&self) -> Result<Tagger> {
        self.tagger_of(self.model()?)
    }

    pub fn tagger_of(&self, model: Model) -> Result<Tagger> {
        let mut tagger = Tagger::new(model);
        tagger.choosing.keep = self.within.or((self.ties == Ties::Keep).then_some(0)).map_or(Keep::Best, Keep::Within);
        Ok(tagger)
    }

    pub fn read_options(&self, model: &Model) -> ReadOptions {
        self.reading.with_column(self.column.as_ref().unwrap_or(&model.tables().settings.column).clone())
    }

    pub fn thread_count(&self) -> usize {
        crate::stream::thread_count(self.threads.and_then(|threads| NonZeroUsize::new(threads.into())))
    }
}
