//! Sets that are unused, repeated, needlessly long or empty.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::likeness::Likeness;
use crate::cg::grammar::{SetBody, SetId, SetOperator, SetOrigin, SubReading, Syntax, TagId, TagKind};
use crate::workbench::cg::logic::{Logic, members_of};
use crate::workbench::cg::prover::{Attested, Readings};
use crate::workbench::finding::{Finding, Quote};
use crate::workbench::spelling::{escaped, one_line};

/// How many tags a shorter spelling of a list must save to be worth a message. A matter of taste.
const LEAST_SAVING: usize = 4;

/// For each set, whether it is one of the `roots` or part of one.
fn reached(syntax: &Syntax, roots: impl IntoIterator<Item = SetId>) -> Vec<bool> {
    let mut reached = vec![false; syntax.sets.len()];
    roots.into_iter().for_each(|set| reached[set.0 as usize] = true);
    for at in (0..reached.len()).rev() {
        if reached[at] {
            syntax.sets[at].body.operands().for_each(|set| reached[set.0 as usize] = true);
        }
    }
    reached
}

/// For each set, whether a rule, a template or a declaration depends on it.
pub(super) fn used(logic: &Logic) -> Vec<bool> {
    let (syntax, declared) = (logic.syntax, &logic.syntax.declarations);
    let mut roots = Vec::new();
    roots.extend([declared.delimiters, declared.soft_delimiters, declared.text_delimiters].into_iter().flatten());
    roots.extend(declared.static_sets.iter().map(|&(_, set)| set));
    roots.extend(syntax.tags.iter().flat_map(|tag| &tag.sets));
    roots.extend(syntax.templates.iter().flat_map(|template| logic.sets_in(std::slice::from_ref(&template.context))));
    for rule in &syntax.rules {
        let sets = [Some(rule.target), rule.tags, rule.other_tags, rule.beside, rule.children, rule.far_children];
        roots
            .extend(sets.into_iter().flatten().chain(logic.sets_in(&rule.tests)).chain(logic.sets_in(&rule.far_tests)));
    }
    reached(syntax, roots)
}

pub(super) fn spell(syntax: &Syntax, member: &[TagId]) -> String {
    let tags = member.iter().map(|&tag| match syntax[tag].kind.is_literal() {
        true => escaped(&syntax[tag].name),
        false => syntax.text(syntax[tag].place).to_owned(),
    });
    format!("({})", Vec::from_iter(tags).join(" "))
}

pub(super) fn check(logic: &Logic, used: &[bool]) -> Vec<Finding> {
    let syntax = logic.syntax;
    let likeness = Likeness::new(syntax, false);
    let written = reached(syntax, syntax.rules.iter().flat_map(|rule| [rule.tags, rule.other_tags]).flatten());
    let last_named = HashMap::<_, _>::from_iter(syntax.sets.iter().enumerate().map(|(at, set)| (&set.name, at)));
    let in_definition = reached_from_definitions(syntax);
    let (mut findings, mut named) = (Vec::new(), HashMap::new());
    for (at, set) in syntax.sets.iter().enumerate() {
        let (id, name) = (SetId(at as u32), &set.name);
        let found = |kind, message: String| Finding::new(kind, Quote::of(syntax, set.place), message);
        let same = named.get(&likeness.set(id)).map(|&same: &SetId| &syntax[same]);
        match (set.origin, same) {
            // `LIST A += ...` has taken its place.
            (SetOrigin::Named, _) if last_named[name] != at => continue,
            (SetOrigin::Named, Some(same)) if set.body.operands().count() != 1 && !name.starts_with("_S_") => {
                let message = format!("{name} has the same members as {}", same.name);
                findings.push(found("duplicate-set", message).beside(Quote::of(syntax, same.place)));
            }
            (SetOrigin::Named, None) => drop(named.insert(likeness.set(id), id)),
            (SetOrigin::Inline, Some(same)) if !written[at] && !in_definition[at] && !is_one_tag(syntax, id) => {
                let message = format!("this is the set {}", same.name);
                findings.push(found("inline-set", message).beside(Quote::of(syntax, same.place)));
            }
            _ => {}
        }
        if set.origin == SetOrigin::Named && !used[at] {
            findings.push(found("unused-set", format!("no rule depends on {name}")));
        }
        if let (SetBody::List(members), false) = (&set.body, written[at]) {
            findings.extend(shorter(syntax, members).map(|message| found("compactable-set", message)));
        }
    }
    findings
}

