//! Whole files in memory, for training and evaluation.

use std::path::Path;

use super::unit::{count_lines, excerpt};
use super::{Format, Parser, ReadOptions, Source};
use crate::input::Input;
use crate::sentence::Sentence;
use crate::{Error, Result};

/// The format of an input, and those of its sentences that have tokens.
pub(crate) fn read_sentences(input: Input, options: &ReadOptions) -> Result<(Format, Vec<Sentence>)> {
    let (mut source, mut parser) = (Source::new(input, options)?, Parser::new(options));
    let mut sentences = Vec::new();
    while let Some(batch) = source.next_batch()? {
        parser.parse(&batch, &mut |sentence| {
            if !sentence.cohorts.is_empty() {
                sentences.push(sentence.clone());
            }
            Ok(())
        })?;
    }
    Ok((source.format(), sentences))
}

/// Reads a tagged corpus, with its gold tags as readings. Only in an analyser's stream may a token have none.
pub(crate) fn read_corpus(path: &Path, options: &ReadOptions) -> Result<Vec<Sentence>> {
    let input = Input::open(path, options.encoding)?;
    let name = input.name().to_owned();
    let (format, sentences) = read_sentences(input, options)?;
    check_tags(format, &sentences, options).map_err(|error| error.in_file(name))?;
    Ok(sentences)
}

fn check_tags(format: Format, sentences: &[Sentence], options: &ReadOptions) -> Result<()> {
    let is_unfilled = |sentence: &Sentence| sentence.readings.iter().all(|reading| sentence.str(reading.text) == "_");
    match format {
        _ if sentences.is_empty() => Err(Error::new("the corpus has no sentences")),
        Format::Text | Format::Tokens => Err(Error::new(format!(
            "this reads as untagged {format}, but a tagged corpus is needed; if it is one, name its format with --from"
        ))),
        Format::Conllu if sentences.iter().all(is_unfilled) => {
            Err(Error::new(format!("no token has a value for {}; choose another --column", options.column)))
        }
        Format::Apertium | Format::Cg => Ok(()),
        _ => sentences.iter().try_for_each(|sentence| {
            let Some(bare) = sentence.cohorts.iter().find(|cohort| cohort.readings.range().is_empty()) else {
                return Ok(());
            };
            let line = sentence.line + count_lines(&sentence.text[..bare.source.start as usize]);
            Err(Error::new(format!("the token {} has no tag", excerpt(sentence.str(bare.form)))).at_line(line))
        }),
    }
}
