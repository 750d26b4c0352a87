//! A JSON record a sentence: `{"tokens": [{"form": "can", "tag": "MD"}]}`. Keys that are not ours pass through.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::names::Format;
use super::options::{ReadOptions, WriteOptions};
use super::unit::{Each, More, RECORD_LIMIT, Reader, Unit, cut_at_line, head};
use crate::text::sentence::{Sentence, Span};
use crate::text::tokenizer::Cutter;
use crate::{Error, Result};

type Record = Map<String, Value>;

pub(super) struct JsonlReader {
    cutter: Cutter,
    /// The `text` of a record that has no tokens, as it was cut.
    cut: Sentence,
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

const CHOICE_KEYS: [&str; 4] = ["tag", "tags", "margin", "margins"];
/// In the order of [`Sentence::columns`].
const COLUMN_KEYS: [&str; 4] = ["lemma", "upos", "xpos", "feats"];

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

fn json_error(error: serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    Error::new(format!("this line is not JSON: {cause} at column {}", error.column()))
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

impl JsonlReader {
    pub fn new(options: &ReadOptions) -> Self {
        Self { cutter: Cutter::new(options.tokenizer()), cut: Sentence::default() }
    }

    /// The words of `text` as tokens of a record, with their offsets.
    fn tokens_of(&mut self, text: &str) -> Result<Value> {
        let (mut tokens, mut offset) = (Vec::new(), character_offsets(text, 0));
        self.cutter.cut(text, true, &mut self.cut, |sentence, start| {
            for words in sentence.tokens() {
                let source = sentence.cohorts[words.start].source;
                let [start, end] = [source.start, source.end].map(|at| offset(start + at as usize));
                let form = |word| if words.len() == 1 { sentence.str(source) } else { sentence.form(word) };
                tokens.extend(words.clone().map(|word| json!({"form": form(word), "start": start, "end": end})));
            }
            Ok(())
        })?;
        Ok(tokens.into())
    }
}

/// Parses a line, and gives it `tokens` that are all objects.
fn parse(line: &str, reader: &mut JsonlReader) -> Result<Record> {
    let mut record = match serde_json::from_str(line).map_err(json_error)? {
        Value::Object(record) => record,
        tokens @ Value::Array(_) => Record::from_iter([("tokens".to_owned(), tokens)]),
        text => Record::from_iter([("text".to_owned(), text)]),
    };
    if let (None, Some(Value::String(text))) = (record.get("tokens"), record.get("text")) {
        let tokens = reader.tokens_of(text)?;
        record.insert("tokens".to_owned(), tokens);
    }
    let tags = record.get("tags").and_then(Value::as_array).cloned().unwrap_or_default();
    let Some(Value::Array(tokens)) = record.get_mut("tokens") else {
        return Err(Error::new("a record needs a list of \"tokens\" or a \"text\""));
    };
    let is_parallel =
        tags.len() == tokens.len() && tags.iter().all(Value::is_string) && tokens.iter().all(Value::is_string);
    for (at, token) in tokens.iter_mut().enumerate() {
        match token {
            Value::String(form) if is_parallel => *token = json!({"form": form, "tag": tags[at]}),
            Value::String(form) => *token = json!({"form": form}),
            Value::Array(pair) if pair.len() == 2 => *token = json!({"form": pair[0], "tag": pair[1]}),
            _ => {}
        }
    }
    Ok(record)
}

impl Reader for JsonlReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        memchr::memchr(b'\n', head(text, RECORD_LIMIT))
            .map_or_else(|| cut_at_line(text, RECORD_LIMIT), |at| Ok(Some(at + 1)))
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        if unit.text.trim_ascii().is_empty() {
            return Ok(());
        }
        self.cut.cohorts.clear();
        let record = Value::Object(parse(unit.text.trim_ascii_end(), self).map_err(|error| error.at_line(unit.line))?);
        // The source is the record in full, so that the writer need not tokenize it again.
        Unit { text: &record.to_string(), ..unit }.start(sentence);
        for token in record["tokens"].as_array().into_iter().flatten() {
            let tags = token["tags"].as_array().map_or(std::slice::from_ref(&token["tag"]), Vec::as_slice);
            let is_sound = tags.iter().all(|tag| tag.is_string() || tag.is_null());
            let Some(form) = token["form"].as_str().filter(|_| is_sound) else {
                let cause = "a token is a string, a pair of strings or an object with a string as \"form\" and \"tag\"";
                return Err(Error::new(cause).at_line(unit.line));
            };
            let (at, written) = (sentence.cohorts.len(), sentence.store(form));
            if self.cut.has_respelt_forms && at < self.cut.cohorts.len() {
                let respelt = sentence.store(self.cut.form(at));
                sentence.push_cohort(respelt, written);
                sentence.has_respelt_forms = true;
            } else {
                sentence.push_cohort(written, Span::default());
            }
            for tag in tags.iter().filter_map(Value::as_str).filter(|tag| !tag.is_empty()) {
                let tag = sentence.store(tag);
                sentence.push_reading(tag);
            }
        }
        each(sentence)
    }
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

fn updated(sentence: &Sentence, options: &WriteOptions) -> serde_json::Result<Value> {
    let mut record: Value = serde_json::from_str(&sentence.text[..sentence.source_len])?;
    let old_tags =
        Value::from_iter(record["tokens"].as_array().into_iter().flatten().map(|token| token["tag"].clone()));
    if record.get("tags") == Some(&old_tags) {
        record["tags"] = (0..sentence.cohorts.len()).map(|cohort| sentence.reading_texts(cohort).next()).collect();
    }
    let tokens = record["tokens"].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut);
    for (cohort, token) in tokens.enumerate() {
        let mut chosen = serde_json::to_value(choice(sentence, cohort, options))?;
        for key in CHOICE_KEYS {
            match chosen.get_mut(key) {
                Some(value) => token.insert(key.to_owned(), value.take()),
                None => token.shift_remove(key),
            };
        }
        for (key, value) in COLUMN_KEYS.into_iter().zip(sentence.columns(cohort)) {
            if let Some(value) = value.filter(|_| options.all_columns || !token.contains_key(key)) {
                token.insert(key.to_owned(), value.into());
            }
        }
    }
    Ok(record)
}

pub(super) fn write(from: Format, sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) -> Result<()> {
    if from == Format::Jsonl {
        serde_json::to_writer(&mut *out, &updated(sentence, options).map_err(json_error)?).map_err(json_error)?;
    } else if sentence.cohorts.is_empty() {
        return Ok(());
    } else {
        let text = (from == Format::Text).then(|| &sentence.text[..sentence.source_len]);
        let mut offset = text.map(|text| character_offsets(text, sentence.offset));
        let tokens = sentence.cohorts.iter().enumerate().map(|(at, cohort)| {
            let [start, end] = [cohort.source.start, cohort.source.end].map(|at| Some(offset.as_mut()?(at as usize)));
            let [lemma, upos, xpos, feats] = sentence.columns(at);
            Token {
                form: sentence.form(at),
                choice: choice(sentence, at, options),
                lemma,
                upos,
                xpos,
                feats,
                start,
                end,
            }
        });
        serde_json::to_writer(&mut *out, &NewRecord { text, tokens: tokens.collect() }).map_err(json_error)?;
    }
    out.push(b'\n');
    Ok(())
}
