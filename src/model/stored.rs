//! The compiled model file: the model's text, then its tables.
//!
//! The text comes first and in a layout of its own, so that a release whose tables differ can still
//! compile an older file from the text in it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Model, Source, Tables};
use crate::storage::{Envelope, write_file};
use crate::{Error, Result};

const ENVELOPE: Envelope = Envelope { magic: *b"\x89VTMODEL", version: 1, noun: "compiled model" };

pub(super) fn pack(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every sequence in a model has a known length")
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
    Ok((source, unpack(tables)?))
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

    /// It is part of the program, so it needs no checks, and its text is not read unless it is used.
    pub(super) fn unpack_built_in(bytes: &'static [u8]) -> Result<Self> {
        let (source, tables) = split(bytes.get(Envelope::HEADER_LEN..).ok_or_else(damaged)?)?;
        Ok(Self::new(tables, source.into(), Vec::new()))
    }

    /// The bytes of a compiled file. The same model always gives the same bytes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut source: Source = self.source()?;
        for file in &mut source.rules {
            file.name = file.base_name().to_owned();
        }
        let source = pack(&source);
        Ok(ENVELOPE.seal(&[&(source.len() as u64).to_le_bytes()[..], &source, &pack(self.tables())].concat()))
    }

    /// Writes a compiled file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.to_bytes()?;
        write_file(path.as_ref(), |out| Ok(out.write_all(&bytes)?))
    }
}
