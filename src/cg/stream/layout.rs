//! The formats that the engine reads and writes.

use crate::text::stream::apertium::{Piece, next_piece};
use crate::text::stream::cg::Line;
use crate::text::stream::dialects::niceline;

/// What `cg-proc`'s flags say of the output.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ApertiumStyle {
    /// Lemmas take the case of their forms.
    pub surface_case: bool,
    /// The forms are left out.
    pub hides_forms: bool,
    /// Only the first reading that is left is printed.
    pub only_first: bool,
    /// No `^`, `$` or tags: what is left is text.
    pub is_bare: bool,
}

/// A format of cohorts that a grammar can run on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// The stream of VISL CG-3.
    Cg,
    /// The stream of Apertium. The style only bears on output.
    Apertium(ApertiumStyle),
    /// A cohort on each line.
    Niceline,
    /// What `hfst-lookup` prints. It is only read.
    Lookup,
}

impl Layout {
    /// The format that a stream with this start is in, if it shows.
    pub(crate) fn detect(start: &str) -> Option<Self> {
        if start.lines().any(|line| matches!(Line::of(line), Line::Cohort { .. })) {
            Some(Self::Cg)
        } else if matches!(next_piece(start), Piece::Token(..)) {
            Some(Self::Apertium(ApertiumStyle::default()))
        } else if start.lines().any(|line| niceline(line).is_some()) {
            Some(Self::Niceline)
        } else {
            start.contains('\t').then_some(Self::Lookup)
        }
    }

    pub(super) fn is_apertium(self) -> bool {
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
