//! Numbers the sentences of new CoNLL-U. Threads write them out of turn, so the numbers are put in afterwards.

use std::io::{self, Write};

/// The line that a [`Writer::unnumbered`](super::Writer::unnumbered) starts a sentence with.
const UNNUMBERED: &[u8] = b"# sent_id = \n";

/// Fills in each `sent_id` that passes through it. A write must hold whole sentences.
pub(crate) struct Numbering<W> {
    out: W,
    count: usize,
    numbered: Vec<u8>,
}

impl<W> Numbering<W> {
    pub fn new(out: W) -> Self {
        Self { out, count: 0, numbered: Vec::new() }
    }
}

impl<W: Write> Write for Numbering<W> {
    fn write(&mut self, sentences: &[u8]) -> io::Result<usize> {
        self.numbered.clear();
        let mut copied = 0;
        for at in memchr::memmem::find_iter(sentences, UNNUMBERED) {
            // Elsewhere it is the end of a user's own text.
            if at == 0 || sentences[at - 1] == b'\n' {
                let line_end = at + UNNUMBERED.len() - 1;
                self.numbered.extend_from_slice(&sentences[std::mem::replace(&mut copied, line_end)..line_end]);
                self.count += 1;
                write!(self.numbered, "{}", self.count)?;
            }
        }
        self.numbered.extend_from_slice(&sentences[copied..]);
        self.out.write_all(&self.numbered).map(|()| sentences.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
