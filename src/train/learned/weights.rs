//! The features' weights, and how a gradient moves them.

use crate::voting::rule::MOST_VOTE;

/// The votes for one unit of log-odds: a lead of 100 makes a path e times as likely.
pub(super) const SCALE: f32 = 100.0;
/// The number of the weight of lexical votes.
pub(super) const LEXICAL: u32 = 0;
/// Smaller gradients are not worth applying.
pub(super) const NEGLIGIBLE: f32 = 1e-3;
/// Keeps a weight's first steps short.
const DAMPING: f32 = 0.5;

pub(super) fn vote(weight: f32) -> i32 {
    ((weight * SCALE).round() as i32).clamp(-MOST_VOTE, MOST_VOTE)
}

/// A weight that starts from a value of its own, and is not pulled toward zero.
#[derive(Debug, Clone, Copy)]
pub(super) struct Given {
    pub value: f32,
    pub is_fixed: bool,
}

#[derive(Debug, Clone, Copy, Default)]
struct Weight {
    value: f32,
    /// The sum of gradients, adjusted as the rate falls.
    leader: f32,
    /// The root of the sum of the gradients' squares. The larger it is, the shorter the steps (AdaGrad).
    size: f32,
    /// What this sentence has added up so far.
    gradient: f32,
}

/// How weights move.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pace {
    pub rate: f32,
    /// With this, a weight stays 0 until its gradients add up to more (follow-the-regularized-leader with L1).
    pub l1: Option<f32>,
}

/// All the weights, the first of which are given.
pub(super) struct Weights<'a> {
    given: &'a [Given],
    all: Vec<Weight>,
    touched: Vec<u32>,
}

impl<'a> Weights<'a> {
    pub fn new(given: &'a [Given], count: usize) -> Self {
        let mut all = vec![Weight::default(); count];
        all.iter_mut().zip(given).for_each(|(weight, given)| weight.value = given.value);
        Self { given, all, touched: Vec::new() }
    }

    #[inline]
    pub fn value(&self, feature: u32) -> f32 {
        self.all[feature as usize].value
    }

    pub fn values(&self) -> impl Iterator<Item = f32> {
        self.all.iter().map(|weight| weight.value)
    }

    pub fn set(&mut self, feature: usize, value: f32) {
        self.all[feature].value = value;
    }

    /// Adds to a feature's gradient on this sentence.
    #[inline]
    pub fn pull(&mut self, feature: u32, gradient: f32) {
        if gradient.abs() >= NEGLIGIBLE && gradient.is_finite() {
            let weight = &mut self.all[feature as usize];
            if weight.gradient == 0.0 {
                self.touched.push(feature);
            }
            weight.gradient += gradient;
        }
    }

    /// Moves the weights that were pulled, by `share` of their gradients.
    pub fn step(&mut self, Pace { rate, l1 }: Pace, share: f32) {
        for feature in self.touched.drain(..) {
            let weight = &mut self.all[feature as usize];
            let gradient = share * std::mem::take(&mut weight.gradient);
            let size = (weight.size * weight.size + gradient * gradient).sqrt();
            match (self.given.get(feature as usize), l1) {
                (Some(given), _) if given.is_fixed => {}
                (None, Some(l1)) => {
                    weight.leader += gradient - (size - weight.size) / rate * weight.value;
                    weight.value =
                        -weight.leader.signum() * (weight.leader.abs() - l1).max(0.0) * rate / (DAMPING + size);
                }
                _ => weight.value -= rate * gradient / (DAMPING + size),
            }
            weight.size = size;
        }
    }
}
