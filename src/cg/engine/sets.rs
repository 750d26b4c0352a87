//! Matching a reading against a set where its row of bits does not settle it: unification, captures, variables and
//! the tags that name a cohort.

use super::Engine;
use super::enclosures::Pass;
use crate::cg::grammar::{Magic, Numeric, Operand, SetOperator, TagKind};
use crate::cg::matcher::{LineId, Role, Store, Tag, Tags, evaluate, overlaps};
use crate::cg::order::tag_rank;
use crate::cg::pattern::Wildcard;
use crate::cg::program::{AtomId, FeatureId, Member, Set, SetRef, Traits};
use crate::cg::window::CohortId;

/// What a unifier has matched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Binding {
    /// Under `$$`, `set` matches nothing but this member of `list`: of itself, or of a set beside it in an expression.
    Member {
        set: (SetRef, u32),
        list: SetRef,
        member: usize,
    },
    Operand {
        unifier: SetRef,
        operand: SetRef,
    },
    Tag(Wildcard, Tag),
}

/// The reading that is asked about.
#[derive(Debug, Clone, Copy)]
struct Asked {
    cohort: CohortId,
    line: LineId,
    /// The number of the `$$` that the question is part of.
    unifier: Option<u32>,
}

impl Engine<'_> {
    /// Whether some reading of a cohort, or its static tags, has a feature.
    #[inline]
    pub(super) fn cohort_matches(&mut self, id: CohortId, feature: FeatureId) -> bool {
        if !self.options.plain && self.is_settled(self.grammar.survey.features[feature]) {
            let cohort = &self.buffer[id];
            return cohort.readings.iter().any(|reading| self.store.has(reading.line, feature))
                || cohort.static_tags.is_some_and(|line| self.store.has(line, feature));
        }
        (0..self.buffer[id].readings.len())
            .any(|at| self.reading_matches(id, self.buffer[id].readings[at].line, feature))
            || self.buffer[id].static_tags.is_some_and(|line| self.reading_matches(id, line, feature))
    }

    /// As [`Self::cohort_matches`], outside any rule.
    #[inline]
    pub fn is_delimiter(&mut self, id: CohortId, feature: FeatureId) -> bool {
        (self.scope.wants_captures, self.guard.steps) = (false, 0);
        self.cohort_matches(id, feature)
    }

    /// Whether a set's bit is all there is to know.
    #[inline]
    fn is_settled(&self, traits: Traits) -> bool {
        !(traits.contains(Traits::DYNAMIC) || (self.scope.wants_captures && traits.contains(Traits::CAPTURES)))
    }

    /// Whether a reading that lacks a feature's bit need not be looked at: failing to match it leaves nothing behind.
    #[inline]
    pub(super) fn trusts_bit(&self, feature: FeatureId) -> bool {
        let traits = self.grammar.survey.features[feature];
        let keeps_bindings = self.scope.keeps_bindings || traits.contains(Traits::WILDCARD);
        !(self.options.plain || (keeps_bindings && traits.contains(Traits::UNIFIES)))
    }

    /// Whether a reading of `cohort` has a feature. What it captures and binds is added to the findings.
    #[inline]
    pub(super) fn reading_matches(&mut self, cohort: CohortId, line: LineId, feature: FeatureId) -> bool {
        if self.trusts_bit(feature) {
            let may = self.store.has(line, feature);
            if !may || self.is_settled(self.grammar.survey.features[feature]) {
                return may;
            }
        }
        let feature = self.program.features[feature];
        self.store.part(line, feature.part).is_some_and(|line| self.line_matches(cohort, line, feature.set))
    }

    pub(super) fn line_matches(&mut self, cohort: CohortId, line: LineId, set: SetRef) -> bool {
        self.set_matches(set, Asked { cohort, line, unifier: None })
    }

    fn set_matches(&mut self, set: SetRef, asked: Asked) -> bool {
        let binds_tag = asked.unifier.is_some() && self.grammar.survey.sets[set].contains(Traits::WILDCARD);
        if let Some(feature) = self.grammar.set_index.main_features[set].filter(|&it| !binds_tag && self.trusts_bit(it))
        {
            let may = self.store.has(asked.line, feature);
            if !may || (asked.unifier.is_none() && self.is_settled(self.grammar.survey.sets[set])) {
                return may;
            }
        }
        self.nested(|engine| match &engine.program.sets[set] {
            Set::List(members) => engine.list_matches(set, members, asked),
            Set::Expression(terms) => engine.expression_matches(terms, asked),
            Set::SameMember(inner, number) => engine.set_matches(*inner, Asked { unifier: Some(*number), ..asked }),
            Set::SameOperand(operands, _) => engine.operand_matches(set, operands, asked),
        })
    }

    fn expression_matches(&mut self, terms: &[(SetOperator, SetRef)], asked: Asked) -> bool {
        let mut holds = false;
        for &(operator, operand) in terms {
            match operator {
                SetOperator::Or if holds => break,
                SetOperator::Or => holds = self.set_matches(operand, asked),
                SetOperator::FailFast if self.set_matches(operand, Asked { unifier: None, ..asked }) => return false,
                SetOperator::FailFast => {}
                _ if !holds => {}
                SetOperator::Both => holds = self.set_matches(operand, asked),
                _ => holds = !self.set_matches(operand, Asked { unifier: None, ..asked }),
            }
        }
        // Under `$$`, a member that one operand has bound shuts out the members of all the others.
        if let Some(number) = asked.unifier.filter(|_| holds)
            && let Some((list, member)) = terms.iter().find_map(|term| self.bound_member((term.1, number)))
        {
            let bindings = terms.iter().map(|term| Binding::Member { set: (term.1, number), list, member });
            self.scope.findings.bindings.extend(bindings);
        }
        holds
    }

    /// The operands that `&&` has matched so far.
    pub(super) fn bound_operands(&self, set: SetRef) -> Vec<SetRef> {
        let bound = self.scope.findings.bindings.iter().filter_map(|binding| match *binding {
            Binding::Operand { unifier, operand } if unifier == set => Some(operand),
            _ => None,
        });
        bound.collect()
    }

    /// The member that `$$` has matched.
    pub(super) fn bound_member(&self, wanted: (SetRef, u32)) -> Option<(SetRef, usize)> {
        self.scope.findings.bindings.iter().rev().find_map(|binding| match *binding {
            Binding::Member { set, list, member } if set == wanted => Some((list, member)),
            _ => None,
        })
    }

    pub(super) fn bound_tag(&self, wanted: Wildcard) -> Option<Tag> {
        self.scope.findings.bindings.iter().find_map(|binding| match *binding {
            Binding::Tag(wildcard, tag) if wildcard == wanted => Some(tag),
            _ => None,
        })
    }

    /// `&&`: the first use binds all the operands that match, and each later use must match one of those.
    fn operand_matches(&mut self, unifier: SetRef, operands: &[SetRef], asked: Asked) -> bool {
        let bound = self.bound_operands(unifier);
        if !bound.is_empty() {
            return bound.into_iter().any(|operand| self.set_matches(operand, asked));
        }
        let mut holds = false;
        for &operand in operands {
            if self.set_matches(operand, asked) {
                self.scope.findings.bindings.push(Binding::Operand { unifier, operand });
                holds = true;
            }
        }
        holds
    }

    fn list_matches(&mut self, list: SetRef, members: &[Member], asked: Asked) -> bool {
        if self.options.plain || members.len() == 1 {
            return (0..members.len()).any(|member| self.member_matches(list, member, asked));
        }
        if let Some(bound) = asked.unifier.and_then(|number| self.bound_member((list, number))) {
            return bound.0 == list && self.member_matches(list, bound.1, asked);
        }
        // One word stands for the reading's atoms, a bit for each number modulo 64. It rules out most members by their
        // first atom, if that is literal.
        let bit = |atom: AtomId| 1_u64 << (atom.0 % 64);
        let atoms = self.store.tags(asked.line).iter().flat_map(|&tag| self.store.atoms(tag));
        let present = atoms.fold(0, |present, &atom| present | bit(atom));
        members.iter().enumerate().any(|(at, member)| {
            (present & bit(member[0]) != 0 || !self.grammar.survey.atoms[member[0]].is_empty())
                && self.member_matches(list, at, asked)
        })
    }

    /// Whether the reading has all the tags of one member of a list. Under `$$` that binds the member.
    fn member_matches(&mut self, list: SetRef, member: usize, asked: Asked) -> bool {
        let atoms = &self.program.sets[list].members()[member];
        let bound = asked.unifier.and_then(|number| self.bound_member((list, number)));
        if bound.is_some_and(|bound| bound != (list, member)) {
            return false;
        }
        let captured = self.scope.findings.captures.len();
        if !atoms.iter().all(|&atom| self.atom_matches(atom, asked)) {
            self.scope.findings.captures.truncate(captured);
            return false;
        }
        if let (Some(number), None) = (asked.unifier, bound) {
            self.scope.findings.bindings.push(Binding::Member { set: (list, number), list, member });
        }
        true
    }

    fn atom_matches(&mut self, atom: AtomId, asked: Asked) -> bool {
        let (kind, traits) = (self.program.atoms[atom].kind, self.grammar.survey.atoms[atom]);
        let name = || self.program.name(atom);
        let is_indexed =
            kind != TagKind::Any && !(matches!(kind, TagKind::Regex { .. }) && Wildcard::of(name()).is_some());
        if is_indexed && !traits.contains(Traits::DYNAMIC) && !self.options.plain {
            let may = self.store.tags(asked.line).iter().any(|&tag| self.store.atoms(tag).contains(&atom));
            if !may || self.is_settled(traits) {
                return may;
            }
        }
        if kind != TagKind::VarString {
            return self.name_matches(name(), asked);
        }
        // An expression made of the text's own words may be malformed, and then matches nothing.
        let (name, fault) = (self.fill_in(atom), self.store.patterns.fault.take());
        let holds = self.name_matches(&name, asked);
        self.store.patterns.fault = fault;
        holds
    }

    /// Matches a tag by its spelling alone, with no index.
    fn name_matches(&mut self, name: &str, asked: Asked) -> bool {
        let (kind, text) = TagKind::of(name);
        match kind {
            TagKind::Any => true,
            TagKind::Magic(magic) => self.is_named(magic, asked),
            TagKind::Variable { local } => self.variable_matches(text, local, asked.cohort),
            TagKind::SetName => {
                let named = self.program.static_sets.iter().find(|named| named.0 == text);
                named.is_some_and(|named| self.set_matches(named.1, asked))
            }
            TagKind::Meta => {
                let (following, captures) = (&self.buffer[asked.cohort].text, &mut self.scope.findings.captures);
                !following.is_empty()
                    && self.store.patterns.matches(text, following, self.scope.wants_captures.then_some(captures))
            }
            TagKind::Line { .. } => {
                let names: Vec<_> = self.store.tags(asked.line).iter().map(|&tag| self.store.name(tag)).collect();
                self.text_matches(name, &names.join(" "))
            }
            _ => match (Wildcard::of(name), asked.unifier) {
                (Some(wildcard), Some(_)) => {
                    let Some(tag) = self.find_tag(name, asked.cohort, asked.line) else { return false };
                    let bound = self.bound_tag(wildcard);
                    self.scope.findings.bindings.extend(bound.is_none().then_some(Binding::Tag(wildcard, tag)));
                    bound.is_none_or(|bound| bound == tag)
                }
                _ => self.find_tag(name, asked.cohort, asked.line).is_some(),
            },
        }
    }

    /// Whether the tag `name` matches a string, whose groups are then captured.
    pub(super) fn text_matches(&mut self, name: &str, text: &str) -> bool {
        self.store.patterns.matches(name, text, self.scope.wants_captures.then_some(&mut self.scope.findings.captures))
    }

    /// The tag of a line that the tag `name` matches.
    pub(super) fn find_tag(&mut self, name: &str, cohort: CohortId, line: LineId) -> Option<Tag> {
        let kind = TagKind::of(name).0;
        if kind.is_literal() {
            return self.store.tags(line).iter().copied().find(|&tag| self.store.name(tag) == name);
        }
        let mut tags = Tags::from_slice(self.store.tags(line));
        match Wildcard::of(name) {
            Some(Wildcard::Form) => return tags.first().copied(),
            Some(Wildcard::Lemma) => return Some(self.lemma(&tags).map_or(Store::START, |at| tags[at])),
            _ => {}
        }
        if let (TagKind::Numeric, Some(Numeric { key, comparison, operand })) = (kind, Numeric::parse(name)) {
            let value = self.number(key, operand, cohort)?;
            let meets = |&tag: &Tag| {
                Numeric::parse(self.store.name(tag)).is_some_and(|tag| overlaps(key, comparison, value, tag))
            };
            return tags.into_iter().find(meets);
        }
        if matches!(kind, TagKind::Regex { .. }) {
            // The index has narrowed down the grammar's own expressions.
            if let (Some(atom), false) = (self.program.atom(name), self.options.plain) {
                tags.retain(|tag| self.store.atoms(*tag).contains(&atom));
            }
            if tags.len() > 1 {
                tags.sort_by_cached_key(|&tag| tag_rank(self.store.name(tag)));
            }
        }
        tags.into_iter().find(|&tag| {
            let (text, patterns) = self.store.name_and_patterns(tag);
            patterns.matches(name, text, self.scope.wants_captures.then_some(&mut self.scope.findings.captures))
        })
    }

    /// Where the lemma is among a line's tags.
    pub fn lemma(&self, tags: &[Tag]) -> Option<usize> {
        // A lemma may look like a form: `"<b>"`.
        (1..tags.len()).find(|&at| {
            self.store.role(tags[at]) == Role::Lemma || (at == 1 && self.store.role(tags[at]) == Role::Form)
        })
    }

    /// The right side of a numeric tag. `MIN` and `MAX` are the cohort's least and greatest values for `key`.
    fn number(&self, key: &str, operand: Operand, cohort: CohortId) -> Option<f64> {
        let formula = match operand {
            Operand::Number(number) => return Some(number),
            Operand::Formula(formula) => formula,
        };
        let (mut greatest, mut least) = Numeric::RANGE;
        for &tag in self.buffer[cohort].readings.iter().flat_map(|reading| self.store.tags(reading.line)) {
            if let Some(Numeric { key: other, operand: Operand::Number(value), .. }) =
                Numeric::parse(self.store.name(tag))
                && other == key
            {
                (least, greatest) = (least.min(value), greatest.max(value));
            }
        }
        evaluate(formula, least, greatest)
    }

    /// What a test of the enclosing WITH found.
    pub(super) fn outer_result(&self, number: u8) -> Option<CohortId> {
        self.outer.last()?.findings.results.get(usize::from(number)).copied()
    }

    fn is_named(&self, magic: Magic, Asked { cohort, line, .. }: Asked) -> bool {
        match magic {
            Magic::Target => cohort == self.scope.target,
            Magic::Mark => cohort == self.scope.findings.mark,
            Magic::AttachTo => self.scope.findings.attached.is_some_and(|attached| attached.0 == cohort),
            Magic::Left => matches!(self.pass, Pass::Inside(left, _) if left == cohort),
            Magic::Right => matches!(self.pass, Pass::Inside(_, right) if right == cohort),
            Magic::Enclosure => self.has_enclosure(cohort),
            Magic::SameBasic => self.store.basic(line) == self.scope.basic,
            Magic::Context(number) => self.outer_result(number) == Some(cohort),
        }
    }
}
