//! A thread's cache of word types: for each, its readings with their own votes and cascade symbols.

use bytemuck::{Pod, Zeroable};

use super::readings::Readings;
use crate::storage::table::{Names, Probe, prefetch};
use crate::text::sentence::{Notation, Sentence};
use crate::voting::cascade::Classifier;
use crate::voting::features::{BEGIN, END, Word};
use crate::voting::lexicon::Offer;
use crate::voting::local::Profiler;
use crate::voting::model::Tables;

pub(super) const SEVERAL: u32 = u32::MAX;

/// One reading of a word type.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Choice {
    /// Its lexical vote, and those of the rules that look at this token alone.
    pub vote: i32,
    pub symbol: u32,
    pub reading: u32,
    /// The column that context votes on, if the reading has just one, and else [`SEVERAL`].
    pub column: u32,
}

/// A type is a form, and in an analysed stream its readings too. It is known by where its record starts.
#[derive(Debug)]
pub(super) struct WordTypes {
    pub notation: Notation,
    keys: Names,
    /// All that tagging reads of a type lies together: its profile, the number of its choices, one more than
    /// the last column that context can vote on, and the choices.
    pub records: Vec<u32>,
    profile_len: usize,
    boundaries: [u32; 2],
    profiler: Profiler,
    pub readings: Readings,
    probes: Vec<Probe>,
    key: Vec<u8>,
    word: Word,
    offers: Vec<Offer>,
    /// The readings of the word being added, and their lexical votes.
    offered: Vec<u32>,
    lexical: Vec<i32>,
}

/// A cohort of an analysed stream as one text. The byte between its pieces is never part of a character.
fn analysed_key<'a>(sentence: &Sentence, cohort: usize, key: &'a mut Vec<u8>) -> &'a [u8] {
    key.clear();
    key.extend_from_slice(sentence.form(cohort).as_bytes());
    for text in sentence.reading_texts(cohort) {
        key.push(0xff);
        key.extend_from_slice(text.as_bytes());
    }
    key
}

impl WordTypes {
    pub fn new(tables: &Tables, classifier: &mut Classifier, notation: Notation) -> Self {
        let (records, boundaries, probes, key, word, offers, offered, lexical) = Default::default();
        let (keys, profiler, readings) =
            (Names::with_capacity(1 << 11), Profiler::new(&tables.local), Readings::new(tables));
        let profile_len = tables.local.profile_len();
        let mut types = Self {
            notation,
            keys,
            records,
            profile_len,
            boundaries,
            profiler,
            readings,
            probes,
            key,
            word,
            offers,
            offered,
            lexical,
        };
        types.boundaries = [BEGIN, END].map(|boundary| types.add_from_lexicon(tables, classifier, boundary));
        types
    }

    /// Roughly the memory held, for bounding it.
    pub fn bytes(&self) -> usize {
        self.keys.bytes() + size_of_val(&self.records[..]) + self.readings.bytes()
    }

    #[inline(always)]
    pub fn count_and_columns(&self, word_type: u32) -> (u32, u32) {
        let fields = &self.records[word_type as usize + self.profile_len..][..2];
        (fields[0], fields[1])
    }

    #[inline(always)]
    pub fn choices(&self, word_type: u32) -> &[Choice] {
        let fields = &self.records[word_type as usize + self.profile_len..];
        bytemuck::cast_slice(fields[2..][..4 * fields[0] as usize].as_chunks::<4>().0)
    }

    /// Fills `types` with a sentence's, from `<BS>` to `<ES>`.
    pub fn look_up(&mut self, tables: &Tables, classifier: &mut Classifier, sentence: &Sentence, types: &mut Vec<u32>) {
        types.clear();
        types.push(self.boundaries[0]);
        if self.notation == Notation::Plain {
            let form = |cohort: usize| &sentence.text.as_bytes()[sentence.cohorts[cohort].form.range()];
            self.probes.clear();
            self.probes.extend((0..sentence.cohorts.len()).map(|cohort| self.keys.probe(0, form(cohort))));
            types.extend(self.probes.iter().enumerate().map(|(cohort, &probe)| {
                let word_type = self.keys.find(probe, || form(cohort));
                [0, 16, 32, 48].into_iter().for_each(|line| prefetch(&self.records, word_type as usize + line));
                word_type
            }));
            for (cohort, word_type) in
                types[1..].iter_mut().enumerate().filter(|(_, word_type)| **word_type == Names::NONE)
            {
                *word_type = self
                    .keys
                    .get(0, form(cohort))
                    .unwrap_or_else(|| self.add_from_lexicon(tables, classifier, sentence.form(cohort)));
            }
        } else {
            for cohort in 0..sentence.cohorts.len() {
                let known = self.keys.get(1, analysed_key(sentence, cohort, &mut self.key));
                types.push(known.unwrap_or_else(|| self.add_analysed(tables, classifier, sentence, cohort)));
            }
        }
        types.push(self.boundaries[1]);
    }

    #[inline(never)]
    fn add_from_lexicon(&mut self, tables: &Tables, classifier: &mut Classifier, form: &str) -> u32 {
        self.word.set(form);
        tables.lexicon.look_up(&mut self.word, &mut self.offers);
        self.offered.clear();
        self.offered.extend(self.offers.iter().map(|&offer| self.readings.of_offer(tables, classifier, offer)));
        self.lexical.clear();
        self.lexical.extend(self.offers.iter().map(|offer| offer.vote));
        let word_type = self.add_offered(tables, classifier);
        self.keys.insert(0, form.as_bytes(), word_type);
        word_type
    }

    #[inline(never)]
    fn add_analysed(
        &mut self,
        tables: &Tables,
        classifier: &mut Classifier,
        sentence: &Sentence,
        cohort: usize,
    ) -> u32 {
        self.word.set(sentence.form(cohort));
        self.offered.clear();
        for text in sentence.reading_texts_or_blank(cohort) {
            self.offered.push(self.readings.of_text(tables, classifier, text, self.notation));
        }
        let analyses = self.offered.iter().map(|&reading| self.readings.analysis(reading));
        tables.lexicon.weigh(&mut self.word, analyses, &mut self.lexical);
        let word_type = self.add_offered(tables, classifier);
        self.keys.insert(1, &self.key, word_type);
        word_type
    }

    fn add_offered(&mut self, tables: &Tables, classifier: &mut Classifier) -> u32 {
        let Self { records, profiler, readings, word, offered, lexical, .. } = self;
        let (word_type, alphabet) = (records.len() as u32, &tables.cascade.alphabet);
        profiler.add(
            &tables.local,
            word,
            offered.iter().flat_map(|&reading| readings.columns(reading)).copied(),
            records,
        );
        let last_column = offered.iter().filter_map(|&reading| readings.context_columns(reading).last()).max();
        records.extend([offered.len() as u32, last_column.map_or(0, |last| last + 1)]);
        let word_class = classifier.word_class(alphabet, word);
        for (&reading, lexical) in offered.iter().zip(lexical) {
            let vote = lexical.wrapping_add(profiler.own_vote(readings.columns(reading)));
            let column = if let &[only] = readings.context_columns(reading) { only } else { SEVERAL };
            let choice =
                Choice { vote, symbol: readings.symbol(tables, classifier, word_class, reading), reading, column };
            records.extend(bytemuck::cast::<_, [u32; 4]>(choice));
        }
        word_type
    }
}
