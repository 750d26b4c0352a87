//! A hash table from short byte strings to numbers, which can be stored as it lies in memory.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{Lists, Table, prefetch};

const SLOTS: usize = 4;
/// How many keys a bucket has on average, at most.
const LOAD: usize = 2;
/// In every mark of a full bucket that has passed a key on to the next.
const SPILT: u32 = 0x200;

/// A map whose keys are a kind and a string. A look-up mostly reads one line of memory, without a branch.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Names {
    #[serde(with = "super::pod")]
    buckets: Table<Bucket>,
    long_texts: Lists<u8>,
    len: usize,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Bucket {
    /// A long text's digest has the text's number in its low half.
    digests: [u64; SLOTS],
    /// The kind and the length, or 0 for an empty slot. Slots fill in order, and then the next bucket does.
    marks: [u32; SLOTS],
    values: [u32; SLOTS],
}

/// A key that is on its way to being looked up.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Probe {
    digest: u64,
    mark: u32,
    bucket: u32,
}

/// Two short texts of one length are equal just when their digests are.
#[inline(always)]
fn digest(text: &[u8]) -> u64 {
    match (text.first_chunk(), text.last_chunk(), text) {
        _ if text.len() > Names::SHORT => xxh3_64(text) << 32,
        (Some(&low), Some(&high), _) => u64::from(u32::from_le_bytes(low)) | u64::from(u32::from_le_bytes(high)) << 32,
        (_, _, []) => 0,
        _ => u64::from(text[0]) | u64::from(text[text.len() / 2]) << 8 | u64::from(text[text.len() - 1]) << 16,
    }
}

fn is_long(mark: u32) -> bool {
    mark as u8 as usize > Names::SHORT
}

impl Names {
    /// The value that no key may have.
    pub const NONE: u32 = u32::MAX;
    /// A text of up to so many bytes lies in its slot.
    pub const SHORT: usize = 8;

    pub fn with_capacity(keys: usize) -> Self {
        Self { buckets: vec![Bucket::zeroed(); keys / LOAD + 1].into(), long_texts: Lists::default(), len: 0 }
    }

    /// The keys must differ from each other.
    pub fn new<'a>(entries: impl ExactSizeIterator<Item = (u16, &'a [u8], u32)>) -> Self {
        let mut names = Self::with_capacity(entries.len());
        entries.for_each(|(kind, text, value)| names.insert(kind, text, value));
        names
    }

    /// Adds a key that is not there yet.
    pub fn insert(&mut self, kind: u16, text: &[u8], value: u32) {
        if self.len == self.buckets.len() * LOAD {
            for Bucket { digests, marks, values } in
                std::mem::replace(self.buckets.to_mut(), vec![Bucket::zeroed(); self.len * 2])
            {
                (0..SLOTS)
                    .filter(|&slot| marks[slot] != 0)
                    .for_each(|slot| self.put(digests[slot], marks[slot] & !SPILT, values[slot]));
            }
        }
        let Probe { digest, mark, .. } = self.probe(kind, text);
        let number = if is_long(mark) { self.long_texts.push(text.iter().copied()) } else { 0 };
        self.put(digest | u64::from(number), mark, value);
        self.len += 1;
    }

    fn put(&mut self, digest: u64, mark: u32, value: u32) {
        let mut at = self.home(if is_long(mark) { digest >> 32 << 32 } else { digest }, mark) as usize;
        let buckets = self.buckets.to_mut();
        while buckets[at].marks[SLOTS - 1] != 0 {
            buckets[at].marks.iter_mut().for_each(|mark| *mark |= SPILT);
            at = (at + 1) % buckets.len();
        }
        let bucket = &mut buckets[at];
        let slot = bucket.marks.iter().filter(|&&mark| mark != 0).count();
        (bucket.digests[slot], bucket.marks[slot], bucket.values[slot]) = (digest, mark, value);
    }

    #[inline(always)]
    fn home(&self, digest: u64, mark: u32) -> u32 {
        let product = u128::from(digest ^ u64::from(mark).wrapping_mul(0xd6e8_feb8_6659_fd93)) * 0x9e37_79b9_7f4a_7c15;
        ((((product as u64 ^ (product >> 64) as u64) >> 32) * self.buckets.len() as u64) >> 32) as u32
    }

    /// Starts a look-up. Starting several before finishing any lets their reads overlap.
    #[inline(always)]
    pub fn probe(&self, kind: u16, text: &[u8]) -> Probe {
        let (digest, mark) = (digest(text), u32::from(kind) << 16 | 0x100 | text.len().min(0xff) as u32);
        let bucket = self.home(digest, mark);
        prefetch(&self.buckets, bucket as usize);
        Probe { digest, mark, bucket }
    }

    /// Finishes a look-up: the value, or [`Self::NONE`]. Only a long key's `text` is asked for.
    #[inline(always)]
    pub fn find<'a>(&self, probe: Probe, text: impl FnOnce() -> &'a [u8]) -> u32 {
        if is_long(probe.mark) {
            return self.find_slowly(probe, text());
        }
        let Bucket { digests, marks, values } = &self.buckets[probe.bucket as usize];
        let value = (0..SLOTS).fold(Self::NONE, |value, slot| {
            select_unpredictable(
                (digests[slot] ^ probe.digest) | u64::from(marks[slot] & !SPILT ^ probe.mark) == 0,
                values[slot],
                value,
            )
        });
        if (value == Self::NONE) & (marks[0] & SPILT != 0) { self.find_slowly(probe, &[]) } else { value }
    }

    fn find_slowly(&self, Probe { digest, mark, bucket }: Probe, text: &[u8]) -> u32 {
        let is_text = |number: u32| (number as usize) < self.long_texts.len() && self.long_texts.get(number) == text;
        let is_key = |found: u64| {
            if is_long(mark) { found >> 32 == digest >> 32 && is_text(found as u32) } else { found == digest }
        };
        let (before, after) = self.buckets.split_at(bucket as usize);
        for Bucket { digests, marks, values } in after.iter().chain(before) {
            if let Some(slot) = (0..SLOTS).find(|&slot| marks[slot] & !SPILT == mark && is_key(digests[slot])) {
                return values[slot];
            }
            if marks[0] & SPILT == 0 {
                break;
            }
        }
        Self::NONE
    }

    #[inline(always)]
    pub fn get(&self, kind: u16, text: &[u8]) -> Option<u32> {
        Some(self.find(self.probe(kind, text), || text)).filter(|&value| value != Self::NONE)
    }

    /// Whether a table read from a file can be looked up in, and has only values that pass `sound`.
    pub fn is_sound(&self, sound: impl Fn(u32) -> bool) -> bool {
        self.long_texts.is_sound(None, |_| true)
            && !self.buckets.is_empty()
            && self.buckets.iter().flat_map(|bucket| bucket.values).all(sound)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_agree_with_an_ordinary_map() {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut names, mut map) = (Names::with_capacity(0), std::collections::HashMap::new());
        for value in 0..20_000 {
            let key = (random.u16(..2), Vec::from_iter((0..random.usize(..13)).map(|_| random.u8(..2))));
            assert_eq!(names.get(key.0, &key.1), map.get(&key).copied());
            map.entry(key).or_insert_with_key(|(kind, text)| {
                names.insert(*kind, text, value);
                value
            });
        }
    }
}
