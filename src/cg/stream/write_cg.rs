//! A cohort as `vislcg3` prints it.

use super::write::{Shown, dependency, printed_tags, relations, trace};
use crate::cg::engine::Engine;
use crate::cg::matcher::Role;
use crate::cg::window::{Cohort, State};

#[inline]
fn put_tag(tag: &str, out: &mut Vec<u8>) {
    out.push(b' ');
    out.extend_from_slice(tag.as_bytes());
}

pub(super) fn write_cohort(engine: &Engine, cohort: &Cohort, readings: &[Shown], out: &mut Vec<u8>) {
    let store = &engine.store;
    if out.last().is_some_and(|&byte| byte != b'\n' && byte != 0) {
        out.push(b'\n');
    }
    if cohort.state == State::Removed {
        out.extend_from_slice(b"; ");
    }
    out.extend_from_slice(store.name(cohort.form).as_bytes());
    for &tag in cohort.static_tags.map_or(&[][..], |line| &store.tags(line)[1..]) {
        put_tag(store.name(tag), out);
    }
    out.push(b'\n');
    let dependency = dependency(engine, cohort, if engine.grammar.options.unicode_tags { "→" } else { "->" });
    let relations = relations(engine, cohort);
    for shown in readings {
        for (depth, line) in store.parts(shown.reading.line).enumerate() {
            out.extend(shown.is_removed.then_some(b';'));
            out.resize(out.len() + depth + 1, b'\t');
            let (lemma, tags) = printed_tags(engine, line);
            out.extend_from_slice(lemma.map_or("", |lemma| store.name(lemma)).as_bytes());
            // Mapping tags come last.
            let (own, merged) = (tags.iter().filter(|&&tag| store.role(tag) == Role::Mapping), &shown.mappings);
            let merged = merged.iter().filter(|tag| depth == 0 && !tags.contains(tag));
            for &tag in tags.iter().filter(|&&tag| store.role(tag) != Role::Mapping).chain(own).chain(merged) {
                put_tag(store.name(tag), out);
            }
            dependency.iter().chain(&relations).for_each(|tag| put_tag(tag, out));
            if shown.reading.trace.is_some() {
                trace(engine, shown.reading, depth).iter().for_each(|step| put_tag(step, out));
            }
            out.push(b'\n');
        }
    }
}
