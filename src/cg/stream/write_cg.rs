//! A cohort as `vislcg3` prints it, in the CG format or as Niceline.

use super::shown::{Shown, dependency, printed_tags, relations, trace};
use crate::cg::engine::Engine;
use crate::cg::matcher::{Role, Tag, Tags};
use crate::cg::window::{Cohort, State};
use crate::text::stream::cg::LineWriter;

pub(super) fn write_cohort(engine: &Engine, cohort: &Cohort, readings: &[Shown], out: &mut Vec<u8>) {
    let store = &engine.store;
    let mut head = LineWriter::head(store.bare_name(cohort.form), cohort.state == State::Removed, out);
    for &tag in cohort.static_tags.map_or(&[][..], |line| &store.tags(line)[1..]) {
        head.tag(store.name(tag));
    }
    head.close();
    let dependency = dependency(engine, cohort, if engine.grammar.options.unicode_tags { "→" } else { "->" });
    let relations = relations(engine, cohort);
    for shown in readings {
        for (depth, line) in store.parts(shown.reading.line).enumerate() {
            let (lemma, tags) = printed_tags(engine, line);
            let mut part = LineWriter::part(lemma.map(|lemma| store.bare_name(lemma)), depth, shown.is_removed, out);
            // Mapping tags come last.
            let (is_mapping, mut has_mapping) = (|&tag: &Tag| store.role(tag) == Role::Mapping, false);
            tags.clone().for_each(|tag| if is_mapping(&tag) { has_mapping = true } else { part.tag(store.name(tag)) });
            if has_mapping {
                let own = Tags::from_iter(tags.filter(is_mapping));
                let merged = shown.mappings.iter().filter(|tag| depth == 0 && !own.contains(tag));
                own.iter().chain(merged).for_each(|&tag| part.tag(store.name(tag)));
            }
            dependency.iter().chain(&relations).for_each(|tag| part.tag(tag));
            if shown.reading.trace.is_some() {
                trace(engine, shown.reading, depth).iter().for_each(|step| part.tag(step));
            }
            part.close();
        }
    }
}

/// Niceline has no room for sub-readings, static tags or removed readings.
pub(super) fn write_niceline(engine: &Engine, cohort: &Cohort, readings: &[Shown], out: &mut Vec<u8>) {
    let (store, dependency) = (&engine.store, dependency(engine, cohort, "->"));
    let mut line = store.bare_name(cohort.form).to_owned();
    for shown in readings.iter().filter(|shown| !shown.is_removed) {
        let (lemma, tags) = printed_tags(engine, shown.reading.line);
        line.extend(["\t[", lemma.map_or("", |lemma| store.bare_name(lemma)), "]"]);
        let tags = Tags::from_iter(tags);
        let tags = tags.iter().chain(shown.mappings.iter().filter(|tag| !tags.contains(tag)));
        line.extend(tags.map(|&tag| store.name(tag)).chain(dependency.as_deref()).flat_map(|tag| [" ", tag]));
    }
    out.extend_from_slice(line.as_bytes());
    out.push(b'\n');
}
