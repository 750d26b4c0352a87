//! Tags and explains whole files and streams, on several threads and in bounded memory.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use super::tagger::Tagger;
use super::watch::Watch;
use crate::Result;
use crate::text::format::{Format, KnownWords, ReadOptions, UNIVERSAL_TAGS, Vocabulary, WriteOptions};
use crate::text::input::Input;
use crate::text::pipeline::{Inputs, describe, transform};
use crate::text::sentence::Sentence;
use crate::voting::model::Model;
use crate::voting::voter::Explanation;

fn open<'a>(files: &'a [impl AsRef<Path> + Sync], read: &'a ReadOptions) -> impl Iterator<Item = Result<Input>> + Send {
    files.iter().map(|file| Input::open(file.as_ref(), read.encoding))
}

impl KnownWords for Model {
    /// The universal tags are known to any model, since a corpus in any language may have them.
    fn tags(&self) -> Vec<&str> {
        let own = self.tables().lexicon.analyses().iter().map(|reading| reading.tags.as_str());
        own.chain(self.tables().settings.other_readings.iter().map(String::as_str)).chain(UNIVERSAL_TAGS).collect()
    }

    fn has_word(&self, form: &str) -> bool {
        self.tables().lexicon.listed(form) > 0
    }

    fn may_tag(&self, form: &str, tag: &str) -> bool {
        self.tables().lexicon.offered(form).analyses.iter().any(|reading| reading.pos == tag)
    }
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
        let watch = &Watch::new(self, read);
        describe(&mut open(files, read), &self.read_options(read), self.stream_threads(), &mut out, || {
            let (mut worker, print) = (self.worker(), &print);
            worker.follow_stream(true);
            move |sentence: &mut Sentence, out: &mut Vec<u8>| match sentence.cohorts.is_empty() {
                true => worker.obey_commands(sentence),
                false => {
                    watch.sentence(sentence);
                    Ok(print(&worker.explain_sentence(sentence)?, out)?)
                }
            }
        })?;
        watch.finish();
        Ok(())
    }

    pub(crate) fn tag_inputs(
        &self,
        inputs: Inputs,
        read: &ReadOptions,
        out: &mut (dyn Write + Send),
        write: &WriteOptions,
    ) -> Result<()> {
        let (write, watch) = (&self.columns.write_options(write, self.choosing.margins), &Watch::new(self, read));
        transform(inputs, &self.read_options(read), write, self.stream_threads(), out, || {
            let (mut worker, mut last) = (self.worker(), None);
            worker.follow_stream(true);
            move |from: Format, sentence: &mut Sentence| {
                let to = write.to.unwrap_or(from.default_output(write.all_columns));
                if last.replace(to) != Some(to) {
                    watch.output(to, write);
                }
                if !to.is_untagged() {
                    watch.sentence(sentence);
                }
                worker.tag_to_write(from, write.to, sentence)
            }
        })?;
        watch.finish();
        Ok(())
    }

    /// The caller's options, with what the tagger knows: which column holds the tags, and what they are.
    pub(crate) fn read_options(&self, read: &ReadOptions) -> ReadOptions {
        let vocabulary = Some(Vocabulary(Arc::new(self.model().clone())));
        ReadOptions { vocabulary, column: self.column().clone(), tokenizer: self.tokenizer.clone(), ..read.clone() }
    }
}
