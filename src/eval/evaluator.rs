//! Evaluation and cross-validation, from files to a report.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::evaluation::{Evaluation, Wanted};
use super::folds::{folds, shared_sentences};
use super::lineup::{Lineup, Models, VOTING, is_reserved};
use super::report::Report;
use super::treebank;
use crate::hybrid::retokenizing_rule;
use crate::tagger::{Tagger, Ties};
use crate::text::alignment::{Answered, read_output};
use crate::text::format::{Column, Format, ReadOptions, WriteOptions, read_corpus};
use crate::text::gold::Gold;
use crate::text::input::{Input, read_text};
use crate::text::pipeline::with_threads;
use crate::text::sentence::Sentence;
use crate::train::{Corpus, Event, Listener, Trainer, Training, analyses};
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
    raw: bool,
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

    /// Whether the tagger starts from the raw text of a CoNLL-U corpus, and is scored on how it cuts it too. The
    /// report then has only its [`columns`](Report::columns), and other programs' outputs are CoNLL-U.
    pub fn raw(self, raw: bool) -> Self {
        Self { raw, ..self }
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
        let (path, read) = (gold.as_ref(), tagger.read_options(&self.read));
        if self.raw {
            return self.evaluate_raw(tagger, path, &read);
        } else if tagger.columns.is_derived && tagger.grammar().is_some() {
            return Err(Error::usage("a grammar is scored on the model's own column; leave out --column"));
        }
        let gold = Gold::read(path, self.readings.as_deref(), &read)?;
        with_threads(self.threads.or(tagger.threads), || {
            self.report(path, &gold, &read, Vec::new(), |evaluation| {
                evaluation.run(&Lineup::new(tagger, &Models::all(tagger.model().clone()))?, &gold.input)?;
                all_columns(tagger, &gold.sentences)
            })
        })
    }

    /// Cuts the corpus `gold` into `count` folds, and tags each with a model that is trained on the others.
    /// With a grammar, each hybrid mode gets a model of its own. Nothing is written to disk. If `gold` has an analyser's
    /// [readings](Self::readings) and the trainer has silver, give the trainer the readings as for training.
    pub fn cross_validate(&self, trainer: &Trainer, count: usize, gold: impl AsRef<Path>) -> Result<Report> {
        let mut read = ReadOptions { column: trainer.read_options().column.clone(), ..self.read.clone() };
        let (path, is_all) = (gold.as_ref(), read.column == Column::All);
        if self.raw || (is_all && self.readings.is_some()) {
            return Err(Error::usage(
                "a cross-validation cannot start from raw text, nor fill all columns from readings",
            ));
        }
        if self.readings.is_some() {
            trainer.check_silver_readings()?;
        }
        let gold = if is_all {
            let mut sentences = read_corpus(path, &read)?;
            read.column = analyses::tag_for_first_layer(&mut sentences)?;
            Gold::of_plain(sentences)
        } else {
            Gold::read(path, self.readings.as_deref(), &read)?
        };
        // No corpus is named as trained on, so that `lexicon_from(gold)` closes the vocabulary.
        let training = trainer.clone().column(read.column.clone()).prepare(&[] as &[PathBuf])?;
        let folds = folds(&gold.input, count)?;
        let about_tokens = training.grammar.iter().filter_map(|given| retokenizing_rule(&given.grammar));
        let about_folds = shared_sentences(&gold.input, &folds).map(|warning| warning.in_file(path.display()));
        let warnings = trainer.unused_options().chain(about_tokens).chain(about_folds).collect();
        // A rare tag may be missing from one fold's model, so only what is said of them all is worth a warning.
        let mut of_all: Option<Vec<Error>> = None;
        let run = |evaluation: &mut Evaluation| {
            let each = |fold| {
                let (conllu, own) = self.run_fold(&training, &gold, fold, is_all, evaluation)?;
                let is_own = |warning: &Error| own.iter().any(|it| it.to_string() == warning.to_string());
                of_all.get_or_insert_with(|| own.clone()).retain(is_own);
                Ok(conllu)
            };
            folds.into_iter().map(each).collect()
        };
        let mut report = with_threads(self.threads, || self.report(path, &gold, &read, warnings, run))?;
        of_all.iter().flatten().for_each(|warning| self.listener.tell(Event::Warning(warning)));
        report.warnings.extend(of_all.into_iter().flatten());
        Ok(report)
    }

    /// Trains on the other folds and tags this one. Returns it as [`all_columns`] does, and the model's warnings.
    fn run_fold(
        &self,
        training: &Training,
        Gold { sentences, input, .. }: &Gold,
        fold: Range<usize>,
        is_all: bool,
        evaluation: &mut Evaluation,
    ) -> Result<(String, Vec<Error>)> {
        let corpus = Corpus::of_analysed(input[..fold.start].iter().chain(&input[fold.end..]));
        // Without an analyser's readings, the input has gold's sentences one for one.
        let others = || Vec::from_iter(sentences[..fold.start].iter().chain(&sentences[fold.end..]));
        let second_layer = is_all.then(|| analyses::train(training, &others())).transpose()?;
        let models = Models::train(training, &corpus, second_layer.unwrap_or_default())?;
        let mut way = Tagger::new(models.of(training.grammar.as_ref().map(|it| it.record.hybrid))).with_ties(self.ties);
        way.added_rule_files = training.written.len();
        if let Some(given) = &training.grammar {
            way = way.with_grammar(given.grammar.clone(), Some(given.record.hybrid));
        }
        evaluation.run(&Lineup::new(&way, &models)?, &input[fold.clone()])?;
        let conllu = if is_all { all_columns(&way, &sentences[fold])? } else { String::new() };
        Ok((conllu, way.model().warnings().to_vec()))
    }

    fn evaluate_raw(&self, tagger: &Tagger, path: &Path, read: &ReadOptions) -> Result<Report> {
        if self.readings.is_some() || self.page {
            return Err(Error::usage("raw text is scored without an analyser's readings, and has no page"));
        }
        let sentences = read_corpus(path, &ReadOptions { column: Column::All, ..read.clone() })?;
        let not_conllu = || Error::usage("only a corpus in CoNLL-U has its raw text").in_file(path.display());
        let gold = conllu_sources(&sentences).ok_or_else(not_conllu)?;
        let own = to_conllu(tagger, treebank::raw_text(&gold), &read.clone().format(Format::Text))?;
        let mut columns = treebank::score(VOTING, &gold, &own, true).map_err(|error| error.in_file(path.display()))?;
        let own_column = if *tagger.column() == Column::Xpos { "XPOS" } else { "UPOS" };
        let accuracy = columns.iter().find(|score| score.column == own_column).and_then(|score| score.retrieval.f);
        self.check_names()?;
        for (name, path) in &self.systems {
            let scores = treebank::score(name, &gold, &read_text(path, read.encoding)?, true);
            columns.extend(scores.map_err(|error| error.in_file(path.display()))?);
        }
        let (tokens, sentences) = (sentences.iter().map(|it| it.cohorts.len()).sum(), sentences.len());
        let (gold, system) = (path.display().to_string(), VOTING.to_owned());
        Ok(Report { gold, tokens, sentences, system, accuracy, columns, ..Report::default() })
    }

    /// Lets `run` tag the corpus and return [`all_columns`] of it, and scores the outcome. `warnings` are those so far.
    fn report(
        &self,
        path: &Path,
        gold: &Gold,
        read: &ReadOptions,
        mut warnings: Vec<Error>,
        run: impl FnOnce(&mut Evaluation) -> Result<String>,
    ) -> Result<Report> {
        warnings.extend(gold.warning.clone());
        warnings.iter().for_each(|warning| self.listener.tell(Event::Warning(warning)));
        gold.mismatches.iter().for_each(|mismatches| self.listener.note(mismatches));

        let wanted = Wanted { runs: self.runs || matches!(read.column, Column::Misc(_)), page: self.page };
        let mut evaluation = Evaluation::new(&gold.sentences, self.other_systems(&gold.sentences, read)?, wanted);
        let conllu = run(&mut evaluation)?;
        let mut report = evaluation.report(&path.display().to_string());
        if let Some(gold) = conllu_sources(&gold.sentences).filter(|_| !conllu.is_empty()) {
            report.columns = treebank::score(&report.system, &gold, &conllu, false)?;
        }
        let scored = report.systems[0].overall.tokens;
        if let blank @ 1.. = report.tokens - scored {
            self.listener.note(format_args!("{}: {blank} tokens have no tag, and are not scored", path.display()));
        }
        if report.systems[0].offered.tokens * 2 < scored {
            let warning = Error::usage(
                "most gold tags are not on offer; does the model have this corpus's tag set and --column?",
            );
            self.listener.tell(Event::Warning(&warning));
            warnings.push(warning);
        }
        Ok(Report { page: evaluation.page(&report), warnings, ..report })
    }

    fn check_names(&self) -> Result<()> {
        for (at, (name, _)) in self.systems.iter().enumerate() {
            if is_reserved(name) || self.systems[..at].iter().any(|(other, _)| other == name) {
                return Err(Error::usage(format!("two systems are named `{name}`")));
            }
        }
        Ok(())
    }

    /// The other programs' outputs, aligned with gold.
    fn other_systems(&self, gold: &[Sentence], read: &ReadOptions) -> Result<Vec<(String, Vec<Answered>)>> {
        self.check_names()?;
        let mut systems = Vec::new();
        for (name, path) in &self.systems {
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

/// The text of each sentence, if they were read from CoNLL-U.
fn conllu_sources(sentences: &[Sentence]) -> Option<Vec<&str>> {
    let is_conllu = |it: &Sentence| it.cohorts.first().is_some_and(|word| treebank::is_word(it.str(word.source)));
    sentences.iter().map(|it| is_conllu(it).then(|| &it.text[..it.source_len])).collect()
}

/// The CoNLL-U that the tagger makes of gold's tokens; or nothing, unless both of them have all columns.
fn all_columns(tagger: &Tagger, gold: &[Sentence]) -> Result<String> {
    let Some(gold) = conllu_sources(gold).filter(|_| tagger.columns.may_give_all()) else { return Ok(String::new()) };
    let read = ReadOptions::default().format(Format::Conllu);
    to_conllu(&tagger.clone().with_column(Column::All)?, treebank::unannotated(&gold), &read)
}

fn to_conllu(tagger: &Tagger, text: String, read: &ReadOptions) -> Result<String> {
    let (mut inputs, mut out) = ([Ok(Input::of_text("<gold text>", text))].into_iter(), Vec::new());
    let write = WriteOptions::default().format(Format::Conllu);
    tagger.clone().with_ties(Ties::First).tag_inputs(&mut inputs, read, &mut out, &write)?;
    Ok(String::from_utf8_lossy(&out).into_owned())
}
