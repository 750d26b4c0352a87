//! Lists of rules that bear on each other.

use hashbrown::HashMap;
use serde::Serialize;

use super::likeness::Likeness;
use super::schedule::{Change, Schedule};
use super::vocabulary::Vocabulary;
use crate::cg::grammar::{Rule, RuleId, SetId, SetOrigin, Syntax};
use crate::workbench::cg::logic::{Formula, Logic, Node};
use crate::workbench::cg::prover::Readings;
use crate::workbench::finding::{Finding, Quote};
use crate::workbench::spelling::quoted;
use crate::{Error, Result};

/// The rules that have one target.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The target set, as it is written.
    pub target: String,
    /// The rules, those with the fewest tests first.
    pub rules: Vec<Quote>,
}

/// Groups in the order of their first rules. Within one, rules with fewer tests, then with fewer sets, come first.
pub(crate) fn groups(syntax: &Syntax) -> Vec<Group> {
    let (logic, likeness) = (Logic::new(syntax), Likeness::new(syntax, false));
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<_>>::new());
    for rule in &syntax.rules {
        let number = *numbers.entry(likeness.set(rule.target)).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(rule);
    }
    let operands = |set: SetId| match &syntax[set] {
        set if set.origin == SetOrigin::Inline => set.body.operands().count().max(1),
        _ => 1,
    };
    let group = |mut rules: Vec<&Rule>| {
        let target = &syntax[rules[0].target];
        let target = if target.name.is_empty() { quoted(syntax, target.place) } else { target.name.clone() };
        rules.sort_by_key(|rule| {
            (rule.tests.len(), logic.sets_in(&rule.tests).into_iter().map(operands).sum::<usize>())
        });
        Group { target, rules: rules.iter().map(|rule| Quote::of(syntax, rule.place)).collect() }
    };
    groups.into_iter().map(group).collect()
}

/// The rules that may feed or block the one on `line` of the main file through a tag that both name, and how many
/// more could in other ways.
pub(crate) fn related(syntax: &Syntax, line: u32, vocabulary: Option<&Vocabulary>) -> Result<(Vec<Finding>, usize)> {
    let fault = |cause: &str| Error::new(cause).in_file(&syntax.files[0].name).at_line(line as usize);
    let covers = |rule: &Rule| {
        let lines = syntax.text(rule.place).lines().count() as u32;
        rule.place.file == 0 && (rule.place.line..rule.place.line + lines).contains(&line)
    };
    let id =
        RuleId(syntax.rules.iter().rposition(covers).ok_or_else(|| fault("there is no rule on this line"))? as u32);
    let mut logic = Logic::new(syntax);
    let attested = vocabulary.map(|vocabulary| vocabulary.attested(&logic));
    let meaning = logic.meaning(id).map_err(|why| fault(&format!("this rule cannot be analysed: {why}")))?.clone();
    // The kinds of reading that the rule looks for, negated where it wants them absent.
    let mut looked_for = vec![logic.formulas.some(meaning.target.may)];
    looked_for.extend(meaning.tests.iter().map(|test| test.may));
    let formulas = &logic.formulas;
    let kinds =
        formulas.parts(looked_for.iter().copied(), false).into_iter().filter_map(|part| match *formulas.node(part) {
            Node::Some(kind) => Some((kind, part.is_negated(), formulas.atoms_in([kind]))),
            _ => None,
        });
    let kinds = Vec::from_iter(kinds);
    let lists = formulas.parts(looked_for, true);

    let (mut findings, mut indirect) = (Vec::new(), 0);
    for other in Schedule::new(syntax).order.into_iter().filter(|&other| other != id) {
        let (mut feeds, mut blocks, mut could) = (false, false, false);
        let change = Change::of(&logic, other);
        match change {
            Change::Anything => could = true,
            Change::Removal(Formula::FALSE) => {}
            Change::Removal(removed) => {
                let named = formulas.atoms_in([removed]);
                for (kind, is_unwanted, atoms) in &kinds {
                    let both = [removed, *kind];
                    if Readings::new(formulas, &both, attested.as_ref()).may_pass(formulas, &both) {
                        let is_direct = atoms.iter().any(|atom| named.binary_search(atom).is_ok());
                        *if !is_direct {
                            &mut could
                        } else if *is_unwanted {
                            &mut feeds
                        } else {
                            &mut blocks
                        } = true;
                    }
                }
            }
            Change::Retagging { .. } => {
                let mut atoms = lists.iter().flat_map(|&list| formulas.members(list)).flatten();
                feeds = atoms.any(|&atom| change.alters(syntax, formulas, atom));
                blocks = feeds;
                could = true;
            }
        }
        let how = if matches!(change, Change::Removal(_)) { "remove a reading" } else { "change a tag" };
        for (kind, holds, wish) in [("feeds", feeds, "is in the way of"), ("blocks", blocks, "is needed by")] {
            if holds {
                let message = format!("it may {how} that {wish} line {}", syntax[id].place.line);
                findings.push(Finding::new(kind, Quote::of(syntax, syntax[other].place), message));
            }
        }
        indirect += usize::from(could && !feeds && !blocks);
    }
    Ok((findings, indirect))
}
