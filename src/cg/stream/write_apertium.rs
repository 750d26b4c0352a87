//! A cohort as `cg-proc` prints it.

use smallvec::SmallVec;

use super::layout::ApertiumStyle;
use super::shown::{Shown, dependency, printed_tags, relations, trace};
use crate::cg::engine::Engine;
use crate::cg::matcher::LineId;
use crate::cg::window::{Cohort, Reading};
use crate::text::sentence::Span;
use crate::text::stream::SurfaceCase;
use crate::text::stream::apertium::{REMOVED, TokenWriter, put_escaped, put_form, put_lemma, put_tag};

/// Caches the spelling of each form, and of each reading that has no trace or links.
#[derive(Default)]
pub(super) struct ApertiumWriter {
    spellings: Vec<u8>,
    /// By tag.
    forms: Vec<Option<(Span, SurfaceCase)>>,
    /// By line.
    lines: Vec<Option<Span>>,
}

fn slot<T>(slots: &mut Vec<Option<T>>, at: u32) -> &mut Option<T> {
    if slots.len() <= at as usize {
        slots.resize_with(at as usize + 1, || None);
    }
    &mut slots[at as usize]
}

/// Most spellings are short, and a copy of a fixed length needs no call.
#[inline]
fn put_span(spellings: &[u8], span: Span, out: &mut Vec<u8>) {
    let (range, end) = (span.range(), out.len() + span.range().len());
    match spellings[range.start..].first_chunk::<48>().filter(|chunk| range.len() <= chunk.len()) {
        Some(chunk) => out.extend_from_slice(chunk),
        None => out.extend_from_slice(&spellings[range]),
    }
    out.truncate(end);
}

impl ApertiumWriter {
    pub fn bytes(&self) -> usize {
        self.spellings.len() + 16 * (self.forms.len() + self.lines.len())
    }

    pub fn write_cohort(
        &mut self,
        engine: &Engine,
        style: ApertiumStyle,
        cohort: &Cohort,
        readings: &[Shown],
        out: &mut Vec<u8>,
    ) {
        let store = &engine.store;
        let (form, case) = *slot(&mut self.forms, cohort.form).get_or_insert_with(|| {
            let (start, form) = (self.spellings.len(), store.bare_name(cohort.form));
            put_form(form, &mut self.spellings);
            let case = if style.surface_case { SurfaceCase::of(form) } else { SurfaceCase::Unchanged };
            (Span::new(start..self.spellings.len()), case)
        });
        let mut token = TokenWriter::open(out, style.is_bare);
        if !style.hides_forms || readings.is_empty() {
            let head = token.field();
            put_span(&self.spellings, form, head);
            for &tag in cohort.static_tags.map_or(&[][..], |line| &store.tags(line)[1..]) {
                put_tag(store.name(tag), head);
            }
        }
        let mut links = relations(engine, cohort);
        links.extend(dependency(engine, cohort, "→"));
        for shown in readings.iter().take(if style.only_first { 1 } else { usize::MAX }) {
            let out = token.field();
            if shown.is_removed {
                out.extend_from_slice(REMOVED.as_bytes());
            }
            let speller = Speller { engine, style, case, links: &links };
            if shown.reading.trace.is_some() || !links.is_empty() {
                speller.put_reading(shown.reading, out);
                continue;
            }
            let spelling = *slot(&mut self.lines, shown.reading.line).get_or_insert_with(|| {
                let start = self.spellings.len();
                speller.put_reading(shown.reading, &mut self.spellings);
                Span::new(start..self.spellings.len())
            });
            put_span(&self.spellings, spelling, out);
        }
        token.close();
    }
}

struct Speller<'a, 'g> {
    engine: &'a Engine<'g>,
    style: ApertiumStyle,
    case: SurfaceCase,
    links: &'a [String],
}

impl Speller<'_, '_> {
    fn put_reading(&self, reading: Reading, out: &mut Vec<u8>) {
        let store = &self.engine.store;
        let mut parts: SmallVec<[(usize, LineId); 4]> = store.parts(reading.line).enumerate().collect();
        if !self.engine.grammar.program.left_to_right {
            parts.reverse();
        }
        let form = store.bare_name(store.tags(reading.line)[0]);
        for (at, (depth, line)) in parts.into_iter().enumerate() {
            let (lemma, tags) = printed_tags(self.engine, line);
            let case = if at == 0 { self.case } else { self.case.later() };
            let mut lemma = case.of_lemma(lemma.map_or("", |lemma| store.bare_name(lemma)));
            if self.style.is_bare && lemma.starts_with('@') && !form.starts_with('@') {
                // A word that could not be translated is now one that could not be generated.
                lemma.to_mut().replace_range(..1, "#");
            }
            put_lemma(&lemma, form, at == 0, out);
            let names = tags.map(|tag| store.name(tag));
            if !self.style.is_bare {
                names.for_each(|name| put_tag(name, out));
                self.links.iter().filter(|_| depth == 0).for_each(|link| put_tag(link, out));
            } else if self.engine.grammar.options.trace {
                // A trace shows, as text, the tags that are left on a word that could not be generated.
                names.flat_map(|name| ["<", name, ">"]).for_each(|piece| put_escaped(piece, out));
            }
            if reading.trace.is_some() {
                trace(self.engine, reading, depth).iter().for_each(|step| put_tag(step, out));
            }
        }
    }
}
