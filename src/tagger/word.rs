//! A tagged word, as programs get it.

use std::ops::Range;

use crate::text::sentence::{Reading, Sentence};

/// A word and what was chosen for it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TaggedWord {
    /// The word as it stands in the text; or, for a part of a multiword token, as it is spelt alone.
    pub form: String,
    /// Its tag. A reading with several has spaces between them.
    pub tag: String,
    /// Its dictionary form. This and the next three are `None` if the model lacks the column, and are only worked
    /// out by [`Worker::analyse`](crate::Worker::analyse) and [`analyse_text`](crate::Worker::analyse_text).
    pub lemma: Option<String>,
    /// Its universal part of speech.
    pub upos: Option<String>,
    /// The treebank's own tag.
    pub xpos: Option<String>,
    /// Its features as CoNLL-U spells them: `Case=Nom|Number=Sing`, or `_` for none.
    pub feats: Option<String>,
    /// Which bytes of the raw text it came from. The words of a multiword token share the token's.
    /// `None` if the text was given as words.
    pub span: Option<Range<usize>>,
    /// How far the best path is ahead of the best with another tag here. `None` if the word has no other tag, or
    /// without [`Tagger::with_margins`](crate::Tagger::with_margins).
    pub margin: Option<i32>,
    /// The tags that [`Tagger::with_ties`](crate::Tagger::with_ties) keeps beside it, nearest first.
    pub others: Vec<OtherTag>,
}

/// A tag that ties with a word's chosen one, or comes near it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OtherTag {
    /// The tag.
    pub tag: String,
    /// Its best path's score less that of the best of all, so 0 or below; if margins were asked for.
    pub margin: Option<i32>,
}

impl TaggedWord {
    /// The name and the value of each of its [`feats`](Self::feats).
    pub fn features(&self) -> impl Iterator<Item = (&str, &str)> {
        self.feats.iter().flat_map(|feats| feats.split('|')).filter_map(|feature| feature.split_once('='))
    }

    fn new(sentence: &Sentence, cohort: usize, form: &str, span: Option<Range<usize>>) -> Self {
        let other = |reading: &Reading| OtherTag { tag: sentence.str(reading.text).to_owned(), margin: reading.margin };
        let mut readings = sentence.readings_of(cohort).iter().map(other);
        let (tag, margin) = readings.next().map(|chosen| (chosen.tag, chosen.margin)).unwrap_or_default();
        let [lemma, upos, xpos, feats] = sentence.columns(cohort).map(|column| column.map(str::to_owned));
        Self { form: form.to_owned(), tag, lemma, upos, xpos, feats, span, margin, others: readings.collect() }
    }

    /// The words of a sentence that was given as words.
    pub(super) fn all_of(sentence: &Sentence) -> Vec<Self> {
        (0..sentence.cohorts.len()).map(|cohort| Self::new(sentence, cohort, sentence.form(cohort), None)).collect()
    }
}

/// Finds tokens again in the caller's text. The reader's own offsets will not do, since it has turned `\r\n` into
/// `\n` and dropped byte-order marks.
pub(super) struct Locator<'a> {
    text: &'a str,
    last: Range<usize>,
}

impl<'a> Locator<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, last: 0..0 }
    }

    /// The words of the text's next sentence.
    pub fn words_of(&mut self, sentence: &Sentence) -> Vec<TaggedWord> {
        let mut words = Vec::with_capacity(sentence.cohorts.len());
        for token in sentence.cohorts.chunk_by(|a, b| a.source == b.source) {
            let source = sentence.str(token[0].source);
            // Only blanks lie between tokens, so the first match is the token.
            let rest = &self.text[self.last.end..];
            let trimmed = rest.trim_ascii_start();
            let skipped =
                if trimmed.starts_with(source) { Some(rest.len() - trimmed.len()) } else { rest.find(source) };
            if let Some(start) = skipped.map(|skipped| self.last.end + skipped) {
                self.last = start..start + source.len();
            }
            for cohort in token {
                let form = if token.len() == 1 { source } else { sentence.str(cohort.form) };
                words.push(TaggedWord::new(sentence, words.len(), form, Some(self.last.clone())));
            }
        }
        words
    }
}
