//! The Python package's native module. `votetag/_native.pyi` has its types.

mod convert;
mod grammar;
mod tagger;
mod training;
mod word;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        convert::Error,
        grammar::Grammar,
        tagger::Tagger,
        training::{cross_validate, train},
        word::Word,
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
