//! Tags, and the members of lists.

use super::cursor::{Cursor, Parsed, is_blank};
use super::keywords::Keyword;
use super::state::Parser;
use crate::cg::grammar::id::TagId;
use crate::cg::grammar::place::Place;
use crate::cg::grammar::tag::{Tag, TagKind};
use crate::text::stream::apertium::unescape;

impl Parser<'_> {
    /// Takes a tag, whether STRICT-TAGS allows it or not.
    pub(super) fn unchecked_tag(&mut self, cursor: &mut Cursor, stops: &[char]) -> Parsed<TagId> {
        let start = cursor.here();
        let mut spelling = cursor.peek_tag(stops)?;
        if spelling.starts_with('^') && spelling.contains(is_blank) && cursor.peek_word(stops).len() < spelling.len() {
            self.forgive(cursor.error("after `^`, a blank ends the tag even in quotes; put a backslash before it"));
            spelling = cursor.peek_word(stops);
        } else if spelling.starts_with('(') {
            self.forgive(cursor.error("this `(` is read as part of a tag, since parentheses do not nest in a set"));
        }
        cursor.advance(spelling.len());
        // A variable string loses a level of backslashes when it is filled in, and with `VSTR:` that is the only one.
        let name = if TagKind::has_string_prefix(spelling) { spelling.into() } else { unescape(spelling) };
        self.intern_tag(cursor.since(start), &name)
    }

    /// The tag with this spelling, which has lost its backslashes but not its `^`.
    pub(super) fn intern_tag(&mut self, place: Place, spelling: &str) -> Parsed<TagId> {
        if let Some(&id) = self.names.tags.get(spelling) {
            return Ok(id);
        }
        if spelling.is_empty() {
            return Err(place.fault("expected a tag"));
        }
        let name = Some(spelling.trim_start_matches('^')).filter(|name| !name.is_empty()).unwrap_or(spelling);
        let (id, fail_fast) = (TagId(self.syntax.tags.len() as u32), name.len() < spelling.len());
        let tag = Tag { name: name.to_owned(), kind: TagKind::of(name).0, fail_fast, sets: Vec::new(), place };
        self.syntax.tags.push(tag);
        self.names.tags.insert(spelling.to_owned(), id);
        Ok(id)
    }

    /// Takes a tag, and reports it if STRICT-TAGS forbids it.
    pub(super) fn tag(&mut self, cursor: &mut Cursor, stops: &[char]) -> Parsed<TagId> {
        let start = cursor.here();
        let id = self.unchecked_tag(cursor, stops)?;
        if self.is_forbidden(&self.syntax[id]) {
            self.report(cursor.error_since(start, format!("the tag `{}` is not in STRICT-TAGS", self.syntax[id].name)));
        }
        Ok(id)
    }

    fn is_forbidden(&self, Tag { name, kind, .. }: &Tag) -> bool {
        if self.names.strict_tags.is_empty() {
            return false;
        }
        let must_be_listed = match kind {
            TagKind::Plain if name == ">>>" || name == "<<<" => false,
            TagKind::Plain if !(name.starts_with('<') && name.ends_with('>')) => true,
            TagKind::Plain | TagKind::Numeric => self.options.contains("strict-secondary"),
            TagKind::Lemma => self.options.contains("strict-baseforms"),
            TagKind::WordForm => self.options.contains("strict-wordforms"),
            TagKind::Regex { .. } | TagKind::Line { .. } => self.options.contains("strict-regex"),
            TagKind::IgnoreCase => self.options.contains("strict-icase"),
            _ => false,
        };
        must_be_listed && !self.names.tags.get(name).is_some_and(|plain| self.names.strict_tags.contains(plain))
    }

    /// Takes `(a b c)`.
    pub(super) fn member(&mut self, cursor: &mut Cursor) -> Parsed<Vec<TagId>> {
        let start = cursor.here();
        cursor.eat("(");
        let mut tags = Vec::new();
        while !matches!(cursor.peek(), Some(b')' | b';') | None) {
            tags.push(self.tag(cursor, &[')'])?);
        }
        cursor.expect(")", "to close the tags")?;
        if tags.is_empty() {
            return Err(cursor.error_since(start, "there are no tags here; (*) stands for any tag, or for none to add"));
        }
        if tags.len() > 1 && tags.iter().any(|&tag| self.syntax[tag].fail_fast) {
            self.forgive(cursor.error_since(start, "nothing matches tags in parentheses if one of them has `^`"));
        }
        Ok(tags)
    }

    /// Takes the members of a list and its `;`.
    pub(super) fn members(&mut self, cursor: &mut Cursor) -> Parsed<Vec<Vec<TagId>>> {
        let (mut members, mut line) = (Vec::new(), cursor.here().line);
        loop {
            let next = cursor.peek();
            let starts_line = std::mem::replace(&mut line, cursor.here().line) != line;
            let keyword = starts_line.then(|| Keyword::at(cursor)).flatten().map(Keyword::spelling);
            if let Some(keyword) = keyword.filter(|&keyword| cursor.peek_word(&[':']) == keyword) {
                self.forgive(cursor.error(format!("`{keyword}` is read as a tag of the list; is a `;` missing?")));
            }
            members.push(match next {
                Some(b'(') => self.member(cursor)?,
                Some(b';') | None if !members.is_empty() => break,
                _ => vec![self.tag(cursor, &[])?],
            });
        }
        cursor.expect(";", "after the list")?;
        Ok(members)
    }
}
