//! Works out a [`Table`] from the start of its file, and how well the sample bears it out.

use std::borrow::Cow;

use super::header::{Named, named};
use crate::Result;
use crate::text::format::conllu::is_id;
use crate::text::format::evidence::{Evidence, Pair, Support, distinct, has_lowercase, is_stop};
use crate::text::format::{Column, UNIVERSAL_TAGS};
use crate::text::input::spreadsheet::unquoted;
use crate::text::layout::table::{Line, Separator, Table, is_surely_xml};
use crate::text::words::words;

const MOST_TITLES: usize = 4;
/// A line with more spaces or commas than this is not guessed to be a row.
const MOST_FIELDS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::text::format) enum Fit {
    No,
    /// Enough where a tagged corpus is expected.
    Plausible,
    /// Enough to write tags over one of its fields.
    BorneOut,
}

/// The rows of a sample, without their quotes.
#[derive(Clone, Copy)]
struct Rows<'a>(&'a [Vec<&'a str>]);

impl<'a> Rows<'a> {
    fn field(self, at: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.0.iter().map(move |row| row.get(at).copied().unwrap_or(""))
    }

    fn pairs(self, form: usize, tag: usize) -> Vec<Pair<'a>> {
        self.field(form).zip(self.field(tag)).collect()
    }

    /// Whether at least this many tenths of them pass a test.
    fn have(self, tenths: usize, test: impl Fn(&[&str]) -> bool) -> bool {
        self.0.iter().filter(|row| test(row)).count() * 10 >= self.0.len() * tenths
    }

    /// The number of fields that most of them have.
    fn width(self) -> usize {
        let mut widths = Vec::from_iter(self.0.iter().map(Vec::len));
        widths.sort_unstable();
        widths.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map_or(1, |same| same[0])
    }

    /// Whether a field counts up by one, and starts again at 0 or 1.
    fn counts(self, at: usize) -> bool {
        let numbers = Vec::from_iter(self.field(at).filter_map(|field| field.parse::<u64>().ok()));
        let steps = numbers.windows(2).filter(|pair| pair[1].checked_sub(pair[0]) == Some(1)).count();
        let repeats = numbers.windows(2).filter(|pair| pair[0] == pair[1]).count();
        self.field(at).all(is_id) && steps > repeats && (steps + 1) * 2 >= numbers.len()
    }

    /// Whether a field has names such as `12` or `s12`, each for a run of rows.
    fn names_runs(self, at: usize) -> bool {
        let mut names = Vec::from_iter(self.field(at).filter(|name| !name.is_empty()));
        names.dedup();
        names.iter().all(|name| name.contains(|letter: char| letter.is_ascii_digit()))
            && (1..=self.0.len() / 2).contains(&names.len())
    }
}

/// Whether the second of each pair is mostly the first's lemma.
fn are_lemmas(pairs: &[Pair]) -> bool {
    let is_lemma = |(form, other): &&Pair| {
        let shared = form.to_lowercase().chars().zip(other.to_lowercase().chars()).take_while(|(a, b)| a == b).count();
        let is_cased_as_word = has_lowercase(other) || form == other;
        is_cased_as_word && shared >= form.chars().count().min(3)
    };
    let words = pairs.iter().filter(|(form, _)| form.contains(char::is_alphabetic));
    words.clone().filter(is_lemma).count() * 2 > words.count()
}

/// Whether a field has a whole sentence, where a form should be.
fn is_sentence(field: &str) -> bool {
    let count = words(field).count();
    count > 3 || (count > 1 && field.ends_with(['.', '!', '?']))
}

/// Whether a row that was split at spaces goes on after its tag as a sentence does.
fn is_prose(row: &[&str], form: usize, tag: usize) -> bool {
    let Some(form) = row.get(form).map(|form| form.to_lowercase()) else { return false };
    let rest = row.iter().skip(tag + 1).filter(|field| field.to_lowercase() != form);
    let is_punctuated = |field: &&str| field.strip_suffix(['.', ',', '!', '?']).is_some_and(has_lowercase);
    rest.clone().any(is_punctuated) || rest.filter(|field| field.chars().all(char::is_lowercase)).count() > 1
}

