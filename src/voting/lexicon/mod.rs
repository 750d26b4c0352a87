//! The lexicon transducer: a word form in, readings with lexical votes out.

mod build;
mod guesser;
mod lookup;
mod shares;
mod tsv;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::storage::table::{Lists, Table};
use crate::voting::features::{Analysis, Word};
pub(crate) use build::{count_entries, drop_slips};
use guesser::Guesser;
pub(crate) use lookup::Offered;
pub(crate) use tsv::{read_entries, write_entries};

/// The lexical vote of `<BS>` and `<ES>` unless the lexicon lists them, as in the 1998 paper.
const BOUNDARY_VOTE: i32 = 100;
/// The ambiguity class of a word that the lexicon does not list.
const UNKNOWN_CLASS: &str = "unknown";
/// The most readings that one word may have.
pub(crate) const MOST_READINGS: usize = 4096;

/// One line of `lexicon.tsv`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Entry {
    pub form: String,
    pub tag: String,
    pub vote: i32,
    /// How often the corpus had it. A word with no counts gets no further readings.
    pub count: Option<u32>,
}

/// How readings that are not listed are guessed: the `[guesser]` table of `model.toml`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Guessing {
    /// A word seen up to this many times may get further readings.
    pub rare: u32,
    /// The least estimated share for which a reading is offered.
    pub least_share: f64,
    pub most_readings: u32,
    /// A share `p` gets the vote `100 + log_votes * ln p`; without it, `100 * p`.
    pub log_votes: Option<i32>,
}

impl Default for Guessing {
    fn default() -> Self {
        Self { rare: 3, least_share: 0.03, most_readings: 12, log_votes: None }
    }
}

impl Guessing {
    pub fn vote(&self, share: f32) -> i32 {
        let share = f64::from(share).clamp(1e-9, 1.0);
        self.log_votes.map_or(100.0 * share, |weight| 100.0 + f64::from(weight) * share.ln()).round() as i32
    }

    pub fn is_sound(&self) -> bool {
        (0.0..=1.0).contains(&self.least_share)
            && (1..=MOST_READINGS as u32).contains(&self.most_readings)
            && self.log_votes.is_none_or(|weight| (-10_000..=10_000).contains(&weight))
    }
}

/// A reading that the lexicon offers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Offer {
    /// Its place in [`Lexicon::analyses`].
    pub tag: u32,
    pub vote: i32,
}

/// Listed words with their readings worked out, and a guesser for the rest. Immutable.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Lexicon {
    /// Sorted, with `<BS>` and `<ES>` among them.
    #[serde(with = "tag_names")]
    analyses: Vec<Analysis>,
    /// From a form to its number.
    #[serde(with = "transducer")]
    forms: fst::Map<Table<u8>>,
    /// By form: the listed readings, then the further ones.
    offers: Lists<Offer>,
    /// By form: how many of its offers are listed.
    #[serde(with = "crate::storage::table::pod")]
    listed: Table<u16>,
    guesser: Guesser,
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

    /// How many readings are listed for a form, not guessed.
    pub fn listed(&self, form: &str) -> usize {
        let form = self.forms.get(crate::text::unicode::compose(form).as_bytes());
        form.and_then(|form| self.listed.get(form as usize)).map_or(0, |&listed| listed.into())
    }

    /// The listed forms, in order.
    pub fn forms(&self) -> Vec<String> {
        self.forms.stream().into_str_keys().unwrap_or_default()
    }

    /// The numbers of listed forms and of the readings offered for them.
    pub fn size(&self) -> (usize, usize) {
        (self.forms.len(), self.offers.items().len())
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

    /// Returns how many of the offers are listed.
    fn offer(&self, word: &Word, offers: &mut Vec<Offer>) -> usize {
        offers.clear();
        if let Some(form) = self.forms.get(&word.form).filter(|&form| form < self.listed.len() as u64) {
            offers.extend_from_slice(self.offers.get(form as u32));
            return self.listed[form as usize].into();
        }
        let likeliest = self.guesser.guess(word).likeliest(&self.guessing);
        offers.extend(likeliest.iter().map(|share| Offer { tag: share.tag, vote: self.guessing.vote(share.share) }));
        0
    }

    pub fn is_sound(&self) -> bool {
        let tags = self.analyses.len() as u32;
        let sound =
            |offer: &Offer| offer.tag < tags && offer.vote.unsigned_abs() <= crate::voting::rule::MOST_VOTE as u32;
        self.forms.as_fst().verify().is_ok()
            && self.offers.is_sound(Some(self.listed.len()), sound)
            && self
                .offers
                .iter()
                .zip(&*self.listed)
                .all(|(offers, &listed)| (1..=offers.len()).contains(&listed.into()))
            && self.guesser.is_sound(tags)
            && self.guessing.is_sound()
    }
}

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

mod transducer {
    use serde::{Deserializer, Serializer, de::Error};

    use crate::storage::table::Table;

    pub fn serialize<S: Serializer>(map: &fst::Map<Table<u8>>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(map.as_fst().as_bytes())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<fst::Map<Table<u8>>, D::Error> {
        fst::Map::new(crate::storage::table::pod::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
