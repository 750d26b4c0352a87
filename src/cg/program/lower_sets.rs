//! From the tags and sets of the syntax tree to those of the program.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::lower::{Lowering, share};
use super::{Atom, AtomId, Member, Set, SetRef};
use crate::Result;
use crate::cg::grammar::{SetBody, SetId, SetOperator, SetOrigin, SubReading, TagId, TagKind};
use crate::cg::order::tag_rank;
use crate::cg::pattern::Pattern;

impl Lowering<'_> {
    pub fn atom(&mut self, id: TagId) -> Result<AtomId> {
        if let Some(atom) = self.atom_of[id.0 as usize] {
            return Ok(atom);
        }
        let tag = &self.syntax[id];
        Pattern::check(&tag.name).map_err(|cause| self.syntax.error(tag.place, cause))?;
        let sets = tag.sets.iter().map(|&set| self.set(set)).collect::<Result<_>>()?;
        let atom = self.named_atom(&tag.name, Atom { kind: tag.kind, sets });
        self.atom_of[id.0 as usize] = Some(atom);
        Ok(atom)
    }

    fn named_atom(&mut self, name: &str, atom: Atom) -> AtomId {
        let id = self.program.names.intern(name);
        if id as usize == self.program.atoms.len() {
            self.program.atoms.push(atom);
        }
        AtomId(id)
    }

    fn any_member(&mut self) -> Member {
        [self.named_atom("*", Atom { kind: TagKind::Any, sets: Box::default() })].into_iter().collect()
    }

    pub fn push_set(&mut self, set: Set) -> SetRef {
        SetRef(share(set, &mut self.program.sets, &mut self.set_ids))
    }

    pub fn set(&mut self, id: SetId) -> Result<SetRef> {
        if let Some(set) = self.set_of[id.0 as usize] {
            return Ok(set);
        }
        let written = &self.syntax[id];
        let number = || written.name[2..].split_once(':').and_then(|(number, _)| number.parse().ok()).unwrap_or(0);
        let set = match &written.body {
            SetBody::List(members) => {
                let keeps_order = written.origin == SetOrigin::Inline || written.ordered;
                self.list(members, keeps_order || self.syntax.declarations.ordered)?
            }
            SetBody::Expression { first, rest } => self.expression(*first, rest)?,
            SetBody::SameMember(inner) => {
                let inner = self.set(*inner)?;
                self.feature(inner, SubReading::MAIN);
                self.push_set(Set::SameMember(inner, number()))
            }
            SetBody::SameOperand(inner) => {
                // What has become a list has no operands, and so matches nothing.
                let inner = self.set(*inner)?;
                let operands: Vec<_> = self.program.sets[inner].operands().collect();
                for &operand in &operands {
                    self.feature(operand, SubReading::MAIN);
                }
                self.push_set(Set::SameOperand(operands, number()))
            }
        };
        self.set_of[id.0 as usize] = Some(set);
        Ok(set)
    }

    /// Fail-fast tags become the operator `-`.
    fn list(&mut self, written: &[Vec<TagId>], keeps_order: bool) -> Result<SetRef> {
        let (mut members, mut vetoes, mut guarded) = (Vec::with_capacity(written.len()), Vec::new(), Vec::new());
        for tags in written {
            let (mut wanted, mut unwanted) = (Member::new(), Vec::new());
            for &tag in tags {
                let atom = self.atom(tag)?;
                if self.syntax[tag].fail_fast { unwanted.push(Member::from_elem(atom, 1)) } else { wanted.push(atom) }
            }
            if unwanted.is_empty() {
                members.push(wanted);
            } else if wanted.is_empty() {
                vetoes.append(&mut unwanted);
            } else {
                guarded.push((SetOperator::Or, self.push_set(Set::List(vec![wanted]))));
                guarded.push((SetOperator::Except, self.push_set(Set::List(unwanted))));
            }
        }
        if !keeps_order {
            self.sort_members(&mut members);
        }
        let mut set = self.push_set(Set::List(members));
        if !guarded.is_empty() {
            guarded.insert(0, (SetOperator::Or, set));
            set = self.push_set(Set::Expression(guarded));
        }
        if !vetoes.is_empty() {
            let vetoes = self.push_set(Set::List(vetoes));
            set = self.push_set(Set::Expression(vec![(SetOperator::Or, set), (SetOperator::Except, vetoes)]));
        }
        Ok(set)
    }

    /// Puts a list in the order in which CG-3 adds its tags and tries its members.
    fn sort_members(&self, members: &mut Vec<Member>) {
        let rank = |atom: AtomId| tag_rank(self.program.name(atom));
        let mut uses: HashMap<AtomId, u32> = HashMap::new();
        for &atom in members.iter().filter(|member| member.len() > 1).flatten() {
            *uses.entry(atom).or_default() += 1;
        }
        for member in members.iter_mut().filter(|member| member.len() > 1) {
            member.sort_by_cached_key(|&atom| (Reverse(uses[&atom]), rank(atom)));
            member.dedup();
        }
        members.sort_by_cached_key(|member| member.iter().map(|&atom| rank(atom)).collect::<SmallVec<[u32; 4]>>());
        members.dedup();
    }

    fn expression(&mut self, first: SetId, rest: &[(SetOperator, SetId)]) -> Result<SetRef> {
        let mut terms = vec![(SetOperator::Or, self.set(first)?)];
        for &(operator, operand) in rest {
            let (right, last) = (self.set(operand)?, terms.len() - 1);
            match operator {
                SetOperator::Difference | SetOperator::Intersection | SetOperator::SymmetricDifference => {
                    terms[last].1 = self.combine_members(terms[last].1, operator, right);
                }
                _ => terms.push((operator, right)),
            }
        }
        if let [(_, only)] = terms[..] {
            return Ok(only);
        }
        // CG-3 makes one list of a choice between lists of one member each.
        let lone_member = |&(operator, set): &(SetOperator, SetRef)| match self.program.sets[set].members() {
            [member] if operator == SetOperator::Or => Some(member.clone()),
            _ => None,
        };
        if let Some(mut members) = terms.iter().map(lone_member).collect::<Option<Vec<_>>>() {
            self.sort_members(&mut members);
            return Ok(self.push_set(Set::List(members)));
        }
        // Beside a unifier the operands are asked about one at a time, which is quick if each is a feature.
        let unifies = |set: &Set| matches!(set, Set::SameMember(..) | Set::SameOperand(..));
        if terms.iter().any(|term| unifies(&self.program.sets[term.1])) {
            for &(_, operand) in &terms {
                self.feature(operand, SubReading::MAIN);
            }
        }
        Ok(self.push_set(Set::Expression(terms)))
    }

    /// The members of all the lists that a set is made of, each with its tags sorted.
    fn all_members(&self, set: SetRef) -> HashSet<Member> {
        let (mut members, mut seen, mut waiting) = (HashSet::new(), HashSet::new(), vec![set]);
        while let Some(set) = waiting.pop() {
            let body = &self.program.sets[set];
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
        self.push_set(Set::List(members))
    }

    pub fn without_numbers(&mut self, set: SetRef) -> SetRef {
        let mut body = self.program.sets[set].clone();
        match &mut body {
            Set::List(members) => {
                for member in members {
                    member.retain(|atom| self.program.atoms[*atom].kind != TagKind::Numeric);
                    if member.is_empty() {
                        *member = self.any_member();
                    }
                }
            }
            Set::Expression(terms) => terms.iter_mut().for_each(|term| term.1 = self.without_numbers(term.1)),
            Set::SameMember(..) | Set::SameOperand(..) => {}
        }
        self.push_set(body)
    }
}
