//! A model's rules as they are written, indexed to find those that vote on a token of a path.

use hashbrown::HashMap;

use super::source::Source;
use crate::Result;
use crate::storage::table::Lists;
use crate::voting::features::Token;
use crate::voting::rule::{Conditions, ConditionsBuilder, Rule, RuleFile};

/// What a rule is filed under for one of its brackets: a test on that bracket's reading, and the most selective of the
/// rule's other tests, with its distance from the bracket.
type Key = (Option<u32>, Option<(isize, u32)>);

#[derive(Debug)]
pub(crate) struct Rulebook {
    pub files: Vec<RuleFile>,
    pub rules: Vec<Rule>,
    /// Each distinct test of the rules of fixed length.
    tests: Conditions,
    /// By rule: its tests, each after the number of its element.
    tests_of: Lists<(u8, u32)>,
    /// Each rule, and which element the bracket is.
    filed: HashMap<Key, Vec<(u32, u8)>>,
    longest: usize,
    /// The rules whose length is not fixed.
    elastic: Vec<usize>,
}

impl Rulebook {
    pub(super) fn new(source: Source) -> Result<Self> {
        let rules = source.parse_rules()?;
        let (mut tests, mut tests_of) = (ConditionsBuilder::default(), Lists::default());
        let (mut filed, mut elastic, mut longest) = (HashMap::<Key, Vec<_>>::new(), Vec::new(), 1);
        for (number, rule) in rules.iter().enumerate() {
            if !rule.has_fixed_length() {
                elastic.push(number);
                tests_of.push([]);
                continue;
            }
            let each =
                (0..).zip(&rule.elements).flat_map(|(at, element)| element.tests.iter().map(move |test| (at, test)));
            let mut all = Vec::from_iter(each.map(|(at, test)| (at, tests.intern(std::iter::once(test)), test)));
            all.sort_by_key(|(.., test)| (test.negated, test.feature));
            for (bracket, _) in (0..).zip(&rule.elements).filter(|(_, element)| element.voted) {
                let own = all.iter().position(|(at, _, test)| *at == bracket && !test.feature.is_of_word());
                let other = all.get(usize::from(own == Some(0)));
                let other = other.map(|&(at, test, _)| (isize::from(at) - isize::from(bracket), test));
                filed.entry((own.map(|own| all[own].1), other)).or_default().push((number as u32, bracket));
            }
            tests_of.push(all.iter().map(|&(at, test, _)| (at, test)));
            longest = longest.max(rule.elements.len());
        }
        Ok(Self { files: source.rules, rules, tests: tests.finish(), tests_of, filed, longest, elastic })
    }

    /// The tests that a token passes, in order, for [`Self::votes_at`].
    pub fn passed_by(&self, token: Token<'_>) -> Vec<u32> {
        let mut passed = Vec::new();
        self.tests.passed_by(token, &mut passed);
        passed
    }

    /// Each rule that votes on one token of `path`, and in how many spans, in the order of the rules.
    pub fn votes_at<'a>(
        &self,
        path: &[Token<'_>],
        passed_at: impl Fn(usize) -> &'a [u32],
        position: usize,
    ) -> Vec<(&Rule, usize)> {
        let near = position.saturating_sub(self.longest - 1)..path.len().min(position + self.longest);
        let others = near.flat_map(|at| passed_at(at).iter().map(move |&test| (at as isize - position as isize, test)));
        let others = Vec::from_iter(others.map(Some).chain([None]));
        let on_reading = passed_at(position).iter().filter(|&&test| !self.tests.get(test)[0].feature.is_of_word());
        let keys = on_reading.copied().map(Some).chain([None]).flat_map(|own| others.iter().map(move |&it| (own, it)));

        let mut voting = Vec::new();
        for &(number, bracket) in keys.filter_map(|key| self.filed.get(&key)).flatten() {
            let Some(start) = position.checked_sub(bracket.into()) else { continue };
            let holds = |&(at, test): &(u8, u32)| {
                let at = start + usize::from(at);
                at < path.len() && passed_at(at).binary_search(&test).is_ok()
            };
            if self.tests_of.get(number).iter().all(holds)
                && start + self.rules[number as usize].elements.len() <= path.len()
            {
                voting.push(number as usize);
            }
        }
        for &number in &self.elastic {
            let rule = &self.rules[number];
            let first = if rule.is_starred() { 0 } else { position.saturating_sub(rule.elements.len() - 1) };
            for start in first..=position {
                let found = |end| {
                    if end > position && rule.votes_on(&path[start..end], position - start) {
                        voting.push(number);
                    }
                };
                rule.match_ends(start, path.len(), |element, at| element.matches(path[at]), found);
            }
        }
        voting.sort_unstable();
        voting.chunk_by(|a, b| a == b).map(|spans| (&self.rules[spans[0]], spans.len())).collect()
    }

    /// A rule as it is written, on one line.
    pub fn text_of(&self, rule: &Rule) -> String {
        let text = &self.files[rule.origin.file].text[rule.origin.bytes.clone()];
        if text.contains('\n') { rule.to_string() } else { text.to_owned() }
    }
}
