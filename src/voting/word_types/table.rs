//! A hash table from a word to its record, which can be stored as it lies in memory.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::storage::table::{Table, prefetch};
use crate::voting::lattice::{Candidate, Lattice};

/// The slots for each word. Words are put in most frequent first, so nearly all tokens are found at the first try even
/// though the table is this small.
const SLOTS_PER_WORD: usize = 2;

/// The lengths of a [`Head`] and of a candidate, in cells.
const HEAD: usize = size_of::<Head>() / 4;
const CANDIDATE: usize = size_of::<Candidate>() / 4;
/// The cells that always follow the last record, so that [`Lattice::push_padded`] can read past any word's candidates.
const PADDING: usize = Lattice::COPIED * CANDIDATE;

/// A word's text in 16 bytes: up to 15 of its own and then their number, or for a longer text 120 bits of its hash.
/// Among a thousand million long words, the chance that two share a key is under 10⁻¹⁸.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Key(u128);

impl Key {
    pub const LEN: usize = 16;

    pub fn of(text: &[u8]) -> Self {
        let mut padded = [0; Self::LEN];
        match padded.get_mut(..text.len()).filter(|_| text.len() < Self::LEN) {
            Some(start) => start.copy_from_slice(text),
            None => return Self(xxh3_128(text) | 0xff << 120),
        }
        Self::of_start(&padded, text.len())
    }

    /// The key of the first `len` bytes of `text`. It is quick if `text` goes on to [`Self::LEN`] bytes.
    #[inline(always)]
    pub fn of_start(text: &[u8], len: usize) -> Self {
        const MASKS: [u128; Key::LEN] = {
            let (mut masks, mut len) = ([0; Key::LEN], 0);
            while len < Key::LEN {
                masks[len] = (1 << (8 * len)) - 1;
                len += 1;
            }
            masks
        };
        match (text.first_chunk(), MASKS.get(len)) {
            // The length counts from 1, so that no key is 0, which the empty record has.
            (Some(&bytes), Some(mask)) => Self(u128::from_le_bytes(bytes) & mask | (len as u128 + 1) << 120),
            _ => Self::of(&text[..len]),
        }
    }
}

/// The start of a record. Its candidates follow.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Head {
    key: [u32; 4],
    /// The cell at which its profile starts. Many words have the same profile, and may share it.
    pub(super) profile: u32,
    /// One more than the last column that context can vote on.
    pub columns: u32,
    /// How many candidates it has: at least one.
    pub count: u32,
}

impl Head {
    #[inline(always)]
    fn key(&self) -> Key {
        Key(bytemuck::cast(self.key))
    }
}

/// Records and profiles in one run of cells, with open addressing. A record is known by its first cell.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct TypeTable {
    /// Each has a record, or [`Self::EMPTY`]. A word is in the first slot from its home on that was free.
    #[serde(with = "crate::storage::table::pod")]
    slots: Table<u32>,
    #[serde(with = "crate::storage::table::pod")]
    cells: Table<u32>,
    len: usize,
}

impl Default for TypeTable {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl TypeTable {
    /// A record of zeros, which is no word's. With it, a first try needs no test for an empty slot.
    const EMPTY: u32 = 0;

