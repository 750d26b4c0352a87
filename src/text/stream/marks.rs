//! Tags that tools put on a reading and that are no part of its analysis.

use super::apertium::{Segment, segments};
use super::cg;
use super::link::Link;

/// What the keyword of each kind of rule starts with, and `ENCL` for a pass over an enclosure.
const TRACED: [&str; 25] = [
    "ADD",
    "APPEND",
    "COPY",
    "DELIMIT",
    "ENCL",
    "EXECUTE",
    "EXTERNAL",
    "IFF",
    "JUMP",
    "MAP",
    "MATCH",
    "MERGECOHORTS",
    "MOVE",
    "PROTECT",
    "REM",
    "REPLACE",
    "RESTORE",
    "SELECT",
    "SET",
    "SPLITCOHORT",
    "SUBSTITUTE",
    "SWITCH",
    "UNMAP",
    "UNPROTECT",
    "WITH",
];
/// What may follow in such a keyword.
const ENDINGS: [&str; 8] = ["", "OVE", "COHORT", "RELATION", "RELATIONS", "PARENT", "CHILD", "VARIABLE"];

/// Whether a tag is a step of a trace, such as `SELECT:12`, `MAP:7:name` or `ADDRELATION(obj):3`.
fn is_trace_step(tag: &str) -> bool {
    let Some((keyword, rule)) = tag.split_once([':', '(']) else { return false };
    let keyword = keyword.trim_end_matches("-AFTER").trim_end_matches("-BEFORE");
    !rule.is_empty() && TRACED.iter().filter_map(|start| keyword.strip_prefix(start)).any(|end| ENDINGS.contains(&end))
}

/// Whether a tag is a step of a trace, a dependency or a relation.
#[inline]
pub(crate) fn is_mark(tag: &str) -> bool {
    tag.starts_with(|first: char| first == '#' || first.is_ascii_uppercase())
        && (Link::of(tag).is_some() || is_trace_step(tag))
}

/// Whether a tag is a syntactic function, such as `@SUBJ`, which a grammar adds.
#[inline]
pub(crate) fn is_mapping(tag: &str) -> bool {
    tag.len() > 1 && tag.starts_with('@')
}

/// An Apertium reading without its marks and mapping tags, and with a multiword's queue where the analyser has it.
/// A tagger writes `take# out<vblex>` for the analyser's `take<vblex># out`.
pub(crate) fn apertium_as_analysed(reading: &str) -> String {
    let mut queues = String::new();
    let pieces = segments(reading).flat_map(|segment| match segment {
        Segment::Lemma(lemma) => {
            let (head, queue) = lemma.split_at(lemma.find('#').unwrap_or(lemma.len()));
            queues.push_str(queue);
            ["", head, ""]
        }
        Segment::Tag(tag) if is_mapping(tag) || is_mark(tag) => [""; 3],
        Segment::Tag(tag) => ["<", tag, ">"],
        Segment::Join => ["", "+", ""],
        Segment::StrayBracket => ["", "<", ""],
    });
    String::from_iter(pieces) + &queues
}

/// The lemma and tags on a line of the CG stream, without its marks and mapping tags.
pub(crate) fn cg_as_analysed(line: &str) -> impl Iterator<Item = &str> {
    cg::tags(line).filter(|tag| !is_mapping(tag) && !is_mark(tag))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_are_told_from_tags() {
        let marks = "SELECT:3 REMOVE:12:name MAP:name ADDCOHORT-AFTER:4 SETRELATION(a):9 #1->2 #3→0 ID:4 R:obj:4";
        assert!(marks.split(' ').all(is_mark));
        assert!(!"SELECT N ADDR:home SETTING:x Sem/Hum # #x W:0.5 R:x".split(' ').any(is_mark));
    }
}
