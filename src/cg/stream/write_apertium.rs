//! A cohort as `cg-proc` prints it.

use smallvec::SmallVec;

use super::ApertiumStyle;
use super::write::{Shown, dependency, printed_tags, relations, trace};
use crate::cg::engine::Engine;
use crate::cg::matcher::LineId;
use crate::cg::window::{Cohort, Reading};
use crate::text::format::apertium::{SurfaceCase, put_escaped};
use crate::text::sentence::Span;

/// Keeps the spelling of each form and each plain reading that it has written.
#[derive(Default)]
pub(super) struct ApertiumWriter {
    spellings: Vec<u8>,
    /// By tag.
    forms: Vec<Option<(Span, SurfaceCase)>>,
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

/// Writes text of the CG stream so that the Apertium stream passes over it.
pub(super) fn put_superblank(text: &str, out: &mut Vec<u8>) {
    out.push(b'[');
    for &byte in text.as_bytes() {
        out.extend(matches!(byte, b'[' | b']' | b'\\' | b'^' | b'$').then_some(b'\\'));
        out.push(byte);
    }
    out.push(b']');
}

/// Writes a form or a lemma. A lemma that starts with `@` is a mark of Apertium's, unless the form does too.
fn put_word(word: &str, form: &str, out: &mut Vec<u8>) {
    out.extend((word.starts_with('@') && form.starts_with('@')).then_some(b'\\'));
    put_escaped(word, out);
}

fn put_tag(tag: &str, out: &mut Vec<u8>) {
    if tag.starts_with('+') {
        // This is how a rule joins another word on.
        return out.extend_from_slice(tag.as_bytes());
    }
    out.push(b'<');
    for (at, &byte) in tag.as_bytes().iter().enumerate() {
        out.extend((matches!(byte, b'/' | b'\\') || (byte == b'$' && at > 0)).then_some(b'\\'));
        out.push(byte);
    }
    out.push(b'>');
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
            put_word(form, form, &mut self.spellings);
            let case = if style.surface_case { SurfaceCase::of(form) } else { SurfaceCase::Unchanged };
            (Span::new(start..self.spellings.len()), case)
        });
        if !cohort.bound_blank.is_empty() {
            out.extend_from_slice(cohort.bound_blank.as_bytes());
        }
        out.extend((!style.is_bare).then_some(b'^'));
        let shows_form = !style.hides_forms || readings.is_empty();
        if shows_form {
            put_span(&self.spellings, form, out);
            for &tag in cohort.static_tags.map_or(&[][..], |line| &store.tags(line)[1..]) {
                put_tag(store.name(tag), out);
            }
        }
        let mut links = relations(engine, cohort);
        links.extend(dependency(engine, cohort, "→"));
        for (at, shown) in readings.iter().take(if style.only_first { 1 } else { usize::MAX }).enumerate() {
            out.extend((shows_form || at > 0).then_some(b'/'));
            if shown.is_removed {
                out.extend_from_slice("¬".as_bytes());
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
        out.extend((!style.is_bare).then_some(b'$'));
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
            out.extend((at > 0).then_some(b'+'));
            let mut lemma = case.of_lemma(lemma.map_or("", |lemma| store.bare_name(lemma)));
            if self.style.is_bare && lemma.starts_with('@') && !form.starts_with('@') {
                // A word that could not be translated is now one that could not be generated.
                lemma.to_mut().replace_range(..1, "#");
            }
            put_word(&lemma, form, out);
            if !self.style.is_bare {
                let names = tags.iter().map(|&tag| store.name(tag));
                names.filter(|name| !name.starts_with('"')).for_each(|name| put_tag(name, out));
                self.links.iter().filter(|_| depth == 0).for_each(|link| put_tag(link, out));
            }
            if reading.trace.is_some() {
                trace(self.engine, reading, depth).iter().for_each(|step| put_tag(step, out));
            }
        }
    }
}
