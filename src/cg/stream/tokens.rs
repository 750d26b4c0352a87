//! From the text of a token with its readings to a cohort. Each distinct text is parsed once.

use std::ops::Range;

use super::links::take_link;
use crate::Result;
use crate::cg::engine::Engine;
use crate::cg::matcher::{LineId, Role, Store, Tag, Tags};
use crate::cg::window::{CohortId, GivenLinks, Reading};
use crate::text::format::Parts;
use crate::text::format::apertium::{check_reading_count, fields, split_form, unescape};
use crate::text::format::cg::{self, Line};
use crate::text::sentence::{Notation, Symbols};

/// What a cohort starts out as.
struct Token {
    form: Tag,
    static_tags: Option<LineId>,
    readings: Range<u32>,
    /// Those that the input marks as removed follow the others.
    deleted: u32,
    given: Option<Box<GivenLinks>>,
}

/// A token's text is `^form/readings`, or the lines of a cohort of the CG stream, or else a NUL before the form and
/// before each plain reading.
#[derive(Default)]
pub(super) struct Tokens {
    texts: Symbols,
    tokens: Vec<Token>,
    readings: Vec<Reading>,
    parts: Parts,
    name: String,
}

impl Tokens {
    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        self.texts.text_len() + 64 * self.tokens.len() + 16 * self.readings.len()
    }

    /// Gives a new cohort its form and readings.
    #[inline]
    pub fn fill(&mut self, engine: &mut Engine, id: CohortId, text: &str) -> Result<()> {
        let Some(token) = self.texts.get(text) else { return self.parse(engine, id, text) };
        let (token, cohort) = (&self.tokens[token as usize], &mut engine.buffer[id]);
        (cohort.form, cohort.static_tags) = (token.form, token.static_tags);
        cohort.readings.extend_from_slice(&self.readings[token.readings.start as usize..token.readings.end as usize]);
        if token.deleted > 0 || token.given.is_some() {
            cohort.deleted.extend_from_slice(&self.readings[token.readings.end as usize..][..token.deleted as usize]);
            cohort.given.clone_from(&token.given);
        }
        Ok(())
    }

    fn parse(&mut self, engine: &mut Engine, id: CohortId, text: &str) -> Result<()> {
        let takes_links = engine.grammar.uses_links || !text.starts_with('^');
        let mut builder = Builder { engine, id, name: &mut self.name, count: 0, takes_links };
        match text.split_at_checked(1) {
            Some(("^", token)) => builder.apertium(token, &mut self.parts)?,
            Some(("\0", token)) => builder.plain(token, &mut self.parts)?,
            _ => builder.cg(text)?,
        }
        engine.add_magic_reading(id);
        let (cohort, start) = (&mut engine.buffer[id], self.readings.len() as u32);
        cohort.readings.sort_by_key(|reading| reading.number);
        self.readings.extend(cohort.readings.iter().chain(&cohort.deleted));
        let (readings, deleted) = (start..start + cohort.readings.len() as u32, cohort.deleted.len() as u32);
        self.tokens.push(Token {
            form: cohort.form,
            static_tags: cohort.static_tags,
            readings,
            deleted,
            given: cohort.given.clone(),
        });
        self.texts.insert(text);
        Ok(())
    }
}

struct Builder<'a, 'g> {
    engine: &'a mut Engine<'g>,
    id: CohortId,
    name: &'a mut String,
    /// How many readings the text has had.
    count: usize,
    /// To `cg-proc`, dependencies are tags like any other unless the grammar has a use for them.
    takes_links: bool,
}

impl Builder<'_, '_> {
    #[inline]
    fn quoted(&mut self, [open, text, close]: [&str; 3]) -> Tag {
        self.name.clear();
        self.name.extend([open, text, close]);
        self.engine.store.tag(self.name)
    }

    /// Adds a tag to a line, unless it is a dependency or a relation, which the cohort takes.
    #[inline]
    fn push_tag(&mut self, name: &str, tags: &mut Tags) {
        if !self.takes_links || !take_link(name, &mut self.engine.buffer[self.id].given) {
            tags.push(self.engine.store.tag(name));
        }
    }

