//! The CG-3 grammar language: its syntax tree and its parser.
//!
//! The tree keeps what the writer wrote: set expressions are not flattened, every inline set is a node of
//! its own, and everything knows its place in the source. INCLUDE is resolved, and so are all names.

mod context;
mod parse;
mod rule;
mod set;
mod tag;

use std::ops::{Index, Range};
use std::path::Path;

use serde::{Deserialize, Serialize};

pub(crate) use context::{Context, Jump, Link, Position, PositionFlags, SubReading, Subject, Template, TemplateId};
pub(crate) use rule::{Rule, RuleFlags, RuleId, RuleKind, Section};
pub(crate) use set::{Set, SetBody, SetId, SetOperator, SetOrigin};
pub(crate) use tag::{Comparison, Magic, Numeric, Operand, Tag, TagId, TagKind};

use crate::text::input::{Encoding, read_text};
use crate::{Error, Result};

/// One file of a grammar, decoded, with `\n` line ends.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct SourceFile {
    pub name: String,
    pub text: String,
}

/// Where something stands: an index into [`Syntax::files`], a line from 1, and bytes of that file's text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Place {
    pub file: u32,
    pub line: u32,
    pub start: u32,
    pub end: u32,
}

impl Place {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line that opens a section.
#[derive(Debug, Clone)]
pub(crate) struct Heading {
    pub section: Section,
    pub place: Place,
}

/// A place that JUMP can go to: `ANCHOR name ;` or a named section.
#[derive(Debug, Clone)]
pub(crate) struct Anchor {
    pub name: String,
    /// The first rule after it, which may be one past the last.
    pub rule: RuleId,
}

/// What a grammar declares besides its sets and rules.
#[derive(Debug, Clone, Default)]
pub(crate) struct Declarations {
    pub delimiters: Option<SetId>,
    pub soft_delimiters: Option<SetId>,
    pub text_delimiters: Option<SetId>,
    /// `None` means `@`.
    pub mapping_prefix: Option<char>,
    /// `SUBREADINGS = LTR`: the first of joined Apertium readings is the main one, not the last.
    pub left_to_right: bool,
    pub parentheses: Vec<(TagId, TagId)>,
    pub reopened_mappings: Vec<TagId>,
    /// The sets that `SET:name` tags may name.
    pub static_sets: Vec<(String, SetId)>,
    /// The words of CMDARGS, which the command line overrides, and of CMDARGS-OVERRIDE, which override it.
    pub arguments: Vec<String>,
    pub overriding_arguments: Vec<String>,
    pub added_cohorts_attach: bool,
    pub ordered: bool,
}

/// A parsed grammar. Index it by [`TagId`], [`SetId`], [`TemplateId`] or [`RuleId`].
#[derive(Debug, Clone, Default)]
pub(crate) struct Syntax {
    /// The main file, then each included one in the order of the INCLUDE statements.
    pub files: Vec<SourceFile>,
    /// Each distinct tag once.
    pub tags: Vec<Tag>,
    /// A set only ever refers to sets before it.
    pub sets: Vec<Set>,
    pub templates: Vec<Template>,
    /// In the order of the source. The rules inside a WITH follow it.
    pub rules: Vec<Rule>,
    pub headings: Vec<Heading>,
    pub anchors: Vec<Anchor>,
    pub declarations: Declarations,
    /// Faults that CG-3 forgives, such as a missing `;`.
    pub warnings: Vec<(Place, String)>,
}

impl Syntax {
    /// Reads and parses a grammar file and those that it includes.
    pub fn read(path: &Path, encoding: Option<Encoding>) -> Result<Self> {
        let main = SourceFile { name: path.display().to_string(), text: read_text(path, encoding)? };
        Self::parse_with(main, &mut |path| read_text(path, encoding))
    }

    /// Parses `text`. Errors call it `name`, and included files are looked for beside the path `name`.
    pub fn parse(name: &str, text: impl Into<String>) -> Result<Self> {
        Self::parse_with(SourceFile { name: name.to_owned(), text: text.into() }, &mut |path| read_text(path, None))
    }

    /// Parses `main`, and gets the text of each included file from `include`.
    pub fn parse_with(main: SourceFile, include: &mut dyn FnMut(&Path) -> Result<String>) -> Result<Self> {
        parse::grammar(main, include)
    }

    /// The source text at a place.
    pub fn text(&self, place: Place) -> &str {
        &self.files[place.file as usize].text[place.range()]
    }

    /// An error that quotes the line of `place`.
    pub fn error(&self, place: Place, cause: impl Into<String>) -> Error {
        let file = &self.files[place.file as usize];
        Error::quoting(&file.name, &file.text, place.range(), cause)
    }

    /// How many numbered sections there are.
    pub fn section_count(&self) -> u32 {
        self.headings.iter().filter(|heading| matches!(heading.section, Section::Numbered(_))).count() as u32
    }
}

macro_rules! indexed_by {
    ($id:ty, $item:ty, $field:ident) => {
        impl Index<$id> for Syntax {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }
    };
}

indexed_by!(TagId, Tag, tags);
indexed_by!(SetId, Set, sets);
indexed_by!(TemplateId, Template, templates);
indexed_by!(RuleId, Rule, rules);
