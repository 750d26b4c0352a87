//! Walks through text and puts each decision to a judge. In tagging the votes answer, and in training the treebank
//! does, so both see just the same windows.

use super::pieces::each_piece;
use super::types::{Vocabulary, WordType, WordTypes};
use super::views::{BLANK, DIGITS, Item, LETTERS, LOWER_CASE, STOP, VERBS, View, Views, Window, rough_count, yes_if};
use super::votes::Decision;
use crate::text::sentence::{Span, Symbol};
use crate::text::tokenizer::trailers::Tokens;

pub(crate) trait Judge {
    /// The symbol of a view's value.
    fn name(&mut self, value: &str) -> Symbol;

    /// Above 0 for yes. `at` is where in the text the token, or what follows the gap, starts. `words` are those that a
    /// token would be split into.
    fn vote(&mut self, decision: Decision, window: &Window, at: u32, words: &[String]) -> i64;
}

/// One thread's buffers and cache. It must be used with one vocabulary only.
#[derive(Debug, Default)]
pub(crate) struct Walker {
    types: WordTypes,
    items: Vec<Item>,
}

impl Walker {
    #[inline]
    fn word_type(&mut self, text: &str, vocabulary: &Vocabulary, judge: &mut impl Judge) -> &WordType {
        self.types.get(text, vocabulary, &mut |value| judge.name(value))
    }

    /// Appends the tokens of `text`.
    pub fn tokenize(&mut self, text: &str, vocabulary: &Vocabulary, judge: &mut impl Judge, tokens: &mut Vec<Span>) {
        let blank = self.word_type(" ", vocabulary, judge).views;
        self.items.clear();
        each_piece(text, |span| {
            let end = self.items.last().map(|last| last.span.end);
            if end != Some(span.start) {
                self.items.push(Item { span: Span { start: end.unwrap_or(0), end: span.start }, views: blank });
            }
            let views = self.word_type(&text[span.range()], vocabulary, judge).views;
            self.items.push(Item { span, views });
        });
        self.items.push(Item { span: Span::default(), views: blank });
        let (items, kind) = (&self.items[..], |at: usize| self.items[at].views.get(View::Kind));
        for at in (1..items.len()).filter(|&at| kind(at) != BLANK) {
            let span = items[at].span;
            let mut is_so = |decision, before| {
                judge.vote(decision, &Window { before, focus: Views::NONE, after: &items[at..] }, span.start, &[]) > 0
            };
            let goes_on = if kind(at - 1) == BLANK {
                let is_in_number = kind(at) == DIGITS && at > 1 && kind(at - 2) == DIGITS;
                is_in_number && &text[items[at - 1].span.range()] == " " && is_so(Decision::Join, &items[..at - 1])
            } else {
                !is_so(Decision::Cut, &items[..at])
            };
            match tokens.last_mut() {
                Some(last) if goes_on => last.end = span.end,
                _ => tokens.push(span),
            }
        }
    }

    /// Takes the tokens that [`Self::first_sentence_len`] and [`Self::each_word`] are then asked about.
    pub fn look_at(&mut self, text: &str, spans: &[Span], vocabulary: &Vocabulary, judge: &mut impl Judge) {
        self.items.clear();
        for (at, &span) in spans.iter().enumerate() {
            let views = self.word_type(&text[span.range()], vocabulary, judge).views;
            let has_space = at == 0 || spans[at - 1].end < span.start;
            self.items.push(Item { span, views: views.with(View::Space, yes_if(has_space)) });
        }
    }

    /// How many of the tokens from `first` on make a sentence. `overrule` may settle whether one ends after a token,
    /// given the token and the next one.
    pub fn first_sentence_len(
        &self,
        text: &str,
        spans: &[Span],
        first: usize,
        judge: &mut impl Judge,
        overrule: impl Fn(&str, &str) -> Option<bool>,
    ) -> usize {
        debug_assert_eq!(spans.len(), self.items.len(), "these are the tokens that were looked at");
        let (tokens, items) = (Tokens { text, spans: &spans[first..] }, &self.items[first..]);
        let (mut next, mut has_verb) = (0, false);
        loop {
            let (at, views) = (next, &items[next].views);
            has_verb |= VERBS.contains(&views.get(View::Class));
            next = if views.get(View::Kind) == STOP { tokens.after_trailers(at + 1) } else { at + 1 };
            let Some(following) = items.get(next) else { return items.len() };
            let is_word = [LETTERS, DIGITS].contains(&views.get(View::Kind));
            if is_word && following.views.get(View::Case) == LOWER_CASE {
                // Most gaps are such, and hardly any of them ends a sentence.
                continue;
            }
            let ends = overrule(tokens.get(at), tokens.get(next)).unwrap_or_else(|| {
                let focus = Views::NONE.with(View::Since, rough_count(at + 1)).with(View::Verb, yes_if(has_verb));
                let focus = focus.with(View::Closed, yes_if(next > at + 1));
                let window = Window { before: &items[..=at], focus, after: &items[next..] };
                judge.vote(Decision::End, &window, following.span.start, &[]) > 0
            });
            if ends {
                return next;
            }
        }
    }

    /// Gives `put` each token of a sentence, with its words.
    pub fn each_word(
        &mut self,
        text: &str,
        sentence: std::ops::Range<usize>,
        vocabulary: &Vocabulary,
        judge: &mut impl Judge,
        mut put: impl FnMut(Span, Words),
    ) {
        let items = &self.items[sentence];
        for (at, item) in items.iter().enumerate() {
            let word = self.types.get(&text[item.span.range()], vocabulary, &mut |value| judge.name(value));
            let mut best = (0, Words::One(word.spelling.as_deref()));
            for (views, words) in &word.splits {
                let focus = views.with(View::Space, item.views.get(View::Space));
                let window = Window { before: &items[..at], focus, after: &items[at + 1..] };
                let vote = judge.vote(Decision::Split, &window, item.span.start, words);
                if vote > best.0 {
                    best = (vote, Words::Several(words));
                }
            }
            put(item.span, best.1);
        }
    }
}

/// What a token is looked up as.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Words<'a> {
    /// With its spelling, if that is not its text.
    One(Option<&'a str>),
    Several(&'a [String]),
}
