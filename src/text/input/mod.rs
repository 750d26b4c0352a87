//! The one place where bytes become text. What comes out is UTF-8 with `\n` line ends and no byte-order mark.

mod decoder;
mod relay;
pub(crate) mod spreadsheet;

use std::fs::{self, File};
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;
use std::time::Duration;

use decoder::Decoder;
pub use decoder::Encoding;
pub(crate) use relay::Interrupt;
use relay::Relay;

use crate::storage::outputs::{check_input, read_file};
use crate::{Error, Result};

const READ_SIZE: usize = 64 << 10;

/// The stack of a thread that works on input: as much as a main thread has, since grammars recurse.
pub(crate) const STACK_SIZE: usize = 8 << 20;

/// How long a pipe or a terminal must be silent for its writer to be taken as waiting for an answer.
const PAUSE: Duration = Duration::from_millis(200);

/// Reads a whole file of text.
pub(crate) fn read_text(path: &Path, encoding: Option<Encoding>) -> Result<String> {
    decode(&read_file(path)?, encoding).map_err(|error| error.in_file(path.display()))
}

/// Decodes the whole of a file's bytes. Valid UTF-8 stays UTF-8 under a legacy `encoding`, since one flag serves
/// all the files of a command.
pub(crate) fn decode(bytes: &[u8], encoding: Option<Encoding>) -> Result<String> {
    let encoding = encoding.filter(|encoding| !encoding.extends_ascii() || simdutf8::basic::from_utf8(bytes).is_err());
    let mut text = String::with_capacity(bytes.len());
    Decoder::new(encoding).decode(bytes, true, &mut text)?;
    Ok(text)
}

enum Bytes {
    /// A read never waits for a writer.
    Stored(Box<dyn Read + Send>, Vec<u8>),
    Live(Relay),
}

/// A stream of decoded text.
pub(crate) struct Input {
    name: String,
    bytes: Bytes,
    decoder: Decoder,
    /// Held back until the text before the fault has been handed over.
    fault: Option<Error>,
    ended: bool,
}

impl Input {
    /// Opens a file, or standard input for `-`. As in [`decode`], a file of valid UTF-8 stays UTF-8.
    pub fn open(path: &Path, mut encoding: Option<Encoding>) -> Result<Self> {
        let (name, reader, metadata): (_, Box<dyn Read + Send>, _) = if path == Path::new("-") {
            check_input(Path::new("/dev/stdin")).map_err(|error| error.moved_to("<stdin>"))?;
            ("<stdin>".to_owned(), Box::new(io::stdin()), fs::metadata("/dev/stdin"))
        } else {
            check_input(path)?;
            let file = File::open(path).map_err(|error| Error::io(path, error))?;
            let metadata = file.metadata();
            encoding.take_if(|encoding| encoding.extends_ascii() && is_utf8_file(path));
            (path.display().to_string(), Box::new(file), metadata)
        };
        if metadata.is_ok_and(|metadata| metadata.is_file()) {
            Ok(Self::stored(name, reader, encoding))
        } else {
            Ok(Self::new(name, Bytes::Live(Relay::start(reader)?), encoding))
        }
    }

