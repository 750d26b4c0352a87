//! The record of an evaluation: each gold token, and what each system made of it.

use std::ops::Range;

use smallvec::SmallVec;

use super::labels::{Label, Labels};
use super::report::Case;
use crate::text::alignment::{Answer, Place, comparable, is_bare, is_blank, line_of, right_readings};
use crate::text::sentence::{Notation, Sentence};

/// How many tokens on each side of a case are quoted.
const CONTEXT: usize = 20;

pub(crate) type Readings = SmallVec<[Label; 2]>;

/// What is known of a gold token before any system is scored.
#[derive(Debug, Clone, Default)]
pub(crate) struct Token {
    pub right: Readings,
    /// The corpus gives it no tag, so it is not scored.
    pub is_blank: bool,
    /// It has no letter and no digit.
    pub is_punctuation: bool,
    pub is_known: bool,
    /// It has several readings to choose from, and they are not guessed.
    pub is_ambiguous: bool,
    /// A right reading is among those to choose from.
    pub is_offered: bool,
}

/// One system's readings, best first, for each gold token. It has none where it tokenized differently.
#[derive(Debug, Clone)]
pub(crate) struct Output {
    pub name: String,
    pub readings: Vec<Readings>,
    /// How long one thread took, if the system was run here.
    pub seconds: Option<f64>,
}

/// Tokens are numbered from 0 through the whole gold corpus, and systems in the order that they were added.
#[derive(Debug)]
pub(crate) struct Trial<'a> {
    pub gold: &'a [Sentence],
    /// The number of each sentence's first token, and last the count of tokens.
    starts: Vec<usize>,
    pub tokens: Vec<Token>,
    pub labels: Labels,
    pub outputs: Vec<Output>,
}

impl<'a> Trial<'a> {
    pub fn new(gold: &'a [Sentence]) -> Self {
        let (mut labels, mut tokens, mut starts) = (Labels::default(), Vec::new(), vec![0]);
        for sentence in gold {
            tokens.extend((0..sentence.cohorts.len()).map(|cohort| Token {
                right: right_readings(sentence, cohort).map(|text| labels.intern(sentence.notation, text)).collect(),
                is_blank: is_blank(sentence, cohort),
                is_punctuation: !sentence.form(cohort).contains(char::is_alphanumeric),
                ..Token::default()
            }));
            starts.push(tokens.len());
        }
        Self { gold, starts, tokens, labels, outputs: Vec::new() }
    }

    /// The numbers of each sentence's tokens.
    pub fn sentences(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.starts.windows(2).map(|pair| pair[0]..pair[1])
    }

    pub fn number(&self, place: Place) -> usize {
        self.starts[place.sentence] + place.cohort
    }

    pub fn place(&self, token: usize) -> Place {
        let sentence = self.starts.partition_point(|&start| start <= token) - 1;
        Place { sentence, cohort: token - self.starts[sentence] }
    }

    /// Each cohort that has a gold token, with that token's number.
    pub fn paired(&self, answers: &[Answer]) -> Vec<(usize, usize)> {
        answers.iter().enumerate().filter_map(|(cohort, answer)| Some((cohort, self.number(answer.gold?)))).collect()
    }

    /// The number of the system with this name, which is added if it is new.
    pub fn system(&mut self, name: &str) -> usize {
        self.outputs.iter().position(|output| output.name == name).unwrap_or_else(|| {
            let readings = vec![Readings::new(); self.tokens.len()];
            self.outputs.push(Output { name: name.to_owned(), readings, seconds: None });
            self.outputs.len() - 1
        })
    }

    /// Notes the readings that a system left in a sentence.
    pub fn record(&mut self, system: usize, tagged: &Sentence, answers: &[Answer]) {
        for (cohort, token) in self.paired(answers) {
            // In Apertium output without surface forms, a unit is `^reading$`.
            let unit = tagged.str(tagged.cohorts[cohort].source);
            let bare = unit.strip_prefix('^').and_then(|unit| unit.strip_suffix('$')).filter(|_| is_bare(tagged));
            let texts = tagged.reading_texts(cohort).chain(bare);
            self.outputs[system].readings[token] =
                texts.map(|text| self.labels.intern(tagged.notation, text)).collect();
        }
    }

    pub fn is_right_reading(&self, token: usize, notation: Notation, reading: &str) -> bool {
        self.labels.get(&comparable(notation, reading)).is_some_and(|label| self.tokens[token].right.contains(&label))
    }

    /// Whether a system's first reading is right. No system is wrong where gold is silent.
    pub fn is_right(&self, system: usize, token: usize) -> bool {
        self.tokens[token].is_blank
            || self.outputs[system].readings[token]
                .first()
                .is_some_and(|first| self.tokens[token].right.contains(first))
    }

    /// Quotes a token whose readings a rule has changed from `before` to `after`.
    pub fn case(&self, token: usize, before: String, after: String) -> Case {
        let place = self.place(token);
        let gold = &self.gold[place.sentence];
        let near = place.cohort.saturating_sub(CONTEXT)..gold.cohorts.len().min(place.cohort + CONTEXT + 1);
        let word = |at| if at == place.cohort { format!("[{}]", gold.form(at)) } else { gold.form(at).to_owned() };
        Case {
            token,
            line: line_of(self.gold, place),
            sentence: Vec::from_iter(near.map(word)).join(" "),
            gold: Vec::from_iter(gold.reading_texts(place.cohort)).join("|"),
            before,
            after,
            overrules: None,
        }
    }
}
