//! From the tags and sets of the syntax tree to those of the program.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::builder::Builder;
use super::{AtomId, Member, Set, SetRef};
use crate::Error;
use crate::cg::grammar::{MAX_ERRORS, Place, SetBody, SetId, SetOperator, SetOrigin, Syntax, TagId, TagKind};
use crate::cg::order::tag_rank;
use crate::cg::pattern::Pattern;

pub(super) struct Lowering<'a> {
    pub syntax: &'a Syntax,
    pub built: Builder,
    pub errors: Vec<Error>,
    /// What the tags and sets of the syntax tree have become.
    atom_of: Vec<Option<AtomId>>,
    set_of: Vec<Option<SetRef>>,
    /// The variable strings whose sets are still to be lowered. A string may stand in the very set that it names.
    unresolved: Vec<(AtomId, TagId)>,
}

impl<'a> Lowering<'a> {
    pub fn new(syntax: &'a Syntax) -> Self {
        let (atom_of, set_of) = (vec![None; syntax.tags.len()], vec![None; syntax.sets.len()]);
        Self { syntax, built: Builder::default(), errors: Vec::new(), atom_of, set_of, unresolved: Vec::new() }
    }

    /// Notes something that cannot be run.
    pub fn refuse(&mut self, place: Place, cause: &str) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(self.syntax.error(place, cause));
        }
    }

    pub fn atom(&mut self, id: TagId) -> AtomId {
        if let Some(atom) = self.atom_of[id.0 as usize] {
            return atom;
        }
        let tag = &self.syntax[id];
        if let Err(cause) = Pattern::check(&tag.name) {
            self.refuse(tag.place, &cause);
        }
        let atom = self.built.atom(&tag.name, tag.kind);
        self.unresolved.extend((!tag.sets.is_empty()).then_some((atom, id)));
        self.atom_of[id.0 as usize] = Some(atom);
        atom
    }

    pub fn resolve_variable_strings(&mut self) {
        while let Some((atom, tag)) = self.unresolved.pop() {
            self.built.program.atoms[atom].sets = self.syntax[tag].sets.iter().map(|&set| self.set(set)).collect();
        }
    }

    pub fn set(&mut self, id: SetId) -> SetRef {
        if let Some(set) = self.set_of[id.0 as usize] {
            return set;
        }
        let written = &self.syntax[id];
        let number = || written.name[2..].split_once(':').and_then(|(number, _)| number.parse().ok()).unwrap_or(0);
        let set = match &written.body {
            SetBody::List(members) => {
                let keeps_order = written.origin == SetOrigin::Inline || written.ordered;
                self.list(members, keeps_order || self.syntax.declarations.ordered)
            }
            SetBody::Expression { first, rest } => self.expression(*first, rest),
            SetBody::SameMember(inner) => {
                let inner = self.set(*inner);
                self.built.set(Set::SameMember(inner, number()))
            }
            SetBody::SameOperand(inner) => {
                // What has become a list has no operands, and so matches nothing.
                let inner = self.set(*inner);
                self.built.set(Set::SameOperand(self.built.program.sets[inner].operands().collect(), number()))
            }
        };
        self.set_of[id.0 as usize] = Some(set);
        set
    }

    /// `a b ^c` becomes `(a b) - (c)`. In CG-3 nothing matches a member such as `(a ^c)`, so that is left out.
    fn list(&mut self, written: &[Vec<TagId>], keeps_order: bool) -> SetRef {
        let (mut members, mut vetoes) = (Vec::with_capacity(written.len()), Vec::new());
        for tags in written {
            let member: Member = tags.iter().map(|&tag| self.atom(tag)).collect();
            if !tags.iter().any(|&tag| self.syntax[tag].fail_fast) {
                members.push(member);
            } else if member.len() == 1 {
                vetoes.push(member);
            }
        }
        if !keeps_order {
            self.sort_members(&mut members);
        }
        let set = self.built.set(Set::List(members));
        if vetoes.is_empty() {
            return set;
        }
        self.sort_members(&mut vetoes);
        let vetoes = self.built.set(Set::List(vetoes));
        self.built.set(Set::Expression(vec![(SetOperator::Or, set), (SetOperator::Except, vetoes)]))
    }

    /// Puts a list in the order in which CG-3 adds its tags and tries its members.
    fn sort_members(&self, members: &mut Vec<Member>) {
        let rank = |atom: AtomId| tag_rank(self.built.program.name(atom));
        let mut uses: HashMap<AtomId, u32> = HashMap::new();
        for &atom in members.iter().filter(|member| member.len() > 1).flatten() {
            *uses.entry(atom).or_default() += 1;
        }
        for member in members.iter_mut().filter(|member| member.len() > 1) {
            member.sort_by_cached_key(|&atom| (Reverse(uses[&atom]), rank(atom)));
            member.dedup();
        }
        let is_special = |member: &Member| member.iter().any(|&atom| !self.built.program.atoms[atom].kind.is_literal());
        members.sort_by_cached_key(|member| {
            (is_special(member), member.iter().map(|&atom| rank(atom)).collect::<SmallVec<[u32; 4]>>())
        });
        members.dedup();
    }

    fn expression(&mut self, first: SetId, rest: &[(SetOperator, SetId)]) -> SetRef {
        let mut terms = vec![(SetOperator::Or, self.set(first))];
        for &(operator, operand) in rest {
            let (right, last) = (self.set(operand), terms.len() - 1);
            match operator {
                SetOperator::Difference | SetOperator::Intersection | SetOperator::SymmetricDifference => {
                    terms[last].1 = self.combine_members(terms[last].1, operator, right);
                }
                _ => terms.push((operator, right)),
            }
        }
        if let [(_, only)] = terms[..] {
            return only;
        }
        // CG-3 makes one list of a choice between lists of one member each.
        let lone_member = |&(operator, set): &(SetOperator, SetRef)| match self.built.program.sets[set].members() {
            [member] if operator == SetOperator::Or => Some(member.clone()),
            _ => None,
        };
        if let Some(mut members) = terms.iter().map(lone_member).collect::<Option<Vec<_>>>() {
            self.sort_members(&mut members);
            return self.built.set(Set::List(members));
        }
        self.built.set(Set::Expression(terms))
    }

    /// The members of all the lists that a set is made of, each with its tags sorted.
    fn all_members(&self, set: SetRef) -> HashSet<Member> {
        let (mut members, mut seen, mut waiting) = (HashSet::new(), HashSet::new(), vec![set]);
        while let Some(set) = waiting.pop() {
            let body = &self.built.program.sets[set];
            waiting.extend(body.operands().filter(|&operand| seen.insert(operand)));
            for mut member in body.members().iter().cloned() {
                member.sort_unstable();
                members.insert(member);
            }
        }
        members
    }

    fn combine_members(&mut self, left: SetRef, operator: SetOperator, right: SetRef) -> SetRef {
        let (left, right) = (self.all_members(left), self.all_members(right));
        let mut members: Vec<_> = match operator {
            SetOperator::Difference => left.difference(&right).cloned().collect(),
            SetOperator::Intersection => left.intersection(&right).cloned().collect(),
            _ => left.symmetric_difference(&right).cloned().collect(),
        };
        self.sort_members(&mut members);
        self.built.set(Set::List(members))
    }

    pub fn without_numbers(&mut self, set: SetRef) -> SetRef {
        let mut body = self.built.program.sets[set].clone();
        match &mut body {
            Set::List(members) => {
                for member in members {
                    member.retain(|atom| self.built.program.atoms[*atom].kind != TagKind::Numeric);
                    if member.is_empty() {
                        *member = Member::from_elem(self.built.atom("*", TagKind::Any), 1);
                    }
                }
            }
            Set::Expression(terms) => terms.iter_mut().for_each(|term| term.1 = self.without_numbers(term.1)),
            Set::SameMember(..) | Set::SameOperand(..) => {}
        }
        self.built.set(body)
    }
}
