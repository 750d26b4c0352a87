//! Sets, as formulas about a reading.

use hashbrown::{HashMap, HashSet};

use super::{Atom, Bounds, Formula, Formulas, Sort};
use crate::cg::grammar::{Numeric, Operand, RuleKind, SetBody, SetId, SetOperator, SubReading, Syntax, TagId, TagKind};

/// The members of a set that is only a union of lists, each sorted, in order and without repeats.
pub(crate) fn members_of(syntax: &Syntax, set: SetId) -> Option<Vec<Vec<TagId>>> {
    let (mut members, mut pending, mut seen) = (Vec::new(), vec![set], HashSet::new());
    while let Some(set) = pending.pop() {
        match &syntax[set].body {
            _ if !seen.insert(set) => {}
            SetBody::List(listed) => members.extend(listed.iter().cloned()),
            body @ SetBody::Expression { rest, .. } if rest.iter().all(|step| step.0 == SetOperator::Or) => {
                pending.extend(body.operands());
            }
            _ => return None,
        }
    }
    members.iter_mut().for_each(|member| member.sort_unstable());
    members.sort_unstable();
    members.dedup();
    Some(members)
}

/// Every tag that the sets mention.
pub(crate) fn tags_in(syntax: &Syntax, sets: impl IntoIterator<Item = SetId>) -> Vec<TagId> {
    let (mut tags, mut pending, mut seen) = (Vec::new(), Vec::from_iter(sets), HashSet::new());
    while let Some(set) = pending.pop() {
        match &syntax[set].body {
            _ if !seen.insert(set) => {}
            SetBody::List(members) => tags.extend(members.iter().flatten()),
            body => pending.extend(body.operands()),
        }
    }
    tags
}

/// Unicode's caseless form, in which the dotless i stays apart from i.
pub(crate) fn without_case(text: &str) -> String {
    let round_trip = |letter: char| letter.to_uppercase().flat_map(char::to_lowercase);
    let letters = text.chars().flat_map(char::to_lowercase);
    letters.flat_map(|letter| round_trip(letter).map(move |plain| if letter == 'ı' { letter } else { plain })).collect()
}

/// Whether a rule may leave a reading with two lemmas or two word forms.
fn doubles_words(syntax: &Syntax) -> bool {
    let words = |set: Option<SetId>| {
        let tags = tags_in(syntax, set).into_iter().map(|tag| TagKind::of(&syntax[tag].name));
        let texts = tags.map(|(kind, text)| (kind, text.starts_with(['"', '$', '{']), text.starts_with("\"<")));
        let words = texts.filter(|&(kind, is_word, _)| is_word && (kind != TagKind::Plain));
        words.fold([0, 0], |[lemmas, forms], (.., is_form)| [lemmas + u32::from(!is_form), forms + u32::from(is_form)])
    };
    syntax.rules.iter().any(|rule| {
        let ([lemmas, forms], taken) = (words(rule.tags), words(rule.other_tags));
        match rule.kind {
            RuleKind::Add | RuleKind::Map => lemmas + forms > 0,
            RuleKind::Substitute | RuleKind::Copy | RuleKind::CopyCohort => forms > 0 || lemmas > taken[0].min(1),
            RuleKind::Replace | RuleKind::Append => forms > 0 || lemmas > 1,
            _ => false,
        }
    })
}

pub(super) struct Sets<'a> {
    syntax: &'a Syntax,
    /// The caseless forms of the lemmas and word forms that some tag matches without case.
    caseless: HashSet<String>,
    words_exclude: bool,
    /// For each set, whether it has a `^` in it, which reaches into the sets around it.
    fails_fast: Vec<bool>,
    known: HashMap<(SetId, SubReading), Bounds>,
}

impl<'a> Sets<'a> {
    pub fn new(syntax: &'a Syntax) -> Self {
        let caseless = syntax.tags.iter().filter(|tag| tag.kind == TagKind::IgnoreCase);
        let mut fails_fast: Vec<bool> = Vec::new();
        for set in &syntax.sets {
            let own = match &set.body {
                SetBody::List(members) => members.iter().flatten().any(|&tag| syntax[tag].fail_fast),
                SetBody::Expression { rest, .. } => rest.iter().any(|step| step.0 == SetOperator::FailFast),
                _ => false,
            };
            fails_fast.push(own || set.body.operands().any(|operand| fails_fast[operand.0 as usize]));
        }
        Self {
            syntax,
            caseless: caseless.map(|tag| without_case(TagKind::of(&tag.name).1)).collect(),
            words_exclude: !doubles_words(syntax),
            fails_fast,
            known: HashMap::new(),
        }
    }

