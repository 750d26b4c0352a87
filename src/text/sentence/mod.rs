//! The sentence, cohort and reading types that the formats read and write. The voting engine works on them, and
//! the CG engine fills its windows from them.

mod frame;
mod symbols;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use frame::Frame;
pub(crate) use symbols::{Symbol, Symbols};

/// A stretch of a sentence's text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    #[inline]
    pub fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// How the text of a reading is spelt.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Notation {
    /// Tags with a space between them and no lemma: `NN`, `NOUN Case=Nom`.
    #[default]
    Plain,
    /// `lemma<tag><tag>+lemma<tag>`, with its escapes.
    Apertium,
    /// `"lemma" tag tag`, with the lines of its sub-readings.
    Cg,
}

/// A token and its readings.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cohort {
    /// The word form, without the format's escapes.
    pub form: Span,
    /// The whole token as it came. What lies between two cohorts' sources is blank or markup. The words of a
    /// multiword token in raw text all have the same source.
    pub source: Span,
    /// Which of the sentence's readings are this cohort's.
    pub readings: Span,
}

/// One analysis of a token.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reading {
    /// The reading as it came, in the sentence's notation.
    pub text: Span,
    /// The best score of a path through this reading, less the best through any other of its cohort.
    /// `None` if margins were not asked for, or if it had no rival.
    pub margin: Option<i32>,
}

/// What CoNLL-U says of a word, as it spells it. A span is empty where nothing is said.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Annotation {
    pub lemma: Span,
    pub upos: Span,
    pub xpos: Span,
    pub feats: Span,
}

/// A run of cohorts over one text buffer. It is cleared and refilled, not reallocated.
///
/// Readers fill it, with the gold or offered readings if the format has any. Tagging replaces the
/// readings by the chosen ones, and writers print what is left. It may have no cohorts, and then only
/// carries text to pass through.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sentence {
    /// The input as it came, up to `source_len`; then strings that are not in it as they stand.
    pub text: String,
    pub source_len: usize,
    pub cohorts: Vec<Cohort>,
    pub readings: Vec<Reading>,
    /// One for each cohort, if all columns were read or have been filled; and else none.
    pub annotations: Vec<Annotation>,
    pub notation: Notation,
    pub frame: Frame,
    /// The variables that a stream's commands have set before the source starts, with their values.
    pub variables: Option<Arc<BTreeMap<String, String>>>,
    /// The line of the input on which the source starts, counted from 1.
    pub line: usize,
    /// In raw text, how many characters of the input come before the source.
    pub offset: usize,
    /// It was cut at a length limit, and its line or block goes on in the next sentence.
    pub is_cut: bool,
    /// Some form is not spelt as in the source: it has lost an escape or a curly quote.
    pub has_respelt_forms: bool,
    /// In raw text, the next sentence follows with no space.
    pub touches_next: bool,
}

impl Sentence {
    /// Starts again on new source text.
    pub fn reset(&mut self, source: &str, notation: Notation, line: usize) {
        self.text.clear();
        self.text.push_str(source);
        self.source_len = source.len();
        self.cohorts.clear();
        self.readings.clear();
        self.annotations.clear();
        self.notation = notation;
        self.frame = Frame::Plain;
        self.variables = None;
        self.line = line;
        self.offset = 0;
        self.is_cut = false;
        self.has_respelt_forms = false;
        self.touches_next = false;
    }

    /// A sentence of bare word forms.
    pub fn of_forms<S: AsRef<str>>(forms: impl IntoIterator<Item = S>) -> Self {
        let mut sentence = Self { line: 1, ..Self::default() };
        for form in forms {
            let span = sentence.store(form.as_ref());
            sentence.push_cohort(span, span);
            sentence.text.push(' ');
        }
        sentence.source_len = sentence.text.len();
        sentence
    }

    /// Keeps a string that is not in the source as it stands.
    #[inline]
    pub fn store(&mut self, text: &str) -> Span {
        let start = self.text.len();
        self.text.push_str(text);
        Span::new(start..self.text.len())
    }

    #[inline]
    pub fn push_cohort(&mut self, form: Span, source: Span) {
        let next = self.readings.len();
        self.cohorts.push(Cohort { form, source, readings: Span::new(next..next) });
    }

    /// Gives the last cohort one more reading.
    #[inline]
    pub fn push_reading(&mut self, text: Span) {
        if let Some(cohort) = self.cohorts.last_mut() {
            self.readings.push(Reading { text, margin: None });
            cohort.readings.end += 1;
        }
    }

    /// Replaces all the readings by those that `readings_of` adds for each cohort, as [`Self::offer_reading`] does.
    pub fn offer(&mut self, mut readings_of: impl FnMut(&mut Self, usize)) {
        self.readings.clear();
        for cohort in 0..self.cohorts.len() {
            let start = self.readings.len();
            readings_of(self, cohort);
            self.cohorts[cohort].readings = Span::new(start..self.readings.len());
        }
    }

    pub fn offer_reading(&mut self, text: &str) {
        let text = self.store(text);
        self.readings.push(Reading { text, margin: None });
    }

    #[inline]
    pub fn str(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    #[inline]
    pub fn form(&self, cohort: usize) -> &str {
        self.str(self.cohorts[cohort].form)
    }

    #[inline]
    pub fn readings_of(&self, cohort: usize) -> &[Reading] {
        &self.readings[self.cohorts[cohort].readings.range()]
    }

    /// The source between a cohort and the one before it. One past the last cohort, the rest of the source.
    #[inline]
    pub fn blank_before(&self, cohort: usize) -> &str {
        let start = cohort.checked_sub(1).map_or(0, |before| self.cohorts[before].source.end as usize);
        let end = self.cohorts.get(cohort).map_or(self.source_len, |cohort| cohort.source.start as usize);
        self.text.get(start..end).unwrap_or_default()
    }

    /// The cohorts of each token: one, or the several words of a multiword token.
    pub fn tokens(&self) -> impl Iterator<Item = Range<usize>> {
        let mut next = 0;
        let tokens = self.cohorts.chunk_by(|a, b| a.source == b.source && !a.source.range().is_empty());
        tokens.map(move |words| {
            next += words.len();
            next - words.len()..next
        })
    }

    /// Gives the forms that were respelt for the lexicon's sake their spelling in the source again.
    pub fn restore_forms(&mut self) {
        for token in self.cohorts.chunk_by_mut(|a, b| a.source == b.source) {
            if let [cohort] = token {
                cohort.form = cohort.source;
            }
        }
    }

    /// A cohort's LEMMA, UPOS, XPOS and FEATS, as far as it has them.
    #[inline]
    pub fn columns(&self, cohort: usize) -> [Option<&str>; 4] {
        let Some(&Annotation { lemma, upos, xpos, feats }) = self.annotations.get(cohort) else { return [None; 4] };
        [lemma, upos, xpos, feats].map(|span| Some(self.str(span)).filter(|text| !text.is_empty()))
    }

    /// The texts of a cohort's readings.
    pub fn reading_texts(&self, cohort: usize) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.readings_of(cohort).iter().map(|reading| self.str(reading.text))
    }

    /// As [`Self::reading_texts`], but a cohort with no readings has one empty reading, so that paths can cross it.
    pub fn reading_texts_or_blank(&self, cohort: usize) -> impl Iterator<Item = &str> {
        self.reading_texts(cohort).chain(self.readings_of(cohort).is_empty().then_some(""))
    }
}
