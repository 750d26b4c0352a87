//! `votetag compile`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::encoding::EncodingOption;
use super::messages::{note, unheeded, warn};
use crate::storage::outputs::reserve;
use crate::storage::write_file;
use crate::{Loader, Result, Tagger};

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
        reserve([&self.output, &self.att, &self.dot].into_iter().flatten())?;
        let keeps_stages = self.output.is_some() || self.att.is_some();
        unheeded("--state-budget", self.state_budget.is_some() && !keeps_stages, "without -o or --att");
        let mut loader = self.model.iter().fold(self.encoding.loader(), Loader::model);
        loader = self.rules.iter().fold(loader, Loader::rules);
        let model =
            self.state_budget.iter().fold(loader, |it, &states| it.state_budget(states as usize)).load_model()?;
        warn(model.warnings());
        note(model.summary());
        if let Some(path) = &self.output {
            model.save(path)?;
        }
        if let Some(path) = &self.att {
            write_file(path, |out| model.write_att(out))?;
            warn(&Vec::from_iter(model.att_warnings()?.into_iter().map(|it| it.in_file(path.display()))));
        }
        if let (Some(path), Some(sentence)) = (&self.dot, &self.sentence) {
            let explanation =
                Tagger::new(model.clone()).worker().explain(&Vec::from_iter(sentence.split_whitespace()))?;
            write_file(path, |out| Ok(explanation.write_dot(out)?))?;
        }
        if let Some(path) = &self.unpack {
            warn(&model.save_folder(path)?);
        }
        Ok(())
    }
}
