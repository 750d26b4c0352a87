//! What the linters report.

use std::fmt;

use serde::Serialize;

use super::spelling::one_line;
use crate::cg::grammar::{Place, Syntax};

/// A rule or a set, and where it stands.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Quote {
    /// Its file.
    pub file: String,
    /// Its first line.
    pub line: usize,
    /// Its last line.
    pub end_line: usize,
    /// Its text, on one line.
    pub text: String,
}

impl Quote {
    pub(super) fn new(file: &str, line: usize, text: &str) -> Self {
        Self {
            file: file.to_owned(),
            line,
            end_line: line + text.trim_end().matches('\n').count(),
            text: one_line(text),
        }
    }

    pub(super) fn of(syntax: &Syntax, place: Place) -> Self {
        Self::new(&syntax.files[place.file as usize].name, place.line as usize, syntax.text(place))
    }
}

/// Something that a tool has to say about one rule or set.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// A fixed name for this sort of finding, such as `repeats`.
    pub kind: &'static str,
    /// What it is about.
    #[serde(flatten)]
    pub at: Quote,
    /// The finding in words.
    pub message: String,
    /// What the message compares it with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other: Option<Quote>,
}

impl Finding {
    pub(super) fn new(kind: &'static str, at: Quote, message: impl Into<String>) -> Self {
        Self { kind, at, message: message.into(), other: None }
    }

    pub(super) fn beside(self, other: Quote) -> Self {
        Self { other: Some(other), ..self }
    }
}

/// Its place, kind and message, and below them the rules, each on a line of its own.
impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, at, message, other } = self;
        write!(f, "{}:{}: {kind}: {message}", at.file, at.line)?;
        for Quote { file, line, text, .. } in other.iter().chain([at]) {
            let place = if *file == at.file { line.to_string() } else { format!("{file}:{line}") };
            write!(f, "\n{place:>8} | {text}")?;
        }
        Ok(())
    }
}
