//! The lesser stream formats. Niceline and the output of `hfst-lookup` are read by respelling them as the CG stream.

use std::fmt::Write;

use super::write::{Shown, dependency, printed_tags};
use super::{ApertiumStyle, Layout};
use crate::cg::engine::Engine;
use crate::cg::grammar::Numeric;
use crate::cg::window::Cohort;
use crate::text::format::apertium::{Piece, next_piece};
use crate::text::format::cg::Line;

/// Splits a line of Niceline into its form and its readings.
fn niceline(line: &str) -> Option<(&str, &str)> {
    line.split_once('\t').filter(|(form, readings)| !form.is_empty() && readings.starts_with(['[', '"']))
}

impl Layout {
    /// The format that a stream with this start is in, if it shows.
    pub fn detect(start: &str) -> Option<Self> {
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
}

/// Appends the CG lines for `form<TAB>[lemma] tags<TAB>"lemma" tags`.
pub(super) fn respell_niceline(line: &str, out: &mut String) {
    let Some((form, readings)) = niceline(line) else { return out.push_str(line) };
    out.extend(["\"<", form, ">\"\n"]);
    for reading in readings.trim_ascii_end().split('\t') {
        let bracketed = reading.strip_prefix('[').and_then(|rest| rest.split_once("] ").or(rest.rsplit_once(']')));
        match bracketed {
            Some((lemma, tags)) => out.extend(["\t\"", lemma, "\" ", tags, "\n"]),
            None => out.extend(["\t", reading, "\n"]),
        }
    }
}

/// Appends the CG lines for `form<TAB>lemma+Tag#lemma+Tag<TAB>weight`. `open` is the form of the line before, whose
/// cohort goes on until a blank line.
pub(super) fn respell_lookup(line: &str, open: &mut String, out: &mut String) {
    let mut fields = line.trim_ascii_end().split('\t');
    let (Some(form), Some(analysis)) = (fields.next().filter(|form| !form.is_empty()), fields.next()) else {
        open.clear();
        return out.push_str(if line.trim_ascii().is_empty() { "" } else { line });
    };
    if open != form {
        form.clone_into(open);
        out.extend(["\"<", form, ">\"\n"]);
    }
    let weight = fields.next().and_then(|weight| weight.parse::<f64>().ok());
    // A lemma may start with a plus.
    let first_end = analysis.char_indices().skip(1).find(|letter| letter.1 == '+').map_or(analysis.len(), |at| at.0);
    let mut parts = vec![format!("\"{}\"", &analysis[..first_end])];
    for field in analysis[first_end..].split('+') {
        let (tag, lemma) = field.split_once('#').unwrap_or((field, ""));
        parts.last_mut().into_iter().for_each(|part| part.extend([" ", tag]));
        parts.extend((!lemma.is_empty()).then(|| format!("\"{lemma}\"")));
    }
    for (depth, part) in parts.iter().rev().enumerate() {
        out.extend(std::iter::repeat_n("\t", depth + 1).chain([part.as_str()]));
        if let Some(weight) = weight {
            let _ = write!(out, " <W:{:.6}>", weight.clamp(Numeric::RANGE.0, Numeric::RANGE.1));
        }
        out.push('\n');
    }
}

/// Niceline has no room for sub-readings, static tags or removed readings.
pub(super) fn write_niceline(engine: &Engine, cohort: &Cohort, readings: &[Shown], out: &mut Vec<u8>) {
    let (store, dependency) = (&engine.store, dependency(engine, cohort, "->"));
    let mut line = store.bare_name(cohort.form).to_owned();
    for shown in readings.iter().filter(|shown| !shown.is_removed) {
        let (lemma, tags) = printed_tags(engine, shown.reading.line);
        line.extend(["\t[", lemma.map_or("", |lemma| store.bare_name(lemma)), "]"]);
        let tags = tags.iter().chain(shown.mappings.iter().filter(|tag| !tags.contains(tag)));
        line.extend(tags.map(|&tag| store.name(tag)).chain(dependency.as_deref()).flat_map(|tag| [" ", tag]));
    }
    out.extend_from_slice(line.as_bytes());
    out.push(b'\n');
}
