//! What training has read from a corpus, and whether its tags can be tags.

use std::cmp::Reverse;
use std::fmt;

use hashbrown::{HashMap, HashSet};

use crate::text::format::Format;
use crate::text::sentence::Sentence;
use crate::voting::features::{Analysis, is_boundary};
use crate::{Error, Result};

/// How many of the commonest tags are shown.
const EXAMPLES: usize = 5;
/// Fewer tags than this may well have a word each.
const MANY_TAGS: usize = 20;

/// `Display` gives a line or two for the user.
pub(super) struct TagSet<'a> {
    format: Format,
    sentences: usize,
    tokens: usize,
    /// Each tagged token's form, and its first reading.
    tagged: Vec<(&'a str, &'a str)>,
    /// Each tag with its count and its first word, the commonest first.
    tags: Vec<(String, usize, &'a str)>,
}

impl<'a> TagSet<'a> {
    pub fn of(format: Format, corpus: &'a [Sentence]) -> Self {
        let (mut tagged, mut readings) = (Vec::new(), HashMap::new());
        for sentence in corpus {
            for cohort in 0..sentence.cohorts.len() {
                let Some(reading) = sentence.reading_texts(cohort).next() else { continue };
                readings.entry(reading).or_insert((0, tagged.len(), sentence.notation)).0 += 1;
                tagged.push((sentence.form(cohort), reading));
            }
        }
        // An analyser's readings differ by their lemmas too.
        let mut tags = HashMap::<String, (usize, usize)>::new();
        for (reading, (count, first, notation)) in readings {
            let sum = tags.entry(Analysis::parse(reading, notation).tags).or_insert((0, first));
            *sum = (sum.0 + count, sum.1.min(first));
        }
        let mut tags = Vec::from_iter(tags);
        tags.sort_unstable_by_key(|&(_, (count, first))| (Reverse(count), first));
        let tags = tags.into_iter().map(|(tag, (count, first))| (tag, count, tagged[first].0)).collect();
        Self { format, sentences: corpus.len(), tokens: corpus.iter().map(|it| it.cohorts.len()).sum(), tagged, tags }
    }

    /// Why these are no words and tags, as when the wrong field has been read.
    fn fault(&self) -> Option<&'static str> {
        let Self { tagged, tags, .. } = self;
        let most = |test: &dyn Fn(&str, &str) -> bool| {
            tagged.len() >= 3 && tagged.iter().filter(|(form, tag)| test(form, tag)).count() * 2 > tagged.len()
        };
        let is_number = |text: &str| text.parse::<f64>().is_ok();
        let is_word =
            |tag: &str| tag.chars().all(char::is_alphabetic) && tag.chars().skip(1).all(|it| !it.is_uppercase());
        let forms = tagged.iter().map(|(form, _)| form).collect::<HashSet<_>>().len();
        let are_many = tags.len() >= MANY_TAGS && tags.len() * 10 > forms * 7;
        if most(&|form, tag| tag.len() > 1 && is_word(tag) && form.to_lowercase() == tag.to_lowercase()) {
            Some("they repeat the words, as lemmas do")
        } else if tags.len() > 2 && most(&|form, tag| is_number(form) && tag.len() > 1 && is_word(tag)) {
            Some("they are words, and the forms are numbers")
        } else if are_many && most(&|_, tag| (tag.len() > 1 && is_word(tag)) || is_number(tag)) {
            Some("nearly every word has one of its own")
        } else if most(&|form, _| form.split(' ').count() > 3) {
            Some("they belong to whole sentences, not to words")
        } else {
            None
        }
    }

    pub fn check(&self) -> Result<()> {
        if let Some((tag, _, word)) = self.tags.iter().find(|(tag, ..)| is_boundary(tag)) {
            return Err(Error::new(format!("`{word}` has the tag {tag}, which is kept for the sentence's padding")));
        }
        let advice = match self.format {
            Format::Apertium | Format::Cg => return Ok(()),
            Format::Columns => "name the fields, as in --fields form=2,tag=3",
            Format::Conllu => "choose another --column",
            _ => "if the file has another format, name it with --from",
        };
        let refusal = |fault| Error::new(format!("these cannot be tags, since {fault}: {}; {advice}", self.examples()));
        self.fault().map(refusal).map_or(Ok(()), Err)
    }

    fn examples(&self) -> String {
        let commonest = self.tags.iter().take(EXAMPLES);
        Vec::from_iter(commonest.map(|(tag, _, word)| format!("{word}/{tag}"))).join(", ")
    }
}

impl fmt::Display for TagSet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        write!(
            f,
            "read as {}: {}, {}",
            self.format,
            counted(self.sentences, "sentence"),
            counted(self.tokens, "token")
        )?;
        if let untagged @ 1.. = self.tokens - self.tagged.len() {
            write!(f, " ({untagged} with no tag)")?;
        }
        write!(f, ", {}, as in {}", counted(self.tags.len(), "tag"), self.examples())
    }
}
