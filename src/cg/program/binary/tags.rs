//! The table of tags. CG-3 stores a tag's text and flags, and the engine knows it by its spelling.

use std::borrow::Cow;

use super::fields::{Fields, Mask};
use crate::Result;

// The bits of a tag's flags that its text does not tell.
const VARIABLE: u32 = 3;
const META: u32 = 4;
const FAIL_FAST: u32 = 10;
const IGNORE_CASE: u32 = 11;
const REGEX: u32 = 12;
/// `".*"r`, `"<.*>"r` or `<.*>r`.
const WILDCARD: u32 = 15;
const VARIABLE_STRING: u32 = 16;
const LOCAL_VARIABLE: u32 = 22;
const SET_NAME: u32 = 23;
/// A variable string that was written with `VSTR:` or `PSTR:`.
const PREFIXED_STRING: u32 = 24;
const KEEPS_ESCAPES: u32 = 29;
const WHOLE_LINE: u32 = 31;

/// Before this revision, the bit of `LVAR:` meant something else.
const FIRST_WITH_LOCAL_VARIABLES: u32 = 13_893;

pub(super) struct TagRecord<'a> {
    /// What other records call it, where they do not use its index.
    pub key: u32,
    flags: Mask,
    /// Without its prefix and suffix, and without the slashes of `/a/r`.
    pub text: &'a str,
    /// The regular expression as ICU got it.
    pattern: &'a str,
    /// The sets in the braces of a variable string.
    pub sets: Vec<u32>,
}

impl<'a> TagRecord<'a> {
    pub fn read(fields: &mut Fields<'a>, revision: u32) -> Result<Self> {
        let mask = fields.mask(15, "a tag")?;
        let mut numbers = [0; 8];
        for (bit, number) in (0..).zip(&mut numbers) {
            *number = fields.number_if(mask, bit)?;
        }
        // The others are its index, hashes, and the parts of a numeric tag, which the text holds too.
        let [_, key, _, _, mut flags, ..] = numbers;
        if revision < FIRST_WITH_LOCAL_VARIABLES {
            flags &= !(1 << LOCAL_VARIABLE);
        }
        if mask.has(12) {
            fields.bytes::<12>()?;
        }
        let (text, pattern) = (fields.text_if(mask, 8)?, fields.text_if(mask, 9)?);
        let sets = fields.list_if(mask, 10, Fields::number)?;
        // The names of those sets, a variable's value and the number of `_C1_` are in the text as well.
        fields.list_if(mask, 11, Fields::text)?;
        fields.number_if(mask, 13)?;
        fields.number_if(mask, 14)?;
        Ok(Self { key, flags: Mask(flags.into()), text, pattern, sets })
    }

    pub fn is_fail_fast(&self) -> bool {
        self.flags.has(FAIL_FAST)
    }

    /// The name that the parser would give the tag: the text `a.*` with the pattern `a.*` is `/a.*/r`.
    pub fn name(&self) -> Cow<'a, str> {
        let has = |bit| self.flags.has(bit);
        if has(PREFIXED_STRING) {
            return format!("{}STR:{}", if has(KEEPS_ESCAPES) { 'P' } else { 'V' }, self.text).into();
        }
        let prefixes = [(LOCAL_VARIABLE, "LVAR:"), (VARIABLE, "VAR:"), (META, "META:"), (SET_NAME, "SET:")];
        let prefix = prefixes.into_iter().find(|prefix| has(prefix.0)).map_or("", |prefix| prefix.1);
        let suffixes = [
            (has(VARIABLE_STRING) && !has(KEEPS_ESCAPES), 'v'),
            (has(KEEPS_ESCAPES), 'p'),
            (has(WHOLE_LINE), 'l'),
            ((has(REGEX) && !has(WHOLE_LINE)) || has(WILDCARD), 'r'),
            (has(IGNORE_CASE), 'i'),
        ];
        let suffix: String = suffixes.into_iter().filter_map(|(is_there, letter)| is_there.then_some(letter)).collect();
        if prefix.is_empty() && suffix.is_empty() {
            return self.text.into();
        }
        let slash = if self.had_slashes() { "/" } else { "" };
        format!("{prefix}{slash}{}{slash}{suffix}", self.text).into()
    }

    /// `/"a/r` and `"a"r` both start with a quote here, but only the second has a pattern that is anchored.
    fn had_slashes(&self) -> bool {
        let is_enclosed = matches!(self.text.as_bytes(), [b'"', .., b'"'] | [b'<', .., b'>']);
        let is_unanchored = !self.pattern.is_empty() && !self.pattern.starts_with('^');
        (self.flags.has(REGEX) || self.flags.has(IGNORE_CASE)) && (!is_enclosed || is_unanchored)
    }
}
