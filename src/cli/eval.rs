//! `votetag eval`.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use clap::Args;

use super::events;
use super::messages::unheeded;
use super::tagging::TaggingOptions;
use super::train::TrainingOptions;
use crate::eval::is_reserved;
use crate::report::Report;
use crate::storage::outputs::{reserve, reserve_stdout};
use crate::storage::write_file;
use crate::{Error, Evaluator, Result, Trainer};

/// The options that only cross-validation has a use for.
const TRAINING: &str = "TrainingOptions";

/// Score tagging against a gold corpus, beside other systems
#[derive(Args)]
#[command(after_help = "Examples:
  votetag eval dev.conllu -m my-model
  votetag eval dev.conllu -m my-model -r fixes.votes --html report.html
  votetag eval dev.conllu -m my-model --raw
  votetag eval train.conllu --folds 10 --column upos
  votetag eval dev.gold --readings dev.analysed -m my-model -g grammar.cg3 --system old=dev.tagged")]
#[command(mut_group(TRAINING, |group| group.requires("folds")))]
pub(super) struct Eval {
    /// The tagged corpus to score against
    gold: PathBuf,
    #[command(flatten)]
    tagging: TaggingOptions,
    /// An analyser's output for the same text, whose readings are the ones to choose from; then one for each --silver
    #[arg(long, value_name = "ANALYSED")]
    readings: Vec<PathBuf>,
    /// Another program's output for the same text; may be repeated
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    system: Vec<(String, PathBuf)>,
    /// Start from the raw text of a CoNLL-U corpus, and give the figures of UD's official scorer
    #[arg(long, conflicts_with_all = ["readings", "runs", "html", "folds"])]
    raw: bool,
    /// Score runs of one label too [default: for a misc: column]
    #[arg(long)]
    runs: bool,
    /// How many mended and how many broken tokens to list for each rule of -r [default: 5]
    #[arg(long, value_name = "N")]
    examples: Option<usize>,
    /// Print JSON instead of tables
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV instead of tables
    #[arg(long)]
    csv: bool,
    /// Also write a page to browse the errors in
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Cross-validate: tag each of K parts of GOLD with a model trained on the others
    #[arg(long, value_name = "K", conflicts_with = "model", value_parser = clap::value_parser!(u32).range(2..), help_heading = "Cross-validation")]
    folds: Option<u32>,
    #[command(flatten, next_help_heading = "Cross-validation")]
    training: TrainingOptions,
}

fn named_file(argument: &str) -> Result<(String, PathBuf)> {
    match argument.split_once('=') {
        Some((name, _)) if is_reserved(name) => Err(Error::new("one of votetag's own systems has that name")),
        Some((name, file)) if !name.is_empty() && !file.is_empty() => Ok((name.to_owned(), file.into())),
        _ => Err(Error::new("expected NAME=FILE")),
    }
}

impl Eval {
    pub fn run(self) -> Result<()> {
        reserve(&self.html)?;
        reserve_stdout();
        self.warn_of_flags();
        let report = self.report()?;
        if let (Some(path), Some(page)) = (&self.html, &report.page) {
            write_file(path, |out| Ok(out.write_all(page.as_bytes())?))?;
        }
        let mut out = BufWriter::new(std::io::stdout());
        if self.json {
            serde_json::to_writer_pretty(&mut out, &report).map_err(std::io::Error::from)?;
            writeln!(out)?;
        } else if self.csv {
            report.write_csv(&mut out)?;
        } else {
            report.write_tables(self.examples.unwrap_or(5), &mut out)?;
        }
        Ok(out.flush()?)
    }

    fn warn_of_flags(&self) {
        let Self { tagging, .. } = self;
        if self.raw {
            tagging.warn_of_ties("with --raw, which scores the best path");
        } else {
            tagging.warn_of_raw_text();
        }
        let lists_examples = !(self.json || self.csv || self.raw || tagging.rules.is_empty());
        unheeded("--examples", self.examples.is_some() && !lists_examples, "except on the tables for the rules of -r");
        unheeded("--no-grammar", tagging.no_grammar && self.folds.is_some(), "with --folds, which has only that of -g");
        let has_nothing_to_fit = self.training.fit_written && tagging.rules.is_empty();
        unheeded("--fit-written", has_nothing_to_fit, "without written rules; give some with -r");
    }

    fn report(&self) -> Result<Report> {
        let Self { tagging, .. } = self;
        let mut evaluator = Evaluator::new().reading(tagging.reading.options()).on_event(events::printer());
        evaluator = evaluator.raw(self.raw).runs(self.runs).page(self.html.is_some());
        if self.readings.len() > 1 && self.folds.is_none() {
            return Err(Error::usage("a gold corpus goes with one file of --readings"));
        }
        evaluator = self.readings.first().into_iter().fold(evaluator, Evaluator::readings);
        evaluator = self.system.iter().fold(evaluator, |evaluator, (name, path)| evaluator.system(name, path));
        let Some(folds) = self.folds else { return evaluator.evaluate(&tagging.tagger()?, &self.gold) };

        let mut trainer = self.training.trainer(tagging.reading.options(), &tagging.rules)?;
        trainer = self.readings.iter().fold(trainer, Trainer::readings);
        trainer = trainer.column(tagging.column.clone().unwrap_or_default());
        match (&tagging.grammar, tagging.hybrid) {
            (Some(path), mode) => trainer = trainer.grammar(path, mode.unwrap_or_default()),
            (None, Some(_)) => return Err(Error::usage("--hybrid needs a grammar; give one with -g")),
            (None, None) => {}
        }
        evaluator.ties(tagging.ties()).threads(tagging.thread_count()).cross_validate(
            &trainer,
            folds as usize,
            &self.gold,
        )
    }
}
