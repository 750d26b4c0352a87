//! CoNLL-U Plus, whose first line declares its columns. A sentence is turned into the usual ten columns as it is read,
//! so that all else treats it as CoNLL-U, and what tagging changes in those is put back into the file's own.

use std::sync::Arc;

use super::conllu::{self, ConlluReader};
use super::options::WriteOptions;
use super::unit::{Each, More, Reader, Unit, excerpt};
use crate::text::layout::Declared;
use crate::text::sentence::{Frame, Sentence, Span};
use crate::{Error, Result};

pub(super) struct ConlluPlusReader(pub Arc<Declared>, pub ConlluReader);

impl Reader for ConlluPlusReader {
    fn unit_len(&self, text: &str, more: More) -> Result<Option<usize>> {
        self.1.unit_len(text, more)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        let (declared, mut usual, mut words) = (&self.0, String::new(), 0);
        for line in unit.text.lines().map(str::trim_ascii) {
            match declared.fields(line) {
                Some(fields) if fields.len() != declared.count => {
                    let (count, found) = (declared.count, fields.len());
                    return Err(
                        unit.error(line, format!("{count} columns are declared, but {} has {found}", excerpt(line)))
                    );
                }
                Some(fields) => {
                    words += 1;
                    usual += &declared.places[0].map_or_else(|| words.to_string(), |at| fields[at].to_owned());
                    usual.extend(
                        declared.places[1..].iter().flat_map(|place| ["\t", place.map_or("_", |at| fields[at])]),
                    );
                }
                None => {
                    Declared::check(Some(declared), line).map_err(|error| unit.error(line, error.message()))?;
                    usual += if line.contains("global.columns") { "#" } else { line };
                }
            }
            usual.push('\n');
        }
        self.1.read(Unit { text: &usual, ..unit }, sentence, &mut |sentence| {
            sentence.frame = Frame::ConlluPlus(declared.clone(), sentence.store(unit.text));
            each(sentence)
        })
    }
}

/// Writes a sentence in the columns that it came in. Fails if they have no room for the tags.
pub(super) fn write_over(
    declared: &Declared,
    original: Span,
    sentence: &Sentence,
    options: &WriteOptions,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut usual = Vec::new();
    conllu::write_over(sentence, options, &mut usual);
    let (usual, mut written) = (String::from_utf8_lossy(&usual), String::new());
    let mut lines = sentence.str(original).lines().map(str::trim_ascii).filter(|line| !line.is_empty());
    for new in usual.lines() {
        let line = lines.next().unwrap_or_default();
        if let Some(mut fields) = declared.fields(line) {
            for (at, value) in new.split('\t').enumerate().take(Declared::USUAL.len()).skip(1) {
                match declared.places[at] {
                    Some(place) => fields[place] = value,
                    // All columns means all that there is room for.
                    None if value == "_" || (!sentence.annotations.is_empty() && Declared::USUAL[at] != "MISC") => {}
                    None => {
                        let name = Declared::USUAL[at];
                        let cause = format!("this file declares no column {name}; choose another --column or --to");
                        return Err(Error::usage(cause));
                    }
                }
            }
            written += &fields.join("\t");
        } else {
            written += line;
        }
        written.push('\n');
    }
    out.extend_from_slice(written.as_bytes());
    Ok(())
}
