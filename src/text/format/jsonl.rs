//! A JSON record a sentence: `{"tokens": [{"form": "can", "tag": "MD"}]}`.
//!
//! Keys that are not ours pass through. Their values are never parsed, so a number keeps all its digits, and a record
//! takes little more memory than its text.

use std::borrow::Cow;
use std::fmt;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use super::names::Format;
use super::options::{ReadOptions, WriteOptions};
use super::unit::{Each, More, RECORD_LIMIT, Reader, Unit, cut_at_line, head};
use crate::text::sentence::{Frame, Sentence, Span};
use crate::text::tokenizer::Cutter;
use crate::{Error, Result};

/// In the order of [`Sentence::columns`].
const COLUMN_KEYS: [&str; 4] = ["lemma", "upos", "xpos", "feats"];

/// A JSON object's keys in their order, each with the text of its value.
#[derive(Default)]
struct Object<'a>(Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<String, &RawValue>()? {
            self.0.push((key.into(), value.get().into()));
        }
        Ok(self)
    }
}

fn json(value: &(impl Serialize + ?Sized)) -> String {
    serde_json::to_string(value).expect("strings and numbers can be written")
}

impl<'a> Object<'a> {
    fn of(members: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        Self(members.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().rfind(|member| member.0 == key).map(|member| &*member.1)
    }

    /// Gives a key a value in its old place or at the end, or removes it.
    fn set(&mut self, key: &'a str, value: Option<String>) {
        match (self.0.iter_mut().rfind(|member| member.0 == key), value) {
            (Some(member), Some(value)) => member.1 = value.into(),
            (None, Some(value)) => self.0.push((key.into(), value.into())),
            (_, None) => self.0.retain(|member| member.0 != key),
        }
    }

    /// Writes all but the closing brace.
    fn put_open(&self, out: &mut String) {
        out.push('{');
        for (at, (key, value)) in self.0.iter().enumerate() {
            out.extend([if at == 0 { "" } else { "," }, &json(key), ":", value]);
        }
    }
}

fn json_error(error: serde_json::Error) -> Error {
    let message = error.to_string();
    let (cause, column) = (message.split(" at line ").next().unwrap_or_default(), error.column());
    Error::new(format!(
        "this line is not JSON: {cause} at column {column}; if the file has another format, name it with --from"
    ))
}

fn items(array: &str) -> Option<Vec<&str>> {
    serde_json::from_str::<Vec<&RawValue>>(array).ok().map(|items| items.into_iter().map(RawValue::get).collect())
}

fn parse_record(line: &str) -> Result<Object<'_>> {
    if line.trim_ascii_start().starts_with('{') {
        return serde_json::from_str(line).map_err(json_error);
    }
    let value = serde_json::from_str::<&RawValue>(line).map_err(json_error)?.get();
    Ok(Object::of([(if value.starts_with('[') { "tokens" } else { "text" }, value)]))
}

/// A record's tokens as objects, whatever their shape. One that has no known shape is empty.
fn tokens<'a>(record: &'a Object) -> Result<impl Iterator<Item = Object<'a>>> {
    let no_tokens = || Error::new("a record needs a list of \"tokens\" or a \"text\"");
    let tokens = record.get("tokens").and_then(items).ok_or_else(no_tokens)?;
    let tags = record
        .get("tags")
        .and_then(items)
        .filter(|tags| tags.len() == tokens.len() && tags.iter().chain(&tokens).all(|item| item.starts_with('"')));
    Ok(tokens.into_iter().enumerate().map(move |(at, token)| match token.as_bytes()[0] {
        b'"' => Object::of([("form", token)].into_iter().chain(tags.as_ref().map(|tags| ("tag", tags[at])))),
        b'[' => {
            Object::of(["form", "tag"].into_iter().zip(items(token).filter(|it| it.len() == 2).unwrap_or_default()))
        }
        _ => serde_json::from_str(token).unwrap_or_default(),
    }))
}

/// A token's form and tags, if they are strings.
fn form_and_tags(token: &Object) -> Option<(String, Vec<Option<String>>)> {
    let tags = match token.get("tags").filter(|tags| tags.starts_with('[')) {
        Some(tags) => serde_json::from_str(tags).ok()?,
        None => vec![serde_json::from_str(token.get("tag").unwrap_or("null")).ok()?],
    };
    Some((serde_json::from_str(token.get("form")?).ok()?, tags))
}

