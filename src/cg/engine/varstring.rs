//! The tags that a rule names: sets written out as lists, and variable strings filled in.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::Engine;
use super::guard::MAX_TAG_LEN;
use crate::cg::grammar::TagKind;
use crate::cg::pattern::Wildcard;
use crate::cg::program::{AtomId, Set, SetRef};
use crate::text::stream::apertium::unescape;

pub(super) type Names<'g> = SmallVec<[Cow<'g, str>; 4]>;

impl<'g> Engine<'g> {
    /// The tags of a set in order. Of a unifier, those that it has matched.
    pub(super) fn names(&mut self, set: Option<SetRef>) -> Names<'g> {
        let mut names = Names::new();
        set.into_iter().for_each(|set| self.add_names(set, None, &mut names));
        names.dedup();
        names
    }

    /// The first tag of a set.
    pub(super) fn name(&mut self, set: Option<SetRef>) -> Cow<'g, str> {
        self.names(set).into_iter().next().unwrap_or_default()
    }

    /// `unifier` is the number of the `$$` that the set stands in.
    fn add_names(&mut self, set: SetRef, unifier: Option<u32>, names: &mut Names<'g>) {
        self.nested(|engine| match (&engine.program.sets[set], unifier) {
            (list @ Set::List(_), None) => list.listed_atoms().for_each(|atom| names.push(engine.atom_name(atom))),
            (Set::List(members), Some(number)) => {
                let bound = engine.bound_member((set, number)).filter(|bound| bound.0 == set);
                for &atom in bound.iter().flat_map(|bound| &members[bound.1]) {
                    let bound = Wildcard::of(engine.program.name(atom)).and_then(|kind| engine.bound_tag(kind));
                    let bound = bound.map(|tag| engine.store.name(tag).to_owned().into());
                    names.push(bound.unwrap_or_else(|| engine.atom_name(atom)));
                }
            }
            (Set::SameMember(inner, number), _) => engine.add_names(*inner, Some(*number), names),
            (Set::SameOperand(..), _) => {
                engine.bound_operands(set).into_iter().for_each(|set| engine.add_names(set, unifier, names));
            }
            (expression, _) => expression.operands().for_each(|operand| engine.add_names(operand, unifier, names)),
        });
    }

    pub(super) fn atom_name(&mut self, atom: AtomId) -> Cow<'g, str> {
        if !self.step() {
            Cow::default()
        } else if self.program.atoms[atom].kind == TagKind::VarString {
            self.fill_in(atom).into()
        } else {
            self.program.name(atom).into()
        }
    }

    /// A variable string with its groups, sets and changes of case put in.
    pub(super) fn fill_in(&mut self, atom: AtomId) -> String {
        let name = self.program.name(atom);
        let mut rest = TagKind::of(name).1;
        let modifiers = if TagKind::has_string_prefix(name) { "" } else { name.get(rest.len()..).unwrap_or_default() };
        let mut sets = self.program.atoms[atom].sets.iter();
        let (mut text, mut cases) = (String::new(), Vec::new());
        while let Some(at) = rest.find(['$', '%', '{']) {
            text.push_str(&rest[..at]);
            rest = &rest[at..];
            let length = match *rest.as_bytes() {
                [b'$', digit @ b'1'..=b'9', ..] => {
                    let group = self.scope.findings.captures.get(usize::from(digit - b'1'));
                    text.push_str(group.map_or(&rest[..2], String::as_str));
                    2
                }
                [b'%', case @ (b'u' | b'U' | b'l' | b'L'), ..] => {
                    cases.push((text.len(), case));
                    2
                }
                [b'{', ..] if rest.contains('}') => {
                    text.push_str(&self.names(sets.next().copied()).join("_"));
                    rest.find('}').unwrap_or(0) + 1
                }
                _ => {
                    text.push_str(&rest[..1]);
                    1
                }
            };
            rest = &rest[length..];
            if text.len() > MAX_TAG_LEN {
                self.exceed(format!("this rule makes a tag of more than {MAX_TAG_LEN} bytes"));
                return String::new();
            }
        }
        text.push_str(rest);
        for (start, case) in cases.into_iter().rev() {
            let first = text[start..].chars().next().map_or(0, char::len_utf8);
            let range = start..if case.is_ascii_uppercase() { text.len() } else { start + first };
            let old = &text[range.clone()];
            text.replace_range(
                range,
                &if case.eq_ignore_ascii_case(&b'u') { old.to_uppercase() } else { old.to_lowercase() },
            );
        }
        if !modifiers.contains('p') && !name.starts_with("PSTR:") && !text.starts_with("VSTR:") {
            text = unescape(&text).into_owned();
        }
        text.extend(modifiers.chars().filter(|letter| !matches!(letter, 'v' | 'p')));
        text
    }
}
