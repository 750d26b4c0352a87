//! Runs a grammar from a reader or a file to a writer, as programs call it.

use std::io::{Read, Write};
use std::num::NonZeroUsize;
use std::path::Path;

use super::layout::{Layout, Streams};
use super::mwesplit::split_multiwords;
use crate::cg::Grammar;
use crate::text::input::Input;
use crate::text::pipeline::thread_count;
use crate::{Encoding, Result};

/// How a grammar reads and writes. By default the input's layout is detected, and the output is the CG format.
#[derive(Debug, Clone, Copy)]
pub struct GrammarStreams {
    streams: Streams,
    encoding: Option<Encoding>,
    threads: Option<NonZeroUsize>,
}

impl Default for GrammarStreams {
    fn default() -> Self {
        Self { streams: Streams { input: None, output: Layout::Cg }, encoding: None, threads: None }
    }
}

impl GrammarStreams {
    /// The layout of the input.
    pub fn input(mut self, layout: Layout) -> Self {
        self.streams.input = Some(layout);
        self
    }

    /// The layout of the output.
    pub fn output(mut self, layout: Layout) -> Self {
        self.streams.output = layout;
        self
    }

    /// The legacy code page of a reader, or of a file that is not UTF-8.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// How many threads to use, where that cannot change the output. With 0, the default, there is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }
}

impl Grammar {
    /// Runs the grammar on all that `reader` gives. Output is flushed as input arrives, so the reader may be a pipe.
    ///
    /// ```
    /// let grammar = votetag::Grammar::parse("SECTION\nREMOVE (vblex) ;")?;
    /// let mut out = Vec::new();
    /// grammar.apply_reader("^run/run<n>/run<vblex>$".as_bytes(), &mut out, &Default::default())?;
    /// assert!(out.starts_with(b"\"<run>\"\n\t\"run\" n\n"));
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn apply_reader(&self, reader: impl Read, mut out: impl Write + Send, how: &GrammarStreams) -> Result<()> {
        Input::with_reader(reader, how.encoding, |input| self.apply_input(input, &mut out, how))
    }

    /// As [`Self::apply_reader`], for a file. `-` is standard input.
    pub fn apply_file(&self, path: impl AsRef<Path>, mut out: impl Write + Send, how: &GrammarStreams) -> Result<()> {
        self.apply_input(Input::open(path.as_ref(), how.encoding)?, &mut out, how)
    }

    /// Splits the multiword cohorts of a CG stream, as `cg-mwesplit` does between two grammars.
    pub fn split_multiwords(reader: impl Read, mut out: impl Write + Send, encoding: Option<Encoding>) -> Result<()> {
        Input::with_reader(reader, encoding, |input| split_multiwords(input, &mut out))
    }

    fn apply_input(&self, input: Input, out: &mut (dyn Write + Send), how: &GrammarStreams) -> Result<()> {
        if how.streams.output == Layout::Lookup {
            return Err(crate::Error::usage("the layout of hfst-lookup is only read, and cannot be written"));
        }
        self.run(input, how.streams, thread_count(how.threads), out)
    }
}
