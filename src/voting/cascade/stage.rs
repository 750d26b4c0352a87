//! One stage of the cascade: the composition of some rules' transducers, as a table of arcs.

use bytemuck::{Pod, Zeroable};
use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::alphabet::SymbolId;
use super::counter::Counter;
use super::trie::Trie;
use crate::storage::table::{ListIds, Lists, Table, id_type};

id_type!(
    /// A state of a stage, or of a whole cascade as a [`Runner`](super::Runner) sees it.
    StateId
);

impl StateId {
    pub const START: Self = Self(0);
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Arc {
    pub next: StateId,
    pub vote: i32,
}

/// Arcs by state and symbol.
#[derive(Clone, Copy)]
pub(crate) struct ArcTable<'a> {
    pub(super) arcs: &'a [Arc],
    pub(super) symbols: usize,
}

impl<'a> ArcTable<'a> {
    pub(super) fn states(&self) -> usize {
        self.arcs.len().checked_div(self.symbols).unwrap_or(0)
    }

    /// A state's arcs by symbol: none, if the table does not have the state.
    #[inline(always)]
    pub fn row(&self, state: StateId) -> &'a [Arc] {
        let start = state.index() * self.symbols;
        self.arcs.get(start..start + self.symbols).unwrap_or_default()
    }
}

/// The size of one stage, for reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct StageSize {
    pub rules: usize,
    pub states: usize,
    pub classes: usize,
    /// None, if the stage passed the budget and is built as the text needs it.
    pub arcs: usize,
}

/// A deterministic transducer that copies its input and adds a match's votes on the arc that completes it.
/// Every state is final.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Stage {
    rules: usize,
    trie: Trie,
    /// Each state's nodes of the trie, from which arcs for new symbols are worked out.
    states: Lists<u32>,
    /// By known symbol: its *class*, which it shares with the symbols that this stage's rules cannot tell from it.
    /// Empty if the stage has no table.
    #[serde(with = "crate::storage::table::pod")]
    pub class_of: Table<u32>,
    pub classes: usize,
    /// By state and class.
    #[serde(with = "crate::storage::table::pod")]
    pub arcs: Table<Arc>,
}

impl Stage {
    /// A stage with no table: its arcs are worked out as the text needs them.
    pub fn on_demand(rules: &[Counter]) -> Self {
        let states = [[]].into_iter().collect();
        let (class_of, classes, arcs) = Default::default();
        Self { rules: rules.len(), trie: Trie::new(rules), states, class_of, classes, arcs }
    }

    /// Composes `rules` over `symbols`, unless that takes more states or arcs than allowed.
    pub fn compose(rules: &[Counter], symbols: &Lists<u32>, most_states: usize, most_arcs: usize) -> Option<Self> {
        let trie = Trie::new(rules);
        let tested: HashSet<u32> = trie.predicates().collect();
        let mut classes = ListIds::default();
        let class_of = symbols.iter().map(|symbol| {
            classes.intern(&symbol.iter().copied().filter(|predicate| tested.contains(predicate)).collect::<Vec<_>>())
        });
        let class_of = class_of.collect();
        let mut classes_passing = HashMap::<u32, Vec<usize>>::new();
        for (class, predicates) in classes.iter().enumerate() {
            predicates.iter().for_each(|&predicate| classes_passing.entry(predicate).or_default().push(class));
        }

        // The subset construction: each new set of nodes becomes a state, and gets its arcs in its turn.
        let mut states = ListIds::default();
        states.intern(&[]);
        let mut arcs = Vec::new();
        let mut reached = vec![Vec::new(); classes.len()];
        let mut state = 0;
        while state < states.len() {
            for edge in trie.edges_from(states.get(state as u32)) {
                for &class in classes_passing.get(&edge.predicate).into_iter().flatten() {
                    reached[class].push(edge.node);
                }
            }
            for nodes in &mut reached {
                let vote = trie.arrive(nodes).try_into().ok()?;
                arcs.push(Arc { next: StateId(states.intern(nodes)), vote });
                nodes.clear();
            }
            if states.len() > most_states
                || states.len() * classes.len() > most_arcs
                || states.items().len() > most_arcs
            {
                return None;
            }
            state += 1;
        }
        Some(Self {
            rules: rules.len(),
            trie,
            states: states.into_lists(),
            class_of,
            classes: classes.len(),
            arcs: arcs.into(),
        })
    }

    pub fn size(&self) -> StageSize {
        StageSize { rules: self.rules, states: self.states.len(), classes: self.classes, arcs: self.arcs.len() }
    }

    /// The next state and the votes, for a symbol that passes `predicates`. `met` numbers the states that
    /// the table does not have.
    pub fn step(
        &self,
        met: &mut Option<ListIds<u32>>,
        state: StateId,
        symbol: SymbolId,
        predicates: &[u32],
    ) -> (StateId, i64) {
        if let Some(&class) = self.class_of.get(symbol.index())
            && let Some(arc) = self.arcs.get(state.index() * self.classes + class as usize)
        {
            return (arc.next, arc.vote.into());
        }
        debug_assert!(predicates.is_sorted());
        let states = met.get_or_insert_with(|| ListIds::over(&self.states));
        let edges = self.trie.edges_from(states.get(state.0));
        let mut reached =
            edges.filter(|edge| predicates.binary_search(&edge.predicate).is_ok()).map(|edge| edge.node).collect();
        let vote = self.trie.arrive(&mut reached);
        (StateId(states.intern(&reached)), vote)
    }

    pub fn is_sound(&self, symbols: usize) -> bool {
        self.trie.is_sound()
            && self.states.is_sound(None, |&node| self.trie.has_node(node))
            && self.states.len() > 0
            && self.class_of.len() == if self.classes == 0 { 0 } else { symbols }
            && self.class_of.iter().all(|&class| (class as usize) < self.classes)
            && self.states.len().checked_mul(self.classes) == Some(self.arcs.len())
            && (self.arcs.iter().fold(0, |most, arc| arc.next.0.max(most)) as usize) < self.states.len()
    }
}
