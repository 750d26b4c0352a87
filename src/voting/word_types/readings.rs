//! A thread's cache of distinct readings, and of what the rules make of each.

use crate::storage::table::Lists;
use crate::text::sentence::{Notation, Sentence, Span, Symbols};
use crate::voting::cascade::{Cascade, Classifier, SymbolId};
use crate::voting::features::{Analysis, Token, Word};
use crate::voting::lattice::ReadingId;
use crate::voting::lexicon::Lexicon;
use crate::voting::local::LocalRules;

/// In a candidate's `column`: its reading has none or several, or one too large for the field. Ask
/// [`Readings::context_columns`].
pub(crate) const SEVERAL_COLUMNS: u16 = u16::MAX;

/// A reading's text is padded to this many bytes. A copy of a known length is one instruction, and any other is a call.
const SHORT_TEXT: usize = 8;

/// The parts of a model that word types are worked out from.
#[derive(Clone, Copy)]
pub(crate) struct Basis<'a> {
    pub lexicon: &'a Lexicon,
    pub local: &'a LocalRules,
    pub cascade: &'a Cascade,
}

#[derive(Debug)]
struct Known {
    /// Its text, and spaces up to [`SHORT_TEXT`].
    padded: String,
    len: usize,
    analysis: Analysis,
    class: u32,
    /// The class of the word that it was last seen with, and their symbol.
    symbol: Option<(u32, SymbolId)>,
}

/// The lexicon's readings come first, numbered as its tags are, so that every thread gives them the same numbers. An
/// analyser's are numbered as they are met.
#[derive(Debug, Default)]
pub(crate) struct Readings {
    known: Vec<Known>,
    /// The texts of the analyser's readings.
    analysed: Symbols,
    /// Which of the local rules' columns each has, and which of those context votes on.
    columns: Lists<u32>,
    context_columns: Lists<u32>,
    passed: Vec<u32>,
}

impl Readings {
    pub(super) fn new(basis: Basis<'_>, classifier: &mut Classifier) -> Self {
        let mut readings = Self::default();
        for analysis in basis.lexicon.analyses() {
            readings.insert(basis, classifier, &analysis.tags, analysis.clone());
        }
        readings
    }

    /// Roughly the memory that an analyser's readings hold.
    pub(super) fn bytes(&self) -> usize {
        4 * self.analysed.text_len() + 300 * self.analysed.len()
    }

    /// The number of an analyser's reading.
    pub(super) fn of_text(
        &mut self,
        basis: Basis<'_>,
        classifier: &mut Classifier,
        text: &str,
        notation: Notation,
    ) -> ReadingId {
        match self.analysed.get(text) {
            Some(number) => ReadingId(basis.lexicon.analyses().len() as u32 + number),
            None => {
                self.analysed.insert(text);
                // Such a reading is written out from the sentence's own text.
                self.insert(basis, classifier, "", Analysis::parse(text, notation))
            }
        }
    }

    fn insert(&mut self, basis: Basis<'_>, classifier: &mut Classifier, text: &str, analysis: Analysis) -> ReadingId {
        basis.local.columns().passed_by(Token { word: &Word::default(), analysis: &analysis }, &mut self.passed);
        self.columns.push(self.passed.iter().copied());
        self.context_columns.push(self.passed.iter().copied().filter(|&column| column < basis.local.context_columns));
        let class = classifier.reading_class(&basis.cascade.alphabet, &analysis);
        let padded = if text.is_empty() { String::new() } else { format!("{text:SHORT_TEXT$}") };
        self.known.push(Known { padded, len: text.len(), analysis, class, symbol: None });
        ReadingId(self.known.len() as u32 - 1)
    }

    /// Stores the text of one of the lexicon's readings in a sentence.
    #[inline(always)]
    pub fn store(&self, reading: ReadingId, sentence: &mut Sentence) -> Span {
        let Known { padded, len, .. } = &self.known[reading.index()];
        if padded.len() != SHORT_TEXT {
            return sentence.store(&padded[..*len]);
        }
        let start = sentence.text.len();
        sentence.text.push_str(padded);
        sentence.text.truncate(start + len);
        Span::new(start..start + len)
    }

    pub(super) fn analysis(&self, reading: ReadingId) -> &Analysis {
        &self.known[reading.index()].analysis
    }

    #[inline]
    pub(super) fn columns(&self, reading: ReadingId) -> &[u32] {
        self.columns.get(reading.0)
    }

    /// The columns in which contextual rules vote on a reading, in order.
    #[inline(always)]
    pub fn context_columns(&self, reading: ReadingId) -> &[u32] {
        self.context_columns.get(reading.0)
    }

    /// The symbol of a reading on a word of some class.
    #[inline]
    pub(super) fn symbol(
        &mut self,
        basis: Basis<'_>,
        classifier: &mut Classifier,
        word_class: u32,
        reading: ReadingId,
    ) -> SymbolId {
        let Known { class, symbol, .. } = &mut self.known[reading.index()];
        match *symbol {
            Some((last_class, symbol)) if last_class == word_class => symbol,
            _ => symbol.insert((word_class, classifier.symbol(&basis.cascade.alphabet, word_class, *class))).1,
        }
    }
}
