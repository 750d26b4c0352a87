//! Sorts folded rules into templates and lays out their votes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::ballots::{Ballots, Cast};
use super::{Folded, LANES, MOST_WIDTH, NEIGHBOURS, ROW_OFFSETS, Slot, Template, key_bytes};
use crate::rule::{ConditionsBuilder, Feature, Rule, Test};
use crate::table::Names;

/// The most combinations of a rule's alternatives that are spelt out, if several tests have alternatives.
const MOST_COMBINATIONS: usize = 4096;
const LONGEST_AFFIX: usize = 64;
/// What one token may get from all folded rules, so that sums fit 32 bits.
const MOST_TOTAL: i64 = 1 << 30;

/// Whether the rule has a fixed length, tests one reading at most, and tests words only for equality.
pub(crate) fn can_fold(rule: &Rule) -> bool {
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

type Key = SmallVec<[u32; 3]>;

/// Numbers in order of first sight.
fn number<T: Clone + Eq + std::hash::Hash>(all: &mut Vec<T>, ids: &mut HashMap<T, u32>, item: T) -> u32 {
    *ids.entry(item).or_insert_with_key(|item| {
        all.push(item.clone());
        all.len() as u32 - 1
    })
}

#[derive(Default)]
struct Gathered<'a> {
    slots: Vec<Slot>,
    slot_ids: HashMap<Slot, u32>,
    values: Vec<(u16, &'a str)>,
    value_ids: HashMap<(u16, &'a str), u32>,
    columns: ConditionsBuilder,
    families: BTreeMap<Template, Family>,
    /// The sum of the families' `most`.
    total: i64,
}

#[derive(Default)]
struct Family {
    /// Key, column and vote.
    votes: Vec<(Key, u32, i32)>,
    sums: HashMap<Key, i64>,
    /// The most that one key can give a reading.
    most: i64,
}

impl<'a> Gathered<'a> {
    fn add(&mut self, rule: &'a Rule) {
        let focus = rule.elements.iter().position(|element| element.tests_reading());
        let focus = focus.or_else(|| rule.elements.iter().position(|element| element.voted)).unwrap_or(0);
        let column = self.columns.intern(rule.elements[focus].reading_tests());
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
            let template = Template { keys: keys.iter().map(|&(offset, slot, _)| (offset, slot)).collect(), reach };
            let key: Key = keys.iter().map(|&(_, _, value)| value).collect();
            let family = self.families.entry(template).or_default();
            let sum = family.sums.entry(key.clone()).or_default();
            *sum += i64::from(vote).abs();
            self.total += (*sum - family.most).max(0);
            family.most = family.most.max(*sum);
            family.votes.push((key, column, vote));
        }
    }
}

impl Template {
    /// Which of a word's rows the template adds to, if all that it tests is one word near the voted token.
    fn row(&self) -> Option<usize> {
        let offset = self.keys.first().map_or(0, |key| key.0);
        let alone = self.keys.iter().all(|key| key.0 == offset) && self.reach == (offset.min(0), offset.max(0));
        ROW_OFFSETS.iter().position(|&row| alone && row == -offset)
    }
}

impl Folded {
    /// Every rule must pass [`can_fold`]. Fails with the rule at which the votes grow too large to add up.
    pub fn compile<'a>(rules: &[&'a Rule]) -> Result<Self, &'a Rule> {
        let mut gathered = Gathered::default();
        for rule in rules {
            gathered.add(rule);
            if gathered.total > MOST_TOTAL || gathered.families.len() > usize::from(u16::MAX / 2) {
                return Err(rule);
            }
        }
        let Gathered { slots, values, columns, mut families, .. } = gathered;

        let mut uses = vec![0usize; columns.all.len()];
        let mut neighbourly = 0;
        for (template, family) in &families {
            neighbourly += i32::from(template.row().is_some_and(|row| row != NEIGHBOURS));
            if template.row() != Some(NEIGHBOURS) {
                family.votes.iter().for_each(|&(_, column, _)| uses[column as usize] += 1);
            }
        }
        let mut order: Vec<usize> = (0..uses.len()).collect();
        order.sort_by_key(|&column| Reverse(uses[column]));
        let mut rank = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &column)| rank[column] = place);
        let context_columns = uses.iter().filter(|&&uses| uses > 0).count();
        let width = context_columns.clamp(1, MOST_WIDTH).next_multiple_of(LANES) as u32;

        let mut of_value = vec![Vec::new(); values.len() + 1];
        // By whether it is looked up at each token, template, and key.
        let mut of_key = BTreeMap::<(bool, &Template, &Key), Vec<Cast>>::new();
        for (template, family) in &mut families {
            family.votes.sort_unstable();
            for same in family.votes.chunk_by(|a, b| (&a.0, a.1) == (&b.0, b.1)) {
                let (key, column, vote) =
                    (&same[0].0, rank[same[0].1 as usize], same.iter().map(|cast| cast.2).sum::<i32>());
                // A token's votes from rows are added in 16 bits, and each family adds to a column once at most.
                let fits = |&row: &usize| {
                    row == NEIGHBOURS || (column < width && vote.abs() <= i32::from(i16::MAX) / neighbourly)
                };
                let row = template.row().filter(fits);
                let cast = Cast { place: row.unwrap_or(0) as u32 * width + column, vote };
                match (row, &key[..]) {
                    (Some(_), []) => of_value[values.len()].push(cast),
                    (Some(_), &[value]) => of_value[value as usize].push(cast),
                    _ => of_key.entry((row.is_none(), template, key)).or_default().push(cast),
                }
            }
        }

        let mut keyed = vec![0u32; of_value.len()];
        let mut templates: Vec<(bool, &Template)> = of_key.keys().map(|key| (key.0, key.1)).collect();
        templates.dedup();
        let mut kinds = Vec::new();
        let (mut index, mut first_bit) = (0, 0);
        for &(by_token, template, key) in of_key.keys() {
            if templates[index] != (by_token, template) {
                first_bit += templates[index].1.keys.len();
                index += 1;
            }
            (first_bit..).zip(key).for_each(|(bit, &value)| keyed[value as usize] |= 1 << (bit % 32));
            kinds.push(index as u16);
        }

        let mut ballots = Ballots::default();
        let of_value: Vec<_> = of_value
            .into_iter()
            .zip(keyed)
            .map(|(casts, keyed)| ballots.push_for_word(keyed, casts, width as usize))
            .collect();
        let keys = of_key.into_iter().map(|((by_token, _, key), casts)| {
            let key: Key = key.iter().map(|&value| of_value[value as usize]).collect();
            (key, if by_token { Ballots::push } else { Ballots::push_for_word }(&mut ballots, 0, casts, width as usize))
        });
        let mut keys: Vec<_> = keys.collect();
        Ok(Self {
            rules: rules.len(),
            slots,
            values: Names::new(
                values.iter().zip(&of_value).map(|(&(slot, text), &ballot)| (slot, text.as_bytes(), ballot)),
            ),
            columns: order.iter().map(|&column| columns.all[column].clone()).collect::<Vec<_>>().into(),
            context_columns: context_columns as u32,
            width,
            any_word: of_value[values.len()],
            word_templates: templates.iter().filter(|(by_token, _)| !by_token).count(),
            templates: templates.iter().map(|&(_, template)| template.clone()).collect(),
            keys: Names::new(keys.iter_mut().zip(kinds).map(|((key, ballot), kind)| (kind, key_bytes(key), *ballot))),
            ballots,
        })
    }
}
