//! The numbers, texts and lists that a binary grammar is made of. Numbers are big-endian.

use crate::{Error, ErrorKind, Result};

/// An error about a file that breaks the format.
pub(super) fn damaged(why: impl std::fmt::Display) -> Error {
    Error::new(format!("this binary grammar of VISL CG-3 is damaged: {why}")).of_kind(ErrorKind::Compiled)
}

/// The bits that open a record, and say which of its fields follow. A field that is left out is zero or empty.
#[derive(Clone, Copy)]
pub(super) struct Mask(pub u64);

impl Mask {
    pub fn has(self, bit: u32) -> bool {
        self.0 >> bit & 1 == 1
    }
}

/// Reads a file from its start to its end. Records carry no length, so nothing can be skipped unread.
pub(super) struct Fields<'a> {
    rest: &'a [u8],
    file_len: usize,
}

impl<'a> Fields<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, file_len: bytes.len() }
    }

    /// An error about what has just been read.
    #[cold]
    pub fn fault(&self, why: &str) -> Error {
        damaged(format_args!("{why}, before byte {}", self.file_len - self.rest.len()))
    }

    #[cold]
    fn cut_short(&self) -> Error {
        damaged(format_args!("it ends too soon, after {} bytes", self.file_len))
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.fault("it goes on after its last rule")) }
    }

    #[inline]
    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or_else(|| self.cut_short())?;
        self.rest = rest;
        Ok(*bytes)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        self.bytes().map(u8::from_be_bytes)
    }

    #[inline]
    pub fn number(&mut self) -> Result<u32> {
        self.bytes().map(u32::from_be_bytes)
    }

    /// A number that is there only if the mask has `bit`, and else 0.
    #[inline]
    pub fn number_if(&mut self, mask: Mask, bit: u32) -> Result<u32> {
        if mask.has(bit) { self.number() } else { Ok(0) }
    }

    /// A mask of which only the lowest `known` bits have a meaning.
    #[inline]
    pub fn mask(&mut self, known: u32, record: &str) -> Result<Mask> {
        match self.number()? {
            bits if bits >> known == 0 => Ok(Mask(bits.into())),
            _ => Err(self.fault(&format!("{record} has a field that is not known"))),
        }
    }

    /// The length of a list or a text. Every item takes a byte at least, so a false count cannot exhaust memory.
    #[inline]
    pub fn count(&mut self) -> Result<usize> {
        let count = self.number()? as usize;
        if count > self.rest.len() { Err(self.cut_short()) } else { Ok(count) }
    }

    #[inline]
    pub fn text(&mut self) -> Result<&'a str> {
        let (count, text);
        count = self.count()?;
        (text, self.rest) = self.rest.split_at(count);
        std::str::from_utf8(text).map_err(|_| self.fault("a text is not UTF-8"))
    }

    #[inline]
    pub fn text_if(&mut self, mask: Mask, bit: u32) -> Result<&'a str> {
        if mask.has(bit) { self.text() } else { Ok("") }
    }

    #[inline]
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    #[inline]
    pub fn list_if<T>(&mut self, mask: Mask, bit: u32, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if mask.has(bit) { self.list(item) } else { Ok(Vec::new()) }
    }

    pub fn pair(&mut self) -> Result<(u32, u32)> {
        Ok((self.number()?, self.number()?))
    }
}
