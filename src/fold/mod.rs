//! Rules in which only one token's reading matters. Their votes do not depend on the path, so they are
//! folded into rows of votes per word and offset, and never enter the cascade.
//!
//! A *column* is a condition on the reading that takes the vote. A *value* is a feature of a word that
//! some rule names, and a *template* says which features, at which offsets, a family of rules names.

mod ballots;
mod compile;
mod context;
mod votes;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::rule::{Conditions, Feature};
use crate::table::Names;
use ballots::Ballots;
pub(crate) use compile::can_fold;
pub(crate) use context::{Contexts, Voted};
pub(crate) use votes::WordVotes;

/// A word keeps rows of votes for the tokens at these offsets from it; the last is its own.
const ROW_OFFSETS: [i8; 5] = [-2, -1, 1, 2, 0];
/// The number of a word's rows that are for its neighbours.
const NEIGHBOURS: usize = 4;
/// Rows are padded to whole vectors.
const LANES: usize = 32;
/// The most columns in a row for a neighbour. Rules on rarer columns are looked up token by token.
const MOST_WIDTH: usize = 256;

/// Part of a row of votes: one line of memory.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([i16; LANES]);

/// A template's values as a key. Three are mostly small enough to pack into a short key, which is quick to look up.
#[inline(always)]
fn key_bytes(values: &mut [u32]) -> &[u8] {
    match values {
        [one, two, three] if (*one | *two | *three) >> 21 == 0 => {
            (*one, *two) = (*one | *three << 21, *two | *three >> 11 << 21);
            bytemuck::cast_slice(&values[..2])
        }
        _ => bytemuck::cast_slice(values),
    }
}

/// A feature of words, and for an affix its length.
type Slot = (Feature, usize);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Template {
    /// The offset from the voted token and the slot of each word test.
    keys: Vec<(i8, u16)>,
    /// The offsets of the rule's first and last element.
    reach: (i8, i8),
}

/// All the folded rules of a model. Immutable.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Folded {
    pub rules: usize,
    slots: Vec<Slot>,
    /// From a slot and a text to the value's ballot, which is for the word itself and serves as its number. Its note
    /// says, for each word test of each template in turn, modulo 32, whether any rule has the value there.
    values: Names,
    /// Those that context votes on come first, the most used first.
    columns: Conditions,
    pub context_columns: u32,
    /// The length of a row for a neighbour.
    width: u32,
    /// The ballot of the rules that test no word.
    any_word: u32,
    /// First those that name several features of one word, and add to its rows; then those that are
    /// looked up at each token.
    templates: Vec<Template>,
    word_templates: usize,
    /// From a template and values to a ballot.
    keys: Names,
    ballots: Ballots,
}

impl Folded {
    pub fn columns(&self) -> &Conditions {
        &self.columns
    }

    pub fn is_sound(&self) -> bool {
        let width = self.width as usize;
        let template_is_sound = |Template { keys, reach }: &Template| {
            let key_is_sound =
                |&(offset, slot)| (reach.0..=reach.1).contains(&offset) && usize::from(slot) < self.slots.len();
            (reach.0..=reach.1).contains(&0) && keys.iter().all(key_is_sound)
        };
        (1..=MOST_WIDTH).contains(&width)
            && self.context_columns as usize <= self.columns.len()
            && width.is_multiple_of(LANES)
            && self.slots.len().max(self.templates.len()) <= usize::from(u16::MAX / 2)
            && self.values.is_sound(|_| true)
            && self.keys.is_sound(|_| true)
            && self.word_templates <= self.templates.len()
            && self.templates.iter().all(template_is_sound)
    }
}
