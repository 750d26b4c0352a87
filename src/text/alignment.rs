//! Lines a gold corpus up with another stream of the same text: an analyser's, or another tagger's.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use hashbrown::HashSet;
use imara_diff::{Algorithm, Diff, InternedInput};
use smallvec::SmallVec;

use crate::text::format::{KnownWords, ReadOptions, Vocabulary, read_sentences};
use crate::text::input::Input;
use crate::text::sentence::{Notation, Sentence};
use crate::text::stream::{apertium_as_analysed, cg, cg_as_analysed};
use crate::text::unicode::compose;
use crate::{Error, Result};

/// How many cases of each kind of mismatch are shown.
const EXAMPLES: usize = 3;

/// A reading as it is compared with gold. An analyser's is without case, and without what a grammar adds to it.
pub(crate) fn comparable(notation: Notation, reading: &str) -> Cow<'_, str> {
    let reading = compose(reading);
    match notation {
        Notation::Plain => reading,
        Notation::Apertium => apertium_as_analysed(&reading).to_lowercase().into(),
        Notation::Cg => {
            let tags = cg::parts(&reading).flat_map(cg_as_analysed).flat_map(str::split_ascii_whitespace);
            Vec::from_iter(tags).join(" ").to_lowercase().into()
        }
    }
}

/// The right readings of a gold token, as they came. In a stream only the first counts; `JJ|NN` allows both.
pub(crate) fn right_readings(gold: &Sentence, cohort: usize) -> impl Iterator<Item = &str> {
    gold.reading_texts(cohort).take(if gold.notation == Notation::Plain { usize::MAX } else { 1 })
}

/// Whether a corpus leaves a token untagged, as `_` does.
pub(crate) fn is_blank(gold: &Sentence, cohort: usize) -> bool {
    gold.notation == Notation::Plain && gold.readings_of(cohort).is_empty()
}

/// Whether this is Apertium output without surface forms, as `apertium-tagger -g` prints it.
pub(crate) fn is_bare(sentence: &Sentence) -> bool {
    sentence.notation == Notation::Apertium && sentence.readings.is_empty()
}

/// Which cohort of which sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Place {
    pub sentence: usize,
    pub cohort: usize,
}

/// What gold says of one token of the other stream.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Answer {
    /// The gold token, unless this stretch is tokenized differently.
    pub gold: Option<Place>,
    /// Which of the cohort's readings, counted from 0, are right. None may be, and several may differ only in case.
    pub right: SmallVec<[u32; 2]>,
}

/// A sentence of the other stream, with an answer for each cohort.
#[derive(Debug, Clone)]
pub(crate) struct Answered {
    pub sentence: Sentence,
    pub answers: Vec<Answer>,
}

/// How the two streams differ. `Display` gives a report for the user.
#[derive(Debug, Clone, Default)]
pub(crate) struct Mismatches {
    pub gold_tokens: usize,
    /// Paired tokens whose gold reading is not offered.
    pub not_offered: usize,
    /// Stretches that are tokenized differently, and the gold tokens in them.
    pub stretches: usize,
    pub unpaired: usize,
    not_offered_examples: Vec<String>,
    stretch_examples: Vec<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct Alignment {
    pub sentences: Vec<Answered>,
    pub mismatches: Mismatches,
}

/// The tags of a gold corpus and of the model, one of which another program's output is sure to use.
#[derive(Debug)]
struct GoldTags(Vec<String>);

impl GoldTags {
    fn of(gold: &[Sentence], options: &ReadOptions) -> Self {
        let plain = gold.iter().filter(|sentence| sentence.notation == Notation::Plain);
        let tags = plain.flat_map(|sentence| sentence.readings.iter().map(|reading| sentence.str(reading.text)));
        let of_model = options.vocabulary.iter().flat_map(|vocabulary| vocabulary.0.tags());
        Self(tags.chain(of_model).collect::<HashSet<_>>().into_iter().map(str::to_owned).collect())
    }
}

impl KnownWords for GoldTags {
    fn tags(&self) -> Vec<&str> {
        self.0.iter().map(String::as_str).collect()
    }

