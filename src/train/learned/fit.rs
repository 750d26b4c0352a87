//! Fits the features' weights, and chooses the features that do the most. There are three stages:
//!
//! 1. *Search.* All candidates are fitted with an L1 penalty, which leaves most of them at zero.
//! 2. *Selection.* Each pass measures what the loss would be without each feature, and drops those that are missed
//!    least. The others take over their work in the next pass, so of two that overlap one stays.
//! 3. *Refitting.* The chosen features are fitted with steps that grow shorter, and last of all on gold alone.

use std::ops::Range;

use super::descent::{Descent, Hardship};
use super::graph::{Graph, Scoring};
use super::weights::{Given, Pace, Weights};
use crate::train::knob;

/// A feature that the search leaves so weak is not considered further.
const LEAST_WEIGHT: f32 = 0.03;

#[derive(Debug, Clone, Copy)]
pub(super) struct Schedule {
    /// A context that is met less often makes no rule.
    pub fewest_meetings: u32,
    searches: usize,
    selections: usize,
    refits: usize,
    rate: f32,
    l1: f32,
    l2: f32,
    hardship: Hardship,
    most_rules: usize,
}

impl Schedule {
    pub fn for_corpus(tokens: usize, most_rules: Option<usize>) -> Self {
        // A small corpus is easily learned by heart, so more is hidden and a wider margin is asked for.
        let scarcity = (200_000.0 / tokens as f32).log10().clamp(0.0, 1.0);
        let most_rules = most_rules.unwrap_or((knob("K_CAP", 50.0) * (tokens as f32).sqrt()) as usize);
        Self {
            fewest_meetings: knob("K_FEW", (1 + u32::from(tokens > 100_000) + u32::from(tokens > 1_000_000)) as f32)
                as u32,
            searches: knob("K_SEARCH", (3_000_000 / tokens.max(1)).clamp(3, 8) as f32) as usize,
            selections: knob("K_SEL", 6.0) as usize,
            refits: knob("K_REFIT", 2.0) as usize,
            rate: knob("K_RATE", 0.15),
            l1: knob("K_L1", (tokens as f32 / 130_000.0).clamp(0.3, 1.5)),
            l2: knob("K_L2", 0.0),
            hardship: Hardship {
                dropout: knob("K_DROP", 0.2 + 0.2 * scarcity),
                handicap: knob("K_HAND", 2.5 + 3.5 * scarcity),
            },
            most_rules,
        }
    }

    /// The most passes over the corpus.
    pub fn passes(&self) -> usize {
        self.searches + self.selections + self.refits
    }
}

struct Fitting<'a, Step> {
    graphs: Vec<Graph>,
    scoring: Scoring,
    weights: Weights<'a>,
    descent: Descent,
    random: fastrand::Rng,
    step: Step,
    silver_share: f32,
}

/// The weight of each feature. The first are `given`, and of the `candidates` only those that are chosen are not zero.
pub(super) fn fit(
    graphs: Vec<Graph>,
    scoring: Scoring,
    given: &[Given],
    candidates: Range<usize>,
    schedule: Schedule,
    step: impl Fn(),
) -> Vec<f32> {
    let (weights, descent) = (Weights::new(given, scoring.features), Descent::new(&scoring));
    let silver_share = knob("K_SHARE", 0.5);
    let mut fitting =
        Fitting { graphs, scoring, weights, descent, random: fastrand::Rng::with_seed(1), step, silver_share };
    fitting.search(schedule);
    let strong = candidates.clone().filter(|&feature| fitting.weights.value(feature as u32).abs() >= LEAST_WEIGHT);
    let mut chosen: Vec<_> = strong.collect();
    fitting.keep(&candidates, &chosen);
    if chosen.len() <= schedule.most_rules && fitting.graphs.iter().all(|graph| !graph.is_silver) {
        return fitting.weights.values().collect();
    }
    let hardship =
        Hardship { dropout: schedule.hardship.dropout * knob("K_DROP2", 0.5), handicap: schedule.hardship.handicap };
    let rate = knob("K_RATE2", 2.0) * schedule.rate;
    for left in (1..=schedule.selections).rev() {
        if chosen.len() <= schedule.most_rules {
            break;
        }
        let (mut worth, pace) = (vec![0.0; fitting.scoring.features], Pace { rate, l1: None });
        chosen.iter().for_each(|&feature| fitting.weights.decay(feature, pace, schedule.l2));
        fitting.pass(pace, hardship, true, Some(&mut worth));
        let prior = 0.0;
        chosen.iter().for_each(|&feature| worth[feature] -= prior * fitting.weights.value(feature as u32).powi(2));
        // The cuts grow smaller toward the end, where each feature matters more.
        let excess = chosen.len() as f32 / schedule.most_rules.max(1) as f32;
        let kept = schedule.most_rules as f32 * excess.powf(((left - 1) as f32 / left as f32).powf(1.5));
        chosen.sort_by(|&a, &b| worth[b].total_cmp(&worth[a]));
        chosen.truncate(if left == 1 { schedule.most_rules } else { kept as usize });
        fitting.keep(&candidates, &chosen);
    }
    for done in 0..schedule.refits {
        let pace = Pace { rate: rate / 3f32.powi(done as i32), l1: None };
        chosen.iter().for_each(|&feature| fitting.weights.decay(feature, pace, schedule.l2));
        fitting.pass(pace, hardship, true, None);
    }
    if fitting.graphs.iter().any(|graph| graph.is_silver) {
        for _ in 0..knob("K_GOLD", 2.0) as usize {
            fitting.pass(Pace { rate: rate / knob("K_GOLDRATE", 3.0), l1: None }, hardship, false, None);
        }
    }
    fitting.weights.values().collect()
}

impl<Step: Fn()> Fitting<'_, Step> {
    /// Leaves each weight at its mean over the last passes, which is steadier than the last pass alone.
    fn search(&mut self, schedule: Schedule) {
        let averaged = schedule.searches.div_ceil(2);
        let mut means = vec![0.0; self.scoring.features];
        for left in (1..=schedule.searches).rev() {
            self.pass(Pace { rate: schedule.rate, l1: Some(schedule.l1) }, schedule.hardship, true, None);
            if left <= averaged {
                means.iter_mut().zip(self.weights.values()).for_each(|(mean, value)| *mean += value / averaged as f32);
            }
        }
        means.into_iter().enumerate().for_each(|(feature, mean)| self.weights.set(feature, mean));
    }

    /// One step for each sentence, in a new order. It adds to `worth`, by feature, the loss that it prevents.
    fn pass(&mut self, pace: Pace, hardship: Hardship, with_silver: bool, mut worth: Option<&mut [f32]>) {
        let Self { graphs, scoring, weights, descent, random, step, silver_share } = self;
        let mut order: Vec<_> = graphs.iter().filter(|graph| with_silver || !graph.is_silver).collect();
        random.shuffle(&mut order);
        for graph in order {
            let share = if graph.is_silver { *silver_share } else { 1.0 };
            descent.tag(graph, scoring, weights, hardship, random);
            if let Some(worth) = &mut worth {
                descent.appraise(scoring, weights, |feature, loss| worth[feature as usize] += share * loss);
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
