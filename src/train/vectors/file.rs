//! Reads word vectors in the text format of word2vec, GloVe and fastText: a word and its numbers on each line.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::text::input::Input;
use crate::{Encoding, Error, Result};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Longer than any line of numbers, so that a file of another kind is not read whole in search of a line's end.
const LONGEST_LINE: usize = 1 << 20;
/// Real vectors stay far below this. One larger number would drown all the others when they are scaled.
const LARGEST_NUMBER: f32 = 1e6;

/// Calls `wanted` with each word in the file's order, and `keep` with those that it accepts and their numbers. Only a
/// line at a time is held. Returns how many numbers a word has.
pub(super) fn read_vectors<State>(
    path: &Path,
    encoding: Option<Encoding>,
    state: &mut State,
    wanted: impl Fn(&State, &str) -> bool,
    keep: impl Fn(&mut State, &str, &[f32]),
) -> Result<usize> {
    let mut input = open(path, encoding)?;
    let (mut reader, mut text, mut numbers) = (Rows::default(), String::new(), Vec::new());
    let mut line = 0;
    let at = |error: Error, line| error.in_file(path.display()).at_line(line);
    loop {
        let goes_on = input.read(&mut text).map_err(|error| reader.explain(error, path))?;
        let whole = if goes_on { text.rfind('\n').map_or(0, |at| at + 1) } else { text.len() };
        for row in text[..whole].lines() {
            line += 1;
            let Some((word, fields)) = reader.split(row).map_err(|error| at(error, line))? else { continue };
            if wanted(state, word) {
                parse_numbers(fields, &mut numbers).map_err(|error| at(error, line))?;
                keep(state, word, &numbers);
            }
        }
        text.drain(..whole);
        if text.len() > LONGEST_LINE {
            return Err(at(Error::new("this line is too long for a word and its vector"), line + 1));
        }
        if !goes_on {
            return reader.finish().map_err(|error| error.in_file(path.display()));
        }
    }
}

fn open(path: &Path, encoding: Option<Encoding>) -> Result<Input> {
    let failed = |error| Error::io(path, error);
    crate::storage::outputs::check_input(path)?;
    let mut file = BufReader::new(File::open(path).map_err(failed)?);
    let is_gzip = file.fill_buf().map_err(failed)?.starts_with(&GZIP_MAGIC);
    if !is_gzip && path.is_file() {
        return Input::open(path, encoding);
    }
    let bytes: Box<dyn Read + Send> = if is_gzip { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    Ok(Input::stored(path.display().to_string(), bytes, encoding))
}

/// What is known of the file so far.
#[derive(Default)]
struct Rows {
    /// How many numbers a word has.
    width: Option<usize>,
    /// How many words the header announces, if there is one.
    announced: Option<usize>,
    words: usize,
}

impl Rows {
    /// A row's word and the text of its numbers. `None` for a blank row and for the header.
    fn split<'a>(&mut self, row: &'a str) -> Result<Option<(&'a str, &'a str)>> {
        // Only ASCII blanks part the fields: fastText lists the no-break space as a word.
        let row = row.trim_ascii_end();
        let count = row.split_ascii_whitespace().count();
        if count == 0 {
            return Ok(None);
        }
        let mut fields = row.split_ascii_whitespace();
        if let (None, 2, Some(Ok(words)), Some(Ok(width @ 1..))) =
            (self.width, count, fields.next().map(str::parse), fields.next().map(str::parse))
        {
            (self.announced, self.width) = (Some(words), Some(width));
            return Ok(None);
        }
        let width = *self.width.get_or_insert(count - 1);
        let wrong_width = || Error::new(format!("this word has {} numbers, but {width} are expected", count - 1));
        if width == 0 {
            return Err(Error::new("expected a word and then the numbers of its vector, with spaces between them"));
        }
        if count <= width {
            return Err(wrong_width());
        }
        // Some of GloVe's words have spaces in them, so all that stands before the numbers is the word.
        let mut numbers = row.trim_ascii_start();
        for part in 0..count - width {
            let (field, rest) = numbers.split_once(|letter: char| letter.is_ascii_whitespace()).unwrap_or_default();
            if part > 0 && part + 1 == count - width && field.contains('.') && field.parse::<f32>().is_ok() {
                return Err(wrong_width());
            }
            numbers = rest.trim_ascii_start();
        }
        self.words += 1;
        Ok(Some((row[..row.len() - numbers.len()].trim_ascii(), numbers)))
    }

    /// Bytes that are no text, right after a header, are word2vec's other format.
    fn explain(&self, error: Error, path: &Path) -> Error {
        if self.words > 0 || error.io_kind().is_some() {
            return error;
        }
        let cause = format!("{}. If these are binary vectors, save them as text (.vec or .txt)", error.message());
        Error::new(cause).in_file(path.display())
    }

    fn finish(self) -> Result<usize> {
        // `head` is the way to list fewer words, so a header that announces more than there are is no fault.
        match (self.width, self.announced) {
            (_, Some(announced)) if announced < self.words => {
                Err(Error::new(format!("the first line announces {announced} words, but there are {}", self.words)))
            }
            (Some(width), _) if self.words > 0 => Ok(width),
            _ => Err(Error::new("this file has no word vectors")),
        }
    }
}

