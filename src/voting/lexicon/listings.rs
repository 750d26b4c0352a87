//! The listed words and their readings, packed small.
//!
//! Forms that differ only in case, such as "US" and "us", lie together under their lower case. So one look-up finds a
//! word, or else the same word in other cases, which is the guesser's best evidence.

use fst::Streamer;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::guessing::Guessing;
use super::shares::Shares;
use crate::storage::table::Table;
use crate::voting::rule::MOST_VOTE;
use crate::{Error, Result};

/// What a word that is only predicted counts as: just too frequent to teach the guesser about affixes, since such
/// words are no sample of the unknown ones.
const PREDICTED_COUNT: f32 = 11.0;

/// A reading that the lexicon offers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Offer {
    /// Its index in [`Lexicon::analyses`](super::Lexicon::analyses).
    pub tag: u32,
    pub vote: i32,
}

/// One form's readings.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Listing<'a> {
    /// The form, or nothing if that is the lower case under which it lies.
    pub spelling: &'a str,
    /// Each with how often the corpus had it, if that is known.
    pub listed: SmallVec<[(Offer, Option<u32>); 4]>,
    pub further: SmallVec<[Offer; 4]>,
}

/// The forms that have one lower case.
pub(super) type Cases<'a> = SmallVec<[Listing<'a>; 2]>;

impl<'a> Listing<'a> {
    pub fn form(&self, lower: &'a str) -> &'a str {
        if self.spelling.is_empty() { lower } else { self.spelling }
    }

    pub fn offers(&self) -> impl Iterator<Item = Offer> {
        self.listed.iter().map(|&(offer, _)| offer).chain(self.further.iter().copied())
    }

    pub fn is_counted(&self) -> bool {
        self.listed.iter().any(|(_, count)| count.is_some())
    }

    /// Its counts by tag. Without counts it is as if seen once, shared out by its votes.
    pub fn counts(&self, guessing: &Guessing) -> Shares {
        // A count of 0 marks a reading that training predicted. The votes then tell more than the counts do.
        if let Some(scale @ 1..) = guessing.log_votes.filter(|_| self.listed.iter().any(|&(_, count)| count == Some(0)))
        {
            let best = self.listed.iter().map(|(offer, _)| offer.vote).max().unwrap_or(0);
            let mut shares: Shares = Shares::default();
            for (offer, _) in &self.listed {
                shares.add(offer.tag, ((offer.vote - best) as f32 / scale as f32).max(-10.0).exp());
            }
            let seen: f32 = self.listed.iter().map(|(_, count)| count.unwrap_or(0) as f32).sum();
            return shares.normalized().scaled(if seen > 0.0 { seen } else { PREDICTED_COUNT });
        }
        let (is_counted, mut shares): (_, Shares) = (self.is_counted(), Shares::default());
        for &(Offer { tag, vote }, count) in &self.listed {
            shares.add(tag, if is_counted { count.unwrap_or(1).max(1) as f32 } else { vote.max(1) as f32 });
        }
        if is_counted { shares } else { shares.normalized() }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Listings {
    /// From a lower case to where its [`Cases`] start in `packed`.
    #[serde(with = "transducer")]
    starts: fst::Map<Table<u8>>,
    /// In postcard's encoding, in which a reading takes about four bytes.
    #[serde(with = "crate::storage::table::pod")]
    packed: Table<u8>,
    /// Every tag is below this.
    pub tags: u32,
    pub forms: usize,
    pub offers: usize,
}

impl Listings {
    /// Packs each lower case with its forms. They come sorted.
    pub fn new<'a>(all: impl Iterator<Item = (&'a str, Cases<'a>)>, tags: u32) -> Result<Self> {
        let failed = |error: fst::Error| Error::new(error.to_string());
        let (mut starts, mut packed, mut forms, mut offers) = (fst::MapBuilder::memory(), Vec::new(), 0, 0);
        for (lower, cases) in all {
            starts.insert(lower, packed.len() as u64).map_err(failed)?;
            packed = postcard::to_extend(&cases, packed).expect("every sequence has a known length");
            forms += cases.len();
            offers += cases.iter().flat_map(Listing::offers).count();
        }
        let starts = starts.into_map().map_data(Into::into).map_err(failed)?;
        Ok(Self { starts, packed: packed.into(), tags, forms, offers })
    }

    /// The listed forms that have this lower case, if any.
    pub fn cases_of(&self, lower: &str) -> Cases<'_> {
        self.starts.get(lower).and_then(|start| self.unpack(start)).unwrap_or_default()
    }

    /// What does not unpack to sound readings counts as not listed, so that loading a file need not check every word.
    fn unpack(&self, start: u64) -> Option<Cases<'_>> {
        let cases: Cases = postcard::from_bytes(self.packed.get(start as usize..)?).ok()?;
        let is_sound = |offer: Offer| offer.tag < self.tags && (-MOST_VOTE..=MOST_VOTE).contains(&offer.vote);
        cases.iter().all(|case| !case.listed.is_empty() && case.offers().all(is_sound)).then_some(cases)
    }

    /// Every listed form, in the order of their lower cases.
    pub fn forms(&self) -> Vec<String> {
        let (mut stream, mut forms) = (self.starts.stream(), Vec::new());
        while let Some((lower, start)) = stream.next() {
            let lower = String::from_utf8_lossy(lower);
            forms.extend(self.unpack(start).iter().flatten().map(|case| case.form(&lower).to_owned()));
        }
        forms
    }

    pub fn is_sound(&self) -> bool {
        self.starts.as_fst().verify().is_ok()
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
