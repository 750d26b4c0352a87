//! Finds rules that can do nothing, and sets and tags that are probably mistakes.

mod likeness;
mod relations;
mod rules;
mod schedule;
mod sets;
mod tags;
mod vocabulary;

use std::fmt;

pub use relations::Group;
pub(crate) use relations::{groups, related};
pub(crate) use vocabulary::Vocabulary;

use super::logic::Logic;
use crate::cg::grammar::Syntax;
use crate::workbench::finding::{Finding, Quote};

/// How far the rules could be analysed. Those in a NULL-SECTION are not counted.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Coverage {
    pub exact: usize,
    /// Some set or test is known only within bounds, or the solver gave up on a question.
    pub partial: usize,
    pub unanalysed: usize,
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { exact, partial, unanalysed } = self;
        let all = exact + partial + unanalysed;
        write!(f, "{all} rules: {exact} analysed in full, {partial} in part, {unanalysed} not at all")
    }
}

/// The findings, in the order of the source.
pub(crate) fn lint(syntax: &Syntax, vocabulary: Option<&Vocabulary>) -> (Vec<Finding>, Coverage) {
    let mut logic = Logic::new(syntax);
    let used = sets::used(&logic);
    let mut findings = if syntax.is_respelt { Vec::new() } else { sets::check(&logic, &used) };
    findings.extend(tags::check(&logic, &used, vocabulary));
    for slip in &syntax.warnings {
        findings.push(Finding::new("syntax", Quote::of(syntax, slip.place), &slip.cause));
    }
    let attested = vocabulary.map(|vocabulary| vocabulary.attested(&logic));
    findings.extend(sets::impossible(&mut logic, &used, attested.as_ref()));
    let (of_rules, coverage) = rules::check(&mut logic, attested.as_ref());
    findings.extend(of_rules);
    let file_number = |name: &str| syntax.files.iter().position(|file| file.name == name);
    findings.sort_by_cached_key(|finding| (file_number(&finding.at.file), finding.at.line));
    (findings, coverage)
}
