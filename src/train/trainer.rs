//! Training from files into a model folder.

use std::path::{Path, PathBuf};

use super::silver::share_with_gold_tags;
use super::tag_set::TagSet;
use super::{Corpus, Event, Listener, Method, Top, Training, TrainingGrammar, VectorFile, analyses};
use crate::cg::Grammar;
use crate::hybrid::retokenizing_rule;
use crate::text::alignment::read_aligned;
use crate::text::format::{Column, ReadOptions, read_tagged};
use crate::text::rivals::with_own_rivals;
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
    training: Training,
    read: ReadOptions,
    lexicon_from: Vec<PathBuf>,
    silver: Vec<PathBuf>,
    vectors: Option<PathBuf>,
    readings: Vec<PathBuf>,
    rules: Vec<PathBuf>,
    templates: Option<PathBuf>,
    grammar: Option<(PathBuf, Hybrid)>,
}

/// Corpora that have been read, one after another.
#[derive(Default)]
struct Corpora {
    sentences: Vec<Sentence>,
    /// Where each file's sentences end.
    ends: Vec<usize>,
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

    /// Which column of CoNLL-U holds the tags. [`Column::All`] trains a model of lemmas, both tags and features.
    pub fn column(mut self, column: Column) -> Self {
        self.read.column = column;
        self
    }

    /// How many k-grams [`Method::Kgram`] keeps.
    pub fn top(mut self, top: Top) -> Self {
        self.training.top = top;
        self
    }

    /// How the corpora are read. The encoding holds for rule files and the grammar too.
    pub fn reading(mut self, options: ReadOptions) -> Self {
        self.read = ReadOptions { column: self.read.column, ..options };
        self
    }

    /// Adds a corpus that the lexicon is counted over, and that no rule is learned from.
    pub fn lexicon_from(mut self, path: impl Into<PathBuf>) -> Self {
        self.lexicon_from.push(path.into());
        self
    }

    /// Adds text that another tagger labelled. It teaches as the corpora do, but where they disagree the corpora win.
    pub fn silver(mut self, path: impl Into<PathBuf>) -> Self {
        self.silver.push(path.into());
        self
    }

    /// Word vectors in the text format of word2vec, GloVe or fastText, gzipped or not. The lexicon then lists their
    /// words with the tags that they predict, and gives the corpus's words further readings.
    pub fn vectors(mut self, path: impl Into<PathBuf>) -> Self {
        self.vectors = Some(path.into());
        self
    }

    /// Keeps at most so many learned rules: those that do the most, with their votes fitted again. Written rules
    /// are not counted.
    pub fn max_rules(mut self, count: usize) -> Self {
        self.training.max_rules = Some(count);
        self
    }

    /// The file of templates that [`Method::Learned`] makes rules from. By default they suit the tag set, unless
    /// the model's folder has a `templates.txt` that the user has changed.
    pub fn templates(mut self, path: impl Into<PathBuf>) -> Self {
        self.templates = Some(path.into());
        self
    }

    /// Whether [`Method::Learned`] sets the votes of the written rules too.
    pub fn fit_written(mut self, fit: bool) -> Self {
        self.training.fit_written = fit;
        self
    }

    /// Calls `listener`, from any thread, with the training's progress, notes and warnings as they arise.
    pub fn on_event(mut self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.training.listener = Listener::new(listener);
        self
    }

    /// Adds a file of written rules, which keep their votes.
    pub fn rules(mut self, path: impl Into<PathBuf>) -> Self {
        self.rules.push(path.into());
        self
    }

    /// Adds an analyser's output for the text of the corpora, whose readings are then the ones to choose from.
    /// Each silver corpus needs one too, after those of the corpora.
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
    /// folder already are kept, as written rules. The model's [`warnings`](Model::warnings) are those of the whole
    /// training, such as that an edited file was set aside.
    pub fn train(&self, corpora: &[impl AsRef<Path>], folder: impl AsRef<Path>) -> Result<Model> {
        let warnings = self.write(corpora, folder.as_ref())?;
        // It is read back, so that explanations name the files as they stand in the folder.
        Ok(Model::open(Some(folder.as_ref()), Vec::new(), self.read.encoding, None)?.with_warnings(warnings))
    }

