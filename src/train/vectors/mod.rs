//! Word vectors, and the tags that they predict for the lexicon. A trained model holds only the predictions.

mod file;
mod network;
mod predictions;
mod table;

use std::path::PathBuf;

pub(super) use predictions::Predictions;
use table::WordVectors;

use crate::voting::lexicon::Entry;
use crate::{Encoding, Result};

/// A file of word vectors. It is read only once the corpus's words are known, since it may be far larger than memory.
#[derive(Debug, Clone)]
pub(crate) struct VectorFile {
    pub path: PathBuf,
    pub encoding: Option<Encoding>,
}

impl VectorFile {
    /// Predicts the tags of the file's words, and of the corpus's, from the entries that were `counted` over it.
    pub(super) fn predict(&self, counted: &[Entry]) -> Result<Predictions> {
        let vectors = WordVectors::read(&self.path, self.encoding, counted.iter().map(|entry| &*entry.form))?;
        if !vectors.has_some_of_corpus {
            return Err(crate::Error::new("none of these words is in the corpus, so their vectors can teach nothing")
                .in_file(self.path.display()));
        }
        Ok(Predictions::new(&vectors, counted))
    }
}
