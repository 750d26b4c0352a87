//! Settles what the tag fields of a whole corpus mean, where one field alone cannot tell.
//!
//! `MD|VB` is a tie but `NN|NEU|SIN` is one Swedish tag; `MD:41` has a margin but `VER:3` may not; and `n+pl` may be a
//! reading of two tags. The model's tags decide where there are any, and else the rest of the file. Tagging has no need
//! of this, since it replaces whatever tags it reads.

use hashbrown::{HashMap, HashSet};

use super::names::{Column, Format};
use super::options::ReadOptions;
use super::tags::{is_feature, spelling, without_margin};
use crate::text::sentence::Sentence;

/// A field of more parts than this is no tie.
const MOST_PARTS: usize = 64;

/// How one file's fields are read.
struct Habits<'a> {
    /// The model's tags, by their spelling in a field.
    known: HashMap<String, &'a str>,
    has_margins: bool,
    /// Whether a bar parts two readings, in a field that the model's tags do not account for.
    has_ties: bool,
}

/// A token's field as it was written. The readers part it at every bar that no feature follows.
fn field_of(sentence: &Sentence, cohort: usize) -> String {
    Vec::from_iter(sentence.reading_texts(cohort).map(spelling)).join("|")
}

impl<'a> Habits<'a> {
    fn of(format: Format, fields: &HashMap<String, usize>, known: HashMap<String, &'a str>) -> Self {
        let count = |test: &dyn Fn(&str) -> bool| -> usize {
            fields.iter().filter(|(field, _)| test(field)).map(|(_, count)| count).sum()
        };
        let has_number = |field: &str| without_margin(field).len() < field.len() && !known.contains_key(field);
        // A number that belongs to a tag is a person or a class, and has one digit.
        let is_margin = |field: &str| {
            let tag = without_margin(field);
            has_number(field) && (known.contains_key(tag) || field.len() > tag.len() + 2 || field.ends_with('0'))
        };
        let has_margins = matches!(format, Format::Slash | Format::Ptb) && count(&is_margin) * 2 > count(&has_number);
        let bare = |part| if has_margins { without_margin(part) } else { part };
        let firsts: HashSet<&str> = fields.keys().filter_map(|field| field.split('|').next()).map(bare).collect();
        let mut foreign = HashMap::<&str, usize>::new();
        let (mut barred, mut with_foreign) = (0, 0);
        for (field, &count) in fields {
            let later = Vec::from_iter(field.split('|').skip(1).filter(|part| !is_feature(part)).map(bare));
            let strange = later.iter().filter(|part| !firsts.contains(*part));
            barred += if later.is_empty() { 0 } else { count };
            with_foreign += if strange.clone().next().is_some() { count } else { 0 };
            strange.for_each(|part| *foreign.entry(part).or_default() += count);
        }
        // Readings that tie also stand alone. The later parts of a tag never do, and come again and again.
        let has_ties = match format {
            Format::Conllu => with_foreign * 10 <= barred,
            _ => barred * 3 < count(&|_| true) || with_foreign * 10 < barred * 9 || foreign.values().all(|&it| it < 2),
        };
        Self { known, has_margins, has_ties }
    }

    /// The parts as the fewest tags of the model, if they are all such.
    fn known_tags(&self, parts: &[&str]) -> Option<Vec<String>> {
        if parts.len() > MOST_PARTS {
            return None;
        }
        let mut from: Vec<Option<Vec<String>>> = vec![None; parts.len()];
        from.push(Some(Vec::new()));
        for start in (0..parts.len()).rev() {
            from[start] = (start + 1..=parts.len()).rev().find_map(|end| {
                let (tag, rest) = (self.known.get(&parts[start..end].join("|"))?, from[end].as_ref()?);
                Some([&[tag.to_string()], &rest[..]].concat())
            });
        }
        from.swap_remove(0)
    }

