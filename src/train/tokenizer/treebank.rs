//! A treebank as the raw text that it was made from, with the right answer to each decision.

use crate::text::format::surface::{Token, surface};
use crate::text::sentence::{Sentence, Span};
use crate::text::tokenizer::Cleaned;
use crate::text::unicode::compose;

/// A treebank that marks no paragraphs is cut after so many sentences, so that the edges of a text are seen too.
const MOST_SENTENCES: usize = 20;

/// A token of a [`Passage`].
pub(super) struct Gold {
    pub starts_sentence: bool,
    /// The form and UPOS of each of its words.
    pub words: Vec<(String, String)>,
}

/// Some sentences in a row, cleaned as any raw text is.
#[derive(Default)]
pub(super) struct Passage {
    pub text: String,
    pub spans: Vec<Span>,
    /// One for each span.
    pub tokens: Vec<Gold>,
}

impl Passage {
    /// The token that starts at a byte of the text, if any does.
    pub fn token_at(&self, start: u32) -> Option<&Gold> {
        self.spans.binary_search_by_key(&start, |span| span.start).ok().map(|at| &self.tokens[at])
    }

    /// Each token's text, with its answers.
    pub fn each_token(&self) -> impl Iterator<Item = (&str, &Gold)> {
        self.spans.iter().map(|span| &self.text[span.range()]).zip(&self.tokens)
    }

    fn push(&mut self, token: &Token, starts_sentence: bool, cleaned: &mut Cleaned) {
        let mut clean = |form: &str| compose(cleaned.of(form, &[]).map_or(form, Cleaned::text).trim()).into_owned();
        let form = clean(token.form);
        if !form.is_empty() {
            self.spans.push(Span::new(self.text.len()..self.text.len() + form.len()));
            let words = token.words.iter().map(|&(form, upos)| (clean(form), upos.to_owned())).collect();
            self.tokens.push(Gold { starts_sentence, words });
            self.text += &form;
        }
        self.text.extend(token.has_space_after.then_some(' '));
    }
}

/// The passages of those sentences that came as CoNLL-U.
pub(super) fn passages(corpus: &[Sentence]) -> Vec<Passage> {
    let (mut passages, mut count, mut cleaned) = (Vec::new(), 0, Cleaned::default());
    for block in corpus.iter().map(|sentence| &sentence.text[..sentence.source_len]) {
        let surface = surface(block);
        if surface.starts_paragraph || count % MOST_SENTENCES == 0 {
            passages.push(Passage::default());
            count = 0;
        }
        count += 1;
        for (at, token) in surface.tokens.iter().enumerate() {
            passages.last_mut().into_iter().for_each(|passage| passage.push(token, at == 0, &mut cleaned));
        }
    }
    passages.retain(|passage| !passage.tokens.is_empty());
    passages
}
