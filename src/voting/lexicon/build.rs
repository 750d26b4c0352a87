//! Builds the lexicon from its entries, and entries from a corpus.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::guesser::Guesser;
use super::shares::Shares;
use super::{BOUNDARY_VOTE, Entry, Guessing, Lexicon, MOST_READINGS, Offer};
use crate::storage::table::Lists;
use crate::text::unicode::compose;
use crate::voting::features::{Analysis, BEGIN, END, Word, is_boundary};
use crate::{Error, Result};

/// How many observations of a word weigh as much as all that is guessed about it.
const GUESS_WORTH: f32 = 0.6;
/// The part of that guess that comes from the tags that its listed tags are often found with.
const COMPANION_PART: f32 = 0.35;
/// What a word that is only predicted counts as: just too frequent to teach the guesser about affixes, since such
/// words are no sample of the unknown ones.
const PREDICTED_COUNT: f32 = 11.0;
/// A tag with a smaller share of its word is taken for a slip.
const SLIP: f32 = 0.005;

/// The entries for tagged words, with the paper's lexical votes: each tag's share of its word, out of 100.
pub(crate) fn count_entries<'a>(tokens: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<Entry> {
    // Equally frequent tags stay in the order that they were met in, which then decides their ties.
    let mut counts = hashbrown::HashMap::<_, (u32, usize)>::new();
    for (form, tag) in tokens.filter(|(form, tag)| super::tsv::can_hold(form) && super::tsv::can_hold(tag)) {
        let met = counts.len();
        counts.entry((compose(form), tag)).or_insert((0, met)).0 += 1;
    }
    let mut counts: Vec<_> =
        counts.into_iter().map(|((form, tag), (count, met))| (form, Reverse(count), met, tag)).collect();
    counts.sort_unstable();
    let mut entries = Vec::with_capacity(counts.len());
    for word in counts.chunk_by(|a, b| a.0 == b.0) {
        let total: u32 = word.iter().map(|(_, count, ..)| count.0).sum();
        entries.extend(word.iter().map(|(form, Reverse(count), _, tag)| Entry {
            form: form.to_string(),
            tag: tag.to_string(),
            vote: (100.0 * f64::from(*count) / f64::from(total)).round() as i32,
            count: Some(*count),
        }));
    }
    entries
}

/// Drops the tags that a frequent word has so seldom that they are mostly slips of the pen. They would never
/// win, and a word with one reading costs almost nothing to tag.
pub(crate) fn drop_slips(entries: &mut Vec<Entry>) {
    let count = |entry: &Entry| entry.count.unwrap_or(0) as f32;
    let totals = entries
        .chunk_by(|a, b| a.form == b.form)
        .flat_map(|word| vec![word.iter().map(count).sum::<f32>(); word.len()]);
    let mut totals = Vec::from_iter(totals).into_iter();
    entries.retain(|entry| totals.next().is_some_and(|total| count(entry) >= SLIP * total));
}

impl Lexicon {
    /// Listed readings keep the votes of their entries.
    pub fn new(entries: &[Entry], guessing: Guessing) -> Result<Self> {
        Self::build(entries, guessing, false)
    }

    /// Listed readings get votes from their counts, on the same scale as guessed ones.
    pub fn estimated(entries: &[Entry], guessing: Guessing) -> Result<Self> {
        Self::build(entries, guessing, true)
    }

    /// Gives entries the votes that they have here.
    pub fn revote(&self, entries: &mut [Entry]) {
        let mut offers = Vec::new();
        for entry in entries {
            self.offer(&Word::new(&entry.form), &mut offers);
            let offer = offers.iter().find(|&&offer| self.analysis(offer).tags == entry.tag);
            entry.vote = offer.map_or(entry.vote, |offer| offer.vote);
        }
    }

