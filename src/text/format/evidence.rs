//! Whether what stands beside the words of a sample is their tags.
//!
//! Taking text for a tagged format costs the user whatever stands in the tag's place: `TCP/IP` loses its `IP`. So the
//! guess must be borne out, by the model's tags or by marks that only tags have.

use std::cell::OnceCell;

use hashbrown::HashSet;

use super::options::{ReadOptions, Vocabulary};
use super::tags::{spelling, without_margin};

/// A word, and what may be its tag.
pub(super) type Pair<'a> = (&'a str, &'a str);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Support {
    None,
    /// They are in capitals, and the words are not. That is enough where the layout is rare in any other text.
    Shaped,
    /// Many are the model's.
    Likely,
    Sure,
}

/// With fewer pairs than this, it may be chance that the tags repeat.
const ENOUGH_PAIRS: usize = 20;

pub(super) struct Evidence<'a> {
    pub options: &'a ReadOptions,
    /// Each of the model's tags as it is written, and its first part.
    known: OnceCell<HashSet<String>>,
}

pub(super) fn has_lowercase(text: &str) -> bool {
    text.contains(char::is_lowercase)
}

/// Whether a token is punctuation that any text has.
pub(super) fn is_stop(form: &str) -> bool {
    matches!(form, "." | "," | "?" | "!" | ";" | "。" | "，" | "।" | "،" | "؟")
}

pub(super) fn distinct<'a>(items: impl Iterator<Item = &'a str>) -> usize {
    items.collect::<HashSet<_>>().len()
}

/// A tag without its features, its ties and its margin.
fn first_part(tag: &str) -> &str {
    without_margin(tag.split(['|', '+', ' ']).next().filter(|first| !first.is_empty()).unwrap_or(tag))
}

impl<'a> Evidence<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self { options, known: OnceCell::new() }
    }

    /// The model whose tags would be written over the sample's. There is none when a corpus is read.
    pub fn overwriting_model(&self) -> Option<&'a Vocabulary> {
        self.options.vocabulary.as_ref().filter(|_| !self.options.expects_tags)
    }

    fn is_known(&self, tag: &str) -> bool {
        let known = self.known.get_or_init(|| {
            let tags = self.options.vocabulary.iter().flat_map(|vocabulary| vocabulary.0.tags());
            tags.flat_map(|tag| [spelling(tag), first_part(tag).to_owned()]).collect()
        });
        known.contains(tag) || known.contains(first_part(tag))
    }

    fn is_word(&self, tag: &str) -> bool {
        tag.len() > 1 && self.options.vocabulary.as_ref().is_some_and(|it| it.0.has_word(&tag.to_lowercase()))
    }

    /// Whether nearly all the words have a tag of the model's. `Hello .` does not count: a word's tag has a letter.
    pub fn are_known(&self, pairs: &[Pair]) -> bool {
        let is_wordy = |text: &str| text.contains(char::is_alphanumeric);
        let known = pairs.iter().filter(|(form, tag)| self.is_known(tag) && (is_wordy(tag) || !is_wordy(form)));
        let of_words = known.clone().filter(|(form, _)| is_wordy(form)).count();
        let words = pairs.iter().filter(|(form, _)| is_wordy(form)).count();
        of_words * 5 >= words * 4 && known.count() > 0
    }

    /// Whether a few capitalized words have short tags that are words too, and suit none of them: `Smith MD`, `GO TO`.
    fn may_be_chance(&self, pairs: &[Pair]) -> bool {
        let Some(model) = self.overwriting_model() else { return false };
        let is_word =
            |tag: &str| tag.len() <= 2 && tag.starts_with(char::is_uppercase) && (tag.len() == 1 || self.is_word(tag));
        (1..ENOUGH_PAIRS).contains(&pairs.len())
            && pairs
                .iter()
                .all(|(form, tag)| form.starts_with(char::is_uppercase) && is_word(tag) && !model.0.may_tag(form, tag))
    }

    pub fn weigh(&self, pairs: &[Pair]) -> Support {
        let filled = Vec::from_iter(pairs.iter().copied().filter(|(_, tag)| !matches!(*tag, "" | "_")));
        if self.may_be_chance(&filled) {
            return Support::None;
        }
        if self.are_known(&filled) || (filled.is_empty() && pairs.iter().any(|(_, tag)| *tag == "_")) {
            return Support::Sure;
        }
        let words = Vec::from_iter(filled.iter().copied().filter(|(form, _)| form.contains(char::is_alphanumeric)));
        let count = |test: &dyn Fn(&str, &str) -> bool| words.iter().filter(|(form, tag)| test(form, tag)).count();
        let (forms, tags) = (distinct(words.iter().map(|it| it.0)), distinct(words.iter().map(|it| it.1)));
        if words.is_empty() {
            return Support::None;
        }
        // Running text repeats its words, and its tags far more.
        if words.len() >= ENOUGH_PAIRS && forms < words.len() && tags > 1 && tags * 3 <= forms {
            return Support::Sure;
        }
        let is_known_in_capitals = |tag: &str| self.is_known(&tag.split('-').next().unwrap_or(tag).to_uppercase());
        let is_no_tag = |tag: &str| self.is_word(tag) || !tag.contains(char::is_alphabetic);
        if count(&|_, tag| is_no_tag(tag) && !is_known_in_capitals(tag)) * 2 > words.len() {
            return Support::None;
        }
        // Only a tagged text has something beside its punctuation.
        if filled.iter().skip(1).any(|(form, _)| is_stop(form)) && words.len() * 2 >= filled.len() {
            return Support::Sure;
        }
        // `log/in` and `I/O` are no sign, but `dog/noun` is.
        let is_familiar =
            |tag: &str| self.is_known(tag) || (is_known_in_capitals(tag) && (tag.len() > 2 || !self.is_word(tag)));
        let is_in_capitals = |tag: &str| {
            tag.starts_with(char::is_uppercase) && !has_lowercase(first_part(tag)) && !tag.contains([',', ';'])
        };
        let is_plain_word = |form: &str| {
            form.chars().all(char::is_alphabetic) && (has_lowercase(form) || !form.contains(char::is_uppercase))
        };
        let stand_out = count(&|_, tag| is_in_capitals(tag)) == words.len()
            && count(&|form, _| is_plain_word(form)) * 3 >= words.len() * 2
            && count(&|form, _| form.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase())) > 0
            // One capital letter throughout is a unit, as in `mg/L`.
            && (tags > 1 || words[0].1.len() > 1);
        if count(&|_, tag| is_familiar(tag)) * 2 >= words.len() {
            Support::Likely
        } else if stand_out && words.len() > 1 {
            Support::Shaped
        } else {
            Support::None
        }
    }
}
