//! Finds the encoding from the first bytes, decodes, and evens out line ends.

use std::str::FromStr;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Error, Result};

/// A character encoding, by any of its WHATWG labels. A byte-order mark in the input overrides it.
///
/// ```
/// assert!("windows-1252".parse::<votetag::Encoding>().is_ok());
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    pub(super) const UTF_8: Self = Self(&encoding_rs::UTF_8_INIT);

    pub(super) fn extends_ascii(self) -> bool {
        self.0.is_ascii_compatible()
    }
}

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self> {
        // Python and iconv spell some labels with other separators: `latin-1`, `mac_roman`.
        let plain = label.to_ascii_lowercase().replace(['-', '_'], "").replace("macroman", "macintosh");
        [label, &label.replace('_', "-"), &plain]
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(Self)
            .ok_or_else(|| {
                Error::usage(format!("unknown encoding `{label}`; try windows-1252, iso-8859-9, koi8-r or shift_jis"))
            })
    }
}

/// How many bytes are looked at to find the encoding.
const HEAD_LEN: usize = 8;

const OTHER_KINDS: [(&[u8], &str); 5] = [
    (b"\xff\xfe\0\0", "UTF-32, which is not read; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32, which is not read; save it as UTF-8"),
    (b"\x1f\x8b", "a gzip file; unpack it first"),
    (b"\xfd7zXZ", "an xz file; unpack it first"),
    (b"PK\x03\x04", "a zip archive or an office document; save it as plain text"),
];

pub(super) struct Decoder {
    declared: Option<Encoding>,
    /// The first bytes, until there are enough to choose `inner`.
    head: Vec<u8>,
    inner: Option<encoding_rs::Decoder>,
    decoded: String,
    /// The last byte of the text so far, before line ends were evened out.
    last: u8,
    line: usize,
}

impl Decoder {
    pub fn new(declared: Option<Encoding>) -> Self {
        Self { declared, head: Vec::new(), inner: None, decoded: String::new(), last: b'\n', line: 1 }
    }

    /// Appends the text of `bytes`, as far as it is valid.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool, text: &mut String) -> Result<()> {
        let Some(inner) = &mut self.inner else {
            let (head, rest) = bytes.split_at(bytes.len().min(HEAD_LEN - self.head.len()));
            self.head.extend_from_slice(head);
            let head = std::mem::take(&mut self.head);
            // A short line or a flushed block may be all that comes until it is answered.
            let awaits_answer = matches!(head[..], [..0xfe, .., b'\n' | b'\r' | 0] | [b'\n' | b'\r' | 0])
                && utf16_order(&head, (head.len() / 2).max(1)).is_none();
            if head.len() < HEAD_LEN && !is_last && !awaits_answer {
                self.head = head;
                return Ok(());
            }
            self.inner = Some(self.choose(&head)?.new_decoder_without_bom_handling());
            self.decode(&head, false, text)?;
            return self.decode(rest, is_last, text);
        };
        self.decoded.clear();
        self.decoded.reserve(inner.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
        let (result, _) = inner.decode_to_string_without_replacement(bytes, &mut self.decoded, is_last);
        let encoding = inner.encoding().name();
        self.append_decoded(text);
        if result == DecoderResult::InputEmpty {
            return Ok(());
        }
        let cause = format!(
            "this line is not valid {encoding}; name the file's encoding with --encoding (such as --encoding windows-1252)"
        );
        Err(Error::new(cause).at_line(self.line))
    }

    fn choose(&self, head: &[u8]) -> Result<&'static encoding_rs::Encoding> {
        if let Some((_, kind)) = OTHER_KINDS.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(Error::new(format!("this is {kind}")));
        }
        let marked = encoding_rs::Encoding::for_bom(head).map(|(encoding, _)| encoding);
        Ok(marked.or(self.declared.map(|declared| declared.0)).or_else(|| utf16_order(head, 3)).unwrap_or(UTF_8))
    }

    fn append_decoded(&mut self, text: &mut String) {
        let (bytes, start) = (self.decoded.as_bytes(), text.len());
        let before = |at: usize| if at == 0 { self.last } else { bytes[at - 1] };
        let mut copied = usize::from(self.last == b'\r' && bytes.first() == Some(&b'\n'));
        for at in memchr::memchr2_iter(b'\r', 0xef, bytes) {
            if bytes[at] == b'\r' {
                text.push_str(&self.decoded[copied..at]);
                text.push('\n');
                copied = at + 1 + usize::from(bytes.get(at + 1) == Some(&b'\n'));
            } else if self.decoded[at..].starts_with('\u{feff}') && matches!(before(at), b'\n' | b'\r') {
                text.push_str(&self.decoded[copied..at]);
                copied = at + '\u{feff}'.len_utf8();
            }
        }
        text.push_str(&self.decoded[copied..]);
        self.last = before(bytes.len());
        self.line += memchr::memchr_iter(b'\n', &text.as_bytes()[start..]).count();
    }
}

/// UTF-16 without a mark shows in alphabetic text as a control character in every other byte.
fn utf16_order(head: &[u8], least_units: usize) -> Option<&'static encoding_rs::Encoding> {
    let units = head.as_chunks::<2>().0;
    let fits = |high: usize| {
        let alphabetic = units.iter().filter(|unit| unit[high] < b'\t' && unit[1 - high] != 0).count();
        alphabetic >= least_units
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(high, _)| fits(high)).map(|(_, encoding)| encoding)
}