    /// Lends `work` an input that reads from `reader`, which may be a pipe. The reader stays on this thread, so it
    /// need not be `Send` or `'static`, and `work` runs on another.
    pub fn with_reader<T: Send>(
        reader: impl Read,
        encoding: Option<Encoding>,
        work: impl FnOnce(Self) -> Result<T> + Send,
    ) -> Result<T> {
        let (pump, relay) = Relay::new();
        let input = Self::new("<input>".into(), Bytes::Live(relay), encoding);
        std::thread::scope(|scope| {
            let working = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || work(input))?;
            pump.run(reader);
            working.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Reads from something that never waits for a writer.
    pub fn stored(name: impl Into<String>, reader: impl Read + Send + 'static, encoding: Option<Encoding>) -> Self {
        Self::new(name.into(), Bytes::Stored(Box::new(reader), vec![0; READ_SIZE]), encoding)
    }

    /// Reads text that is in memory already.
    pub fn of_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::stored(name, Cursor::new(text.into()), Some(Encoding::UTF_8))
    }

    fn new(name: String, bytes: Bytes, encoding: Option<Encoding>) -> Self {
        Self { name, bytes, decoder: Decoder::new(encoding), fault: None, ended: false }
    }

    /// What errors call this input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Lets another thread end a read that waits.
    pub fn obey(&mut self, interrupt: &Interrupt) {
        if let Bytes::Live(relay) = &mut self.bytes {
            relay.obey(interrupt);
        }
    }

    /// Whether the input is a pipe or a terminal that has nothing more for now. It waits a moment to find out.
    pub fn pauses(&mut self) -> bool {
        match &mut self.bytes {
            Bytes::Live(relay) if !self.ended => !relay.ready_within(PAUSE),
            _ => false,
        }
    }

    /// Appends the text that has arrived, waiting only if there is none. Returns `false` at the end, with nothing
    /// appended. The text before a bad byte is handed over first, and the error by the next call.
    pub fn read(&mut self, text: &mut String) -> Result<bool> {
        let before = text.len();
        while text.len() == before && !self.ended {
            let arrived = match &mut self.bytes {
                Bytes::Stored(reader, buffer) => read_some(reader, buffer).map(|length| &buffer[..length]),
                Bytes::Live(relay) => relay.read(),
            };
            self.ended = arrived.as_ref().is_ok_and(|bytes| bytes.is_empty());
            let decoded = arrived.map_err(Error::from).and_then(|bytes| self.decoder.decode(bytes, self.ended, text));
            if let Err(fault) = decoded {
                self.fault = Some(fault.in_file(&self.name));
                self.ended = true;
            }
        }
        if text.len() > before { Ok(true) } else { self.fault.clone().map_or(Ok(false), Err) }
    }
}

fn is_utf8_file(path: &Path) -> bool {
    // A pipe cannot be read twice.
    let Some(Ok(file)) = path.is_file().then(|| File::open(path)) else { return false };
    let mut input = Input::stored("", file, Some(Encoding::UTF_8));
    loop {
        match input.read(&mut String::new()) {
            Ok(true) => {}
            end => return end.is_ok(),
        }
    }
}

fn read_some(reader: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// Hands over at most so many bytes at a time.
    pub(crate) struct Trickle(pub Cursor<Vec<u8>>, pub usize);

    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let length = self.1.min(buffer.len());
            self.0.read(&mut buffer[..length])
        }
    }

    fn streamed(bytes: &[u8], step: usize, encoding: Option<Encoding>) -> (String, Option<Error>) {
        let mut input = Input::stored("f", Trickle(Cursor::new(bytes.to_vec()), step), encoding);
        let mut text = String::new();
        loop {
            match input.read(&mut text) {
                Ok(true) => {}
                end => return (text, end.err()),
            }
        }
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text_however_it_is_read() {
        let clean = "naïve café\n\nΩ 😀 end\n";
        for text in [clean.to_owned(), clean.replace('\n', "\r\n"), clean.replace('\n', "\r")] {
            for text in [format!("\u{feff}{text}"), text] {
                let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [text.as_bytes(), &little, &big] {
                    assert_eq!(decode(bytes, None).unwrap(), clean);
                    for step in [2, 3, 5, 7, 100] {
                        assert_eq!(streamed(bytes, step, None).0, clean, "{bytes:?} by {step}");
                    }
                }
            }
        }
    }

    #[test]
    fn the_marks_of_concatenated_files_are_dropped() {
        assert_eq!(decode("\u{feff}a\n\u{feff}b\u{feff}\n".as_bytes(), None).unwrap(), "a\nb\u{feff}\n");
    }

    #[test]
    fn a_legacy_code_page_needs_the_flag() {
        let bytes = b"one\r\ncaf\xe9 noir\n";
        for step in 1..16 {
            let (text, error) = streamed(bytes, step, None);
            assert_eq!(text, "one\ncaf");
            let message = error.unwrap().to_string();
            assert!(message.starts_with("f:2: ") && message.contains("--encoding"), "{message}");
            assert_eq!(streamed(bytes, step, "latin1".parse().ok()).0, "one\ncafé noir\n");
        }
        assert_eq!(decode("café".as_bytes(), "latin1".parse().ok()).unwrap(), "café");
    }

    #[test]
    fn a_cut_character_and_other_kinds_of_file_are_refused() {
        assert_eq!(decode(b"a\n\xc3", None).unwrap_err().line(), Some(2));
        assert!(decode(b"\xff\xfea\0b", None).is_err());
        assert!(decode(b"\xff\xfe\0\0a\0\0\0", None).unwrap_err().to_string().contains("UTF-32"));
        assert!(decode(b"\x1f\x8b\x08\0", None).unwrap_err().to_string().contains("gzip"));
    }

    #[test]
    fn nul_flushed_blocks_are_not_taken_for_utf16() {
        for text in ["\0", "\0\0\0\0", "a\0", "^a$\0^b$\0", "[]\0"] {
            assert_eq!(decode(text.as_bytes(), None).unwrap(), text);
        }
    }
}
