//! A model's rules as they are written, indexed to find those that vote on a token of a path.

use super::Source;
use crate::Result;
use crate::rule::{Conditions, ConditionsBuilder, Rule, RuleFile};
use crate::token::Token;

#[derive(Debug)]
pub(crate) struct Rulebook {
    pub files: Vec<RuleFile>,
    pub rules: Vec<Rule>,
    /// The most selective element of each rule of fixed length.
    anchors: Conditions,
    /// By anchor: each rule that has it, and which element it is.
    anchored: Vec<Vec<(u32, u8)>>,
    longest: usize,
    /// The rules whose length is not fixed.
    elastic: Vec<usize>,
}

impl Rulebook {
    pub(super) fn new(source: Source) -> Result<Self> {
        let rules = source.parse_rules()?;
        let mut anchors = ConditionsBuilder::default();
        let (mut anchored, mut elastic, mut longest) = (Vec::new(), Vec::new(), 1);
        for (number, rule) in rules.iter().enumerate() {
            if !rule.has_fixed_length() {
                elastic.push(number);
                continue;
            }
            let tests =
                (0..).zip(&rule.elements).flat_map(|(at, element)| element.tests.iter().map(move |test| (test, at)));
            let at = tests.min_by_key(|(test, _)| (test.negated, test.feature)).map_or(0, |(_, at)| at);
            let anchor = anchors.intern(rule.elements[usize::from(at)].tests.iter());
            anchored.resize(anchors.all.len(), Vec::new());
            anchored[anchor as usize].push((number as u32, at));
            longest = longest.max(rule.elements.len());
        }
        Ok(Self { files: source.rules, rules, anchors: anchors.finish(), anchored, longest, elastic })
    }

    /// The anchors that a token passes, for [`Self::votes_at`].
    pub fn anchors_of(&self, token: Token<'_>) -> Vec<u32> {
        let mut passed = Vec::new();
        self.anchors.passed_by(token, &mut passed);
        passed
    }

    /// Each rule that votes on one token of `path`, and in how many spans, in the order of the rules.
    pub fn votes_at<'a>(
        &self,
        path: &[Token<'_>],
        anchors_at: impl Fn(usize) -> &'a [u32],
        position: usize,
    ) -> Vec<(&Rule, usize)> {
        let mut voting = Vec::new();
        for near in position.saturating_sub(self.longest - 1)..path.len().min(position + self.longest) {
            for &(number, at) in anchors_at(near).iter().flat_map(|&anchor| &self.anchored[anchor as usize]) {
                let Some(start) = near.checked_sub(at.into()).filter(|&start| start <= position) else { continue };
                let elements = &self.rules[number as usize].elements;
                if elements.get(position - start).is_some_and(|element| element.voted)
                    && start + elements.len() <= path.len()
                    && elements.iter().zip(&path[start..]).all(|(element, &token)| element.matches(token))
                {
                    voting.push(number as usize);
                }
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
