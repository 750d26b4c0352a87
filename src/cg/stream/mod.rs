//! Text in and out of the engine.

mod judge;
mod links;
mod read;
mod run;
mod session;
mod tokens;
mod write;
mod write_apertium;
mod write_cg;

pub(crate) use judge::Worker;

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
}

/// The formats that are read and written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Streams {
    pub input: Layout,
    pub output: Layout,
}

impl Streams {
    pub fn same(layout: Layout) -> Self {
        Self { input: layout, output: layout }
    }
}
