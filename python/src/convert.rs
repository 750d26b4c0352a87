//! Arguments from Python, and errors, warnings and records to it.

use std::path::PathBuf;

use pyo3::exceptions::{PyUserWarning, PyValueError};
use pyo3::prelude::*;
use votetag::{Hybrid, ReadOptions};

pyo3::create_exception!(votetag, Error, PyValueError, "A file or a text is faulty. The message says where and why.");

/// A failure of the operating system becomes an `OSError`.
pub fn raise(error: votetag::Error) -> PyErr {
    match error.io_kind() {
        Some(kind) => std::io::Error::new(kind, error.to_string()).into(),
        None => Error::new_err(error.to_string()),
    }
}

/// Runs `work` without the GIL.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> votetag::Result<T> + Send) -> PyResult<T> {
    py.detach(work).map_err(raise)
}

pub fn warn(py: Python<'_>, warnings: &[votetag::Error]) -> PyResult<()> {
    let (warn, category) = (py.import("warnings")?.getattr("warn")?, py.get_type::<PyUserWarning>());
    warnings.iter().try_for_each(|warning| warn.call1((warning.to_string(), &category)).map(drop))
}

/// The dictionaries and lists of a record, which are then those that the command line prints as JSON.
pub fn from_json<'py>(py: Python<'py>, json: serde_json::Result<String>) -> PyResult<Bound<'py, PyAny>> {
    py.import("json")?.call_method1("loads", (json.map_err(|error| Error::new_err(error.to_string()))?,))
}

pub fn read_options(format: Option<&str>, encoding: Option<&str>) -> PyResult<ReadOptions> {
    let read = format.iter().try_fold(ReadOptions::default(), |read, name| name.parse().map(|it| read.format(it)));
    encoding.iter().try_fold(read.map_err(raise)?, |read, name| name.parse().map(|it| read.encoding(it))).map_err(raise)
}

pub const MODES: [(&str, Hybrid); 3] =
    [("cg-first", Hybrid::CgFirst), ("votes-first", Hybrid::VotesFirst), ("soft", Hybrid::Soft)];

pub fn mode(name: Option<&str>, has_grammar: bool) -> PyResult<Option<Hybrid>> {
    let Some(name) = name else { return Ok(None) };
    match MODES.iter().find(|mode| mode.0 == name) {
        None => Err(Error::new_err(format!("unknown mode `{name}`; use cg-first, votes-first or soft"))),
        Some(_) if !has_grammar => Err(Error::new_err(format!("the mode `{name}` needs a grammar"))),
        Some(&(_, mode)) => Ok(Some(mode)),
    }
}

/// One path, or a list of them.
#[derive(FromPyObject)]
pub enum Paths {
    #[pyo3(annotation = "a path")]
    One(PathBuf),
    #[pyo3(annotation = "a list of paths")]
    Many(Vec<PathBuf>),
}

impl Paths {
    pub fn list(paths: Option<Self>) -> Vec<PathBuf> {
        match paths {
            None => Vec::new(),
            Some(Self::One(path)) => vec![path],
            Some(Self::Many(paths)) => paths,
        }
    }
}
