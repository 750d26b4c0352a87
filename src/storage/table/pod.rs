//! Stores a table of plain numbers as one run of bytes, so that loading it is one copy, or none at all if
//! the bytes are part of the program.

use std::borrow::Cow;
use std::sync::OnceLock;

use bytemuck::Pod;
use postcard::{de_flavors, ser_flavors};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

/// A table for `#[serde(with = "pod")]`.
pub(crate) type Table<T> = Cow<'static, [T]>;

/// A run of bytes that is at least `LONG_RUN` starts at a multiple of this.
pub(crate) const ALIGNMENT: usize = 64;
const LONG_RUN: usize = 4096;

static EMBEDDED: OnceLock<&'static [u8]> = OnceLock::new();

/// From now on, tables that lie in these bytes are used where they are.
pub(crate) fn lend_from(embedded: &'static [u8]) {
    EMBEDDED.get_or_init(|| embedded);
}

fn lent<T: Pod>(bytes: &[u8]) -> Option<&'static [T]> {
    let embedded = EMBEDDED.get()?;
    let start = bytes.as_ptr().addr().checked_sub(embedded.as_ptr().addr())?;
    bytemuck::try_cast_slice(embedded.get(start..)?.get(..bytes.len())?).ok()
}

pub(crate) fn serialize<T: Pod, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytemuck::cast_slice(items))
}

pub(crate) fn deserialize<'de, T: Pod, D: Deserializer<'de>>(deserializer: D) -> Result<Table<T>, D::Error> {
    let bytes = <&[u8]>::deserialize(deserializer)?;
    if bytes.len() % size_of::<T>() != 0 {
        return Err(D::Error::custom("a table is cut"));
    }
    Ok(table_of(bytes))
}

/// The table that these bytes hold: they themselves if they are part of the program, or else a copy.
pub(crate) fn table_of<T: Pod>(bytes: &[u8]) -> Table<T> {
    lent(bytes).map_or_else(|| bytemuck::pod_collect_to_vec(bytes).into(), Cow::Borrowed)
}

fn start_of_run(at: usize, len: usize) -> usize {
    if len >= LONG_RUN { at.next_multiple_of(ALIGNMENT) } else { at }
}

/// The postcard format, with zeros before each long run of bytes.
pub(crate) fn to_aligned_bytes(value: &impl Serialize) -> postcard::Result<Vec<u8>> {
    postcard::serialize_with_flavor(value, Padding(Vec::new()))
}

pub(crate) fn from_aligned_bytes<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> postcard::Result<T> {
    T::deserialize(&mut postcard::Deserializer::from_flavor(Padded { bytes, at: 0 }))
}

struct Padding(Vec<u8>);

impl ser_flavors::Flavor for Padding {
    type Output = Vec<u8>;

    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.try_extend(&[byte])
    }

    fn try_extend(&mut self, run: &[u8]) -> postcard::Result<()> {
        self.0.resize(start_of_run(self.0.len(), run.len()), 0);
        self.0.extend_from_slice(run);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<Vec<u8>> {
        Ok(self.0)
    }
}

struct Padded<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> de_flavors::Flavor<'a> for Padded<'a> {
    type Remainder = ();
    type Source = &'a [u8];

    fn pop(&mut self) -> postcard::Result<u8> {
        Ok(self.try_take_n(1)?[0])
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.bytes.len() - self.at)
    }

    fn try_take_n(&mut self, len: usize) -> postcard::Result<&'a [u8]> {
        let start = start_of_run(self.at, len);
        let run = self.bytes.get(start..).and_then(|rest| rest.get(..len));
        run.inspect(|_| self.at = start + len).ok_or(postcard::Error::DeserializeUnexpectedEnd)
    }

    fn finalize(self) -> postcard::Result<()> {
        Ok(())
    }
}
