//! A reading taken apart: the lemma and tags of each of its joined readings or sub-readings.

use super::apertium::{Segment, segments, unescape};
use super::cg;
use crate::text::sentence::{Notation, Span};
use crate::text::words::words;

/// The parts of one reading, in the order of its text. Reuse it, and parsing does not allocate.
///
/// In the Apertium notation the main part is usually the last, and in the CG notation the first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Parts {
    text: String,
    tags: Vec<Span>,
    parts: Vec<Entry>,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    lemma: Span,
    /// Which of [`Parts::tags`] are this part's.
    tags: Span,
    leading_tags: usize,
}

/// One part of a reading, without the notation's escapes, quotes and brackets.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Part<'a> {
    /// Empty in a plain reading. A multiword has its queue: `take<vblex># out` gives `take# out`.
    pub lemma: &'a str,
    /// How many of the tags stand before the lemma.
    leading_tags: usize,
    text: &'a str,
    tags: &'a [Span],
}

impl<'a> Part<'a> {
    pub fn tags(self) -> impl ExactSizeIterator<Item = &'a str> + DoubleEndedIterator + Clone {
        self.tags.iter().map(move |tag| &self.text[tag.range()])
    }

    /// The tags as a grammar gets them: any that stand before the lemma go after the others.
    pub fn tags_after_lemma(self) -> impl Iterator<Item = &'a str> + Clone {
        self.tags().skip(self.leading_tags).chain(self.tags().take(self.leading_tags))
    }

    /// The same, but with `mappings_last` those such as `@SUBJ` follow the others, as CG-3 prints them.
    pub fn tags_as_printed(self, mappings_last: bool) -> impl Iterator<Item = &'a str> {
        let waits = move |tag: &&str| mappings_last && tag.starts_with('@');
        self.tags_after_lemma().filter(move |tag| !waits(tag)).chain(self.tags_after_lemma().filter(waits))
    }
}

impl Parts {
    /// Any text gives at least one part.
    pub fn parse(&mut self, reading: &str, notation: Notation) -> &Self {
        self.text.clear();
        self.tags.clear();
        self.parts.clear();
        match notation {
            Notation::Apertium => self.parse_apertium(reading),
            Notation::Cg => {
                cg::parts(reading).map(cg::split_lemma).for_each(|(lemma, tags)| self.push(lemma, cg::tags(tags)));
            }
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

    fn parse_apertium(&mut self, reading: &str) {
        // A lemma may come in pieces with tags between them. So that it lies in one stretch, the tags are stored when
        // the part ends; until then their spans point into `reading`.
        let mut entry = Entry { lemma: Span::default(), tags: Span::default(), leading_tags: 0 };
        for segment in segments(reading).chain([Segment::Join]) {
            match segment {
                Segment::Lemma(piece) => entry.lemma.end = self.store(&unescape(piece)).end,
                Segment::Tag(name) => {
                    let start = name.as_ptr() as usize - reading.as_ptr() as usize;
                    self.tags.push(Span::new(start..start + name.len()));
                    entry.tags.end += 1;
                    entry.leading_tags += usize::from(entry.lemma.range().is_empty());
                }
                Segment::Join => {
                    for at in entry.tags.range() {
                        self.tags[at] = self.store(&unescape(&reading[self.tags[at].range()]));
                    }
                    self.parts.push(entry);
                    let [lemma, tags] = [self.text.len(), self.tags.len()].map(|next| Span::new(next..next));
                    entry = Entry { lemma, tags, leading_tags: 0 };
                }
                Segment::StrayBracket => {}
            }
        }
    }

    fn store(&mut self, text: &str) -> Span {
        self.text.push_str(text);
        Span::new(self.text.len() - text.len()..self.text.len())
    }

    fn push<'a>(&mut self, lemma: &str, tags: impl Iterator<Item = &'a str>) {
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
            ("a<n><@<SUBJ><@>N><<sem>>+b<@OBJ>>", "a:n,@<SUBJ,@>N,<sem> | b:@OBJ>"),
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
