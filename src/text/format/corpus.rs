//! Whole files in memory, for training and evaluation.

use std::path::Path;

use super::names::Format;
use super::options::ReadOptions;
use super::settle::settle;
use super::source::{Parser, Source};
use super::unit::{count_lines, excerpt};
use crate::text::input::Input;
use crate::text::sentence::{Cohort, Sentence};
use crate::{Error, Result};

/// The format of an input, and those of its sentences that have tokens.
pub(crate) fn read_sentences(input: Input, options: &ReadOptions) -> Result<(Format, Vec<Sentence>)> {
    let (format, mut sentences) = read_unsettled(input, options)?;
    settle(format, &mut sentences, options);
    Ok((format, sentences))
}

fn read_unsettled(input: Input, options: &ReadOptions) -> Result<(Format, Vec<Sentence>)> {
    let options = &ReadOptions { expects_tags: true, expects_text: false, ..options.clone() };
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

/// Reads a tagged corpus, with its gold tags as readings. A token has none if its tag is `_`, or if an analyser gave none.
pub(crate) fn read_corpus(path: &Path, options: &ReadOptions) -> Result<Vec<Sentence>> {
    Ok(read_tagged(path, options)?.1)
}

/// The same, with the format.
pub(crate) fn read_tagged(path: &Path, options: &ReadOptions) -> Result<(Format, Vec<Sentence>)> {
    let input = Input::open(path, options.encoding)?;
    let name = input.name().to_owned();
    let (format, mut sentences) = read_unsettled(input, options)?;
    check_tags(format, &sentences, options).map_err(|error| error.in_file(name))?;
    settle(format, &mut sentences, options);
    Ok((format, sentences))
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
        _ if sentences.iter().all(is_unfilled) => {
            let advice = if format == Format::Columns { "; name the field of tags, as in --fields tag=3" } else { "" };
            Err(Error::new(format!("this reads as {format}, and no token has a tag{advice}")))
        }
        _ => {
            let tokens = || sentences.iter().flat_map(|it| it.cohorts.iter().map(move |cohort| (it, cohort)));
            let has_tab = |&(sentence, cohort): &(&Sentence, &Cohort)| sentence.str(cohort.source).contains('\t');
            // Among rows with tabs, one without is a title or a note, however it splits at its spaces.
            let needs_tab = format == Format::Columns && 2 * tokens().filter(has_tab).count() > tokens().count();
            let bare = tokens().find(|token| token.1.readings.range().is_empty() || (needs_tab && !has_tab(token)));
            let Some((sentence, bare)) = bare else { return Ok(()) };
            let line = sentence.line + count_lines(&sentence.text[..bare.source.start as usize]);
            let token = sentence.str(if needs_tab { bare.source } else { bare.form });
            Err(Error::new(format!("the token {} has no tag", excerpt(token))).at_line(line))
        }
    }
}
