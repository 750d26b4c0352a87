//! Gives a new cohort its form and readings, as interned tags and lines. Each distinct token is parsed only once.

use std::ops::Range;

use smallvec::SmallVec;

use super::links::add_link;
use crate::Result;
use crate::cg::bits::Sequences;
use crate::cg::engine::Engine;
use crate::cg::matcher::{LineId, Role, Store, Tag, Tags};
use crate::cg::window::{Cohort, CohortId, GivenLinks, Reading};
use crate::text::sentence::{Notation, Sentence, Span, Symbols};
use crate::text::stream::limits::check_reading_count;
use crate::text::stream::{Link, Parts, apertium, cg};
use crate::text::words::words;

/// What a cohort starts out as.
struct Token {
    form: Tag,
    static_tags: Option<LineId>,
    /// Which of [`Cache::readings`] are its own.
    readings: Range<u32>,
    /// How many that the input marks as removed follow those.
    deleted: u32,
    given: Option<Box<GivenLinks>>,
}

/// Parsed tokens, numbered from 0 in order of first sight.
#[derive(Default)]
struct Cache {
    tokens: Vec<Token>,
    readings: Vec<Reading>,
}

impl Cache {
    fn bytes(&self) -> usize {
        64 * self.tokens.len() + 16 * self.readings.len()
    }

    fn push(&mut self, cohort: &Cohort) {
        let start = self.readings.len() as u32;
        self.readings.extend(cohort.readings.iter().chain(&cohort.deleted));
        self.tokens.push(Token {
            form: cohort.form,
            static_tags: cohort.static_tags,
            readings: start..start + cohort.readings.len() as u32,
            deleted: cohort.deleted.len() as u32,
            given: cohort.given.clone(),
        });
    }

    #[inline]
    fn copy_to(&self, token: u32, cohort: &mut Cohort) {
        let token = &self.tokens[token as usize];
        (cohort.form, cohort.static_tags) = (token.form, token.static_tags);
        cohort.readings.extend_from_slice(&self.readings[token.readings.start as usize..token.readings.end as usize]);
        if token.deleted > 0 || token.given.is_some() {
            cohort.deleted.extend_from_slice(&self.readings[token.readings.end as usize..][..token.deleted as usize]);
            cohort.given.clone_from(&token.given);
        }
    }
}

/// What follows the lemma on the lines of a CG stream, such as ` N Sg Nom`. Many words share one.
#[derive(Default)]
struct Endings {
    texts: Symbols,
    /// By text, where its tags are.
    spans: Vec<Span>,
    tags: Vec<Tag>,
}

/// The tokens that a thread has met.
#[derive(Default)]
pub(super) struct Tokens {
    /// A stream's token is known by its text, whose number is its number in `of_streams`.
    texts: Symbols,
    of_streams: Cache,
    /// A plain token has its readings from a lexicon, so it is known by the numbers in `names` of its form and its
    /// readings. The number of that sequence is its number in `plain`.
    names: Symbols,
    plain_keys: Sequences,
    plain: Cache,
    endings: Endings,
    parts: Parts,
    name: String,
}

impl Tokens {
    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let keys = self.texts.text_len() + self.names.text_len() + self.plain_keys.bytes();
        let endings = self.endings.texts.text_len() + 32 * self.endings.spans.len() + 4 * self.endings.tags.len();
        keys + endings + self.of_streams.bytes() + self.plain.bytes()
    }

    /// Fills a cohort from `^form/reading/reading`, or from the lines of a cohort of the CG stream.
    #[inline]
    pub fn fill(&mut self, engine: &mut Engine, id: CohortId, text: &str) -> Result<()> {
        let Some(token) = self.texts.get(text) else { return self.parse(engine, id, text) };
        self.of_streams.copy_to(token, &mut engine.buffer[id]);
        Ok(())
    }

    fn parse(&mut self, engine: &mut Engine, id: CohortId, text: &str) -> Result<()> {
        if let Some(token) = text.strip_prefix('^') {
            let mut fields = apertium::fields(token);
            let head = fields.next().unwrap_or_default();
            self.build(engine, id, Notation::Apertium, head, fields.map(|reading| (reading, false)))?;
        } else {
            let readings = cg::readings(text).map(|reading| (reading.text, reading.is_removed));
            self.build(engine, id, Notation::Cg, text, readings)?;
        }
        self.texts.insert(text);
        self.of_streams.push(&engine.buffer[id]);
        Ok(())
    }

    /// Fills a cohort from one of a sentence. In a stream's notation that must have all the readings that it came with.
    #[inline]
    pub fn fill_from(&mut self, engine: &mut Engine, id: CohortId, sentence: &Sentence, cohort: usize) -> Result<()> {
        if sentence.notation == Notation::Plain {
            return self.fill_plain(engine, id, sentence, cohort);
        }
        let source = sentence.str(sentence.cohorts[cohort].source);
        if let Some(token) = self.texts.get(source) {
            self.of_streams.copy_to(token, &mut engine.buffer[id]);
            return Ok(());
        }
        let head = if sentence.notation == Notation::Apertium { apertium::head(source) } else { source };
        self.build(engine, id, sentence.notation, head, sentence.reading_texts(cohort).map(|text| (text, false)))?;
        self.texts.insert(source);
        self.of_streams.push(&engine.buffer[id]);
        Ok(())
    }

    fn fill_plain(&mut self, engine: &mut Engine, id: CohortId, sentence: &Sentence, cohort: usize) -> Result<()> {
        let (form, readings) = (sentence.form(cohort), sentence.reading_texts(cohort));
        let key = Tags::from_iter([form].into_iter().chain(readings.clone()).map(|name| self.names.intern(name)));
        if let Some(token) = self.plain_keys.find(&key) {
            self.plain.copy_to(token, &mut engine.buffer[id]);
            return Ok(());
        }
        self.build(engine, id, Notation::Plain, form, readings.map(|text| (text, false)))?;
        self.plain_keys.intern(&key);
        self.plain.push(&engine.buffer[id]);
        Ok(())
    }

    /// Interns a token's head and readings. Each reading comes with whether the input marks it as removed.
    fn build<'a>(
        &mut self,
        engine: &mut Engine,
        id: CohortId,
        notation: Notation,
        head: &str,
        readings: impl Iterator<Item = (&'a str, bool)>,
    ) -> Result<()> {
        let wants_links = engine.grammar.uses_links || engine.grammar.options.dep_delimit.is_some();
        let takes_links = notation == Notation::Cg || (notation == Notation::Apertium && wants_links);
        let mut builder = Builder { engine, id, name: &mut self.name, count: 0, takes_links };
        match notation {
            Notation::Apertium => builder.apertium(head, readings.map(|reading| reading.0), &mut self.parts)?,
            Notation::Cg => builder.cg(head, readings, &mut self.endings)?,
            Notation::Plain => builder.plain(head, readings.map(|reading| reading.0))?,
        }
        engine.add_magic_reading(id);
        engine.buffer[id].readings.sort_by_key(|reading| reading.number);
        Ok(())
    }
}

