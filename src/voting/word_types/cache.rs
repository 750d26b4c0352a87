//! A thread's view of the word types: the model's own, and those that it has had to work out.

use super::maker::Maker;
use super::readings::{Basis, Readings};
use super::table::{Head, Key, TypeTable, View};
use crate::storage::table::prefetch;
use crate::text::sentence::{Notation, Sentence};
use crate::voting::cascade::Classifier;
use crate::voting::features::{BEGIN, END, as_word};
use crate::voting::lattice::Candidate;

/// A record in the model's table, or with [`MET`] in the thread's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct WordTypeId(u32);

const MET: u32 = 1 << 31;
/// Stands for a type until it has been found. It is the empty record, which no word has.
const NOT_FOUND: u32 = 0;

/// A type is a form, and in an analysed stream its readings too.
#[derive(Debug)]
pub(crate) struct WordTypes {
    pub notation: Notation,
    /// The types that are not in the model's table.
    met: TypeTable,
    maker: Maker,
    boundaries: [WordTypeId; 2],
    keys: Vec<Key>,
    text: Vec<u8>,
}

/// Both tables, for reading.
#[derive(Clone, Copy)]
pub(crate) struct Records<'a> {
    tables: [View<'a>; 2],
}

impl<'a> Records<'a> {
    #[inline(always)]
    fn locate(&self, word_type: WordTypeId) -> (View<'a>, u32) {
        (self.tables[(word_type.0 / MET) as usize], word_type.0 % MET)
    }

    /// A type's head, and its candidates with the padding that `Lattice::push_padded` needs.
    #[inline(always)]
    pub fn get(&self, word_type: WordTypeId) -> (&'a Head, &'a [Candidate]) {
        let (table, record) = self.locate(word_type);
        (table.head(record), table.padded_candidates(record))
    }

    pub fn candidates(&self, word_type: WordTypeId) -> &'a [Candidate] {
        let (table, record) = self.locate(word_type);
        table.candidates(record)
    }

    /// Starts to read a type's record, and the profile that lies just before that of a type that was met.
    #[inline(always)]
    pub fn fetch(&self, word_type: WordTypeId) {
        let (table, record) = self.locate(word_type);
        [0, 16, 32, 48].into_iter().for_each(|back| prefetch(table.cells, (record as usize + 16).saturating_sub(back)));
    }

    /// A type's profile, and whatever cells follow it.
    #[inline(always)]
    pub fn profile(&self, word_type: WordTypeId) -> &'a [u32] {
        let (table, record) = self.locate(word_type);
        &table.cells[table.head(record).profile as usize..]
    }
}

impl WordTypes {
    pub fn new(basis: Basis<'_>, classifier: &mut Classifier, notation: Notation) -> Self {
        let (maker, met) = (Maker::new(basis, classifier), TypeTable::with_capacity(1 << 10));
        let (boundaries, keys, text) = Default::default();
        let mut types = Self { notation, met, maker, boundaries, keys, text };
        types.boundaries = [BEGIN, END].map(|boundary| {
            types.maker.make_plain(basis, classifier, boundary);
            // No text has this byte, so no token is taken for a boundary's record.
            types.keep(Key::of(&[&[0xfe], boundary.as_bytes()].concat()))
        });
        types
    }

    /// Roughly the memory held, for bounding it.
    pub fn bytes(&self) -> usize {
        self.met.bytes() + self.maker.readings.bytes()
    }

    pub fn readings(&self) -> &Readings {
        &self.maker.readings
    }

    /// The records of the types that [`Self::look_up`] gave, with the same `listed` table.
    #[inline(always)]
    pub fn records<'a>(&'a self, listed: &'a TypeTable) -> Records<'a> {
        Records { tables: [listed.view(), self.met.view()] }
    }

