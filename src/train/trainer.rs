//! Training from files into a model folder.

use std::path::{Path, PathBuf};

use super::{Corpus, Method, Top, Training, TrainingGrammar};
use crate::cg::Grammar;
use crate::hybrid::retokenizing_rule;
use crate::text::alignment::read_aligned;
use crate::text::format::{Column, ReadOptions, read_corpus};
use crate::text::sentence::Sentence;
use crate::voting::model::{Folder, Hybrid, Model, TrainedGrammar};
use crate::voting::rule::RuleFile;
use crate::{Error, Result};

/// Trains a model on tagged corpora, as `votetag train` does.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let (corpus, out) = (folder.path().join("corpus.txt"), folder.path().join("model"));
/// std::fs::write(&corpus, "the/DT can/NN rusts/VBZ\nwe/PRP can/MD go/VB\n")?;
/// let model = votetag::Trainer::new().method(votetag::Method::Kgram).train(&[corpus], out)?;
/// assert_eq!(votetag::Tagger::new(model).worker().tag(&["we", "can", "go"])?, ["PRP", "MD", "VB"]);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Trainer {
    pub(crate) training: Training,
    pub(crate) read: ReadOptions,
    pub(crate) lexicon_from: Vec<PathBuf>,
    pub(crate) readings: Vec<PathBuf>,
    pub(crate) rules: Vec<PathBuf>,
    pub(crate) templates: Option<PathBuf>,
    pub(crate) grammar: Option<(PathBuf, Hybrid)>,
}

impl Trainer {
    /// Learned votes, for the `xpos` column.
    pub fn new() -> Self {
        Self::default()
    }

    /// How votes are found.
    pub fn method(mut self, method: Method) -> Self {
        self.training.method = method;
        self
    }

    /// Which column of CoNLL-U holds the tags.
    pub fn column(mut self, column: Column) -> Self {
        self.read.column = column;
        self
    }

    /// How many k-grams [`Method::Kgram`] keeps.
    pub fn top(mut self, top: Top) -> Self {
        self.training.top = top;
        self
    }

    /// Adds a file of written rules, which keep their votes.
    pub fn rules(mut self, path: impl Into<PathBuf>) -> Self {
        self.rules.push(path.into());
        self
    }

    /// Adds an analyser's output for the text of the corpora, whose readings are then the ones to choose from.
    pub fn readings(mut self, path: impl Into<PathBuf>) -> Self {
        self.readings.push(path.into());
        self
    }

    /// Trains for tagging with the Constraint Grammar in this file. [`Tagger::load`](crate::Tagger::load) finds it again.
    pub fn grammar(mut self, path: impl Into<PathBuf>, mode: Hybrid) -> Self {
        self.grammar = Some((path.into(), mode));
        self
    }

    /// Trains, writes the model's text into `folder`, and returns the model. Rule files that are in the
    /// folder already are kept, as written rules.
    pub fn train(&self, corpora: &[impl AsRef<Path>], folder: impl AsRef<Path>) -> Result<Model> {
        self.write(corpora, folder.as_ref(), &mut |_| {})?;
        Model::load(folder)
    }

    /// `note` is told what the user should know.
    pub(crate) fn write(&self, corpora: &[impl AsRef<Path>], path: &Path, note: &mut dyn FnMut(String)) -> Result<()> {
        if path.exists() && !path.is_dir() {
            return Err(Error::new("this is a file, but a model is written as a folder").in_file(path.display()));
        }
        let folder = Folder::new(path, self.read.encoding);
        let mut training = self.prepare(corpora)?;
        for own in folder.written_rules()? {
            if training.written.iter().all(|given| given.base_name() != own.base_name()) {
                training.written.push(own);
            }
        }
        if training.templates.is_none() {
            training.templates =
                folder.own_templates()?.inspect(|own| note(format!("using the templates in {}", own.name)));
        }
        let corpus = self.corpus(corpora, note)?;
        let source = training.run(&corpus)?;
        // Nothing is written that would not load.
        let model = Model::compile(source.clone(), path, None)?;
        let templates = training.templates.clone().unwrap_or_else(|| corpus.default_templates());
        let templates =
            (training.method == Method::Learned).then_some((templates.text.as_str(), training.templates.is_none()));
        let set_aside = folder.write_trained(&source, templates)?;
        let about_tokens = training.grammar.and_then(|given| retokenizing_rule(&given.grammar));
        model
            .warnings()
            .iter()
            .chain(&set_aside)
            .chain(&about_tokens)
            .for_each(|warning| note(format!("warning: {warning}")));
        let (tokens, words, rules) = (corpus.tokens().count(), model.tables().lexicon.size().0, model.rule_count());
        note(format!("{}: {words} words and {rules} rules, from {tokens} tokens", path.display()));
        Ok(())
    }

    /// Reads the files that the options name.
    pub(crate) fn prepare(&self, corpora: &[impl AsRef<Path>]) -> Result<Training> {
        let read = |path: &PathBuf| RuleFile::read(path, self.read.encoding);
        let is_trained_on = |path: &&PathBuf| {
            corpora.iter().any(|corpus| {
                corpus.as_ref().canonicalize().is_ok_and(|corpus| path.canonicalize().is_ok_and(|path| path == corpus))
            })
        };
        let further = self.gold(self.lexicon_from.iter().filter(|path| !is_trained_on(path)))?;
        let load = |(path, hybrid): &(PathBuf, Hybrid)| -> Result<_> {
            let grammar = Grammar::open(path, self.read.encoding)?;
            Ok(TrainingGrammar { record: TrainedGrammar::of(&grammar, path, *hybrid), grammar: grammar.into() })
        };
        Ok(Training {
            grammar: self.grammar.as_ref().map(load).transpose()?,
            column: self.read.column.clone(),
            lexicon_from: (!self.lexicon_from.is_empty()).then(|| Corpus::of_gold(&further)),
            written: RuleFile::read_all(&self.rules, self.read.encoding)?,
            templates: self.templates.as_ref().map(read).transpose()?,
            ..self.training.clone()
        })
    }

    fn gold(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Vec<Sentence>> {
        paths.into_iter().try_fold(Vec::new(), |mut all, path| {
            all.append(&mut read_corpus(path.as_ref(), &self.read)?);
            Ok(all)
        })
    }

    fn corpus(&self, corpora: &[impl AsRef<Path>], note: &mut dyn FnMut(String)) -> Result<Corpus> {
        let groups = match self.readings.len() {
            0 => return Ok(Corpus::of_gold(&self.gold(corpora)?)),
            1 => corpora.chunks(corpora.len().max(1)),
            each if each == corpora.len() => corpora.chunks(1),
            _ => return Err(Error::new("give --readings once for all the corpora, or once for each")),
        };
        let mut analysed = Vec::new();
        for (corpora, readings) in groups.zip(&self.readings) {
            let mut alignment = read_aligned(&self.gold(corpora)?, readings, &self.read)?;
            note(format!("{}: {}", readings.display(), alignment.mismatches));
            analysed.append(&mut alignment.sentences);
        }
        Ok(Corpus::of_analysed(&analysed))
    }
}
