//! A rule with holes, which the learner is to fill.

use super::patterns::{Pattern, PatternId, Patterns};
use super::rule::Test;
use crate::cg::grammar::{PositionFlags, RuleKind, SetId, SubReading, Subject, Syntax, TagId, TagKind};
use crate::workbench::cg::logic::members_of;
use crate::workbench::spelling::escaped;
use crate::{Error, Result};

/// The farthest that a learned rule looks.
pub(crate) const MOST_REACH: i32 = 9;
/// The most tests that the learner chooses for one rule.
pub(crate) const MOST_TESTS: usize = 4;
const HOLE: &str = "_";

#[derive(Debug, Clone)]
pub(super) struct Shape {
    pub selects: bool,
    /// `None` for a hole.
    pub target: Option<PatternId>,
    pub tests: Vec<Test>,
    /// The offset of each test that has a hole, and whether it is careful.
    pub holes: Vec<(i32, bool)>,
}

/// The [`Pattern::members`] of a set, or `None` if it is more than a list of literal tags.
pub(super) fn members(syntax: &Syntax, set: SetId, patterns: &mut Patterns) -> Option<Vec<Vec<u32>>> {
    let mut spelt = |tag: TagId| match (&syntax[tag], TagKind::of(&syntax[tag].name)) {
        (tag, _) if tag.fail_fast || tag.name == "<<<" => None,
        (_, (TagKind::IgnoreCase, text)) if TagKind::of_literal(text) == TagKind::WordForm => {
            Some(patterns.tag(&(escaped(&text.to_lowercase()) + "i")))
        }
        (tag, (kind, _)) => kind.is_literal().then(|| patterns.tag(&escaped(&tag.name))),
    };
    let members = members_of(syntax, set)?;
    members.into_iter().map(|member| member.into_iter().map(&mut spelt).collect()).collect()
}

impl Shape {
    /// Parses a rule that has `_` for each set to be chosen, and adds its other sets to `patterns`. It may use the
    /// named sets of `grammar`. Fails on anything but SELECT or REMOVE with tests at fixed offsets.
    pub fn parse(rule: &str, grammar: Option<&Syntax>, patterns: &mut Patterns) -> Result<Self> {
        let fault = |cause: &str| Error::new(cause).in_file("--shape");
        // The parser needs only the names; what they stand for is looked up in the grammar.
        let named = |name: &str| grammar.and_then(|grammar| grammar.sets.iter().rposition(|set| set.name == name));
        let words = rule.split(|letter: char| letter.is_whitespace() || "();".contains(letter));
        let names =
            std::collections::BTreeSet::from_iter(words.filter(|word| !word.is_empty() && named(word).is_some()));
        let lists = String::from_iter(names.iter().chain([&HOLE]).map(|name| format!("LIST {name} = {HOLE} ; ")));
        let syntax = Syntax::parse("--shape", format!("{lists}\n{rule}\n;"))?;
        let [rule] = &syntax.rules[..] else { return Err(fault("expected one rule")) };
        let is_bare = rule.flags.is_empty() && rule.word_form.is_none() && rule.sub_reading == SubReading::MAIN;
        if !matches!(rule.kind, RuleKind::Select | RuleKind::Remove) || !is_bare {
            return Err(fault("expected SELECT or REMOVE, without flags or a word form before it"));
        }
        let mut pattern = |set: SetId| -> Result<Option<PatternId>> {
            let (name, text) = (&syntax[set].name, syntax.text(syntax[set].place));
            let found = match grammar.zip(named(name)) {
                _ if name == HOLE => return Ok(None),
                Some((grammar, at)) if !name.is_empty() => members(grammar, SetId(at as u32), patterns),
                _ => members(&syntax, set, patterns)
                    .filter(|_| syntax[set].body.operands().all(|it| syntax[it].name.is_empty())),
            };
            let written = if name.is_empty() { text } else { name };
            let members = found.ok_or_else(|| fault(&format!("`{written}` is not one list of literal tags")))?;
            patterns.all.push(Pattern { members, is_deep: false, written: Some(written.to_owned()) });
            Ok(Some(patterns.all.len() as PatternId - 1))
        };
        let mut shape = Self {
            selects: rule.kind == RuleKind::Select,
            target: pattern(rule.target)?,
            tests: vec![],
            holes: vec![],
        };
        for test in &rule.tests {
            let refused = || {
                let kinds = format!("(1 SET), (1C SET), (NOT 1 SET), (1 _) or (1C _), at most {MOST_REACH} away");
                fault(&format!("`{}` is not a test such as {kinds}", syntax.text(test.place)))
            };
            let [link] = &test.links[..] else { return Err(refused()) };
            let (Subject::Set(set), position) = (&link.subject, link.position) else { return Err(refused()) };
            let [is_careful, is_negated] =
                [PositionFlags::CAREFUL, PositionFlags::NOT].map(|flag| position.flags == flag);
            let is_near = position.offset.abs() <= MOST_REACH
                && position.sub_reading == SubReading::MAIN
                && position.jump.is_none();
            match pattern(*set)? {
                _ if !is_near || !(position.flags.is_empty() || is_careful || is_negated) => return Err(refused()),
                Some(pattern) => shape.tests.push(Test { offset: position.offset, pattern, is_careful, is_negated }),
                None if is_negated => return Err(refused()),
                None => shape.holes.push((position.offset, is_careful)),
            }
        }
        if shape.holes.len() > MOST_TESTS {
            return Err(fault(&format!("at most {MOST_TESTS} tests may have a hole")));
        }
        Ok(shape)
    }
}
