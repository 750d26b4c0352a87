//! One sentence's step of gradient descent in a conditional random field, and what each feature is worth there.

use super::expectation::Expectation;
use super::graph::{Graph, NEXT_POSITION, Scoring};
use super::weights::{LEXICAL, NEGLIGIBLE, Weights};

/// No one arc or node may be more than e to this power likelier than another, so that sums stay finite.
const MOST_EXPONENT: f32 = 20.0;
/// In place of a slot: no reading at this position has the part.
const NO_SLOT: u32 = u32::MAX;

/// What makes training harder than tagging, so that the weights hold on new text.
#[derive(Debug, Clone, Copy)]
pub(super) struct Hardship {
    /// The chance that a context is hidden from a step, so that the others learn to do without it.
    pub dropout: f32,
    /// What a wrong reading is given, so that the right one must win by a margin.
    pub handicap: f32,
}

/// How much of the weight of paths goes through something: of all paths, and of the right ones.
#[derive(Debug, Clone, Copy, Default)]
struct Traffic {
    all: f32,
    right: f32,
}

impl Traffic {
    fn add(&mut self, other: Self) {
        self.all += other.all;
        self.right += other.right;
    }

    fn gradient(self) -> f32 {
        self.all - self.right
    }

    /// How far the loss would rise without a feature of this weight on these paths. That would multiply their weight
    /// by e^-weight, so the figure is exact for a feature that holds once in the sentence.
    fn loss_without(self, weight: f32) -> f32 {
        let (times, change) = (self.all.max(self.right).round().max(1.0), exp(-weight) - 1.0);
        let log_total = |share: f32| (1.0 + (share / times).clamp(0.0, 1.0) * change).max(1e-9).ln();
        times * (log_total(self.all) - log_total(self.right))
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Factor {
    /// The sentence that the other fields are of.
    sentence: u32,
    weight: f32,
    traffic: Traffic,
}

/// The buffers for one sentence after another. A *slot* is a part at one position: the readings there that have the
/// part share its score.
#[derive(Default)]
pub(super) struct Descent {
    sentence: u32,
    /// By part: its slot at the position in hand.
    slot_of: Vec<u32>,
    /// Each node with each of its slots, and each feature that holds with its slot.
    node_slots: Vec<(u32, u32)>,
    feature_slots: Vec<(u32, u32)>,
    slot_scores: Vec<f32>,
    slot_traffic: Vec<Traffic>,
    factors: Vec<Factor>,
    factors_met: Vec<u32>,
    /// The weights of nodes and of arcs; then their shares of all paths, and of the right ones.
    nodes: Vec<f32>,
    arcs: Vec<f32>,
    of_nodes: [Vec<f32>; 2],
    of_arcs: [Vec<f32>; 2],
    expectation: Expectation,
    /// By feature of a factor, for the sentence in hand.
    arc_traffic: Vec<Traffic>,
}

fn exp(score: f32) -> f32 {
    score.clamp(-MOST_EXPONENT, MOST_EXPONENT).exp()
}

fn refill<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) {
    buffer.clear();
    buffer.resize(len, T::default());
}

impl Descent {
    pub fn new(scoring: &Scoring) -> Self {
        Self {
            slot_of: vec![NO_SLOT; scoring.parts],
            factors: vec![Factor::default(); scoring.factors.len()],
            arc_traffic: vec![Traffic::default(); scoring.features - scoring.first_on_arcs],
            ..Self::default()
        }
    }

