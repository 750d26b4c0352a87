//! One stage of the cascade: the composition of some rules' transducers, as a table of arcs.

use bytemuck::{Pod, Zeroable};
use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::StageSize;
use super::counter::Counter;
use super::trie::Trie;
use crate::storage::table::{ListIds, Lists, Table};

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Arc {
    pub next: u32,
    pub vote: i32,
}

/// A deterministic transducer that copies its input and adds a match's votes on the arc that completes it.
/// State 0 is the start, and every state is final.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Stage {
    rules: usize,
    trie: Trie,
    /// Each state's nodes of the trie, from which arcs for new symbols are worked out.
    states: Lists<u32>,
    /// By known symbol: its column of the table. Empty if the stage has no table.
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
                arcs.push(Arc { next: states.intern(nodes), vote });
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
    pub fn step(&self, met: &mut Option<ListIds<u32>>, state: u32, symbol: u32, predicates: &[u32]) -> (u32, i64) {
        if let Some(&class) = self.class_of.get(symbol as usize)
            && let Some(arc) = self.arcs.get(state as usize * self.classes + class as usize)
        {
            return (arc.next, arc.vote.into());
        }
        let states = met.get_or_insert_with(|| ListIds::over(&self.states));
        let edges = self.trie.edges_from(states.get(state));
        let mut reached =
            edges.filter(|edge| predicates.binary_search(&edge.predicate).is_ok()).map(|edge| edge.node).collect();
        let vote = self.trie.arrive(&mut reached);
        (states.intern(&reached), vote)
    }

    pub fn is_sound(&self, symbols: usize) -> bool {
        self.trie.is_sound()
            && self.states.is_sound(None, |&node| self.trie.has_node(node))
            && self.states.len() > 0
            && self.class_of.len() == if self.classes == 0 { 0 } else { symbols }
            && self.class_of.iter().all(|&class| (class as usize) < self.classes)
            && self.states.len().checked_mul(self.classes) == Some(self.arcs.len())
            && (self.arcs.iter().fold(0, |most, arc| arc.next.max(most)) as usize) < self.states.len()
    }
}
