//! Builds the lexicon from its entries, and entries from a corpus.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::guesser::Guesser;
use super::guessing::{Guessing, MOST_READINGS};
use super::listings::{Cases, Listing, Listings, Offer};
use super::shares::Shares;
use super::tables::Lexicon;
use super::tsv::Entry;
use crate::text::unicode::compose;
use crate::voting::features::{Analysis, BEGIN, END, Word, is_boundary};
use crate::{Error, Result};

/// The lexical vote of `<BS>` and `<ES>` unless the lexicon lists them, as in the 1998 paper.
const BOUNDARY_VOTE: i32 = 100;

// These three were set by hand, with the development sets of docs/benchmarks.md in view.

/// How many observations of a word weigh as much as all that is guessed about it.
const GUESS_WORTH: f32 = 0.6;
/// The part of that guess that comes from the tags that its listed tags are often found with.
const COMPANION_PART: f32 = 0.35;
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
        let listing = |form, entries: &[&Entry]| {
            let listed = entries.iter().map(|entry| (Offer { tag: number(&entry.tag), vote: entry.vote }, entry.count));
            Listing { spelling: form, listed: listed.collect(), ..Listing::default() }
        };
        let mut words = Vec::from_iter(by_form.iter().map(|(form, entries)| (Word::new(form), listing(form, entries))));
        let guesser = Guesser::learn(words.iter().map(|(word, listing)| (word, listing.counts(&guessing))), &guessing);
        let companions = companions(words.iter().map(|(_, listing)| listing.counts(&guessing)), tags.len());
        for boundary in [BEGIN, END] {
            let listed = entries.iter().find(|entry| entry.form == boundary && entry.tag == boundary);
            let offer = Offer { tag: number(boundary), vote: listed.map_or(BOUNDARY_VOTE, |entry| entry.vote) };
            let listed = [(offer, None)].into_iter().collect();
            words.push((Word::new(boundary), Listing { spelling: boundary, listed, ..Listing::default() }));
        }

        let (words, mut listings): (Vec<_>, Vec<_>) = words.into_iter().unzip();
        let mut order = Vec::from_iter(0..words.len());
        order.sort_by_key(|&word| &words[word].lower);
        let estimator = Estimator { guesser: &guesser, companions, guessing, revotes: estimate };
        let all = order.chunk_by(|&a, &b| words[a].lower == words[b].lower).map(|same| {
            let lower = words[same[0]].lower.as_str();
            let as_listed: Cases = same.iter().map(|&word| std::mem::take(&mut listings[word])).collect();
            let cases = same.iter().zip(&as_listed).map(|(&word, listing)| {
                let spelling = if listing.spelling == lower { "" } else { listing.spelling };
                Listing { spelling, ..estimator.complete(&words[word], listing, &as_listed) }
            });
            (lower, cases.collect())
        });
        let listings = Listings::new(all, tags.len() as u32)?;
        Ok(Self { analyses: tags.iter().map(|tags| Analysis::of_tags(tags)).collect(), listings, guesser, guessing })
    }
}

/// Adds what is guessed about a listed word to what is listed.
struct Estimator<'a> {
    guesser: &'a Guesser,
    companions: Vec<Shares>,
    guessing: Guessing,
    /// Whether listed readings get their votes from the estimate too.
    revotes: bool,
}

impl Estimator<'_> {
    /// A word's listed readings, strongest first, and its further ones. `cases` has it in all its cases, as listed.
    fn complete<'a>(&self, word: &Word, as_listed: &Listing<'a>, cases: &[Listing<'_>]) -> Listing<'a> {
        let (guessing, counts) = (&self.guessing, as_listed.counts(&self.guessing));
        let mut listing = Listing { listed: as_listed.listed.clone(), ..Listing::default() };
        let is_open = as_listed.is_counted() && counts.total() <= guessing.rare as f32;
        if (is_open || self.revotes) && !is_boundary(&word.form) {
            let mut guess = self.guesser.guess(word, cases, guessing).scaled(1.0 - COMPANION_PART);
            for count in &counts.0 {
                guess.add_all(&self.companions[count.tag as usize].0, COMPANION_PART * count.share / counts.total());
            }
            let mut shares = counts.smoothed(&guess.0, GUESS_WORTH);
            for (offer, _) in listing.listed.iter_mut().filter(|_| self.revotes) {
                let share = shares.0.iter().find(|share| share.tag == offer.tag);
                offer.vote = share.map_or(offer.vote, |share| guessing.vote(share.share));
            }
            shares.0.retain(|share| {
                is_open
                    && f64::from(share.share) >= guessing.least_share
                    && listing.listed.iter().all(|(offer, _)| offer.tag != share.tag)
            });
            let room = (guessing.most_readings as usize).saturating_sub(listing.listed.len());
            let further = shares.likeliest(guessing).into_iter().take(room);
            listing.further.extend(further.map(|share| Offer { tag: share.tag, vote: guessing.vote(share.share) }));
        }
        listing.listed.sort_by_key(|(offer, _)| Reverse(offer.vote));
        listing
    }
}

/// By tag: which other tag a word that has it turns up with next. A tag that a word had just once is such a case.
fn companions(words: impl Iterator<Item = Shares>, tags: usize) -> Vec<Shares> {
    let mut companions: Vec<Shares> = vec![Shares::default(); tags];
    for counts in words {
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