    /// Works out how the paths through a sentence share their weight.
    pub fn tag(
        &mut self,
        graph: &Graph,
        scoring: &Scoring,
        weights: &Weights<'_>,
        hardship: Hardship,
        random: &mut fastrand::Rng,
    ) {
        let slots = self.find_features(graph, scoring, || random.f32() >= hardship.dropout);
        self.weigh_nodes(graph, weights, hardship, slots);
        self.weigh_arcs(graph, scoring, weights);

        let Self { nodes, arcs, of_nodes, of_arcs, expectation, .. } = self;
        for (of_nodes, of_arcs) in of_nodes.iter_mut().zip(of_arcs.iter_mut()) {
            refill(of_nodes, nodes.len());
            refill(of_arcs, arcs.len());
            expectation.add(&graph.shape, (arcs, nodes), 1.0, of_arcs, of_nodes);
            // The second pass is over the right paths alone.
            nodes.iter_mut().zip(&graph.nodes).filter(|(_, node)| !node.right).for_each(|(weight, _)| *weight = 0.0);
        }
        refill(&mut self.slot_traffic, slots);
        for &(node, slot) in &self.node_slots {
            self.slot_traffic[slot as usize].add(traffic(&self.of_nodes, node as usize));
        }
        for (arc, &factor) in graph.factors.iter().enumerate() {
            self.factors[factor as usize].traffic.add(traffic(&self.of_arcs, arc));
        }
    }

    /// Looks up the features of the contexts that are `shown`. Returns how many slots the sentence has.
    fn find_features(&mut self, graph: &Graph, scoring: &Scoring, mut shown: impl FnMut() -> bool) -> usize {
        self.node_slots.clear();
        self.feature_slots.clear();
        let mut contexts = graph.contexts.split(|&context| context == NEXT_POSITION);
        let (mut parts, mut slots, mut end) = (Vec::new(), 0, 0);
        for &width in &graph.shape.widths {
            end += width;
            if width < 2 {
                continue;
            }
            for node in end - width..end {
                for &part in scoring.parts_of.get(graph.nodes[node as usize].analysis) {
                    if self.slot_of[part as usize] == NO_SLOT {
                        self.slot_of[part as usize] = slots;
                        parts.push(part);
                        slots += 1;
                    }
                    self.node_slots.push((node, self.slot_of[part as usize]));
                }
            }
            for &context in contexts.next().unwrap_or_default().iter().filter(|_| shown()) {
                let row = scoring.rows.get(context);
                if row.len() > 16 * parts.len() {
                    let found = parts.iter().filter_map(|part| row.binary_search_by_key(part, |pair| pair.0).ok());
                    self.feature_slots.extend(found.map(|at| (row[at].1, self.slot_of[row[at].0 as usize])));
                    continue;
                }
                // Every pair is written and only the wanted ones stay, since a branch here could not be predicted.
                let mut len = self.feature_slots.len();
                self.feature_slots.resize(len + row.len(), (0, 0));
                for &(part, feature) in row {
                    let slot = self.slot_of[part as usize];
                    self.feature_slots[len] = (feature, slot);
                    len += usize::from(slot != NO_SLOT);
                }
                self.feature_slots.truncate(len);
            }
            parts.drain(..).for_each(|part| self.slot_of[part as usize] = NO_SLOT);
        }
        slots as usize
    }

    fn weigh_nodes(&mut self, graph: &Graph, weights: &Weights<'_>, hardship: Hardship, slots: usize) {
        let Self { nodes, slot_scores, .. } = self;
        refill(slot_scores, slots);
        self.feature_slots.iter().for_each(|&(feature, slot)| slot_scores[slot as usize] += weights.value(feature));
        let (lexical, for_hidden) = (weights.value(LEXICAL), 1.0 / (1.0 - hardship.dropout));
        nodes.clear();
        nodes
            .extend(graph.nodes.iter().map(|node| node.lexical * lexical + f32::from(!node.right) * hardship.handicap));
        self.node_slots
            .iter()
            .for_each(|&(node, slot)| nodes[node as usize] += for_hidden * slot_scores[slot as usize]);
        graph
            .on_nodes
            .iter()
            .for_each(|count| nodes[count.place as usize] += count.times * weights.value(count.feature));
        let mut rest = &mut nodes[..];
        for &width in &graph.shape.widths {
            let rivals;
            (rivals, rest) = rest.split_at_mut(width as usize);
            let best = rivals.iter().copied().fold(f32::MIN, f32::max);
            rivals.iter_mut().for_each(|score| *score = exp(*score - best));
        }
    }

