//! Tags, lists and set expressions.

use super::{Cursor, Parser, assignment};
use crate::Result;
use crate::cg::grammar::{Magic, Place, Set, SetBody, SetId, SetOperator, SetOrigin, Tag, TagId, TagKind};
use crate::text::stream::apertium::unescape;

const MAX_SET_DEPTH: u32 = 200;
const MAX_SET_SIZE: u32 = 1_000_000;

/// How deep and how large a set is with every name written out. It bounds the work of any walk over it.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    depth: u32,
    size: u32,
}

impl Parser<'_> {
    pub(super) fn unchecked_tag(&mut self, cursor: &mut Cursor, stops: &[char]) -> Result<TagId> {
        let start = cursor.here();
        let spelling = cursor.tag(stops)?;
        // A variable string loses a level of backslashes when it is filled in, and with `VSTR:` that is the only one.
        let name = if spelling.starts_with("VSTR:") { spelling.into() } else { unescape(spelling) };
        self.intern_tag(cursor, start, &name)
    }

    pub(super) fn intern_tag(&mut self, cursor: &Cursor, start: Place, key: &str) -> Result<TagId> {
        if let Some(&id) = self.tag_ids.get(key) {
            return Ok(id);
        }
        let name = key.strip_prefix('^').filter(|name| !name.is_empty()).unwrap_or(key);
        if name.is_empty() {
            return Err(cursor.error_since(start, "expected a tag"));
        }
        let (kind, text) = TagKind::of(name);
        let mut sets = Vec::new();
        if kind == TagKind::VarString {
            for (set, _) in text.split('{').skip(1).filter_map(|piece| piece.split_once('}')) {
                sets.push(self.set_named(cursor, start, set)?);
            }
        }
        let id = TagId(self.syntax.tags.len() as u32);
        let fail_fast = name.len() < key.len();
        self.syntax.tags.push(Tag { name: name.to_owned(), kind, fail_fast, sets, place: cursor.since(start) });
        self.tag_ids.insert(key.to_owned(), id);
        Ok(id)
    }

    /// Takes a tag that STRICT-TAGS allows.
    pub(super) fn tag(&mut self, cursor: &mut Cursor, stops: &[char]) -> Result<TagId> {
        let start = cursor.here();
        let id = self.unchecked_tag(cursor, stops)?;
        if self.strict_tags.is_empty() {
            return Ok(id);
        }
        let Tag { name, kind, .. } = &self.syntax[id];
        let forbidden = match kind {
            TagKind::Plain if name == ">>>" || name == "<<<" => false,
            TagKind::Plain if !(name.starts_with('<') && name.ends_with('>')) => true,
            TagKind::Plain | TagKind::Numeric => self.options.contains("strict-secondary"),
            TagKind::Lemma => self.options.contains("strict-baseforms"),
            TagKind::WordForm => self.options.contains("strict-wordforms"),
            TagKind::Regex { .. } | TagKind::Line { .. } => self.options.contains("strict-regex"),
            TagKind::IgnoreCase => self.options.contains("strict-icase"),
            _ => false,
        };
        if forbidden && !self.tag_ids.get(name).is_some_and(|plain| self.strict_tags.contains(plain)) {
            return Err(cursor.error_since(start, format!("the tag `{name}` is not in STRICT-TAGS")));
        }
        Ok(id)
    }

    /// Takes `(a b c)`.
    fn member(&mut self, cursor: &mut Cursor) -> Result<Vec<TagId>> {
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
        Ok(tags)
    }

    /// Takes the members of a list and its `;`.
    fn members(&mut self, cursor: &mut Cursor) -> Result<Vec<Vec<TagId>>> {
        let mut members = Vec::new();
        loop {
            members.push(match cursor.peek() {
                Some(b'(') => self.member(cursor)?,
                Some(b';') | None if !members.is_empty() => break,
                _ => vec![self.tag(cursor, &[])?],
            });
        }
        cursor.expect(";", "after the list")?;
        Ok(members)
    }

    fn push_set(
        &mut self,
        cursor: &Cursor,
        start: Place,
        name: &str,
        origin: SetOrigin,
        body: SetBody,
    ) -> Result<SetId> {
        let mut extent = Extent { depth: 1, size: 1 };
        for operand in body.operands().map(|operand| self.set_extents[operand.0 as usize]) {
            extent =
                Extent { depth: extent.depth.max(operand.depth + 1), size: extent.size.saturating_add(operand.size) };
        }
        if extent.depth > MAX_SET_DEPTH || extent.size > MAX_SET_SIZE {
            let limits = format!("{MAX_SET_DEPTH} sets deep or of more than {MAX_SET_SIZE} sets");
            return Err(cursor.error_since(start, format!("this set is built more than {limits}")));
        }
        let id = SetId(self.syntax.sets.len() as u32);
        self.set_extents.push(extent);
        self.syntax.sets.push(Set { name: name.to_owned(), origin, place: cursor.since(start), body, ordered: false });
        if origin != SetOrigin::Inline {
            self.set_ids.insert(name.to_owned(), id);
        }
        Ok(id)
    }

    /// The members of a set that is only a union of lists, in a canonical order.
    fn union_members(&self, body: &SetBody) -> Option<Vec<Vec<TagId>>> {
        let mut members = match body {
            SetBody::List(members) => members.clone(),
            SetBody::Expression { rest, .. } if rest.iter().all(|&(operator, _)| operator == SetOperator::Or) => {
                let parts = body.operands().map(|set| self.union_members(&self.syntax[set].body));
                parts.collect::<Option<Vec<_>>>()?.concat()
            }
            _ => return None,
        };
        members.iter_mut().for_each(|member| member.sort());
        members.sort();
        members.dedup();
        Some(members)
    }

    fn same_body(&self, one: &SetBody, other: &SetBody) -> bool {
        if let (Some(one), Some(other)) = (self.union_members(one), self.union_members(other)) {
            return one == other;
        }
        let (SetBody::Expression { rest: these, .. }, SetBody::Expression { rest: those, .. }) = (one, other) else {
            return one == other;
        };
        let same = |(one, other): (SetId, SetId)| {
            one == other || self.same_body(&self.syntax[one].body, &self.syntax[other].body)
        };
        these.iter().map(|step| step.0).eq(those.iter().map(|step| step.0))
            && one.operands().zip(other.operands()).all(same)
    }

    /// Defines a name. Saying the same thing twice is harmless.
    fn define(&mut self, cursor: &Cursor, start: Place, name: &str, body: SetBody, ordered: bool) -> Result<SetId> {
        if let Some(&id) = self.set_ids.get(name) {
            let old = &self.syntax[id];
            if !self.same_body(&old.body, &body) {
                let line = old.place.line;
                return Err(cursor.error_since(start, format!("the set `{name}` was defined otherwise on line {line}")));
            }
            self.syntax.warnings.push((cursor.since(start), format!("the set `{name}` is defined again")));
            return Ok(id);
        }
        let id = self.push_set(cursor, start, name, SetOrigin::Named, body)?;
        self.syntax.sets[id.0 as usize].ordered = ordered;
        Ok(id)
    }

    pub(super) fn forget_set(&mut self, name: &str) {
        for prefix in ["", "$$", "&&"] {
            self.set_ids.remove(&format!("{prefix}{name}"));
        }
    }

    pub(super) fn list(&mut self, cursor: &mut Cursor, start: Place, ordered: bool) -> Result<()> {
        let name_start = cursor.here();
        let name = cursor.word(&[], "the list's name")?;
        let old = if assignment(cursor)? { Some(self.set_named(cursor, name_start, name)?) } else { None };
        let members_start = cursor.here();
        let members = self.members(cursor)?;
        let body = match old.map(|old| (old, &self.syntax[old].body)) {
            None => SetBody::List(members),
            Some((_, SetBody::List(old))) => SetBody::List([old.clone(), members].concat()),
            Some((first, _)) => {
                let added = self.push_set(cursor, members_start, "", SetOrigin::Inline, SetBody::List(members))?;
                SetBody::Expression { first, rest: vec![(SetOperator::Or, added)] }
            }
        };
        if old.is_some() {
            self.forget_set(name);
        }
        self.define(cursor, start, name, body, ordered).map(drop)
    }

    pub(super) fn set(&mut self, cursor: &mut Cursor, start: Place, ordered: bool) -> Result<()> {
        let name = cursor.word(&[], "the set's name")?;
        cursor.expect("=", "after the set's name")?;
        let (first, rest) = self.operands(cursor, true)?;
        cursor.expect(";", "or a set operator")?;
        self.define(cursor, start, name, SetBody::Expression { first, rest }, ordered).map(drop)
    }

    pub(super) fn delimiters(&mut self, cursor: &mut Cursor, start: Place, keyword: &str) -> Result<()> {
        cursor.expect("=", "here")?;
        let body = SetBody::List(self.members(cursor)?);
        let set = Some(self.define(cursor, start, &format!("_S_{}_", keyword.replace('-', "_")), body, false)?);
        let declarations = &mut self.syntax.declarations;
        match keyword {
            "DELIMITERS" => declarations.delimiters = set,
            "SOFT-DELIMITERS" => declarations.soft_delimiters = set,
            _ => declarations.text_delimiters = set,
        }
        Ok(())
    }

    fn set_named(&mut self, cursor: &Cursor, start: Place, name: &str) -> Result<SetId> {
        if let Some(&id) = self.set_ids.get(name) {
            return Ok(id);
        }
        let is_listed = |tag: &TagId| self.listed_tags.contains(tag) || self.strict_tags.contains(tag);
        let unified =
            name.strip_prefix("$$").or(name.strip_prefix("&&")).filter(|inner| !inner.starts_with(['$', '&']));
        let body = if let Some(inner) = unified {
            // `$$1:A` and `$$2:A` unify apart from each other.
            let numbered = inner.split_once(':').filter(|(number, _)| number.parse::<u32>().is_ok());
            let inner = self.set_named(cursor, start, numbered.map_or(inner, |(_, inner)| inner))?;
            if name.starts_with('$') { SetBody::SameMember(inner) } else { SetBody::SameOperand(inner) }
        } else if name == "_PAREN_" {
            SetBody::List(vec![
                vec![self.intern_tag(cursor, start, "_LEFT_")?],
                vec![self.intern_tag(cursor, start, "_RIGHT_")?],
            ])
        } else if Magic::from_name(name).is_some() || self.tag_ids.get(name).is_some_and(is_listed) {
            SetBody::List(vec![vec![self.intern_tag(cursor, start, name)?]])
        } else {
            return Err(cursor.error_since(start, format!("there is no set `{name}` before this point")));
        };
        self.push_set(cursor, start, name, SetOrigin::Implicit, body)
    }

    fn operand(&mut self, cursor: &mut Cursor, inline_allowed: bool) -> Result<SetId> {
        let start = cursor.here();
        if cursor.peek() == Some(b'(') {
            let tags = self.member(cursor)?;
            if !inline_allowed && !matches!(tags[..], [only] if self.syntax[only].kind == TagKind::Any) {
                return Err(cursor.error_since(start, "the option no-inline-sets forbids this"));
            }
            return self.push_set(cursor, start, "", SetOrigin::Inline, SetBody::List(vec![tags]));
        }
        let word = &cursor.rest()[..cursor.word_length(0, &[')'])];
        // In `[A, B]` the punctuation touches the names.
        let name = if self.set_ids.contains_key(word) { word } else { word.trim_end_matches([',', ']']) };
        if name.is_empty() {
            return Err(cursor.error("expected a set"));
        }
        cursor.advance(name.len());
        self.set_named(cursor, start, name)
    }

    fn operands(&mut self, cursor: &mut Cursor, inline_allowed: bool) -> Result<(SetId, Vec<(SetOperator, SetId)>)> {
        let first = self.operand(cursor, inline_allowed)?;
        let mut rest = Vec::new();
        loop {
            let next = cursor.rest();
            let length = next.bytes().take(4).position(|byte| byte.is_ascii_whitespace() || byte == b'(').unwrap_or(0);
            let operator = match &next[..length] {
                "OR" | "or" | "Or" | "oR" | "|" => SetOperator::Or,
                "+" => SetOperator::Both,
                "-" => SetOperator::Except,
                "^" => SetOperator::FailFast,
                "\\" => SetOperator::Difference,
                "∩" => SetOperator::Intersection,
                "∆" => SetOperator::SymmetricDifference,
                _ => return Ok((first, rest)),
            };
            cursor.advance(length);
            rest.push((operator, self.operand(cursor, inline_allowed)?));
        }
    }

    /// Takes the tags that a rule adds or names, where inline sets are always allowed.
    pub(super) fn tag_set(&mut self, cursor: &mut Cursor) -> Result<SetId> {
        self.inline_expression(cursor, true)
    }

    /// Takes a set in a target or a test.
    pub(super) fn expression(&mut self, cursor: &mut Cursor) -> Result<SetId> {
        self.inline_expression(cursor, !self.options.contains("no-inline-sets"))
    }

    fn inline_expression(&mut self, cursor: &mut Cursor, inline_allowed: bool) -> Result<SetId> {
        let start = cursor.here();
        match self.operands(cursor, inline_allowed)? {
            (first, rest) if rest.is_empty() => Ok(first),
            (first, rest) => self.push_set(cursor, start, "", SetOrigin::Inline, SetBody::Expression { first, rest }),
        }
    }
}