    pub(super) fn with_capacity(words: usize) -> Self {
        let slots = vec![Self::EMPTY; (words + 1) * SLOTS_PER_WORD];
        Self { slots: slots.into(), cells: vec![0; HEAD + PADDING].into(), len: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(super) fn bytes(&self) -> usize {
        4 * (self.slots.len() + self.cells.len())
    }

    #[inline(always)]
    pub(super) fn view(&self) -> View<'_> {
        View { slots: &self.slots, cells: &self.cells }
    }

    /// Appends cells, and returns the first.
    pub(super) fn push(&mut self, parts: &[&[u32]]) -> u32 {
        let cells = self.cells.to_mut();
        let start = cells.len() - PADDING;
        cells.truncate(start);
        parts.iter().for_each(|part| cells.extend_from_slice(part));
        cells.extend_from_slice(&[0; PADDING]);
        start as u32
    }

    /// Adds a word that is not there yet, and returns its record.
    pub(super) fn insert(&mut self, key: Key, profile: u32, columns: u32, candidates: &[Candidate]) -> u32 {
        debug_assert!(self.view().find(key).is_none() && !candidates.is_empty());
        if (self.len + 1) * SLOTS_PER_WORD > self.slots.len() {
            let grown = vec![Self::EMPTY; 4 * self.slots.len()];
            let mut records = std::mem::replace(self.slots.to_mut(), grown);
            records.retain(|&record| record != Self::EMPTY);
            // The words that were met first are likely the most frequent.
            records.sort_unstable();
            records.into_iter().for_each(|record| self.seat(record));
        }
        let record = self.push_record(key, profile, columns, candidates);
        self.seat(record);
        self.len += 1;
        record
    }

    /// Appends a record that no slot leads to yet.
    pub(super) fn push_record(&mut self, key: Key, profile: u32, columns: u32, candidates: &[Candidate]) -> u32 {
        let head = Head { key: bytemuck::cast(key.0), profile, columns, count: candidates.len() as u32 };
        self.push(&[bytemuck::cast_slice(&[head]), bytemuck::cast_slice(candidates)])
    }

    fn seat(&mut self, record: u32) {
        let mut slot = self.view().home(self.view().head(record).key());
        while self.slots[slot] != Self::EMPTY {
            slot = (slot + 1) % self.slots.len();
        }
        self.slots.to_mut()[slot] = record;
    }

    /// Whether a table that was read from a file has only whole records, whose candidates pass `sound`.
    pub(super) fn is_sound(&self, profile_len: usize, sound: impl Fn(&Candidate) -> bool) -> bool {
        let (view, end) = (self.view(), self.cells.len().saturating_sub(PADDING));
        let is_whole = |record: u32| {
            record as usize + HEAD <= end && {
                let head = view.head(record);
                head.count > 0
                    && record as usize + HEAD + head.count as usize * CANDIDATE <= end
                    && head.profile as usize + profile_len <= end
                    && view.candidates(record).iter().all(&sound)
            }
        };
        self.cells.starts_with(&[0; HEAD])
            && self.slots.contains(&Self::EMPTY)
            && self.slots.iter().all(|&record| record == Self::EMPTY || is_whole(record))
    }
}

/// A table for reading.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    slots: &'a [u32],
    pub cells: &'a [u32],
}

impl<'a> View<'a> {
    #[inline(always)]
    fn home(self, Key(key): Key) -> usize {
        // The two halves of a wide product mix every bit of the key. The constants are the first digits of π.
        let product =
            u128::from(key as u64 ^ 0x243f_6a88_85a3_08d3) * u128::from((key >> 64) as u64 ^ 0x1319_8a2e_0370_7344);
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xa409_3822_299f_31d1);
        (((hash >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    /// Starts to read the slot at which a look-up begins, and returns it.
    #[inline(always)]
    pub fn fetch_home(self, key: Key) -> u32 {
        let home = self.home(key);
        prefetch(self.slots, home);
        home as u32
    }

    /// Starts to read the record in a slot, and returns it.
    #[inline(always)]
    pub fn fetch_record(self, slot: u32) -> u32 {
        let record = self.slots[slot as usize];
        [0, 16].into_iter().for_each(|line| prefetch(self.cells, record as usize + line));
        record
    }

    #[inline(always)]
    pub fn is_of(self, record: u32, key: Key) -> bool {
        self.head(record).key() == key
    }

    pub fn find(self, key: Key) -> Option<u32> {
        let (before, after) = self.slots.split_at(self.home(key));
        let records = after.iter().chain(before).copied();
        records.take_while(|&record| record != TypeTable::EMPTY).find(|&record| self.is_of(record, key))
    }

    #[inline(always)]
    pub fn head(self, record: u32) -> &'a Head {
        bytemuck::cast_ref(&self.cells[record as usize..][..HEAD].as_chunks::<HEAD>().0[0])
    }

    pub fn candidates(self, record: u32) -> &'a [Candidate] {
        &self.padded_candidates(record)[..self.head(record).count as usize]
    }

    /// A record's candidates, and after them at least [`Lattice::COPIED`] that mean nothing.
    #[inline(always)]
    pub fn padded_candidates(self, record: u32) -> &'a [Candidate] {
        bytemuck::cast_slice(self.cells[record as usize + HEAD..].as_chunks::<CANDIDATE>().0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_agrees_with_an_ordinary_map() {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut table, mut map) = (TypeTable::default(), std::collections::HashMap::new());
        for profile in 0..5000 {
            let text = Vec::from_iter((0..30).map(|_| u8::from(random.u8(..5) == 0)));
            let word = &text[..random.usize(..20)];
            let key = Key::of_start(&text, word.len());
            assert_eq!(key, Key::of(word));
            let found = table.view().find(key).map(|record| table.view().head(record).profile);
            assert_eq!(found, map.get(word).copied());
            if found.is_none() {
                table.insert(key, profile, 0, &[Candidate::zeroed()]);
                map.insert(word.to_vec(), profile);
            }
        }
    }
}
