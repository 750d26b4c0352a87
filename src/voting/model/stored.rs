//! The compiled model file: the model's text, then its tables.
//!
//! The text comes first and in a layout of its own, so that a release whose tables differ can still
//! compile an older file from the text in it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Model, Source, Tables};
use crate::storage::table::pod;
use crate::storage::{Envelope, write_file};
use crate::{Error, Result};

const ENVELOPE: Envelope = Envelope { magic: *b"\x89VTMODEL", version: 1, noun: "compiled model" };
const KNOWN_LENGTHS: &str = "every sequence in a model has a known length";

pub(super) fn pack(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect(KNOWN_LENGTHS)
}

pub(super) fn unpack<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|_| damaged())
}

fn damaged() -> Error {
    Error::new("the compiled model is damaged; compile it again")
}

fn split(payload: &[u8]) -> Result<(&[u8], Tables)> {
    let (length, rest) = payload.split_first_chunk().ok_or_else(damaged)?;
    let (source, tables) = rest.split_at_checked(u64::from_le_bytes(*length) as usize).ok_or_else(damaged)?;
    Ok((source, pod::from_aligned_bytes(tables).map_err(|_| damaged())?))
}

impl Model {
    /// Reads the bytes of a compiled file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (source, tables) = split(ENVELOPE.open(bytes)?)?;
        if !(tables.lexicon.is_sound() && tables.folded.is_sound() && tables.cascade.is_sound()) {
            return Err(damaged());
        }
        Ok(Self::new(tables, source.to_vec().into(), Vec::new()))
    }

    /// It is part of the program, so it needs no checks, and what is not used is never read.
    pub(super) fn unpack_built_in() -> Result<Self> {
        #[repr(C, align(64))]
        struct Aligned<T: ?Sized>(T);
        static ENGLISH: &Aligned<[u8]> = &Aligned(*include_bytes!("../../../lexicon/english.vtm"));
        let bytes = &ENGLISH.0;
        pod::lend_from(bytes);
        let (source, tables) = split(bytes.get(Envelope::HEADER_LEN..).ok_or_else(damaged)?)?;
        Ok(Self::new(tables, source.into(), Vec::new()))
    }

    /// The bytes of a compiled file. The same model always gives the same bytes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut source: Source = self.source()?;
        for file in &mut source.rules {
            file.name = file.base_name().to_owned();
        }
        let (mut source, start) = (pack(&source), Envelope::HEADER_LEN + size_of::<u64>());
        source.resize((start + source.len()).next_multiple_of(pod::ALIGNMENT) - start, 0);
        let tables = pod::to_aligned_bytes(self.tables()).expect(KNOWN_LENGTHS);
        Ok(ENVELOPE.seal(&[&(source.len() as u64).to_le_bytes()[..], &source, &tables].concat()))
    }

    /// Writes a compiled file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.to_bytes()?;
        write_file(path.as_ref(), |out| Ok(out.write_all(&bytes)?))
    }
}
