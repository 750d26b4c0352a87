//! The Python package's native module. `votetag/_native.pyi` has its types.

mod grammar;
mod tagger;

use std::path::PathBuf;

use pyo3::exceptions::{PyUserWarning, PyValueError};
use pyo3::prelude::*;
use votetag::{Hybrid, Method, Trainer};

use grammar::Grammar;
use tagger::Tagger;

pyo3::create_exception!(votetag, Error, PyValueError, "A file or a text is faulty. The message says where and why.");

/// A failure of the operating system becomes an `OSError`.
fn raise(error: votetag::Error) -> PyErr {
    match error.io_kind() {
        Some(kind) => std::io::Error::new(kind, error.to_string()).into(),
        None => Error::new_err(error.to_string()),
    }
}

/// Runs `work` without the GIL.
fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> votetag::Result<T> + Send) -> PyResult<T> {
    py.detach(work).map_err(raise)
}

fn warn(py: Python<'_>, warnings: &[votetag::Error]) -> PyResult<()> {
    let (warn, category) = (py.import("warnings")?.getattr("warn")?, py.get_type::<PyUserWarning>());
    warnings.iter().try_for_each(|warning| warn.call1((warning.to_string(), &category)).map(drop))
}

const MODES: [(&str, Hybrid); 3] =
    [("cg-first", Hybrid::CgFirst), ("votes-first", Hybrid::VotesFirst), ("soft", Hybrid::Soft)];

fn mode(name: Option<&str>, has_grammar: bool) -> PyResult<Option<Hybrid>> {
    let Some(name) = name else { return Ok(None) };
    match MODES.iter().find(|mode| mode.0 == name) {
        None => Err(Error::new_err(format!("unknown mode `{name}`; use cg-first, votes-first or soft"))),
        Some(_) if !has_grammar => Err(Error::new_err(format!("the mode `{name}` needs a grammar"))),
        Some(&(_, mode)) => Ok(Some(mode)),
    }
}

/// One path, or a list of them.
#[derive(FromPyObject)]
enum Paths {
    #[pyo3(annotation = "a path")]
    One(PathBuf),
    #[pyo3(annotation = "a list of paths")]
    Many(Vec<PathBuf>),
}

impl Paths {
    fn list(paths: Option<Self>) -> Vec<PathBuf> {
        match paths {
            None => Vec::new(),
            Some(Self::One(path)) => vec![path],
            Some(Self::Many(paths)) => paths,
        }
    }
}

/// Trains a model on tagged corpora, writes it into a folder, and returns a tagger for it.
#[pyfunction]
#[pyo3(signature = (corpora, folder, *, method="learned", column="xpos", rules=None, readings=None, grammar=None, hybrid=None))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
fn train(
    py: Python<'_>,
    corpora: Paths,
    folder: PathBuf,
    method: &str,
    column: &str,
    rules: Option<Paths>,
    readings: Option<Paths>,
    grammar: Option<PathBuf>,
    hybrid: Option<&str>,
) -> PyResult<Tagger> {
    let method = match method {
        "learned" => Method::Learned,
        "kgram" => Method::Kgram,
        _ => return Err(Error::new_err(format!("unknown method `{method}`; use learned or kgram"))),
    };
    let trainer = Trainer::new().method(method).column(column.parse().map_err(raise)?);
    let trainer = Paths::list(rules).into_iter().fold(trainer, Trainer::rules);
    let trainer = Paths::list(readings).into_iter().fold(trainer, Trainer::readings);
    let mode = mode(hybrid, grammar.is_some())?.unwrap_or_default();
    let trainer = grammar.iter().fold(trainer, |trainer, path| trainer.grammar(path, mode));
    let model = detached(py, || trainer.train(&Paths::list(Some(corpora)), folder))?;
    warn(py, model.warnings())?;
    let grammar = grammar.map(|path| Grammar::new(py, path)).transpose()?;
    Ok(Tagger::of(model, grammar.map(|grammar| grammar.0), None))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Error, Grammar, Tagger, train};

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
