//! A classifier with one hidden layer, from what is known of a word to its shares of tags.

use multiversion::multiversion;

// Usual values for a network of this size, not tuned further.
const HIDDEN: usize = 256;
const BATCH: usize = 128;
const RATE: f32 = 0.002;
const HIDDEN_DROPOUT: f32 = 0.25;
const INPUT_DROPOUT: f32 = 0.15;

/// What the classifier is told of one word.
#[derive(Debug, Clone, Default)]
pub(super) struct Description<'a> {
    /// Empty if the word has none.
    pub vector: &'a [f32],
    /// Numbered traits, such as its last two letters, each with its strength.
    pub traits: Vec<(u32, f32)>,
}

/// A word whose tags the corpus shows.
pub(super) struct Sample<'a> {
    pub description: &'a Description<'a>,
    /// Tags with their shares, which add up to 1.
    pub shares: &'a [(u32, f32)],
    pub weight: f32,
}

/// A matrix of weights that Adam fits. Only the rows that a batch touched are moved.
struct Layer {
    width: usize,
    weights: Vec<f32>,
    gradients: Vec<f32>,
    means: Vec<f32>,
    squares: Vec<f32>,
}

impl Layer {
    fn new(rows: usize, width: usize, mut initial: impl FnMut(usize) -> f32) -> Self {
        let zeros = vec![0.0; rows * width];
        let weights = (0..rows * width).map(|at| initial(at / width)).collect();
        Self { width, weights, gradients: zeros.clone(), means: zeros.clone(), squares: zeros }
    }

