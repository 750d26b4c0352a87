//! Many short lists in one buffer.

use std::hash::{BuildHasher, Hash};

use bytemuck::Pod;
use hashbrown::{DefaultHashBuilder, HashTable};
use serde::{Deserialize, Serialize};

use super::Table;

/// Lists numbered from 0 in the order that they were pushed.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(bound = "T: Pod")]
pub(crate) struct Lists<T: Clone + 'static> {
    /// Starts with 0; list `n` lies between bounds `n` and `n + 1`.
    #[serde(with = "super::pod")]
    bounds: Table<u32>,
    #[serde(with = "super::pod")]
    items: Table<T>,
}

impl<T: Clone> Default for Lists<T> {
    fn default() -> Self {
        Self { bounds: vec![0].into(), items: Vec::new().into() }
    }
}

impl<T: Clone> Lists<T> {
    #[inline]
    pub fn get(&self, list: u32) -> &[T] {
        &self.items[self.range(list)]
    }

    /// Where a list lies in [`Self::items`].
    #[inline]
    pub fn range(&self, list: u32) -> std::ops::Range<usize> {
        self.bounds[list as usize] as usize..self.bounds[list as usize + 1] as usize
    }

    #[inline]
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) -> u32 {
        self.items.to_mut().extend(items);
        self.bounds.to_mut().push(self.items.len() as u32);
        self.len() as u32 - 1
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// All the lists' items, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> {
        (0..self.len() as u32).map(|list| self.get(list))
    }

    /// Whether a table read from a file is `len` well-formed lists of items that pass `sound`.
    pub fn is_sound(&self, len: Option<usize>, sound: impl Fn(&T) -> bool) -> bool {
        self.bounds.first() == Some(&0)
            && self.bounds.is_sorted()
            && self.bounds.last() == Some(&(self.items.len() as u32))
            && len.is_none_or(|len| len == self.len())
            && self.items.iter().fold(true, |all, item| all & sound(item))
    }
}

impl<T: Clone, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Self::default();
        for list in lists {
            all.push(list);
        }
        all
    }
}

/// Interned lists: equal lists get the same number.
#[derive(Debug, Clone)]
pub(crate) struct ListIds<T: Clone + 'static> {
    lists: Lists<T>,
    ids: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl<T: Clone> Default for ListIds<T> {
    fn default() -> Self {
        Self { lists: Lists::default(), ids: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }
}

impl<T: Copy + Hash + Eq> ListIds<T> {
    /// Indexes `lists`, which keep their numbers.
    pub fn over(lists: &Lists<T>) -> Self {
        let mut all = Self::default();
        for list in lists.iter() {
            all.insert(list);
        }
        all
    }

    pub fn intern(&mut self, list: &[T]) -> u32 {
        let found = self.ids.find(self.hasher.hash_one(list), |&id| self.lists.get(id) == list).copied();
        found.unwrap_or_else(|| self.insert(list))
    }

    fn insert(&mut self, list: &[T]) -> u32 {
        let Self { lists, ids, hasher } = self;
        let id = lists.push(list.iter().copied());
        ids.insert_unique(hasher.hash_one(list), id, |&id| hasher.hash_one(lists.get(id)));
        id
    }

    pub fn into_lists(self) -> Lists<T> {
        self.lists
    }
}

impl<T: Clone> std::ops::Deref for ListIds<T> {
    type Target = Lists<T>;

    fn deref(&self) -> &Lists<T> {
        &self.lists
    }
}
