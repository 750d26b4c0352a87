//! `votetag.Tagger`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyList, PyString, PyType};
use votetag::{Evaluator, Loader, Model, Ties, Worker};

use crate::convert::{Error, MODES, Paths, detached, from_json, mode, raise, read_options, warn};
use crate::grammar::Grammar;
use crate::word::{Offsets, Word};

/// Tags sentences. Threads may share one, and it can be pickled.
#[pyclass(frozen, module = "votetag")]
pub struct Tagger {
    tagger: votetag::Tagger,
    choices: Choices,
    /// Workers that no thread is using, with their caches warm. It is only locked under the GIL, so a fork never
    /// finds it locked.
    idle: Mutex<Vec<Worker>>,
    /// One Python string for each tag. The lock is used as that of `idle`.
    tags: Mutex<HashMap<String, Py<PyString>>>,
}

/// The `grammar` argument.
#[derive(FromPyObject)]
enum Given {
    #[pyo3(annotation = "a Grammar")]
    Grammar(Py<Grammar>),
    #[pyo3(annotation = "a path")]
    Path(PathBuf),
    /// Whether the model's own is used.
    #[pyo3(annotation = "a bool")]
    Own(bool),
}

/// The arguments `column`, `margins` and `within`.
type Choices = (Option<String>, bool, Option<u32>);

/// The compiled model, the grammar, the mode and the choices.
type Pickled<'py> = (Bound<'py, PyBytes>, Option<Grammar>, Option<&'static str>, Choices);

/// Between batches of so many sentences, Ctrl-C is noticed.
const BATCH: usize = 1024;

fn words(tokens: &Bound<'_, PyAny>) -> PyResult<Vec<PyBackedStr>> {
    if tokens.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err("expected a list of tokens, not a string; tag_text takes raw text"));
    }
    let mut words = Vec::with_capacity(tokens.cast::<PyList>().map_or(0, |list| list.len()));
    for token in tokens.try_iter()? {
        words.push(token?.extract()?);
    }
    Ok(words)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Tagger {
    pub fn of(tagger: votetag::Tagger, choices: Choices) -> PyResult<Self> {
        let (column, margins, within) = &choices;
        let tagger = tagger.with_margins(*margins).with_ties(within.map_or(Ties::First, Ties::Within));
        let tagger = column.iter().try_fold(tagger, |tagger, name| tagger.with_column(name.parse()?)).map_err(raise)?;
        Ok(Self { tagger, choices, idle: Mutex::default(), tags: Mutex::default() })
    }

    fn pairs<'py>(&self, py: Python<'py>, words: Vec<PyBackedStr>, tags: Vec<String>) -> PyResult<Bound<'py, PyList>> {
        let mut known = lock(&self.tags);
        let shared = |tag| known.entry(tag).or_insert_with_key(|tag| PyString::new(py, tag).unbind()).clone_ref(py);
        let tags = Vec::from_iter(tags.into_iter().map(shared));
        // Making tuples may run the garbage collector, and so any Python code.
        drop(known);
        PyList::new(py, words.into_iter().zip(tags))
    }

    fn with_worker<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Worker) -> votetag::Result<T> + Send,
    ) -> PyResult<T> {
        let mut worker = lock(&self.idle).pop();
        let result = detached(py, || work(worker.get_or_insert_with(|| self.tagger.worker())));
        lock(&self.idle).extend(worker);
        result
    }
}