    fn build(entries: &[Entry], guessing: Guessing, estimate: bool) -> Result<Self> {
        let tags: BTreeSet<&str> = entries.iter().map(|entry| entry.tag.as_str()).chain([BEGIN, END]).collect();
        let tags: Vec<&str> = tags.into_iter().collect();
        let number = |tag: &str| tags.partition_point(|&other| other < tag) as u32;

        let mut by_form = BTreeMap::<&str, Vec<&Entry>>::new();
        for entry in entries.iter().filter(|entry| !is_boundary(&entry.form)) {
            by_form.entry(&entry.form).or_default().push(entry);
        }
        if by_form.is_empty() {
            return Err(Error::new("the lexicon has no entries"));
        }
        if let Some((form, _)) = by_form.iter().find(|(_, listed)| listed.len() > MOST_READINGS) {
            return Err(Error::new(format!("`{form}` has more than {MOST_READINGS} readings")));
        }
        let words: Vec<_> =
            by_form.iter().map(|(form, listed)| (Word::new(form), counts(listed, number, &guessing))).collect();
        let guesser = Guesser::learn(&words, &guessing);
        let companions = companions(&words, tags.len());

        let mut readings = BTreeMap::<&str, (u16, Vec<Offer>)>::new();
        for ((form, listed), (word, counts)) in by_form.iter().zip(&words) {
            let mut offers: Vec<_> =
                listed.iter().map(|entry| Offer { tag: number(&entry.tag), vote: entry.vote }).collect();
            let open = listed.iter().any(|entry| entry.count.is_some()) && counts.total() <= guessing.rare as f32;
            if open || estimate {
                let mut guess = guesser.guess(word).scaled(1.0 - COMPANION_PART);
                for count in &counts.0 {
                    guess.add_all(&companions[count.tag as usize].0, COMPANION_PART * count.share / counts.total());
                }
                let mut shares = counts.clone().smoothed(&guess.0, GUESS_WORTH);
                for offer in offers.iter_mut().filter(|_| estimate) {
                    let share = shares.0.iter().find(|share| share.tag == offer.tag);
                    offer.vote = share.map_or(offer.vote, |share| guessing.vote(share.share));
                }
                shares.0.retain(|share| {
                    open && f64::from(share.share) >= guessing.least_share
                        && offers.iter().all(|offer| offer.tag != share.tag)
                });
                let room = (guessing.most_readings as usize).saturating_sub(offers.len());
                let further = shares.likeliest(&guessing).into_iter().take(room);
                offers.extend(further.map(|share| Offer { tag: share.tag, vote: guessing.vote(share.share) }));
            }
            offers[..listed.len()].sort_by_key(|offer| Reverse(offer.vote));
            readings.insert(form, (listed.len() as u16, offers));
        }
        for boundary in [BEGIN, END] {
            let listed = entries.iter().find(|entry| entry.form == boundary && entry.tag == boundary);
            let vote = listed.map_or(BOUNDARY_VOTE, |entry| entry.vote);
            readings.insert(boundary, (1, vec![Offer { tag: number(boundary), vote }]));
        }
        Ok(Self {
            analyses: tags.iter().map(|tags| Analysis::of_tags(tags)).collect(),
            forms: fst::Map::from_iter(readings.keys().zip(0..))
                .and_then(|forms| forms.map_data(Into::into))
                .map_err(|error| Error::new(error.to_string()))?,
            listed: readings.values().map(|(listed, _)| *listed).collect(),
            offers: readings.into_values().map(|(_, offers)| offers).collect::<Lists<_>>(),
            guesser,
            guessing,
        })
    }
}

/// A word's counts by tag. Without counts it is as if seen once, shared out by its votes.
fn counts(listed: &[&Entry], number: impl Fn(&str) -> u32, guessing: &Guessing) -> Shares {
    // A count of 0 marks a reading that training predicted. The votes then tell more than the counts do.
    if let Some(scale @ 1..) = guessing.log_votes.filter(|_| listed.iter().any(|entry| entry.count == Some(0))) {
        let best = listed.iter().map(|entry| entry.vote).max().unwrap_or(0);
        let mut shares = Shares::default();
        for entry in listed {
            shares.add(number(&entry.tag), ((entry.vote - best) as f32 / scale as f32).max(-10.0).exp());
        }
        let seen: f32 = listed.iter().map(|entry| entry.count.unwrap_or(0) as f32).sum();
        return shares.normalized().scaled(if seen > 0.0 { seen } else { PREDICTED_COUNT });
    }
    let counted = listed.iter().any(|entry| entry.count.is_some());
    let mut shares = Shares::default();
    for entry in listed {
        let weight = if counted { entry.count.unwrap_or(1).max(1) as f32 } else { entry.vote.max(1) as f32 };
        shares.add(number(&entry.tag), weight);
    }
    if counted { shares } else { shares.normalized() }
}

/// By tag: which other tag a word that has it turns up with next. A tag that a word had just once is such a case.
fn companions(words: &[(Word, Shares)], tags: usize) -> Vec<Shares> {
    let mut companions = vec![Shares::default(); tags];
    for (_, counts) in words {
        for new in counts.0.iter().filter(|count| count.share == 1.0) {
            for old in counts.0.iter().filter(|old| old.tag != new.tag) {
                companions[old.tag as usize].add(new.tag, old.share / (counts.total() - 1.0));
            }
        }
    }
    companions.into_iter().map(|counts| counts.smoothed(&[], 1.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tags(lexicon: &Lexicon, form: &str) -> Vec<String> {
        let mut offers = Vec::new();
        lexicon.look_up(&mut Word::new(form), &mut offers);
        offers.iter().map(|&offer| lexicon.analysis(offer).tags.clone()).collect()
    }

    #[test]
    fn frequent_words_are_closed_and_others_are_guessed() {
        let rare =
            "walking/G talking/G singing/G eating/G dogs/S cats/S hats/S pens/S Ann/P Bob/P Cy/P 12/D 7/D 31/D ring/N";
        let corpus = format!("{rare}{}", " the/T".repeat(20));
        let entries = count_entries(corpus.split(' ').filter_map(|token| token.split_once('/')));
        let lexicon = Lexicon::new(&entries, Guessing { least_share: 0.01, ..Guessing::default() }).unwrap();
        assert_eq!(tags(&lexicon, "the"), ["T"]);
        assert_eq!(tags(&lexicon, "ring")[..2], ["N", "G"]);
        for (unknown, likeliest) in [("jumping", "G"), ("cups", "S"), ("Dee", "P"), ("99", "D"), ("THE", "T")] {
            assert_eq!(tags(&lexicon, unknown)[0], likeliest, "{unknown}");
        }
        assert!(lexicon.is_sound());
    }
}
