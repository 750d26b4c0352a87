//! LIST, SET and the three kinds of delimiters, and what it means to define a name twice.

use super::cursor::{Cursor, Parsed};
use super::state::Parser;
use crate::cg::grammar::id::{SetId, TagId};
use crate::cg::grammar::place::Place;
use crate::cg::grammar::set::{SetBody, SetOperator, SetOrigin};

/// Takes `=` or `+=`, and says whether it was the latter.
pub(super) fn assignment(cursor: &mut Cursor) -> Parsed<bool> {
    let appends = cursor.eat("+");
    cursor.expect("=", "here")?;
    Ok(appends)
}

/// Whether CG-3 takes a SET for another name of a set: it has one operand, once `\`, `∩` and `∆` are worked out.
fn is_alias(body: &SetBody) -> bool {
    matches!(body, SetBody::Expression { rest, .. } if rest.iter().all(|step| step.0.combines_members()))
}

impl Parser<'_> {
    pub(super) fn list(&mut self, cursor: &mut Cursor, start: Place, ordered: bool) -> Parsed<()> {
        let name_start = cursor.here();
        let name = cursor.word(&[], "the list's name")?;
        let name_place = cursor.since(name_start);
        let body = self.list_body(cursor, name, name_place);
        self.define(cursor.since(start), name, body, ordered)
    }

    /// Takes `= a b ;`, or `+= a b ;`, which gives the name a new set and leaves the old one to its earlier users.
    fn list_body(&mut self, cursor: &mut Cursor, name: &str, name_place: Place) -> Parsed<SetBody> {
        if !assignment(cursor)? {
            return self.members(cursor).map(SetBody::List);
        }
        let (first, members_start) = (self.set_named(name_place, name)?, cursor.here());
        let members = self.members(cursor)?;
        self.names.aliases.remove(name);
        self.forget_set(name);
        if let SetBody::List(old) = &self.syntax[first].body {
            return Ok(SetBody::List([old.clone(), members].concat()));
        }
        let added = self.push_set(cursor.since(members_start), "", SetOrigin::Inline, SetBody::List(members))?;
        Ok(SetBody::Expression { first, rest: vec![(SetOperator::Or, added)] })
    }

    pub(super) fn set(&mut self, cursor: &mut Cursor, start: Place, ordered: bool) -> Parsed<()> {
        let name = cursor.word(&[], "the set's name")?;
        let body = cursor.expect("=", "after the set's name").and_then(|()| self.operands(cursor, true));
        let body = body.and_then(|body| cursor.expect(";", "or a set operator").map(|()| body));
        self.define(cursor.since(start), name, body, ordered)
    }

    /// `DELIMITERS = ...` is the same as `LIST _S_DELIMITERS_ = ...`, and so for the other two kinds.
    pub(super) fn delimiters(&mut self, cursor: &mut Cursor, start: Place, keyword: &str) -> Parsed<()> {
        let body = cursor.expect("=", "here").and_then(|()| self.members(cursor)).map(SetBody::List);
        self.define(cursor.since(start), &format!("_S_{}_", keyword.replace('-', "_")), body, false)
    }

    /// Gives a name to a set or, if its `body` could not be read, keeps the name's uses from being errors too.
    fn define(&mut self, place: Place, name: &str, body: Parsed<SetBody>, ordered: bool) -> Parsed<()> {
        let defined = body.and_then(|body| self.define_body(place, name, body, ordered));
        defined.inspect_err(|_| self.names.faulty_sets.extend([name.to_owned()]))
    }

    /// An alias takes a name from whatever had it. Any other definition leaves the name with the set that has it.
    fn define_body(&mut self, place: Place, name: &str, body: SetBody, ordered: bool) -> Parsed<()> {
        let is_alias = is_alias(&body);
        if let Some(old) = self.defined_set(name) {
            let (line, is_same) = (self.syntax[old].place.line, self.same_body(&self.syntax[old].body, &body));
            let conflict = format!("the set `{name}` was defined otherwise on line {line}");
            if is_same {
                self.forgive(place.fault(format!("the set `{name}` is defined again")));
                return Ok(());
            } else if is_alias {
                self.forgive(place.fault(format!("{conflict}; from here on this definition counts")));
            } else {
                let conflict_passes = self.names.aliases.contains_key(name) || self.repeats_earlier_set(old);
                match conflict_passes {
                    true => self.forgive(place.fault(format!("{conflict}, and that definition counts"))),
                    false => self.report(place.fault(conflict)),
                }
                return Ok(());
            }
        }
        let id = self.push_set(place, name, SetOrigin::Named, body)?;
        self.syntax.sets[id.0 as usize].ordered = ordered;
        if is_alias {
            self.forget_set(name);
            self.names.aliases.insert(name.to_owned(), id);
            return Ok(());
        }
        self.names.sets.insert(name.to_owned(), id);
        let declarations = &mut self.syntax.declarations;
        match name {
            "_S_DELIMITERS_" => declarations.delimiters = Some(id),
            "_S_SOFT_DELIMITERS_" => declarations.soft_delimiters = Some(id),
            "_S_TEXT_DELIMITERS_" => declarations.text_delimiters = Some(id),
            _ => {}
        }
        Ok(())
    }

    /// One name of UNDEF-SETS.
    pub(super) fn undefine(&mut self, name: &str, place: Place) {
        if self.names.aliases.contains_key(name) {
            self.forgive(place.fault(format!("`{name}` stays defined, since it is a SET of one operand")));
        } else if self.names.sets.contains_key(name) {
            self.forget_set(name);
        } else {
            self.forgive(place.fault(format!("there is no set `{name}` to undefine")));
        }
    }

    fn forget_set(&mut self, name: &str) {
        for prefix in ["", "$$", "&&"] {
            self.names.sets.remove(&format!("{prefix}{name}"));
        }
    }

    /// Whether a set equals one before it. CG-3 merges the two, and then does not notice a second definition.
    fn repeats_earlier_set(&self, id: SetId) -> bool {
        self.syntax.sets[..id.0 as usize].iter().any(|earlier| self.same_body(&earlier.body, &self.syntax[id].body))
    }

    /// The members of a set that is only a union of lists, sorted so that two such sets can be compared.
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
}
