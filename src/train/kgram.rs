//! Tag k-grams with the vote formula of Oflazer and Tür (1998).

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::str::FromStr;

use hashbrown::HashMap;
use ordered_float::OrderedFloat;

use super::events::ProgressBar;
use super::removals::{Record, Records};
use super::{Corpus, Removals};
use crate::text::sentence::{Symbol, Symbols};
use crate::voting::lexicon::Lexicon;
use crate::voting::model::GrammarVotes;
use crate::voting::rule::{Element, Feature, Repeat, Rule, Test};
use crate::{Error, Result};

const LENGTHS: std::ops::RangeInclusive<usize> = 2..=5;

/// How many k-grams of each length to keep, written as `2:200,3:all`. A length that is not named keeps none.
///
/// ```
/// assert_eq!("2:200,3:200".parse::<votetag::Top>()?, votetag::Top::default());
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Top(BTreeMap<usize, usize>);

impl Default for Top {
    fn default() -> Self {
        Self([(2, 200), (3, 200)].into())
    }
}

impl FromStr for Top {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut top = BTreeMap::new();
        for part in text.split(',') {
            let parsed = part.trim().split_once(':').and_then(|(length, count)| {
                let count = if count == "all" { usize::MAX } else { count.parse().ok()? };
                Some((length.parse().ok().filter(|length| LENGTHS.contains(length))?, count))
            });
            let bad = || Error::new(format!("`{part}` is not K:N or K:all, with K from 2 to 5"));
            let (length, count) = parsed.ok_or_else(bad)?;
            if top.insert(length, count).is_some() {
                return Err(Error::new(format!("the length {length} is given twice")));
            }
        }
        Ok(Self(top))
    }
}

/// A tag sequence that occurs in the corpus.
#[derive(Clone, Default)]
struct Gram {
    tags: Vec<Symbol>,
    occurs: u32,
    could_occur: u32,
}

impl Gram {
    fn vote(&self) -> f64 {
        let could_occur = f64::from(self.could_occur);
        let share = (f64::from(self.occurs) + 0.5) / (could_occur + 1.0);
        100.0 * (share - (share * (1.0 - share) / could_occur).sqrt())
    }
}

/// The text of the rule file.
pub(super) fn rules(corpus: &Corpus, lexicon: &Lexicon, top: &Top, bar: &ProgressBar) -> String {
    let longest = top.0.iter().filter(|(_, count)| **count > 0).map(|(length, _)| *length).max().unwrap_or(0);
    let mut tags = Symbols::default();
    // A tree of sequences, with the empty one at its root.
    let (mut grams, mut longer) = (vec![Gram::default()], HashMap::<(usize, Symbol), usize>::new());
    let mut lattices = Vec::new();
    bar.set_message("counting");
    bar.set_length(2 * corpus.examples.len() as u64);
    for example in &corpus.examples {
        bar.inc(1);
        let (mut lattice, mut gold) = (Vec::new(), Vec::new());
        for (position, word) in lexicon.offered_in(&example.sentence).iter().enumerate() {
            let mut offered: Vec<_> = word.analyses.iter().map(|analysis| tags.intern(&analysis.tags)).collect();
            let right =
                (0..offered.len()).find(|&reading| example.is_right(position, reading, &word.analyses[reading]));
            gold.push(right.map(|reading| offered[reading]));
            offered.sort_unstable();
            offered.dedup();
            lattice.push(if right.is_some() { offered } else { Vec::new() });
        }
        for start in 0..gold.len() {
            let mut gram = 0;
            for tag in gold[start..].iter().take(longest).map_while(|&tag| tag) {
                gram = *longer.entry((gram, tag)).or_insert_with(|| {
                    grams.push(Gram { tags: [&grams[gram].tags[..], &[tag]].concat(), ..Gram::default() });
                    grams.len() - 1
                });
                grams[gram].occurs += 1;
            }
        }
        lattices.push(lattice);
    }
    for lattice in &lattices {
        let mut live = Vec::new();
        for offered in lattice {
            let extended = live.iter().chain(&[0]).flat_map(|&gram| offered.iter().map(move |&tag| (gram, tag)));
            live = extended.filter_map(|key| longer.get(&key).copied()).collect();
            live.iter().for_each(|&gram| grams[gram].could_occur += 1);
        }
        bar.inc(1);
    }

    let feature = if corpus.has_many_tags_a_reading() { Feature::Reading } else { Feature::Tag };
    let mut text =
        String::from("# Written by `votetag train --method kgram`. Keep your own rules in another .votes file.\n");
    for (&length, &count) in top.0.iter().filter(|(_, count)| **count > 0) {
        let mut ranked: Vec<_> = grams.iter().filter(|gram| gram.tags.len() == length).collect();
        let names = |gram: &Gram| gram.tags.iter().map(|&tag| tags.name(tag)).collect::<Vec<_>>();
        ranked.sort_by_cached_key(|gram| (Reverse(OrderedFloat(gram.vote())), names(gram)));
        let _ =
            writeln!(text, "\n# {} of the {} {length}-grams, strongest first", count.min(ranked.len()), ranked.len());
        for gram in ranked.into_iter().take(count) {
            let element = |tag| Element { tests: vec![Test::literal(feature, tag)], voted: true, repeat: Repeat::Once };
            let elements = names(gram).into_iter().map(element).collect();
            let rule = Rule { elements, vote: gram.vote().round() as i32, ..Rule::default() };
            let _ = writeln!(text, "{rule}  # {} of {} places", gram.occurs, gram.could_occur);
        }
    }
    text
}

/// A grammar rule votes by the same formula, on the share of its removals that spared the right reading.
pub(super) fn grammar_votes(corpus: &Corpus, lexicon: &Lexicon, mut removals: Removals<'_>) -> Result<GrammarVotes> {
    let mut records = Records::default();
    for example in &corpus.examples {
        let words = lexicon.offered_in(&example.sentence);
        let tags = |cohort: usize| words[cohort + 1].analyses.iter().map(|analysis| analysis.tags.as_str());
        for (position, rules) in (1..).zip(removals.of(&example.sentence, tags)?) {
            let is_right = |reading: usize| example.is_right(position, reading, &words[position].analyses[reading]);
            let Some(right) = (0..rules.len()).find(|&reading| is_right(reading)) else { continue };
            records.count(rules.iter().enumerate().map(|(reading, &rule)| (rule, reading == right)));
        }
    }
    let against = |Record { right, removals }| {
        let gram = Gram { occurs: right, could_occur: removals, ..Gram::default() };
        (removals > 0).then(|| -gram.vote().round().max(0.0) as i32)
    };
    let other = against(records.all).unwrap_or(GrammarVotes::default().other);
    Ok(removals.votes(other, |rule| against(records.of(rule)).unwrap_or(other)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vote_is_the_share_less_its_uncertainty() {
        // 8.5 / 11 = 0.7727, less sqrt(0.7727 * 0.2273 / 10) = 0.1325.
        assert_eq!(Gram { occurs: 8, could_occur: 10, ..Gram::default() }.vote().round(), 64.0);
    }

    #[test]
    fn top_refuses_what_it_cannot_mean() {
        for text in ["", "2", "1:5", "6:5", "2:some", "2:-1", "2:1,2:2"] {
            assert!(text.parse::<Top>().is_err(), "{text}");
        }
    }
}