    /// The atoms of a reading that has the tag, unless more than the reading decides that.
    fn atoms(&self, formulas: &mut Formulas, tag: TagId, part: SubReading) -> Option<Vec<Atom>> {
        let name = &self.syntax[tag].name;
        let (kind, text) = TagKind::of(name);
        let excludes = self.words_exclude && part == SubReading::MAIN;
        let (exact, caseless) = match TagKind::of_literal(text) {
            TagKind::Lemma if excludes => (Sort::Lemma, Some(Sort::CaselessLemma)),
            TagKind::WordForm if excludes => (Sort::Form, Some(Sort::CaselessForm)),
            _ => (Sort::Tag, None),
        };
        let is_fixed_number = || matches!(Numeric::parse(text), Some(Numeric { operand: Operand::Number(_), .. }));
        Some(match (kind, caseless) {
            (TagKind::Plain | TagKind::Lemma | TagKind::WordForm, _) => {
                let caseless =
                    caseless.map(|sort| (sort, without_case(text))).filter(|(_, key)| self.caseless.contains(key));
                let caseless = caseless.map(|(sort, key)| formulas.atom(part, sort, &key));
                caseless.into_iter().chain([formulas.atom(part, exact, text)]).collect()
            }
            (TagKind::IgnoreCase, Some(sort)) => vec![formulas.atom(part, sort, &without_case(text))],
            (TagKind::IgnoreCase | TagKind::Regex { .. } | TagKind::Line { .. } | TagKind::Meta, _) => {
                vec![formulas.atom(part, Sort::Pattern, name)]
            }
            (TagKind::Numeric, _) if is_fixed_number() => vec![formulas.atom(part, Sort::Pattern, name)],
            _ => return None,
        })
    }

    pub fn list(&self, formulas: &mut Formulas, members: &[Vec<TagId>], part: SubReading) -> Bounds {
        if let [member] = members
            && let [tag] = member[..]
            && self.syntax[tag].kind == TagKind::Any
        {
            return Bounds::TRUE;
        }
        let (mut sure, mut possible) = (Vec::new(), Vec::new());
        for member in members {
            let atoms =
                member.iter().map(|&tag| self.atoms(formulas, tag, part).filter(|_| !self.syntax[tag].fail_fast));
            let atoms = Vec::from_iter(atoms);
            let known = Vec::from_iter(atoms.iter().flatten().flatten().copied());
            if atoms.iter().all(Option::is_some) {
                sure.push(known.clone());
            }
            possible.push(known);
        }
        let may = if possible.iter().any(Vec::is_empty) { Formula::TRUE } else { formulas.list(possible) };
        Bounds { may, must: formulas.list(sure) }
    }

    fn expression(
        &mut self,
        formulas: &mut Formulas,
        first: SetId,
        rest: &[(SetOperator, SetId)],
        part: SubReading,
    ) -> Bounds {
        let (mut terms, mut factors) = (Vec::new(), vec![self.of_part(formulas, first, part)]);
        for &(operator, operand) in rest {
            let operand = self.of_part(formulas, operand, part);
            match operator {
                SetOperator::Or => terms.push(Bounds::all(formulas, &std::mem::replace(&mut factors, vec![operand]))),
                SetOperator::Both => factors.push(operand),
                SetOperator::Except => factors.push(!operand),
                SetOperator::FailFast => {}
                SetOperator::Difference | SetOperator::Intersection | SetOperator::SymmetricDifference => {
                    return Bounds::UNKNOWN;
                }
            }
        }
        terms.push(Bounds::all(formulas, &factors));
        Bounds::any(formulas, &terms)
    }

    fn of_part(&mut self, formulas: &mut Formulas, set: SetId, part: SubReading) -> Bounds {
        if let Some(&known) = self.known.get(&(set, part)) {
            return known;
        }
        let syntax = self.syntax;
        let mut bounds = match &syntax[set].body {
            SetBody::List(members) => self.list(formulas, members, part),
            SetBody::Expression { first, rest } => self.expression(formulas, *first, rest, part),
            &SetBody::SameMember(inner) | &SetBody::SameOperand(inner) => match members_of(syntax, inner) {
                Some(_) => Bounds::at_most(self.of_part(formulas, inner, part).may),
                None => Bounds::UNKNOWN,
            },
        };
        if self.fails_fast[set.0 as usize] {
            bounds.must = Formula::FALSE;
        }
        self.known.insert((set, part), bounds);
        bounds
    }

    /// The reading has that part, and the part is in the set.
    pub fn matches(&mut self, formulas: &mut Formulas, set: SetId, part: SubReading) -> Bounds {
        let bounds = self.of_part(formulas, set, part);
        if part == SubReading::MAIN || part == SubReading::Any {
            return bounds;
        }
        let present = formulas.atom(part, Sort::Property, "present");
        let present = Bounds::exactly(formulas.has(present));
        Bounds::all(formulas, &[present, bounds])
    }
}