/// Finds the fields of a table that has no header.
fn place_fields(table: &mut Table, rows: Rows, evidence: &Evidence) {
    let width = rows.width();
    for at in 0..width - 1 {
        let (next, is_last) = (rows.pairs(at, at + 1), at + 2 == width);
        let has_one_tag = distinct(rows.field(at + 1)) == 1
            && rows.field(at + 1).all(|tag| !is_id(tag) && (rows.0.len() > 1 || is_last));
        let is_key = rows.field(at).all(is_id) || (!is_last && rows.names_runs(at));
        // Numbers may be the tokens too.
        let has_words_later = rows.have(5, |row| row.get(at + 2).is_some_and(|word| has_lowercase(word)));
        if !is_key || ((has_one_tag || evidence.are_known(&next)) && !has_words_later) {
            break;
        } else if rows.counts(at) {
            table.token_number = Some(at);
        } else if rows.names_runs(at) {
            table.sentence_id = Some(at);
        }
        table.form = at + 1;
    }
    let form = table.form;
    let is_lemma = |&at: &usize| are_lemmas(&rows.pairs(form, at)) && !evidence.are_known(&rows.pairs(form, at));
    let support = |&at: &usize| evidence.weigh(&rows.pairs(form, at));
    // A field of `_` is for the tags only if no later one has them.
    let is_blank = |at: usize| rows.field(at).all(|field| field == "_");
    let is_unused =
        |at: usize| is_blank(at) && (at + 1..width).any(|it| !is_blank(it) && support(&it) >= Support::Shaped);
    let mut others = (form + 1..width).filter(|at| !is_lemma(at) && !is_unused(*at));
    table.tag = match others.next() {
        Some(next) if support(&next) == Support::None && table.separator != Separator::Blank => {
            others.find(|&later| evidence.are_known(&rows.pairs(form, later))).or(Some(next))
        }
        // A list of bare forms may have a tag here and there.
        None if width == form + 1 => Some(width),
        next => next,
    };
    let comes_first = rows.0.len() >= 3
        && rows.field(form).all(|field| !has_lowercase(field))
        && rows.have(5, |row| row[form..].first().is_some_and(|tag| tag.starts_with(char::is_uppercase)))
        && rows.have(5, |row| row.get(form + 1).is_some_and(|word| has_lowercase(word)))
        && distinct(rows.field(form)) <= distinct(rows.field(form + 1));
    if comes_first && evidence.weigh(&rows.pairs(form + 1, form)) == Support::Sure {
        (table.form, table.tag) = (form + 1, Some(form));
    }
}

/// Whether a first row that names nothing we know is a header all the same, since it is so unlike the others.
fn stands_out(first: &[&str], table: &Table, others: Rows) -> bool {
    let heads_numbers = table
        .token_number
        .or(table.sentence_id)
        .is_some_and(|at| first.get(at).is_some_and(|name| !name.contains(|letter: char| letter.is_ascii_digit())));
    let heads_tags = table.tag.is_some_and(|at| {
        first
            .get(at)
            .is_some_and(|name| name.chars().filter(|letter| letter.is_lowercase()).count() > 2 && !name.contains('='))
            && others.field(at).all(|tag| !tag.is_empty() && !has_lowercase(tag))
    });
    others.0.len() >= 2 && first.len() == others.width() && (heads_numbers || heads_tags)
}

/// Which of the fields that a header names has the tags. spaCy's `pos` is universal and its `tag` is not, but elsewhere
/// `tag` may be of entities, so the rows decide.
fn named_tags(named: &Named, rows: Rows, evidence: &Evidence) -> Option<usize> {
    let is_written_to = evidence.overwriting_model().is_some();
    let is_foreign = |at: usize| is_written_to && evidence.weigh(&rows.pairs(named.form, at)) < Support::Likely;
    let mostly = |at: usize, tags: &[&str]| rows.have(5, |row| row.get(at).is_some_and(|tag| tags.contains(tag)));
    let wants_universal = matches!(evidence.options.column, Column::Upos | Column::UposFeats);
    let suits = |&at: &usize| mostly(at, &UNIVERSAL_TAGS) == wants_universal && !mostly(at, &["O"]) && !is_foreign(at);
    // Labels that are not the model's tags are the user's own, and must stay.
    let label = named.label.filter(|&at| !is_foreign(at) || rows.field(at).all(str::is_empty));
    let is_blank = |&at: &usize| rows.field(at).all(|tag| matches!(tag, "" | "_"));
    let first = named.tags.first().copied();
    first.filter(is_blank).or_else(|| named.tags.iter().copied().find(suits)).or(first).or(label)
}

/// Whether the last field has the margins of an earlier run.
fn has_margins(table: &Table, header: Option<&[&str]>, rows: Rows) -> bool {
    let last = table.width.saturating_sub(1);
    let is_margin = |margin: &str| margin == "inf" || margin.parse::<i32>().is_ok();
    let is_named =
        header.map_or_else(|| rows.field(last).any(|it| it == "inf"), |names| names.last() == Some(&"margin"));
    is_named
        && table.tag.is_some_and(|tag| tag.max(table.form) < last)
        && rows.field(last).all(|field| field.split('|').all(is_margin))
}

