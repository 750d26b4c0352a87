//! Voting on word types that the caller keeps, which spares it a look-up by text for each token. Such a caller must
//! use only the methods of this file, since the others may forget the types.

use super::{MOST_CACHE_BYTES, Voter, Wanted, fill_lattice, search_lattice};
use crate::Result;
use crate::text::sentence::Sentence;
use crate::voting::word_types::WordTypeId;

impl Voter {
    /// Whether its caches have grown so large that the caller should start again with a new one.
    pub fn is_full(&self) -> bool {
        self.runner.bytes().max(self.word_types.bytes()) > MOST_CACHE_BYTES
    }

    /// Works out the type of a cohort with its own readings.
    pub fn word_type(&mut self, sentence: &Sentence, cohort: usize) -> WordTypeId {
        self.word_types.add_analysed(self.model.tables().basis(), &mut self.runner.classifier, sentence, cohort)
    }

    /// Fills `chosen` with the index of each word's best reading.
    pub fn choose_among(&mut self, types: impl Iterator<Item = WordTypeId>, chosen: &mut Vec<usize>) -> Result<()> {
        let [begin, end] = self.word_types.boundaries();
        self.types.clear();
        self.types.extend([begin].into_iter().chain(types).chain([end]));
        let records = self.word_types.records(&self.model.tables().word_types);
        self.types.iter().for_each(|&word_type| records.fetch(word_type));
        fill_lattice(self, Wanted::BestPath);
        search_lattice(self, Wanted::BestPath)?;
        let (path, candidates) = (&self.search.path[1..self.types.len() - 1], self.lattice.candidates());
        chosen.clear();
        chosen.extend(path.iter().map(|&best| usize::from(candidates[best as usize].offered_as)));
        Ok(())
    }
}