    fn readings(&self, field: &str) -> Vec<String> {
        if let Some(tag) = self.known.get(field) {
            return vec![tag.to_string()];
        }
        let parts = Vec::from_iter(field.split('|').map(|it| if self.has_margins { without_margin(it) } else { it }));
        if parts.contains(&"") {
            return vec![parts.join("|")];
        }
        self.known_tags(&parts).unwrap_or_else(|| {
            let mut readings = vec![parts[0].to_owned()];
            for part in &parts[1..] {
                match readings.last_mut() {
                    Some(last) if is_feature(part) => last.extend([" ", part]),
                    Some(last) if !self.has_ties => last.extend(["|", part]),
                    _ => readings.push(part.to_string()),
                }
            }
            readings
        })
    }
}

/// The further readings that the MISC of a word's line has for `upos+feats`.
fn others_in_misc(line: &str) -> impl Iterator<Item = String> {
    let entries = line.rsplit('\t').take(1).flat_map(|misc| misc.split('|'));
    let others = entries.filter_map(|entry| entry.strip_prefix(super::conllu::OTHERS_KEY)?.strip_prefix('='));
    others.flat_map(|others| others.split('/')).map(|reading| reading.replace(';', " "))
}

/// Gives each token of a tagged file the readings that were meant. `_` is none, unless it is a label of MISC.
pub(super) fn settle(format: Format, sentences: &mut [Sentence], options: &ReadOptions) {
    let column = (format == Format::Conllu).then_some(&options.column);
    if matches!(format, Format::Text | Format::Tokens | Format::Apertium | Format::Cg) || column == Some(&Column::All) {
        return;
    }
    let tags = options.vocabulary.iter().flat_map(|vocabulary| vocabulary.0.tags());
    let known: HashMap<_, _> = tags.map(|tag| (spelling(tag), tag)).collect();
    let is_doubtful = |text: &str| text.contains(['|', ':', '+', ',']) || text == "_";
    let needs_work = |sentence: &Sentence| {
        sentence.readings.len() > sentence.cohorts.len()
            || sentence.readings.iter().any(|reading| is_doubtful(sentence.str(reading.text)))
            || column == Some(&Column::UposFeats)
    };
    let mut fields = HashMap::<String, usize>::new();
    for sentence in sentences.iter() {
        (0..sentence.cohorts.len()).for_each(|cohort| *fields.entry(field_of(sentence, cohort)).or_default() += 1);
    }
    let habits = Habits::of(format, &fields, known);
    let keeps_blank = matches!(options.column, Column::Misc(_));
    for sentence in sentences.iter_mut().filter(|sentence| needs_work(sentence)) {
        let settled = Vec::from_iter((0..sentence.cohorts.len()).map(|cohort| {
            let (field, own) = (field_of(sentence, cohort), sentence.reading_texts(cohort).map(str::to_owned));
            let mut readings = match column {
                Some(Column::UposFeats) => {
                    own.chain(others_in_misc(sentence.str(sentence.cohorts[cohort].source))).collect()
                }
                // A label may have a comma of its own, so only the model's tags can show a tie.
                Some(Column::Misc(_)) if !habits.known.contains_key(&field) => {
                    habits.known_tags(&Vec::from_iter(field.split([',', ';']))).unwrap_or_else(|| own.collect())
                }
                // Features in XPOS, and anything in a JSON string, are as they stand.
                Some(_) if field.split('|').any(is_feature) => {
                    habits.known_tags(&Vec::from_iter(field.split('|'))).unwrap_or_else(|| own.collect())
                }
                _ if format == Format::Jsonl || field.is_empty() => own.collect(),
                _ if sentence.reading_texts(cohort).any(|text| spelling(text).contains('+') && text.contains(' ')) => {
                    own.collect()
                }
                _ => habits.readings(&field),
            };
            readings.retain(|reading: &String| keeps_blank || reading != "_");
            readings
        }));
        sentence.offer(|sentence, cohort| settled[cohort].iter().for_each(|reading| sentence.offer_reading(reading)));
    }
}
