//! Contextual tests, positions and templates.

use super::{Cursor, Parser};
use crate::Result;
use crate::cg::grammar::{
    Context, Jump, Link, Place, Position, PositionFlags as Flags, SubReading, Subject, Template, TemplateId,
};

const MAX_LINKS: usize = 200;
const MAX_OFFSET: i32 = 1_000_000;

/// Reads the `1`, `-1` or `*` of `SUB:` and `/`.
pub(super) fn sub_reading(text: &str) -> Option<SubReading> {
    if text == "*" { Some(SubReading::Any) } else { text.parse().ok().map(SubReading::At) }
}

/// The flag of a letter, and the one that it gives when it comes twice.
fn letter_flags(letter: u8) -> Option<(Flags, Flags)> {
    let once = match letter {
        b'*' => return Some((Flags::SCAN, Flags::SCAN_ALL)),
        b'l' => return Some((Flags::LEFT_OF, Flags::LEFTMOST)),
        b'r' => return Some((Flags::RIGHT_OF, Flags::RIGHTMOST)),
        b'p' => return Some((Flags::PARENT, Flags::PARENT | Flags::TRANSITIVE)),
        b'c' => return Some((Flags::CHILD, Flags::CHILD | Flags::TRANSITIVE)),
        b'C' => Flags::CAREFUL,
        b'@' => Flags::ABSOLUTE,
        b'<' => Flags::SPAN_LEFT,
        b'>' => Flags::SPAN_RIGHT,
        b'W' => Flags::SPAN_BOTH,
        b'O' => Flags::SET_ORIGIN,
        b'o' => Flags::PASS_ORIGIN,
        b'X' => Flags::SET_MARK,
        b'A' => Flags::ATTACH,
        b'w' => Flags::WITH,
        b'D' => Flags::LOOK_DELETED,
        b'd' => Flags::LOOK_DELAYED,
        b'I' => Flags::LOOK_IGNORED,
        b'T' => Flags::ACTIVE,
        b't' => Flags::INACTIVE,
        b's' => Flags::SIBLING,
        b'S' => Flags::SELF,
        b'N' => Flags::NO_BARRIER,
        b'L' => Flags::LEFT_PARENTHESIS,
        b'R' => Flags::RIGHT_PARENTHESIS,
        b'B' => Flags::BAG_OF_TAGS,
        b'f' => Flags::FREQUENCY,
        b'?' => Flags::UNKNOWN,
        _ => return None,
    };
    Some((once, once))
}

/// Reads the letters of a position, which come in any order.
fn position(word: &str) -> Result<Position, &'static str> {
    const UNKNOWN: &str = "expected a position, such as 1, -1C, *1 or p";
    let (letters, sub) =
        word.split_once('/').map_or((word, Some(SubReading::MAIN)), |(letters, sub)| (letters, sub_reading(sub)));
    let mut position =
        Position { sub_reading: sub.ok_or("expected a number or * after the /")?, ..Position::default() };
    let mut rest = letters.as_bytes();
    while let [letter, after @ ..] = rest {
        rest = after;
        match letter {
            b'0'..=b'9' if position.offset > MAX_OFFSET => return Err("this offset is too large"),
            b'0'..=b'9' => position.offset = position.offset * 10 + i32::from(letter - b'0'),
            b'-' => {}
            b'x' => position.jump = Some(Jump::Mark),
            b'j' => {
                let (jump, after) = match after {
                    [b'M', after @ ..] => (Jump::Mark, after),
                    [b'A', after @ ..] => (Jump::Attachment, after),
                    [b'T', after @ ..] => (Jump::Target, after),
                    [b'C', digit @ b'1'..=b'9', after @ ..] => (Jump::Context(digit - b'1'), after),
                    _ => return Err("expected jM, jA, jT or jC1 to jC9"),
                };
                (position.jump, rest) = (Some(jump), after);
            }
            &letter => {
                let (once, twice) = letter_flags(letter).ok_or(UNKNOWN)?;
                if position.flags.contains(once) {
                    position.flags = position.flags.difference(once) | twice;
                } else {
                    position.flags |= once;
                }
            }
        }
    }
    if letters.contains('-') {
        position.offset = -position.offset;
    }
    let flags = position.flags;
    if flags.contains(Flags::SET_ORIGIN | Flags::PASS_ORIGIN) {
        return Err("a position cannot have both O and o");
    }
    if flags.contains(Flags::SCANS) {
        return Err("a position has * or **, not both");
    }
    if position.offset != 0 && flags.intersects(Flags::DEPENDENCY | Flags::LEFT_PARENTHESIS | Flags::RIGHT_PARENTHESIS)
    {
        return Err("p, c, s, L and R take no offset");
    }
    Ok(position)
}

