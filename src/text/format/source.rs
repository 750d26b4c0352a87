//! From a stream of text to batches of units, and from a batch to sentences.

use std::sync::Arc;

use super::conllu_plus::ConlluPlusReader;
use super::detect::{Detected, SAMPLE_LEN, detect, detect_by_mark, sample};
use super::evidence::Evidence;
use super::line_breaks::LineBreaks;
use super::names::Format;
use super::options::{ReadOptions, Warn};
use super::unit::{Each, More, Reader, Unit, count_lines};
use super::{apertium, cg, columns, conllu, jsonl, ptb, slash, text};
use crate::text::input::Input;
use crate::text::layout::Declared;
use crate::text::sentence::{Frame, Notation, Sentence, Span};
use crate::text::stream::StreamState;
use crate::text::tokenizer::{Cutter, Tokenizer};
use crate::text::words::words;
use crate::{Error, Result};

/// A batch takes no further unit once it has this many bytes.
const BATCH_LEN: usize = 32 << 10;

fn reader(format: Format, frame: &Frame, options: &ReadOptions) -> Box<dyn Reader> {
    let conllu = || conllu::ConlluReader(options.column.clone());
    match frame {
        Frame::Table(table) => return Box::new(columns::ColumnsReader(table.clone())),
        Frame::ConlluPlus(declared, _) => return Box::new(ConlluPlusReader(declared.clone(), conllu())),
        _ => {}
    }
    match format {
        Format::Text => Box::new(text::TextReader::new(options)),
        Format::Tokens => Box::new(slash::TokensReader),
        Format::Slash => Box::new(slash::SlashReader),
        Format::Ptb => Box::new(ptb::PtbReader),
        Format::Columns => Box::new(columns::ColumnsReader(Arc::default())),
        Format::Conllu => Box::new(conllu()),
        Format::Jsonl => Box::new(jsonl::JsonlReader::new(options)),
        Format::Cg => Box::new(cg::CgReader),
        Format::Apertium => Box::new(apertium::ApertiumReader),
    }
}

/// Some consecutive units of one file.
pub(crate) struct Batch {
    pub format: Format,
    frame: Frame,
    file: Arc<str>,
    text: String,
    ends: Vec<usize>,
    line: usize,
    offset: usize,
    is_last: bool,
    /// As it is where the batch starts.
    state: StreamState,
}

/// One input, with its format known.
pub(crate) struct Source {
    input: Input,
    file: Arc<str>,
    format: Format,
    frame: Frame,
    reader: Box<dyn Reader>,
    /// Text that has been read; from `start` on it has not been handed out.
    pending: String,
    start: usize,
    more: More,
    line: usize,
    offset: usize,
    /// Until it has been warned of, raw text is checked for a script that the tokenizer cannot cut.
    script_check: Option<(Tokenizer, Warn)>,
    state: StreamState,
}

