//! A stored hash table from short byte strings to their numbers.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Lists;

/// A fixed set of keys, each a kind and a string, numbered in the order given. A miss mostly reads one slot.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Names {
    #[serde(with = "super::pod")]
    slots: Vec<Slot>,
    texts: Lists<u8>,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable, PartialEq)]
#[repr(C)]
struct Slot {
    /// The kind in the low half, and bits of the hash in the high half.
    mark: u32,
    id: u32,
}

const EMPTY: Slot = Slot { mark: 0, id: u32::MAX };

#[inline]
fn place(kind: u16, text: &[u8]) -> (usize, u32) {
    let hash = xxh3_64(text) ^ u64::from(kind).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (hash as usize, ((hash >> 48) as u32) << 16 | u32::from(kind))
}

impl Names {
    /// The keys must differ from each other.
    pub fn new<'a>(keys: impl ExactSizeIterator<Item = (u16, &'a [u8])>) -> Self {
        let mut slots = vec![EMPTY; (keys.len() * 2 + 1).next_power_of_two()];
        let mut texts = Lists::default();
        let mask = slots.len() - 1;
        for (kind, text) in keys {
            let (mut at, mark) = place(kind, text);
            while slots[at & mask] != EMPTY {
                at = at.wrapping_add(1);
            }
            slots[at & mask] = Slot { mark, id: texts.push(text.iter().copied()) };
        }
        Self { slots, texts }
    }

    #[inline]
    pub fn get(&self, kind: u16, text: &[u8]) -> Option<u32> {
        let (mut at, mark) = place(kind, text);
        loop {
            let slot = self.slots[at & (self.slots.len() - 1)];
            if slot.id == EMPTY.id {
                return None;
            }
            if slot.mark == mark && self.texts.get(slot.id) == text {
                return Some(slot.id);
            }
            at = at.wrapping_add(1);
        }
    }

    pub fn len(&self) -> usize {
        self.texts.len()
    }

    pub fn is_sound(&self) -> bool {
        self.texts.is_sound(None, |_| true)
            && self.slots.len().is_power_of_two()
            && self.slots.contains(&EMPTY)
            && self.slots.iter().all(|slot| slot.id.wrapping_add(1) as usize <= self.len())
    }
}