    fn step(&mut self, rows: std::ops::Range<usize>, rate: f32) {
        let all = rows.start * self.width..rows.end * self.width;
        let Self { weights, gradients, means, squares, .. } = self;
        adam(&mut weights[all.clone()], &mut gradients[all.clone()], &mut means[all.clone()], &mut squares[all], rate);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn adam(weights: &mut [f32], gradients: &mut [f32], means: &mut [f32], squares: &mut [f32], rate: f32) {
    for (((weight, gradient), mean), square) in weights.iter_mut().zip(gradients).zip(means).zip(squares) {
        // The tiny terms keep an idle weight's averages out of the subnormal range, where arithmetic is slow.
        *mean = 0.9 * *mean + 0.1 * *gradient + 1e-20;
        *square = 0.99 * *square + 0.01 * *gradient * *gradient + 1e-20;
        *weight -= rate * *mean / (square.sqrt() + 1e-3);
        *gradient = 0.0;
    }
}

/// Adds `left` × `right` to `out`, whose rows are `width` long. A zero in `left` costs nothing, and most hidden units
/// are zero. Each sum is taken in one order, so the result is the same on every processor.
#[multiversion(targets("x86_64+avx2"))]
fn add_product(left: &[f32], right: &[f32], out: &mut [f32], width: usize) {
    const STRIP: usize = 64;
    let inner = right.len() / width;
    let mut terms = Vec::with_capacity(inner);
    for (left, out) in left.chunks_exact(inner).zip(out.chunks_exact_mut(width)) {
        terms.clear();
        terms.extend((0..).step_by(width).zip(left.iter().copied()).filter(|&(_, factor)| factor != 0.0));
        // A strip of sums stays in registers while all its terms are added.
        for (strip, out) in out.as_chunks_mut::<STRIP>().0.iter_mut().enumerate() {
            let mut sums = *out;
            for &(row, factor) in &terms {
                let right = &right[row + strip * STRIP..][..STRIP];
                sums.iter_mut().zip(right).for_each(|(sum, right)| *sum += factor * right);
            }
            *out = sums;
        }
    }
    debug_assert_eq!(width % STRIP, 0, "rows are padded to whole strips");
}

fn transposed(matrix: &[f32], width: usize) -> Vec<f32> {
    let height = matrix.len() / width;
    let mut turned = vec![0.0; matrix.len()];
    for (row, values) in matrix.chunks_exact(width).enumerate() {
        values.iter().enumerate().for_each(|(column, &value)| turned[column * height + row] = value);
    }
    turned
}

fn add_scaled(out: &mut [f32], row: &[f32], factor: f32) {
    out.iter_mut().zip(row).for_each(|(out, value)| *out += factor * value);
}

pub(super) struct Network {
    vector_width: usize,
    tags: usize,
    /// A row for each of a vector's numbers, and then one for each trait.
    input: Layer,
    /// A row for each hidden unit, padded to whole strips.
    output: Layer,
}

/// A batch on its way through the network, a row for each word.
struct Pass {
    vectors: Vec<f32>,
    hidden: Vec<f32>,
    shares: Vec<f32>,
}

impl Network {
    pub fn train(samples: &[Sample<'_>], vector_width: usize, traits: usize, tags: usize, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut spread = |inputs: usize| (2.0 * random.f32() - 1.0) / (inputs as f32).sqrt();
        let input = Layer::new(vector_width + traits, HIDDEN, |row| {
            spread(if row < vector_width { vector_width } else { 999 })
        });
        let output = Layer::new(HIDDEN, tags.next_multiple_of(64), |_| spread(HIDDEN));
        let mut network = Self { vector_width, tags, input, output };

        // A small corpus needs more passes for the same number of steps.
        let passes = (200_000 / samples.len().max(1)).clamp(6, 40);
        let (steps, mut step) = (passes * samples.len().div_ceil(BATCH), 0);
        let mut order: Vec<_> = samples.iter().collect();
        for _ in 0..passes {
            random.shuffle(&mut order);
            for batch in order.chunks(BATCH) {
                network.learn(batch, RATE * (1.0 - step as f32 / steps as f32), &mut random);
                step += 1;
            }
        }
        network
    }

    /// Calls `found` with each word's shares, by tag.
    pub fn predict(&self, words: &[&Description<'_>], mut found: impl FnMut(&[f32])) {
        for batch in words.chunks(BATCH) {
            let shares = self.forward(batch, None).shares;
            shares.chunks_exact(self.output.width).for_each(|shares| found(&shares[..self.tags]));
        }
    }

    fn forward(&self, batch: &[&Description<'_>], mut dropout: Option<&mut fastrand::Rng>) -> Pass {
        let mut drop_some = |values: &mut [f32], chance: f32| {
            if let Some(random) = &mut dropout {
                values.iter_mut().for_each(|value| *value *= f32::from(random.f32() >= chance) / (1.0 - chance));
            }
        };
        let mut vectors = vec![0.0; batch.len() * self.vector_width];
        let mut hidden = vec![0.0; batch.len() * HIDDEN];
        let (of_vectors, of_traits) = self.input.weights.split_at(self.vector_width * HIDDEN);
        for (row, word) in batch.iter().enumerate() {
            vectors[row * self.vector_width..][..word.vector.len()].copy_from_slice(word.vector);
            for &(number, strength) in &word.traits {
                add_scaled(&mut hidden[row * HIDDEN..][..HIDDEN], &of_traits[number as usize * HIDDEN..], strength);
            }
        }
        drop_some(&mut vectors, INPUT_DROPOUT);
        add_product(&vectors, of_vectors, &mut hidden, HIDDEN);
        hidden.iter_mut().for_each(|unit| *unit = unit.max(0.0));
        drop_some(&mut hidden, HIDDEN_DROPOUT);

        let mut shares = vec![0.0; batch.len() * self.output.width];
        add_product(&hidden, &self.output.weights, &mut shares, self.output.width);
        for row in shares.chunks_exact_mut(self.output.width) {
            let (scores, padding) = row.split_at_mut(self.tags);
            let best = scores.iter().copied().fold(f32::MIN, f32::max);
            scores.iter_mut().for_each(|score| *score = (*score - best).max(-30.0).exp());
            let total: f32 = scores.iter().sum();
            scores.iter_mut().for_each(|score| *score /= total);
            padding.fill(0.0);
        }
        Pass { vectors, hidden, shares }
    }

    /// One step down the gradient of the cross-entropy.
    fn learn(&mut self, batch: &[&Sample<'_>], rate: f32, random: &mut fastrand::Rng) {
        let words: Vec<_> = batch.iter().map(|sample| sample.description).collect();
        let Pass { vectors, hidden, shares: mut errors } = self.forward(&words, Some(random));
        let width = self.output.width;
        for (sample, errors) in batch.iter().zip(errors.chunks_exact_mut(width)) {
            sample.shares.iter().for_each(|&(tag, share)| errors[tag as usize] -= share);
            errors.iter_mut().for_each(|error| *error *= sample.weight);
        }
        let mut blame = vec![0.0; hidden.len()];
        add_product(&errors, &transposed(&self.output.weights, width), &mut blame, HIDDEN);
        blame.iter_mut().zip(&hidden).for_each(|(blame, &unit)| *blame *= f32::from(unit > 0.0));
        add_product(&transposed(&hidden, HIDDEN), &errors, &mut self.output.gradients, width);
        self.output.step(0..HIDDEN, rate);

        let (of_vectors, of_traits) = self.input.gradients.split_at_mut(self.vector_width * HIDDEN);
        add_product(&transposed(&vectors, self.vector_width), &blame, of_vectors, HIDDEN);
        let mut touched = Vec::new();
        for (word, blame) in words.iter().zip(blame.chunks_exact(HIDDEN)) {
            for &(number, strength) in &word.traits {
                add_scaled(&mut of_traits[number as usize * HIDDEN..][..HIDDEN], blame, strength);
                touched.push(self.vector_width + number as usize);
            }
        }
        touched.sort_unstable();
        touched.dedup();
        self.input.step(0..self.vector_width, rate);
        // A trait is moved far less often than a vector's number, so it takes longer steps.
        touched.into_iter().for_each(|row| self.input.step(row..row + 1, 4.0 * rate));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_product_agrees_with_its_definition() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..20 {
            let (height, inner, width) = (random.usize(1..5), random.usize(1..9), 64 * random.usize(1..3));
            let mut matrix = |size| (0..size).map(|_| random.i8(-2..3).into()).collect::<Vec<f32>>();
            let (left, right, mut out) = (matrix(height * inner), matrix(inner * width), matrix(height * width));
            let term = |at: usize, k: usize| left[at / width * inner + k] * right[k * width + at % width];
            let plain: Vec<f32> =
                (0..out.len()).map(|at| out[at] + (0..inner).map(|k| term(at, k)).sum::<f32>()).collect();
            add_product(&left, &right, &mut out, width);
            assert_eq!(out, plain);
        }
    }

    #[test]
    fn it_learns_what_no_line_can_separate() {
        let corners = [[-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [1.0, -1.0]];
        let words: Vec<_> = corners.iter().map(|vector| Description { vector, traits: vec![(0, 1.0)] }).collect();
        let tags = [[(0, 1.0)], [(0, 1.0)], [(1, 1.0)], [(1, 1.0)]];
        let samples: Vec<_> =
            words.iter().zip(&tags).map(|(description, shares)| Sample { description, shares, weight: 1.0 }).collect();
        let mut seconds = Vec::new();
        let network = Network::train(&samples, 2, 1, 2, 1);
        network.predict(&Vec::from_iter(&words), |shares| seconds.push(shares[1] > shares[0]));
        assert_eq!(seconds, [false, false, true, true]);
    }
}
