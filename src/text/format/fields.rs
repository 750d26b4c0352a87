//! The user's own choice of a table's fields.

use std::str::FromStr;

use crate::{Error, Result};

/// Which fields of the format `columns` hold the form, the tag and the sentence's number. Each is given by its number,
/// from 1, or by its name in the header.
///
/// ```
/// let read = votetag::ReadOptions::default().fields("form=2,tag=Wortart".parse()?);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Fields {
    /// In the order of [`KEYS`].
    given: [Option<String>; 3],
}

const KEYS: [&str; 3] = ["form", "tag", "sentence"];

impl FromStr for Fields {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut fields = Self::default();
        for part in text.split(',') {
            let given = part.split_once('=').filter(|(_, field)| !matches!(field.trim(), "" | "0"));
            match given.and_then(|(key, field)| Some((KEYS.iter().position(|it| *it == key.trim())?, field.trim()))) {
                Some((at, field)) if fields.given[at].is_none() => fields.given[at] = Some(field.to_owned()),
                _ => {
                    let cause = "expected form=FIELD, tag=FIELD or sentence=FIELD, each at most once and with commas \
                        between; a FIELD is a number from 1, or a name in the header";
                    return Err(Error::usage(cause));
                }
            }
        }
        Ok(fields)
    }
}

impl Fields {
    /// Whether some field is given by name, so that the first row is a header.
    pub(super) fn has_names(&self) -> bool {
        self.given.iter().flatten().any(|field| field.parse::<usize>().is_err())
    }

    /// Where the form, the tag and the sentence's number are, counted from 0, in a table with this first row.
    pub(super) fn places(&self, first_row: &[&str], width: usize) -> Result<[Option<usize>; 3]> {
        let mut places = [None; 3];
        for (at, field) in self.given.iter().enumerate().filter_map(|(at, field)| Some((at, field.as_ref()?))) {
            let place = match field.parse::<usize>() {
                // The tags may go into a new field at the end.
                Ok(number) => number.checked_sub(1).filter(|&place| place < width + usize::from(KEYS[at] == "tag")),
                Err(_) => first_row.iter().position(|name| name.to_lowercase() == field.to_lowercase()),
            };
            if place.is_none() {
                let cause = format!("there is no field `{field}`; the first row has {}", first_row.join(" | "));
                return Err(Error::usage(cause));
            } else if places.contains(&place) {
                return Err(Error::usage(format!("the field `{field}` is given for two things")));
            }
            places[at] = place;
        }
        Ok(places)
    }
}
