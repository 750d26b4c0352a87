//! Many conjunctions of tests, indexed so that a token is tried only against those that it could pass.

use hashbrown::HashMap;
use regex::RegexSet;
use serde::{Deserialize, Serialize};

use super::{Feature, Test, Value};
use crate::text::sentence::Symbols;
use crate::voting::features::Token;

/// How many regular expressions are run as one. A set of thousands outgrows the cache of its automaton, and a set of
/// a few is not worth building.
const PATTERNS_AT_ONCE: std::ops::Range<usize> = 8..256;

/// Numbered conjunctions. Each is filed under the values of its most selective literal test, or else under the regular
/// expressions of one of its tests.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Vec<Test>>", into = "Vec<Vec<Test>>")]
pub(crate) struct Conditions {
    all: Vec<Vec<Test>>,
    drawers: Vec<Drawer>,
    pattern_sets: Vec<PatternSet>,
    /// The others, which every token is tried against.
    unfiled: Vec<u32>,
}

/// Regular expressions on one feature, and the condition that each belongs to.
#[derive(Debug, Clone)]
struct PatternSet {
    feature: Feature,
    patterns: RegexSet,
    conditions: Vec<u32>,
}

/// The conditions that are filed under literals of one feature, by literal.
#[derive(Debug, Clone)]
struct Drawer {
    feature: Feature,
    letters: usize,
    values: Symbols,
    conditions: Vec<Vec<u32>>,
}

impl Conditions {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, condition: u32) -> &[Test] {
        &self.all[condition as usize]
    }

    /// Fills `passed` with the numbers of the conditions that hold, in order.
    pub fn passed_by(&self, token: Token<'_>, passed: &mut Vec<u32>) {
        passed.clear();
        passed.extend(&self.unfiled);
        for drawer in &self.drawers {
            for value in drawer.feature.of_token(token, drawer.letters) {
                passed.extend(drawer.values.get(value).map_or(&[][..], |value| &drawer.conditions[value as usize]));
            }
        }
        for PatternSet { feature, patterns, conditions } in &self.pattern_sets {
            let texts =
                if feature.is_affix() { [token.word.affixable()][..].into() } else { feature.of_token(token, 0) };
            for text in texts.into_iter().filter(|text| patterns.is_match(text)) {
                passed.extend(patterns.matches(text).iter().map(|pattern| conditions[pattern]));
            }
        }
        passed.retain(|&condition| self.get(condition).iter().all(|test| test.holds(token)));
        passed.sort_unstable();
        passed.dedup();
    }

    /// Moves the unfiled conditions that need a regular expression to match into sets.
    fn file_patterns(&mut self) {
        let mut needs = Vec::new();
        self.unfiled.retain(|&condition| {
            let of_patterns = |test: &Test| {
                let expression =
                    |value: &Value| if let Value::Pattern(it) = value { Some(it.expression()) } else { None };
                let expressions: Vec<_> = test.values.iter().map(expression).collect::<Option<_>>()?;
                (!test.negated).then_some((test.feature, expressions))
            };
            let Some((feature, expressions)) = self.all[condition as usize].iter().find_map(of_patterns) else {
                return true;
            };
            needs.extend(expressions.into_iter().map(|expression| (feature, expression, condition)));
            false
        });
        needs.sort_by_key(|&(feature, ..)| feature);
        for needs in needs.chunk_by(|a, b| a.0 == b.0).flat_map(|needs| needs.chunks(PATTERNS_AT_ONCE.end)) {
            let conditions = Vec::from_iter(needs.iter().map(|&(.., condition)| condition));
            match (needs.len() >= PATTERNS_AT_ONCE.start).then(|| RegexSet::new(needs.iter().map(|need| &need.1))) {
                Some(Ok(patterns)) => self.pattern_sets.push(PatternSet { feature: needs[0].0, patterns, conditions }),
                // A set that is too large to build is tried one by one too.
                _ => self.unfiled.extend(conditions),
            }
        }
    }

    fn file(&mut self, condition: u32, feature: Feature, literal: &str) {
        let letters = feature.letters_of(literal);
        let found = self.drawers.iter().position(|drawer| (drawer.feature, drawer.letters) == (feature, letters));
        let at = found.unwrap_or_else(|| {
            self.drawers.push(Drawer { feature, letters, values: Symbols::default(), conditions: Vec::new() });
            self.drawers.len() - 1
        });
        let drawer = &mut self.drawers[at];
        let value = drawer.values.intern(literal) as usize;
        drawer.conditions.resize(drawer.values.len(), Vec::new());
        drawer.conditions[value].push(condition);
    }
}

