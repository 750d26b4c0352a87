//! `votetag.Tagger`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyList, PyString, PyType};
use votetag::{Hybrid, Model, Worker};

use crate::{Error, Grammar, MODES, Paths, detached, mode, raise, warn};

/// Tags sentences. Threads may share one, and it can be pickled.
#[pyclass(frozen, module = "votetag")]
pub struct Tagger {
    tagger: votetag::Tagger,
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

/// The compiled model, the grammar and the mode.
type Pickled<'py> = (Bound<'py, PyBytes>, Option<Grammar>, Option<&'static str>);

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
    pub fn of(model: Model, grammar: Option<Arc<votetag::Grammar>>, mode: Option<Hybrid>) -> Self {
        let tagger = match grammar {
            Some(grammar) => votetag::Tagger::new(model).with_grammar(grammar, mode),
            None => votetag::Tagger::new(model),
        };
        Self { tagger, idle: Mutex::default(), tags: Mutex::default() }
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
    #[pyo3(signature = (model=None, *, rules=None, grammar=None, hybrid=None))]
    fn new(
        py: Python<'_>,
        model: Option<PathBuf>,
        rules: Option<Paths>,
        grammar: Option<Given>,
        hybrid: Option<&str>,
    ) -> PyResult<Self> {
        let wants_own = matches!(grammar, None | Some(Given::Own(true)));
        let loaded = detached(py, || match model {
            None => Ok(votetag::Tagger::new(Model::english())),
            Some(path) if wants_own => votetag::Tagger::load(path),
            Some(path) => Model::load(path).map(votetag::Tagger::new),
        })?;
        let mut model = loaded.model().clone();
        warn(py, model.warnings())?;
        if let rules @ [_, ..] = &Paths::list(rules)[..] {
            model = detached(py, || model.with_rules_from(rules))?;
            warn(py, model.warnings())?;
        }
        let grammar = match grammar {
            Some(Given::Grammar(grammar)) => Some(grammar.get().0.clone()),
            Some(Given::Path(path)) => Some(Grammar::new(py, path)?.0),
            None | Some(Given::Own(_)) => loaded.grammar().map(|(grammar, _)| grammar.clone()),
        };
        let mode = mode(hybrid, grammar.is_some())?;
        let tagger = Self::of(model, grammar, mode);
        warn(py, &tagger.tagger.warnings())?;
        Ok(tagger)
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
        /// Between batches of so many sentences, Ctrl-C is noticed.
        const BATCH: usize = 1024;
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

    /// Tags text in one of the formats, such as "apertium", "cg" or "conllu", and gives what `votetag tag` prints.
    fn tag_stream(&self, py: Python<'_>, stream: &str, format: &str) -> PyResult<String> {
        let format = format.parse().map_err(raise)?;
        self.with_worker(py, |worker| worker.tag_stream(stream, format))
    }

    /// Every vote behind the tagging of one sentence, as `votetag explain --json` gives it.
    fn explain<'py>(&self, tokens: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, words) = (tokens.py(), words(tokens)?);
        let explanation = self.with_worker(py, |worker| worker.explain(&words))?;
        let json = serde_json::to_string(&explanation).map_err(|error| Error::new_err(error.to_string()))?;
        py.import("json")?.call_method1("loads", (json,))
    }

    /// Writes the model, with any further rules, as a compiled file.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.tagger.model().save(path))
    }

    #[classmethod]
    fn _unpickle(
        class: &Bound<'_, PyType>,
        model: &[u8],
        grammar: Option<Py<Grammar>>,
        hybrid: Option<&str>,
    ) -> PyResult<Self> {
        let (model, mode) = (detached(class.py(), || Model::from_bytes(model))?, mode(hybrid, grammar.is_some())?);
        Ok(Self::of(model, grammar.map(|grammar| grammar.get().0.clone()), mode))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Pickled<'py>)> {
        let model = PyBytes::new(py, &detached(py, || self.tagger.model().to_bytes())?);
        let grammar = self.tagger.grammar().map(|(grammar, _)| Grammar(grammar.clone()));
        Ok((py.get_type::<Self>().getattr("_unpickle")?, (model, grammar, self.hybrid())))
    }
}
