//! Lays out the families as trees, and their votes as rows.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use super::gather::{Family, Gathered, Key};
use super::rows::{Rows, Vote};
use super::tables::{Approach, Digit, LocalRules, PROFILE_STEP};
use super::trees::{BLOCK, LABEL_BITS, TreesBuilder};
use crate::storage::table::Names;
use crate::voting::rule::Rule;

/// The way through a family's tree.
struct Route<'a> {
    family: &'a Family,
    anchor: i8,
    /// Each digit with its word's offset, and which of the family's keys it is of, if any. The anchor's come first.
    digits: Vec<(i8, Digit, Option<usize>)>,
    anchor_digits: usize,
    /// Each key, and its row.
    leaves: Vec<(&'a Key, usize)>,
}

impl<'a> Route<'a> {
    /// Plans a family's tree, given how many values each slot has. The anchor is the word whose slot has the most,
    /// since its levels cost a token nothing.
    fn new(family: &'a Family, counts: &[u32]) -> Self {
        let richest = family.keys.iter().min_by_key(|&&(_, slot)| Reverse(counts[usize::from(slot)]));
        let anchor = richest.map_or(0, |&(offset, _)| offset);
        let mut digits = Vec::new();
        for (key, &(offset, slot)) in family.keys.iter().enumerate() {
            let shifts = (0..=counts[usize::from(slot)].ilog2() as u8).step_by(LABEL_BITS as usize).rev();
            digits.extend(shifts.map(|shift| (offset, Digit { slot, shift }, Some(key))));
        }
        for end in [family.reach.0, family.reach.1] {
            if end != 0 && family.keys.iter().all(|&(offset, _)| offset != end) {
                digits.push((end, Digit { slot: counts.len() as u16, shift: 0 }, None));
            }
        }
        digits.sort_by_key(|&(offset, ..)| offset != anchor);
        let anchor_digits = digits.partition_point(|&(offset, ..)| offset == anchor);
        Self { family, anchor, digits, anchor_digits, leaves: Vec::new() }
    }

    /// The labels that lead to a key's row, in the family with this number in its group.
    fn labels(&self, number: u16, key: &Key, values: &[u32]) -> SmallVec<[u16; 8]> {
        let label =
            |&(_, digit, at): &(i8, Digit, Option<usize>)| digit.of(at.map_or(1, |at| values[key[at] as usize]));
        let mut labels: SmallVec<_> = self.digits.iter().map(label).collect();
        labels.insert(self.anchor_digits, number);
        labels
    }
}

/// Numbers from 0 that put the most used first.
fn ranks(uses: &[usize]) -> (Vec<usize>, Vec<u32>) {
    let mut order = Vec::from_iter(0..uses.len());
    order.sort_by_key(|&item| Reverse(uses[item]));
    let mut ranks = vec![0; uses.len()];
    (0..).zip(&order).for_each(|(rank, &item)| ranks[item] = rank);
    (order, ranks)
}

fn index_among(sorted: &[Digit], digit: &Digit) -> usize {
    sorted.partition_point(|other| other < digit)
}

/// A step waits for the one above it in its tree, so other trees' steps go between.
fn by_depth(mut steps: Vec<(usize, [u32; 2])>) -> Vec<[u32; 2]> {
    steps.sort_by_key(|&(depth, _)| depth);
    steps.into_iter().map(|(_, step)| step).collect()
}