impl From<Vec<Vec<Test>>> for Conditions {
    fn from(all: Vec<Vec<Test>>) -> Self {
        let mut conditions = Self::default();
        for (condition, tests) in (0..).zip(&all) {
            match tests.iter().filter_map(|test| Some((test.feature, test.literals()?))).min() {
                Some((feature, literals)) => {
                    literals.iter().for_each(|literal| conditions.file(condition, feature, literal));
                }
                None => conditions.unfiled.push(condition),
            }
        }
        conditions.all = all;
        conditions.file_patterns();
        conditions
    }
}

impl From<Conditions> for Vec<Vec<Test>> {
    fn from(conditions: Conditions) -> Self {
        conditions.all
    }
}

/// Gives equal conjunctions one number.
#[derive(Debug, Default)]
pub(crate) struct ConditionsBuilder {
    pub all: Vec<Vec<Test>>,
    ids: HashMap<Vec<Test>, u32>,
}

impl ConditionsBuilder {
    /// Starts with some conditions, which keep their numbers.
    pub fn extending(conditions: &Conditions) -> Self {
        Self { all: conditions.all.clone(), ids: conditions.all.iter().cloned().zip(0..).collect() }
    }

    pub fn intern<'a>(&mut self, tests: impl Iterator<Item = &'a Test>) -> u32 {
        let mut tests: Vec<Test> = tests.cloned().collect();
        tests.sort();
        *self.ids.entry(tests).or_insert_with_key(|tests| {
            self.all.push(tests.clone());
            self.all.len() as u32 - 1
        })
    }

    pub fn finish(self) -> Conditions {
        self.all.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::voting::features::{Analysis, Word};
    use crate::voting::rule::{RuleFile, parse_rules};

    #[test]
    fn filed_conditions_agree_with_trying_each() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut pick = |items: &[&'static str]| items[random.usize(..items.len())];
        let mut test = || {
            let values = ["a", "Ab", "/a/", "/^B/", "/b$/i", "/a|c/", "/A./", "/^$/", "/c/|/bb/", "/c/|b"];
            [pick(&["LEX", "LOWER", "SUFFIX", "PREFIX", "TAG"]), pick(&["=", "=", "=", "!="]), pick(&values)].concat()
        };
        let text = String::from_iter((0..300).map(|at| match at % 2 {
            0 => format!("([{}]; 1)", test()),
            _ => format!("([{}, {}]; 1)", test(), test()),
        }));
        let rules = parse_rules(&RuleFile { name: String::new(), text }, 0).unwrap();
        let conditions = Conditions::from(Vec::from_iter(rules.iter().map(|rule| rule.elements[0].tests.clone())));
        assert_eq!(conditions.pattern_sets.len(), 5);
        for form in ["a", "Ab", "bB", "cab", "BAc", "<BS>"] {
            for tags in ["a", "B c", "Ab"] {
                let (token, mut passed) =
                    (Token { word: &Word::new(form), analysis: &Analysis::of_tags(tags) }, vec![]);
                conditions.passed_by(token, &mut passed);
                let plainly = (0..).zip(&rules).filter(|(_, rule)| rule.elements[0].matches(token));
                assert_eq!(passed, Vec::from_iter(plainly.map(|(number, _)| number)), "{form}/{tags}");
            }
        }
    }
}