/// Turns byte offsets into `text` into offsets in characters, counted from `first`. Each is counted from
/// the last, so they should mostly rise.
fn character_offsets(text: &str, first: usize) -> impl FnMut(usize) -> usize {
    let (mut byte, mut character) = (0, first);
    move |to| {
        let from = std::mem::replace(&mut byte, to);
        let between = text[from.min(to)..from.max(to)].chars().count();
        character = if from <= to { character + between } else { character - between };
        character
    }
}

pub(super) struct JsonlReader {
    cutter: Cutter,
    /// The sentence of a record's `text` that the cutter is at.
    cut: Sentence,
}

impl JsonlReader {
    pub fn new(options: &ReadOptions) -> Self {
        Self { cutter: Cutter::new(options.tokenizer()), cut: Sentence::default() }
    }

    /// Gives `each` the sentences of a record's text, as raw text has them. All but the last are marked as cut.
    fn read_text(
        &mut self,
        line: usize,
        record: &Object,
        text: &str,
        sentence: &mut Sentence,
        each: &mut Each,
    ) -> Result<()> {
        let mut opening = String::new();
        record.put_open(&mut opening);
        opening += ",\"tokens\":[";
        // A sentence waits here until it is known whether another follows.
        sentence.reset("", Default::default(), line);
        let mut offset = character_offsets(text, 0);
        let mut hand_over = |sentence: &mut Sentence, is_cut| {
            sentence.frame = Frame::Record(sentence.store(&std::mem::take(&mut opening)));
            (sentence.line, sentence.is_cut) = (line, is_cut);
            each(sentence)
        };
        self.cutter.cut(text, false, &mut self.cut, |cut, start| {
            if !cut.cohorts.is_empty() {
                if !sentence.cohorts.is_empty() {
                    hand_over(sentence, true)?;
                }
                std::mem::swap(sentence, cut);
                sentence.offset = offset(start);
            }
            Ok(())
        })?;
        hand_over(sentence, false)
    }
}

impl Reader for JsonlReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        memchr::memchr(b'\n', head(text, RECORD_LIMIT))
            .map_or_else(|| cut_at_line(text, RECORD_LIMIT), |at| Ok(Some(at + 1)))
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        let (line, at_line) = (unit.text.trim_ascii_end(), |error: Error| error.at_line(unit.line));
        if line.is_empty() {
            return Ok(());
        }
        let record = parse_record(line).map_err(at_line)?;
        if let (None, Some(text)) = (record.get("tokens"), record.get("text").filter(|text| text.starts_with('"'))) {
            let text: String = serde_json::from_str(text).map_err(json_error).map_err(at_line)?;
            return self.read_text(unit.line, &record, &text, sentence, each);
        }
        Unit { text: line, ..unit }.start(sentence);
        for token in tokens(&record).map_err(at_line)? {
            let cause = "a token is a string, a pair of strings or an object with a string as \"form\" and \"tag\"";
            let (form, tags) = form_and_tags(&token).ok_or_else(|| at_line(Error::new(cause)))?;
            let form = sentence.store(&form);
            sentence.push_cohort(form, Span::default());
            for tag in tags.iter().flatten().filter(|tag| !tag.is_empty()) {
                let tag = sentence.store(tag);
                sentence.push_reading(tag);
            }
        }
        each(sentence)
    }
}

/// What tagging adds to a token.
#[derive(Serialize)]
struct Choice<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    tag: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tags: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    margin: Option<Option<i32>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    margins: Vec<Option<i32>>,
}

#[derive(Serialize)]
struct Token<'a> {
    form: &'a str,
    #[serde(flatten)]
    choice: Choice<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lemma: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upos: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    xpos: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    feats: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end: Option<usize>,
}

#[derive(Serialize)]
struct NewRecord<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<&'a str>,
    tokens: Vec<Token<'a>>,
}