    fn weigh_arcs(&mut self, graph: &Graph, scoring: &Scoring, weights: &Weights<'_>) {
        self.sentence += 1;
        self.factors_met.clear();
        self.arcs.clear();
        self.arcs.extend(graph.factors.iter().map(|&number| {
            let factor = &mut self.factors[number as usize];
            if factor.sentence != self.sentence {
                let score = scoring.factors.get(number).iter().map(|&feature| weights.value(feature)).sum();
                *factor = Factor { sentence: self.sentence, weight: exp(score), traffic: Traffic::default() };
                self.factors_met.push(number);
            }
            factor.weight
        }));
        for count in &graph.on_arcs {
            let arc = &mut self.arcs[count.place as usize];
            *arc = exp(arc.ln() + count.times * weights.value(count.feature));
        }
    }

    /// After [`Self::tag`]: pulls the weights from all paths toward the right ones.
    pub fn pull(&self, graph: &Graph, scoring: &Scoring, weights: &mut Weights<'_>) {
        let of_node = |node: usize| traffic(&self.of_nodes, node).gradient();
        weights.pull(LEXICAL, graph.nodes.iter().enumerate().map(|(at, node)| of_node(at) * node.lexical).sum());
        for &(feature, slot) in &self.feature_slots {
            weights.pull(feature, self.slot_traffic[slot as usize].gradient());
        }
        graph
            .on_nodes
            .iter()
            .for_each(|count| weights.pull(count.feature, count.times * of_node(count.place as usize)));
        for count in &graph.on_arcs {
            weights.pull(count.feature, count.times * traffic(&self.of_arcs, count.place as usize).gradient());
        }
        for &factor in &self.factors_met {
            let gradient = self.factors[factor as usize].traffic.gradient();
            if gradient.abs() >= NEGLIGIBLE {
                scoring.factors.get(factor).iter().for_each(|&feature| weights.pull(feature, gradient));
            }
        }
    }

    /// After [`Self::tag`]: tells `add` how far the sentence's loss would rise without each of its features.
    pub fn appraise(&mut self, graph: &Graph, scoring: &Scoring, weights: &Weights<'_>, mut add: impl FnMut(u32, f32)) {
        // No rule can mend a token whose right reading is not offered, so none earns anything there.
        let mut is_lost = vec![false; self.slot_traffic.len()];
        for &(node, slot) in &self.node_slots {
            is_lost[slot as usize] = graph.nodes[node as usize].lacks_gold;
        }
        for &(feature, slot) in self.feature_slots.iter().filter(|(_, slot)| !is_lost[*slot as usize]) {
            add(feature, self.slot_traffic[slot as usize].loss_without(weights.value(feature)));
        }
        // A feature may be in several factors at one position, so its traffic is summed before it is judged.
        let mut met = Vec::new();
        for &factor in &self.factors_met {
            let traffic = self.factors[factor as usize].traffic;
            for &feature in scoring.factors.get(factor).iter().filter(|_| traffic.all + traffic.right > 1e-6) {
                let sum = &mut self.arc_traffic[feature as usize - scoring.first_on_arcs];
                if sum.all + sum.right == 0.0 {
                    met.push(feature);
                }
                sum.add(traffic);
            }
        }
        for feature in met {
            let traffic = std::mem::take(&mut self.arc_traffic[feature as usize - scoring.first_on_arcs]);
            add(feature, traffic.loss_without(weights.value(feature)));
        }
    }
}

#[inline]
fn traffic([all, right]: &[Vec<f32>; 2], at: usize) -> Traffic {
    Traffic { all: all[at], right: right[at] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_features_worth_is_the_loss_without_it() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..100 {
            // Two readings, of which the first has the feature.
            let (weight, rival, is_right) = (6.0 * random.f32() - 3.0, 4.0 * random.f32() - 2.0, random.bool());
            let share = |weight: f32| weight.exp() / (weight.exp() + rival.exp());
            let loss = |weight| -if is_right { share(weight) } else { 1.0 - share(weight) }.ln();
            let traffic = Traffic { all: share(weight), right: f32::from(is_right) };
            assert!((traffic.loss_without(weight) - (loss(0.0) - loss(weight))).abs() < 1e-3);
        }
    }
}
