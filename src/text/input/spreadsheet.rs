//! What spreadsheets do to a file of tab-separated fields: quotes, and a header.

use std::borrow::Cow;

/// What a header may call the column of forms, and that of tags.
pub(crate) const FORM_NAMES: &[&str] = &["form", "word", "token", "wordform", "word form", "lex"];
pub(crate) const TAG_NAMES: &[&str] = &["tag", "tags", "pos", "reading"];

/// Between tabs a quote is an ordinary character, as the token `"` needs, unless the whole field is
/// quoted the way spreadsheets do it.
pub(crate) fn unquoted(field: &str) -> Cow<'_, str> {
    let field = field.trim_matches(' ');
    match field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if !inner.is_empty() && !inner.replace("\"\"", "").contains('"') => {
            inner.replace("\"\"", "\"").into()
        }
        _ => field.into(),
    }
}

/// Quotes a field only if it would not otherwise be read back as it is.
pub(crate) fn quoted(field: &str) -> Cow<'_, str> {
    let is_plain = unquoted(field) == field && !field.starts_with('\u{feff}');
    if is_plain { field.into() } else { format!("\"{}\"", field.replace('"', "\"\"")).into() }
}

pub(crate) fn fields(row: &str, delimiter: u8) -> Vec<Cow<'_, str>> {
    if delimiter == b'\t' || !row.contains('"') {
        return row.split(char::from(delimiter)).map(unquoted).collect();
    }
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).from_reader(row.trim().as_bytes());
    let record = reader.records().next().and_then(std::result::Result::ok).unwrap_or_default();
    record.iter().map(|field| field.trim_matches(' ').to_owned().into()).collect()
}

/// Programs that hold a column as floats write `100.0` or `1E+02`.
pub(crate) fn whole<T: TryFrom<i64>>(field: &str) -> Option<T> {
    let number = field.parse::<f64>().ok().filter(|number| number.fract() == 0.0)?;
    (number as i64).try_into().ok()
}
