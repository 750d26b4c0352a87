//! Finds the votes on one decision, by logistic regression that leaves most of them at zero.
//!
//! The method is FTRL-Proximal: a feature has a weight only while the errors that have
//! pushed it one way outweigh a threshold.

use hashbrown::HashMap;

use crate::text::sentence::Symbols;
use crate::text::tokenizer::learned::{Answer, Question, Window};

/// A vote of 100 multiplies the odds by e.
const SCALE: f32 = 100.0;

/// The passes over the examples, the size of a step, and the threshold. They were chosen on the development sets of
/// UD French-Sequoia and Turkish-IMST, where a threshold of 1 gave twice the rows and no more accuracy (`eval/cutting.py`).
const PASSES: usize = 8;
const STEP: f32 = 1.0;
const THRESHOLD: f32 = 3.0;
/// Weaker votes are left out.
const LEAST_VOTE: i32 = 15;

struct Example {
    features: std::ops::Range<usize>,
    /// What the default votes add up to, as a weight.
    prior: f32,
    is_yes: bool,
}

/// The decisions of one kind that the treebank has made.
pub(super) struct Examples {
    questions: Vec<Question>,
    /// A feature is a question's number with an answer. They are numbered as they come.
    numbers: HashMap<(usize, Answer), u32>,
    features: Vec<u32>,
    examples: Vec<Example>,
}

#[derive(Clone, Copy, Default)]
struct Weight {
    /// The sum of the gradients, corrected for how the step has shrunk.
    pull: f32,
    /// The root of the sum of their squares.
    norm: f32,
}

impl Weight {
    fn value(self) -> f32 {
        -(self.pull.abs() - THRESHOLD).max(0.0).copysign(self.pull) * STEP / (1.0 + self.norm)
    }

    fn update(&mut self, gradient: f32) {
        let norm = (self.norm * self.norm + gradient * gradient).sqrt();
        self.pull += gradient - (norm - self.norm) / STEP * self.value();
        self.norm = norm;
    }
}

impl Examples {
    pub fn new(questions: Vec<Question>) -> Self {
        Self { questions, numbers: HashMap::new(), features: Vec::new(), examples: Vec::new() }
    }

    /// `prior` is the sum of the default votes, which the learned ones are added to.
    pub fn add(&mut self, window: &Window, prior: i64, is_yes: bool) {
        let start = self.features.len();
        for (number, question) in self.questions.iter().enumerate() {
            let next = self.numbers.len() as u32;
            let answer = question.answer(window);
            self.features.extend(answer.map(|answer| *self.numbers.entry((number, answer)).or_insert(next)));
        }
        self.examples.push(Example { features: start..self.features.len(), prior: prior as f32 / SCALE, is_yes });
    }

    /// Each vote that is not zero with its tests, by question and then the strongest first.
    pub fn fit(mut self, names: &Symbols) -> Vec<(String, i32)> {
        let (mut weights, mut random) = (vec![Weight::default(); self.numbers.len()], fastrand::Rng::with_seed(0));
        for _ in 0..PASSES {
            random.shuffle(&mut self.examples);
            for Example { features, prior, is_yes } in &self.examples {
                let features = &self.features[features.clone()];
                let sum = prior + features.iter().map(|&feature| weights[feature as usize].value()).sum::<f32>();
                let gradient = 1.0 / (1.0 + (-sum).exp()) - f32::from(*is_yes);
                features.iter().for_each(|&feature| weights[feature as usize].update(gradient));
            }
        }
        let mut votes = Vec::new();
        for (&(question, answer), &feature) in &self.numbers {
            let vote = (weights[feature as usize].value() * SCALE).round() as i32;
            if vote.abs() >= LEAST_VOTE {
                votes.push((question, -vote.abs(), self.questions[question].spell(answer, names), vote));
            }
        }
        votes.sort_unstable();
        votes.into_iter().map(|(_, _, tests, vote)| (tests, vote)).collect()
    }
}