impl Source {
    /// Reads as far as it takes to tell the format.
    pub fn new(mut input: Input, options: &ReadOptions) -> Result<Self> {
        let (mut pending, mut more) = (String::new(), More::Coming);
        let mut detected = loop {
            let opens_blank = options.expects_stream
                && pending.trim_ascii_start().bytes().next().map_or(more == More::Ended, |first| first == b'[');
            let known = options.from.or(opens_blank.then_some(Format::Apertium)).or_else(|| detect_by_mark(&pending));
            let decide = |input: &Input, text: &str, more| {
                known.map_or_else(
                    || detect(input.name(), text, more, options),
                    |format| Detected { format, doubt: None },
                )
            };
            if known.is_some_and(|format| shows_layout(format, &pending)) {
                break decide(&input, &pending, more);
            }
            if pending.ends_with(['\n', '\0']) && !pending.trim_ascii().is_empty() && input.pauses() {
                more = More::Paused;
            }
            if pending.len() >= SAMPLE_LEN || more != More::Coming {
                break decide(&input, &pending, more);
            }
            match input.read(&mut pending) {
                Ok(true) => {}
                Ok(false) => more = More::Ended,
                // The next read fails again, after the good lines have been handed out.
                Err(_) => break decide(&input, &pending, More::Paused),
            }
        };
        if options.from.is_none() && is_uncut(detected.format, sample(&pending), options) {
            detected.format = Format::Text;
        }
        let format = detected.format;
        let frame = frame_of(format, sample(&pending), options).map_err(|error| error.in_file(input.name()))?;
        warnings(detected, options).for_each(|warning| options.warn(&warning.in_file(input.name())));
        let script_check =
            options.on_warning.clone().filter(|_| format == Format::Text).map(|it| (options.tokenizer(), it));
        let (file, reader) = (input.name().into(), reader(format, &frame, options));
        Ok(Self {
            input,
            file,
            format,
            frame,
            reader,
            pending,
            start: 0,
            more,
            line: 1,
            offset: 0,
            script_check,
            state: StreamState::default(),
        })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The units that have arrived, up to a batch. It waits only if there are none.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        while !self.state.has_exited {
            let ends = self.unit_ends().map_err(|error| error.at_line(self.line).in_file(&self.file))?;
            if !ends.is_empty() {
                return Ok(Some(self.hand_out(ends)));
            }
            self.pending.drain(..std::mem::take(&mut self.start));
            self.more = match self.more {
                More::Ended => return Ok(None),
                More::Coming if !self.pending.is_empty() && self.input.pauses() => More::Paused,
                _ if self.input.read(&mut self.pending)? => More::Coming,
                _ => More::Ended,
            };
        }
        Ok(None)
    }

    fn unit_ends(&self) -> Result<Vec<usize>, Error> {
        let text = &self.pending[self.start..];
        let (mut ends, mut end) = (Vec::new(), 0);
        while end < text.len().min(BATCH_LEN) {
            end += match self.reader.unit_len(&text[end..], self.more) {
                Ok(Some(length)) => length,
                Ok(None) if self.more == More::Ended => text.len() - end,
                Err(error) if ends.is_empty() => return Err(error),
                Ok(None) | Err(_) => break,
            };
            ends.push(end);
        }
        Ok(ends)
    }

    fn hand_out(&mut self, mut ends: Vec<usize>) -> Batch {
        let (state, mut length) = (self.state.clone(), 0);
        ends.retain(|&end| {
            let is_read = !self.state.has_exited;
            if is_read {
                follow(&mut self.state, self.format, &self.pending[self.start..][length..end]);
                length = end;
            }
            is_read
        });
        let text = self.pending[self.start..][..length].to_owned();
        let (line, offset) = (self.line, self.offset);
        if let Some((_, warn)) = self.script_check.take_if(|(tokenizer, _)| tokenizer.is_lost_in(&text)) {
            let cause = "this script has no spaces between words, and the model has not learned to find them; train a \
                model on a CoNLL-U treebank of the language, or put spaces between the words and give --from tokens";
            warn.0(&Error::new(cause).at_line(line).in_file(&self.file));
        }
        self.start += length;
        self.line += count_lines(&text);
        self.offset += count_characters(self.format, &text);
        let is_last = self.more == More::Ended && self.start == self.pending.len();
        Batch {
            format: self.format,
            frame: self.frame.clone(),
            file: self.file.clone(),
            text,
            ends,
            line,
            offset,
            is_last,
            state,
        }
    }
}

/// Whether the text that has come shows all that a file of this format can declare or show of its layout.
fn shows_layout(format: Format, text: &str) -> bool {
    match format {
        Format::Columns => false,
        Format::Conllu => {
            text.split_inclusive('\n').any(|line| !line.trim_ascii().is_empty() && !line.trim_ascii().starts_with('#'))
        }
        _ => true,
    }
}

fn frame_of(format: Format, sample: &str, options: &ReadOptions) -> Result<Frame> {
    Ok(match format {
        Format::Columns => Frame::Table(columns::infer(sample, &Evidence::new(options))?.0.into()),
        Format::Conllu => {
            Declared::of_file(sample)?.map_or(Frame::Plain, |it| Frame::ConlluPlus(it.into(), Span::default()))
        }
        _ => Frame::Plain,
    })
}

