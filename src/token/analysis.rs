//! The features of a reading.

use crate::sentence::Notation;

/// A reading, whatever notation it came in.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Analysis {
    /// The tags with a space between them; the parts of a joined reading have the tag `+` between them.
    pub tags: String,
    /// The first tag; of a joined reading, the first tag of each part with `+` between them.
    pub pos: String,
    /// Empty for a reading from the lexicon.
    pub lemma: String,
}

impl Analysis {
    pub fn of_tags(tags: &str) -> Self {
        Self { tags: tags.to_owned(), pos: part_of_speech(tags), lemma: String::new() }
    }

    pub fn parse(text: &str, _notation: Notation) -> Self {
        Self::of_tags(text)
    }

    pub fn each_tag(&self) -> impl Iterator<Item = &str> {
        self.tags.split(' ').filter(|tag| !tag.is_empty())
    }
}

/// See [`Analysis::pos`].
fn part_of_speech(tags: &str) -> String {
    tags.split(" + ").map(|part| part.split(' ').next().unwrap_or(part)).collect::<Vec<_>>().join("+")
}