impl LocalRules {
    /// Every rule must pass [`is_local`](super::is_local). Fails with the rule at which they grow too many or too
    /// strong, and the cause.
    pub fn compile<'a>(rules: &[&'a Rule]) -> Result<Self, (&'a Rule, &'static str)> {
        let mut gathered = Gathered::default();
        for &rule in rules {
            gathered.add(rule).map_err(|cause| (rule, cause))?;
        }
        Self::lay_out(gathered, rules.len()).ok_or_else(|| (rules[rules.len() - 1], "the model has too many rules"))
    }

    fn lay_out(mut gathered: Gathered<'_>, rules: usize) -> Option<Self> {
        gathered.families.values_mut().for_each(|members| members.votes.sort_unstable());
        let Gathered { slots, values: texts, columns, families, .. } = gathered;
        let (mut column_uses, mut value_uses) = (vec![0; columns.all.len()], vec![0; texts.len()]);
        for (family, members) in &families {
            for (key, column, _) in &members.votes {
                column_uses[*column as usize] += usize::from(!family.is_own());
                key.iter().for_each(|&value| value_uses[value as usize] += 1);
            }
        }
        // The most used columns come first, where rows are dense, and the most used values get the least numbers.
        let (column_order, column_ranks) = ranks(&column_uses);
        let (mut counts, mut values) = (vec![0; slots.len()], vec![0; texts.len()]);
        for value in ranks(&value_uses).0 {
            let count = &mut counts[usize::from(texts[value].0)];
            *count += 1;
            values[value] = *count;
        }

        // The rows of contextual families, and of the others.
        let mut all = [Vec::new(), Vec::new()];
        let mut by_anchor = BTreeMap::<Vec<Digit>, Vec<Route>>::new();
        for (family, members) in &families {
            let mut route = Route::new(family, &counts);
            for votes in members.votes.chunk_by(|a, b| a.0 == b.0) {
                let row = votes.chunk_by(|a, b| a.1 == b.1).map(|same| Vote {
                    column: column_ranks[same[0].1 as usize],
                    vote: same.iter().fold(0, |sum, (.., vote)| sum.wrapping_add(*vote)),
                });
                let all = &mut all[usize::from(family.is_own())];
                route.leaves.push((&votes[0].0, all.len()));
                let rarity =
                    votes[0].0.iter().fold(1, |rarity: u32, &value| rarity.saturating_mul(values[value as usize]));
                all.push((rarity, row.collect()));
            }
            let asked = route.digits[..route.anchor_digits].iter().map(|&(_, digit, _)| digit);
            by_anchor.entry(asked.collect()).or_default().push(route);
        }
        let (own, routes): (Vec<_>, Vec<_>) = by_anchor.values().flatten().partition(|route| route.family.is_own());
        let (context_rows, numbers) = Rows::new(&all[0], routes.len());
        let (own_rows, own_numbers) = Rows::new(&all[1], own.len());

        // One tree for each group of families that ask the same of their anchor.
        let (mut trees, mut approach, mut depths) = (TreesBuilder::new(), Approach::default(), Vec::new());
        approach.digits = by_anchor.keys().flatten().copied().collect::<BTreeSet<_>>().into_iter().collect();
        for (digits, routes) in &by_anchor {
            for routes in routes.chunks(BLOCK) {
                let (group, mut leaves) = (approach.roots.len() as u32, Vec::new());
                for (number, route) in (0..).zip(routes) {
                    let (numbers, exits) = match route.family.is_own() {
                        true => (&own_numbers, &mut approach.own),
                        false => (&numbers, &mut approach.contextual),
                    };
                    exits.push([group, number.into()]);
                    leaves.extend(
                        route.leaves.iter().map(|&(key, at)| (route.labels(number, key, &values), numbers[at])),
                    );
                }
                leaves.sort_unstable();
                approach.roots.push(trees.add(&leaves, 0)?);
                depths.extend(
                    digits.iter().map(|digit| [group, index_among(&approach.digits, digit) as u32]).enumerate(),
                );
            }
        }
        approach.steps = by_depth(depths);

        let WindowSteps { reach, labels, anchored, steps, last_steps } = WindowSteps::of(&routes);
        Some(Self {
            rules,
            slots,
            values: Names::new(texts.iter().zip(values).map(|(&(slot, text), value)| (slot, text.as_bytes(), value))),
            columns: column_order.iter().map(|&column| columns.all[column].clone()).collect::<Vec<_>>().into(),
            context_columns: column_uses.iter().filter(|&&uses| uses > 0).count() as u32,
            trees: trees.finish(),
            approach,
            labels,
            reach,
            anchored,
            steps,
            last_steps,
            own_rows,
            context_rows,
        })
    }
}

/// Where the contextual families find their nodes and labels: these fields of [`LocalRules`].
struct WindowSteps {
    reach: [usize; 2],
    labels: Vec<Digit>,
    anchored: Vec<u32>,
    last_steps: Vec<[u32; 2]>,
    steps: Vec<[u32; 2]>,
}

impl WindowSteps {
    fn of(routes: &[&Route<'_>]) -> Self {
        let farthest = |side: fn((i8, i8)) -> i8| routes.iter().map(|route| side(route.family.reach)).max();
        let [before, after] = [farthest(|reach| -reach.0), farthest(|reach| reach.1)].map(Option::unwrap_or_default);
        let later = |route: &&Route<'_>| route.digits[route.anchor_digits..].to_vec();
        let mut labels = Vec::from_iter(routes.iter().flat_map(later).map(|(_, digit, _)| digit));
        labels.sort_unstable();
        labels.dedup();
        let profile_len = (routes.len() + labels.len()).next_multiple_of(PROFILE_STEP);
        let in_window = |offset: i8, field: usize| ((offset + before) as usize * profile_len + field) as u32;
        let (mut anchored, mut steps, mut last_steps) = (Vec::new(), Vec::new(), Vec::new());
        for (field, route) in routes.iter().enumerate() {
            let node = in_window(route.anchor, field);
            let step = |(offset, digit, _)| [node, in_window(offset, routes.len() + index_among(&labels, &digit))];
            let mut way = later(route).into_iter().map(step);
            match way.next_back() {
                Some(last) => last_steps.push(last),
                None => anchored.push(node),
            }
            steps.extend(way.enumerate());
        }
        Self { reach: [before as usize, after as usize], labels, anchored, steps: by_depth(steps), last_steps }
    }
}
