//! What the linters report.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::spelling::one_line;
use crate::cg::grammar::{Place, Syntax};

/// A rule or a set, and where it stands.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct Quote {
    pub file: String,
    pub line: usize,
    pub end_line: usize,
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

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Finding {
    pub kind: &'static str,
    #[serde(flatten)]
    pub at: Quote,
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

pub(crate) fn write_findings(findings: &[Finding], json: bool, out: &mut impl Write) -> io::Result<()> {
    if json {
        serde_json::to_writer_pretty(&mut *out, findings)?;
        return writeln!(out);
    }
    for Finding { kind, at, message, other } in findings {
        writeln!(out, "{}:{}: {kind}: {message}", at.file, at.line)?;
        for Quote { file, line, text, .. } in other.iter().chain([at]) {
            let place = if *file == at.file { line.to_string() } else { format!("{file}:{line}") };
            writeln!(out, "{place:>8} | {text}")?;
        }
    }
    Ok(())
}

/// How many there are of each kind, if there are any.
pub(crate) fn summary(findings: &[Finding]) -> Option<String> {
    let mut counts = BTreeMap::<_, usize>::new();
    findings.iter().for_each(|finding| *counts.entry(finding.kind).or_default() += 1);
    counts.iter().map(|(kind, count)| format!("{count} {kind}")).reduce(|all, next| format!("{all}, {next}"))
}
