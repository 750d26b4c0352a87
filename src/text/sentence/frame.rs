//! What a writer must know of the file around a sentence, to put the tags back where they were read.

use std::sync::Arc;

use super::Span;
use crate::text::layout::{Declared, Table};

/// A span is of the sentence's text.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Frame {
    /// The format says it all.
    #[default]
    Plain,
    Table(Arc<Table>),
    /// The columns of CoNLL-U Plus, and the sentence as it came. Its source has the usual ten.
    ConlluPlus(Arc<Declared>, Span),
    /// One sentence of a JSON record's `text`. The first has the record up to its tokens, and the others nothing.
    Record(Span),
    /// The next sentence starts on this one's last line.
    SharedLine,
}
