//! The words of `analyses.tsv` with their analyses and lemmas, and which analyses a tagged word is offered.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::spelling::Columns;
use crate::text::format::Column;
use crate::text::sentence::{Symbol, Symbols};
use crate::voting::features::Word;
use crate::voting::lemmas::Known;
use crate::voting::lexicon::{Lexicon, Offer};

// These were chosen on the development sets of EWT, Sequoia and IMST.

/// A word that was seen so often with a tag has shown all its analyses, and is offered no others.
const WELL_KNOWN: u32 = 20;
/// Any other is offered the analyses that this share of the tag's words have, and at most so many of them.
const USUAL_SHARE: f32 = 0.02;
const MOST_USUAL: usize = 8;

/// The number of an analysis in a [`Dictionary`].
pub(crate) type AnalysisId = Symbol;

/// One line of `analyses.tsv`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Listed<'a> {
    pub form: &'a str,
    pub reading: &'a str,
    pub count: u32,
    /// Empty if it is left to the lemma rules.
    pub lemma: &'a str,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    form: Symbol,
    analysis: AnalysisId,
    count: u32,
    lemma: Option<Symbol>,
}

#[derive(Debug)]
struct WholeAnalysis {
    columns: Columns,
    /// Its tag in the first layer, and its UPOS.
    tag: Symbol,
    upos: Symbol,
}

#[derive(Debug, Default)]
pub(crate) struct Dictionary {
    readings: Symbols,
    analyses: Vec<WholeAnalysis>,
    tags: Symbols,
    /// By tag: the analyses that the most words have, the commonest first.
    usual: Vec<Vec<AnalysisId>>,
    /// Whether any analysis has UPOS, XPOS and FEATS.
    pub known_columns: [bool; 3],
    forms: Symbols,
    /// By form, and then the most frequent first. Those of form `n` start at `starts[n]`.
    entries: Vec<Entry>,
    starts: Vec<u32>,
    lemmas: Symbols,
    /// By lemma.
    uses: Vec<SmallVec<[LemmaUse; 1]>>,
}

/// A UPOS that a lemma has, with its one form, or with none if it has several.
type LemmaUse = (Symbol, Option<Symbol>);

