//! The parser. This file reads files and statements; tags, sets, tests, rules and declarations have their own.
//!
//! It accepts what CG-3 accepts, and means the same by it. What CG-3 does with a slip is known from running `cg-comp`
//! and `vislcg3 --grammar-out` on it. Each such slip is kept as a warning, for `cg lint`.

mod contexts;
mod cursor;
mod declarations;
mod definitions;
mod keywords;
mod rules;
mod sets;
mod state;
mod tags;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::place::{Place, SourceFile};
use super::rule::Section;
use super::syntax::Syntax;
use crate::text::input::read_text;
use crate::{Error, Result};
use cursor::{Cursor, Parsed};
use keywords::Keyword;
use state::{Include, Parser};

const MAX_INCLUDE_DEPTH: usize = 32;
const MAX_FILES: usize = 1000;
/// Places count bytes in 32 bits.
const MAX_FILE_BYTES: usize = 1 << 30;

impl Syntax {
    /// Parses `text`. Errors call it `name`, and included files are looked for beside the path `name`.
    pub fn parse(name: &str, text: impl Into<String>) -> Result<Self> {
        Self::parse_with(SourceFile { name: name.to_owned(), text: text.into() }, &mut |path| read_text(path, None))
    }

    /// Parses `main`, and gets the text of each included file from `include`. It fails with all the errors found.
    pub fn parse_with(main: SourceFile, include: Include) -> Result<Self> {
        let syntax = Self::parse_past_errors(main, include)?;
        syntax.check(Vec::new()).map(|()| syntax)
    }

    /// Parses what it can, so that a later step can add its errors to those in [`Self::errors`]. The tree lacks the
    /// faulty statements, an unknown set is an empty list, and an unknown template has no links.
    pub fn parse_past_errors(main: SourceFile, include: Include) -> Result<Self> {
        let mut parser = Parser::new(include);
        parser.file(within_size(main)?);
        if !parser.has_given_up {
            parser.check_templates();
            parser.resolve_later_sets();
            parser.check_jumps();
        }
        Ok(parser.syntax)
    }
}

fn within_size(file: SourceFile) -> Result<SourceFile> {
    if file.text.len() > MAX_FILE_BYTES {
        return Err(Error::new("a grammar file may hold at most 1 GiB").in_file(&file.name));
    }
    Ok(file)
}

impl Parser<'_> {
    fn file(&mut self, file: SourceFile) {
        // The cursor borrows the text, so the file only holds its number until it has been read.
        let index = self.syntax.files.len();
        self.syntax.files.push(SourceFile::default());
        let mut cursor = Cursor::new(&file.name, &file.text, index as u32);
        while cursor.peek().is_some() && !cursor.at_keyword("END") && !self.has_given_up {
            self.or_skip(&mut cursor, Self::statement);
        }
        self.syntax.files[index] = file;
    }

    fn statement(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        if cursor.eat(";") {
            return Ok(());
        }
        if cursor.peek() == Some(b'"') {
            return self.quoted_before_rule(cursor);
        }
        let stray_text = cursor.error("expected a rule, a set or a heading");
        let Some(keyword) = Keyword::at(cursor) else { return Err(stray_text) };
        let (is_whole_word, error_count) = (cursor.at_keyword(keyword.spelling()), self.syntax.errors.len());
        let parsed = match keyword {
            Keyword::Rule(kind) => self.rule(cursor, kind, None),
            Keyword::Declaration(keyword) => self.declaration(cursor, keyword),
        };
        // `Additional rules` is a comment that has lost its `#`, and not an ADD with two unknown sets.
        if !is_whole_word && (parsed.is_err() || self.syntax.errors.len() > error_count) {
            self.syntax.errors.truncate(error_count);
            return Err(stray_text);
        }
        parsed
    }

    fn declaration(&mut self, cursor: &mut Cursor, keyword: &str) -> Parsed<()> {
        let start = cursor.here();
        self.keyword(cursor, keyword);
        match keyword {
            "LIST" | "OLIST" => self.list(cursor, start, keyword == "OLIST"),
            "SET" | "OSET" => self.set(cursor, start, keyword == "OSET"),
            "TEMPLATE" => self.template(cursor, start),
            "SETS" => Ok(()),
            "SECTION" | "CONSTRAINTS" => self.heading(cursor, start, Section::Numbered(self.section_count + 1)),
            "BEFORE-SECTIONS" | "MAPPINGS" | "CORRECTIONS" => self.heading(cursor, start, Section::Before),
            "AFTER-SECTIONS" => self.heading(cursor, start, Section::After),
            "NULL-SECTION" => self.heading(cursor, start, Section::Null),
            "ANCHOR" => self.anchor(cursor),
            // Without the included sets, most of what follows would be an error too.
            "INCLUDE" => self.include(cursor).inspect_err(|_| self.has_given_up = true),
            "DELIMITERS" | "SOFT-DELIMITERS" | "TEXT-DELIMITERS" => self.delimiters(cursor, start, keyword),
            "STRICT-TAGS" | "LIST-TAGS" | "PREFERRED-TARGETS" | "REOPEN-MAPPINGS" => self.tag_list(cursor, keyword),
            "PARENTHESES" => self.parentheses(cursor),
            _ => self.word_list(cursor, keyword),
        }
    }

    fn include(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let is_static = cursor.peek_word(&[]).len() == "STATIC".len() && cursor.eat_keyword("STATIC");
        let start = cursor.here();
        let name = cursor.word(&[], "a file name")?;
        let file = self.included_file(cursor.name, name, cursor.since(start))?;
        cursor.expect(";", "after the file name")?;
        let outer = (self.is_static, self.include_depth);
        (self.is_static, self.include_depth) = (outer.0 || is_static, outer.1 + 1);
        self.file(file);
        (self.is_static, self.include_depth) = outer;
        Ok(())
    }

    /// Reads the file `name`, which is looked for beside the file `from`.
    fn included_file(&mut self, from: &str, name: &str, place: Place) -> Parsed<SourceFile> {
        if self.include_depth >= MAX_INCLUDE_DEPTH || self.syntax.files.len() >= MAX_FILES {
            let limits = format!("at most {MAX_INCLUDE_DEPTH} deep and {MAX_FILES} in all");
            return Err(place.fault(format!("files may be included {limits}; does one include itself?")));
        }
        let path = Path::new(from).with_file_name("").join(expand_path(name));
        (self.include)(&path)
            .and_then(|text| within_size(SourceFile { name: path.display().to_string(), text }))
            .map_err(|error| place.fault(format!("cannot include {error}")))
    }
}

/// Fills in a leading `~` or `$NAME` from the environment, as a shell would.
fn expand_path(name: &str) -> String {
    let (head, tail) = name.split_at(name.find('/').unwrap_or(name.len()));
    let variable = if head == "~" { Some("HOME") } else { head.strip_prefix('$') };
    let value = variable.and_then(|variable| std::env::var(variable.trim_matches(['{', '}'])).ok());
    format!("{}{tail}", value.as_deref().unwrap_or(head))
}
