//! `votetag.Word`.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use pyo3::types::PyType;
use votetag::TaggedWord;

/// A word and all that was chosen for it. A column that the model lacks is None.
#[pyclass(frozen, eq, get_all, module = "votetag")]
#[derive(Clone, PartialEq)]
pub struct Word {
    /// The word as it stands in the text; or, for a part of a multiword token, as it is spelt alone.
    form: String,
    /// The tag that `Tagger.tag` gives it.
    tag: String,
    /// Its dictionary form.
    lemma: Option<String>,
    /// Its universal part of speech.
    upos: Option<String>,
    /// The treebank's own tag.
    xpos: Option<String>,
    /// Its universal features, such as {"Number": "Plur"}.
    feats: Option<BTreeMap<String, String>>,
    /// It is `text[start:end]`. None if the text was given as tokens.
    start: Option<usize>,
    /// See `start`.
    end: Option<usize>,
    /// How far the best path is ahead of the best with another tag here, if there is one and margins were asked for.
    margin: Option<i32>,
    /// The tags that `within` keeps beside it, nearest first, each with its margin.
    others: Vec<(String, Option<i32>)>,
}

/// A word's fields, as a pickle holds them.
type Fields = (
    (String, String),
    (Option<String>, Option<String>, Option<String>, Option<BTreeMap<String, String>>),
    (Option<usize>, Option<usize>),
    (Option<i32>, Vec<(String, Option<i32>)>),
);

/// Turns the byte offsets of words in a text, taken in order, into Python's offsets in characters.
pub struct Offsets<'a> {
    text: &'a str,
    byte: usize,
    character: usize,
}

impl<'a> Offsets<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, byte: 0, character: 0 }
    }

    pub fn word(&mut self, word: TaggedWord) -> Word {
        let (start, end) = Option::unzip(word.span.clone().map(|span| {
            self.character += self.text[self.byte..span.start].chars().count();
            self.byte = span.start;
            (self.character, self.character + self.text[span].chars().count())
        }));
        let feats =
            word.feats.is_some().then(|| word.features().map(|(name, value)| (name.into(), value.into())).collect());
        let TaggedWord { form, tag, lemma, upos, xpos, margin, others, .. } = word;
        let others = others.into_iter().map(|other| (other.tag, other.margin)).collect();
        Word { form, tag, lemma, upos, xpos, feats, start, end, margin, others }
    }
}

#[pymethods]
impl Word {
    fn __repr__(word: &Bound<'_, Self>) -> PyResult<String> {
        let mut shown = Vec::new();
        for name in ["form", "tag", "lemma", "upos", "xpos", "feats", "start", "end", "margin", "others"] {
            let value = word.getattr(name)?;
            if !value.is_none() && (name != "others" || value.is_truthy()?) {
                shown.push(format!("{name}={}", value.repr()?));
            }
        }
        Ok(format!("Word({})", shown.join(", ")))
    }

    #[classmethod]
    fn _unpickle(_class: &Bound<'_, PyType>, fields: Fields) -> Self {
        let ((form, tag), (lemma, upos, xpos, feats), (start, end), (margin, others)) = fields;
        Self { form, tag, lemma, upos, xpos, feats, start, end, margin, others }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Fields,))> {
        let Self { form, tag, lemma, upos, xpos, feats, start, end, margin, others } = self.clone();
        let fields = ((form, tag), (lemma, upos, xpos, feats), (start, end), (margin, others));
        Ok((py.get_type::<Self>().getattr("_unpickle")?, (fields,)))
    }
}
