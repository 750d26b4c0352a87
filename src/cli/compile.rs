//! `votetag compile`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::encoding::EncodingOption;
use super::messages::{note, warn};
use crate::Result;
use crate::storage::write_file;
use crate::tagger::Tagger;
use crate::voting::model::{Folder, Model};
use crate::voting::rule::RuleFile;

/// Compile a model folder into one file that loads at once
#[derive(Args)]
#[command(after_help = "Examples:
  votetag compile my-model -o my-model.vtm
  votetag compile my-model --att cascade.att
  votetag compile --dot lattice.dot --sentence 'They will book the book .'
  votetag compile --unpack english")]
#[command(group(ArgGroup::new("result").required(true).multiple(true).args(["output", "att", "dot", "unpack"])))]
pub(super) struct Compile {
    /// A model folder or compiled file [default: the built-in English model]
    #[arg(value_name = "MODEL")]
    model: Option<PathBuf>,
    /// The compiled file to write
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// A file of further voting rules; may be repeated
    #[arg(short, long, value_name = "RULES")]
    rules: Vec<PathBuf>,
    /// The most states in one stage of the cascade [default: 50000]
    #[arg(long, value_name = "STATES", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    state_budget: Option<u32>,
    /// Write the cascade in AT&T format
    #[arg(long, value_name = "FILE")]
    att: Option<PathBuf>,
    /// Draw the voted lattice of --sentence for Graphviz
    #[arg(long, value_name = "FILE", requires = "sentence")]
    dot: Option<PathBuf>,
    /// The tokens to draw, with spaces between them
    #[arg(long, value_name = "TOKENS", requires = "dot")]
    sentence: Option<String>,
    /// Write the model's text into a folder
    #[arg(long, value_name = "DIR")]
    unpack: Option<PathBuf>,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl Compile {
    pub fn run(self) -> Result<()> {
        let (encoding, budget) = (self.encoding.encoding, self.state_budget.map(|states| states as usize));
        let rules = RuleFile::read_all(&self.rules, encoding)?;
        let model = Model::open(self.model.as_deref(), rules, encoding, budget)?;
        warn(model.warnings());
        report(&model);
        if let Some(path) = &self.output {
            model.save(path)?;
        }
        if let Some(path) = &self.att {
            write_file(path, |out| Ok(model.tables().cascade.write_att(out)?))?;
        }
        if let (Some(path), Some(sentence)) = (&self.dot, &self.sentence) {
            let explanation =
                Tagger::new(model.clone()).worker().explain(&Vec::from_iter(sentence.split_whitespace()))?;
            write_file(path, |out| Ok(explanation.write_dot(out)?))?;
        }
        if let Some(path) = &self.unpack {
            warn(&Folder::new(path, encoding).write(&model.source()?)?);
        }
        Ok(())
    }
}

fn report(model: &Model) {
    let tables = model.tables();
    let (words, readings) = tables.lexicon.size();
    note(format_args!("lexicon: {words} words, {readings} readings"));
    note(format_args!("local: {} rules", tables.local.rules));
    for (number, stage) in (1..).zip(tables.cascade.stage_sizes()) {
        let size = match stage.arcs {
            0 => format!("past the budget of {} states, so composed as the text needs it", tables.state_budget),
            arcs => format!("{} states, {arcs} arcs over {} classes", stage.states, stage.classes),
        };
        note(format_args!("stage {number}: {} rules, {size}", stage.rules));
    }
    if tables.cascade.counted_rules() > 0 {
        note(format_args!("on counters: {} rules", tables.cascade.counted_rules()));
    }
}
