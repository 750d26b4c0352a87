//! Fits weights to the graphs: a conditional random field, by follow-the-regularized-leader with L1.

use super::expectation::Expectation;
use super::graph::Graph;
use crate::storage::table::Lists;

/// The number of the weight of lexical votes.
pub(super) const LEXICAL: u32 = 0;
/// No one arc or node may be more than e to this power likelier than another, so that sums stay finite.
const MOST_EXPONENT: f32 = 20.0;
/// Smaller gradients are not worth applying.
const NEGLIGIBLE: f32 = 1e-3;

#[derive(Debug, Clone, Copy)]
pub(super) struct Schedule {
    pub epochs: usize,
    pub rate: f32,
    pub damping: f32,
    pub l1: f32,
    /// The chance that a context is hidden from a step, so that the others learn to do without it.
    pub dropout: f32,
    /// What a wrong reading is given during training, so that the right one must win by a margin.
    pub handicap: f32,
}

impl Schedule {
    /// A small corpus is easily learned by heart, so more is hidden and a wider margin is asked for. A large one can
    /// spare more of its weak rules.
    pub fn for_corpus(tokens: usize) -> Self {
        let scarcity = (200_000.0 / tokens as f32).log10().clamp(0.0, 1.0);
        Self {
            epochs: 8,
            rate: 0.15,
            damping: 0.5,
            l1: (tokens as f32 / 130_000.0).clamp(0.3, 1.5),
            dropout: 0.2 + 0.2 * scarcity,
            handicap: 2.5 + 3.5 * scarcity,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Weight {
    value: f32,
    /// The sum of gradients, adjusted as the rate falls; the root of the sum of their squares.
    leader: f32,
    size: f32,
    gradient: f32,
}

/// A weight that starts from a value of its own, and is not pulled toward zero.
#[derive(Debug, Clone, Copy)]
pub(super) struct Given {
    pub value: f32,
    pub is_fixed: bool,
}

#[derive(Debug, Clone, Copy, Default)]
struct Factor {
    step: u32,
    weight: f32,
    gradient: f32,
}

struct Fitting<'a> {
    schedule: Schedule,
    given: &'a [Given],
    weights: Vec<Weight>,
    touched: Vec<u32>,
    features_of_factor: &'a Lists<u32>,
    factors: Vec<Factor>,
    step: u32,
    random: fastrand::Rng,
}

#[derive(Default)]
struct Buffers {
    shown: Vec<u32>,
    parts: Vec<f32>,
    nodes: Vec<f32>,
    arcs: Vec<f32>,
    factors: Vec<u32>,
    of_nodes: Vec<f32>,
    of_arcs: Vec<f32>,
    expectation: Expectation,
}

/// The weights of `features` features, the first of which are `given`.
pub(super) fn fit(
    graphs: &[Graph],
    factors: &Lists<u32>,
    features: usize,
    given: &[Given],
    schedule: Schedule,
    step: impl Fn(),
) -> Vec<f32> {
    let mut weights = vec![Weight::default(); features];
    weights.iter_mut().zip(given).for_each(|(weight, given)| weight.value = given.value);
    let (touched, random) = (Vec::new(), fastrand::Rng::with_seed(1));
    let mut fitting = Fitting {
        schedule,
        given,
        weights,
        touched,
        features_of_factor: factors,
        factors: vec![Factor::default(); factors.len()],
        step: 0,
        random,
    };
    let mut buffers = Buffers::default();
    let mut order: Vec<_> = graphs.iter().collect();
    // The mean over the last passes is steadier than the last pass alone.
    let averaged = schedule.epochs.div_ceil(2);
    let mut means = vec![0.0; features];
    for epoch in 0..schedule.epochs {
        fitting.random.shuffle(&mut order);
        for graph in &order {
            fitting.score(graph, &mut buffers);
            fitting.learn(graph, &mut buffers);
            step();
        }
        if epoch + averaged >= schedule.epochs {
            means.iter_mut().zip(&fitting.weights).for_each(|(mean, weight)| *mean += weight.value / averaged as f32);
        }
    }
    means
}

fn zeroed(buffer: &mut Vec<f32>, len: usize) {
    buffer.clear();
    buffer.resize(len, 0.0);
}

fn exp(score: f32) -> f32 {
    score.clamp(-MOST_EXPONENT, MOST_EXPONENT).exp()
}

impl Fitting<'_> {
    /// Works out the weight of each node and arc.
    fn score(&mut self, graph: &Graph, Buffers { shown, parts, nodes, arcs, factors, .. }: &mut Buffers) {
        let Schedule { dropout, handicap, .. } = self.schedule;
        let value = |feature: u32| self.weights[feature as usize].value;
        shown.clear();
        shown.extend((0..graph.contexts.len() as u32).filter(|_| self.random.f32() >= dropout));
        zeroed(parts, graph.parts as usize);
        for &(feature, part) in shown.iter().flat_map(|&context| graph.contexts.get(context)) {
            parts[part as usize] += value(feature);
        }
        nodes.clear();
        nodes.extend(graph.nodes.iter().zip(graph.parts_of_node.iter()).map(|(node, own)| {
            let learned = own.iter().map(|&part| parts[part as usize]).sum::<f32>() / (1.0 - dropout);
            learned + node.lexical * value(LEXICAL) + if node.right { 0.0 } else { handicap }
        }));
        graph.on_nodes.iter().for_each(|count| nodes[count.place as usize] += count.times * value(count.feature));
        let mut rest = &mut nodes[..];
        for &width in &graph.shape.widths {
            let rivals;
            (rivals, rest) = rest.split_at_mut(width as usize);
            let best = rivals.iter().copied().fold(f32::MIN, f32::max);
            rivals.iter_mut().for_each(|score| *score = exp(*score - best));
        }

        self.step += 1;
        factors.clear();
        arcs.clear();
        arcs.extend(graph.factors.iter().map(|&number| {
            let factor = &mut self.factors[number as usize];
            if factor.step != self.step {
                let score = self.features_of_factor.get(number).iter().map(|&feature| value(feature)).sum();
                *factor = Factor { step: self.step, weight: exp(score), gradient: 0.0 };
                factors.push(number);
            }
            factor.weight
        }));
        for count in &graph.on_arcs {
            let arc = &mut arcs[count.place as usize];
            *arc = exp(arc.ln() + count.times * value(count.feature));
        }
    }

    /// Moves the weights from all paths toward the right ones.
    fn learn(&mut self, graph: &Graph, buffers: &mut Buffers) {
        let Buffers { shown, parts, nodes, arcs, factors, of_nodes, of_arcs, expectation } = buffers;
        zeroed(of_nodes, nodes.len());
        zeroed(of_arcs, arcs.len());
        expectation.add(&graph.shape, (arcs, nodes), 1.0, of_arcs, of_nodes);
        nodes.iter_mut().zip(&graph.nodes).filter(|(_, node)| !node.right).for_each(|(weight, _)| *weight = 0.0);
        expectation.add(&graph.shape, (arcs, nodes), -1.0, of_arcs, of_nodes);

        parts.fill(0.0);
        let mut lexical = 0.0;
        for ((node, own), &gradient) in graph.nodes.iter().zip(graph.parts_of_node.iter()).zip(of_nodes.iter()) {
            own.iter().for_each(|&part| parts[part as usize] += gradient);
            lexical += gradient * node.lexical;
        }
        self.pull(LEXICAL, lexical);
        for &(feature, part) in shown.iter().flat_map(|&context| graph.contexts.get(context)) {
            self.pull(feature, parts[part as usize]);
        }
        graph.on_nodes.iter().for_each(|count| self.pull(count.feature, count.times * of_nodes[count.place as usize]));
        graph.on_arcs.iter().for_each(|count| self.pull(count.feature, count.times * of_arcs[count.place as usize]));
        graph
            .factors
            .iter()
            .zip(of_arcs.iter())
            .for_each(|(&factor, share)| self.factors[factor as usize].gradient += share);
        for &factor in factors.iter() {
            let gradient = self.factors[factor as usize].gradient;
            if gradient.abs() >= NEGLIGIBLE {
                self.features_of_factor.get(factor).iter().for_each(|&feature| self.pull(feature, gradient));
            }
        }

        let Schedule { rate, damping, l1, .. } = self.schedule;
        for feature in self.touched.drain(..) {
            let weight = &mut self.weights[feature as usize];
            let gradient = std::mem::take(&mut weight.gradient);
            let size = (weight.size * weight.size + gradient * gradient).sqrt();
            match self.given.get(feature as usize) {
                Some(given) if given.is_fixed => {}
                Some(_) => weight.value -= rate * gradient / (damping + size),
                None => {
                    weight.leader += gradient - (size - weight.size) / rate * weight.value;
                    weight.value =
                        -weight.leader.signum() * (weight.leader.abs() - l1).max(0.0) * rate / (damping + size);
                }
            }
            weight.size = size;
        }
    }

    #[inline]
    fn pull(&mut self, feature: u32, gradient: f32) {
        if gradient.abs() >= NEGLIGIBLE && gradient.is_finite() {
            let weight = &mut self.weights[feature as usize];
            if weight.gradient == 0.0 {
                self.touched.push(feature);
            }
            weight.gradient += gradient;
        }
    }
}
