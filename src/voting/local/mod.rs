//! Rules in which only one token's reading matters. Their votes do not depend on the path, so they are
//! local into rows of votes, and never enter the cascade.
//!
//! A *column* is a condition on the reading that takes the vote. A *value* is a feature of a word that
//! some rule names, and a *template* says which features, at which offsets, a family of rules names. A template's
//! rules are a tree whose labels are the *digits* of values, and whose leaves are ballots. The way starts at one word,
//! the *anchor*, and that part is walked once for each word type.

mod ballots;
mod compile;
mod context;
mod gather;
mod keys;
mod profile;

use serde::{Deserialize, Serialize};

use crate::storage::table::Names;
use crate::voting::rule::{Conditions, Feature};
use ballots::Ballots;
pub(crate) use context::{Contexts, Voted};
pub(crate) use gather::is_local;
use keys::{BLOCK, Keys};
pub(crate) use profile::Profiler;

/// A profile is a whole number of vectors long.
const PROFILE_STEP: usize = 8;
/// The farthest that a rule can look.
const MOST_REACH: usize = 64;
const MOST_TEMPLATES: usize = 1 << 15;

/// A feature of words, and for an affix its length.
type Slot = (Feature, usize);

/// The bits of a slot's value that make one label. The slot after the last has the value 1 for every word.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Digit {
    slot: u16,
    shift: u8,
}

impl Digit {
    #[inline(always)]
    fn of(self, value: u32) -> u16 {
        (value.wrapping_shr(self.shift.into()) % BLOCK as u32) as u16
    }
}

/// The part of the way that is walked once for each word type. Templates that ask the same of their anchor make a
/// group with one tree, in which the label after the anchor's digits picks the template.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Approach {
    /// By group.
    roots: Vec<u32>,
    digits: Vec<Digit>,
    /// A group, and the number of its next digit.
    steps: Vec<[u32; 2]>,
    /// The group and label of each template that tests the voted word alone, and of each other.
    own: Vec<[u32; 2]>,
    contextual: Vec<[u32; 2]>,
}

/// All the local rules of a model. Immutable.
///
/// A word's *profile* has the node that it reaches in each contextual template, and then its `labels`. A *place* counts
/// through the profiles of the words around a token, from the farthest one before it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LocalRules {
    pub rules: usize,
    slots: Vec<Slot>,
    /// From a slot and a text to its value, from 1.
    values: Names,
    /// Those that context votes on come first, the most used first.
    columns: Conditions,
    pub context_columns: u32,
    keys: Keys,
    approach: Approach,
    labels: Vec<Digit>,
    /// How many words before and after a token the templates test.
    reach: [usize; 2],
    /// The contextual templates whose way ends at the anchor: the place of each one's ballot.
    anchored: Vec<u32>,
    /// The rest of the others' way: the place of a node, and of its next label. The last step of each is set apart.
    steps: Vec<[u32; 2]>,
    last_steps: Vec<[u32; 2]>,
    /// The ballots of the templates that test the voted word alone, and of the others.
    own_ballots: Ballots,
    ballots: Ballots,
}

impl LocalRules {
    pub fn columns(&self) -> &Conditions {
        &self.columns
    }

    #[inline]
    pub fn profile_len(&self) -> usize {
        (self.approach.contextual.len() + self.labels.len()).next_multiple_of(PROFILE_STEP)
    }

    pub fn is_sound(&self) -> bool {
        let Approach { roots, digits, steps, own, contextual } = &self.approach;
        let mut places = self.anchored.iter().chain(self.steps.iter().chain(&self.last_steps).flatten());
        self.reach.iter().all(|&reach| reach <= MOST_REACH)
            && self.slots.len().max(contextual.len()).max(self.labels.len()) <= MOST_TEMPLATES
            && self.context_columns as usize <= self.columns.len()
            && contextual.len() == self.anchored.len() + self.last_steps.len()
            && steps.iter().all(|&[_, digit]| (digit as usize) < digits.len())
            && steps.iter().chain(own).chain(contextual).all(|&[group, _]| (group as usize) < roots.len())
            && digits.iter().chain(&self.labels).all(|digit| usize::from(digit.slot) <= self.slots.len())
            && places.all(|&place| (place as usize) < (self.reach[0] + 1 + self.reach[1]) * self.profile_len())
            && self.values.is_sound(|_| true)
            && self.own_ballots.is_sound()
            && self.ballots.is_sound()
    }
}
