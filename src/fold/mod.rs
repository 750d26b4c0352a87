//! Rules in which only one token's reading matters. Their votes do not depend on the path, so they are
//! folded into rows of votes per word and offset, and never enter the cascade.
//!
//! A *column* is a condition on the reading that takes the vote. A *value* is a feature of a word that
//! some rule names, and a *template* says which features, at which offsets, a family of rules names.

mod compile;
mod votes;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::rule::{Conditions, Feature};
use crate::table::{Lists, Names};
pub(crate) use compile::can_fold;
pub(crate) use votes::WordVotes;

/// A word keeps rows of votes for the tokens at these offsets from it; the last is its own.
const ROW_OFFSETS: [i8; 5] = [-2, -1, 1, 2, 0];
/// The number of a word's rows that are for its neighbours.
const NEIGHBOURS: usize = 4;
/// Rows are padded to whole vectors.
const LANES: usize = 8;
/// The most columns in a row for a neighbour. Rules on rarer columns are looked up token by token.
const MOST_WIDTH: usize = 256;
const NONE: u32 = u32::MAX;

/// A vote for one column, or for one place in a word's rows.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Cast {
    place: u32,
    vote: i32,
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
    /// Keyed by slot and text.
    values: Names,
    /// Those that context votes on come first, the most used first.
    columns: Conditions,
    context_columns: u32,
    /// The length of a row for a neighbour.
    width: u32,
    /// By value, and last for any word at all: what it adds to a word's rows.
    casts_of_value: Lists<Cast>,
    #[serde(with = "crate::table::pod")]
    about_value: Vec<About>,
    /// Whole sets of rows, for the values that would have long lists of casts.
    #[serde(with = "crate::table::pod")]
    dense: Vec<i32>,
    /// First those that name several features of one word, and add to its rows; then those that are
    /// looked up at each token.
    templates: Vec<Template>,
    word_templates: usize,
    /// Keyed by template and values.
    keys: Names,
    casts_of_key: Lists<Cast>,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct About {
    /// Which set of `dense` rows the value adds, or `NONE`.
    dense: u32,
    /// For each word test of each template in turn, modulo 32: whether any rule has the value there.
    keyed: u32,
}

impl Folded {
    pub fn columns(&self) -> &Conditions {
        &self.columns
    }

    /// The length of the rows that `dense` holds.
    fn dense_len(&self) -> usize {
        ROW_OFFSETS.len() * self.width as usize
    }

    /// The length of all a word's rows: its own has every column.
    fn rows_len(&self) -> usize {
        self.dense_len().max(NEIGHBOURS * self.width as usize + self.columns.len())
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
            && self.values.is_sound()
            && self.keys.is_sound()
            && self.casts_of_value.is_sound(Some(self.values.len() + 1), |cast| (cast.place as usize) < self.rows_len())
            && self.casts_of_key.is_sound(Some(self.keys.len()), |cast| (cast.place as usize) < self.rows_len())
            && self.about_value.len() == self.values.len() + 1
            && self
                .about_value
                .iter()
                .all(|about| about.dense.wrapping_add(1) as usize * self.dense_len() <= self.dense.len())
            && self.word_templates <= self.templates.len()
            && self.templates.iter().all(template_is_sound)
    }
}
