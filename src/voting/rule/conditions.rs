//! Many conjunctions of tests, indexed so that a token is tried only against those that it could pass.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::{Feature, Test};
use crate::text::sentence::Symbols;
use crate::voting::features::Token;

/// Numbered conjunctions, each filed under the values of its most selective literal test.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Vec<Test>>", into = "Vec<Vec<Test>>")]
pub(crate) struct Conditions {
    all: Vec<Vec<Test>>,
    drawers: Vec<Drawer>,
    /// Those with no literal test, which every token is tried against.
    unfiled: Vec<u32>,
}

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
        passed.retain(|&condition| self.get(condition).iter().all(|test| test.holds(token)));
        passed.sort_unstable();
        passed.dedup();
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
        Self { all, ..conditions }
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