    fn set_form<'a>(&mut self, form: &str, static_tags: impl Iterator<Item = &'a str>) -> Tag {
        let form = self.quoted(["\"<", form, ">\""]);
        let mut tags = Tags::from_elem(form, 1);
        static_tags.for_each(|name| self.push_tag(name, &mut tags));
        self.engine.buffer[self.id].form = form;
        self.engine.buffer[self.id].static_tags = (tags.len() > 1).then(|| self.engine.store.line(&tags, None));
        form
    }

    /// Adds a reading, given its parts from the top down.
    fn push_reading(&mut self, parts: &[Tags], is_deleted: bool) -> Result<()> {
        let Some((top, others)) = parts.split_first() else { return Ok(()) };
        let (id, engine) = (self.id, &mut *self.engine);
        check_reading_count(self.count + 1, engine.store.name(top[0]))?;
        let below = others.iter().rev().fold(None, |below, tags| Some(engine.store.sub_line(tags, below)));
        let is_mapped = |store: &Store, tags: &Tags| tags.iter().any(|&tag| store.role(tag) == Role::Mapping);
        let splits = is_mapped(&engine.store, top) && !is_deleted;
        let mut reading = Reading::new(engine.store.line(if splits { &top[..1] } else { top }, below), self.count);
        reading.origin = self.count as u16;
        self.count += 1;
        others.iter().zip(1..).for_each(|(tags, depth)| reading.set_mapped(depth, is_mapped(&engine.store, tags)));
        let cohort = &mut engine.buffer[id];
        let at = cohort.readings.len();
        if is_deleted { &mut cohort.deleted } else { &mut cohort.readings }.push(reading);
        if splits {
            engine.set_tags((id, at, 0), top.clone(), true);
            let reopened = &engine.grammar.program.reopened_mappings;
            for reading in &mut engine.buffer[id].readings[at..] {
                let atoms = engine.store.mapping(reading.line).map_or(&[][..], |tag| engine.store.atoms(tag));
                reading.set_mapped(0, !atoms.iter().any(|atom| reopened.contains(atom)));
            }
        }
        Ok(())
    }

    fn apertium(&mut self, token: &str, parts: &mut Parts) -> Result<()> {
        let mut fields = fields(token);
        let (form, static_tags) = split_form(fields.next().unwrap_or_default());
        let form = self.set_form(
            &unescape(form),
            parts.parse(static_tags, Notation::Apertium).iter().flat_map(|part| part.tags()),
        );
        let mut lines = Vec::new();
        for reading in fields {
            lines.clear();
            for part in parts.parse(reading, Notation::Apertium).iter() {
                let mut tags = Tags::from_slice(&[form, self.quoted(["\"", part.lemma, "\""])]);
                // Tags before the lemma go after the others.
                for name in part.tags().skip(part.leading_tags).chain(part.tags().take(part.leading_tags)) {
                    self.push_tag(name, &mut tags);
                }
                lines.push(tags);
            }
            if !self.engine.grammar.program.left_to_right {
                lines.reverse();
            }
            self.push_reading(&lines, false)?;
        }
        Ok(())
    }

    fn plain(&mut self, token: &str, parts: &mut Parts) -> Result<()> {
        let mut fields = token.split('\0');
        let word = fields.next().unwrap_or_default();
        let start = [self.set_form(word, std::iter::empty()), self.quoted(["\"", word, "\""])];
        for reading in fields {
            let mut tags = Tags::from_slice(&start);
            let names = parts.parse(reading, Notation::Plain).iter().flat_map(|part| part.tags());
            tags.extend(names.map(|name| self.engine.store.tag(name)));
            self.push_reading(&[tags], false)?;
        }
        Ok(())
    }

    fn cg(&mut self, token: &str) -> Result<()> {
        let mut lines = token.split('\n');
        let first = lines.next().unwrap_or_default();
        let (form, static_tags) =
            if let Line::Cohort { form, static_tags } = Line::of(first) { (form, static_tags) } else { (first, "") };
        let form = self.set_form(form, cg::tags(static_tags));
        let (mut parts, mut indents, mut is_deleted) = (Vec::new(), Vec::new(), false);
        for line in lines {
            let Line::Reading { indent, text } = Line::of(line.strip_prefix(';').unwrap_or(line)) else { continue };
            if indents.first().is_none_or(|&top| indent <= top) {
                self.push_reading(&parts, is_deleted)?;
                parts.clear();
                indents.clear();
                is_deleted = line.starts_with(';');
            } else if indents.last().is_some_and(|&deepest| indent <= deepest) {
                // A reading has room for one sub-reading, and CG-3 drops a second.
                continue;
            }
            let mut tags = Tags::from_elem(form, 1);
            cg::tags(text).for_each(|name| self.push_tag(name, &mut tags));
            parts.push(tags);
            indents.push(indent);
        }
        self.push_reading(&parts, is_deleted)
    }
}
