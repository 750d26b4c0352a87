//! The case of a form, which `cg-proc -w` gives to its lemmas.

use std::borrow::Cow;

use super::apertium::{Segment, segments};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum SurfaceCase {
    #[default]
    Unchanged,
    /// The first character is the only capital.
    Initial,
    /// There are two capitals or more, and no small letter.
    Upper,
}

impl SurfaceCase {
    pub fn of(form: &str) -> Self {
        match form.chars().filter(|letter| letter.is_uppercase()).count() {
            1 if form.starts_with(char::is_uppercase) => Self::Initial,
            2.. if !form.contains(char::is_lowercase) => Self::Upper,
            _ => Self::Unchanged,
        }
    }

    /// The case for the parts of a reading after the first.
    pub fn later(self) -> Self {
        if self == Self::Upper { self } else { Self::Unchanged }
    }

    pub fn of_lemma(self, lemma: &str) -> Cow<'_, str> {
        let mut letters = lemma.chars();
        match self {
            Self::Unchanged => lemma.into(),
            Self::Initial => {
                letters.next().and_then(|first| first.to_uppercase().next()).into_iter().chain(letters).collect()
            }
            Self::Upper => lemma.to_uppercase().into(),
        }
    }

    /// Appends an Apertium reading in this case. Its tags, escapes and layout stay as they are.
    pub fn apply(self, reading: &str, out: &mut Vec<u8>) {
        let (mut case, mut done, mut segments) = (self, 0, segments(reading));
        while case != Self::Unchanged
            && let Some(segment) = segments.next()
        {
            if let Segment::Lemma(lemma) = segment {
                let start = lemma.as_ptr() as usize - reading.as_ptr() as usize;
                out.extend_from_slice(&reading.as_bytes()[done..start]);
                out.extend_from_slice(case.of_lemma(lemma).as_bytes());
                (case, done) = (case.later(), start + lemma.len());
            }
        }
        out.extend_from_slice(&reading.as_bytes()[done..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readings_take_the_case_of_their_form() {
        for (form, reading, cased) in [
            ("Del", "de<pr>+el<det>", "De<pr>+el<det>"),
            ("DEL", "de<pr>+el<det># x", "DE<pr>+EL<det># X"),
            ("A", "ab<n>", "Ab<n>"),
            ("McDonald", "mc<np>", "mc<np>"),
            ("Éa", "<x>éa<n>", "<x>Éa<n>"),
            ("Ab", "*ab", "*ab"),
        ] {
            let mut out = Vec::new();
            SurfaceCase::of(form).apply(reading, &mut out);
            assert_eq!(out, cased.as_bytes());
        }
    }
}
