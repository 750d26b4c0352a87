//! One sentence as training sees it: numbers only.

use super::lattices::Position;
use crate::storage::table::Lists;

/// The states and arcs over a lattice. A state is the last choice, or in second order the last two.
#[derive(Debug, Clone)]
pub(super) struct Shape {
    /// The number of choices at each position.
    pub widths: Vec<u32>,
    pub second_order: bool,
}

impl Shape {
    pub fn new(positions: &[Position], second_order: bool) -> Self {
        Self { widths: positions.iter().map(|position| position.choices.len() as u32).collect(), second_order }
    }

    /// The number of choices `back` positions before `at`, if arcs at `at` depend on them.
    fn width(&self, at: usize, back: usize) -> Option<usize> {
        at.checked_sub(back).filter(|_| back < 2 || self.second_order).map(|at| self.widths[at] as usize)
    }

    /// The arcs at a position run over the choices two before it, one before it, and its own, the last fastest.
    pub fn sizes(&self, at: usize) -> [usize; 3] {
        [2, 1, 0].map(|back| self.width(at, back).unwrap_or(1))
    }

    /// For each arc at a position: its choice there, one before, and two before.
    pub fn arcs_at(&self, at: usize) -> impl Iterator<Item = [Option<usize>; 3]> + use<> {
        let [far, near, own] = self.sizes(at);
        let (has_near, has_far) = (self.width(at, 1).is_some(), self.width(at, 2).is_some());
        (0..far).flat_map(move |a| {
            (0..near).flat_map(move |b| (0..own).map(move |c| [Some(c), has_near.then_some(b), has_far.then_some(a)]))
        })
    }
}

/// One choice at one position.
#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    pub lexical: f32,
    pub right: bool,
}

/// A feature that holds so many times on one arc or node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Count {
    pub place: u32,
    pub feature: u32,
    pub times: f32,
}

#[derive(Debug)]
pub(super) struct Graph {
    pub shape: Shape,
    pub nodes: Vec<Node>,
    /// Choices at one position share parts, and so the work of scoring them.
    pub parts: u32,
    pub parts_of_node: Lists<u32>,
    /// For each context at each position: its features, each with the part that it votes for.
    pub contexts: Lists<(u32, u32)>,
    /// By arc.
    pub factors: Vec<u32>,
    pub on_nodes: Vec<Count>,
    pub on_arcs: Vec<Count>,
}

impl Graph {
    pub fn new(shape: Shape) -> Self {
        let (nodes, parts, parts_of_node, contexts, factors, on_nodes, on_arcs) = Default::default();
        Self { shape, nodes, parts, parts_of_node, contexts, factors, on_nodes, on_arcs }
    }

    pub fn shrink(&mut self) {
        self.parts_of_node.shrink_to_fit();
        self.contexts.shrink_to_fit();
        self.factors.shrink_to_fit();
    }
}
