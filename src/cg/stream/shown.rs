//! What the output formats share: which readings and tags of a cohort are printed, and in what order.

use smallvec::SmallVec;

use crate::cg::engine::{ENCLOSURE_STEP, Engine};
use crate::cg::matcher::{LineId, Store, Tag};
use crate::cg::order::tag_rank;
use crate::cg::window::{Cohort, Marks, Reading, State};

/// A reading as it is printed.
pub(super) struct Shown {
    pub reading: Reading,
    /// The mapping tags of the readings that differ from it in nothing else.
    pub mappings: SmallVec<[Tag; 2]>,
    pub is_removed: bool,
}

/// Which readings are printed as one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Merging {
    None,
    Equal,
    /// Those that differ only in their mapping tags too.
    Mappings,
}

/// Appends `readings` to `shown` in the order of the input, and merges those that are printed as one.
#[inline]
pub(super) fn show<'a>(
    store: &Store,
    readings: impl Iterator<Item = &'a Reading> + Clone,
    merging: Merging,
    is_removed: bool,
    shown: &mut Vec<Shown>,
) {
    let first = shown.len();
    for &reading in readings.clone().filter(|reading| !reading.marks.contains(Marks::MAGIC)) {
        let mapping = store.mapping(reading.line);
        let is_twin = |other: &Reading| store.basic(other.line) == store.basic(reading.line);
        let is_same = |other: &Reading| match (merging, store.mapping(other.line)) {
            (Merging::None, _) => false,
            (Merging::Equal, other) => other == mapping,
            (Merging::Mappings, other) => other.is_some() == mapping.is_some(),
        };
        let same = shown[first..]
            .iter_mut()
            .find(|other| is_twin(&other.reading) && other.reading.trace == reading.trace && is_same(&other.reading));
        match same {
            Some(same) if merging == Merging::Equal => {
                same.reading = std::cmp::min_by_key(same.reading, reading, |reading| reading.number);
            }
            Some(same) => same.mappings.extend(mapping.filter(|mapping| !same.mappings.contains(mapping))),
            None => {
                // A reading with no mapping tag gives way to the same with one.
                let is_outdone = merging == Merging::Mappings
                    && mapping.is_none()
                    && readings.clone().any(|other| is_twin(other) && store.mapping(other.line).is_some());
                shown.push(Shown {
                    reading,
                    mappings: SmallVec::from_slice(mapping.as_slice()),
                    is_removed: is_removed || is_outdone,
                });
            }
        }
    }
    if shown.len() > first + 1 {
        shown[first..].sort_by(|one, other| {
            let (one, other) = (one.reading, other.reading);
            one.number.cmp(&other.number).then_with(|| store.rank(one.line).cmp(&store.rank(other.line)))
        });
    }
}

/// The tags of a line that are printed after its lemma, and that lemma.
#[inline]
pub(super) fn printed_tags<'a>(
    engine: &'a Engine,
    line: LineId,
) -> (Option<Tag>, impl Iterator<Item = Tag> + Clone + 'a) {
    let (tags, options) = (engine.store.tags(line), &engine.grammar.options);
    let (form, lemma) = (tags[0], engine.lemma(tags).map(|at| tags[at]));
    let (shows_end, is_unique) = (options.show_end_tags, options.unique_tags);
    let is_printed = move |&(at, &tag): &(usize, &Tag)| {
        Some(tag) != lemma
            && tag != form
            && tag != Store::START
            && (tag != Store::END || shows_end)
            && !(is_unique && tags[..at].contains(&tag))
    };
    (lemma, tags.iter().enumerate().filter(is_printed).map(|(_, &tag)| tag))
}

/// A cohort's dependency as a tag, if the stream has any.
pub(super) fn dependency(engine: &Engine, cohort: &Cohort, arrow: &str) -> Option<String> {
    let (buffer, options) = (&engine.buffer, &engine.grammar.options);
    if !(buffer.has_dependencies || options.print_dep) || cohort.state == State::Removed {
        return None;
    }
    let parent = cohort.parent.and_then(|id| buffer.get(id)).unwrap_or(cohort);
    let number = |cohort: &Cohort| match cohort.position {
        0 if options.dep_absolute => "0".to_owned(),
        _ if options.dep_absolute => cohort.id.to_string(),
        position if buffer.has_spanning_dependencies => {
            format!("{}{position:0digits$}", cohort.window, digits = options.window_limits().1.to_string().len())
        }
        position => position.to_string(),
    };
    Some(format!("#{}{arrow}{}", number(cohort), number(parent)))
}

/// A cohort's number and relations as tags.
#[inline]
pub(super) fn relations(engine: &Engine, cohort: &Cohort) -> Vec<String> {
    if !(cohort.is_related || engine.grammar.options.print_ids) {
        return Vec::new();
    }
    let mut relations: Vec<_> = cohort.relations.iter().collect();
    relations.sort_by_key(|(name, id)| (tag_rank(name), *id));
    relations.dedup();
    let relations = relations.into_iter().map(|(name, id)| format!("R:{name}:{id}"));
    [format!("ID:{}", cohort.id)].into_iter().chain(relations).collect()
}

/// The rules that have touched the part of a reading at `depth`.
pub(super) fn trace(engine: &Engine, reading: Reading, depth: usize) -> Vec<String> {
    let label = |(step, _): (u32, usize)| match step.checked_sub(ENCLOSURE_STEP) {
        Some(pass) => format!("ENCL:{pass}"),
        None => engine.grammar.label(step as usize, engine.grammar.options.trace_name_only),
    };
    engine.store.trace(reading.trace).into_iter().filter(|step| step.1 == depth).map(label).collect()
}