/// What the user should know of how an input is read: a guess that was not followed, and options that have no effect.
fn warnings(Detected { format, doubt }: Detected, options: &ReadOptions) -> impl Iterator<Item = Error> {
    let doubt = doubt.map(|other| {
        Error::new(format!(
            "this is laid out as {other}, but does not seem to have tags, so it is read as {format}; \
             say which it is with --from {other} or --from {format}"
        ))
    });
    let unheeded = [
        ("an option for raw text", options.expects_text && !matches!(format, Format::Text | Format::Jsonl)),
        ("--line-breaks", options.line_breaks != LineBreaks::Auto && format == Format::Jsonl),
        ("--fields", options.fields.is_some() && options.from.is_some() && format != Format::Columns),
    ];
    let unheeded = unheeded.into_iter().filter(|&(_, is_unheeded)| is_unheeded);
    doubt
        .into_iter()
        .chain(unheeded.map(move |(option, _)| Error::no_effect(option, &format!("on input in the format {format}"))))
}

/// Follows the stream commands in a unit.
#[inline]
fn follow(state: &mut StreamState, format: Format, unit: &str) {
    match format {
        Format::Apertium => state.follow_apertium(unit),
        Format::Cg => state.follow_cg(unit),
        _ => {}
    }
}

/// Whether what looked like tokens is raw text after all. Detection goes by English, but other languages put a space
/// before `?`, and have words to cut that show no mark.
fn is_uncut(format: Format, sample: &str, options: &ReadOptions) -> bool {
    let tokenizer = options.tokenizer();
    format == Format::Tokens
        && (tokenizer.learned.is_some() || !tokenizer.exceptions.is_empty())
        && !words(sample).any(|word| matches!(word, "." | ","))
        && Cutter::new(tokenizer).cuts_further(sample)
}

fn count_characters(format: Format, text: &str) -> usize {
    if format == Format::Text { text.chars().count() } else { 0 }
}

/// One thread's means of reading batches.
pub(crate) struct Parser<'a> {
    options: &'a ReadOptions,
    reader: Option<(Format, Frame, Box<dyn Reader>)>,
    sentence: Sentence,
}

impl<'a> Parser<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self { options, reader: None, sentence: Sentence::default() }
    }

    /// Gives `each` the batch's sentences. Its errors get the file and the sentence's line.
    pub fn parse(&mut self, batch: &Batch, each: &mut Each) -> Result<()> {
        let reader = match &mut self.reader {
            Some((format, frame, reader)) if *format == batch.format && *frame == batch.frame => reader,
            other => {
                &mut other
                    .insert((batch.format, batch.frame.clone(), reader(batch.format, &batch.frame, self.options)))
                    .2
            }
        };
        let mut state = batch.state.clone();
        let (mut start, mut line, mut offset) = (0, batch.line, batch.offset);
        for &end in &batch.ends {
            let text = &batch.text[start..end];
            let unit = Unit { text, line, offset, is_last: batch.is_last && end == batch.text.len() };
            let mut each = |sentence: &mut Sentence| {
                sentence.variables.clone_from(&state.variables);
                each(sentence).map_err(|error| error.at_line(sentence.line))
            };
            let outcome = if state.is_ignoring {
                self.sentence.reset(text, Notation::Cg, line);
                each(&mut self.sentence)
            } else {
                reader.read(unit, &mut self.sentence, &mut each)
            };
            outcome.map_err(|error| error.in_file(&batch.file))?;
            follow(&mut state, batch.format, text);
            start = end;
            line += count_lines(text);
            offset += count_characters(batch.format, text);
        }
        Ok(())
    }
}

/// Reads `text`, in the notation of `sentence`, in place of that sentence. It must be a stream's.
pub(crate) fn reread(text: &str, sentence: &mut Sentence) -> Result<()> {
    let unit = Unit { text, line: sentence.line, offset: 0, is_last: false };
    match sentence.notation {
        Notation::Cg => cg::CgReader.read(unit, sentence, &mut |_| Ok(())),
        _ => apertium::ApertiumReader.read(unit, sentence, &mut |_| Ok(())),
    }
}
