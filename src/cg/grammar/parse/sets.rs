//! Set expressions, and the sets that names stand for.

use super::cursor::{Cursor, Parsed, is_blank};
use super::state::Parser;
use crate::cg::grammar::id::{SetId, TagId};
use crate::cg::grammar::place::Place;
use crate::cg::grammar::set::{Extent, Set, SetBody, SetOperator, SetOrigin};
use crate::cg::grammar::tag::{Magic, TagKind};

/// Takes a set operator. A blank or a `(` must follow it, since a set's name may start with any of them.
fn operator(cursor: &mut Cursor) -> Option<SetOperator> {
    let (spelling, operator) =
        SetOperator::SPELLINGS.into_iter().find(|operator| cursor.starts_with_keyword(operator.0))?;
    cursor.rest()[spelling.len()..].starts_with(|next| is_blank(next) || next == '(').then(|| {
        cursor.advance(spelling.len());
        operator
    })
}

impl Parser<'_> {
    /// Adds a set to the tree. It does not put its name in force.
    pub(super) fn push_set(&mut self, place: Place, name: &str, origin: SetOrigin, body: SetBody) -> Parsed<SetId> {
        let operands = body.operands().map(|operand| self.set_extents[operand.0 as usize]);
        let extent = Extent::over(operands).map_err(|cause| place.fault(cause))?;
        self.set_extents.push(extent);
        self.syntax.sets.push(Set { name: name.to_owned(), origin, place, body, ordered: false });
        Ok(SetId(self.syntax.sets.len() as u32 - 1))
    }

    /// The set that has been given this name.
    pub(super) fn defined_set(&self, name: &str) -> Option<SetId> {
        self.names.aliases.get(name).or_else(|| self.names.sets.get(name)).copied()
    }

    /// The set that a name stands for, which may be made on this first use. An unknown name is reported, once, and
    /// stands for an empty list, so that the rest of the statement is still checked.
    pub(super) fn set_named(&mut self, place: Place, name: &str) -> Parsed<SetId> {
        if let Some(id) = self.defined_set(name) {
            return Ok(id);
        }
        let is_listed = |tag: &TagId| self.names.listed_tags.contains(tag) || self.names.strict_tags.contains(tag);
        let unified =
            name.strip_prefix("$$").or(name.strip_prefix("&&")).filter(|inner| !inner.starts_with(['$', '&']));
        let body = if let Some(inner) = unified {
            // `$$1:A` and `$$2:A` unify apart from each other.
            let numbered = inner.split_once(':').filter(|(number, _)| number.parse::<u32>().is_ok());
            let inner = self.set_named(place, numbered.map_or(inner, |(_, inner)| inner))?;
            if name.starts_with('$') { SetBody::SameMember(inner) } else { SetBody::SameOperand(inner) }
        } else if name == "_PAREN_" {
            SetBody::List(vec![vec![self.intern_tag(place, "_LEFT_")?], vec![self.intern_tag(place, "_RIGHT_")?]])
        } else if Magic::from_name(name).is_some() || self.names.tags.get(name).is_some_and(is_listed) {
            SetBody::List(vec![vec![self.intern_tag(place, name)?]])
        } else {
            if self.names.faulty_sets.insert(name.to_owned()) {
                self.report(place.fault(format!("there is no set `{name}` before this point")));
            }
            return self.push_set(place, name, SetOrigin::Implicit, SetBody::List(Vec::new()));
        };
        let id = self.push_set(place, name, SetOrigin::Implicit, body)?;
        self.names.sets.insert(name.to_owned(), id);
        Ok(id)
    }

    /// Finds the sets that may be named before they are defined: those of STATIC-SETS, and those in the braces of a
    /// variable string. Both get the last definition in the grammar.
    pub(super) fn resolve_later_sets(&mut self) {
        for (name, place) in std::mem::take(&mut self.names.static_sets) {
            match self.defined_set(&name) {
                Some(set) => self.syntax.declarations.static_sets.push((name, set)),
                None => self.forgive(place.fault(format!("there is no set `{name}` to make static"))),
            }
        }
        for at in 0..self.syntax.tags.len() {
            let tag = &self.syntax.tags[at];
            if tag.kind == TagKind::VarString {
                let (name, place) = (tag.name.clone(), tag.place);
                let names = name.split('{').skip(1).filter_map(|piece| Some(piece.split_once('}')?.0));
                match names.map(|name| self.set_named(place, name)).collect() {
                    Ok(sets) => self.syntax.tags[at].sets = sets,
                    Err(error) => self.report(error),
                }
            }
        }
    }

    fn operand(&mut self, cursor: &mut Cursor, inline_allowed: bool) -> Parsed<SetId> {
        let start = cursor.here();
        if cursor.peek() == Some(b'(') {
            let tags = self.member(cursor)?;
            if !inline_allowed && !matches!(tags[..], [only] if self.syntax[only].kind == TagKind::Any) {
                self.report(cursor.error_since(start, "the option no-inline-sets forbids this"));
            }
            return self.push_set(cursor.since(start), "", SetOrigin::Inline, SetBody::List(vec![tags]));
        }
        let word = cursor.peek_word(&[')']);
        // In `[A, B]` the punctuation touches the names.
        let is_whole_name = !word.ends_with([',', ']']) || self.defined_set(word).is_some();
        let name = if is_whole_name { word } else { word.trim_end_matches([',', ']']) };
        if name.is_empty() {
            return Err(cursor.error("expected a set"));
        }
        cursor.advance(name.len());
        self.set_named(cursor.since(start), name)
    }

    /// Takes one or more operands with the operators between them.
    pub(super) fn operands(&mut self, cursor: &mut Cursor, inline_allowed: bool) -> Parsed<SetBody> {
        let (first, mut rest) = (self.operand(cursor, inline_allowed)?, Vec::new());
        while let Some(operator) = operator(cursor) {
            rest.push((operator, self.operand(cursor, inline_allowed)?));
        }
        Ok(SetBody::Expression { first, rest })
    }

    /// Takes the tags that a rule adds or names, where inline sets are always allowed.
    pub(super) fn tag_set(&mut self, cursor: &mut Cursor) -> Parsed<SetId> {
        self.inline_expression(cursor, true)
    }

    /// Takes a set in a target or a test.
    pub(super) fn expression(&mut self, cursor: &mut Cursor) -> Parsed<SetId> {
        self.inline_expression(cursor, !self.options.contains("no-inline-sets"))
    }

    fn inline_expression(&mut self, cursor: &mut Cursor, inline_allowed: bool) -> Parsed<SetId> {
        let start = cursor.here();
        match self.operands(cursor, inline_allowed)? {
            SetBody::Expression { first, rest } if rest.is_empty() => Ok(first),
            body => self.push_set(cursor.since(start), "", SetOrigin::Inline, body),
        }
    }
}
