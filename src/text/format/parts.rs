//! A reading taken apart: the lemma and tags of each of its joined readings or sub-readings.

use super::{apertium, cg};
use crate::text::sentence::{Notation, Span};
use crate::text::words::words;

/// The parts of one reading, in the order of its text. Keep it and parse into it again: it does not reallocate.
///
/// In the Apertium notation the main part is usually the last, and in the CG notation the first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Parts {
    pub(super) text: String,
    pub(super) tags: Vec<Span>,
    pub(super) parts: Vec<Entry>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub lemma: Span,
    pub tags: Span,
    pub leading_tags: usize,
}

/// One part of a reading, without the notation's escapes, quotes and brackets.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Part<'a> {
    /// Empty in a plain reading. A multiword has its queue: `take<vblex># out` gives `take# out`.
    pub lemma: &'a str,
    /// How many of the tags stand before the lemma.
    pub leading_tags: usize,
    text: &'a str,
    tags: &'a [Span],
}

impl<'a> Part<'a> {
    pub fn tags(self) -> impl ExactSizeIterator<Item = &'a str> + DoubleEndedIterator + Clone {
        self.tags.iter().map(move |tag| &self.text[tag.range()])
    }
}

impl Parts {
    /// Any text gives at least one part.
    pub fn parse(&mut self, reading: &str, notation: Notation) -> &Self {
        self.text.clear();
        self.tags.clear();
        self.parts.clear();
        match notation {
            Notation::Apertium => apertium::parse_reading(reading, self),
            Notation::Cg => cg::parse_reading(reading, self),
            Notation::Plain => self.push("", words(reading)),
        }
        self
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Part<'_>> + DoubleEndedIterator + Clone {
        self.parts.iter().map(|entry| Part {
            lemma: &self.text[entry.lemma.range()],
            leading_tags: entry.leading_tags,
            text: &self.text,
            tags: &self.tags[entry.tags.range()],
        })
    }

    pub(super) fn store(&mut self, text: &str) -> Span {
        self.text.push_str(text);
        Span::new(self.text.len() - text.len()..self.text.len())
    }

    pub(super) fn push<'a>(&mut self, lemma: &str, tags: impl Iterator<Item = &'a str>) {
        let (lemma, first) = (self.store(lemma), self.tags.len());
        for tag in tags {
            let tag = self.store(tag);
            self.tags.push(tag);
        }
        self.parts.push(Entry { lemma, tags: Span::new(first..self.tags.len()), leading_tags: 0 });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(reading: &str, notation: Notation) -> String {
        let show = |part: Part| format!("{}:{}", part.lemma, Vec::from_iter(part.tags()).join(","));
        Vec::from_iter(Parts::default().parse(reading, notation).iter().map(show)).join(" | ")
    }

    #[test]
    fn apertium_readings_come_apart_whatever_they_hold() {
        for (reading, parts) in [
            ("C++<np>", "C++:np"),
            ("de<pr>+el<det><m>", "de:pr | el:det,m"),
            ("a<x>++<y>", "a:x | +:y"),
            ("take<vblex># out+it<prn>", "take# out:vblex | it:prn"),
            ("a\\/b\\@c\\<<n>", "a/b@c<:n"),
            ("<n>", ":n"),
            ("<pre>fix<n>", "fix:pre,n"),
            ("*unknown", "*unknown:"),
            ("a<open", "aopen:"),
            ("é\\", "é:"),
            ("", ":"),
        ] {
            assert_eq!(shown(reading, Notation::Apertium), parts, "{reading}");
        }
    }

    #[test]
    fn cg_and_plain_readings_come_apart() {
        assert_eq!(shown("\"a b\" N \"x y\"  Sg\n\t\t\"\"\" Cmp", Notation::Cg), "a b:N,\"x y\",Sg | \":Cmp");
        assert_eq!(shown("no lemma", Notation::Cg), ":no,lemma");
        assert_eq!(shown("NOUN Case=Nom", Notation::Plain), ":NOUN,Case=Nom");
    }
}
