//! Scores CoNLL-U against CoNLL-U, column by column, by the measures of the CoNLL 2018 shared task.
//!
//! The two files may be cut differently. So a token, a sentence and a word are each known by which characters of the
//! text they cover, with blanks left out. Words are *aligned* if they cover the same characters. The words of a
//! multiword token all cover the whole token, and are aligned by their forms instead. A column is right for an aligned
//! word that agrees with gold in it.

use std::ops::Range;

use super::report::{ColumnScore, Retrieval};
use super::scoring::percent;
use crate::text::unicode::compose;
use crate::{Error, Result};

const FORM: usize = 1;
const LEMMA: usize = 2;
const UPOS: usize = 3;
const XPOS: usize = 4;
const FEATS: usize = 5;
const MISC: usize = 9;

/// The features that the measure UFeats compares.
const UNIVERSAL_FEATURES: [&str; 21] = [
    "Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender", "Mood", "NumType",
    "Number", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex", "Tense", "VerbForm", "Voice",
];

/// The most pairs of words that are compared to align one stretch of multiword tokens. Real ones have a handful.
const MOST_PAIRS: usize = 1 << 22;

type Fields<'a> = [&'a str; 10];

struct Word<'a> {
    fields: Fields<'a>,
    span: Range<usize>,
    is_part: bool,
}

#[derive(Default)]
struct Treebank<'a> {
    characters: String,
    tokens: Vec<Range<usize>>,
    sentences: Vec<Range<usize>>,
    words: Vec<Word<'a>>,
}

/// The fields of a word's or a multiword token's line.
fn fields(line: &str) -> Option<Fields<'_>> {
    let fields: Fields = Vec::from_iter(line.trim_ascii().split('\t')).try_into().ok()?;
    fields[0].bytes().all(|byte| byte.is_ascii_digit() || byte == b'-').then_some(fields)
}

/// Whether this is the line of a word of CoNLL-U.
pub(super) fn is_word(line: &str) -> bool {
    fields(line).is_some()
}

/// The lines of a sentence that are words or multiword tokens, each with whether it is part of such a token.
fn lines_of(sentence: &str) -> impl Iterator<Item = (Fields<'_>, bool)> {
    let mut last_part = 0usize;
    sentence.lines().filter_map(fields).map(move |fields| {
        if let Some((_, last)) = fields[0].split_once('-') {
            last_part = last.parse().unwrap_or(0);
        }
        (fields, fields[0].parse().is_ok_and(|id: usize| id <= last_part))
    })
}

/// The text of these sentences: their `# text`, or else their tokens, with a blank line at each paragraph or document.
pub(super) fn raw_text(sentences: &[&str]) -> String {
    let mut text = String::new();
    for sentence in sentences {
        let comments = || sentence.lines().filter_map(|line| line.trim_ascii_start().strip_prefix('#')).map(str::trim);
        let is_new = comments().any(|comment| comment.starts_with("newpar") || comment.starts_with("newdoc"));
        text.push_str(if is_new { "\n\n" } else { " " });
        match comments().find_map(|comment| comment.strip_prefix("text")?.trim_start().strip_prefix('=')) {
            Some(own) => text.push_str(own.trim_start()),
            None => {
                for (token, _) in lines_of(sentence).filter(|&(_, is_part)| !is_part) {
                    let is_joined = token[MISC].split('|').any(|entry| entry == "SpaceAfter=No");
                    text.extend([token[FORM], if is_joined { "" } else { " " }]);
                }
                text.truncate(text.trim_end().len());
            }
        }
    }
    format!("{}\n", text.trim())
}

/// These sentences with nothing but their tokens and words.
pub(super) fn unannotated(sentences: &[&str]) -> String {
    let line = |(fields, _): (Fields, bool)| format!("{}\t{}\t_\t_\t_\t_\t_\t_\t_\t_\n", fields[0], fields[FORM]);
    sentences.iter().flat_map(|sentence| lines_of(sentence).map(line).chain(["\n".to_owned()])).collect()
}

