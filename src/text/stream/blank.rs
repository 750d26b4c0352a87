//! Carries the text between cohorts from one stream format into the other. Only white space may be lost.

use super::apertium::{put_superblank, split_bound_blank};
use super::command::{Assignments, Command, put_assignment};

/// Writes lines of the CG stream that are no part of a cohort, each as a superblank.
pub(crate) fn put_as_apertium(text: &str, out: &mut Vec<u8>) {
    for line in text.split_inclusive(['\n', '\0']) {
        let (line, nul) = line.split_at(line.trim_end_matches('\0').len());
        match Command::of_line(line) {
            Some(Command::Assign(all)) => all.iter().for_each(|(name, value)| put_assignment(name, value, true, out)),
            _ if line.trim_ascii().is_empty() => out.extend_from_slice(line.as_bytes()),
            _ => put_superblank(line, out),
        }
        out.extend_from_slice(nul.as_bytes());
    }
}

/// Writes an Apertium blank as lines of text.
pub(crate) fn put_as_cg(blank: &str, out: &mut Vec<u8>) {
    let (mut rest, nul) = blank.split_at(blank.trim_end_matches('\0').len());
    while let Some((before, assignments, after)) = Assignments::split_blank(rest) {
        put_line(before, out);
        assignments.iter().for_each(|(name, value)| put_assignment(name, value, false, out));
        rest = after;
    }
    let (free, bound) = split_bound_blank(rest);
    put_line(free, out);
    put_line(bound, out);
    out.extend_from_slice(nul.as_bytes());
}

fn put_line(text: &str, out: &mut Vec<u8>) {
    if !text.trim_ascii().is_empty() {
        out.extend_from_slice(text.trim_end_matches('\n').as_bytes());
        out.push(b'\n');
    }
}
