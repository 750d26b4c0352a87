//! The forward-backward pass: how much of the weight of all paths goes through each arc.

use super::graph::Shape;

#[derive(Debug, Default)]
pub(super) struct Expectation {
    forward: Vec<f32>,
    scales: Vec<f32>,
    backward: [Vec<f32>; 2],
}

impl Expectation {
    /// Given the weight of each arc and node, adds `sign` times each one's share of all paths to `of_arcs`
    /// and `of_nodes`.
    pub fn add(
        &mut self,
        shape: &Shape,
        (arcs, nodes): (&[f32], &[f32]),
        sign: f32,
        of_arcs: &mut [f32],
        of_nodes: &mut [f32],
    ) {
        let Self { forward, scales, backward: [after, before] } = self;
        forward.clear();
        forward.push(1.0);
        scales.clear();
        let (mut state, mut arc, mut node) = (0, 0, 0);
        for at in 0..shape.widths.len() {
            let [far, near, own] = shape.sizes(at);
            let start = forward.len();
            forward.resize(start + if shape.second_order { near * own } else { own }, 0.0);
            let (old, new) = forward.split_at_mut(start);
            for (from, &weight) in old[state..].iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
                let to = if shape.second_order { from % near * own } else { 0 };
                new[to..to + own].iter_mut().zip(&arcs[arc + from * own..]).for_each(|(sum, arc)| *sum += weight * arc);
            }
            for states in new.chunks_mut(own) {
                states.iter_mut().zip(&nodes[node..]).for_each(|(sum, node)| *sum *= node);
            }
            let scale = 1.0 / new.iter().sum::<f32>().max(1e-36);
            new.iter_mut().for_each(|sum| *sum *= scale);
            scales.push(scale);
            (state, arc, node) = (start, arc + far * near * own, node + own);
        }
        after.clear();
        after.resize(forward.len() - state, 1.0);
        for at in (0..shape.widths.len()).rev() {
            let [far, near, own] = shape.sizes(at);
            (arc, node) = (arc - far * near * own, node - own);
            for (ahead, behind) in after.chunks_mut(own).zip(forward[state..].chunks(own)) {
                for choice in 0..own {
                    of_nodes[node + choice] += sign * behind[choice] * ahead[choice];
                    // A state that no path reaches may have any weight ahead, even one too large to hold.
                    let is_reached = behind[choice] > 1e-30;
                    ahead[choice] = if is_reached { ahead[choice] * nodes[node + choice] * scales[at] } else { 0.0 };
                }
            }
            state -= far * near;
            before.clear();
            before.resize(far * near, 0.0);
            for (from, &weight) in
                forward[state..state + far * near].iter().enumerate().filter(|(_, weight)| **weight > 1e-30)
            {
                let (to, first) = (if shape.second_order { from % near * own } else { 0 }, arc + from * own);
                for ((ahead, arc), share) in after[to..to + own].iter().zip(&arcs[first..]).zip(&mut of_arcs[first..]) {
                    before[from] += arc * ahead;
                    *share += sign * weight * arc * ahead;
                }
            }
            std::mem::swap(after, before);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_agree_with_listing_every_path() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..200 {
            let shape = Shape {
                widths: (0..random.usize(1..6)).map(|_| random.u32(1..4)).collect(),
                second_order: random.bool(),
            };
            let arcs_at: Vec<Vec<_>> = (0..shape.widths.len()).map(|at| shape.arcs_at(at).collect()).collect();
            let arcs: Vec<f32> = arcs_at.iter().flatten().map(|_| random.f32() + 0.1).collect();
            let nodes: Vec<f32> = (0..shape.widths.iter().sum::<u32>()).map(|_| random.f32() + 0.1).collect();
            let (mut of_arcs, mut of_nodes) = (vec![0.0; arcs.len()], vec![0.0; nodes.len()]);
            Expectation::default().add(&shape, (&arcs, &nodes), 1.0, &mut of_arcs, &mut of_nodes);

            let (mut listed, mut total) = (vec![0.0; arcs.len() + nodes.len()], 0.0);
            for mut code in 0..shape.widths.iter().product::<u32>() {
                let mut path = Vec::new();
                for width in &shape.widths {
                    path.push(code % width);
                    code /= width;
                }
                let (mut used, mut first_arc, mut first_node) = (Vec::new(), 0, arcs.len());
                for (at, here) in arcs_at.iter().enumerate() {
                    let is_taken = |arc: &[Option<usize>; 3]| {
                        (0..3).all(|back| arc[back].is_none_or(|choice| choice == path[at - back] as usize))
                    };
                    used.extend([first_arc + here.iter().position(is_taken).unwrap(), first_node + path[at] as usize]);
                    (first_arc, first_node) = (first_arc + here.len(), first_node + shape.widths[at] as usize);
                }
                let weight: f32 =
                    used.iter().map(|&item| arcs.get(item).unwrap_or_else(|| &nodes[item - arcs.len()])).product();
                used.iter().for_each(|&item| listed[item] += weight);
                total += weight;
            }
            assert!(
                of_arcs
                    .iter()
                    .chain(&of_nodes)
                    .zip(&listed)
                    .all(|(share, listed)| (share - listed / total).abs() < 1e-4)
            );
        }
    }
}