impl<'a> Treebank<'a> {
    fn new(sentences: impl Iterator<Item = &'a str>) -> Self {
        let mut this = Self::default();
        for sentence in sentences {
            let (start, mut span) = (this.characters.len(), 0..0);
            for (fields, is_part) in lines_of(sentence) {
                if !is_part {
                    let start = this.characters.len();
                    this.characters.extend(compose(fields[FORM]).chars().filter(|letter| !letter.is_whitespace()));
                    span = start..this.characters.len();
                    this.tokens.push(span.clone());
                }
                if !fields[0].contains('-') {
                    this.words.push(Word { fields, span: span.clone(), is_part });
                }
            }
            this.sentences.extend(Some(start..this.characters.len()).filter(|span| !span.is_empty()));
        }
        this
    }
}

/// The figures of the output `conllu` of the system `name` on the sentences `gold`. A column that the output leaves
/// empty is left out; and so is how the text is cut, unless the system started from `raw` text.
pub(super) fn score(name: &str, gold: &[&str], conllu: &str, raw: bool) -> Result<Vec<ColumnScore>> {
    let (gold, system) = (Treebank::new(gold.iter().copied()), Treebank::new(conllu.split("\n\n")));
    if gold.characters != system.characters {
        let same = gold.characters.chars().zip(system.characters.chars()).take_while(|(a, b)| a == b).count();
        let [truth, own] = [&gold, &system].map(|it| String::from_iter(it.characters.chars().skip(same).take(20)));
        return Err(Error::new(format!(
            "`{name}` has another text than the gold tokens: `{own}` in place of `{truth}`"
        )));
    }
    let figures = |column, gold: usize, found: usize, right: usize| ColumnScore {
        system: name.to_owned(),
        column,
        gold,
        found,
        right,
        retrieval: Retrieval::new(percent(right, found), percent(right, gold)),
    };
    let of_spans = |column, truth: &[Range<usize>], own: &[Range<usize>]| {
        let is_right =
            |span: &&Range<usize>| truth.binary_search_by_key(&(span.start, span.end), |it| (it.start, it.end)).is_ok();
        figures(column, truth.len(), own.len(), own.iter().filter(is_right).count())
    };
    let aligned = align(&gold.words, &system.words);
    let of_words = |column, right| figures(column, gold.words.len(), system.words.len(), right);

    let mut scores = Vec::new();
    if raw {
        scores.push(of_spans("Tokens", &gold.tokens, &system.tokens));
        scores.push(of_spans("Sentences", &gold.sentences, &system.sentences));
        scores.push(of_words("Words", aligned.len()));
    }
    for (column, field) in [("UPOS", UPOS), ("XPOS", XPOS), ("UFeats", FEATS), ("Lemmas", LEMMA)] {
        if [&gold, &system].iter().all(|it| it.words.iter().any(|word| word.fields[field] != "_")) {
            let agrees = |(truth, own): &&(&Word, &Word)| agrees(field, truth.fields[field], own.fields[field]);
            scores.push(of_words(column, aligned.iter().filter(agrees).count()));
        }
    }
    Ok(scores)
}

fn agrees(field: usize, gold: &str, own: &str) -> bool {
    fn universal(feats: &str) -> Vec<&str> {
        let is_universal =
            |feature: &&str| feature.split('=').next().is_some_and(|it| UNIVERSAL_FEATURES.contains(&it));
        let mut features = Vec::from_iter(feats.split('|').filter(is_universal));
        features.sort_unstable();
        features
    }
    match field {
        FEATS => universal(gold) == universal(own),
        LEMMA => gold == "_" || compose(gold) == compose(own),
        _ => gold == own,
    }
}

/// The pairs of a gold word and the system's word for it.
fn align<'a, 't>(mut gold: &'a [Word<'t>], mut system: &'a [Word<'t>]) -> Vec<(&'a Word<'t>, &'a Word<'t>)> {
    let mut pairs = Vec::new();
    while let ([truth, ..], [own, ..]) = (gold, system) {
        let (in_gold, in_system) = if truth.is_part || own.is_part {
            let (in_gold, in_system) = multiword_stretch(gold, system);
            align_by_form(&gold[in_gold.clone()], &system[in_system.clone()], &mut pairs);
            (in_gold.end, in_system.end)
        } else if truth.span == own.span {
            pairs.push((truth, own));
            (1, 1)
        } else if truth.span.start <= own.span.start {
            (1, 0)
        } else {
            (0, 1)
        };
        // A multiword token of blanks alone covers nothing, and would never be passed.
        (gold, system) = (&gold[in_gold.max(usize::from(in_system == 0))..], &system[in_system..]);
    }
    pairs
}