/// Finds the fields, and says whether the first row is a header.
fn lay_out(table: &mut Table, all: Rows, evidence: &Evidence) -> Result<bool> {
    let (first, others) = (&all.0[0], Rows(&all.0[1..]));
    let given = evidence.options.fields.as_ref();
    let has_header = if let Some(named) = named(first, &evidence.options.column) {
        (table.form, table.tag) = (named.form, named_tags(&named, others, evidence));
        table.token_number = named.number.filter(|&at| others.counts(at));
        table.sentence_id = named.sentence.or(named.number.filter(|&at| !others.counts(at) && others.names_runs(at)));
        true
    } else {
        let mut headed = table.clone();
        if !others.0.is_empty() {
            place_fields(&mut headed, others, evidence);
        }
        let has_header = given.is_some_and(|given| given.has_names()) || stands_out(first, &headed, others);
        if has_header {
            *table = headed
        } else {
            place_fields(table, all, evidence)
        }
        has_header
    };
    table.width = if has_header { first.len() } else { all.width() };
    if let Some(given) = given {
        let widest = all.0.iter().map(Vec::len).max().unwrap_or(1);
        let [form, tag, sentence] = given.places(first, widest)?;
        table.form = form.unwrap_or(table.form);
        if tag == Some(table.form) {
            return Err(crate::Error::usage("the field given for the tag seems to be the form's; give form=FIELD too"));
        }
        // A guess at the tag's place went with another form.
        table.tag =
            tag.or(table.tag.filter(|&at| at != table.form && (has_header || form.is_none() || at == table.form + 1)));
        let is_free = |at: &usize| *at != table.form && Some(*at) != table.tag && Some(*at) != sentence;
        table.token_number = table.token_number.filter(is_free);
        table.sentence_id = sentence.or(table.sentence_id.filter(is_free));
    }
    Ok(has_header)
}

fn fit(table: &Table, rows: Rows, is_named: bool, evidence: &Evidence) -> Fit {
    let (form, tag) = (table.form, table.tag.unwrap_or(usize::MAX));
    let support = evidence.weigh(&rows.pairs(form, tag));
    let field = |row: &[&str], at: usize, test: &dyn Fn(&str) -> bool| row.get(at).is_some_and(|field| test(field));
    let has_stop = rows.field(form).any(is_stop) && rows.0.len() >= 3;
    let are_words = rows.have(7, |row| field(row, form, &|form| words(form).count() == 1));
    let is_tag = |tag: &str| words(tag).skip(1).all(|feature| feature.contains('='));
    if !rows.have(if is_named { 7 } else { 9 }, |row| !field(row, form, &is_sentence))
        || !rows.have(6, |row| row.get(tag).is_none_or(|it| is_tag(it)))
    {
        return Fit::No;
    }
    let is_even = |tenths| rows.have(tenths, |row| row.len() == table.width);
    let has_lemmas = table.separator == Separator::Tab
        && table.tag.is_none()
        && rows.0.len() >= 3
        && rows.have(7, |row| field(row, form, &|form| form.chars().all(char::is_alphabetic)));
    // With no tags to lose, it is enough that these are tokens.
    let is_untagged = are_words && rows.field(tag).all(str::is_empty) && (has_stop || table.is_vertical || has_lemmas);
    let is_mostly_tagged = rows.have(6, |row| row.len() > tag);
    let (is_borne_out, is_plausible) = match table.separator {
        Separator::Tab => (
            (is_named && (are_words || support > Support::None))
                || is_untagged
                || (support >= Support::Likely && (is_mostly_tagged || has_stop || table.is_vertical)),
            is_mostly_tagged,
        ),
        Separator::Csv(_) => {
            let is_table = is_even(if is_named { 6 } else { 9 }) && are_words && table.width > 1;
            let has_tags = |least| rows.0.len() >= 2 && support >= least;
            (is_table && (is_named || has_tags(Support::Sure)), is_table && has_tags(Support::Shaped))
        }
        Separator::Blank => {
            let is_numbered = table.token_number.is_some();
            let is_table = rows.0.len() >= 2
                && table.width > 1
                && (is_numbered || table.tag.is_some_and(|tag| rows.have(9, |row| !is_prose(row, form, tag))));
            let is_capital = |tag: &str| !has_lowercase(tag) && !tag.starts_with(|first: char| first.is_ascii_digit());
            let has_capitals = rows.have(6, |row| field(row, tag, &is_capital))
                && rows.field(tag).any(|tag| tag.len() > 1 && tag.starts_with(char::is_uppercase));
            (
                is_table && is_even(9) && (support == Support::Sure || (is_numbered && is_untagged)),
                is_table && is_even(6) && (has_capitals || has_stop || is_named),
            )
        }
    };
    if is_borne_out {
        Fit::BorneOut
    } else if is_plausible {
        Fit::Plausible
    } else {
        Fit::No
    }
}

