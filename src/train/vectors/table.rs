//! The word vectors that a training has a use for.

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::file::read_vectors;
use crate::text::unicode::compose;
use crate::voting::features::{Word, is_boundary, lower_case};
use crate::{Encoding, Result};

/// How many of a file's words the lexicon lists. Such files start with the most frequent word, and later ones are
/// mostly names and misspellings, for which the guesser does as well.
const MOST_LISTED: usize = 150_000;

/// The vectors of a file's first words, and of the later ones that the corpus has. Each of their numbers is scaled to
/// the mean 0 and the variance 1.
#[derive(Debug, Default)]
pub(super) struct WordVectors {
    pub width: usize,
    pub has_some_of_corpus: bool,
    numbers: Vec<f32>,
    /// By form, and by the form in lower case where the file lacks that.
    rows: HashMap<String, u32>,
    row_count: u32,
    listed: Vec<String>,
}

impl WordVectors {
    pub fn read<'a>(path: &Path, encoding: Option<Encoding>, corpus: impl Iterator<Item = &'a str>) -> Result<Self> {
        let in_corpus: HashSet<_> = corpus.map(|form| lower_case(&compose(form))).collect();
        let wanted =
            |vectors: &Self, form: &str| vectors.has_room_for(form) || in_corpus.contains(&lower_case(&compose(form)));
        let mut vectors = Self::default();
        vectors.width = read_vectors(path, encoding, &mut vectors, wanted, Self::keep)?;
        vectors.has_some_of_corpus = in_corpus.iter().any(|word| vectors.rows.contains_key(word));
        vectors.standardize();
        Ok(vectors)
    }

    /// Numbers and signs are left to the guesser, which knows them by their shape.
    fn has_room_for(&self, form: &str) -> bool {
        self.listed.len() < MOST_LISTED
            && form.contains(char::is_alphabetic)
            && !form.contains(char::is_whitespace)
            && !is_boundary(form)
    }

    fn keep(&mut self, form: &str, numbers: &[f32]) {
        let form = compose(form).into_owned();
        if self.has_room_for(&form) {
            self.listed.push(form.clone());
        }
        self.rows.entry(lower_case(&form)).or_insert(self.row_count);
        self.rows.insert(form, self.row_count);
        self.numbers.extend(numbers);
        self.row_count += 1;
    }

    fn standardize(&mut self) {
        let (mut sums, mut squares) = (vec![0.0; self.width], vec![0.0; self.width]);
        for row in self.numbers.chunks_exact(self.width) {
            for ((sum, square), &number) in sums.iter_mut().zip(&mut squares).zip(row) {
                *sum += f64::from(number);
                *square += f64::from(number).powi(2);
            }
        }
        let rows = f64::from(self.row_count);
        let scale =
            |(sum, square): (&f64, &f64)| (sum / rows, (square / rows - (sum / rows).powi(2)).max(1e-12).sqrt());
        let scales: Vec<_> = sums.iter().zip(&squares).map(scale).collect();
        for row in self.numbers.chunks_exact_mut(self.width) {
            for (number, (mean, deviation)) in row.iter_mut().zip(&scales) {
                *number = ((f64::from(*number) - mean) / deviation) as f32;
            }
        }
    }

    /// The word's vector, or else that of the word in another case. Empty if it has neither.
    pub fn of(&self, word: &Word) -> &[f32] {
        let row = self.rows.get(&word.form).or_else(|| self.rows.get(&word.lower));
        row.map_or(&[], |&row| &self.numbers[row as usize * self.width..][..self.width])
    }

    /// The forms that the lexicon is to list. Many files are all in lower case, and a capital changes a word's tags,
    /// so for a corpus with capitals such a file's words are listed both ways.
    pub fn forms_to_list(&self, has_capitals: bool) -> impl Iterator<Item = String> {
        let cased = self.listed.iter().filter(|form| form.starts_with(char::is_uppercase)).count();
        let is_caseless = cased * 100 < self.listed.len();
        let capitalized = |form: &String| {
            let mut letters = form.chars();
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
        };
        let both_ways = self.listed.iter().filter(move |_| has_capitals && is_caseless);
        self.listed.iter().cloned().chain(both_ways.map(capitalized))
    }
}
