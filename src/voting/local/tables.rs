//! The compiled local rules.

use serde::{Deserialize, Serialize};

use super::rows::Rows;
use super::trees::{BLOCK, Trees};
use crate::storage::table::Names;
use crate::voting::rule::{Conditions, Feature, MOST_ELEMENTS};

/// A profile's length is a multiple of this, so that it is copied in whole AVX2 vectors.
pub(super) const PROFILE_STEP: usize = 8;
/// It bounds the length of a profile, and so a thread's memory.
pub(super) const MOST_FAMILIES: usize = 1 << 15;

/// A feature of words, and for an affix its length.
pub(super) type Slot = (Feature, usize);

/// Which bits of a slot's value make one label of a tree. A slot with more values than there are labels takes several
/// levels, a digit each.
///
/// The slot after the last has the value 1 for every word. It serves `{}` at a rule's edge, which asks only that the
/// sentence reach so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Digit {
    pub slot: u16,
    pub shift: u8,
}

impl Digit {
    #[inline(always)]
    pub fn of(self, value: u32) -> u16 {
        (value.wrapping_shr(self.shift.into()) % BLOCK as u32) as u16
    }
}

/// The top levels of the trees, which test one word, the family's *anchor*, and are walked once for each word type.
///
/// Families that ask the same of their anchor make a group and share those levels. The next label picks the family.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Approach {
    /// By group.
    pub roots: Vec<u32>,
    pub digits: Vec<Digit>,
    /// Each step down: a group, and which of `digits` gives the label.
    pub steps: Vec<[u32; 2]>,
    /// For each own family, and each contextual one: its group, and the label that picks it.
    pub own: Vec<[u32; 2]>,
    pub contextual: Vec<[u32; 2]>,
}

/// All the local rules of a model. Immutable.
///
/// A word's profile has the node that the word reaches as the anchor of each contextual family, and then its `labels`.
/// A token's *window* is the profiles of the words within `reach` of it, end to end. The last steps of the trees name
/// their nodes and labels by index in that window, which is the same for every token.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LocalRules {
    pub rules: usize,
    pub(super) slots: Vec<Slot>,
    /// From a slot and a text to its value. Values count from 1; a text that no rule names has 0.
    pub(super) values: Names,
    /// Those that contextual families vote on come first, the most used first.
    pub(super) columns: Conditions,
    /// How many those are.
    pub context_columns: u32,
    pub(super) trees: Trees,
    pub(super) approach: Approach,
    pub(super) labels: Vec<Digit>,
    /// How many words before and after a token the families test.
    pub(super) reach: [usize; 2],
    /// The contextual families that test their anchor alone: where in the window each has its row.
    pub(super) anchored: Vec<u32>,
    /// The steps that the others still have to take: where in the window the node is, and where the label. The last
    /// step of each family, which gives its row, is set apart.
    pub(super) steps: Vec<[u32; 2]>,
    pub(super) last_steps: Vec<[u32; 2]>,
    pub(super) own_rows: Rows,
    pub(super) context_rows: Rows,
}

impl LocalRules {
    pub fn columns(&self) -> &Conditions {
        &self.columns
    }

    #[inline]
    pub fn profile_len(&self) -> usize {
        (self.approach.contextual.len() + self.labels.len()).next_multiple_of(PROFILE_STEP)
    }

    /// Whether tables that were read from a file can be used without reading out of bounds.
    pub fn is_sound(&self) -> bool {
        let Approach { roots, digits, steps, own, contextual } = &self.approach;
        let mut in_window = self.anchored.iter().chain(self.steps.iter().chain(&self.last_steps).flatten());
        self.reach.iter().all(|&reach| reach < MOST_ELEMENTS)
            && self.slots.len().max(contextual.len()).max(self.labels.len()) <= MOST_FAMILIES
            && self.context_columns as usize <= self.columns.len()
            && contextual.len() == self.anchored.len() + self.last_steps.len()
            && steps.iter().all(|&[_, digit]| (digit as usize) < digits.len())
            && steps.iter().chain(own).chain(contextual).all(|&[group, _]| (group as usize) < roots.len())
            && digits.iter().chain(&self.labels).all(|digit| usize::from(digit.slot) <= self.slots.len())
            && in_window.all(|&at| (at as usize) < (self.reach[0] + 1 + self.reach[1]) * self.profile_len())
            && self.values.is_sound(|_| true)
            && self.own_rows.is_sound()
            && self.context_rows.is_sound()
    }
}
