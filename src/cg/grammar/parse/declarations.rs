//! Headings, anchors, and the statements that set options or list tags.

use super::cursor::{Cursor, Parsed};
use super::definitions::assignment;
use super::state::Parser;
use crate::cg::grammar::id::RuleId;
use crate::cg::grammar::place::Place;
use crate::cg::grammar::rule::{Rule, RuleKind, Section};
use crate::cg::grammar::set::SetBody;
use crate::cg::grammar::syntax::{Anchor, Heading, Syntax};
use crate::cg::grammar::tag::TagKind;

const OPTIONS: [&str; 11] = [
    "no-inline-sets",
    "no-inline-templates",
    "strict-wordforms",
    "strict-baseforms",
    "strict-secondary",
    "strict-regex",
    "strict-icase",
    "self-no-barrier",
    "safe-setparent",
    "addcohort-attach",
    "ordered",
];

impl Parser<'_> {
    /// Takes what may follow a heading on its line: `name : FLAGS ;`.
    pub(super) fn heading(&mut self, cursor: &mut Cursor, start: Place, section: Section) -> Parsed<()> {
        self.section_flags = Default::default();
        if cursor.on_same_line() && !matches!(cursor.peek(), Some(b':' | b';')) {
            self.anchor_name(cursor, "the section's name")?;
            if cursor.peek() != Some(b':') {
                cursor.expect(";", "after the section's name")?;
            }
        }
        if cursor.eat(":") {
            self.section_flags = self.flags(cursor)?;
            cursor.expect(";", "after the section's flags")?;
        }
        if !self.is_static {
            self.section = section;
            self.section_count += u32::from(matches!(section, Section::Numbered(_)));
            self.syntax.headings.push(Heading { section, place: cursor.since(start) });
        }
        Ok(())
    }

    pub(super) fn anchor(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        self.anchor_name(cursor, "the anchor's name")?;
        if cursor.eat(":") {
            self.section_flags = self.flags(cursor)?;
        }
        cursor.expect(";", "after the anchor's name")
    }

    /// A JUMP to nowhere is an error only if it fires, so here it is a warning.
    pub(super) fn check_jumps(&mut self) {
        let Syntax { rules, anchors, .. } = &self.syntax;
        let exists = |name: &str| {
            matches!(name, "START" | "END")
                || anchors.iter().any(|anchor| anchor.name == name)
                || rules.iter().any(|rule| rule.name.as_deref() == Some(name))
        };
        let fault = |rule: &Rule| {
            let SetBody::List(members) = &self.syntax[rule.tags?].body else { return None };
            let tag = &self.syntax[*members.first()?.first()?];
            let is_missing = tag.kind == TagKind::Plain && !exists(&tag.name);
            is_missing.then(|| rule.place.fault(format!("there is no anchor `{}` to jump to", tag.name)))
        };
        for fault in Vec::from_iter(rules.iter().filter(|rule| rule.kind == RuleKind::Jump).filter_map(fault)) {
            self.forgive(fault);
        }
    }

    fn anchor_name(&mut self, cursor: &mut Cursor, what: &str) -> Parsed<()> {
        let name = cursor.word(&[], what)?.to_owned();
        if !self.is_static {
            self.syntax.anchors.push(Anchor { name, rule: RuleId(self.syntax.rules.len() as u32) });
        }
        Ok(())
    }

    pub(super) fn tag_list(&mut self, cursor: &mut Cursor, keyword: &str) -> Parsed<()> {
        assignment(cursor)?;
        while !cursor.eat(";") {
            let tag = self.unchecked_tag(cursor, &[])?;
            match keyword {
                "STRICT-TAGS" => drop(self.names.strict_tags.insert(tag)),
                "LIST-TAGS" => drop(self.names.listed_tags.insert(tag)),
                "REOPEN-MAPPINGS" => self.syntax.declarations.reopened_mappings.push(tag),
                // CG-3 reads PREFERRED-TARGETS and gives it no meaning.
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn parentheses(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        assignment(cursor)?;
        while !cursor.eat(";") {
            cursor.expect("(", "before a pair of parentheses")?;
            let pair = (self.tag(cursor, &[')'])?, self.tag(cursor, &[')'])?);
            cursor.expect(")", "after the two tags of a pair")?;
            self.syntax.declarations.parentheses.push(pair);
        }
        Ok(())
    }

    /// Takes a statement whose words are not tags, such as `OPTIONS += ordered ;`.
    pub(super) fn word_list(&mut self, cursor: &mut Cursor, keyword: &str) -> Parsed<()> {
        assignment(cursor)?;
        while !cursor.eat(";") {
            let start = cursor.here();
            // The mapping prefix may be a lone quote.
            let word = if keyword == "MAPPING-PREFIX" { cursor.word(&[], "a character")? } else { cursor.tag(&[])? };
            let (place, declarations) = (cursor.since(start), &mut self.syntax.declarations);
            match keyword {
                "MAPPING-PREFIX" => self.mapping_prefix(word, place),
                "SUBREADINGS" => self.sub_reading_order(word, place)?,
                "OPTIONS" => self.option(word, place)?,
                "STATIC-SETS" => self.names.static_sets.push((word.to_owned(), place)),
                "UNDEF-SETS" => self.undefine(word, place),
                "CMDARGS" => declarations.arguments.push(word.trim_matches('"').to_owned()),
                _ => declarations.overriding_arguments.push(word.trim_matches('"').to_owned()),
            }
        }
        Ok(())
    }

    fn mapping_prefix(&mut self, word: &str, place: Place) {
        self.syntax.declarations.mapping_prefix = word.chars().next();
        if word.chars().count() > 1 {
            self.forgive(place.fault("only the first character is the mapping prefix"));
        }
    }

    /// CG-3 reads only the first letter.
    fn sub_reading_order(&mut self, word: &str, place: Place) -> Parsed<()> {
        let order = match word.as_bytes()[0].to_ascii_uppercase() {
            b'L' => "LTR",
            b'R' => "RTL",
            _ => return Err(place.fault("expected LTR or RTL")),
        };
        self.syntax.declarations.left_to_right = order == "LTR";
        if !word.eq_ignore_ascii_case(order) {
            self.forgive(place.fault(format!("this is read as {order}")));
        }
        Ok(())
    }

    fn option(&mut self, word: &str, place: Place) -> Parsed<()> {
        let Some(option) = OPTIONS.into_iter().find(|option| option.eq_ignore_ascii_case(word)) else {
            return Err(place.fault(format!("no such option; there are {}", OPTIONS.join(", "))));
        };
        self.options.insert(option);
        self.syntax.declarations.added_cohorts_attach |= option == "addcohort-attach";
        self.syntax.declarations.ordered |= option == "ordered";
        Ok(())
    }
}
