//! Reads and writes `lexicon.tsv`, also as spreadsheets save it.

use std::borrow::Cow;
use std::fmt::Write;

use hashbrown::HashMap;

use crate::text::input::spreadsheet::{FORM_NAMES, TAG_NAMES, fields, quoted, whole};
use crate::text::unicode::compose;
use crate::voting::features::as_word;
use crate::voting::rule::MOST_VOTE;
use crate::{Error, Result};

/// One line of `lexicon.tsv`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Entry {
    pub form: String,
    pub tag: String,
    pub vote: i32,
    /// How often the corpus had it. A word with no counts gets no further readings.
    pub count: Option<u32>,
}

/// How many rows may stand above the entries as a title or a header.
const MOST_HEADING_ROWS: usize = 4;

/// What a header may call the columns for the form, the tag, the vote and the count.
const COLUMN_NAMES: [&[&str]; 4] =
    [FORM_NAMES, TAG_NAMES, &["vote", "votes", "score", "weight"], &["count", "frequency", "freq"]];

/// Whether a form or tag fits in a field.
pub(super) fn can_hold(text: &str) -> bool {
    !text.is_empty() && !text.contains(['\t', '\n', '\r'])
}

pub(crate) fn write_entries(entries: &[Entry]) -> String {
    let mut text = String::new();
    for Entry { form, tag, vote, count } in entries {
        let count = count.map(|count| format!("\t{count}")).unwrap_or_default();
        let _ = writeln!(text, "{}\t{}\t{vote}{count}", quoted(form), quoted(tag));
    }
    text
}

fn is_number(field: &str) -> bool {
    field.parse::<f64>().is_ok()
}

/// The delimiter that gives the most of the first rows three fields and a number.
fn delimiter(text: &str) -> u8 {
    let fits = |row: &&str, delimiter| {
        let fields = fields(row, delimiter);
        fields.len() >= 3 && fields.iter().any(|field| is_number(field))
    };
    let score = |&delimiter: &u8| text.lines().take(50).filter(|row| fits(row, delimiter)).count();
    [b',', b';', b'\t'].into_iter().max_by_key(score).unwrap_or(b'\t')
}

/// Where a header puts the form, tag, vote and count.
fn header(fields: &[Cow<'_, str>]) -> Option<[usize; 4]> {
    let places = COLUMN_NAMES.map(|names| fields.iter().position(|field| names.contains(&&*field.to_lowercase())));
    Some([places[0]?, places[1]?, places[2]?, places[3].unwrap_or(usize::MAX)])
}

/// The entries in the text of `file`. A row above them that is passed over gets a warning, unless it is a header.
pub(crate) fn read_entries(file: &str, text: &str, warnings: &mut Vec<Error>) -> Result<Vec<Entry>> {
    let delimiter = delimiter(text);
    let mut columns = [0, 1, 2, 3];
    let mut entries = Vec::new();
    let mut lines_of = HashMap::new();
    let (mut heading_rows, mut next_row) = (0, 0);
    for (line, row) in (1..).zip(text.split_inclusive('\n')) {
        let start = next_row;
        next_row += row.len();
        let row = row.trim_end_matches(['\n', '\r']);
        let fault = |cause: String| Error::quoting(file, text, start..start + row.len(), cause);
        let fields = fields(row, delimiter);
        let filled = fields.iter().filter(|field| !field.is_empty()).count();
        if filled == 0 {
            continue;
        }
        if entries.is_empty() && heading_rows < MOST_HEADING_ROWS {
            heading_rows += 1;
            if let Some(named) = header(&fields) {
                columns = named;
                continue;
            }
            let has_digits = fields.iter().skip(1).any(|field| field.contains(|letter: char| letter.is_ascii_digit()));
            if filled == 1 || (filled >= 3 && !has_digits) {
                warnings.push(fault("this row is taken as a title or header, not as an entry".into()));
                continue;
            }
        }
        let [form, tag, vote, count] = columns.map(|column| fields.get(column).map_or("", |field| field));
        if form.is_empty() || tag.is_empty() || vote.is_empty() {
            return Err(fault("expected a form, a tag and a vote, with tabs between them".into()));
        }
        let Some(vote) = whole(vote).filter(|vote| (-MOST_VOTE..=MOST_VOTE).contains(vote)) else {
            return Err(fault(format!("the vote `{vote}` is not a whole number from -{MOST_VOTE} to {MOST_VOTE}")));
        };
        // With its own name as its tag, a boundary is the sentence's padding.
        let form = if form == tag { form } else { as_word(form) };
        // A fourth column that is no number is the user's own note.
        let entry = Entry { form: compose(form).into(), tag: compose(tag).into(), vote, count: whole(count) };
        if let Some(first) = lines_of.insert((entry.form.clone(), entry.tag.clone()), line) {
            return Err(fault(format!("`{form}` already has the tag `{tag}`, on line {first}")));
        }
        entries.push(entry);
    }
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Entry>> {
        read_entries("lexicon.tsv", text, &mut Vec::new())
    }

    #[test]
    fn spreadsheet_files_give_the_clean_entries() {
        let clean = read("\"\t''\t100\t7\n,\t,\t90\ncafé\tNN\t-5\n").unwrap();
        assert_eq!(clean[0], Entry { form: "\"".into(), tag: "''".into(), vote: 100, count: Some(7) });
        for saved in [
            "\"\"\"\"\t''\t100\t7\n\n\",\"\t\",\"\t90\t\ncafe\u{301} \tNN\t-5  ",
            "My words,,,\n,,,\nform,tag,vote,count\n\"\"\"\",'',100,7\n\",\",\",\",90,\ncafé,NN,-5,\n",
            "Wort;Wortart;Stimme\n\"\"\"\";'';100;7\n,;,;90\n\"café\";\"NN\";\"-5\"\n",
            "\"\t''\t1E+02\t7.0\n,\t,\t90.0\ncafé\tNN\t-5.0\n",
            "Tag\tCount\tWord\tVote\n''\t7\t\"\t100\n,\t\t,\t90\nNN\t\tcafé\t-5\n",
        ] {
            assert_eq!(read(saved).unwrap(), clean, "{saved}");
        }
    }

    #[test]
    fn any_form_survives_writing() {
        let forms = ["\"", "\"\"", "\"a\"", "\"a", " a", "a b", "#", "form", "1,000", "\u{feff}x"];
        let entries = forms.map(|form| Entry { form: form.into(), tag: "\"".into(), vote: 1, count: Some(2) });
        assert_eq!(read(&write_entries(&entries)).unwrap(), entries);
    }

    #[test]
    fn bad_rows_are_named() {
        for (text, cause) in [
            ("a\tA\t1\nb\tB\n", "lexicon.tsv:2:1: expected a form"),
            ("a\tA\t0.97\n", "lexicon.tsv:1:1: the vote `0.97`"),
            ("a\tA\t1\nb\tB\tmany\n", "lexicon.tsv:2:1: the vote `many`"),
            ("a\tA\t1\n\na\tA\t2\n", "lexicon.tsv:3:1: `a` already has the tag `A`, on line 1"),
        ] {
            assert!(read(text).unwrap_err().to_string().starts_with(cause), "{text}");
        }
        let mut warnings = Vec::new();
        read_entries("lexicon.tsv", "a A 1\nb\tB\t1\n", &mut warnings).unwrap();
        assert_eq!(warnings[0].line(), Some(1));
    }
}
