//! Templates: rules with holes, which training fills with the values that it meets.

use smallvec::{SmallVec, smallvec};

use crate::text::sentence::{Symbol, Symbols};
use crate::voting::features::Token;
use crate::voting::rule::{Feature, Hole, Rule, RuleFile, Test, Value, parse_templates};
use crate::{Error, Result};

/// The most tokens from the first reading that a template tests to the last.
const MOST_READINGS_APART: usize = 3;

pub(super) type Filling = SmallVec<[Symbol; 4]>;

#[derive(Debug)]
pub(super) struct RuleTemplate {
    pub rule: Rule,
    /// The last element that tests a reading. A match belongs to that token's position.
    pub focus: usize,
    /// For each element that tests a reading: how far it is before the focus, and its pattern.
    pub readings: Vec<(usize, usize)>,
    /// Whether it has `?same` holes.
    pub agrees: bool,
}

#[derive(Debug)]
pub(super) struct RuleTemplates {
    pub all: Vec<RuleTemplate>,
    /// The distinct reading tests of elements.
    pub patterns: Vec<Vec<Test>>,
}

pub(super) fn hole(test: &Test) -> Option<Hole> {
    test.values.iter().find_map(|value| if let Value::Hole(hole) = value { Some(*hole) } else { None })
}

/// Each way to fill the holes of `tests` with a token's values: none, if it fails another test.
pub(super) fn fillings<'a>(
    tests: impl Iterator<Item = &'a Test>,
    token: Token<'_>,
    values: &mut Symbols,
) -> SmallVec<[Filling; 1]> {
    let mut fillings: SmallVec<[Filling; 1]> = smallvec![Filling::new()];
    for test in tests {
        let letters = match hole(test) {
            None if test.holds(token) => continue,
            None => return SmallVec::new(),
            Some(Hole::Any(letters)) => letters,
            Some(Hole::Same) => 0,
        };
        let mut found: Filling =
            test.feature.of_token(token, letters).iter().map(|value| values.intern(value)).collect();
        found.sort_unstable();
        found.dedup();
        let longer =
            |filling: Filling| found.iter().map(move |&value| filling.iter().copied().chain([value]).collect());
        fillings = fillings.into_iter().flat_map(longer).collect();
    }
    fillings
}

fn check(rule: &Rule) -> Result<(), &'static str> {
    for test in rule.elements.iter().flat_map(|element| &element.tests) {
        match hole(test) {
            Some(_) if test.negated || test.values.len() > 1 => return Err("a hole stands alone after `=`"),
            Some(Hole::Same) if test.feature.is_of_word() => return Err("`?same` is for TAG, POS, READING and LEMMA"),
            Some(Hole::Any(letters)) if (letters > 0) != test.feature.is_affix() => {
                return Err("an affix's hole, and no other, has a length, as in `SUFFIX=?3`");
            }
            _ => {}
        }
    }
    if rule.has_fixed_length() { Ok(()) } else { Err("a template's elements cannot take `?`, `*` or `+`") }
}

impl RuleTemplates {
    pub fn parse(file: &RuleFile) -> Result<Self> {
        let (mut all, mut patterns) = (Vec::new(), Vec::new());
        for rule in parse_templates(file)? {
            let fault = |cause| Error::quoting(&file.name, &file.text, rule.origin.bytes.clone(), cause);
            check(&rule).map_err(fault)?;
            let tested: Vec<_> = (0..rule.elements.len()).filter(|&at| rule.elements[at].tests_reading()).collect();
            let &focus = tested.last().ok_or_else(|| fault("a template must test a reading, as `TAG=?` does"))?;
            if focus - tested[0] >= MOST_READINGS_APART {
                return Err(fault("the readings that a template tests must lie within three tokens"));
            }
            let readings = tested.iter().map(|&at| {
                let tests: Vec<_> = rule.elements[at].reading_tests().cloned().collect();
                if !patterns.contains(&tests) {
                    patterns.push(tests.clone());
                }
                (focus - at, patterns.iter().position(|pattern| *pattern == tests).unwrap_or(0))
            });
            let agrees =
                rule.elements.iter().flat_map(|element| &element.tests).any(|test| hole(test) == Some(Hole::Same));
            all.push(RuleTemplate { readings: readings.collect(), rule, focus, agrees });
        }
        Ok(Self { all, patterns })
    }

    /// Whether some template ties a reading to the one two tokens before.
    pub fn is_second_order(&self) -> bool {
        self.all.iter().any(|template| template.readings[0].0 == 2)
    }
}

impl RuleTemplate {
    pub fn is_unary(&self) -> bool {
        self.readings.len() == 1
    }

    pub fn tests(&self, features: &[Feature]) -> bool {
        self.rule.elements.iter().flat_map(|element| &element.tests).any(|test| features.contains(&test.feature))
    }

    /// The rule with these values in its holes, each kind in the order of writing.
    pub fn fill<'a>(
        &self,
        mut of_words: impl Iterator<Item = &'a str>,
        mut of_readings: impl Iterator<Item = &'a str>,
    ) -> Rule {
        let mut rule = self.rule.clone();
        for test in rule.elements.iter_mut().flat_map(|element| &mut element.tests).filter(|test| hole(test).is_some())
        {
            let value = if test.feature.is_of_word() { of_words.next() } else { of_readings.next() };
            *test = Test::literal(test.feature, value.unwrap_or_default());
        }
        rule
    }

    /// The template as it is written, on one line.
    pub fn text(&self) -> String {
        format!("({})", self.rule.elements.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "))
    }
}
