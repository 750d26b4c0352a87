//! Fits the features' weights, and chooses the features that do the most. There are up to four stages:
//!
//! 1. *Search.* All candidates are fitted with an L1 penalty, which leaves most of them at zero.
//! 2. *Selection*, if more are left than were asked for. Each pass measures what the loss would be without each feature,
//!    and drops those that are missed least. The others take over their work in the next pass, so of two that overlap
//!    one stays.
//! 3. *Refitting* of the features that were selected, without the penalty.
//! 4. Where there is silver, a few last passes over gold alone.
//!
//! The constants were chosen on the development sets of docs/benchmarks.md.

use std::ops::Range;

use super::descent::{Descent, Hardship};
use super::graph::{Graph, Scoring};
use super::weights::{Given, Pace, Weights};

/// A feature that the search leaves so weak is not considered further.
const LEAST_WEIGHT: f32 = 0.03;
const SELECTIONS: usize = 6;
const REFITS: usize = 2;
const GOLD_PASSES: usize = 2;
/// What a sentence of silver counts for, where one of gold counts for 1.
const SILVER_SHARE: f32 = 0.5;
/// How often in a pass the weights are added to their mean.
const SAMPLES_A_PASS: usize = 4;
/// A text of more tokens than this gets few passes, and each of them has so many steps that they can be short.
const LARGE: usize = 500_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Schedule {
    /// A context that is met less often makes no rule.
    pub fewest_meetings: u32,
    searches: usize,
    search: Pace,
    hardship: Hardship,
    /// The same two for the stages after the search.
    refit: Pace,
    refit_hardship: Hardship,
    most_rules: Option<usize>,
}

impl Schedule {
    pub fn for_corpus(tokens: usize, most_rules: Option<usize>) -> Self {
        let searches = (3_000_000 / tokens.max(1)).clamp(3, 8);
        if tokens > LARGE {
            // Selection drops rules more wisely than the penalty does.
            let search = Pace { rate: 0.3, l1: Some(if most_rules.is_some() { 5.0 } else { 8.0 }) };
            let (refit, hardship) = (Pace { rate: 0.18, l1: None }, Hardship { dropout: 0.25, handicap: 2.0 });
            return Self {
                fewest_meetings: 3,
                searches,
                search,
                hardship,
                refit,
                refit_hardship: hardship,
                most_rules,
            };
        }
        // A small corpus is easily learned by heart, so more is hidden and a wider margin is asked for.
        let scarcity = (200_000.0 / tokens as f32).log10().clamp(0.0, 1.0);
        let hardship = Hardship { dropout: 0.2 + 0.2 * scarcity, handicap: 2.5 + 3.5 * scarcity };
        // A larger one can spare more of its weak rules. Longer steps let the rest grow despite the penalty.
        let l1 = ((tokens as f32).sqrt() / 55.0).clamp(0.3, 8.0);
        let rate = (0.1 + 0.075 * l1).clamp(0.15, 0.5);
        let (search, refit) = (Pace { rate, l1: Some(l1) }, Pace { rate, l1: None });
        // With few features left, each has fewer others to stand in for it.
        let refit_hardship = Hardship { dropout: hardship.dropout / 2.0, ..hardship };
        Self { fewest_meetings: 1, searches, search, hardship, refit, refit_hardship, most_rules }
    }

    /// The most passes over the corpus.
    pub fn passes(&self) -> usize {
        self.searches + self.most_rules.map_or(0, |_| SELECTIONS + REFITS)
    }
}

struct Fitting<'a, Step> {
    graphs: Vec<Graph>,
    scoring: Scoring,
    weights: Weights<'a>,
    descent: Descent,
    random: fastrand::Rng,
    step: Step,
}

