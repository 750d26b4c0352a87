//! The features of a word that do not depend on its reading.

use crate::text::unicode::compose;

/// The form and tag of the token before a sentence.
pub(crate) const BEGIN: &str = "<BS>";
/// The form and tag of the token after a sentence.
pub(crate) const END: &str = "<ES>";

pub(crate) fn is_boundary(name: &str) -> bool {
    name == BEGIN || name == END
}

/// The form by which the lexicon and the rules know a word of the text. One that is spelt as a boundary gets a
/// backslash, so that it stays an ordinary word.
pub(crate) fn as_word(form: &str) -> &str {
    match form {
        BEGIN => "\\<BS>",
        END => "\\<ES>",
        _ => form,
    }
}

/// A word form and what is derived from it. Its buffers are reused from word to word.
#[derive(Debug, Clone, Default)]
pub(crate) struct Word {
    /// With composed accents.
    pub form: String,
    pub lower: String,
    /// `X`, `x` and `d` for capitals, other letters and digits, with no run longer than two.
    pub shape: String,
    /// The ambiguity class. The lexicon sets it.
    pub class: String,
    /// The part of speech with the highest lexical vote. The lexicon sets it.
    pub likely: String,
    /// Whether it has affixes, and each of their letters is one byte.
    is_ascii: bool,
}

impl Word {
    pub fn new(form: &str) -> Self {
        let mut word = Self::default();
        word.set(form);
        word
    }

    pub fn set(&mut self, form: &str) {
        for feature in [&mut self.form, &mut self.lower, &mut self.shape, &mut self.class, &mut self.likely] {
            feature.clear();
        }
        self.form.push_str(&compose(form));
        self.is_ascii = form.is_ascii() && !is_boundary(form);
        if is_boundary(form) {
            self.lower.push_str(form);
            self.shape.push_str(form);
            return;
        }
        if self.is_ascii {
            self.lower.push_str(form);
            self.lower.make_ascii_lowercase();
        } else {
            self.lower.push_str(&lower_case(&self.form));
        }
        let mut last = [None; 2];
        for letter in self.form.chars().map(shape_of) {
            if last != [Some(letter); 2] {
                self.shape.push(letter);
            }
            last = [last[1], Some(letter)];
        }
    }

    /// The text that prefixes and suffixes are taken from. The sentence boundaries have none.
    #[inline]
    pub fn affixable(&self) -> &str {
        if is_boundary(&self.lower) { "" } else { &self.lower }
    }

    /// The first `letters` letters, if the word has so many.
    #[inline]
    pub fn prefix(&self, letters: usize) -> Option<&str> {
        if self.is_ascii && letters > 0 {
            return self.lower.get(..letters);
        }
        let text = self.affixable();
        let (at, last) = text.char_indices().nth(letters.checked_sub(1)?)?;
        Some(&text[..at + last.len_utf8()])
    }

    /// The last `letters` letters, if the word has so many.
    #[inline]
    pub fn suffix(&self, letters: usize) -> Option<&str> {
        if self.is_ascii && letters > 0 {
            return self.lower.get(self.lower.len().checked_sub(letters)?..);
        }
        let text = self.affixable();
        text.char_indices().nth_back(letters.checked_sub(1)?).map(|(at, _)| &text[at..])
    }
}

#[inline]
fn shape_of(letter: char) -> char {
    match letter {
        'a'..='z' => 'x',
        _ if letter.is_uppercase() => 'X',
        _ if letter.is_alphabetic() => 'x',
        _ if letter.is_numeric() => 'd',
        _ => letter,
    }
}

/// Lower case, letter for letter, so that an affix in lower case is an affix of the word in lower case.
pub(crate) fn lower_case(text: &str) -> String {
    if is_boundary(text) {
        return text.to_owned();
    }
    let lower = |letter: char| if letter == 'ς' { 'σ' } else { letter.to_lowercase().next().unwrap_or(letter) };
    text.chars().map(lower).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn features_count_letters_and_ignore_how_accents_were_typed() {
        let word = Word::new("CAFE\u{301}s-2000");
        assert_eq!((&*word.form, &*word.lower, &*word.shape), ("CAFÉs-2000", "cafés-2000", "XXx-dd"));
        assert_eq!((word.prefix(4), word.suffix(7), word.suffix(11)), (Some("café"), Some("és-2000"), None));
    }

    #[test]
    fn lower_case_keeps_the_length() {
        assert_eq!(lower_case("İZMİR"), "izmir");
        assert_eq!(lower_case("ΟΔΟΣ"), lower_case("οδος"));
    }
}
