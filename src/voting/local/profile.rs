//! Works out a word type's profile, and the votes that its own families give it.

use super::rows::DENSE;
use super::tables::{Approach, Digit, LocalRules, Slot};
use super::trees::DEAD;
use crate::storage::table::{Names, Probe};
use crate::voting::features::Word;

/// One thread's buffers for that.
#[derive(Debug)]
pub(crate) struct Profiler {
    /// By column: what the newest type gives itself.
    own: Vec<i32>,
    /// Both by slot.
    probes: Vec<Option<Probe>>,
    values: Vec<u32>,
    /// By digit, group and own family of the [`Approach`].
    labels: Vec<u32>,
    nodes: Vec<u32>,
    rows: Vec<u32>,
}

impl Profiler {
    pub fn new(local: &LocalRules) -> Self {
        let Approach { roots, digits, own, .. } = &local.approach;
        Self {
            own: vec![0; DENSE.max(local.columns.len())],
            probes: vec![None; local.slots.len()],
            values: vec![1; local.slots.len() + 1],
            labels: vec![0; digits.len()],
            nodes: roots.clone(),
            rows: vec![DEAD; own.len()],
        }
    }

    /// Appends a word's profile to `profile`, and prepares [`Self::own_vote`] for `columns`, which are all those that
    /// the word's readings have.
    pub fn add(&mut self, local: &LocalRules, word: &Word, columns: impl Iterator<Item = u32>, profile: &mut Vec<u32>) {
        let text = |&(feature, letters): &Slot| feature.of_word(word, letters).map(str::as_bytes);
        for (number, (probe, slot)) in self.probes.iter_mut().zip(&local.slots).enumerate() {
            *probe = text(slot).map(|text| local.values.probe(number as u16, text));
        }
        let end = columns.inspect(|&column| self.own[column as usize] = 0).max().map_or(0, |last| last + 1);
        for ((value, probe), slot) in self.values.iter_mut().zip(&self.probes).zip(&local.slots) {
            let found = probe.map_or(Names::NONE, |probe| local.values.find(probe, || text(slot).unwrap_or_default()));
            *value = if found == Names::NONE { 0 } else { found };
        }
        walk(self, local, end, profile);
    }

    /// What the newest type's own features give a reading with these columns.
    #[inline]
    pub fn own_vote(&self, columns: &[u32]) -> i32 {
        columns.iter().fold(0, |sum, &column| sum.wrapping_add(self.own[column as usize]))
    }
}

/// Takes the steps of the [`Approach`] on the values in `profiler`.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn walk(profiler: &mut Profiler, local: &LocalRules, columns: u32, profile: &mut Vec<u32>) {
    let (approach, step) = (&local.approach, local.trees.stepper());
    let (values, labels, nodes) = (&profiler.values[..], &mut profiler.labels[..], &mut profiler.nodes[..]);
    let label = |digit: &Digit| u32::from(digit.of(values[usize::from(digit.slot)]));
    labels.iter_mut().zip(&approach.digits).for_each(|(own, digit)| *own = label(digit));
    nodes.copy_from_slice(&approach.roots);
    for &[group, digit] in &approach.steps {
        nodes[group as usize] = step(nodes[group as usize], labels[digit as usize]);
    }
    let exit = |&[group, label]: &[u32; 2]| step(nodes[group as usize], label);
    profiler.rows.iter_mut().zip(&approach.own).for_each(|(row, own)| *row = exit(own));
    let start = profile.len();
    profile.resize(start + local.profile_len(), DEAD);
    let (reached, rest) = profile[start..].split_at_mut(approach.contextual.len());
    reached.iter_mut().zip(&approach.contextual).for_each(|(node, family)| *node = exit(family));
    rest.iter_mut().zip(&local.labels).for_each(|(own, digit)| *own = label(digit));
    local.own_rows.add_up(&profiler.rows, columns, &mut profiler.own);
}
