//! The lexicon of a learned model: counted over the corpus, and with vectors also predicted.

use super::weights::SCALE;
use crate::Result;
use crate::train::vectors::Predictions;
use crate::voting::lexicon::{Entry, Guessing, Lexicon, drop_slips};

/// How many observations of a word its prediction counts as. Chosen on the development set of UD English-EWT.
const PREDICTION_WORTH: f32 = 3.0;

/// Turns counted entries into the lexicon's.
#[derive(Clone, Copy)]
pub(super) struct Estimator<'a> {
    pub guessing: Guessing,
    pub predictions: Option<&'a Predictions>,
}

impl<'a> Estimator<'a> {
    pub fn new(has_large_tag_set: bool, predictions: Option<&'a Predictions>) -> Self {
        let (least_share, most_readings) = if has_large_tag_set { (0.002, 32) } else { (0.005, 8) };
        let counted = Guessing { rare: 20, least_share, most_readings, log_votes: Some(SCALE as i32) };
        // Predicted readings are listed, so a rare word needs no guessed ones. They are also surer, so fewer do.
        let predicted =
            Guessing { rare: 0, least_share: 1.4 * least_share, most_readings: most_readings * 3 / 4, ..counted };
        Self { guessing: if predictions.is_some() { predicted } else { counted }, predictions }
    }

    /// The lexicon for one fold of the corpus. Of the words that the vectors add, it lists those that are `wanted`.
    pub fn lexicon(&self, mut counted: Vec<Entry>, wanted: impl Fn(&str) -> bool) -> Result<Lexicon> {
        drop_slips(&mut counted);
        match self.predictions {
            Some(predictions) => Lexicon::new(&self.predicted(&counted, predictions, wanted), self.guessing),
            None => Lexicon::estimated(&counted, self.guessing),
        }
    }

    /// The lines of `lexicon.tsv`.
    pub fn entries(&self, mut counted: Vec<Entry>) -> Result<Vec<Entry>> {
        drop_slips(&mut counted);
        if let Some(predictions) = self.predictions {
            return Ok(self.predicted(&counted, predictions, |_| true));
        }
        Lexicon::estimated(&counted, self.guessing)?.revote(&mut counted);
        Ok(counted)
    }

    fn predicted(&self, counted: &[Entry], predictions: &Predictions, wanted: impl Fn(&str) -> bool) -> Vec<Entry> {
        let is_counted = |form: &str| counted.binary_search_by(|entry| entry.form.as_str().cmp(form)).is_ok();
        let added = predictions.added_forms().filter(|form| wanted(form) && !is_counted(form));
        let mut words: Vec<_> = counted.chunk_by(|a, b| a.form == b.form).map(|own| (&*own[0].form, own)).collect();
        words.extend(added.map(|form| (form, &[][..])));
        words.sort_by_key(|&(form, _)| form);
        words.into_iter().flat_map(|(form, own)| self.word(form, own, predictions)).collect()
    }

    /// A word's entries, likeliest first. A reading that is only predicted has the count 0.
    fn word(&self, form: &str, counted: &[Entry], predictions: &Predictions) -> Vec<Entry> {
        let mut readings: Vec<_> = counted.iter().map(|entry| (&*entry.tag, entry.count.unwrap_or(0), 0.0)).collect();
        for (tag, share) in predictions.of(form) {
            match readings.iter_mut().find(|reading| reading.0 == tag) {
                Some(reading) => reading.2 = share,
                None => readings.push((tag, 0, share)),
            }
        }
        let total = readings.iter().map(|reading| reading.1).sum::<u32>() as f32 + PREDICTION_WORTH;
        readings.iter_mut().for_each(|(_, count, share)| *share = (*count as f32 + PREDICTION_WORTH * *share) / total);
        readings.sort_by(|a, b| b.2.total_cmp(&a.2));
        let Guessing { least_share, most_readings, .. } = self.guessing;
        let is_offered = |&(rank, (_, count, share)): &(u32, (&str, u32, f32))| {
            rank == 0 || count > 0 || (rank < most_readings && f64::from(share) >= least_share)
        };
        let entry = |(_, (tag, count, share)): (u32, (&str, u32, f32))| Entry {
            form: form.to_owned(),
            tag: tag.to_owned(),
            vote: self.guessing.vote(share),
            count: Some(count),
        };
        (0..).zip(readings).filter(is_offered).map(entry).collect()
    }
}
