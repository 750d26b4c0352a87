//! A model's second layer, ready for use. It is immutable, and threads share it.

use std::borrow::Cow;

use super::dictionary::{Dictionary, Listed};
use crate::Result;
use crate::text::format::Column;
use crate::text::input::spreadsheet::{unquoted, whole};
use crate::text::unicode::compose;
use crate::voting::lemmas::LemmaRules;
use crate::voting::model::Model;

#[derive(Debug)]
pub(crate) struct Layer {
    /// The lexical votes of the analyses, and the rules that choose among them.
    pub(super) votes: Model,
    pub(super) dictionary: Dictionary,
    pub(super) lemma_rules: LemmaRules,
}

/// The form, the reading and the lemma on a line of `analyses.tsv`, and its count. Compiling `votes` has checked the
/// file, so a line without a vote is blank or a header.
fn read_line(line: &str) -> Option<([Cow<'_, str>; 3], u32)> {
    let mut fields = line.split('\t');
    let [form, reading, vote, count, lemma] = [(); 5].map(|()| fields.next().unwrap_or_default());
    let number = |field: &str| field.parse().ok().or_else(|| whole::<i64>(&unquoted(field)));
    number(vote)?;
    let text = |field| match unquoted(field) {
        Cow::Borrowed(text) => compose(text),
        Cow::Owned(text) => compose(&text).into_owned().into(),
    };
    // As in `lexicon.tsv`, a word without a count gets no further readings.
    Some(([form, reading, lemma].map(text), number(count).and_then(|count| count.try_into().ok()).unwrap_or(u32::MAX)))
}

impl Layer {
    /// Reads the second layer of `model`, if it has one.
    pub fn of(model: &Model) -> Result<Option<Self>> {
        let Some(votes) = model.second_layer()? else { return Ok(None) };
        let lines = Vec::from_iter(votes.lexicon_text()?.lines().filter_map(read_line));
        let listed = lines.iter().map(|([form, reading, lemma], count)| Listed { form, reading, count: *count, lemma });
        let dictionary = Dictionary::new(listed, &votes.tables().settings.column);
        drop(lines);
        Ok(Some(Self { votes, dictionary, lemma_rules: model.lemma_rules()? }))
    }

    /// Whether it gives the tags of this column.
    pub fn fills(&self, column: &Column) -> bool {
        let [upos, xpos, feats] = self.dictionary.known_columns;
        match column {
            Column::Xpos => xpos,
            Column::Upos => upos,
            Column::UposFeats => upos && feats,
            Column::Misc(_) => false,
            Column::All => true,
        }
    }
}
