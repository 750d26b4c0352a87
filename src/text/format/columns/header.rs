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
    pub tag: Option<usize>,
    pub sentence: Option<usize>,
    /// Of tokens or of sentences: only the rows can tell.
    pub number: Option<usize>,
}

/// `None` unless the row names the form and something else. Of several fields of tags, that of `column` is taken.
pub(super) fn named(row: &[&str], column: &Column) -> Option<Named> {
    let letters = |name: &&str| name.to_lowercase().replace(|letter: char| !letter.is_alphabetic(), "");
    let names = Vec::from_iter(row.iter().map(letters));
    let place = |known: &[&str]| names.iter().position(|name| known.contains(&name.as_str()));
    let tags = match column {
        Column::Upos | Column::UposFeats => [UPOS, TAGS, XPOS, LABELS],
        _ => [XPOS, TAGS, UPOS, LABELS],
    };
    // `text` may also be the whole sentence's, beside the field of forms.
    let form = place(&FORMS[..FORMS.len() - 1]).or_else(|| place(FORMS))?;
    let (tag, sentence) = (tags.into_iter().find_map(place), place(SENTENCES));
    // After the form, `N` and `NUM` are its tag.
    let number = place(NUMBERS).filter(|&number| number < form || tag.is_some());
    tag.or(sentence).or(number).or(place(OTHERS)).map(|_| Named { form, tag, sentence, number })
}
