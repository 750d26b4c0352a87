//! The features of a reading.

use super::lower_case;
use crate::text::sentence::Notation;
use crate::text::stream::{Parts, is_mapping, is_mark};
use crate::text::unicode::compose;

/// The tag of `*word`, by which an analyser says that it does not know a word.
const UNKNOWN: &str = "*";

/// A reading, whatever notation it came in.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Analysis {
    /// The tags with a space between them; the parts of a joined reading have the tag `+` between them.
    pub tags: String,
    /// The first tag; of a joined reading, the first tag of each part with `+` between them.
    pub pos: String,
    /// In lower case, with `+` between those of a joined reading. Empty for a reading from the lexicon.
    pub lemma: String,
    /// Mapping tags such as `@SUBJ`. They are kept apart so that a reading stays the same when a grammar maps it.
    mappings: String,
}

impl Analysis {
    pub fn of_tags(tags: &str) -> Self {
        let firsts = tags.split(" + ").map(|part| part.split(' ').next().unwrap_or(part));
        Self { tags: tags.to_owned(), pos: Vec::from_iter(firsts).join("+"), ..Self::default() }
    }

    pub fn parse(text: &str, notation: Notation) -> Self {
        let mut analysis = Self::default();
        analysis.set(text, notation, &mut Parts::default());
        analysis
    }

    /// As [`Self::parse`], into buffers that are reused.
    pub fn set(&mut self, text: &str, notation: Notation, parts: &mut Parts) {
        if notation == Notation::Plain {
            return *self = Self::of_tags(text);
        }
        let Self { tags, pos, lemma, mappings } = self;
        [&mut *tags, pos, lemma, mappings].into_iter().for_each(String::clear);
        let mut parts = parts.parse(text, notation).iter();
        // Both notations give the same analysis, so that one model serves both.
        let in_order = std::iter::from_fn(|| if notation == Notation::Cg { parts.next_back() } else { parts.next() });
        for (number, part) in in_order.enumerate() {
            if number > 0 {
                push_tag(tags, "+");
                pos.push('+');
                lemma.push('+');
            }
            part.tags().filter(|tag| is_mapping(tag)).for_each(|tag| push_tag(mappings, tag));
            let mut own = part.tags().filter(|tag| !is_mapping(tag) && !is_mark(tag) && !tag.is_empty());
            let first = own.next().or(part.lemma.starts_with(UNKNOWN).then_some(UNKNOWN));
            first.into_iter().for_each(|first| push_unbroken(pos, first));
            first.into_iter().chain(own).for_each(|tag| push_tag(tags, tag));
            if part.lemma.is_ascii() {
                lemma.push_str(part.lemma);
                lemma.make_ascii_lowercase();
            } else {
                lemma.push_str(&lower_case(&compose(part.lemma)));
            }
        }
    }

    pub fn each_tag(&self) -> impl Iterator<Item = &str> {
        self.tags.split(' ').chain(self.mappings.split(' ')).filter(|tag| !tag.is_empty())
    }
}

fn push_tag(tags: &mut String, tag: &str) {
    if !tags.is_empty() {
        tags.push(' ');
    }
    push_unbroken(tags, tag);
}

fn push_unbroken(text: &mut String, tag: &str) {
    text.extend(tag.chars().map(|letter| if letter <= ' ' { '_' } else { letter }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_notations_give_one_analysis() {
        let joined = Analysis::parse("De<pr>+él<det><m><@X>", Notation::Apertium);
        assert_eq!((&*joined.tags, &*joined.pos, &*joined.lemma), ("pr + det m", "pr+det", "de+él"));
        assert!(joined.each_tag().eq(["pr", "+", "det", "m", "@X"]));
        assert_eq!(Analysis::parse("\"él\" det m @X\n\t\t\"De\" pr", Notation::Cg), joined);
        assert_eq!(Analysis::parse("*Xyz", Notation::Apertium).tags, "*");
    }
}