    /// Fills `types` with a sentence's, from `<BS>` to `<ES>`. `listed` is the model's table, which may be empty.
    #[inline(always)]
    pub fn look_up(
        &mut self,
        (basis, listed): (Basis<'_>, &TypeTable),
        classifier: &mut Classifier,
        sentence: &Sentence,
        types: &mut Vec<WordTypeId>,
    ) {
        debug_assert_eq!(sentence.notation, self.notation);
        types.clear();
        types.push(self.boundaries[0]);
        if self.notation == Notation::Plain {
            if !self.try_first_slots(listed, sentence, types) {
                for cohort in 0..sentence.cohorts.len() {
                    if types[cohort + 1] == WordTypeId(NOT_FOUND) {
                        types[cohort + 1] = self.find_plain((basis, listed), classifier, sentence, cohort);
                    }
                }
            }
        } else {
            types.extend(
                (0..sentence.cohorts.len()).map(|cohort| self.find_analysed(basis, classifier, sentence, cohort)),
            );
        }
        types.push(self.boundaries[1]);
    }

    /// Appends each form's type if it is in its home slot, or else [`NOT_FOUND`], and says whether all were.
    ///
    /// A slot, a record and a profile are three reads that wait for each other, and each may miss the caches. So each
    /// kind is started for the whole sentence before any of them is needed.
    #[inline(always)]
    fn try_first_slots(&mut self, listed: &TypeTable, sentence: &Sentence, types: &mut Vec<WordTypeId>) -> bool {
        let (table, mark) = if listed.is_empty() { (self.met.view(), MET) } else { (listed.view(), 0) };
        self.text.clear();
        self.text.extend_from_slice(sentence.text.as_bytes());
        self.text.extend_from_slice(&[0; Key::LEN]);
        self.keys.clear();
        let forms = sentence.cohorts.iter().map(|cohort| cohort.form.range());
        self.keys.extend(forms.map(|form| Key::of_start(&self.text[form.start..], form.len())));

        let start = types.len();
        types.extend(self.keys.iter().map(|&key| WordTypeId(table.fetch_home(key))));
        types[start..].iter_mut().for_each(|slot| slot.0 = table.fetch_record(slot.0));
        let mut all_found = true;
        for (WordTypeId(record), &key) in types[start..].iter_mut().zip(&self.keys) {
            let (profile, is_found) = (table.head(*record).profile as usize, table.is_of(*record, key));
            [0, 16, 32, 48, 64].into_iter().for_each(|line| prefetch(table.cells, profile + line));
            *record = std::hint::select_unpredictable(is_found, *record | mark, NOT_FOUND);
            all_found &= is_found;
        }
        all_found
    }

    #[inline(never)]
    fn find_plain(
        &mut self,
        (basis, listed): (Basis<'_>, &TypeTable),
        classifier: &mut Classifier,
        sentence: &Sentence,
        cohort: usize,
    ) -> WordTypeId {
        let key = self.keys[cohort];
        let known = listed.view().find(key).or_else(|| self.met.view().find(key).map(|record| record | MET));
        known.map(WordTypeId).unwrap_or_else(|| {
            self.maker.make_plain(basis, classifier, as_word(sentence.form(cohort)));
            self.keep(key)
        })
    }

    /// The types of `<BS>` and `<ES>`.
    pub fn boundaries(&self) -> [WordTypeId; 2] {
        self.boundaries
    }

    /// Works out a cohort with its own readings, for a caller who keeps the type and so needs no key to find it again.
    pub fn add_analysed(
        &mut self,
        basis: Basis<'_>,
        classifier: &mut Classifier,
        sentence: &Sentence,
        cohort: usize,
    ) -> WordTypeId {
        self.maker.make_analysed(basis, classifier, sentence, cohort);
        WordTypeId(self.maker.append(&mut self.met) | MET)
    }

    fn find_analysed(
        &mut self,
        basis: Basis<'_>,
        classifier: &mut Classifier,
        sentence: &Sentence,
        cohort: usize,
    ) -> WordTypeId {
        self.text.clear();
        self.text.extend_from_slice(sentence.form(cohort).as_bytes());
        for text in sentence.reading_texts(cohort) {
            // This byte is never part of a character.
            self.text.push(0xff);
            self.text.extend_from_slice(text.as_bytes());
        }
        let key = Key::of(&self.text);
        self.met.view().find(key).map(|record| WordTypeId(record | MET)).unwrap_or_else(|| {
            self.maker.make_analysed(basis, classifier, sentence, cohort);
            self.keep(key)
        })
    }

    /// Keeps the type that the maker has just worked out.
    fn keep(&mut self, key: Key) -> WordTypeId {
        let profile = self.met.push(&[&self.maker.profile]);
        let record = self.maker.insert(&mut self.met, key, profile);
        debug_assert!(record < MET, "the voter empties the cache long before");
        WordTypeId(record | MET)
    }
}
