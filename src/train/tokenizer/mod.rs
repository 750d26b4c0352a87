//! Learns from CoNLL-U how its language is cut, and writes that as the text of a `tokenizer.tsv`.
//!
//! The [`treebank`] is turned back into raw text, and its [`vocabulary`] is counted. The tokenizer then walks through
//! that text as it would in tagging, but the treebank makes each decision. Votes are [`fit`] to those examples.

mod fit;
mod treebank;
mod vocabulary;

use std::fmt::Write;

use crate::text::sentence::{Sentence, Symbol, Symbols};
use crate::text::tokenizer::learned::{Decision, Judge, Learned, Question, STEM, Walker, Window};
use crate::text::tokenizer::lower;
use crate::{Error, Result};
use fit::Examples;
use treebank::Passage;

const HEADING: &str = "# How raw text is cut. Fields are separated by tabs; docs/tokenizer.md describes them.
# Training replaces this file. Abbreviations and exceptions of your own are best kept in exceptions.tsv.
";
const DEFAULTS: &str = include_str!("defaults.tsv");
const QUESTIONS: &str = include_str!("questions.txt");

/// The default vote for a split that lists its token whole. Against one by an affix it is the opposite.
const LISTED_VOTE: i32 = 200;

/// Votes are fitted to an even sample of about so many tokens, which bounds time and memory.
const MOST_TOKENS: usize = 400_000;

/// Answers from the treebank, and keeps each question as an example.
struct Teacher<'a> {
    passage: &'a Passage,
    defaults: &'a Learned,
    names: &'a mut Symbols,
    examples: &'a mut [Examples],
}

impl Judge for Teacher<'_> {
    fn name(&mut self, value: &str) -> Symbol {
        self.names.intern(value)
    }

    fn vote(&mut self, decision: Decision, window: &Window, at: u32, words: &[String]) -> i64 {
        let token = self.passage.token_at(at);
        let is_yes = match decision {
            Decision::Cut => token.is_some(),
            Decision::Join => token.is_none(),
            Decision::End => token.is_some_and(|token| token.starts_sentence),
            Decision::Split => token.is_some_and(|token| {
                token.words.iter().map(|(form, _)| lower(form)).eq(words.iter().map(|it| lower(it)))
            }),
        };
        self.examples[decision as usize].add(window, self.defaults.sum(decision, window), is_yes);
        i64::from(is_yes)
    }
}

impl Teacher<'_> {
    fn walk(&mut self, walker: &mut Walker) {
        let (Passage { text, spans, .. }, vocabulary) = (self.passage, &self.defaults.vocabulary);
        walker.tokenize(text, vocabulary, self, &mut Vec::new());
        walker.look_at(text, spans, vocabulary, self);
        let mut first = 0;
        while first < spans.len() {
            let end = first + walker.first_sentence_len(text, spans, first, self, |_, _| None);
            walker.each_word(text, first..end, vocabulary, self, |_, _| {});
            first = end;
        }
    }
}

fn questions(decision: Decision) -> Result<Vec<Question>> {
    let lines = QUESTIONS.lines().map(str::split_whitespace);
    let own = lines.filter_map(|mut words| (words.next() == Some(decision.name())).then_some(words));
    own.map(|tests| Question::parse(tests).map_err(Error::new)).collect()
}

/// The text of a tokenizer for the language of `corpus`. There is none unless the corpus came as CoNLL-U and shows
/// how its text was written: some tokens must touch, or be several words.
pub(crate) fn learn_tokenizer(corpus: &[Sentence]) -> Result<Option<String>> {
    let passages = treebank::passages(corpus);
    let splits = vocabulary::splits(&passages);
    let shows_spacing = passages.iter().any(|it| it.spans.windows(2).any(|pair| pair[0].end == pair[1].start));
    if !shows_spacing && splits.is_empty() {
        return Ok(None);
    }
    let (mut words, mut defaults) = (String::new(), DEFAULTS.to_owned());
    for split in &splits {
        writeln!(words, "words\t{}\t{}", split.pattern, split.words.join(" ")).unwrap_or_default();
        if split.pattern.contains(STEM) {
            writeln!(defaults, "split\t0:words={}\t{}", split.name(), -2 * LISTED_VOTE).unwrap_or_default();
        }
    }
    writeln!(defaults, "split\t*\t{LISTED_VOTE}").unwrap_or_default();
    let (spellings, classes) = (vocabulary::spellings(&passages), vocabulary::classes(&passages));
    let known = [
        ("Tokens that may be several words. * is any stem.", words),
        ("Marks that are looked up as others.", spellings),
        ("The usual part of speech of common words.", classes),
    ];
    let known = String::from_iter(
        known.iter().filter(|(_, rows)| !rows.is_empty()).map(|(title, rows)| format!("\n# {title}\n{rows}")),
    );
    let unfitted = Learned::parse("tokenizer.tsv", &[&defaults[..], &known].concat())?;

    let mut examples: Vec<_> =
        Decision::ALL.into_iter().map(|it| questions(it).map(Examples::new)).collect::<Result<_>>()?;
    let (mut names, mut walker) = (unfitted.names.clone(), Walker::default());
    let tokens: usize = passages.iter().map(|passage| passage.tokens.len()).sum();
    for passage in passages.iter().step_by(tokens.div_ceil(MOST_TOKENS)) {
        Teacher { passage, defaults: &unfitted, names: &mut names, examples: &mut examples }.walk(&mut walker);
    }
    let mut text = format!("{HEADING}\n{defaults}");
    for (decision, examples) in Decision::ALL.into_iter().zip(examples) {
        // Text with a space after every token would teach never to cut.
        if shows_spacing || decision == Decision::Split {
            text.push('\n');
            for (tests, vote) in examples.fit(&names) {
                writeln!(text, "{}\t{tests}\t{vote}", decision.name()).unwrap_or_default();
            }
        }
    }
    Ok(Some(text + &known))
}
