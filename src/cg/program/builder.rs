//! Adding to a program, as both the lowering of source and the reader of CG-3's binary grammars do.

use std::hash::Hash;

use hashbrown::HashMap;

use super::{Atom, AtomId, Feature, FeatureId, Member, Program, Set, SetRef, Test, TestRef};
use crate::cg::grammar::{SubReading, TagKind};

/// A program that is being built, with what is needed to store equal things once.
#[derive(Default)]
pub(super) struct Builder {
    pub program: Program,
    set_ids: HashMap<Set, SetRef>,
    feature_ids: HashMap<Feature, FeatureId>,
    test_ids: HashMap<Test, TestRef>,
}

/// Adds `item` to `items`, and gives its index.
fn push<T>(items: &mut Vec<T>, item: T) -> u32 {
    items.push(item);
    items.len() as u32 - 1
}

/// The id of `item` in `items`, to which it is added if it is new.
fn share<T: Clone + Eq + Hash, I: Copy>(item: T, items: &mut Vec<T>, ids: &mut HashMap<T, I>, id: fn(u32) -> I) -> I {
    *ids.entry(item).or_insert_with_key(|item| id(push(items, item.clone())))
}

impl Builder {
    /// The atom with this name. That of a variable string has no sets yet.
    pub fn atom(&mut self, name: &str, kind: TagKind) -> AtomId {
        let id = self.program.names.intern(name);
        if id as usize == self.program.atoms.len() {
            self.program.atoms.push(Atom { kind, sets: Box::default() });
        }
        AtomId(id)
    }

    /// The set with this body. Equal sets are one, and so unify as one, as they do in CG-3.
    pub fn set(&mut self, set: Set) -> SetRef {
        self.add_operand_features(&set);
        share(set, &mut self.program.sets, &mut self.set_ids, SetRef)
    }

    /// Adds a set that is known to differ from all the others.
    pub fn new_set(&mut self, set: Set) -> SetRef {
        self.add_operand_features(&set);
        SetRef(push(&mut self.program.sets, set))
    }

    /// Under or beside a unifier the operands are asked about one at a time, which is quick if each is a feature.
    fn add_operand_features(&mut self, set: &Set) {
        let unifies = |set: &Set| matches!(set, Set::SameMember(..) | Set::SameOperand(..));
        if unifies(set) || set.operands().any(|operand| unifies(&self.program.sets[operand])) {
            for operand in set.operands() {
                self.feature(operand, SubReading::MAIN);
            }
        }
    }

    pub fn feature(&mut self, set: SetRef, part: SubReading) -> FeatureId {
        share(Feature { set, part }, &mut self.program.features, &mut self.feature_ids, FeatureId)
    }

    /// The feature of having one atom.
    pub fn atom_feature(&mut self, atom: AtomId) -> FeatureId {
        let set = self.set(Set::List(vec![Member::from_elem(atom, 1)]));
        self.feature(set, SubReading::MAIN)
    }

    pub fn test(&mut self, test: Test) -> TestRef {
        share(test, &mut self.program.tests, &mut self.test_ids, TestRef)
    }

    /// Adds a test that is known to differ from all the others.
    pub fn new_test(&mut self, test: Test) -> TestRef {
        TestRef(push(&mut self.program.tests, test))
    }

    pub fn set_text_delimiters(&mut self, set: SetRef) {
        self.program.text_delimiters = self.program.sets[set].members().iter().flatten().copied().collect();
    }

    /// Stores a rule's name or text, and says where.
    pub fn keep_source(&mut self, text: &str) -> (u32, u32) {
        let start = self.program.sources.len();
        self.program.sources.push_str(text);
        (start as u32, self.program.sources.len() as u32)
    }
}
