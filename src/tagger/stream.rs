//! Tags and explains whole files and streams, on several threads and in bounded memory.

use std::io::{self, Read, Write};
use std::path::Path;

use super::tagger::Tagger;
use crate::Result;
use crate::text::format::{ReadOptions, WriteOptions};
use crate::text::input::Input;
use crate::text::pipeline::{Inputs, describe, transform};
use crate::text::sentence::Sentence;
use crate::voting::voter::Explanation;

fn open<'a>(files: &'a [impl AsRef<Path> + Sync], read: &'a ReadOptions) -> impl Iterator<Item = Result<Input>> + Send {
    files.iter().map(|file| Input::open(file.as_ref(), read.encoding))
}

impl Tagger {
    /// Tags all that `reader` gives, and writes it as `votetag tag` does. Output is flushed as input arrives, so
    /// the reader may be a pipe. After an error, all that came before the fault has been written.
    ///
    /// ```
    /// use votetag::{Format, Model, ReadOptions, Tagger, WriteOptions};
    ///
    /// let tagger = Tagger::new(Model::from_text("the\tDT\t100\ncafé\tNN\t100\n", "")?);
    /// let read = ReadOptions::default().encoding("latin1".parse()?);
    /// let mut out = Vec::new();
    /// tagger.tag_reader(&b"the caf\xe9"[..], &read, &mut out, &WriteOptions::default().format(Format::Columns))?;
    /// assert_eq!(out, "the\tDT\ncafé\tNN\n\n".as_bytes());
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn tag_reader(
        &self,
        reader: impl Read,
        read: &ReadOptions,
        mut out: impl Write + Send,
        write: &WriteOptions,
    ) -> Result<()> {
        Input::with_reader(reader, read.encoding, |input| {
            self.tag_inputs(&mut [Ok(input)].into_iter(), read, &mut out, write)
        })
    }

    /// As [`Self::tag_reader`], for files one after another, each in its own format. `-` is standard input.
    pub fn tag_files(
        &self,
        files: &[impl AsRef<Path> + Sync],
        read: &ReadOptions,
        mut out: impl Write + Send,
        write: &WriteOptions,
    ) -> Result<()> {
        self.tag_inputs(&mut open(files, read), read, &mut out, write)
    }

    /// Explains each sentence of the files. `print` is called on any thread, and what it appends to its buffer
    /// reaches `out` in the order of the sentences. `-` is standard input.
    pub fn explain_files(
        &self,
        files: &[impl AsRef<Path> + Sync],
        read: &ReadOptions,
        mut out: impl Write + Send,
        print: impl Fn(&Explanation, &mut Vec<u8>) -> io::Result<()> + Sync,
    ) -> Result<()> {
        describe(&mut open(files, read), &self.read_options(read), self.stream_threads(), &mut out, || {
            let (mut worker, print) = (self.worker(), &print);
            worker.follow_stream(true);
            move |sentence: &mut Sentence, out: &mut Vec<u8>| match sentence.cohorts.is_empty() {
                true => worker.obey_commands(sentence),
                false => Ok(print(&worker.explain_sentence(sentence)?, out)?),
            }
        })
    }

    pub(crate) fn tag_inputs(
        &self,
        inputs: Inputs,
        read: &ReadOptions,
        out: &mut (dyn Write + Send),
        write: &WriteOptions,
    ) -> Result<()> {
        let write = self.columns.write_options(write, self.choosing.margins);
        transform(inputs, &self.read_options(read), &write, self.stream_threads(), out, || {
            let (mut worker, to) = (self.worker(), write.to);
            worker.follow_stream(true);
            move |from, sentence: &mut Sentence| worker.tag_to_write(from, to, sentence)
        })
    }

    /// The caller's options, with what the tagger knows: which column holds the tags.
    pub(crate) fn read_options(&self, read: &ReadOptions) -> ReadOptions {
        ReadOptions { column: self.column().clone(), tokenizer: self.tokenizer.clone(), ..read.clone() }
    }
}