    /// Trains and writes the folder as [`Self::train`] does, and returns only the warnings.
    pub fn write(&self, corpora: &[impl AsRef<Path>], folder: impl AsRef<Path>) -> Result<Vec<Error>> {
        let path = folder.as_ref();
        if corpora.is_empty() {
            return Err(Error::usage("no corpus was given to train on"));
        } else if path.exists() && !path.is_dir() {
            return Err(Error::usage("this is a file, but a model is written as a folder").in_file(path.display()));
        }
        let further = [&self.lexicon_from, &self.silver, &self.readings].into_iter().flatten().chain(&self.vectors);
        for input in corpora.iter().map(AsRef::as_ref).chain(further.map(PathBuf::as_path)) {
            Folder::new(path, None).check_input(input)?;
        }
        if self.read.column != Column::All {
            return self.write_layers(corpora, &self.gold(corpora)?, path);
        } else if !self.readings.is_empty() {
            return Err(Error::usage("--column all chooses among its own analyses, and takes no --readings"));
        }
        let mut gold = self.gold(corpora)?;
        let mut first_layer = self.clone().column(analyses::tag_for_first_layer(&mut gold.sentences)?);
        first_layer.training.all_columns = true;
        first_layer.write_layers(corpora, &gold, path)
    }

    /// `gold` is the corpora as they have been read. For all columns, the model gets a second layer too.
    fn write_layers(&self, corpora: &[impl AsRef<Path>], gold: &Corpora, path: &Path) -> Result<Vec<Error>> {
        let (folder, listener) = (Folder::new(path, self.read.encoding), &self.training.listener);
        let mut training = self.prepare(corpora)?;
        for own in folder.written_rules()? {
            if training.written.iter().all(|given| given.base_name() != own.base_name()) {
                training.written.push(own);
            }
        }
        if training.templates.is_none() {
            training.templates = folder
                .own_templates()?
                .inspect(|own| listener.note(format_args!("using the templates in {}", own.name)));
        }
        let grammar_copy = training.grammar.as_mut().and_then(|given| given.record.place_in(path, &given.grammar));
        let corpus = match training.all_columns {
            true => Corpus::of_gold(&gold.sentences).without_blank_tags(),
            false => self.with_readings(gold, self.split_readings()?.0)?,
        };
        let mut source = training.run(&corpus)?;
        source.tokenizer = super::tokenizer::learn_tokenizer(&gold.sentences)?.unwrap_or_default();
        if training.all_columns {
            source.second_layer = analyses::train(&training, &Vec::from_iter(&gold.sentences))?;
        }
        // Nothing is written that would not load.
        let model = Model::compile(source.clone(), path, None)?;
        let templates = training.templates.clone().unwrap_or_else(|| corpus.default_templates());
        let templates =
            (training.method == Method::Learned).then_some((templates.text.as_str(), training.templates.is_none()));
        let turn = folder.take_turn()?;
        let set_aside = folder.write_trained(&source, templates)?;
        grammar_copy.map(|copy| copy.write(path)).transpose()?;
        drop(turn);
        let about_tokens = training.grammar.and_then(|given| retokenizing_rule(&given.grammar));
        let about_model = model.warnings().iter().cloned();
        let silver = training.silver.as_deref();
        let about_silver = silver.and_then(|silver| self.foreign_silver(&corpus, silver));
        let nothing_to_fit =
            (training.fit_written && training.method == Method::Learned && training.written.is_empty())
                .then(|| Error::no_effect("--fit-written", "without written rules; give some with -r"));
        let warnings: Vec<_> = self
            .unused_options()
            .chain(nothing_to_fit)
            .chain(repeated_corpora(corpora))
            .chain(about_silver)
            .chain(about_model)
            .chain(set_aside)
            .chain(about_tokens)
            .chain(self.grammar.iter().filter_map(|(grammar, _)| crate::hybrid::shadowing_grammar(path, grammar)))
            .collect();
        warnings.iter().for_each(|warning| listener.tell(Event::Warning(warning)));
        let (tokens, words, rules) = (corpus.tokens().count(), model.tables().lexicon.size().0, model.rule_count());
        let silver = silver.map(|silver| format!(" and {} of silver", silver.tokens().count())).unwrap_or_default();
        listener
            .note(format_args!("{}: {words} words and {rules} rules, from {tokens} tokens{silver}", path.display()));
        Ok(warnings)
    }

    /// A warning if the silver seems to have another tag set than the gold.
    fn foreign_silver(&self, gold: &Corpus, silver: &Corpus) -> Option<Error> {
        let share = share_with_gold_tags(gold, silver);
        let cause =
            format!("only {:.0}% of the silver has tags that the corpus has; is it the same tag set?", 100.0 * share);
        (share < 0.5).then(|| Error::new(cause).in_file(self.silver[0].display()))
    }

