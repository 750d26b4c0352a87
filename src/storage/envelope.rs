//! The header of a compiled file: magic, version, length and checksum.

use xxhash_rust::xxh3::xxh3_64;

use crate::{Error, Result};

/// One kind of compiled file. The header is four little-endian 8-byte fields: the magic, the version,
/// the payload's length and its XXH3 checksum.
pub(crate) struct Envelope {
    pub magic: [u8; 8],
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

    /// Checks the header and returns the payload.
    pub fn open<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8]> {
        let noun = self.noun;
        if !self.claims(bytes) {
            return Err(Error::new(format!("this is not a {noun}")));
        }
        let cut = || Error::new(format!("the {noun} is cut short; compile it again"));
        let (header, payload) = bytes.split_at_checked(Self::HEADER_LEN).ok_or_else(cut)?;
        let [version, length, checksum] = [1, 2, 3].map(|field| u64::from_le_bytes(header.as_chunks().0[field]));
        if version > self.version {
            return Err(Error::new(format!(
                "the {noun} has format version {version}, newer than the {} that this votetag reads; upgrade votetag",
                self.version
            )));
        }
        if (payload.len() as u64) < length {
            return Err(cut());
        }
        if version != self.version || payload.len() as u64 != length || xxh3_64(payload) != checksum {
            return Err(Error::new(format!("the {noun} is damaged (its checksum does not match); compile it again")));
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
    fn a_newer_file_says_so() {
        let file = Envelope { version: 2, ..KIND }.seal(b"payload");
        assert!(KIND.open(&file).unwrap_err().to_string().contains("newer"));
    }
}
