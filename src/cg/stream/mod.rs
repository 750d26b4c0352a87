//! Text in and out of the engine.

mod dialects;
mod judge;
mod links;
mod mwesplit;
mod read;
mod run;
mod session;
mod tokens;
mod write;
mod write_apertium;
mod write_cg;

pub(crate) use judge::Worker;
pub(crate) use mwesplit::split_multiwords;

/// What `cg-proc`'s flags say of the output.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ApertiumStyle {
    pub surface_case: bool,
    pub hides_forms: bool,
    pub only_first: bool,
    /// No `^`, `$` or tags: what is left is text.
    pub is_bare: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Cg,
    Apertium(ApertiumStyle),
    /// A cohort on each line.
    Niceline,
    /// What `hfst-lookup` prints. It is only read.
    Lookup,
}

impl Layout {
    fn is_apertium(self) -> bool {
        matches!(self, Self::Apertium(_))
    }
}

/// The formats that are read and written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Streams {
    /// `None` if it is to be detected.
    pub input: Option<Layout>,
    pub output: Layout,
}

impl Streams {
    pub fn same(layout: Layout) -> Self {
        Self { input: Some(layout), output: layout }
    }
}
