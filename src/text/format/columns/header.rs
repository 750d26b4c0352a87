//! What the names in a header mean.

use crate::text::format::Column;

// Names are compared in lower case, and by their letters alone: `POS_tag` is `postag`, and `Sentence #` is `sentence`.
const FORMS: &[&str] = &["form", "word", "token", "wordform", "lex", "words", "tokens", "orth", "surface", "text"];
const TAGS: &[&str] = &["tag", "tags", "pos", "reading", "postag", "postags", "partofspeech"];
const XPOS: &[&str] = &["xpos", "xpostag"];
const UPOS: &[&str] = &["upos", "upostag", "cpos", "cpostag"];
const LABELS: &[&str] = &["label", "labels", "class", "category", "msd", "gold"];
const SENTENCES: &[&str] = &[
    "sentence",
    "sent",
    "sentenceid",
    "sentid",
    "sid",
    "sentenceno",
    "sentno",
    "sentencenumber",
    "sentencenum",
    "sentnum",
    "sentenceidx",
    "sentidx",
    "sentenceindex",
];
const NUMBERS: &[&str] =
    &["id", "no", "nr", "n", "num", "number", "idx", "index", "position", "tokenid", "wordid", "tokenno", "tid"];
const OTHERS: &[&str] = &["lemma", "lemmas", "feats", "features", "chunk", "ner"];

/// The fields that a header names.
pub(super) struct Named {
    pub form: usize,
    /// Those that are named as tags, the likeliest first.
    pub tags: Vec<usize>,
    /// One that is named as labels of any kind.
    pub label: Option<usize>,
    pub sentence: Option<usize>,
    /// Of tokens or of sentences: only the rows can tell.
    pub number: Option<usize>,
}

/// `None` unless the row names the form and something else. A field that is named as `column` is the likeliest of tags.
pub(super) fn named(row: &[&str], column: &Column) -> Option<Named> {
    let letters = |name: &&str| name.to_lowercase().replace(|letter: char| !letter.is_alphabetic(), "");
    let names = Vec::from_iter(row.iter().map(letters));
    let place = |known: &[&str]| names.iter().position(|name| known.contains(&name.as_str()));
    let tags = match column {
        Column::Upos | Column::UposFeats => [UPOS, TAGS, XPOS],
        _ => [XPOS, TAGS, UPOS],
    };
    let places = |known: &'static [&str]| (0..).zip(&names).filter(move |(_, name)| known.contains(&name.as_str()));
    let tags = Vec::from_iter(tags.into_iter().flat_map(places).map(|(at, _)| at));
    // `text` may also be the whole sentence's, beside the field of forms.
    let form = place(&FORMS[..FORMS.len() - 1]).or_else(|| place(FORMS))?;
    let (label, sentence) = (place(LABELS), place(SENTENCES));
    let tag = tags.first().copied().or(label);
    // After the form, `N` and `NUM` are its tag.
    let number = place(NUMBERS).filter(|&number| number < form || tag.is_some());
    tag.or(sentence).or(number).or(place(OTHERS)).map(|_| Named { form, tags, label, sentence, number })
}
