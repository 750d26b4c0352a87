//! Contextual tests and templates.

use super::cursor::{Cursor, Parsed};
use super::state::Parser;
use crate::cg::grammar::context::{Context, Link, Subject, Template};
use crate::cg::grammar::id::TemplateId;
use crate::cg::grammar::letters::{KEYWORDS, parse_position};
use crate::cg::grammar::place::Place;
use crate::cg::grammar::position::{Position, PositionFlags as Flags};

/// The engine takes a step of its stack for each link.
const MAX_LINKS: usize = 200;

fn plain_link(position: Position, subject: Subject) -> Link {
    Link { position, relation: None, subject, barrier: None, careful_barrier: None }
}

impl Parser<'_> {
    pub(super) fn template(&mut self, cursor: &mut Cursor, start: Place) -> Parsed<()> {
        let name = cursor.word(&[], "the template's name")?;
        let id = self.template_named(name, start).0 as usize;
        let old = &self.syntax.templates[id];
        if !old.context.links.is_empty() {
            let line = old.place.line;
            return Err(cursor.error_since(start, format!("the template `{name}` was defined on line {line}")));
        }
        self.names.undefined_templates.remove(name);
        cursor.expect("=", "after the template's name")?;
        let inline_forbidden = self.options.take("no-inline-templates");
        let context = self.context(cursor);
        self.options.extend(inline_forbidden);
        let context = context?;
        cursor.expect(";", "after the template")?;
        self.syntax.templates[id] = Template { place: cursor.since(start), context };
        Ok(())
    }

    /// Reports the templates that were used and never defined.
    pub(super) fn check_templates(&mut self) {
        for (name, place) in std::mem::take(&mut self.names.undefined_templates) {
            self.report(place.fault(format!("there is no template `{name}`")));
        }
    }

    /// A template that is not defined yet gets no links, and the place of its first use.
    fn template_named(&mut self, name: &str, place: Place) -> TemplateId {
        let templates = &mut self.syntax.templates;
        *self.names.templates.entry_ref(name).or_insert_with(|| {
            self.names.undefined_templates.insert(name.to_owned(), place);
            templates.push(Template { place, context: Context::default() });
            TemplateId(templates.len() as u32 - 1)
        })
    }

    /// Takes the tests in parentheses that come next.
    pub(super) fn contexts(&mut self, cursor: &mut Cursor) -> Parsed<Vec<Context>> {
        let mut contexts = Vec::new();
        loop {
            cursor.eat_keyword("IF");
            if cursor.peek() != Some(b'(') {
                return Ok(contexts);
            }
            let context = self.enclosed_context(cursor)?;
            if context.links.iter().any(|link| link.position.flags.contains(Flags::UNKNOWN)) {
                self.forgive(
                    context.place.fault("the position ? is for templates; the grammar stops when it gets here"),
                );
            }
            contexts.push(context);
        }
    }

    fn enclosed_context(&mut self, cursor: &mut Cursor) -> Parsed<Context> {
        cursor.expect("(", "before a test")?;
        let context = self.nested(cursor, Self::context)?;
        cursor.expect(")", "or LINK, BARRIER or a set operator")?;
        Ok(context)
    }

    fn context(&mut self, cursor: &mut Cursor) -> Parsed<Context> {
        let start = cursor.here();
        let mut links = Vec::with_capacity(1);
        loop {
            self.link(cursor, &mut links)?;
            if links.len() > MAX_LINKS {
                return Err(cursor.error_since(start, format!("a test may have at most {MAX_LINKS} links")));
            }
            if cursor.at_keyword("AND") {
                return Err(cursor.error("CG-3 has no AND; write LINK 0, or the set operator +"));
            }
            if !self.keyword(cursor, "LINK") {
                return Ok(Context { place: cursor.since(start), links });
            }
        }
    }

    /// Takes one link, or the several that `[A, B]` stands for.
    fn link(&mut self, cursor: &mut Cursor, links: &mut Vec<Link>) -> Parsed<()> {
        let mut flags = Flags::empty();
        for (keyword, flag) in KEYWORDS {
            flags.set(flag, self.keyword(cursor, keyword));
        }
        let bare = Position { flags, ..Position::default() };
        if cursor.peek() == Some(b'(') {
            if self.options.contains("no-inline-templates") {
                self.report(cursor.error("the option no-inline-templates forbids this"));
            }
            let mut alternatives = vec![self.enclosed_context(cursor)?];
            while cursor.eat_keyword("OR") {
                alternatives.push(self.enclosed_context(cursor)?);
            }
            links.push(plain_link(bare, Subject::Alternatives(alternatives)));
        } else if cursor.eat("[") {
            let mut position = Position { offset: 1, ..bare };
            loop {
                links.push(plain_link(position, Subject::Set(self.expression(cursor)?)));
                position.flags = Flags::empty();
                if !cursor.eat(",") {
                    return cursor.expect("]", "or a comma");
                }
            }
        } else {
            links.push(self.positioned_link(cursor, bare)?);
        }
        Ok(())
    }

    /// Takes a link with a set or a template. `bare` holds the keywords before it, such as NOT.
    fn positioned_link(&mut self, cursor: &mut Cursor, bare: Position) -> Parsed<Link> {
        let (mut place, mut relation) = (bare, None);
        if !cursor.rest().starts_with("T:") {
            let start = cursor.here();
            let word = cursor.peek_word(&['(', ')']);
            let (letters, is_relation) = word.split_once("r:").map_or((word, false), |(letters, _)| (letters, true));
            place = parse_position(letters).map_err(|cause| cursor.error(cause))?;
            place.flags |= bare.flags;
            if is_relation {
                cursor.advance(letters.len() + "r:".len());
                place.flags |= Flags::RELATION;
                relation = Some(self.unchecked_tag(cursor, &['('])?);
            } else if cursor.advance(word.len()).is_empty() {
                return Err(cursor.error_since(start, "expected a position"));
            }
            place.flags.set(Flags::OVERRIDE, cursor.rest().starts_with("T:"));
            if self.options.contains("self-no-barrier") && place.flags.contains(Flags::SELF) {
                place.flags.toggle(Flags::NO_BARRIER);
            }
        }
        let start = cursor.here();
        let subject = if cursor.eat("T:") {
            let name = cursor.word(&[')'], "a template's name")?;
            Subject::Template(self.template_named(name, cursor.since(start)))
        } else {
            Subject::Set(self.expression(cursor)?)
        };
        let mut link = Link { relation, ..plain_link(place, subject) };
        loop {
            if link.barrier.is_none() && self.keyword(cursor, "BARRIER") {
                link.barrier = Some(self.expression(cursor)?);
            } else if link.careful_barrier.is_none() && self.keyword(cursor, "CBARRIER") {
                link.careful_barrier = Some(self.expression(cursor)?);
            } else {
                if link.barrier.or(link.careful_barrier).is_some() && !place.flags.intersects(Flags::HEEDS_BARRIERS) {
                    self.forgive(cursor.error_since(start, "the barrier is dropped, since this link does not scan"));
                }
                return Ok(link);
            }
        }
    }
}
