//! Counts what a tokenizer knows of words: their classes, how they split, and how the treebank spells its marks.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use hashbrown::HashMap;

use super::treebank::{Gold, Passage};
use crate::text::tokenizer::learned::{SHORTEST_STEM, STEM, Split};
use crate::text::tokenizer::lower;

/// A word that was seen once gets no class, so that the votes also learn about words that have none.
const LEAST_CLASS_COUNT: usize = 2;
const WORDS_A_ROW: usize = 12;
/// How many distinct tokens must split at an affix for it to be taken as a pattern of the language.
const LEAST_AFFIX_TOKENS: usize = 3;
/// A token that is split less often than one time in so many is a slip of the writer's, as in `there` for `they're`.
const RAREST_SPLIT: usize = 20;

/// Marks that stand for each other.
const ALIKE: [&[&str]; 4] = [
    &["'", "’", "‘", "ʼ", "´"],
    &["\"", "“", "”", "„", "«", "»", "‟", "‹", "›"],
    &["-", "‐", "‑", "–", "—", "―", "−"],
    &["...", "…"],
];
/// A mark with fewer tokens than this is too rare for the lexicon to know well.
const LEAST_MARK_COUNT: usize = 3;

fn tokens(passages: &[Passage]) -> impl Iterator<Item = (&str, &Gold)> {
    passages.iter().flat_map(Passage::each_token)
}

/// The `class` rows.
pub(super) fn classes(passages: &[Passage]) -> String {
    let mut counts: HashMap<String, BTreeMap<&str, usize>> = HashMap::new();
    for (form, upos) in tokens(passages).flat_map(|(_, token)| &token.words) {
        if form.contains(char::is_alphabetic) && !form.contains(char::is_whitespace) {
            *counts.entry(lower(form)).or_default().entry(upos).or_default() += 1;
        }
    }
    let mut classes: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    // An abbreviation is listed however rare it is, since a line that ends in one may go on.
    let is_listed = |word: &str, count: usize| count >= LEAST_CLASS_COUNT || word.ends_with('.');
    for (word, tags) in counts.iter().filter(|(word, tags)| is_listed(word, tags.values().sum())) {
        let usual = tags.iter().max_by_key(|(_, count)| **count).map_or("_", |(tag, _)| tag);
        classes.entry(usual).or_default().insert(word);
    }
    let mut rows = String::new();
    for (class, words) in classes {
        for words in Vec::from_iter(words).chunks(WORDS_A_ROW) {
            writeln!(rows, "class\t{class}\t{}", words.join(" ")).unwrap_or_default();
        }
    }
    rows
}

/// The split with the longest start or end of the token that its first or last word shares made the stem: `dámelo`
/// as `dá me lo` gives `*melo` as `* me lo`.
fn with_stem(Split { pattern: token, words }: &Split) -> Option<Split> {
    let (first, last) = (&words[0], &words[words.len() - 1]);
    let shared = |pairs: &mut dyn Iterator<Item = (char, char)>| {
        pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum::<usize>()
    };
    let start = shared(&mut token.chars().zip(first.chars()));
    let end = shared(&mut token.chars().rev().zip(last.chars().rev()));
    let mut words = words.clone();
    let (stem, pattern) = if start >= end {
        words[0] = format!("{STEM}{}", &first[start..]);
        (&token[..start], format!("{STEM}{}", &token[start..]))
    } else {
        *words.last_mut()? = format!("{}{STEM}", &last[..last.len() - end]);
        (&token[token.len() - end..], format!("{}{STEM}", &token[..token.len() - end]))
    };
    (stem.chars().count() >= SHORTEST_STEM && stem.len() < token.len()).then_some(Split { pattern, words })
}

/// The ways to split a token: each affix that several tokens have, and each token that those do not settle.
pub(super) fn splits(passages: &[Passage]) -> Vec<Split> {
    let (mut seen, mut totals) = (BTreeMap::<Split, usize>::new(), HashMap::<String, usize>::new());
    for (text, token) in tokens(passages) {
        *totals.entry(lower(text)).or_default() += 1;
        let is_plain = |form: &str| !form.is_empty() && !form.contains([STEM, ' ']);
        if token.words.len() > 1 && is_plain(text) && token.words.iter().all(|(form, _)| is_plain(form)) {
            let words = token.words.iter().map(|(form, _)| lower(form)).collect();
            *seen.entry(Split { pattern: lower(text), words }).or_default() += 1;
        }
    }
    seen.retain(|split, count| *count * RAREST_SPLIT >= totals[&split.pattern]);
    let mut affixes = BTreeMap::<Split, usize>::new();
    seen.keys().filter_map(with_stem).for_each(|affix| *affixes.entry(affix).or_default() += 1);
    affixes.retain(|_, tokens| *tokens >= LEAST_AFFIX_TOKENS);
    // Tokens that were seen once are left to their affixes, whose votes must learn what to do with new words.
    seen.retain(|split, _| totals[&split.pattern] > 1 || !with_stem(split).is_some_and(|it| affixes.contains_key(&it)));
    seen.into_keys().chain(affixes.into_keys()).collect()
}

/// The `spell` rows.
pub(super) fn spellings(passages: &[Passage]) -> String {
    let mut rows = String::new();
    for (group, marks) in ALIKE.iter().enumerate() {
        let count = |mark: &str| passages.iter().map(|passage| passage.text.matches(mark).count()).sum::<usize>();
        let counts = Vec::from_iter(marks.iter().map(|mark| (count(mark), *mark)));
        let Some(&(most, usual)) = counts.iter().max().filter(|(most, _)| *most > 0) else { continue };
        // Apostrophes are in many words, and the lexicon will have most of those with the usual one only.
        let least = if group == 0 { most / 10 } else { 0 }.max(LEAST_MARK_COUNT).min(most);
        for (_, mark) in counts.iter().filter(|(count, mark)| *count < least && mark.chars().count() == 1) {
            writeln!(rows, "spell\t{mark}\t{usual}").unwrap_or_default();
        }
    }
    rows
}
