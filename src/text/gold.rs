//! A gold corpus beside the same text as a tagger gets it, for scoring and for learning rules.

use std::path::Path;

use super::alignment::{Answered, align, read_aligned};
use super::format::{ReadOptions, read_corpus};
use super::rivals::with_own_rivals;
use super::sentence::{Notation, Sentence};
use super::stream::apertium::REMOVED;
use crate::{Error, Result};

pub(crate) struct Gold {
    pub sentences: Vec<Sentence>,
    /// The sentences to tag, with the right answers.
    pub input: Vec<Answered>,
    /// What is suspect in the corpus.
    pub warning: Option<Error>,
    /// Where the analyser's output differs from the corpus, if it does.
    pub mismatches: Option<String>,
}

/// Whether a token has a further reading that is not marked as removed.
fn is_ambiguous(sentence: &Sentence, cohort: usize) -> bool {
    sentence.reading_texts(cohort).skip(1).any(|reading| !reading.starts_with(REMOVED))
}

impl Gold {
    /// A corpus whose readings the lexicon is to offer.
    pub fn of_plain(sentences: Vec<Sentence>) -> Self {
        let input = align(&sentences, sentences.clone()).sentences;
        Self { sentences, input, warning: None, mismatches: None }
    }

    /// `readings` is an analyser's output for the same text. A disambiguated stream needs it, unless it still has
    /// its removed readings.
    pub fn read(path: &Path, readings: Option<&Path>, options: &ReadOptions) -> Result<Self> {
        let sentences = read_corpus(path, options)?;
        let mut streams = sentences.iter().filter(|sentence| sentence.notation != Notation::Plain).peekable();
        let Some(readings) = readings else {
            let cause = "this is a disambiguated stream; give the analyser's readings for it with --readings";
            let input = match streams.peek() {
                Some(_) => with_own_rivals(&sentences)?.ok_or_else(|| Error::usage(cause).in_file(path.display()))?,
                None => align(&sentences, sentences.clone()),
            }
            .sentences;
            return Ok(Self { sentences, input, warning: None, mismatches: None });
        };
        let ambiguous = streams.flat_map(|it| (0..it.cohorts.len()).filter(|&cohort| is_ambiguous(it, cohort))).count();
        let warning = (ambiguous > 0).then(|| {
            Error::new(format!("{ambiguous} gold tokens have several readings, and only the first counts as right"))
        });
        let alignment = read_aligned(&sentences, readings, options)?;
        let mismatches =
            (!alignment.mismatches.is_empty()).then(|| format!("{}: {}", readings.display(), alignment.mismatches));
        Ok(Self { sentences, input: alignment.sentences, warning, mismatches })
    }
}
