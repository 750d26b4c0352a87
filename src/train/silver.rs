//! Gold and silver together. *Gold* is the corpus that is trusted; *silver* is text that another tagger labelled.
//!
//! Silver may be many times larger, so where the two follow different conventions it would win by weight. It is
//! therefore checked against gold word by word, and a tag that gold would have shown if it agreed is not learned.

use hashbrown::{HashMap, HashSet};

use super::corpus::{Corpus, Example};

/// Silver is overruled where it is less likely than this that gold missed the tag by chance.
const LEAST_CHANCE: f64 = 0.001;
/// A word's uses come in runs, so no tag is taken to be surer than this. Gold then needs five uses to overrule one.
const MOST_SHARE: f64 = 0.8;

/// All the sentences that a training learns from.
pub(super) struct TrainingText<'a> {
    pub gold: &'a [Example],
    pub silver: &'a [Example],
    /// Forms, each with a tag of silver's that gold speaks against.
    overruled: HashSet<(&'a str, &'a str)>,
}

impl<'a> TrainingText<'a> {
    pub fn new(gold: &'a Corpus, silver: Option<&'a Corpus>) -> Self {
        let overruled = silver.map(|silver| overruled(gold, silver)).unwrap_or_default();
        Self { gold: &gold.examples, silver: silver.map_or(&[], |silver| &silver.examples), overruled }
    }

    pub fn is_overruled(&self, form: &str, tags: &str) -> bool {
        self.overruled.contains(&(form, tags))
    }

    /// Each form with its tags, gold first.
    pub fn tokens(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.tokens_of(self.gold.iter(), self.silver.iter())
    }

    /// The tokens of all the folds but one.
    pub fn tokens_outside(&self, fold: usize, folds: usize) -> impl Iterator<Item = (&'a str, &'a str)> {
        let others = |examples: &'a [Example]| {
            let own = fold_of(examples, fold, folds);
            examples[..own.start].iter().chain(&examples[own.end..])
        };
        self.tokens_of(others(self.gold), others(self.silver))
    }

    /// The sentences of one fold: a run of gold, and a run of silver. Each comes with whether it is silver.
    pub fn fold(&self, fold: usize, folds: usize) -> impl Iterator<Item = (&'a Example, bool)> + Clone {
        [(self.gold, false), (self.silver, true)].into_iter().flat_map(move |(examples, is_silver)| {
            examples[fold_of(examples, fold, folds)].iter().map(move |example| (example, is_silver))
        })
    }

    fn tokens_of(
        &self,
        gold: impl Iterator<Item = &'a Example>,
        silver: impl Iterator<Item = &'a Example>,
    ) -> impl Iterator<Item = (&'a str, &'a str)> {
        let silver = silver.flat_map(Example::tokens).filter(|(form, tags)| !self.is_overruled(form, tags));
        gold.flat_map(Example::tokens).chain(silver)
    }
}

fn fold_of(examples: &[Example], fold: usize, folds: usize) -> std::ops::Range<usize> {
    examples.len() * fold / folds..examples.len() * (fold + 1) / folds
}

type Counts<T> = HashMap<T, u32>;

/// How often each form occurs, and how often with each of its tags.
fn tally(corpus: &Corpus) -> (Counts<&str>, Counts<(&str, &str)>) {
    let (mut forms, mut tagged) = (HashMap::new(), HashMap::new());
    for token in corpus.tokens() {
        *forms.entry(token.0).or_default() += 1;
        *tagged.entry(token).or_default() += 1;
    }
    (forms, tagged)
}

fn overruled<'a>(gold: &Corpus, silver: &'a Corpus) -> HashSet<(&'a str, &'a str)> {
    let ((gold_forms, gold_tagged), (silver_forms, silver_tagged)) = (tally(gold), tally(silver));
    let is_missed = |&(token, count): &((&str, &str), u32)| {
        let share = (f64::from(count) / f64::from(silver_forms[token.0])).min(MOST_SHARE);
        let uses = gold_forms.get(token.0).copied().unwrap_or(0);
        !gold_tagged.contains_key(&token) && (1.0 - share).powf(uses.into()) < LEAST_CHANCE
    };
    silver_tagged.into_iter().filter(is_missed).map(|(token, _)| token).collect()
}

/// The share of silver's tokens whose tags gold has too. It is low if the two have different tag sets.
pub(super) fn share_with_gold_tags(gold: &Corpus, silver: &Corpus) -> f64 {
    let known: HashSet<_> = gold.tokens().map(|(_, tags)| tags).collect();
    silver.tokens().filter(|(_, tags)| known.contains(tags)).count() as f64 / silver.tokens().count().max(1) as f64
}