/// How many rows stand above a header with known names, as a spreadsheet's title does.
fn count_titles(rows: &[Vec<&str>], evidence: &Evidence) -> usize {
    let filled = |row: &[&str]| row.iter().filter(|field| !field.is_empty()).count();
    let header = rows.iter().take(MOST_TITLES + 1).position(|row| named(row, &evidence.options.column).is_some());
    header.filter(|&header| rows[..header].iter().all(|title| filled(title) < filled(&rows[header]))).unwrap_or(0)
}

/// Whether half of the rows have one number of fields. Prose fails this, and so is spared the whole inquiry.
fn may_be_table(rows: &[&str], separator: Separator) -> bool {
    let count = |row: &&str| match separator {
        Separator::Csv(letter) => row.matches(letter).count(),
        Separator::Blank => words(row).count(),
        Separator::Tab => 0,
    };
    let mut counts = Vec::from_iter(rows.iter().map(count).filter(|&count| count <= MOST_FIELDS));
    counts.sort_unstable();
    counts.chunk_by(|a, b| a == b).any(|same| same.len() * 2 >= rows.len())
}

fn with_separator(sample: &str, separator: Separator, evidence: &Evidence) -> Result<(Table, Fit)> {
    let is_vertical = sample.lines().any(|line| is_surely_xml(line.trim_ascii()));
    let mut table = Table { separator, is_vertical, tag: Some(1), ..Table::default() };
    let (mut lines, mut fields) = (Vec::new(), Vec::<Vec<Cow<str>>>::new());
    for line in sample.lines() {
        let line = table.trim(line);
        if let Line::Row(row) = table.line(line) {
            lines.push(line);
            table.width = table.width.max(row.len());
            fields.push(row.into_iter().map(unquoted).collect());
        }
    }
    let mut all = Vec::from_iter(fields.iter().map(|row| Vec::from_iter(row.iter().map(|field| &**field))));
    let titles = if separator == Separator::Blank { 0 } else { count_titles(&all, evidence) };
    all.drain(..titles);
    table.titles = lines.drain(..titles).map(str::to_owned).collect();
    let Some(&first_line) = lines.first() else { return Ok((table, Fit::No)) };
    let has_header = lay_out(&mut table, Rows(&all), evidence)?;
    table.header = has_header.then(|| first_line.to_owned());
    // A space after the commas makes a list of words, not a header.
    let is_named = named(&all[0], &evidence.options.column).is_some() && !first_line.contains(", ");
    let rows = Rows(&all[usize::from(has_header)..]);
    table.has_margins = has_margins(&table, has_header.then_some(&all[0]), rows);
    let fit = match fit(&table, rows, is_named, evidence) {
        // Taking a row of prose for a header would leave it untagged.
        Fit::BorneOut if has_header && !is_named && separator == Separator::Blank && rows.0.len() < 3 => Fit::Plausible,
        fit => fit,
    };
    // Some rows of a file with tabs may have been typed with spaces.
    let typed = rows.0.iter().filter_map(|row| if let [only] = row[..] { only.split_once(' ') } else { None });
    if separator == Separator::Tab && table.form == 0 && evidence.weigh(&Vec::from_iter(typed)) == Support::Sure {
        table.separator = Separator::Blank;
    }
    Ok((table, fit))
}

/// The layout that fits a sample best. Fails if the fields that the user has given are not there.
pub(in crate::text::format) fn infer(sample: &str, evidence: &Evidence) -> Result<(Table, Fit)> {
    let tabs = Table { separator: Separator::Tab, ..Table::default() };
    let rows =
        Vec::from_iter(sample.lines().map(str::trim_ascii).filter(|line| matches!(tabs.line(line), Line::Row(_))));
    let is_usual = |letter: char| rows.iter().filter(|row| row.contains(letter)).count() * 2 > rows.len();
    let mut separators = Vec::new();
    if !is_usual('\t') {
        separators.extend([',', ';'].into_iter().filter(|&letter| is_usual(letter)).map(Separator::Csv));
    }
    let plain = if is_usual(' ') && !is_usual('\t') { Separator::Blank } else { Separator::Tab };
    separators.push(plain);
    separators.retain(|&separator| evidence.options.from.is_some() || may_be_table(&rows, separator));
    let mut best = None;
    for separator in separators {
        let found = with_separator(sample, separator, evidence);
        let fit = found.as_ref().ok().map(|(_, fit)| *fit);
        // Rows with commas are also a list of tokens. They are that only if nothing shows that they have fields.
        let has_fields = fit > Some(Fit::No) || (plain == Separator::Tab && evidence.options.fields.is_some());
        let rank = (fit, (separator != plain) == has_fields);
        if best.as_ref().is_none_or(|(other, _)| rank > *other) {
            best = Some((rank, found));
        }
    }
    best.map_or_else(|| Ok((Table::default(), Fit::No)), |(_, found)| found)
}
