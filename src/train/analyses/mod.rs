//! Trains a model's [second layer](crate::voting::analyses) on the gold tags of the first.
//!
//! Its rules are learned as those for an analyser's output are. Here the analyser is the layer's own dictionary, and
//! each fold of the corpus is analysed by a dictionary of the other folds, so that training meets unknown words.

mod lemmas;

use std::collections::BTreeMap;
use std::fmt::Write;

use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;

use super::{Corpus, Training};
use crate::text::alignment::{Answer, Answered};
use crate::text::format::Column;
use crate::text::input::spreadsheet::quoted;
use crate::text::sentence::{Notation, Sentence};
use crate::text::unicode::compose;
use crate::voting::analyses::{Columns, Dictionary, Listed};
use crate::voting::features::{Word, as_word};
use crate::voting::lexicon::{Entry, Guessing, Lexicon, count_entries, read_entries};
use crate::voting::model::{ANALYSIS_LEXICON, SecondLayerText, Source};
use crate::voting::rule::RuleFile;
use crate::{Error, Result};

const FOLDS: usize = 10;
/// The first layer has XPOS only if that has no more tags than this. Past it, XPOS spells out the features.
const MOST_XPOS_TAGS: usize = 120;
/// With more pairs of UPOS and features than this, a word's features tell much about its tag, and are best chosen with
/// it. Turkish, which has about 1,000, gains a point by that.
const MOST_BUNDLES: usize = 600;

/// A word of the corpus.
struct GoldWord<'a> {
    form: std::borrow::Cow<'a, str>,
    tag: String,
    reading: String,
    /// Empty if the corpus gives none.
    lemma: &'a str,
}

fn columns(sentence: &Sentence, cohort: usize) -> Columns {
    let [_, upos, xpos, feats] = sentence.columns(cohort).map(|column| compose(column.unwrap_or("_")).into_owned());
    Columns { upos, xpos, feats }
}

/// Chooses the column for the first layer, and makes its tags the readings of a corpus that was read with all columns.
pub(crate) fn tag_for_first_layer(gold: &mut [Sentence]) -> Result<Column> {
    let first = first_column(gold)?;
    for sentence in gold {
        sentence.offer(|sentence, cohort| sentence.offer_reading(&columns(sentence, cohort).tag(&first)));
    }
    Ok(first)
}

/// UPOS with its features for a richly inflected language; otherwise XPOS if the corpus has a small set of them, or else
/// UPOS.
fn first_column(gold: &[Sentence]) -> Result<Column> {
    if gold.iter().any(|sentence| sentence.annotations.is_empty()) {
        return Err(Error::usage("only CoNLL-U has all the columns; for another format, leave out --column all"));
    }
    let words = || gold.iter().flat_map(|sentence| (0..sentence.cohorts.len()).map(|cohort| sentence.columns(cohort)));
    let [upos, xpos] = [1, 2].map(|at| Vec::from_iter(words().filter_map(|word| word[at].filter(|&tag| tag != "_"))));
    if HashSet::<_>::from_iter(words().map(|[_, upos, _, feats]| (upos, feats))).len() > MOST_BUNDLES {
        return Ok(Column::UposFeats);
    }
    let is_small = HashSet::<_>::from_iter(&xpos).len() <= MOST_XPOS_TAGS;
    // A treebank may leave XPOS empty for a few words, but not for whole documents.
    Ok(if upos.is_empty() || (is_small && xpos.len() * 20 >= upos.len() * 19) { Column::Xpos } else { Column::Upos })
}

