//! `votetag.train` and `votetag.cross_validate`, which take the same options.

use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use votetag::{Evaluator, Loader, Method, ReadOptions, Trainer};

use crate::convert::{Error, Paths, detached, from_json, mode, raise, read_options, warn};
use crate::tagger::Tagger;

/// The keyword arguments, less those that have been taken. `None` counts as not given.
struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.call_method1("pop", (name, self.0.py().None()))?;
        if value.is_none() { Ok(None) } else { value.extract().map(Some).map_err(Into::into) }
    }

    fn paths(&self, name: &str) -> PyResult<Vec<PathBuf>> {
        self.take(name).map(Paths::list)
    }
}

/// What the keywords say.
struct Options {
    trainer: Trainer,
    read: ReadOptions,
    readings: Vec<PathBuf>,
    /// Loads the trained model with its grammar.
    loader: Loader,
}

impl Options {
    fn new(py: Python<'_>, keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let given = Keywords(keywords.map_or_else(|| Ok(PyDict::new(py)), |keywords| keywords.copy())?);
        let text = |name| given.take::<String>(name);
        let method = match text("method")?.as_deref() {
            None | Some("learned") => Method::Learned,
            Some("kgram") => Method::Kgram,
            Some(other) => return Err(Error::new_err(format!("unknown method `{other}`; use learned or kgram"))),
        };
        let encoding = text("encoding")?;
        let read = read_options(text("format")?.as_deref(), encoding.as_deref())?;
        let mut trainer = Trainer::new().method(method).reading(read.clone());
        if let Some(column) = text("column")? {
            trainer = trainer.column(column.parse().map_err(raise)?);
        }
        if let Some(top) = text("top")? {
            trainer = trainer.top(top.parse().map_err(raise)?);
        }
        trainer = given.paths("rules")?.into_iter().fold(trainer, Trainer::rules);
        trainer = given.paths("lexicon_from")?.into_iter().fold(trainer, Trainer::lexicon_from);
        trainer = given.take::<PathBuf>("templates")?.into_iter().fold(trainer, Trainer::templates);
        trainer = given.paths("silver")?.into_iter().fold(trainer, Trainer::silver);
        trainer = given.take::<PathBuf>("vectors")?.into_iter().fold(trainer, Trainer::vectors);
        trainer = given.take("max_rules")?.into_iter().fold(trainer, Trainer::max_rules);
        trainer = given.take("fit_written")?.into_iter().fold(trainer, Trainer::fit_written);
        let grammar = given.take::<PathBuf>("grammar")?;
        let mode = mode(text("hybrid")?.as_deref(), grammar.is_some())?.unwrap_or_default();
        trainer = grammar.iter().fold(trainer, |trainer, path| trainer.grammar(path, mode));
        let mut loader = grammar.iter().fold(Loader::new(), Loader::grammar);
        if let Some(encoding) = encoding {
            loader = loader.encoding(encoding.parse().map_err(raise)?);
        }
        let readings = given.paths("readings")?;
        match given.0.keys().iter().next() {
            Some(name) => Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))),
            None => Ok(Self { trainer, read, readings, loader }),
        }
    }
}

/// Trains a model on tagged corpora, writes it into a folder, and returns a tagger for it.
#[pyfunction]
#[pyo3(
    signature = (corpora, folder, **options),
    text_signature = "(corpora, folder, *, method='learned', column='xpos', rules=None, readings=None, grammar=None, hybrid=None, **options)"
)]
pub fn train(py: Python<'_>, corpora: Paths, folder: PathBuf, options: Option<&Bound<'_, PyDict>>) -> PyResult<Tagger> {
    let Options { trainer, readings, loader, .. } = Options::new(py, options)?;
    let trainer = readings.into_iter().fold(trainer, Trainer::readings);
    warn(py, &detached(py, || trainer.write(&Paths::list(Some(corpora)), &folder))?)?;
    Tagger::of(detached(py, || loader.model(folder).load())?, Default::default())
}

/// Tags each fold of a corpus with a model trained on the others, and gives what `votetag eval --folds --json` prints.
#[pyfunction]
#[pyo3(signature = (gold, folds=10, **options))]
pub fn cross_validate<'py>(
    py: Python<'py>,
    gold: PathBuf,
    folds: usize,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Bound<'py, PyAny>> {
    let Options { trainer, read, readings, .. } = Options::new(py, options)?;
    let evaluator = readings.first().into_iter().fold(Evaluator::new().reading(read), Evaluator::readings);
    let trainer = readings.into_iter().fold(trainer, Trainer::readings);
    let report = detached(py, || evaluator.cross_validate(&trainer, folds, gold))?;
    warn(py, &report.warnings)?;
    from_json(py, serde_json::to_string(&report))
}
