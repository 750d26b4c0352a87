//! Files of any format, a sentence at a time. Parsing and writing happen in the workers.

use std::io::Write;

use super::in_order;
use crate::Result;
use crate::text::format::{Batch, Format, Numbering, Parser, ReadOptions, Source, WriteOptions, Writer};
use crate::text::input::{Input, Interrupt};
use crate::text::sentence::Sentence;

/// The inputs of a run. Each is opened when its turn comes.
pub(crate) type Inputs<'a> = &'a mut (dyn Iterator<Item = Result<Input>> + Send);

/// Reads `inputs`, lets a worker change each sentence, and writes it.
/// Workers also see the sentences without cohorts, which may hold stream commands.
pub(crate) fn transform<W: FnMut(Format, &mut Sentence) -> Result<()>>(
    inputs: Inputs,
    read: &ReadOptions,
    write: &WriteOptions,
    threads: usize,
    out: &mut (dyn Write + Send),
    make_worker: impl Fn() -> W + Sync,
) -> Result<()> {
    let mut numbering;
    let out = if write.to == Some(Format::Conllu) {
        numbering = Numbering::new(out);
        &mut numbering
    } else {
        out
    };
    each_sentence(inputs, read, threads, out, || {
        let (mut work, mut writer) = (make_worker(), Writer::unnumbered(write));
        move |from, sentence: &mut Sentence, out: &mut Vec<u8>| {
            work(from, sentence)?;
            writer.write(from, sentence, out)
        }
    })
}

/// As [`transform`], but the workers write their own bytes.
pub(crate) fn describe<W: FnMut(&mut Sentence, &mut Vec<u8>) -> Result<()>>(
    inputs: Inputs,
    read: &ReadOptions,
    threads: usize,
    out: &mut (dyn Write + Send),
    make_worker: impl Fn() -> W + Sync,
) -> Result<()> {
    each_sentence(inputs, read, threads, out, || {
        let mut work = make_worker();
        move |_, sentence: &mut Sentence, out: &mut Vec<u8>| work(sentence, out)
    })
}

fn each_sentence<W: FnMut(Format, &mut Sentence, &mut Vec<u8>) -> Result<()>>(
    inputs: Inputs,
    options: &ReadOptions,
    threads: usize,
    out: &mut (dyn Write + Send),
    make_worker: impl Fn() -> W + Sync,
) -> Result<()> {
    let interrupt = Interrupt::default();
    let mut source: Option<Source> = None;
    let next = || loop {
        if let Some(batch) = source.as_mut().map_or(Ok(None), Source::next_batch)? {
            return Ok(Some(batch));
        }
        let Some(mut input) = inputs.next().transpose()? else { return Ok(None) };
        input.obey(&interrupt);
        source = Some(Source::new(input, options)?);
    };
    let make_batch_worker = || {
        let (mut work, mut parser) = (make_worker(), Parser::new(options));
        move |batch: Batch, out: &mut Vec<u8>| parser.parse(&batch, &mut |sentence| work(batch.format, sentence, out))
    };
    in_order(threads, &interrupt, next, make_batch_worker, out)
}
