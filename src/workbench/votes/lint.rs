//! Finds voting rules that cannot match, that change no choice, or that repeat or cancel each other.

use hashbrown::{HashMap, HashSet};

use super::clash::{clash, is_unoffered};
use crate::Result;
use crate::voting::features::{BEGIN, END};
use crate::voting::lexicon::Lexicon;
use crate::voting::rule::{Element, Feature, Repeat, Rule, RuleFile, Test, VotedTokens, parse_rules};
use crate::workbench::finding::{Finding, Quote};

/// The findings in the order of the files, and how many rules there are. The rules of the first `trusted` files are
/// only compared with.
pub(crate) fn lint(files: &[RuleFile], trusted: usize, lexicon: Option<&Lexicon>) -> Result<(Vec<Finding>, usize)> {
    let mut rules = Vec::new();
    for (index, file) in files.iter().enumerate() {
        rules.append(&mut parse_rules(file, index)?);
    }
    let quote = |rule: &Rule| {
        let RuleFile { name, text } = &files[rule.origin.file];
        Quote::new(name, rule.origin.line, &text[rule.origin.bytes.clone()])
    };
    let tags = lexicon.map(|lexicon| HashSet::from_iter(lexicon.analyses().iter().flat_map(|it| it.each_tag())));
    let mut findings = Vec::new();
    // For each pattern: its first rule, and what all its rules so far add to a path for one match.
    let mut patterns: HashMap<Vec<Element>, (&Rule, i64)> = HashMap::new();
    for rule in &rules {
        let is_checked = rule.origin.file >= trusted;
        if is_checked && let Some((kind, why)) = dead(rule, lexicon) {
            findings.push(Finding::new(kind, quote(rule), why));
            continue;
        }
        let (pattern, weight) = pattern(rule);
        let (first, sum) = patterns.entry(pattern).or_insert((rule, 0));
        let before = std::mem::replace(sum, *sum + weight);
        if !is_checked {
            continue;
        }
        findings.extend(slips(rule, tags.as_ref()).map(|(kind, why)| Finding::new(kind, quote(rule), why)));
        if !std::ptr::eq(*first, rule) {
            let (kind, how) = match (before + weight, before.signum() * weight.signum()) {
                (0, _) => ("cancels", "together they add nothing to any path".to_owned()),
                (sum, -1) => ("opposes", format!("together they give {sum} where this alone would give {weight}")),
                (sum, _) => ("repeats", format!("together they give {sum} where this alone would give {weight}")),
            };
            let message = format!("an earlier rule matches the same spans, and {how}");
            findings.push(Finding::new(kind, quote(rule), message).beside(quote(first)));
        }
    }
    Ok((findings, rules.iter().filter(|rule| rule.origin.file >= trusted).count()))
}

/// The rule in a form that does not depend on how it was written, and its vote in that form. Where a rule always has
/// as many voted tokens, it does not matter to a path's score which they are.
fn pattern(rule: &Rule) -> (Vec<Element>, i64) {
    let brackets = if let VotedTokens::Always(brackets) = rule.voters() { Some(i64::from(brackets)) } else { None };
    let mut elements = rule.elements.clone();
    for Element { tests, voted, .. } in &mut elements {
        for test in tests.iter_mut() {
            test.values.sort();
            test.values.dedup();
        }
        tests.sort();
        tests.dedup();
        *voted &= brackets.is_none();
    }
    (elements, i64::from(rule.vote) * brackets.unwrap_or(1))
}

fn is_only(element: &Element, boundary: &str) -> bool {
    let is_it = |test: &Test| test.literals().is_some_and(|values| values.iter().all(|&value| value == boundary));
    let names_it = |test: &&Test| matches!(test.feature, Feature::Lex | Feature::Tag | Feature::Pos | Feature::Reading);
    element.tests.iter().filter(names_it).any(is_it)
}

/// Why a rule can be deleted without changing any choice.
fn dead(rule: &Rule, lexicon: Option<&Lexicon>) -> Option<(&'static str, String)> {
    let needed = Vec::from_iter(rule.elements.iter().filter(|element| !element.repeat.may_skip()));
    let bare = |element: &Element| Element { repeat: Repeat::Once, ..element.clone() };
    let mut voted = rule.elements.iter().filter(|element| element.voted);
    Some(if let Some(element) = needed.iter().find(|element| clash(&element.tests)) {
        ("vacuous", format!("no token passes all the tests of {}", bare(element)))
    } else if needed.iter().skip(1).any(|element| is_only(element, BEGIN)) {
        ("vacuous", format!("it needs a token before {BEGIN}"))
    } else if needed.iter().rev().skip(1).any(|element| is_only(element, END)) {
        ("vacuous", format!("it needs a token after {END}"))
    } else if voted.all(|element| clash(&element.tests)) {
        ("vacuous", "no token can stand in its brackets".to_owned())
    } else if rule.vote == 0 {
        ("idle", "its vote is 0".to_owned())
    } else if !rule.elements.iter().any(Element::tests_reading) {
        ("idle", "it tests no reading, so it gives every path the same".to_owned())
    } else {
        let element = needed.iter().find(|element| lexicon.is_some_and(|it| is_unoffered(&element.tests, it)))?;
        ("vacuous-in-lexicon", format!("the lexicon offers no reading that passes {}", bare(element)))
    })
}

/// Parts of a rule that do nothing.
fn slips(rule: &Rule, tags: Option<&HashSet<&str>>) -> impl Iterator<Item = (&'static str, String)> {
    let skipped = rule.elements.iter().filter(|element| clash(&element.tests));
    let skipped = skipped.map(|element| ("dead-element", format!("no token passes all the tests of {element}")));
    let tests = rule.elements.iter().flat_map(|element| &element.tests).filter(|test| test.feature == Feature::Tag);
    let unseen = tests.flat_map(|test| &test.values).filter_map(|value| value.as_literal());
    let unseen = unseen.filter(move |tag| !tag.starts_with('@') && tags.is_some_and(|tags| !tags.contains(tag)));
    skipped.chain(unseen.map(|tag| ("unseen-tag", format!("the lexicon never offers the tag {tag}"))))
}