fn parse_numbers(fields: &str, numbers: &mut Vec<f32>) -> Result<()> {
    numbers.clear();
    for field in fields.split_ascii_whitespace() {
        let number = field.parse::<f32>().ok().filter(|number| number.abs() <= LARGEST_NUMBER);
        let shown = || field.chars().take(40).collect::<String>();
        numbers.push(number.ok_or_else(|| Error::new(format!("`{}` is not a number of a word vector", shown())))?);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn read(bytes: &[u8]) -> Result<Vec<(String, Vec<f32>)>> {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(bytes).unwrap();
        let mut rows = Vec::new();
        let keep = |rows: &mut Vec<_>, word: &str, numbers: &[f32]| rows.push((word.to_owned(), numbers.to_vec()));
        read_vectors(file.path(), None, &mut rows, |_, word| word != "unwanted", keep).map(|_| rows)
    }

    fn gzip(text: &str) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn each_tools_layout_gives_the_same_vectors() {
        let glove = "café 0.5 -1\nunwanted 1 1\n. . . 2 3e-1\n";
        let expected = [("café".to_owned(), vec![0.5, -1.0]), (". . .".to_owned(), vec![2.0, 0.3])];
        for bytes in [
            glove.into(),
            gzip(glove),
            "3 2\ncafé 0.5 -1 \nunwanted 1 1 \n. . . 2 3e-1 ".into(),
            "\u{feff}2000000 2\r\ncafé\t0.5\t-1\r\n\r\n. . .\t2\t3e-1\r\n".into(),
        ] {
            assert_eq!(read(&bytes).unwrap(), expected);
        }
    }

    #[test]
    fn a_bad_row_is_named() {
        let mut cut = gzip(&"word 0.25 0.5\n".repeat(99));
        cut.truncate(cut.len() - 12);
        assert!(read(&cut).is_err());
        for (bytes, line, cause) in [
            (&b"a 1 2\nunwanted 1\n"[..], Some(2), "has 1 numbers, but 2"),
            (b"a 1 2\nb 0.5 1 2\n", Some(2), "has 3 numbers, but 2"),
            (b"a 1 2\nb 1 nan\n", Some(2), "`nan` is not a number"),
            (b"a 1 2\nb 1 1e30\n", Some(2), "`1e30` is not a number"),
            (b"The dog barks\n", Some(1), "`dog` is not a number"),
            (b"word\n", Some(1), "expected a word"),
            (b"5 2\n", None, "no word vectors"),
            (b"1 2\nthe \x9a\x99\x99\xbe\xcd\xcc\x4c\xff\n", None, "binary vectors"),
        ] {
            let error = read(bytes).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
            assert_eq!(error.line(), line);
        }
    }
}
