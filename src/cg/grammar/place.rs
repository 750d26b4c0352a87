//! A grammar's files, places in them, and what is wrong at a place.

use std::ops::Range;

/// One file of a grammar, decoded, with `\n` line ends.
#[derive(Debug, Clone, Default)]
pub(crate) struct SourceFile {
    pub name: String,
    pub text: String,
}

/// Where something stands: an index into `Syntax::files`, a line from 1, and a range of bytes in that file's text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub file: u32,
    pub line: u32,
    pub start: u32,
    pub end: u32,
}

impl Place {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Says what is wrong here.
    pub fn fault(self, cause: impl Into<String>) -> Fault {
        Fault { place: self, cause: cause.into() }
    }
}

/// An error in a grammar, or a slip that CG-3 forgives.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Fault {
    pub place: Place,
    pub cause: String,
}