/// Where one list starts with a multiword token: the words of each up to where no such token of either goes on.
fn multiword_stretch(gold: &[Word], system: &[Word]) -> (Range<usize>, Range<usize>) {
    let starts_before = |word: &Word, token: &Word| usize::from(!word.is_part && word.span.start < token.span.start);
    let (starts, mut end) = match gold[0].is_part {
        true => ([0, starts_before(&system[0], &gold[0])], gold[0].span.end),
        false => ([starts_before(&gold[0], &system[0]), 0], system[0].span.end),
    };
    let mut next = starts;
    loop {
        let words = [gold.get(next[0]), system.get(next[1])];
        let is_inside = |word: &&Word| if word.is_part { word.span.start < end } else { word.span.end <= end };
        let earliest = (0..2).filter_map(|side| Some((side, words[side]?))).min_by_key(|(_, word)| word.span.start);
        match earliest.filter(|_| words.iter().flatten().any(is_inside)) {
            Some((side, word)) => {
                end = if word.is_part { end.max(word.span.end) } else { end };
                next[side] += 1;
            }
            None => return (starts[0]..next[0], starts[1]..next[1]),
        }
    }
}

/// Pairs the words of a longest common subsequence of forms, in any case.
fn align_by_form<'a, 't>(gold: &'a [Word<'t>], system: &'a [Word<'t>], pairs: &mut Vec<(&'a Word<'t>, &'a Word<'t>)>) {
    if gold.len().saturating_mul(system.len()) > MOST_PAIRS {
        return;
    }
    let lower = |word: &Word| compose(word.fields[FORM]).to_lowercase();
    let [truth, own] = [gold, system].map(|words| Vec::from_iter(words.iter().map(lower)));
    // `longest[g][s]` is the length of that subsequence from gold word `g` and system word `s` on.
    let mut longest = vec![vec![0u32; own.len() + 1]; truth.len() + 1];
    for (g, s) in (0..truth.len()).rev().flat_map(|g| (0..own.len()).rev().map(move |s| (g, s))) {
        let skipping = longest[g + 1][s].max(longest[g][s + 1]);
        longest[g][s] = if truth[g] == own[s] { longest[g + 1][s + 1] + 1 } else { skipping };
    }
    let (mut g, mut s) = (0, 0);
    while g < truth.len() && s < own.len() {
        if truth[g] == own[s] {
            pairs.push((&gold[g], &system[s]));
            (g, s) = (g + 1, s + 1);
        } else if longest[g][s] == longest[g + 1][s] {
            g += 1;
        } else {
            s += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each item is `ID FORM LEMMA UPOS FEATS`, and `.` ends a sentence.
    fn conllu(items: &[&str]) -> String {
        let line = |item: &&str| match Vec::from_iter(item.split(' '))[..] {
            [id, form, lemma, upos, feats] => format!("{id}\t{form}\t{lemma}\t{upos}\t_\t{feats}\t_\t_\t_\t_\n"),
            _ => "\n".to_owned(),
        };
        items.iter().map(line).collect()
    }

    #[test]
    fn words_are_aligned_across_other_tokens_and_sentences() {
        let gold = conllu(&[
            "1-2 du _ _ _",
            "1 de de ADP _",
            "2 le le DET Gender=Masc|Own=1",
            "3 pain _ NOUN _",
            "4 d'or or X _",
            ".",
        ]);
        let own = conllu(&[
            "1-2 du _ _ _",
            "1 à à ADP _",
            "2 Le la DET Gender=Masc",
            "3 pain pain VERB _",
            ".",
            "1 d' de X _",
            "2 or or X _",
            ".",
        ]);
        let scores = score("own", &[&gold], &own, true).unwrap();
        let counts = Vec::from_iter(scores.iter().map(|it| (it.column, it.gold, it.found, it.right)));
        let cuts = [("Tokens", 3, 4, 2), ("Sentences", 1, 2, 0), ("Words", 4, 5, 2)];
        assert_eq!(counts, [cuts, [("UPOS", 4, 5, 1), ("UFeats", 4, 5, 2), ("Lemmas", 4, 5, 1)]].concat());
        assert_eq!(raw_text(&[&gold, "# newpar\n# text = Oui."]), "du pain d'or\n\nOui.\n");
        let other = score("own", &[&gold], &own.replace("\tpain\tpain", "\tbain\tbain"), true).unwrap_err();
        assert!(other.message().contains("`baind'or` in place of `paind'or`"), "{other}");
    }
}