impl Dictionary {
    /// `first` is the column of the first layer's tags.
    pub fn new<'a>(lines: impl Iterator<Item = Listed<'a>>, first: &Column) -> Self {
        let room = lines.size_hint().1.unwrap_or(0);
        let (forms, lemmas) = (Symbols::with_capacity(room), Symbols::with_capacity(room));
        let (mut this, mut upos_names) = (Self { forms, lemmas, ..Self::default() }, Symbols::default());
        for Listed { form, reading, count, lemma } in lines {
            let analysis = this.readings.get(reading).unwrap_or_else(|| {
                let columns = Columns::parse(reading, first);
                let (tag, upos) = (this.tags.intern(&columns.tag(first)), upos_names.intern(&columns.upos));
                this.analyses.push(WholeAnalysis { columns, tag, upos });
                this.readings.insert(reading)
            });
            let lemma = (!lemma.is_empty()).then(|| this.lemmas.intern(lemma));
            this.entries.push(Entry { form: this.forms.intern(form), analysis, count, lemma });
        }
        this.entries.sort_by_key(|entry| (entry.form, Reverse(entry.count)));
        this.starts.push(0);
        for of_form in this.entries.chunk_by(|a, b| a.form == b.form) {
            this.starts.push(this.starts[this.starts.len() - 1] + of_form.len() as u32);
        }
        this.fill_columns();
        this.find_usual();
        this.find_uses();
        this
    }

    fn fill_columns(&mut self) {
        let known = [0, 1, 2].map(|column| self.analyses.iter().any(|analysis| analysis.columns.known()[column]));
        for WholeAnalysis { columns, .. } in &mut self.analyses {
            *columns = std::mem::take(columns).filled(known);
        }
        self.known_columns = known;
    }

    fn find_usual(&mut self) {
        let mut words = vec![0u32; self.analyses.len()];
        self.entries.iter().for_each(|entry| words[entry.analysis as usize] += 1);
        self.usual = vec![Vec::new(); self.tags.len()];
        (0..).zip(&self.analyses).for_each(|(id, analysis)| self.usual[analysis.tag as usize].push(id));
        for usual in &mut self.usual {
            usual.sort_by_key(|&id| Reverse(words[id as usize]));
            let least = USUAL_SHARE * usual.iter().map(|&id| words[id as usize]).sum::<u32>() as f32;
            usual.truncate(usual.partition_point(|&id| words[id as usize] as f32 >= least).clamp(1, MOST_USUAL));
        }
    }

    fn find_uses(&mut self) {
        self.uses = vec![SmallVec::new(); self.lemmas.len()];
        for entry in &self.entries {
            let Some(lemma) = entry.lemma else { continue };
            let (uses, upos) = (&mut self.uses[lemma as usize], self.analyses[entry.analysis as usize].upos);
            match uses.iter_mut().find(|used| used.0 == upos) {
                Some((_, only)) => _ = only.take_if(|only| *only != entry.form),
                None => uses.push((upos, Some(entry.form))),
            }
        }
    }

    pub fn has_lemmas(&self) -> bool {
        !self.uses.is_empty()
    }

    pub fn analysis(&self, reading: &str) -> Option<AnalysisId> {
        self.readings.get(reading)
    }

    /// Every analysis as a reading, in the order of their numbers.
    pub fn readings(&self) -> impl Iterator<Item = &str> {
        self.readings.names()
    }

    pub fn reading(&self, analysis: AnalysisId) -> &str {
        self.readings.name(analysis)
    }

    pub fn columns(&self, analysis: AnalysisId) -> &Columns {
        &self.analyses[analysis as usize].columns
    }

    fn entries(&self, form: &str) -> &[Entry] {
        let range = |form: Symbol| self.starts[form as usize] as usize..self.starts[form as usize + 1] as usize;
        self.forms.get(form).map_or(&[], |form| &self.entries[range(form)])
    }

    /// The entries of a word, and then those of the same word in lower case.
    fn entries_in_any_case(&self, word: &Word) -> impl Iterator<Item = &Entry> + Clone {
        self.entries(&word.form).iter().chain(if word.lower == word.form { &[] } else { self.entries(&word.lower) })
    }

    /// Appends the analyses to choose from for a word with this tag, the likeliest first: those that are listed for
    /// it, those that `lexicon` guesses, and the tag's usual ones. There are none only if the tag is unknown here.
    pub fn offer(&self, word: &mut Word, tag: &str, lexicon: &Lexicon, offered: &mut Vec<AnalysisId>) {
        let Some(tag) = self.tags.get(tag) else { return };
        let start = offered.len();
        let mut add = |analysis: AnalysisId| {
            if self.analyses[analysis as usize].tag == tag && !offered[start..].contains(&analysis) {
                offered.push(analysis);
            }
        };
        let mut seen = 0u32;
        for entry in self.entries_in_any_case(word).filter(|entry| self.analyses[entry.analysis as usize].tag == tag) {
            seen = seen.saturating_add(entry.count);
            add(entry.analysis);
        }
        if seen < WELL_KNOWN {
            let mut guesses = Vec::<Offer>::new();
            lexicon.look_up(word, &mut guesses);
            guesses.iter().filter_map(|&guess| self.readings.get(&lexicon.analysis(guess).tags)).for_each(&mut add);
            self.usual[tag as usize].iter().copied().for_each(add);
        }
    }

    /// The lemma that is listed for a word with this analysis; or else with the same UPOS.
    pub fn lemma(&self, word: &Word, analysis: AnalysisId) -> Option<&str> {
        let WholeAnalysis { tag, upos, .. } = self.analyses[analysis as usize];
        let of = |entry: &Entry| &self.analyses[entry.analysis as usize];
        let alike = self.entries_in_any_case(word).filter(|entry| entry.lemma.is_some() && of(entry).upos == upos);
        let nearest = alike.min_by_key(|entry| (entry.analysis != analysis, of(entry).tag != tag))?;
        // With another tag, the lemma holds only if it is not the word itself: "saw" as `VB` says nothing of `VBD`.
        let lemma = self.lemmas.name(nearest.lemma?);
        (of(nearest).tag == tag || !lemma.eq_ignore_ascii_case(&word.form)).then_some(lemma)
    }

    /// Whether `lemma` is listed, and with the UPOS of `analysis`. That the word `form` itself has it so does not
    /// count, which lets training treat a listed word as if it were unknown.
    pub fn knows(&self, lemma: &str, analysis: AnalysisId, form: &str) -> Known {
        let Some(lemma) = self.lemmas.get(lemma) else { return Known::No };
        let (uses, upos) = (&self.uses[lemma as usize], self.analyses[analysis as usize].upos);
        if uses.iter().any(|&(own, only)| own == upos && only.is_none_or(|only| self.forms.name(only) != form)) {
            Known::Yes
        } else if uses.iter().any(|used| used.0 != upos) {
            Known::AsOther
        } else {
            Known::No
        }
    }
}
