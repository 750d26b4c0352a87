//! Small containers of small numbers.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::ids::Id;

#[inline]
pub(super) fn has_bit(words: &[u64], bit: impl Id) -> bool {
    words[bit.index() / 64] >> (bit.index() % 64) & 1 != 0
}

#[inline]
pub(super) fn set_bit(words: &mut [u64], bit: impl Id) {
    words[bit.index() / 64] |= 1 << (bit.index() % 64);
}

#[inline]
pub(super) fn clear_bit(words: &mut [u64], bit: impl Id) {
    words[bit.index() / 64] &= !(1 << (bit.index() % 64));
}

#[inline]
pub(super) fn flip_bit(words: &mut [u64], bit: impl Id) {
    words[bit.index() / 64] ^= 1 << (bit.index() % 64);
}

/// Sets the bits of `to` that are set in `from` and lie in `range`.
#[inline]
pub(super) fn copy_ones(from: &[u64], range: std::ops::Range<usize>, to: &mut [u64]) {
    let below = |bit: usize, word: usize| !u64::MAX.unbounded_shl(bit.saturating_sub(64 * word).min(64) as u32);
    for word in range.start / 64..range.end.div_ceil(64) {
        to[word] |= from[word] & below(range.end, word) & !below(range.start, word);
    }
}

/// How many words are worked on at once: one AVX2 register. Rows of features are padded to a multiple of it.
pub(super) const LANES: usize = 4;

/// Room for `count` bits, all clear.
pub(super) fn no_bits(count: usize) -> Vec<u64> {
    vec![0; count.div_ceil(64)]
}

/// The numbers of the bits that are set in `word`, which is word number `at` of its set.
#[inline]
pub(super) fn ones(at: usize, mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| at * 64 + word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// For each number below some count, a list. They lie end to end in one allocation.
pub(super) struct Groups<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    /// The items of `pairs`, each in the list of its key, in the order given.
    pub fn new(count: usize, pairs: &[(impl Id, T)]) -> Self {
        // A counting sort. The starts are first worked out one place too far on; filling each list moves them back.
        let mut starts = vec![0; count + 2];
        pairs.iter().for_each(|pair| starts[pair.0.index() + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut items: Vec<_> = pairs.iter().map(|pair| pair.1).collect();
        for &(key, item) in pairs {
            let next = &mut starts[key.index() + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, key: impl Id) -> &[T] {
        &self.items[self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize]
    }
}

/// Interned sequences of numbers, themselves numbered from 0 in order of first sight.
#[derive(Default)]
pub(super) struct Sequences {
    items: Vec<u32>,
    spans: Vec<(u32, u32)>,
    /// Numbers, with half of their hashes.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

/// A whole hash from the half that is kept. The table reads both its top and its bottom bits.
fn spread(half: u32) -> u64 {
    u64::from(half) * 0x1_0000_0001
}

impl Sequences {
    #[inline]
    pub fn get(&self, id: u32) -> &[u32] {
        let (start, end) = self.spans[id as usize];
        &self.items[start as usize..end as usize]
    }

    #[inline]
    fn find_hashed(&self, sequence: &[u32], half: u32) -> Option<u32> {
        // They are too short for a call of memcmp to pay.
        let is_same = |other: &[u32]| other.len() == sequence.len() && other.iter().zip(sequence).all(|(a, b)| a == b);
        self.table.find(spread(half), |entry| entry.1 == half && is_same(self.get(entry.0))).map(|entry| entry.0)
    }

    pub fn find(&self, sequence: &[u32]) -> Option<u32> {
        self.find_hashed(sequence, self.hasher.hash_one(sequence) as u32)
    }

    /// The sequence's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, sequence: &[u32]) -> (u32, bool) {
        let half = self.hasher.hash_one(sequence) as u32;
        if let Some(id) = self.find_hashed(sequence, half) {
            return (id, false);
        }
        let (id, start) = (self.spans.len() as u32, self.items.len() as u32);
        self.items.extend_from_slice(sequence);
        self.spans.push((start, self.items.len() as u32));
        self.table.insert_unique(spread(half), (id, half), |entry| spread(entry.1));
        (id, true)
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        4 * self.items.len() + 24 * self.spans.len()
    }
}
