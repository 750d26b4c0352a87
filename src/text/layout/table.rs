//! How one file of columns is laid out, and what each of its lines is.

use smallvec::SmallVec;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Separator {
    Tab,
    /// Tabs, or spaces on a line that has none.
    #[default]
    Blank,
    /// A comma or a semicolon, with quotes around a field that has one.
    Csv(char),
}

/// Fields are counted from 0.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Table {
    pub separator: Separator,
    pub width: usize,
    pub form: usize,
    /// Without one, the tags go into a new field at the end.
    pub tag: Option<usize>,
    /// A sentence starts where this falls back.
    pub token_number: Option<usize>,
    /// A sentence starts where this has a new value. It may be empty on the sentence's other rows.
    pub sentence_id: Option<usize>,
    /// Its last field has the margins of an earlier run, which go with the tags that they were for.
    pub has_margins: bool,
    pub header: Option<String>,
    /// The lines above the header.
    pub titles: Vec<String>,
    /// It has XML among its rows, so a line such as `<s>` is no token.
    pub is_vertical: bool,
}

/// A row's fields, as slices of its line and with their quotes.
pub(crate) type Row<'a> = SmallVec<[&'a str; 8]>;

pub(crate) enum Line<'a> {
    Blank,
    /// It passes through.
    Markup,
    Row(Row<'a>),
}

/// Whether a line is one XML tag, comment or declaration.
pub(crate) fn is_xml(line: &str) -> bool {
    let inner = line.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    inner.is_some_and(|inner| {
        inner.trim_start_matches(['/', '?']).starts_with(|first: char| first.is_alphabetic() || first == '!')
            && !inner.contains(['\t', '<'])
    })
}

/// XML that no corpus has as a token, as it may have `<unk>`.
pub(crate) fn is_surely_xml(line: &str) -> bool {
    is_xml(line) && line.contains(['/', '=', '!'])
}

/// The length of the quoted field that `text` starts with, if it starts with one.
fn quoted_len(text: &str, separator: char) -> Option<usize> {
    let mut rest = text.trim_start_matches(' ').strip_prefix('"')?;
    loop {
        rest = &rest[rest.find('"')? + 1..];
        match rest.strip_prefix('"') {
            Some(after) => rest = after,
            None => break,
        }
    }
    let rest = rest.trim_start_matches(' ');
    (rest.is_empty() || rest.starts_with(separator)).then_some(text.len() - rest.len())
}

impl Table {
    /// Whether only a blank line ends a sentence.
    pub fn is_plain(&self) -> bool {
        !matches!(self.separator, Separator::Csv(_))
            && !self.is_vertical
            && self.token_number.or(self.sentence_id).is_none()
    }

    /// A line without the blanks around it. A tab at its start stays if it ends an empty field.
    pub fn trim<'a>(&self, line: &'a str) -> &'a str {
        let bare = line.trim_ascii();
        let has_fields = bare.contains('\t') || self.form > 0;
        if has_fields && !bare.is_empty() { line.trim_ascii_end().trim_start_matches(' ') } else { bare }
    }

    /// What stands between the fields of this line.
    pub fn separator_in(&self, line: &str) -> char {
        match self.separator {
            Separator::Csv(separator) => separator,
            Separator::Blank if !line.contains('\t') && line.contains(' ') => ' ',
            Separator::Blank | Separator::Tab => '\t',
        }
    }

    /// A row or the header, without its field of margins.
    pub fn without_margins<'a>(&self, line: &'a str) -> &'a str {
        let is_whole = self.has_margins && self.split(line).len() == self.width;
        line.rsplit_once(self.separator_in(line)).filter(|_| is_whole).map_or(line, |(rest, _)| rest)
    }

    /// What is wrong with a row that opens something for a later line to close.
    pub fn left_open(&self, line: &str, row: &Row) -> Option<&'static str> {
        let Separator::Csv(separator) = self.separator else {
            return (line.starts_with("<!--") && self.is_vertical).then_some("an XML comment must end on its line");
        };
        let opens = |field: &&str| field.strip_prefix('"').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        let is_open = row.last().filter(|it| opens(it)).is_some_and(|field| quoted_len(field, separator).is_none());
        is_open.then_some("a quoted field must end on its line")
    }

    pub fn split<'a>(&self, line: &'a str) -> Row<'a> {
        match self.separator_in(line) {
            ' ' => line.split(' ').filter(|field| !field.is_empty()).collect(),
            '\t' => line.split('\t').map(|field| field.trim_matches(' ')).collect(),
            separator => {
                let (mut row, mut rest) = (Row::new(), Some(line));
                while let Some(text) = rest {
                    let end = quoted_len(text, separator).or_else(|| text.find(separator)).unwrap_or(text.len());
                    row.push(text[..end].trim_matches(' '));
                    rest = text.get(end + 1..);
                }
                row
            }
        }
    }

    /// `#` alone is a token, so where spaces part the fields a comment must look like `# key = value`.
    fn is_comment(&self, line: &str) -> bool {
        let is_one_field = !line.contains(self.separator_in(line));
        match line.strip_prefix('#') {
            Some(_) if self.token_number == Some(0) => true,
            Some(rest) => rest.starts_with(' ') && !line.contains('\t') && (is_one_field || line.contains(" = ")),
            None => false,
        }
    }

    /// What a [trimmed](Self::trim) line is.
    pub fn line<'a>(&self, line: &'a str) -> Line<'a> {
        if line.is_empty() {
            return Line::Blank;
        } else if line.starts_with("-DOCSTART-")
            || matches!(line, "sep=;" | "sep=,")
            || self.is_comment(line)
            || if self.is_vertical { is_xml(line) } else { is_surely_xml(line) }
            || self.header.iter().chain(&self.titles).any(|heading| heading == line)
        {
            return Line::Markup;
        }
        let row = self.split(line);
        // A spreadsheet saves an empty row as its separators. With more of them, they are the token `,` and its tag.
        if row.iter().all(|field| matches!(*field, "" | "\"\"")) && row.len() <= self.width && row.len() > 1 {
            return Line::Blank;
        }
        // As in CoNLL-U, `1-2` and `1.1` number no word.
        let number = self.token_number.and_then(|at| row.get(at));
        if number.is_some_and(|number| number.contains(['-', '.'])) { Line::Markup } else { Line::Row(row) }
    }
}
