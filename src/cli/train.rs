//! `votetag train`.

use std::path::PathBuf;

use clap::Args;

use super::events;
use super::reading::ReadingOptions;
use crate::text::format::{Column, ReadOptions};
use crate::train::{Method, Top, Trainer};
use crate::voting::model::Hybrid;
use crate::{Error, Result};

/// Train a model on tagged text
#[derive(Args)]
#[command(after_help = "Examples:
  votetag train train.conllu -o my-model
  votetag train train.conllu -o my-model --vectors cc.fr.300.vec.gz --max-rules 5000
  votetag train train.conllu -o my-model --column all
  votetag train wsj.txt -o my-model --method kgram --top 2:200,3:200
  votetag train gold.txt --readings analysed.txt -g grammar.cg3 -o my-model")]
pub(super) struct Train {
    /// Tagged corpora
    #[arg(value_name = "CORPUS", required = true)]
    corpora: Vec<PathBuf>,
    /// The model folder to write; your own rule files in it are kept
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The CoNLL-U column of the tags: xpos, upos, upos+feats or misc:KEY; or all, for lemmas, tags and features
    #[arg(long, default_value_t)]
    column: Column,
    /// An analyser's output for the same text, to learn to choose among its readings; the corpora's, then each --silver's
    #[arg(long, value_name = "ANALYSED")]
    readings: Vec<PathBuf>,
    /// A file of written rules to put in the model; the learned rules fit around them
    #[arg(short, long, value_name = "RULES")]
    rules: Vec<PathBuf>,
    /// A Constraint Grammar to tag with; its rules' votes are learned
    #[arg(short, long, value_name = "GRAMMAR")]
    grammar: Option<PathBuf>,
    /// How grammar and votes are to work together [default: soft]
    #[arg(long, value_enum, value_name = "MODE", requires = "grammar")]
    hybrid: Option<Hybrid>,
    #[command(flatten)]
    training: TrainingOptions,
    #[command(flatten)]
    reading: ReadingOptions,
}

/// The options that `train` shares with cross-validation.
#[derive(Args, Clone, Default)]
pub(super) struct TrainingOptions {
    /// How votes are found [default: learned]
    #[arg(long, value_enum)]
    pub method: Option<Method>,
    /// With kgram: how many k-grams to keep for each k, such as 2:all,3:500 [default: 2:200,3:200]
    #[arg(long, value_name = "K:N,...")]
    pub top: Option<Top>,
    /// A further corpus to count the lexicon over; may be repeated
    #[arg(long, value_name = "CORPUS")]
    pub lexicon_from: Vec<PathBuf>,
    /// With learned: word vectors (word2vec, GloVe or fastText text; may be gzipped), to predict the tags of words
    #[arg(long, value_name = "FILE")]
    pub vectors: Option<PathBuf>,
    /// With learned: text that another tagger labelled, which yields to the corpora; may be repeated
    #[arg(long, value_name = "CORPUS")]
    pub silver: Vec<PathBuf>,
    /// With learned: keep the N rules that do the most [default: all that outweigh the L1 penalty]
    #[arg(long, value_name = "N")]
    pub max_rules: Option<usize>,
    /// With learned: the templates to make rules from
    #[arg(long, value_name = "FILE")]
    pub templates: Option<PathBuf>,
    /// With learned: set the written rules' votes too
    #[arg(long)]
    pub fit_written: bool,
}

impl TrainingOptions {
    pub fn trainer(&self, read: ReadOptions, rules: &[PathBuf]) -> Result<Trainer> {
        let method = self.method.unwrap_or_default();
        if method == Method::Learned && self.top.is_some() {
            return Err(Error::usage("--top is for --method kgram"));
        }
        let for_learned = [
            ("--vectors", self.vectors.is_some()),
            ("--silver", !self.silver.is_empty()),
            ("--max-rules", self.max_rules.is_some()),
            ("--templates", self.templates.is_some()),
            ("--fit-written", self.fit_written),
        ];
        if let Some((flag, _)) = for_learned.iter().find(|(_, is_given)| *is_given && method == Method::Kgram) {
            return Err(Error::usage(format!("{flag} is for --method learned")));
        }
        let mut trainer = Trainer::new().reading(read).on_event(events::printer());
        trainer = trainer.method(method).top(self.top.clone().unwrap_or_default()).fit_written(self.fit_written);
        trainer = self.lexicon_from.iter().fold(trainer, Trainer::lexicon_from);
        trainer = self.silver.iter().fold(trainer, Trainer::silver);
        trainer = self.vectors.iter().fold(trainer, Trainer::vectors);
        trainer = self.max_rules.into_iter().fold(trainer, Trainer::max_rules);
        trainer = self.templates.iter().fold(trainer, Trainer::templates);
        Ok(rules.iter().fold(trainer, Trainer::rules))
    }
}

impl Train {
    pub fn run(self) -> Result<()> {
        self.reading.warn_of_raw_text();
        let mut trainer = self.training.trainer(self.reading.options(), &self.rules)?.column(self.column);
        trainer = self.readings.iter().fold(trainer, Trainer::readings);
        if let Some(path) = self.grammar {
            trainer = trainer.grammar(path, self.hybrid.unwrap_or_default());
        }
        // The listener has printed the warnings.
        trainer.write(&self.corpora, &self.output).map(drop)
    }
}
