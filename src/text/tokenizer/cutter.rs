//! One thread's means of cutting text.

use super::Tokenizer;
use super::characters::{is_stop, is_unspaced};
use super::cleaned::Cleaned;
use super::english::{self, Speller, vocabulary};
use super::learned::{Learned, Walker, Words};
use super::trailers::Tokens;
use crate::Result;
use crate::text::sentence::{Notation, Sentence, Span};

/// Universal parts of speech that a sentence hardly ends with.
const DANGLING: [&str; 4] = ["DET", "ADP", "CCONJ", "SCONJ"];
/// Those whose capital shows the start of a sentence, and not a name.
const OPENING: [&str; 7] = ["DET", "ADP", "CCONJ", "SCONJ", "PRON", "ADV", "AUX"];

/// So many letters of a script without spaces in one stretch are a text in it, and not a quoted name.
const UNSPACED_TEXT: usize = 5;

#[derive(Debug)]
pub(crate) struct Cutter {
    tokenizer: Tokenizer,
    cleaned: Cleaned,
    tokens: Vec<Span>,
    walker: Walker,
}

fn has_class(learned: &Learned, word: &str, classes: &[&str]) -> bool {
    learned.vocabulary.class(word).is_some_and(|class| classes.contains(&class))
}

impl Tokenizer {
    /// Whether a line that ends with `word` must go on, or ends in an abbreviation that the sentence splitter can judge.
    pub fn leaves_open(&self, word: &str) -> bool {
        let Some(stem) = word.strip_suffix('.') else {
            let dangles = |learned| !word.starts_with(char::is_uppercase) && has_class(learned, word, &DANGLING);
            return self.learned.as_deref().map_or_else(|| vocabulary::dangles(word), dangles);
        };
        let stem = stem.trim_start_matches(|c: char| !c.is_alphanumeric());
        let word = &word[word.len() - stem.len() - 1..];
        self.exceptions.contains(word)
            || match &self.learned {
                Some(learned) => !stem.is_empty() && learned.vocabulary.class(word).is_some(),
                None => {
                    vocabulary::is_abbreviation(stem)
                        || (stem.starts_with(char::is_uppercase) && vocabulary::abbreviates_before_number(stem))
                }
            }
    }

    /// Whether `text` is mostly in a script without spaces, whose words this tokenizer cannot find.
    pub fn is_lost_in(&self, text: &str) -> bool {
        if text.is_ascii() || self.learned.as_ref().is_some_and(|learned| learned.is_unspaced) {
            return false;
        }
        let unspaced = text.chars().filter(|&c| is_unspaced(c)).count();
        unspaced >= UNSPACED_TEXT && 2 * unspaced > text.chars().filter(|c| c.is_alphabetic()).count()
    }
}

impl Cutter {
    pub fn new(tokenizer: Tokenizer) -> Self {
        Self { tokenizer, cleaned: Cleaned::default(), tokens: Vec::new(), walker: Walker::default() }
    }

    pub fn tokenizer(&self) -> &Tokenizer {
        &self.tokenizer
    }

    /// Whether it would cut any of the words that blanks set apart in `text`.
    pub fn cuts_further(&mut self, text: &str) -> bool {
        let mut count = 0;
        let counted = self.cut(text, true, &mut Sentence::default(), |sentence, _| {
            count = sentence.cohorts.len();
            Ok(())
        });
        counted.is_ok() && count > text.split_whitespace().count()
    }

    /// Fills `sentence` with each sentence of `source` in turn, and gives it to `each` with the byte at which it
    /// starts. If `is_one`, the whole text is one sentence.
    pub fn cut(
        &mut self,
        source: &str,
        is_one: bool,
        sentence: &mut Sentence,
        mut each: impl FnMut(&mut Sentence, usize) -> Result<()>,
    ) -> Result<()> {
        let Self { tokenizer: Tokenizer { learned, style, exceptions }, cleaned, tokens, walker } = self;
        let learned = learned.as_deref();
        // A treebank accounts for every character of its text, and so does what is learned from one.
        let cleaned = cleaned.of(source, if learned.is_some() { &[] } else { &english::INVISIBLE_BLANKS });
        let text = cleaned.map_or(source, Cleaned::text);
        tokens.clear();
        match learned {
            Some(mut learned) => walker.tokenize(text, &learned.vocabulary, &mut learned, tokens),
            None => english::tokenize(text, *style, tokens),
        }
        if !exceptions.is_empty() {
            exceptions.apply(text, tokens);
        }
        if let Some(mut learned) = learned {
            walker.look_at(text, tokens, &learned.vocabulary, &mut learned);
        }

        let locate = |token| cleaned.map_or(token, |cleaned| cleaned.source(token));
        let (mut first, mut speller) = (0, Speller::new(*style));
        while first < tokens.len() {
            let length = match learned {
                _ if is_one => tokens.len(),
                Some(mut judge) => {
                    // The votes have never met the user's abbreviations, and would take their periods for stops.
                    let learned = judge;
                    walker.first_sentence_len(text, tokens, first, &mut judge, |token, next| {
                        let opens = || next.starts_with(char::is_uppercase) && has_class(learned, next, &OPENING);
                        (token.ends_with(is_stop) && exceptions.contains(token)).then(opens)
                    })
                }
                None => english::first_sentence_len(Tokens { text, spans: &tokens[first..] }),
            };
            let (own, next) = (first..first + length, tokens.get(first + length));
            let (start, last) = (locate(tokens[first]).start, tokens[own.end - 1]);
            sentence.reset(&source[start as usize..locate(last).end as usize], Notation::Plain, 1);
            sentence.touches_next = next.is_some_and(|next| next.start == last.end);
            let mut put = |token: Span, words: Words| {
                let (written, plain) = (locate(token), &text[token.range()]);
                let written = Span { start: written.start - start, end: written.end - start };
                match (exceptions.words(plain), words) {
                    (Some(words), _) => push_words(sentence, written, &words),
                    (_, Words::Several(words)) if !exceptions.contains(plain) => push_words(sentence, written, words),
                    (_, Words::One(Some(spelling))) => push_respelt(sentence, written, spelling),
                    _ if cleaned.is_some() => push_respelt(sentence, written, plain),
                    _ => sentence.push_cohort(written, written),
                }
            };
            match learned {
                Some(mut learned) => walker.each_word(text, own, &learned.vocabulary, &mut learned, put),
                None => speller.spell(Tokens { text, spans: &tokens[own] }, |token, it| put(token, Words::One(it))),
            }
            each(sentence, start as usize)?;
            first += length;
        }
        Ok(())
    }
}

fn push_respelt(sentence: &mut Sentence, source: Span, spelling: &str) {
    let is_same = sentence.str(source) == spelling;
    let form = if is_same { source } else { sentence.store(spelling) };
    sentence.has_respelt_forms |= !is_same;
    sentence.push_cohort(form, source);
}

/// The words of a multiword token all have its source.
fn push_words(sentence: &mut Sentence, source: Span, words: &[String]) {
    for word in words {
        let form = sentence.store(word);
        sentence.push_cohort(form, source);
    }
}
