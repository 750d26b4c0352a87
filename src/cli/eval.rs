//! `votetag eval`.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use clap::Args;

use super::gold::{tagger_input, with_threads};
use super::messages::note;
use super::tagging::TaggingOptions;
use super::train::TrainingOptions;
use crate::eval::{Evaluation, Lineup, Models, Wanted, folds, is_reserved, write_csv, write_tables};
use crate::hybrid::retokenizing_rule;
use crate::storage::write_file;
use crate::text::alignment::{Answered, read_output};
use crate::text::format::{Column, ReadOptions, read_corpus};
use crate::text::sentence::Sentence;
use crate::train::Corpus;
use crate::{Error, Result};

/// The options that only cross-validation has a use for.
const TRAINING: &str = "TrainingOptions";

/// Score tagging against a gold corpus, beside other systems
#[derive(Args)]
#[command(after_help = "Examples:
  votetag eval dev.conllu -m my-model
  votetag eval dev.conllu -m my-model -r fixes.votes --html report.html
  votetag eval train.conllu --folds 10 --column upos
  votetag eval dev.gold --readings dev.analysed -m my-model -g grammar.cg3 --system old=dev.tagged")]
#[command(mut_group(TRAINING, |group| group.requires("folds")))]
pub(super) struct Eval {
    /// The tagged corpus to score against
    gold: PathBuf,
    #[command(flatten)]
    tagging: TaggingOptions,
    /// An analyser's output for the same text, whose readings are the ones to choose from
    #[arg(long, value_name = "ANALYSED")]
    readings: Option<PathBuf>,
    /// Another program's output for the same text; may be repeated
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    system: Vec<(String, PathBuf)>,
    /// Score runs of one label too [default: for a misc: column]
    #[arg(long)]
    runs: bool,
    /// How many mended and how many broken tokens to list for each rule of -r
    #[arg(long, value_name = "N", default_value_t = 5)]
    examples: usize,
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
        with_threads(self.tagging.thread_count(), || self.evaluate())
    }

    fn evaluate(&self) -> Result<()> {
        let model = if self.folds.is_none() { Some(self.tagging.model()?) } else { None };
        let read = match &model {
            Some(model) => self.tagging.read_options(model),
            None => self.tagging.reading.with_column(self.tagging.column.clone().unwrap_or_default()),
        };
        let gold = read_corpus(&self.gold, &read)?;
        let input = tagger_input(&gold, &self.gold, self.readings.as_deref(), &read)?;
        let wanted = Wanted { runs: self.runs || matches!(read.column, Column::Misc(_)), page: self.html.is_some() };
        let mut evaluation = Evaluation::new(&gold, self.other_systems(&gold, &read)?, wanted);
        match model {
            Some(model) => {
                let way = self.tagging.tagger_of(model.clone())?;
                evaluation.run(&Lineup::new(&way, &Models::all(model), self.tagging.rules.len())?, &input)?;
            }
            None => self.cross_validate(&mut evaluation, &input, read)?,
        }

        let report = evaluation.report(&self.gold.display().to_string());
        if report.systems[0].offered.tokens * 2 < report.tokens {
            note("warning: most gold tags are not on offer; does the model have this corpus's tag set and --column?");
        }
        if let Some(path) = &self.html {
            write_file(path, |out| evaluation.write_page(&report, out))?;
        }
        let mut out = BufWriter::new(std::io::stdout());
        if self.json {
            serde_json::to_writer_pretty(&mut out, &report).map_err(std::io::Error::from)?;
            writeln!(out)?;
        } else if self.csv {
            write_csv(&report, &mut out)?;
        } else {
            write_tables(&report, self.examples, &mut out)?;
        }
        Ok(out.flush()?)
    }

    fn other_systems(&self, gold: &[Sentence], read: &ReadOptions) -> Result<Vec<(String, Vec<Answered>)>> {
        let mut systems: Vec<(String, _)> = Vec::new();
        for (name, path) in &self.system {
            if systems.iter().any(|(other, _)| other == name) {
                return Err(Error::new(format!("two systems are named `{name}`")));
            }
            let alignment = read_output(gold, path, read)?;
            if let unpaired @ 1.. = alignment.mismatches.unpaired {
                note(format_args!(
                    "{}: {unpaired} gold tokens are tokenized differently here, and count as wrong",
                    path.display()
                ));
            }
            systems.push((name.clone(), alignment.sentences));
        }
        Ok(systems)
    }

    fn cross_validate(&self, evaluation: &mut Evaluation, input: &[Answered], read: ReadOptions) -> Result<()> {
        // No corpus is named as trained on, so that --lexicon-from GOLD closes the vocabulary.
        let mut trainer = self.training.trainer(read, &self.tagging.rules)?;
        trainer = self.tagging.grammar.iter().fold(trainer, |trainer, path| trainer.grammar(path, Default::default()));
        let training = trainer.prepare(&[] as &[PathBuf])?;
        let grammar = training.grammar.as_ref().map(|given| &given.grammar);
        super::messages::warn(grammar.and_then(|grammar| retokenizing_rule(grammar)).as_slice());
        for fold in folds(input, self.folds.unwrap_or_default() as usize)? {
            let corpus = Corpus::of_analysed(input[..fold.start].iter().chain(&input[fold.end..]));
            let models = Models::train(&training, &corpus)?;
            let way = self.tagging.paired(models.of(None), grammar.cloned())?;
            evaluation.run(&Lineup::new(&way, &models, self.tagging.rules.len())?, &input[fold])?;
        }
        Ok(())
    }
}
