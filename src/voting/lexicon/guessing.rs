//! The guesser's settings.

use serde::{Deserialize, Serialize};

/// The most readings that one word may have.
pub(crate) const MOST_READINGS: usize = 4096;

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
    /// The lexical vote of a reading that has this share of its word.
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