#[pymethods]
impl Tagger {
    #[new]
    #[pyo3(signature = (model=None, *, rules=None, grammar=None, hybrid=None, column=None, margins=false, within=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        py: Python<'_>,
        model: Option<PathBuf>,
        rules: Option<Paths>,
        grammar: Option<Given>,
        hybrid: Option<&str>,
        column: Option<String>,
        margins: bool,
        within: Option<u32>,
    ) -> PyResult<Self> {
        let loader =
            Paths::list(rules).into_iter().fold(model.into_iter().fold(Loader::new(), Loader::model), Loader::rules);
        let loader = match grammar {
            Some(Given::Grammar(grammar)) => loader.loaded_grammar(grammar.get().0.clone()),
            Some(Given::Path(path)) => loader.grammar(path),
            Some(Given::Own(false)) => loader.without_grammar(),
            Some(Given::Own(true)) | None => loader,
        };
        let mut tagger = detached(py, || loader.load())?;
        let grammar = tagger.grammar().map(|(grammar, _)| grammar.clone());
        if let Some((mode, grammar)) = mode(hybrid, grammar.is_some())?.zip(grammar) {
            tagger = tagger.with_grammar(grammar, Some(mode));
        }
        warn(py, tagger.model().warnings())?;
        warn(py, &tagger.warnings())?;
        Self::of(tagger, (column, margins, within))
    }

    /// How its grammar and votes work together, or None if it has no grammar.
    #[getter]
    fn hybrid(&self) -> Option<&'static str> {
        let (_, mode) = self.tagger.grammar()?;
        MODES.iter().find(|named| named.1 == mode).map(|named| named.0)
    }

    /// A `(token, tag)` pair for each token of one sentence.
    fn tag<'py>(&self, tokens: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        let words = words(tokens)?;
        let tags = self.with_worker(tokens.py(), |worker| worker.tag(&words))?;
        self.pairs(tokens.py(), words, tags)
    }

    /// As `tag`, for each of many sentences.
    fn tag_sents<'py>(&self, sentences: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        let py = sentences.py();
        let (mut sentences, tagged) = (sentences.try_iter()?, PyList::empty(py));
        loop {
            let batch: Vec<_> =
                sentences.by_ref().take(BATCH).map(|tokens| words(&tokens?)).collect::<PyResult<_>>()?;
            if batch.is_empty() {
                return Ok(tagged);
            }
            let tags: Vec<_> = self.with_worker(py, |worker| batch.iter().map(|words| worker.tag(words)).collect())?;
            batch.into_iter().zip(tags).try_for_each(|(words, tags)| tagged.append(self.pairs(py, words, tags)?))?;
            py.check_signals()?;
        }
    }

    /// Splits raw text into sentences and tokens, and tags them.
    fn tag_text(&self, py: Python<'_>, text: &str) -> PyResult<Vec<Vec<(String, String)>>> {
        let sentences = self.with_worker(py, |worker| worker.tag_text(text))?.into_iter();
        Ok(sentences.map(|words| words.into_iter().map(|word| (word.form, word.tag)).collect()).collect())
    }

    /// A `Word` for each token of one sentence, with its lemma, tags, features and margin.
    fn analyse(&self, tokens: &Bound<'_, PyAny>) -> PyResult<Vec<Word>> {
        let (words, mut offsets) = (words(tokens)?, Offsets::new(""));
        let words = self.with_worker(tokens.py(), |worker| worker.analyse(&words))?;
        Ok(words.into_iter().map(|word| offsets.word(word)).collect())
    }

    /// Splits raw text into sentences and words, and analyses them. Each word has its offsets in the text.
    fn analyse_text(&self, py: Python<'_>, text: &str) -> PyResult<Vec<Vec<Word>>> {
        let (sentences, mut offsets) = (self.with_worker(py, |worker| worker.analyse_text(text))?, Offsets::new(text));
        Ok(sentences.into_iter().map(|words| words.into_iter().map(|word| offsets.word(word)).collect()).collect())
    }

    /// Tags text in one of the formats, such as "apertium", "cg" or "conllu", and gives what `votetag tag` prints.
    fn tag_stream(&self, py: Python<'_>, stream: &str, format: &str) -> PyResult<String> {
        let format = format.parse().map_err(raise)?;
        self.with_worker(py, |worker| worker.tag_stream(stream, format))
    }

    /// Every vote behind the tagging of one sentence, as `votetag explain --json` gives it.
    fn explain<'py>(&self, tokens: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, words) = (tokens.py(), words(tokens)?);
        let explanation = self.with_worker(py, |worker| worker.explain(&words))?;
        from_json(py, serde_json::to_string(&explanation))
    }

    /// The share, from 0 to 1, of the tokens of these tagged sentences that get their tag, as NLTK's taggers give it.
    fn accuracy(&self, gold: &Bound<'_, PyAny>) -> PyResult<f64> {
        let (py, mut right, mut tokens) = (gold.py(), 0, 0);
        for sentence in gold.try_iter()? {
            let pairs = sentence?.try_iter()?.map(|pair| pair?.extract().map(|[word, tag]: [String; 2]| (word, tag)));
            let (words, truth): (Vec<_>, Vec<_>) = pairs.collect::<PyResult<_>>()?;
            let tags = self.with_worker(py, |worker| worker.tag(&words))?;
            right += tags.iter().zip(&truth).filter(|(tag, truth)| tag == truth).count();
            tokens += tags.len();
            py.check_signals()?;
        }
        if tokens == 0 {
            Err(Error::new_err("the gold sentences have no tokens"))
        } else {
            Ok(right as f64 / tokens as f64)
        }
    }

    /// Scores it on the corpus in a file, and gives what `votetag eval --json` prints.
    #[pyo3(signature = (gold, *, raw=false, readings=None, systems=None, format=None, encoding=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        gold: PathBuf,
        raw: bool,
        readings: Option<PathBuf>,
        systems: Option<BTreeMap<String, PathBuf>>,
        format: Option<&str>,
        encoding: Option<&str>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let evaluator = Evaluator::new().raw(raw).reading(read_options(format, encoding)?);
        let evaluator = readings.into_iter().fold(evaluator, Evaluator::readings);
        let evaluator = systems.into_iter().flatten().fold(evaluator, |it, (name, path)| it.system(name, path));
        let report = detached(py, || evaluator.evaluate(&self.tagger, gold))?;
        warn(py, &report.warnings)?;
        from_json(py, serde_json::to_string(&report))
    }

    /// Writes the model, with any further rules, as a compiled file.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.tagger.model().save(path))
    }

    // The first release's pickles have no choices.
    #[classmethod]
    #[pyo3(signature = (model, grammar, hybrid, choices=None))]
    fn _unpickle(
        class: &Bound<'_, PyType>,
        model: &[u8],
        grammar: Option<Py<Grammar>>,
        hybrid: Option<&str>,
        choices: Option<Choices>,
    ) -> PyResult<Self> {
        let (model, mode) = (detached(class.py(), || Model::from_bytes(model))?, mode(hybrid, grammar.is_some())?);
        let tagger =
            grammar.iter().fold(votetag::Tagger::new(model), |it, own| it.with_grammar(own.get().0.clone(), mode));
        Self::of(tagger, choices.unwrap_or_default())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Pickled<'py>)> {
        let model = PyBytes::new(py, &detached(py, || self.tagger.model().to_bytes())?);
        let grammar = self.tagger.grammar().map(|(grammar, _)| Grammar(grammar.clone()));
        Ok((py.get_type::<Self>().getattr("_unpickle")?, (model, grammar, self.hybrid(), self.choices.clone())))
    }
}
