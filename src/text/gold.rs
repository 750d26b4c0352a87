//! A gold corpus beside the same text as a tagger gets it, for scoring and for learning rules.

use std::path::Path;

use super::alignment::{Answered, align, read_aligned};
use super::format::{ReadOptions, read_corpus};
use super::sentence::{Notation, Sentence};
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

impl Gold {
    /// A corpus whose readings the lexicon is to offer.
    pub fn of_plain(sentences: Vec<Sentence>) -> Self {
        let input = align(&sentences, sentences.clone()).sentences;
        Self { sentences, input, warning: None, mismatches: None }
    }

    /// `readings` is an analyser's output for the same text. A disambiguated stream needs it.
    pub fn read(path: &Path, readings: Option<&Path>, options: &ReadOptions) -> Result<Self> {
        let sentences = read_corpus(path, options)?;
        let mut streams = sentences.iter().filter(|sentence| sentence.notation != Notation::Plain).peekable();
        let Some(readings) = readings else {
            if streams.peek().is_some() {
                let cause = "this is a disambiguated stream; give the analyser's readings for it with --readings";
                return Err(Error::usage(cause).in_file(path.display()));
            }
            return Ok(Self::of_plain(sentences));
        };
        let ambiguous = streams.flat_map(|it| &it.cohorts).filter(|cohort| cohort.readings.range().len() > 1).count();
        let warning = (ambiguous > 0).then(|| {
            Error::new(format!("{ambiguous} gold tokens have several readings, and only the first counts as right"))
        });
        let alignment = read_aligned(&sentences, readings, options)?;
        let mismatches =
            (!alignment.mismatches.is_empty()).then(|| format!("{}: {}", readings.display(), alignment.mismatches));
        Ok(Self { sentences, input: alignment.sentences, warning, mismatches })
    }
}