/// The tags of each part of a reading.
type PartLines = SmallVec<[Tags; 2]>;

/// Fills one cohort.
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
        [open, text, close].into_iter().for_each(|piece| self.name.push_str(piece));
        self.engine.store.tag(self.name)
    }

    /// Adds a tag to a line, unless it is a dependency or a relation, which the cohort takes.
    #[inline]
    fn push_tag(&mut self, name: &str, tags: &mut Tags) {
        match Link::of(name).filter(|_| self.takes_links) {
            Some(link) => add_link(link, self.engine.buffer[self.id].given.get_or_insert_default()),
            None => tags.push(self.engine.store.tag(name)),
        }
    }

    fn set_form<'a>(&mut self, form: &str, static_tags: impl Iterator<Item = &'a str>) -> Tag {
        let form = self.quoted(["\"<", form, ">\""]);
        let mut tags = Tags::from_slice(&[form]);
        static_tags.for_each(|name| self.push_tag(name, &mut tags));
        self.engine.buffer[self.id].form = form;
        self.engine.buffer[self.id].static_tags = (tags.len() > 1).then(|| self.engine.store.line(&tags, None));
        form
    }

    /// Adds a reading, given its parts from the main one down. One with several mapping tags becomes a reading for each.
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

    fn apertium<'a>(&mut self, head: &str, readings: impl Iterator<Item = &'a str>, parts: &mut Parts) -> Result<()> {
        let (form, static_tags) = apertium::split_head(head);
        let form = self.set_form(&form, parts.parse(static_tags, Notation::Apertium).iter().flat_map(|it| it.tags()));
        let mut lines = PartLines::new();
        for reading in readings {
            lines.clear();
            for part in parts.parse(reading, Notation::Apertium).iter() {
                let mut tags = Tags::from_slice(&[form, self.quoted(["\"", part.lemma, "\""])]);
                part.tags_after_lemma().for_each(|name| self.push_tag(name, &mut tags));
                lines.push(tags);
            }
            if !self.engine.grammar.program.left_to_right {
                lines.reverse();
            }
            self.push_reading(&lines, false)?;
        }
        Ok(())
    }

    /// A plain reading has the form as its lemma.
    fn plain<'a>(&mut self, form: &str, readings: impl Iterator<Item = &'a str>) -> Result<()> {
        let start = [self.set_form(form, std::iter::empty()), self.quoted(["\"", form, "\""])];
        for reading in readings {
            let mut tags = Tags::from_slice(&start);
            words(reading).for_each(|name| self.push_tag(name, &mut tags));
            self.push_reading(&[tags], false)?;
        }
        Ok(())
    }

    /// Adds the tags of what follows a lemma to a line.
    #[inline]
    fn push_ending(&mut self, ending: &str, endings: &mut Endings, tags: &mut Tags) {
        let start = tags.len();
        if let Some(known) = endings.texts.get(ending) {
            return tags.insert_from_slice(start, &endings.tags[endings.spans[known as usize].range()]);
        }
        let mut count = 0;
        for name in cg::tags(ending) {
            self.push_tag(name, tags);
            count += 1;
        }
        // One with a link does more than add tags, and seldom comes again.
        if tags.len() == start + count {
            endings.texts.insert(ending);
            endings.spans.push(Span::new(endings.tags.len()..endings.tags.len() + count));
            endings.tags.extend_from_slice(&tags[start..]);
        }
    }

    fn cg<'a>(
        &mut self,
        head: &str,
        readings: impl Iterator<Item = (&'a str, bool)>,
        endings: &mut Endings,
    ) -> Result<()> {
        let (form, static_tags) = cg::split_head(head);
        let form = self.set_form(form, cg::tags(static_tags));
        let mut lines = PartLines::new();
        for (reading, is_removed) in readings {
            lines.clear();
            for part in cg::parts(reading) {
                let (mut tags, part) = (Tags::from_slice(&[form]), part.trim_ascii_start());
                if let Some(lemma) = cg::tags(part).next() {
                    self.push_tag(lemma, &mut tags);
                    self.push_ending(&part[lemma.len()..], endings, &mut tags);
                }
                lines.push(tags);
            }
            self.push_reading(&lines, is_removed)?;
        }
        Ok(())
    }
}
