//! `votetag.Grammar`.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};

use crate::convert::{detached, raise};

/// A Constraint Grammar in the language of VISL CG-3. Threads may share one, and it can be pickled.
#[pyclass(frozen, module = "votetag")]
pub struct Grammar(pub Arc<votetag::Grammar>);

impl Grammar {
    fn made_by(py: Python<'_>, make: impl FnOnce() -> votetag::Result<votetag::Grammar> + Send) -> PyResult<Self> {
        Ok(Self(detached(py, make)?.into()))
    }
}

#[pymethods]
impl Grammar {
    #[new]
    pub fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Self::made_by(py, || votetag::Grammar::load(path))
    }

    /// Compiles source text. The files that it includes are looked for from the working folder.
    #[staticmethod]
    fn parse(py: Python<'_>, source: &str) -> PyResult<Self> {
        Self::made_by(py, || votetag::Grammar::parse(source))
    }

    /// Runs the grammar on a stream in the format "cg" or "apertium".
    fn apply(&self, py: Python<'_>, stream: &str, format: &str) -> PyResult<String> {
        let format = format.parse().map_err(raise)?;
        detached(py, || self.0.apply(stream, format))
    }

    #[classmethod]
    fn _unpickle(class: &Bound<'_, PyType>, compiled: &[u8]) -> PyResult<Self> {
        Self::made_by(class.py(), || votetag::Grammar::from_bytes(compiled))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        Ok((py.get_type::<Self>().getattr("_unpickle")?, (PyBytes::new(py, &py.detach(|| self.0.to_bytes())),)))
    }
}