    /// A warning for each option that was set and that the method has no use for.
    pub(crate) fn unused_options(&self) -> impl Iterator<Item = Error> {
        let is_learned = self.training.method == Method::Learned;
        let options = [
            ("top", is_learned && self.training.top != Top::default()),
            ("templates", !is_learned && self.templates.is_some()),
            ("silver", !is_learned && !self.silver.is_empty()),
            ("vectors", !is_learned && self.vectors.is_some()),
            ("max_rules", !is_learned && self.training.max_rules.is_some()),
            ("fit_written", !is_learned && self.training.fit_written),
        ];
        let unused = options.into_iter().filter(|&(_, is_unused)| is_unused);
        unused.map(|(name, _)| Error::usage(format!("`{name}` has no effect with this method")))
    }

    /// How the corpora are read, with the column.
    pub(crate) fn read_options(&self) -> &ReadOptions {
        &self.read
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
        let has_silver = !self.silver.is_empty() && self.training.method == Method::Learned;
        let silver = has_silver.then(|| self.with_readings(&self.gold(&self.silver)?, self.split_readings()?.1));
        Ok(Training {
            silver: silver.transpose()?.map(Into::into),
            vectors: self.vectors.clone().map(|path| VectorFile { path, encoding: self.read.encoding }),
            grammar: self.grammar.as_ref().map(load).transpose()?,
            column: self.read.column.clone(),
            lexicon_from: (!self.lexicon_from.is_empty()).then(|| Corpus::of_gold(&further.sentences)),
            written: RuleFile::read_all(&self.rules, self.read.encoding)?,
            templates: self.templates.as_ref().map(read).transpose()?,
            ..self.training.clone()
        })
    }

    /// Reads corpora, and tells the listener what is in each. Fails if its tags cannot be tags.
    fn gold(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Corpora> {
        let mut all = Corpora::default();
        for path in paths {
            let (format, mut sentences) = read_tagged(path.as_ref(), &self.read)?;
            let (tag_set, name) = (TagSet::of(format, &sentences), path.as_ref().display());
            tag_set.check().map_err(|error| error.in_file(&name))?;
            self.training.listener.note(format_args!("{name}: {tag_set}"));
            all.sentences.append(&mut sentences);
            all.ends.push(all.sentences.len());
        }
        Ok(all)
    }

    /// For a cross-validation whose corpus has an analyser's readings: fails unless the silver has them too.
    pub(crate) fn check_silver_readings(&self) -> Result<()> {
        let is_right = self.readings.len().max(1) == 1 + self.silver.len();
        let cause = "give --readings once for the corpus, and then once for each --silver";
        if is_right { Ok(()) } else { Err(Error::usage(cause)) }
    }

    /// The analysed streams of the corpora, and those of the silver.
    fn split_readings(&self) -> Result<(&[PathBuf], &[PathBuf])> {
        match self.readings.len() {
            0 => Ok((&[], &[])),
            all if all > self.silver.len() => Ok(self.readings.split_at(all - self.silver.len())),
            _ => Err(Error::usage("give --readings for the corpora, and then once for each --silver")),
        }
    }

    fn with_readings(&self, Corpora { sentences, ends }: &Corpora, readings: &[PathBuf]) -> Result<Corpus> {
        let ends = match readings.len() {
            0 => {
                let own = with_own_rivals(sentences)?;
                return Ok(own.map_or_else(|| Corpus::of_gold(sentences), |own| Corpus::of_analysed(&own.sentences)));
            }
            1 => &[sentences.len()],
            each if each == ends.len() => &ends[..],
            _ => return Err(Error::usage("give --readings once for all the corpora, or once for each")),
        };
        let (mut analysed, mut start) = (Vec::new(), 0);
        for (&end, readings) in ends.iter().zip(readings) {
            let mut alignment =
                read_aligned(&sentences[std::mem::replace(&mut start, end)..end], readings, &self.read)?;
            self.training.listener.note(format_args!("{}: {}", readings.display(), alignment.mismatches));
            analysed.append(&mut alignment.sentences);
        }
        Ok(Corpus::of_analysed(&analysed))
    }
}

/// A warning for each corpus that an earlier path names too.
fn repeated_corpora(corpora: &[impl AsRef<Path>]) -> impl Iterator<Item = Error> {
    let mut seen = hashbrown::HashSet::new();
    let repeated =
        corpora.iter().map(AsRef::as_ref).filter(move |path| path.canonicalize().is_ok_and(|it| !seen.insert(it)));
    let cause = "this corpus is given twice, so training meets no unknown words in it, and learns less";
    repeated.map(move |path| Error::new(cause).in_file(path.display()))
}