/// The operands of named sets.
fn reached_from_definitions(syntax: &Syntax) -> Vec<bool> {
    reached(syntax, syntax.sets.iter().filter(|set| set.origin == SetOrigin::Named).flat_map(|set| set.body.operands()))
}

/// Such a set is as clear as any name for it.
fn is_one_tag(syntax: &Syntax, set: SetId) -> bool {
    members_of(syntax, set).is_some_and(|members| members.iter().flatten().count() == 1)
}

/// How a list could be shorter and match the same readings.
fn shorter(syntax: &Syntax, members: &[Vec<TagId>]) -> Option<String> {
    let is_fixed = |tag: &TagId| !syntax[*tag].fail_fast && syntax[*tag].kind != TagKind::Any;
    if members.len() < 2 || !members.iter().flatten().all(is_fixed) {
        return None;
    }
    let sorted = |tags: &[TagId]| Vec::from_iter(std::collections::BTreeSet::from_iter(tags.iter().copied()));
    let mut counts: HashMap<Vec<TagId>, usize> = HashMap::new();
    let mut repeated = Vec::new();
    for member in members {
        let count = counts.entry(sorted(member)).or_default();
        *count += 1;
        if *count == 2 {
            repeated.push(spell(syntax, member));
        }
    }
    if !repeated.is_empty() {
        return Some(format!("it has more than once: {}", one_line(&repeated.join(" "))));
    }
    // The members that are the same but for one tag, by what they share.
    let mut families: BTreeMap<Vec<TagId>, Vec<TagId>> = BTreeMap::new();
    for member in members.iter().filter(|member| member.len() > 1) {
        for &own in member {
            let shared = sorted(&Vec::from_iter(member.iter().copied().filter(|&tag| tag != own)));
            if counts.contains_key(&shared) {
                return Some(format!("{} adds nothing to {}", spell(syntax, member), spell(syntax, &shared)));
            }
            families.entry(shared).or_default().push(own);
        }
    }
    let saving = |(shared, own): &(Vec<TagId>, Vec<TagId>)| shared.len() * (own.len() - 1);
    let (shared, own) =
        families.into_iter().max_by_key(saving).filter(|best| best.1.len() > 2 && saving(best) >= LEAST_SAVING)?;
    let list = spell(syntax, &own);
    let list = one_line(&list[1..list.len() - 1]);
    Some(format!("{} members are X + {}, with LIST X = {list} ;", own.len(), spell(syntax, &shared)))
}

/// Sets that no reading can match, though each of their operands can be matched.
pub(super) fn impossible(logic: &mut Logic, used: &[bool], attested: Option<&Attested>) -> Vec<Finding> {
    let syntax = logic.syntax;
    let read = logic.understood().flat_map(|(_, meaning)| &meaning.read);
    let merged = reached(syntax, read.filter(|(_, part)| *part == SubReading::Any).map(|&(set, _)| set));
    let written = reached(syntax, syntax.rules.iter().flat_map(|rule| [rule.tags, rule.other_tags]).flatten());
    let mut findings = Vec::new();
    for (at, set) in syntax.sets.iter().enumerate().filter(|&(at, _)| used[at] && !merged[at] && !written[at]) {
        let SetBody::Expression { rest, .. } = &set.body else { continue };
        if rest.iter().all(|step| step.0 == SetOperator::Or) {
            continue;
        }
        let sets = [SetId(at as u32)].into_iter().chain(set.body.operands());
        let sets = Vec::from_iter(sets.map(|set| logic.set(set, SubReading::MAIN).may));
        let is_empty = |attested| {
            let mut readings = Readings::new(&logic.formulas, &sets, attested);
            let mut passed = sets.iter().map(|&set| readings.may_pass(&logic.formulas, &[set]));
            passed.next() == Some(false) && passed.all(|is_passed| is_passed)
        };
        let quote = Quote::of(syntax, set.place);
        if is_empty(None) {
            findings.push(Finding::new("empty-set", quote, "no reading can match this set"));
        } else if attested.is_some() && is_empty(attested) {
            findings.push(Finding::new("unseen-combination", quote, "none of the readings given matches this set"));
        }
    }
    findings
}
