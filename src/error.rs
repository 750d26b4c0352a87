//! The one error type: a cause, and where in which file it lies.

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::{Level, Renderer, Snippet};

/// The result of anything that reads a user's files or text.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. `Display` gives the file, the line and the cause, and quotes the line if it can.
#[derive(Debug, Clone)]
pub struct Error(Box<Fault>);

/// What sort of thing went wrong, for a program that must react to it.
///
/// ```
/// let error = votetag::Model::load("no/such/model").unwrap_err();
/// assert_eq!(error.kind(), votetag::ErrorKind::Io);
/// assert!(std::error::Error::source(&error).is_some_and(|source| source.is::<std::io::Error>()));
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A text, corpus, rule file or grammar is faulty.
    #[default]
    Input,
    /// Reading or writing failed. The error's `source` is the [`io::Error`].
    Io,
    /// An option is unknown, or does not go with the other options or the model.
    Usage,
    /// A compiled model or grammar is damaged, or was written by a newer release.
    Compiled,
    /// A limit on work was reached, as when a grammar's rules go round in a circle.
    Limit,
}

#[derive(Debug, Clone, Default)]
struct Fault {
    kind: ErrorKind,
    cause: String,
    file: Option<String>,
    line: Option<usize>,
    quote: Option<Quote>,
    source: Option<Arc<io::Error>>,
    others: Vec<Error>,
}

// An `io::Error` may hold anything, but this one is never changed once it is here.
impl std::panic::UnwindSafe for Fault {}
impl std::panic::RefUnwindSafe for Fault {}

#[derive(Debug, Clone)]
struct Quote {
    text: String,
    fault: Range<usize>,
    column: usize,
}

/// How many bytes of a long line are quoted on each side of the fault.
const QUOTE_REACH: usize = 100;

impl Error {
    /// An error of the kind [`ErrorKind::Input`].
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Fault { cause: cause.into(), ..Fault::default() }))
    }

    pub(crate) fn usage(cause: impl Into<String>) -> Self {
        Self::new(cause).of_kind(ErrorKind::Usage)
    }

    /// The warning for an option that can do nothing. `reason` goes on from "has no effect".
    pub(crate) fn no_effect(option: &str, reason: &str) -> Self {
        Self::usage(format!("{option} has no effect {reason}"))
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// An error about the bytes `fault` of `source`, which is the whole text of `file`.
    pub(crate) fn quoting(file: &str, source: &str, fault: Range<usize>, cause: impl Into<String>) -> Self {
        let start = floor_boundary(source, fault.start);
        let line_start = source[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = source[start..].find('\n').map_or(source.len(), |at| start + at);
        let end = floor_boundary(source, fault.end.clamp(start, line_end).min(start + QUOTE_REACH));
        let from = floor_boundary(source, line_start.max(start.saturating_sub(QUOTE_REACH)));
        let to = floor_boundary(source, line_end.min(end + QUOTE_REACH));
        let line = memchr::memchr_iter(b'\n', &source.as_bytes()[..start]).count() + 1;
        let mut error = Self::new(cause).in_file(file).at_line(line);
        error.0.quote = Some(Quote {
            text: source[from..to].to_owned(),
            fault: start - from..end - from,
            column: source[line_start..start].chars().count() + 1,
        });
        error
    }

    /// The first of some errors, which holds the rest as its [`Self::others`].
    pub(crate) fn all(mut errors: Vec<Self>) -> Option<Self> {
        let mut first = (!errors.is_empty()).then(|| errors.remove(0))?;
        first.0.others = errors;
        Some(first)
    }

    pub(crate) fn io(path: &Path, error: io::Error) -> Self {
        Self::from(error).in_file(path.display())
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names another file.
    pub(crate) fn moved_to(mut self, file: &str) -> Self {
        self.0.file = Some(file.to_owned());
        self
    }

    /// Names the line, unless one is named already.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without the file, the line and the quotation.
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    /// The file at fault, if there is one.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The further errors of a grammar that has several. `Display` gives them after this one.
    pub fn others(&self) -> &[Self] {
        &self.0.others
    }

    /// The operating system's reason, if reading or writing failed.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.0.source.as_ref().map(|source| source.kind())
    }
}

fn floor_boundary(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)?;
        self.others().iter().try_for_each(|other| write!(f, "\n{other}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fault { cause, file, line, quote, .. } = self;
        match (file, line, quote) {
            (Some(file), Some(line), Some(quote)) => {
                write!(f, "{file}:{line}:{}: {cause}", quote.column)?;
                // The space gives a fault at the end of the line something to point at.
                let text = format!("{} ", quote.text);
                let mark = Level::Error.span(quote.fault.clone());
                let message = Level::Error.title("").snippet(Snippet::source(&text).line_start(*line).annotation(mark));
                let drawn = Renderer::plain().render(message).to_string();
                drawn.lines().skip(2).take(2).try_for_each(|row| write!(f, "\n{}", row.trim_end()))
            }
            (Some(file), Some(line), None) => write!(f, "{file}:{line}: {cause}"),
            (Some(file), None, _) => write!(f, "{file}: {cause}"),
            (None, Some(line), _) => write!(f, "line {line}: {cause}"),
            (None, None, _) => f.write_str(cause),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast::<Self>().unwrap_or_else(|error| {
            let mut converted = Self::new(error.to_string()).of_kind(ErrorKind::Io);
            converted.0.source = Some(error.into());
            converted
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quoted_error_points_at_the_fault() {
        let error = Error::quoting("a.votes", "one\ntwö three\n", 9..14, "no such word");
        assert_eq!(error.to_string(), "a.votes:2:5: no such word\n2 | twö three\n  |     ^^^^^");
    }

    #[test]
    fn any_range_can_be_quoted() {
        let source = "é\n\n\tüü";
        for start in 0..12 {
            for end in 0..12 {
                assert!(Error::quoting("f", source, start..end, "cause").to_string().contains("cause"));
            }
        }
    }
}
