//! Tags and positions that look misspelt, and tags that the analyser never gives.

use hashbrown::{HashMap, HashSet};

use super::sets::spell;
use super::vocabulary::{OwnTags, Vocabulary};
use crate::cg::grammar::{Link, PositionFlags, SetBody, SetId, SetOrigin, Syntax, Tag, TagId, TagKind};
use crate::workbench::cg::logic::{Logic, tags_in};
use crate::workbench::finding::{Finding, Quote};

/// How often a tag must be written before a lone tag that is almost the same is suspect. A matter of taste.
const COMMON: usize = 3;

pub(super) fn check(logic: &Logic, used: &[bool], vocabulary: Option<&Vocabulary>) -> Vec<Finding> {
    let syntax = logic.syntax;
    let lists = syntax.sets.iter().zip(used).filter_map(|(set, &is_used)| match &set.body {
        SetBody::List(members) => Some((set, members, is_used)),
        _ => None,
    });
    let mut counts = vec![0; syntax.tags.len()];
    lists.clone().flat_map(|list| list.1).flatten().for_each(|tag| counts[tag.0 as usize] += 1);
    let in_use = lists.clone().filter(|list| list.2).flat_map(|list| list.1).flatten().copied();
    let in_use = HashSet::<TagId>::from_iter(in_use.chain(syntax.rules.iter().filter_map(|rule| rule.word_form)));
    let suspects = Suspects::new(syntax, &counts);
    let own = OwnTags::of(syntax);
    let has_lemmas = vocabulary.is_some_and(Vocabulary::has_lemmas);

    let mut findings = zeros_typed_as_letters(logic);
    for (id, tag) in (0..).map(TagId).zip(&syntax.tags).filter(|(_, tag)| tag.kind.is_literal()) {
        let found = |kind, message| Finding::new(kind, Quote::of(syntax, tag.place), message);
        let is_known = own.has(&tag.name) || vocabulary.is_some_and(|vocabulary| vocabulary.knows(&tag.name));
        if let Some(fault) = unbalanced(tag).or_else(|| suspects.fault(id, counts[id.0 as usize]).filter(|_| !is_known))
        {
            findings.push(found("misspelt", fault));
        } else if let Some(vocabulary) = vocabulary.filter(|_| !is_known && in_use.contains(&id)) {
            let kind = match tag.kind {
                TagKind::Plain => "unseen-tag",
                TagKind::Lemma if !has_lemmas => continue,
                _ if vocabulary.has_all_words => "unseen-word",
                _ => continue,
            };
            let hint = vocabulary.near(&tag.name).map_or(String::new(), |near| format!("; some have {near}"));
            findings.push(found(kind, format!("none of the readings given has {}{hint}", tag.name)));
        }
    }
    let Some(vocabulary) = vocabulary else { return findings };
    let mut tried = HashSet::new();
    for (set, members, _) in lists.filter(|list| list.2) {
        for member in members {
            let mut tags = member.clone();
            tags.retain(|&tag| syntax[tag].kind == TagKind::Plain && !own.has(&syntax[tag].name));
            let names = Vec::from_iter(tags.iter().map(|&tag| syntax[tag].name.as_str()));
            let are_known = names.len() > 1 && names.iter().all(|name| vocabulary.knows(name));
            if are_known && tried.insert(names.clone()) && !vocabulary.has_together(&names) {
                let message = format!("none of the readings given has all of {}", spell(syntax, &tags));
                findings.push(Finding::new("unseen-combination", Quote::of(syntax, set.place), message));
            }
        }
    }
    findings
}

/// A word form or lemma whose quotes and brackets do not pair.
fn unbalanced(tag: &Tag) -> Option<String> {
    let word = tag.name.trim_matches(['"', '<', '>']);
    let is_faulty = match tag.kind {
        TagKind::Plain => {
            (tag.name.starts_with('"') || tag.name.ends_with('"')) && !word.contains('"') || tag.name.starts_with("<\"")
        }
        TagKind::Lemma => tag.name.starts_with("\"<") || tag.name.ends_with(">\""),
        _ => false,
    };
    (is_faulty && word.contains(char::is_alphabetic))
        .then(|| format!("the marks in {} do not pair; a word form is written \"<form>\"", tag.name))
}

/// The letter O forbids a scan to pass its origin, which means nothing where a test stays in place.
fn zeros_typed_as_letters(logic: &Logic) -> Vec<Finding> {
    let harmless = PositionFlags::NOT | PositionFlags::NEGATE | PositionFlags::CAREFUL;
    let is_typo = |link: &&Link| {
        link.position.offset == 0 && link.position.flags.difference(harmless) == PositionFlags::SET_ORIGIN
    };
    let faulty = logic.syntax.rules.iter().filter(|rule| logic.links(&rule.tests).iter().any(is_typo));
    let message = "a position has the letter O, where the digit 0 seems meant";
    faulty.map(|rule| Finding::new("misspelt", Quote::of(logic.syntax, rule.place), message)).collect()
}

/// What a grammar alone can say about a plain tag.
struct Suspects<'a> {
    syntax: &'a Syntax,
    sets: HashMap<&'a str, SetId>,
    /// The tags that are written often, by their letters in order and without case.
    common: HashMap<Vec<char>, TagId>,
}

fn letters(name: &str) -> Vec<char> {
    let mut letters = Vec::from_iter(name.to_lowercase().replace('0', "o").chars());
    letters.sort_unstable();
    letters
}

impl<'a> Suspects<'a> {
    fn new(syntax: &'a Syntax, counts: &[usize]) -> Self {
        let named = (0..).map(SetId).zip(&syntax.sets).filter(|(_, set)| set.origin == SetOrigin::Named);
        let tags = (0..).map(TagId).zip(&syntax.tags).zip(counts);
        let common = tags.filter(|&((_, tag), &count)| tag.kind == TagKind::Plain && count >= COMMON);
        Self {
            syntax,
            sets: named.map(|(id, set)| (set.name.as_str(), id)).collect(),
            common: common.map(|((id, tag), _)| (letters(&tag.name), id)).collect(),
        }
    }

    fn fault(&self, id: TagId, count: usize) -> Option<String> {
        let Tag { name, kind, .. } = &self.syntax[id];
        if *kind != TagKind::Plain || count >= COMMON {
            return None;
        }
        if self.sets.get(name.as_str()).is_some_and(|&set| !tags_in(self.syntax, [set]).contains(&id)) {
            return Some(format!("{name} is read as a tag here, but a set without that tag has the same name"));
        }
        let usual = &self.syntax[*self.common.get(&letters(name))?].name;
        let [own, its] = [name, usual].map(|name| name.to_lowercase().replace('0', "o"));
        let is_slip = own == its || own.len() > 4 && strsim::osa_distance(&own, &its) == 1;
        (count == 1 && is_slip && name != usual)
            .then(|| format!("{name} is written only here; elsewhere it is {usual}"))
    }
}
