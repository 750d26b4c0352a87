//! The symbol table: strings in, small dense integers out.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};

/// A string's number in its [`Symbols`]. Numbers count up from 0 in order of first sight.
pub(crate) type Symbol = u32;

/// Interned strings in one buffer. A look-up costs one hash and allocates nothing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Symbols {
    text: String,
    entries: HashTable<Entry>,
    ends: Vec<u32>,
    hasher: DefaultHashBuilder,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    start: u32,
    end: u32,
    symbol: Symbol,
}

#[inline]
fn hash(hasher: &DefaultHashBuilder, bytes: &[u8]) -> u64 {
    let mut state = hasher.build_hasher();
    state.write(bytes);
    state.finish()
}

impl Entry {
    #[inline]
    fn bytes(self, text: &str) -> &[u8] {
        &text.as_bytes()[self.start as usize..self.end as usize]
    }
}

impl Symbols {
    pub fn with_capacity(count: usize) -> Self {
        Self { entries: HashTable::with_capacity(count), ends: Vec::with_capacity(count), ..Self::default() }
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<Symbol> {
        let found =
            self.entries.find(hash(&self.hasher, name.as_bytes()), |entry| entry.bytes(&self.text) == name.as_bytes());
        found.map(|entry| entry.symbol)
    }

    #[inline]
    pub fn intern(&mut self, name: &str) -> Symbol {
        self.get(name).unwrap_or_else(|| self.insert(name))
    }

    /// Adds a name that [`Self::get`] did not find.
    pub fn insert(&mut self, name: &str) -> Symbol {
        let Self { text, entries, ends, hasher } = self;
        let start = text.len() as u32;
        text.push_str(name);
        let entry = Entry { start, end: text.len() as u32, symbol: ends.len() as Symbol };
        ends.push(entry.end);
        entries.insert_unique(hash(hasher, name.as_bytes()), entry, |entry| hash(hasher, entry.bytes(text)));
        entry.symbol
    }

    #[inline]
    pub fn name(&self, symbol: Symbol) -> &str {
        let at = symbol as usize;
        let start = if at == 0 { 0 } else { self.ends[at - 1] };
        &self.text[start as usize..self.ends[at] as usize]
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len() as Symbol).map(|symbol| self.name(symbol))
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The bytes of text held, for bounding a cache.
    pub fn text_len(&self) -> usize {
        self.text.len()
    }
}