/// The weight of each feature. The first are `given`, and of the `candidates` only those that are chosen are not zero.
pub(super) fn fit(
    graphs: Vec<Graph>,
    scoring: Scoring,
    given: &[Given],
    candidates: Range<usize>,
    Schedule { searches, search, hardship, refit, refit_hardship, most_rules, .. }: Schedule,
    step: impl Fn(),
) -> Vec<f32> {
    let (weights, descent) = (Weights::new(given, scoring.features), Descent::new(&scoring));
    let all = Vec::from_iter(0..graphs.len());
    let gold = Vec::from_iter(all.iter().copied().filter(|&at| !graphs[at].is_silver));
    let mut fitting = Fitting { graphs, scoring, weights, descent, random: fastrand::Rng::with_seed(1), step };

    fitting.averaged(&all, searches, search, hardship);
    let strong = candidates.clone().filter(|&feature| fitting.weights.value(feature as u32).abs() >= LEAST_WEIGHT);
    let mut chosen = Vec::from_iter(strong);
    fitting.keep(&candidates, &chosen);

    if let Some(most) = most_rules.filter(|&most| most < chosen.len()) {
        for left in (0..SELECTIONS).rev() {
            let (mut worth, order) = (vec![0.0; fitting.scoring.features], fitting.shuffled(&all));
            fitting.learn(&order, refit, refit_hardship, Some(&mut worth));
            // The cuts grow smaller toward the end, where each feature matters more.
            let excess = chosen.len() as f32 / most.max(1) as f32;
            let kept = most as f32 * excess.powf((left as f32 / (left + 1) as f32).powf(1.5));
            chosen.sort_by(|&a, &b| worth[b].total_cmp(&worth[a]));
            chosen.truncate(if left == 0 { most } else { kept as usize });
            fitting.keep(&candidates, &chosen);
        }
        fitting.averaged(&all, REFITS, refit, refit_hardship);
    }
    if gold.len() < all.len() {
        fitting.averaged(&gold, GOLD_PASSES, Pace { rate: search.rate / 2.0, l1: None }, refit_hardship);
    }
    fitting.weights.values().collect()
}

impl<Step: Fn()> Fitting<'_, Step> {
    /// Makes so many `passes` over these sentences. It leaves each weight at its mean over the later half of them, which
    /// is steadier than its last value.
    fn averaged(&mut self, sentences: &[usize], passes: usize, pace: Pace, hardship: Hardship) {
        let (mut sums, mut samples) = (vec![0.0; self.scoring.features], 0.0);
        for pass in 0..passes {
            for part in self.shuffled(sentences).chunks(sentences.len().div_ceil(SAMPLES_A_PASS).max(1)) {
                self.learn(part, pace, hardship, None);
                if pass >= passes / 2 {
                    sums.iter_mut().zip(self.weights.values()).for_each(|(sum, value)| *sum += value);
                    samples += 1.0;
                }
            }
        }
        if samples > 0.0 {
            sums.into_iter().enumerate().for_each(|(feature, sum)| self.weights.set(feature, sum / samples));
        }
    }

    fn shuffled(&mut self, sentences: &[usize]) -> Vec<usize> {
        let mut order = sentences.to_vec();
        self.random.shuffle(&mut order);
        order
    }

    /// One step for each of these sentences. It adds to `worth`, by feature, the loss that it prevents.
    fn learn(&mut self, sentences: &[usize], pace: Pace, hardship: Hardship, mut worth: Option<&mut [f32]>) {
        let Self { graphs, scoring, weights, descent, random, step } = self;
        for graph in sentences.iter().map(|&at| &graphs[at]) {
            let share = if graph.is_silver { SILVER_SHARE } else { 1.0 };
            descent.tag(graph, scoring, weights, hardship, random);
            if let Some(worth) = &mut worth {
                descent.appraise(graph, scoring, weights, |feature, loss| worth[feature as usize] += share * loss);
            }
            descent.pull(graph, scoring, weights);
            weights.step(pace, share);
            step();
        }
    }

    /// Drops the candidates that are not `chosen`.
    fn keep(&mut self, candidates: &Range<usize>, chosen: &[usize]) {
        let mut is_kept = vec![false; self.scoring.features];
        chosen.iter().for_each(|&feature| is_kept[feature] = true);
        candidates.clone().filter(|&feature| !is_kept[feature]).for_each(|feature| self.weights.set(feature, 0.0));
        self.scoring.keep(&mut self.graphs, |feature| is_kept[feature as usize]);
    }
}