fn plain_link(position: Position, subject: Subject) -> Link {
    Link { position, relation: None, subject, barrier: None, careful_barrier: None }
}

impl Parser<'_> {
    pub(super) fn template(&mut self, cursor: &mut Cursor, start: Place) -> Result<()> {
        let name = cursor.word(&[], "the template's name")?;
        let id = self.template_named(name, start).0 as usize;
        let old = &self.syntax.templates[id];
        if !old.context.links.is_empty() {
            let line = old.place.line;
            return Err(cursor.error_since(start, format!("the template `{name}` was defined on line {line}")));
        }
        cursor.expect("=", "after the template's name")?;
        let inline_forbidden = self.options.take("no-inline-templates");
        let context = self.context(cursor)?;
        self.options.extend(inline_forbidden);
        cursor.expect(";", "after the template")?;
        self.syntax.templates[id] = Template { name: name.to_owned(), place: cursor.since(start), context };
        Ok(())
    }

    /// A template that is not defined yet gets no links, and the place of its first use.
    fn template_named(&mut self, name: &str, place: Place) -> TemplateId {
        let templates = &mut self.syntax.templates;
        *self.template_ids.entry_ref(name).or_insert_with(|| {
            templates.push(Template { name: name.to_owned(), place, context: Context::default() });
            TemplateId(templates.len() as u32 - 1)
        })
    }

    /// Takes the tests in parentheses that come next.
    pub(super) fn contexts(&mut self, cursor: &mut Cursor) -> Result<Vec<Context>> {
        let mut contexts = Vec::new();
        loop {
            cursor.eat_keyword("IF");
            if cursor.peek() != Some(b'(') {
                return Ok(contexts);
            }
            let context = self.enclosed_context(cursor)?;
            if context.links.iter().any(|link| link.position.flags.contains(Flags::UNKNOWN)) {
                return Err(cursor.error_since(context.place, "the position ? may only stand in a template"));
            }
            contexts.push(context);
        }
    }

    fn enclosed_context(&mut self, cursor: &mut Cursor) -> Result<Context> {
        cursor.expect("(", "before a test")?;
        let context = self.nested(cursor, Self::context)?;
        cursor.expect(")", "or LINK, BARRIER or a set operator")?;
        Ok(context)
    }

    fn context(&mut self, cursor: &mut Cursor) -> Result<Context> {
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
            if !cursor.eat_keyword("LINK") {
                return Ok(Context { place: cursor.since(start), links });
            }
        }
    }

    fn link(&mut self, cursor: &mut Cursor, links: &mut Vec<Link>) -> Result<()> {
        let mut flags = Flags::empty();
        for (keyword, flag) in
            [("NEGATE", Flags::NEGATE), ("ALL", Flags::ALL), ("NONE", Flags::NONE), ("NOT", Flags::NOT)]
        {
            flags.set(flag, cursor.eat_keyword(keyword));
        }
        let bare = Position { flags, ..Position::default() };
        if cursor.peek() == Some(b'(') {
            if self.options.contains("no-inline-templates") {
                return Err(cursor.error("the option no-inline-templates forbids this"));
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

    fn positioned_link(&mut self, cursor: &mut Cursor, bare: Position) -> Result<Link> {
        let (mut place, mut relation) = (bare, None);
        if !cursor.rest().starts_with("T:") {
            let start = cursor.here();
            let word = &cursor.rest()[..cursor.word_length(0, &['(', ')'])];
            let (letters, is_relation) = word.split_once("r:").map_or((word, false), |(letters, _)| (letters, true));
            place = position(letters).map_err(|cause| cursor.error(cause))?;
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
            if link.barrier.is_none() && cursor.eat_keyword("BARRIER") {
                link.barrier = Some(self.expression(cursor)?);
            } else if link.careful_barrier.is_none() && cursor.eat_keyword("CBARRIER") {
                link.careful_barrier = Some(self.expression(cursor)?);
            } else {
                return Ok(link);
            }
        }
    }
}
