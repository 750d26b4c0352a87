//! The header of a compiled file: magic, version, length and checksum.

use xxhash_rust::xxh3::xxh3_64;

use crate::{Error, ErrorKind, Result};

/// One kind of compiled file. The header is four little-endian 8-byte fields: the magic, the version,
/// the payload's length and its XXH3 checksum.
pub(crate) struct Envelope {
    pub magic: [u8; 8],
    /// The version that is written, and the newest that is read. Versions count from 1.
    pub version: u64,
    /// What users call such a file.
    pub noun: &'static str,
}

impl Envelope {
    pub const HEADER_LEN: usize = 32;

    /// Whether `bytes` starts as a file of this kind does, however soon it is cut.
    pub fn claims(&self, bytes: &[u8]) -> bool {
        !bytes.is_empty() && bytes.iter().zip(&self.magic).all(|(byte, magic)| byte == magic)
    }

    pub fn seal(&self, payload: &[u8]) -> Vec<u8> {
        let fields = [self.version, payload.len() as u64, xxh3_64(payload)].map(u64::to_le_bytes);
        [&self.magic, fields.as_flattened(), payload].concat()
    }

    /// The version in a file's header, or 0 if it is cut short.
    pub fn version_of(bytes: &[u8]) -> u64 {
        bytes.as_chunks().0.get(1).map_or(0, |&field| u64::from_le_bytes(field))
    }

    /// Checks the header and returns the payload. It may be of an older version: ask [`Self::version_of`].
    pub fn open<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8]> {
        let noun = self.noun;
        let refusal = |cause: String| Error::new(cause).of_kind(ErrorKind::Compiled);
        if !self.claims(bytes) {
            return Err(refusal(format!("this is not a {noun}")));
        }
        let cut = || refusal(format!("the {noun} is cut short; compile it again"));
        let (header, payload) = bytes.split_at_checked(Self::HEADER_LEN).ok_or_else(cut)?;
        let [version, length, checksum] = [1, 2, 3].map(|field| u64::from_le_bytes(header.as_chunks().0[field]));
        if version > self.version {
            return Err(refusal(format!(
                "the {noun} has format version {version}, newer than the {} that this votetag reads; upgrade votetag",
                self.version
            )));
        }
        if (payload.len() as u64) < length {
            return Err(cut());
        }
        if version == 0 || payload.len() as u64 != length || xxh3_64(payload) != checksum {
            return Err(refusal(format!("the {noun} is damaged (its checksum does not match); compile it again")));
        }
        Ok(payload)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KIND: Envelope = Envelope { magic: *b"\x89sample\n", version: 1, noun: "sample" };

    #[test]
    fn every_cut_and_every_flipped_bit_is_refused() {
        let file = KIND.seal(b"payload");
        assert_eq!(KIND.open(&file).unwrap(), b"payload");
        for at in 1..file.len() {
            assert!(KIND.open(&file[..at]).unwrap_err().to_string().contains("cut short"));
        }
        for bit in 0..file.len() * 8 {
            let mut damaged = file.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(KIND.open(&damaged).is_err());
        }
    }

    #[test]
    fn an_older_file_opens_and_a_newer_one_says_so() {
        let (newer, older) = (Envelope { version: 2, ..KIND }, KIND.seal(b"payload"));
        assert_eq!((newer.open(&older).unwrap(), Envelope::version_of(&older)), (&b"payload"[..], 1));
        let file = newer.seal(b"payload");
        assert!(KIND.open(&file).unwrap_err().to_string().contains("newer"));
    }
}