    fn has_word(&self, _: &str) -> bool {
        false
    }
}

/// Reads another program's output, whose format is detected, and aligns it. It must be of the same text.
pub(crate) fn read_output(gold: &[Sentence], path: &Path, options: &ReadOptions) -> Result<Alignment> {
    let vocabulary = Some(Vocabulary(Arc::new(GoldTags::of(gold, options))));
    let options = ReadOptions { from: None, vocabulary, ..options.clone() };
    // The fields that were given for gold are right for an output that kept its layout, and for no other.
    let with_fields =
        options.fields.as_ref().filter(|_| path.is_file()).and_then(|_| aligned_with(gold, path, &options).ok());
    with_fields.map_or_else(|| aligned_with(gold, path, &ReadOptions { fields: None, ..options }), Ok)
}

fn aligned_with(gold: &[Sentence], path: &Path, options: &ReadOptions) -> Result<Alignment> {
    let (format, other) = read_sentences(Input::open(path, options.encoding)?, options)?;
    let is_comparable = other.iter().zip(gold).take(1).all(|(other, gold)| other.notation == gold.notation);
    let bare_tokens = other.iter().all(is_bare).then(|| places(&other).len());
    let alignment = align(gold, other);
    let Mismatches { gold_tokens, unpaired, .. } = alignment.mismatches;
    let cause = if format.is_untagged() || !is_comparable {
        format!("this reads as {format}, which does not have readings like the gold corpus's")
    } else if let Some(tokens) = bare_tokens.filter(|&tokens| tokens != gold_tokens) {
        format!("without surface forms, these {tokens} tokens cannot be paired with the gold corpus's {gold_tokens}")
    } else if unpaired * 2 > gold_tokens {
        format!("this is not the gold corpus's text: {unpaired} of its {gold_tokens} tokens have no counterpart here")
    } else {
        return Ok(alignment);
    };
    Err(Error::new(cause).in_file(path.display()))
}

/// The same for an analyser's output, which must offer some gold reading.
pub(crate) fn read_aligned(gold: &[Sentence], path: &Path, options: &ReadOptions) -> Result<Alignment> {
    let alignment = read_output(gold, path, options)?;
    let Mismatches { gold_tokens, unpaired, not_offered, .. } = alignment.mismatches;
    if unpaired + not_offered == gold_tokens {
        return Err(
            Error::new("no token here has its gold reading; both files need the same tags").in_file(path.display())
        );
    }
    Ok(alignment)
}

fn places(sentences: &[Sentence]) -> Vec<Place> {
    let each = sentences.iter().enumerate();
    each.flat_map(|(sentence, it)| (0..it.cohorts.len()).map(move |cohort| Place { sentence, cohort })).collect()
}

/// Pairs the tokens by their forms, whatever the sentence breaks. The result has the sentences of `other`.
pub(crate) fn align(gold: &[Sentence], other: Vec<Sentence>) -> Alignment {
    let (gold_places, other_places) = (places(gold), places(&other));
    let forms = |sentences: &[Sentence], places: &[Place]| -> Vec<String> {
        places.iter().map(|place| compose(sentences[place.sentence].form(place.cohort)).into()).collect()
    };
    let (gold_forms, other_forms) = (forms(gold, &gold_places), forms(&other, &other_places));
    let mut input = InternedInput::default();
    input.update_before(gold_forms.iter().map(String::as_str));
    input.update_after(other_forms.iter().map(String::as_str));
    let diff = Diff::compute(Algorithm::Myers, &input);
    // Output without surface forms can only be paired by position.
    let same_count = gold_forms.len() == other_forms.len();
    let by_position = same_count && other.iter().all(is_bare);

    let mut mismatches = Mismatches { gold_tokens: gold_forms.len(), ..Mismatches::default() };
    let (mut pairs, mut from) = (Vec::new(), (0, 0));
    for hunk in diff.hunks().filter(|_| !by_position) {
        let [before, after] = [hunk.before, hunk.after].map(|range| range.start as usize..range.end as usize);
        let [gold_words, other_words] = [&gold_forms[before.clone()], &other_forms[after.clone()]];
        if before.len() == after.len() && (before.len() == 1 || same_count && before.len() * 2 < gold_forms.len()) {
            // The same tokens, spelt another way.
            continue;
        }
        pairs.extend((from.0..before.start).zip(from.1..));
        from = (before.end, after.end);
        mismatches.stretches += 1;
        mismatches.unpaired += before.len();
        if mismatches.stretch_examples.len() < EXAMPLES {
            let [gold_words, other_words] =
                [gold_words, other_words].map(|words| words[..words.len().min(6)].join(" | "));
            let line = gold_places.get(before.start).or(gold_places.last()).map_or(1, |&place| line_of(gold, place));
            mismatches.stretch_examples.push(format!("gold line {line}: `{gold_words}` against `{other_words}`"));
        }
    }
    pairs.extend((from.0..gold_forms.len()).zip(from.1..));

    let unanswered =
        |sentence: Sentence| Answered { answers: vec![Answer::default(); sentence.cohorts.len()], sentence };
    let mut sentences = Vec::from_iter(other.into_iter().map(unanswered));
    for (at_gold, at_other) in pairs {
        let (place, Place { sentence, cohort }) = (gold_places[at_gold], other_places[at_other]);
        let (truth, Answered { sentence, answers }) = (&gold[place.sentence], &mut sentences[sentence]);
        let wanted = Vec::from_iter(right_readings(truth, place.cohort).map(|text| comparable(truth.notation, text)));
        let offered = sentence.reading_texts(cohort).zip(0..);
        let right = offered.filter(|(text, _)| wanted.contains(&comparable(sentence.notation, text))).map(|(_, at)| at);
        answers[cohort] = Answer { gold: Some(place), right: right.collect() };
        if answers[cohort].right.is_empty() && !is_blank(truth, place.cohort) {
            mismatches.not_offered += 1;
            if mismatches.not_offered_examples.len() < EXAMPLES {
                let (line, reading) = (line_of(gold, place), wanted.first().map_or("", |reading| reading));
                mismatches
                    .not_offered_examples
                    .push(format!("gold line {line}: `{}` as {reading}", gold_forms[at_gold]));
            }
        }
    }
    Alignment { sentences, mismatches }
}

/// The line of the input on which a token stands.
pub(crate) fn line_of(sentences: &[Sentence], place: Place) -> usize {
    let sentence = &sentences[place.sentence];
    let before = &sentence.text.as_bytes()[..sentence.cohorts[place.cohort].source.start as usize];
    sentence.line + memchr::memchr_iter(b'\n', before).count()
}

impl Mismatches {
    pub fn is_empty(&self) -> bool {
        self.not_offered == 0 && self.stretches == 0
    }
}

impl fmt::Display for Mismatches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { gold_tokens, not_offered, stretches, unpaired, .. } = self;
        write!(f, "the gold reading is not offered for {not_offered} of {gold_tokens} tokens")?;
        self.not_offered_examples.iter().try_for_each(|example| write!(f, "\n  {example}"))?;
        write!(f, "\nstretches tokenized differently: {stretches}, with {unpaired} gold tokens")?;
        self.stretch_examples.iter().try_for_each(|example| write!(f, "\n  {example}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Vec<Sentence> {
        read_sentences(Input::of_text("in", text), &ReadOptions::default()).unwrap().1
    }

    #[test]
    fn an_analysers_readings_are_compared_without_case_and_mapping_tags() {
        assert_eq!(comparable(Notation::Apertium, "Do<vbdo><@+FAUXV>+not<adv><@ADVL>"), "do<vbdo>+not<adv>");
        assert_eq!(comparable(Notation::Cg, "\"Do\"  V @FAUXV Prs"), "\"do\" v prs");
        assert_eq!(comparable(Notation::Apertium, "cafe\u{301}<n>"), "café<n>");
        assert_eq!(comparable(Notation::Plain, "NN"), "NN");
        for spelling in ["take# out<v>+it<prn>", "take<v># out+it<prn>", "take<v>+it<prn># out"] {
            assert_eq!(comparable(Notation::Apertium, spelling), "take<v>+it<prn># out");
        }
    }

    #[test]
    fn differing_tokens_and_missing_readings_are_counted() {
        let gold = read("a/A New/N York/N b/B\nc/C d/D|E\n");
        let Alignment { sentences, mismatches } = align(&gold, read("a/X|A New_York/N\nb/X c/C d/E|X|D\n"));
        let answers = Vec::from_iter(sentences.iter().flat_map(|sentence| &sentence.answers));
        let rights = Vec::from_iter(answers.iter().map(|answer| answer.right.to_vec()));
        assert_eq!(rights, [vec![1], vec![], vec![], vec![0], vec![0, 2]]);
        assert_eq!((answers[1].gold, answers[3].gold), (None, Some(Place { sentence: 1, cohort: 0 })));
        assert_eq!(
            mismatches.to_string(),
            "the gold reading is not offered for 1 of 6 tokens\n  gold line 1: `b` as B\n\
             stretches tokenized differently: 1, with 2 gold tokens\n  gold line 1: `New | York` against `New_York`"
        );
    }
}
