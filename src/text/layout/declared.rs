//! The `# global.columns` line of CoNLL-U Plus.

use crate::{Error, Result};

/// The columns that a file declares.
#[derive(Debug, PartialEq)]
pub(crate) struct Declared {
    pub count: usize,
    /// Where each of the usual ten is.
    pub places: [Option<usize>; 10],
}

/// The names in a `# global.columns` line.
fn declaration(line: &str) -> Option<&str> {
    line.strip_prefix('#')?.trim_start().strip_prefix("global.columns")?.trim_start().strip_prefix('=')
}

impl Declared {
    pub const USUAL: [&str; 10] = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"];

    fn parse(names: &str) -> Self {
        let names = Vec::from_iter(names.split_whitespace());
        Self {
            count: names.len(),
            places: Self::USUAL.map(|usual| names.iter().position(|it| it.eq_ignore_ascii_case(usual))),
        }
    }

    fn usual() -> Self {
        Self { count: Self::USUAL.len(), places: std::array::from_fn(Some) }
    }

    /// What the comments at the start of a file declare, unless it is the usual ten.
    pub fn of_file(start: &str) -> Result<Option<Self>> {
        let lines = (1..).zip(start.lines().map(str::trim_ascii));
        let mut comments = lines.take_while(|(_, line)| line.is_empty() || line.starts_with('#'));
        match comments.find_map(|(number, line)| Some((number, Self::parse(declaration(line)?)))) {
            Some((number, declared)) if declared.places[1].is_none() => {
                Err(Error::new("these columns have no FORM, so there are no words to read").at_line(number))
            }
            found => Ok(found.map(|(_, declared)| declared).filter(|declared| *declared != Self::usual())),
        }
    }

    /// Fails if a comment declares other columns than those in force, which are the usual ten unless `own` are given.
    pub fn check(own: Option<&Self>, comment: &str) -> Result<()> {
        match declaration(comment).map(Self::parse) {
            Some(declared) if declared != *own.unwrap_or(&Self::usual()) => {
                Err(Error::new("the columns change here; give each part as a file of its own"))
            }
            _ => Ok(()),
        }
    }

    /// A word's fields, or `None` for a comment. Where the ID is not first, a word's line may start with `#` too.
    pub fn fields<'a>(&self, line: &'a str) -> Option<Vec<&'a str>> {
        let fields = Vec::from_iter(line.split('\t'));
        let may_be_word = self.places[0] != Some(0) && fields.len() == self.count && !line.starts_with("# ");
        (!line.is_empty() && (!line.starts_with('#') || may_be_word)).then_some(fields)
    }
}
