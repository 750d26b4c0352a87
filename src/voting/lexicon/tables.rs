//! The compiled lexicon.

use serde::{Deserialize, Serialize};

use super::guesser::Guesser;
use super::guessing::Guessing;
use super::listings::{Listing, Listings, Offer};
use crate::text::tokenizer::plain_symbol_like;
use crate::voting::features::{Analysis, Word};

/// The ambiguity class of a word that the lexicon does not list.
const UNKNOWN_CLASS: &str = "unknown";

/// Listed words with their readings worked out, and a guesser for the rest. Immutable.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Lexicon {
    /// Sorted, with `<BS>` and `<ES>` among them.
    #[serde(with = "tag_names")]
    pub(super) analyses: Vec<Analysis>,
    pub(super) listings: Listings,
    pub(super) guesser: Guesser,
    /// A compiled file holds it only in the text of its settings.
    #[serde(skip)]
    pub guessing: Guessing,
}

impl Lexicon {
    /// Every reading that can be offered.
    pub fn analyses(&self) -> &[Analysis] {
        &self.analyses
    }

    pub fn analysis(&self, offer: Offer) -> &Analysis {
        &self.analyses[offer.tag as usize]
    }

    fn listing(&self, form: &str) -> Option<Listing<'_>> {
        let word = Word::new(form);
        self.listings.cases_of(&word.lower).into_iter().find(|case| case.form(&word.lower) == word.form)
    }

    /// How many readings are listed for a form, not guessed.
    pub fn listed(&self, form: &str) -> usize {
        self.listing(form).map_or(0, |listing| listing.listed.len())
    }

    /// How often the corpus had a form, as far as the lexicon says.
    pub fn count(&self, form: &str) -> u64 {
        self.listing(form).iter().flat_map(|it| &it.listed).filter_map(|&(_, count)| count).map(u64::from).sum()
    }

    /// The listed forms, in order.
    pub fn forms(&self) -> Vec<String> {
        let mut forms = self.listings.forms();
        forms.sort_unstable();
        forms
    }

    /// The numbers of listed forms and of the readings offered for them.
    pub fn size(&self) -> (usize, usize) {
        (self.listings.forms, self.listings.offers)
    }

    /// Fills `offers` with the word's readings, at least one, and sets its class and likeliest tag.
    pub fn look_up(&self, word: &mut Word, offers: &mut Vec<Offer>) {
        let listed = self.offer(word, offers);
        if listed == 0 {
            word.class.push_str(UNKNOWN_CLASS);
        }
        let best = offers.iter().rev().max_by_key(|offer| offer.vote).map(|&offer| self.analysis(offer));
        describe(word, offers[..listed].iter().map(|&offer| self.analysis(offer)), best);
    }

    /// As [`Self::look_up`], for the readings that an analyser offers: fills `votes` with theirs.
    pub fn weigh<'a>(
        &self,
        word: &mut Word,
        analyses: impl Iterator<Item = &'a Analysis> + Clone,
        votes: &mut Vec<i32>,
    ) {
        votes.clear();
        let mut offers = Vec::new();
        self.offer(word, &mut offers);
        let unlikely = self.guessing.vote(self.guessing.least_share as f32 / 2.0);
        votes.extend(analyses.clone().map(|analysis| {
            offers
                .iter()
                .find(|&&offer| self.analysis(offer).tags == analysis.tags)
                .map_or(unlikely, |offer| offer.vote)
        }));
        let best = analyses.clone().zip(votes.iter()).min_by_key(|&(_, &vote)| -vote);
        describe(word, analyses, best.map(|(analysis, _)| analysis));
    }

    /// Fills `offers` with the word's readings, and returns how many of them are listed. Those come first.
    pub(super) fn offer(&self, word: &Word, offers: &mut Vec<Offer>) -> usize {
        offers.clear();
        let cases = self.listings.cases_of(&word.lower);
        if let Some(listing) = cases.iter().find(|case| case.form(&word.lower) == word.form) {
            offers.extend(listing.offers());
            return listing.listed.len();
        }
        // A symbol's spelling says nothing of its tags.
        if let Some(listing) = plain_symbol_like(&word.form).and_then(|plain| self.listing(plain)) {
            offers.extend(listing.listed.iter().map(|&(offer, _)| offer));
            return 0;
        }
        let likeliest = self.guesser.guess(word, &cases, &self.guessing).likeliest(&self.guessing);
        offers.extend(likeliest.iter().map(|share| Offer { tag: share.tag, vote: self.guessing.vote(share.share) }));
        0
    }

    /// Whether tables that were read from a file can be used without reading out of bounds.
    pub fn is_sound(&self) -> bool {
        let tags = self.analyses.len() as u32;
        self.listings.tags == tags
            && self.listings.is_sound()
            && self.guesser.is_sound(tags)
            && self.guessing.is_sound()
    }
}

/// Sets the features of a word that depend on its readings.
fn describe<'a>(word: &mut Word, class: impl Iterator<Item = &'a Analysis>, likely: Option<&Analysis>) {
    let mut parts: smallvec::SmallVec<[&str; 8]> = class.map(|analysis| analysis.pos.as_str()).collect();
    parts.sort_unstable();
    parts.dedup();
    for (at, part) in parts.iter().enumerate() {
        word.class.push_str(if at == 0 { "" } else { " " });
        word.class.push_str(part);
    }
    word.likely.push_str(likely.map_or("", |analysis| &analysis.pos));
}

mod tag_names {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::voting::features::Analysis;

    pub fn serialize<S: Serializer>(analyses: &[Analysis], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(analyses.iter().map(|analysis| &analysis.tags))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Analysis>, D::Error> {
        Ok(Vec::<&str>::deserialize(deserializer)?.into_iter().map(Analysis::of_tags).collect())
    }
}
