//! Works out the views of each distinct token once.

use hashbrown::HashMap;

use super::splits::{Split, Splits};
use super::views::{View, Views};
use crate::text::sentence::{Symbol, Symbols};
use crate::text::tokenizer::spelt::lower;
use crate::text::unicode::compose;

/// What a tokenizer knows of words, apart from their context.
#[derive(Debug, Clone, Default)]
pub(crate) struct Vocabulary {
    /// The usual part of speech of each common word, in lower case.
    pub classes: HashMap<String, String>,
    pub splits: Splits,
    /// Marks that the treebank hardly has, each with what it writes for them.
    pub spellings: Vec<(char, String)>,
}

impl Vocabulary {
    pub fn class(&self, word: &str) -> Option<&str> {
        self.classes.get(&lower(word)).map(String::as_str)
    }

    fn spelling(&self, token: &str) -> String {
        let mut spelt = String::with_capacity(token.len());
        for c in token.chars() {
            match self.spellings.iter().find(|(mark, _)| *mark == c) {
                Some((_, spelling)) => spelt.push_str(spelling),
                None => spelt.push(c),
            }
        }
        spelt
    }
}

/// All that follows from a token's own text.
#[derive(Debug, Clone)]
pub(crate) struct WordType {
    pub views: Views,
    /// What it is looked up as, if that is not its text.
    pub spelling: Option<String>,
    /// Each way to split it: its views with those of that way, and its words.
    pub splits: Vec<(Views, Vec<String>)>,
}

/// A cache of word types.
#[derive(Debug, Default)]
pub(crate) struct WordTypes {
    texts: Symbols,
    types: Vec<WordType>,
}

impl WordTypes {
    /// It is emptied at so many types, or at 40 bytes of text for each, which holds it to about 10 MB.
    const MOST: usize = 50_000;

    /// `name` gives the symbol of a view's value.
    #[inline]
    pub fn get(&mut self, text: &str, vocabulary: &Vocabulary, name: &mut dyn FnMut(&str) -> Symbol) -> &WordType {
        let at = self.texts.get(text).unwrap_or_else(|| self.add(text, vocabulary, name));
        &self.types[at as usize]
    }

    fn add(&mut self, text: &str, vocabulary: &Vocabulary, name: &mut dyn FnMut(&str) -> Symbol) -> Symbol {
        if self.types.len() == Self::MOST || self.texts.text_len() > 40 * Self::MOST {
            *self = Self::default();
        }
        let composed = compose(text);
        let (views, spelling) =
            (Views::of(&composed, vocabulary.class(&composed), name), vocabulary.spelling(&composed));
        let way = |split: &Split| {
            let words = split.apply(&spelling);
            let host = vocabulary.class(&words[split.host()]).unwrap_or("letters");
            (views.with(View::Words, name(&split.name())).with(View::Host, name(host)), words)
        };
        let splits = vocabulary.splits.of(&lower(&spelling)).into_iter().map(way).collect();
        self.types.push(WordType { views, splits, spelling: (spelling != composed).then_some(spelling) });
        self.texts.insert(text)
    }
}
