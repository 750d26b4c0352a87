//! Sorts local rules into families.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::tables::{MOST_FAMILIES, Slot};
use crate::voting::rule::{ConditionsBuilder, Element, Feature, Rule, Test, Value};

// A rule past one of these bounds goes to the cascade, so they limit the tables' size and change no result.
/// The most combinations of a rule's alternatives that are spelt out, if several tests have alternatives.
const MOST_COMBINATIONS: usize = 4096;
const LONGEST_AFFIX: usize = 64;
const MOST_WORD_TESTS: usize = 256;

/// `TAG=A|B` with more tags than this gets a column of its own, and is not split into theirs.
const MOST_SPLIT_TAGS: usize = 8;
/// What one token may get from all local rules, so that sums fit 32 bits.
const MOST_TOTAL: i64 = 1 << 30;

/// Whether the rule has a fixed length, tests one reading at most, and tests words only for equality.
pub(crate) fn is_local(rule: &Rule) -> bool {
    let mut counts = SmallVec::<[usize; 4]>::new();
    for test in rule.elements.iter().flat_map(|element| element.word_tests()) {
        match test.literals() {
            Some(literals) if literals.iter().all(|literal| test.feature.letters_of(literal) <= LONGEST_AFFIX) => {
                counts.push(literals.len());
            }
            _ => return false,
        }
    }
    let combinations = counts.iter().fold(1usize, |product, &count| product.saturating_mul(count));
    rule.has_fixed_length()
        && counts.len() <= MOST_WORD_TESTS
        && rule.elements.iter().filter(|element| element.tests_reading()).count() <= 1
        && (combinations <= MOST_COMBINATIONS || counts.contains(&combinations))
}

/// A test's values, less those that another implies, so that no word has two of them.
fn disjoint(test: &Test) -> SmallVec<[&str; 1]> {
    let mut literals = test.literals().unwrap_or_default();
    literals.sort_unstable();
    literals.dedup();
    let implied = |long: &&str| {
        let shorter = long.char_indices().skip(1).map(|(at, _)| long.split_at(at));
        let mut shorter = shorter.map(|(start, end)| if test.feature == Feature::Prefix { start } else { end });
        test.feature.is_affix() && shorter.any(|short| literals.binary_search(&short).is_ok())
    };
    literals.iter().filter(|literal| !implied(literal)).copied().collect()
}

/// The numbers of the values that a rule names, in the order of its family's keys.
pub(super) type Key = SmallVec<[u32; 3]>;

/// What the rules of one family have in common.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Family {
    /// The offset from the voted token and the slot of each word test.
    pub keys: Vec<(i8, u16)>,
    /// The offsets of the rule's first and last element.
    pub reach: (i8, i8),
}

impl Family {
    /// Whether it looks at the voted word alone.
    pub fn is_own(&self) -> bool {
        self.reach == (0, 0)
    }
}

/// Numbers in order of first sight.
fn number<T: Clone + Eq + std::hash::Hash>(all: &mut Vec<T>, ids: &mut HashMap<T, u32>, item: T) -> u32 {
    *ids.entry(item).or_insert_with_key(|item| {
        all.push(item.clone());
        all.len() as u32 - 1
    })
}

/// The rules so far. Slots, values and columns are numbered in order of first sight.
#[derive(Default)]
pub(super) struct Gathered<'a> {
    pub slots: Vec<Slot>,
    slot_ids: HashMap<Slot, u32>,
    pub values: Vec<(u16, &'a str)>,
    value_ids: HashMap<(u16, &'a str), u32>,
    pub columns: ConditionsBuilder,
    pub families: BTreeMap<Family, Members>,
    /// The sum of the families' `most`.
    total: i64,
}

/// The rules of one family.
#[derive(Default)]
pub(super) struct Members {
    /// Key, column and vote.
    pub votes: Vec<(Key, u32, i32)>,
    sums: HashMap<Key, i64>,
    /// The most that one key can give a reading.
    most: i64,
}

impl<'a> Gathered<'a> {
    /// The columns that take an element's vote, or its opposite. `TAG=A|B` is `A` and `B` less what has both, so that
    /// readings with one tag keep to one column.
    fn columns_of(&mut self, element: &Element) -> SmallVec<[(u32, i32); 1]> {
        let tests: SmallVec<[_; 2]> = element.reading_tests().collect();
        let [test] = tests[..] else { return smallvec![(self.columns.intern(tests.into_iter()), 1)] };
        if test.feature != Feature::Tag || test.literals().is_none_or(|tags| tags.len() > MOST_SPLIT_TAGS) {
            return smallvec![(self.columns.intern([test].into_iter()), 1)];
        }
        let of = |values: &[Value]| Test { feature: Feature::Tag, negated: false, values: values.into() };
        let mut columns = SmallVec::new();
        for at in 0..test.values.len() {
            let tag = of(&test.values[at..=at]);
            columns.push((self.columns.intern([&tag].into_iter()), 1));
            columns.extend((at > 0).then(|| (self.columns.intern([&tag, &of(&test.values[..at])].into_iter()), -1)));
        }
        columns
    }

    /// Files a rule under each combination of its alternatives. Fails if the rules then pass a limit.
    pub fn add(&mut self, rule: &'a Rule) -> Result<(), &'static str> {
        debug_assert!(is_local(rule));
        // All the brackets' votes go to the token whose reading matters, which leaves every path's score as it is.
        let focus = rule.elements.iter().position(|element| element.tests_reading());
        let focus = focus.or_else(|| rule.elements.iter().position(|element| element.voted)).unwrap_or(0);
        let columns = self.columns_of(&rule.elements[focus]);
        let vote = rule.vote * rule.elements.iter().filter(|element| element.voted).count() as i32;
        let offset = |at: usize| at as i8 - focus as i8;
        let mut combinations = vec![SmallVec::<[(i8, u16, u32); 3]>::new()];
        for (at, element) in rule.elements.iter().enumerate() {
            for test in element.word_tests() {
                let mut longer = Vec::new();
                for literal in disjoint(test) {
                    let slot = (test.feature, test.feature.letters_of(literal));
                    let slot = number(&mut self.slots, &mut self.slot_ids, slot) as u16;
                    let value = number(&mut self.values, &mut self.value_ids, (slot, literal));
                    longer.extend(combinations.iter().cloned().map(|mut keys| {
                        keys.push((offset(at), slot, value));
                        keys
                    }));
                }
                combinations = longer;
            }
        }
        for mut keys in combinations {
            keys.sort_unstable();
            let reach = (offset(0), offset(rule.elements.len() - 1));
            let family = Family { keys: keys.iter().map(|&(offset, slot, _)| (offset, slot)).collect(), reach };
            let key: Key = keys.iter().map(|&(_, _, value)| value).collect();
            let members = self.families.entry(family).or_default();
            let sum = members.sums.entry(key.clone()).or_default();
            *sum += i64::from(vote).abs();
            self.total += (*sum - members.most).max(0);
            members.most = members.most.max(*sum);
            members.votes.extend(columns.iter().map(|&(column, sign)| (key.clone(), column, sign * vote)));
        }
        if self.total > MOST_TOTAL {
            return Err("with this rule, one token's votes could pass 2^30");
        }
        if self.families.len() > MOST_FAMILIES {
            return Err("with this rule, the rules test words in more than 32,768 different patterns");
        }
        Ok(())
    }
}
