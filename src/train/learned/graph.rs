//! One sentence as training sees it: numbers only.

use super::lattices::{Lattice, Position};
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
    pub analysis: u32,
    pub lexical: f32,
    pub right: bool,
    pub lacks_gold: bool,
}

/// A feature that holds so many times on one arc or node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Count {
    pub place: u32,
    pub feature: u32,
    pub times: f32,
}

/// Ends a position's contexts in [`Graph::contexts`].
pub(super) const NEXT_POSITION: u32 = u32::MAX - 1;

#[derive(Debug)]
pub(super) struct Graph {
    pub shape: Shape,
    pub nodes: Vec<Node>,
    /// For each position that has a choice: its contexts, and then [`NEXT_POSITION`].
    pub contexts: Vec<u32>,
    /// By arc.
    pub factors: Vec<u32>,
    pub on_nodes: Vec<Count>,
    pub on_arcs: Vec<Count>,
    pub is_silver: bool,
}

impl Graph {
    /// A graph with no features yet, and with room for so many `contexts` at each position.
    pub fn new(lattice: &Lattice, second_order: bool, contexts: usize) -> Self {
        let choices = lattice.positions.iter().flat_map(|position| &position.choices);
        let mut nodes: Vec<_> = choices
            .map(|choice| Node {
                analysis: choice.analysis,
                lexical: choice.lexical,
                right: choice.right,
                lacks_gold: choice.lacks_gold,
            })
            .collect();
        nodes.shrink_to_fit();
        let ambiguous = lattice.positions.iter().filter(|position| position.is_ambiguous()).count();
        Self {
            shape: Shape::new(&lattice.positions, second_order),
            nodes,
            contexts: vec![NEXT_POSITION; ambiguous * (contexts + 1)],
            factors: Vec::new(),
            on_nodes: Vec::new(),
            on_arcs: Vec::new(),
            is_silver: lattice.is_silver,
        }
    }

    pub fn keep_contexts(&mut self, wanted: impl Fn(u32) -> bool) {
        self.contexts.retain(|&context| context == NEXT_POSITION || wanted(context));
        self.contexts.shrink_to_fit();
    }
}

/// What the graphs' numbers stand for. [`super::features`] explains the words.
#[derive(Debug)]
pub(super) struct Scoring {
    /// How many parts there are, and by analysis those that it has.
    pub parts: usize,
    pub parts_of: Lists<u32>,
    /// By context: its parts in order, each with its feature.
    pub rows: Lists<(u32, u32)>,
    /// By factor: its features.
    pub factors: Lists<u32>,
    /// The features from this number on are those of factors.
    pub first_on_arcs: usize,
    pub features: usize,
}

impl Scoring {
    /// Forgets the features that are not `kept`, so that later passes are quicker.
    pub fn keep(&mut self, graphs: &mut [Graph], kept: impl Fn(u32) -> bool) {
        self.rows = self.rows.iter().map(|row| row.iter().copied().filter(|&(_, feature)| kept(feature))).collect();
        self.factors = self.factors.iter().map(|own| own.iter().copied().filter(|&feature| kept(feature))).collect();
        let is_used: Vec<_> = self.rows.iter().map(|row| !row.is_empty()).collect();
        graphs.iter_mut().for_each(|graph| graph.keep_contexts(|context| is_used[context as usize]));
    }
}
