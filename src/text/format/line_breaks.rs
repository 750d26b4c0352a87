//! The choices of `--line-breaks`.

/// What a line break means in raw text. A blank line always ends a sentence.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum LineBreaks {
    /// It ends a sentence, unless the line looks wrapped
    #[default]
    Auto,
    /// It always ends a sentence
    End,
    /// It ends a sentence, and nothing else does
    Only,
    /// It is a space
    Space,
}