fn choice<'a>(sentence: &'a Sentence, cohort: usize, options: &WriteOptions) -> Choice<'a> {
    let readings = sentence.readings_of(cohort);
    let margin = readings.first().map(|best| best.margin).filter(|margin| options.margins || margin.is_some());
    let several = if readings.len() > 1 { readings } else { &[] };
    Choice {
        tag: sentence.reading_texts(cohort).next(),
        tags: several.iter().map(|reading| sentence.str(reading.text)).collect(),
        margin,
        margins: several.iter().filter(|_| margin.is_some()).map(|reading| reading.margin).collect(),
    }
}

/// Writes a token of a record that came as JSON, with what tagging has given its cohort.
fn put_token(mut token: Object, sentence: &Sentence, cohort: usize, options: &WriteOptions, out: &mut String) {
    let Choice { tag, tags, margin, margins } = choice(sentence, cohort, options);
    token.set("tag", tag.map(json));
    token.set("tags", (!tags.is_empty()).then(|| json(&tags)));
    token.set("margin", margin.as_ref().map(json));
    token.set("margins", (!margins.is_empty()).then(|| json(&margins)));
    for (key, value) in COLUMN_KEYS.into_iter().zip(sentence.columns(cohort)) {
        if let Some(value) = value.filter(|_| options.all_columns || token.get(key).is_none()) {
            token.set(key, Some(json(value)));
        }
    }
    out.extend((cohort > 0).then_some(','));
    token.put_open(out);
    out.push('}');
}

/// The record that had its own tokens.
fn updated(sentence: &Sentence, options: &WriteOptions) -> Result<String> {
    let mut record = parse_record(&sentence.text[..sentence.source_len])?;
    let listed = record.get("tags").and_then(items);
    // A list of the tokens' old tags gets the new ones.
    let mut are_listed = listed.as_ref().is_some_and(|listed| listed.len() == sentence.cohorts.len());
    let mut list = String::from("[");
    for (cohort, token) in tokens(&record)?.enumerate() {
        are_listed = are_listed && listed.as_ref().is_some_and(|it| it[cohort] == token.get("tag").unwrap_or("null"));
        put_token(token, sentence, cohort, options, &mut list);
    }
    record.set("tokens", Some(list + "]"));
    if are_listed {
        let tags = (0..sentence.cohorts.len()).map(|cohort| sentence.reading_texts(cohort).next());
        record.set("tags", Some(json(&Vec::from_iter(tags))));
    }
    let mut line = String::new();
    record.put_open(&mut line);
    Ok(line + "}\n")
}

/// One sentence's part of the record that had only a text.
fn part_of_record(opening: &str, sentence: &Sentence, options: &WriteOptions) -> String {
    let mut part = String::from(if opening.is_empty() { "," } else { opening });
    let mut offset = character_offsets(&sentence.text[..sentence.source_len], sentence.offset);
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        let [start, end] = [cohort.source.start, cohort.source.end].map(|at| offset(at as usize).to_string());
        let form = json(sentence.form(at));
        put_token(Object::of([("form", &*form), ("start", &start), ("end", &end)]), sentence, at, options, &mut part);
    }
    part + if sentence.is_cut { "" } else { "]}\n" }
}

pub(super) fn write(from: Format, sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) -> Result<()> {
    if let Frame::Record(opening) = sentence.frame {
        out.extend_from_slice(part_of_record(sentence.str(opening), sentence, options).as_bytes());
    } else if from == Format::Jsonl {
        out.extend_from_slice(updated(sentence, options)?.as_bytes());
    } else if !sentence.cohorts.is_empty() {
        let text = (from == Format::Text).then(|| &sentence.text[..sentence.source_len]);
        let mut offset = text.map(|text| character_offsets(text, sentence.offset));
        let tokens = sentence.cohorts.iter().enumerate().map(|(at, cohort)| {
            let [start, end] = [cohort.source.start, cohort.source.end].map(|at| Some(offset.as_mut()?(at as usize)));
            let [lemma, upos, xpos, feats] = sentence.columns(at);
            let choice = choice(sentence, at, options);
            Token { form: sentence.form(at), choice, lemma, upos, xpos, feats, start, end }
        });
        serde_json::to_writer(&mut *out, &NewRecord { text, tokens: tokens.collect() }).map_err(json_error)?;
        out.push(b'\n');
    }
    Ok(())
}