/// The layer's files, for a first layer with the tags of `training.column`.
pub(crate) fn train(training: &Training, gold: &[&Sentence]) -> Result<SecondLayerText> {
    let first = &training.column;
    let words = |sentence| gold_words(sentence, first);
    let sentences = Vec::from_iter(gold.iter().copied().map(words));
    let fold = |number: usize| {
        let (start, end) = (sentences.len() * number / FOLDS, sentences.len() * (number + 1) / FOLDS);
        let others = Vec::from_iter(sentences[..start].iter().chain(&sentences[end..]).flatten());
        let others = if others.is_empty() { sentences.iter().flatten().collect() } else { others };
        analyse(&sentences[start..end], &others, first)
    };
    let analysed = (0..FOLDS).into_par_iter().map(fold).collect::<Result<Vec<_>>>()?.concat();

    // A word whose analysis was not offered teaches the rules nothing, but the lexicon must list it.
    let answers = analysed.iter().flat_map(|answered| &answered.answers);
    let missed = sentences.iter().flatten().zip(answers).filter(|(_, answer)| answer.right.is_empty());
    let missed = Vec::from_iter(missed.map(|(word, _)| {
        let mut sentence = Sentence::of_forms([&word.form]);
        sentence.offer(|sentence, _| sentence.offer_reading(&word.reading));
        sentence
    }));
    let choosing = Training {
        column: first.clone(),
        lexicon_from: Some(Corpus::of_gold(&missed)),
        templates: Some(RuleFile {
            name: "analyses.txt".into(),
            text: include_str!("../templates/analyses.txt").into(),
        }),
        max_rules: training.max_rules,
        listener: training.listener.clone(),
        ..Training::default()
    };
    let Source { settings, lexicon, mut rules, .. } = choosing.run(&Corpus::of_analysed(&analysed))?;

    let entries = read_entries(ANALYSIS_LEXICON, &lexicon, &mut Vec::new())?;
    let lemmas = commonest_lemmas(sentences.iter().flatten());
    let listed = Vec::from_iter(entries.iter().map(|entry| Listed {
        lemma: lemmas.get(&(&*entry.form, &*entry.tag)).map_or("", String::as_str),
        ..listed(entry)
    }));
    let mut lexicon = String::new();
    for (Entry { vote, .. }, Listed { form, reading, count, lemma }) in entries.iter().zip(&listed) {
        let _ = writeln!(lexicon, "{}\t{}\t{vote}\t{count}\t{}", quoted(form), quoted(reading), quoted(lemma));
    }
    let rules =
        rules.swap_remove(0).text.replacen("Keep your own rules in another .votes file.", "They choose analyses.", 1);
    Ok(SecondLayerText { settings, lexicon, rules, lemma_rules: lemmas::learn(&listed, first) })
}

fn gold_words<'a>(sentence: &'a Sentence, first: &Column) -> Vec<GoldWord<'a>> {
    let word = |cohort: usize| {
        let (form, reading) = (sentence.form(cohort), columns(sentence, cohort).reading(first));
        let lemma = sentence.columns(cohort)[0].filter(|&lemma| lemma != "_").unwrap_or_default();
        GoldWord { form: compose(as_word(form)), tag: Columns::parse(&reading, first).tag(first), reading, lemma }
    };
    (0..sentence.cohorts.len()).map(word).collect()
}

fn listed(entry: &Entry) -> Listed<'_> {
    Listed { form: &entry.form, reading: &entry.tag, count: entry.count.unwrap_or(0), lemma: "" }
}

/// Offers each word of `sentences` the analyses that a dictionary of the words `known` would.
fn analyse(sentences: &[Vec<GoldWord>], known: &[&GoldWord], first: &Column) -> Result<Vec<Answered>> {
    let entries = count_entries(known.iter().map(|word| (&*word.form, &*word.reading)));
    let guessing = Guessing { rare: 20, least_share: 0.002, most_readings: 32, log_votes: Some(100) };
    let (dictionary, lexicon) =
        (Dictionary::new(entries.iter().map(listed), first), Lexicon::estimated(&entries, guessing)?);
    let (mut word, mut offered) = (Word::default(), Vec::new());
    let analyse = |words: &Vec<GoldWord>| {
        let mut sentence = Sentence::of_forms(words.iter().map(|word| &word.form));
        let mut answers = Vec::new();
        sentence.notation = Notation::Cg;
        sentence.offer(|sentence, cohort| {
            let gold = &words[cohort];
            word.set(&gold.form);
            offered.clear();
            dictionary.offer(&mut word, &gold.tag, &lexicon, &mut offered);
            let mut readings = Vec::from_iter(offered.iter().map(|&analysis| dictionary.reading(analysis)));
            // Only this fold has the tag.
            readings.extend(readings.is_empty().then_some(&*gold.reading));
            readings.iter().for_each(|reading| sentence.offer_reading(&format!("\"\" {reading}")));
            let right = readings.iter().position(|reading| *reading == gold.reading);
            answers.push(Answer { gold: None, right: right.map(|at| at as u32).into_iter().collect() });
        });
        Answered { sentence, answers }
    };
    Ok(sentences.iter().map(analyse).collect())
}

/// For each form with each reading, its most frequent lemma; of equals, the first in the alphabet.
fn commonest_lemmas<'a>(words: impl Iterator<Item = &'a GoldWord<'a>>) -> HashMap<(&'a str, &'a str), String> {
    let mut counts = HashMap::<_, BTreeMap<&str, u32>>::new();
    for word in words.filter(|word| !word.lemma.is_empty()) {
        *counts.entry((&*word.form, &*word.reading)).or_default().entry(word.lemma).or_default() += 1;
    }
    let commonest = |lemmas: BTreeMap<&'a str, u32>| lemmas.into_iter().rev().max_by_key(|&(_, count)| count);
    counts.into_iter().filter_map(|(key, lemmas)| Some((key, compose(commonest(lemmas)?.0).into_owned()))).collect()
}
