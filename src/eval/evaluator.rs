//! Evaluation and cross-validation, from files to a report.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::evaluation::{Evaluation, Wanted};
use super::folds::folds;
use super::lineup::{Lineup, Models, is_reserved};
use super::report::Report;
use crate::hybrid::retokenizing_rule;
use crate::tagger::{Tagger, Ties};
use crate::text::alignment::{Answered, read_output};
use crate::text::format::{Column, ReadOptions};
use crate::text::gold::Gold;
use crate::text::pipeline::with_threads;
use crate::text::sentence::Sentence;
use crate::train::{Corpus, Event, Listener, Trainer};
use crate::{Error, Result};

/// Scores a tagger, or a way of training one, against a gold corpus, as `votetag eval` does.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let gold = folder.path().join("gold.txt");
/// std::fs::write(&gold, "the/DT can/NN\nwe/PRP can/MD\n")?;
/// let model = votetag::Model::from_text("the\tDT\t100\nwe\tPRP\t100\ncan\tMD\t90\ncan\tNN\t10\n", "")?;
/// let report = votetag::Evaluator::new().evaluate(&votetag::Tagger::new(model), gold)?;
/// assert_eq!(report.accuracy, Some(75.0));
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Evaluator {
    read: ReadOptions,
    readings: Option<PathBuf>,
    systems: Vec<(String, PathBuf)>,
    runs: bool,
    page: bool,
    ties: Ties,
    threads: Option<NonZeroUsize>,
    listener: Listener,
}

impl Evaluator {
    /// Scores the tagger beside its lexicon alone, on a corpus whose format is detected.
    pub fn new() -> Self {
        Self::default()
    }

    /// How the corpus and the other files are read.
    pub fn reading(self, read: ReadOptions) -> Self {
        Self { read, ..self }
    }

    /// An analyser's output for the same text, whose readings are then the ones to choose from.
    pub fn readings(self, path: impl Into<PathBuf>) -> Self {
        Self { readings: Some(path.into()), ..self }
    }

    /// Adds another program's output for the same text, to be scored under `name`.
    pub fn system(mut self, name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.systems.push((name.into(), path.into()));
        self
    }

    /// Whether runs of one label are scored too. They always are for a [`Column::Misc`].
    pub fn runs(self, runs: bool) -> Self {
        Self { runs, ..self }
    }

    /// Whether the report gets its [`page`](Report::page), for which each error's votes are worked out.
    pub fn page(self, page: bool) -> Self {
        Self { page, ..self }
    }

    /// Which readings the taggers of a cross-validation keep.
    pub fn ties(self, ties: Ties) -> Self {
        Self { ties, ..self }
    }

    /// How many threads to use. By default as many as the tagger does, or one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Calls `listener` with notes and warnings as they arise.
    pub fn on_event(self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self { listener: Listener::new(listener), ..self }
    }

    /// Tags the text of the corpus `gold`, and scores the tags of the tagger's [column](Tagger::column).
    pub fn evaluate(&self, tagger: &Tagger, gold: impl AsRef<Path>) -> Result<Report> {
        let path = gold.as_ref();
        with_threads(self.threads.or(tagger.threads), || {
            self.report(path, &tagger.read_options(&self.read), Vec::new(), |evaluation, gold| {
                evaluation.run(&Lineup::new(tagger, &Models::all(tagger.model().clone()))?, &gold.input)
            })
        })
    }

    /// Cuts the corpus `gold` into `count` folds, and tags each with a model that is trained on the others.
    /// With a grammar, each hybrid mode gets a model of its own. Nothing is written to disk.
    pub fn cross_validate(&self, trainer: &Trainer, count: usize, gold: impl AsRef<Path>) -> Result<Report> {
        let (path, column) = (gold.as_ref(), trainer.read_options().column.clone());
        with_threads(self.threads, || {
            // No corpus is named as trained on, so that `lexicon_from(gold)` closes the vocabulary.
            let training = trainer.prepare(&[] as &[PathBuf])?;
            let warnings = training.grammar.iter().filter_map(|given| retokenizing_rule(&given.grammar)).collect();
            self.report(
                path,
                &ReadOptions { column, ..self.read.clone() },
                warnings,
                |evaluation, Gold { input, .. }| {
                    for fold in folds(input, count)? {
                        let corpus = Corpus::of_analysed(input[..fold.start].iter().chain(&input[fold.end..]));
                        let models = Models::train(&training, &corpus)?;
                        let mut way = Tagger::new(models.of(None)).with_ties(self.ties);
                        way.added_rule_files = training.written.len();
                        if let Some(given) = &training.grammar {
                            way = way.with_grammar(given.grammar.clone(), Some(given.record.hybrid));
                        }
                        evaluation.run(&Lineup::new(&way, &models)?, &input[fold])?;
                    }
                    Ok(())
                },
            )
        })
    }

    /// Reads the files, lets `run` tag the corpus, and scores the outcome. `warnings` are those so far.
    fn report(
        &self,
        path: &Path,
        read: &ReadOptions,
        mut warnings: Vec<Error>,
        run: impl FnOnce(&mut Evaluation, &Gold) -> Result<()>,
    ) -> Result<Report> {
        let gold = Gold::read(path, self.readings.as_deref(), read)?;
        warnings.extend(gold.warning.clone());
        warnings.iter().for_each(|warning| self.listener.tell(Event::Warning(warning)));
        gold.mismatches.iter().for_each(|mismatches| self.listener.note(mismatches));

        let wanted = Wanted { runs: self.runs || matches!(read.column, Column::Misc(_)), page: self.page };
        let mut evaluation = Evaluation::new(&gold.sentences, self.other_systems(&gold.sentences, read)?, wanted);
        run(&mut evaluation, &gold)?;
        let report = evaluation.report(&path.display().to_string());
        if report.systems[0].offered.tokens * 2 < report.tokens {
            let warning = Error::usage(
                "most gold tags are not on offer; does the model have this corpus's tag set and --column?",
            );
            self.listener.tell(Event::Warning(&warning));
            warnings.push(warning);
        }
        Ok(Report { page: evaluation.page(&report), warnings, ..report })
    }

    /// The other programs' outputs, aligned with gold.
    fn other_systems(&self, gold: &[Sentence], read: &ReadOptions) -> Result<Vec<(String, Vec<Answered>)>> {
        let mut systems: Vec<(String, _)> = Vec::new();
        for (name, path) in &self.systems {
            if is_reserved(name) || systems.iter().any(|(other, _)| other == name) {
                return Err(Error::usage(format!("two systems are named `{name}`")));
            }
            let alignment = read_output(gold, path, read)?;
            if let unpaired @ 1.. = alignment.mismatches.unpaired {
                self.listener.note(format_args!(
                    "{}: {unpaired} gold tokens are tokenized differently here, and count as wrong",
                    path.display()
                ));
            }
            systems.push((name.clone(), alignment.sentences));
        }
        Ok(systems)
    }
}
