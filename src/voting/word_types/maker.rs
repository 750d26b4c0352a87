//! Works out word types.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::readings::{Basis, Readings, SEVERAL_COLUMNS};
use super::table::{Key, TypeTable};
use crate::text::sentence::Sentence;
use crate::voting::cascade::{Classifier, Runner};
use crate::voting::features::{Word, as_word, is_boundary};
use crate::voting::lattice::{Candidate, ReadingId};
use crate::voting::lexicon::Offer;
use crate::voting::local::Profiler;

/// One thread's buffers for that. It holds the last type that it worked out.
#[derive(Debug)]
pub(super) struct Maker {
    pub readings: Readings,
    profiler: Profiler,
    word: Word,
    offers: Vec<Offer>,
    /// The word's readings, and their lexical votes.
    offered: Vec<ReadingId>,
    lexical: Vec<i32>,
    pub profile: Vec<u32>,
    candidates: Vec<Candidate>,
    columns: u32,
}

impl Maker {
    pub fn new(basis: Basis<'_>, classifier: &mut Classifier) -> Self {
        let (readings, profiler) = (Readings::new(basis, classifier), Profiler::new(basis.local));
        let (word, offers, offered, lexical, profile, candidates, columns) = Default::default();
        Self { readings, profiler, word, offers, offered, lexical, profile, candidates, columns }
    }

    /// Works out a form with the lexicon's readings.
    pub fn make_plain(&mut self, basis: Basis<'_>, classifier: &mut Classifier, form: &str) {
        self.word.set(form);
        basis.lexicon.look_up(&mut self.word, &mut self.offers);
        self.offered.clear();
        self.offered.extend(self.offers.iter().map(|offer| ReadingId(offer.tag)));
        self.lexical.clear();
        self.lexical.extend(self.offers.iter().map(|offer| offer.vote));
        self.make_offered(basis, classifier);
    }

    /// Works out a cohort with its own readings.
    pub fn make_analysed(&mut self, basis: Basis<'_>, classifier: &mut Classifier, sentence: &Sentence, cohort: usize) {
        self.word.set(as_word(sentence.form(cohort)));
        self.offered.clear();
        for text in sentence.reading_texts_or_blank(cohort) {
            self.offered.push(self.readings.of_text(basis, classifier, text, sentence.notation));
        }
        let analyses = self.offered.iter().map(|&reading| self.readings.analysis(reading));
        basis.lexicon.weigh(&mut self.word, analyses, &mut self.lexical);
        self.make_offered(basis, classifier);
    }

    fn make_offered(&mut self, basis: Basis<'_>, classifier: &mut Classifier) {
        let Self { readings, profiler, word, offered, lexical, profile, candidates, columns, .. } = self;
        debug_assert!(offered.len() <= u16::MAX.into(), "the lexicon and the readers allow fewer readings");
        profile.clear();
        profiler.add(basis.local, word, offered.iter().flat_map(|&it| readings.columns(it)).copied(), profile);
        let last_column = offered.iter().filter_map(|&reading| readings.context_columns(reading).last()).max();
        *columns = last_column.map_or(0, |last| last + 1);
        let word_class = classifier.word_class(&basis.cascade.alphabet, word);
        candidates.clear();
        for (offered_as, (&reading, lexical)) in offered.iter().zip(lexical).enumerate() {
            let column = match readings.context_columns(reading) {
                &[only] => only.try_into().unwrap_or(SEVERAL_COLUMNS),
                _ => SEVERAL_COLUMNS,
            };
            let vote = lexical.wrapping_add(profiler.own_vote(readings.columns(reading)));
            let symbol = readings.symbol(basis, classifier, word_class, reading);
            candidates.push(Candidate { vote, symbol, reading, column, offered_as: offered_as as u16 });
        }
    }

    /// Adds the last type and its profile to a table, under no key, and returns its record.
    pub fn append(&self, table: &mut TypeTable) -> u32 {
        let profile = table.push(&[&self.profile]);
        table.push_record(Key::default(), profile, self.columns, &self.candidates)
    }

    /// Adds the last type to a table that has its profile at the cell `profile`, and returns its record.
    pub fn insert(&self, table: &mut TypeTable, key: Key, profile: u32) -> u32 {
        table.insert(key, profile, self.columns, &self.candidates)
    }
}

/// A record takes some 250 bytes of the compiled file, and rarer words than these make up a few percent of a text.
/// With more, the built-in model would take the crate past the 10 MB that crates.io allows.
const MOST_LISTED_TYPES: usize = 18_000;

/// The types of the lexicon's most frequent words. Those come first, so that what a text mostly needs lies in a few
/// pages of memory.
pub(crate) fn list_word_types(basis: Basis<'_>) -> TypeTable {
    let mut forms = basis.lexicon.forms();
    // A token of the text must not find a boundary's type.
    forms.retain(|form| !is_boundary(form));
    forms.sort_by_cached_key(|form| Reverse(basis.lexicon.count(form)));
    forms.truncate(MOST_LISTED_TYPES);
    let mut classifier = Runner::new(basis.cascade).classifier;
    let mut maker = Maker::new(basis, &mut classifier);
    let (mut table, mut profiles) = (TypeTable::with_capacity(forms.len()), HashMap::<Vec<u32>, u32>::new());
    for form in forms {
        maker.make_plain(basis, &mut classifier, &form);
        let profile = *profiles.entry_ref(&maker.profile[..]).or_insert_with(|| table.push(&[&maker.profile]));
        maker.insert(&mut table, Key::of(form.as_bytes()), profile);
    }
    table
}

impl Basis<'_> {
    /// Whether a table that was read from a file can be used with these parts without reading out of bounds.
    pub fn fits(self, table: &TypeTable) -> bool {
        let (tags, symbols) = (self.lexicon.analyses().len(), self.cascade.known_symbols());
        let sound = |candidate: &Candidate| candidate.reading.index() < tags && candidate.symbol.index() < symbols;
        table.is_sound(self.local.profile_len(), sound)
    }
}
