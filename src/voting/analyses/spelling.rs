//! How the tag columns of CoNLL-U are spelt as the tags of one reading.

use crate::text::format::Column;

// A feature's name starts with a capital, so these cannot be taken for one.
const UPOS: &str = "upos=";
const XPOS: &str = "xpos=";

/// UPOS, XPOS and FEATS as CoNLL-U has them. An empty one is not known.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Columns {
    pub upos: String,
    pub xpos: String,
    pub feats: String,
}

fn is_filled(column: &str) -> bool {
    !matches!(column, "" | "_")
}

impl Columns {
    /// The reading: first the tag of the `first` layer's column, bare, as in `NNS upos=NOUN Number=Plur`.
    pub fn reading(&self, first: &Column) -> String {
        let mut tags = [(UPOS, &self.upos), (XPOS, &self.xpos)];
        if *first == Column::Xpos {
            tags.reverse();
        }
        let [(key, tag), (other_key, other)] = tags;
        // Bare, these would be read as a mapping tag, a lemma, the join of two readings, or the other column.
        let needs_key = tag.starts_with(['@', '"', '+']) || tag.starts_with(UPOS) || tag.starts_with(XPOS);
        let mut words = vec![format!("{}{}", if needs_key { key } else { "" }, if tag.is_empty() { "_" } else { tag })];
        words.extend(is_filled(other).then(|| format!("{other_key}{other}")));
        words.extend(self.feats.split('|').filter(|feature| is_filled(feature)).map(str::to_owned));
        Vec::from_iter(words.iter().map(|word| word.replace(char::is_whitespace, "_"))).join(" ")
    }

    /// Takes a [reading](Self::reading) apart again.
    pub fn parse(reading: &str, first: &Column) -> Self {
        let (mut columns, mut features) = (Self::default(), Vec::new());
        for (at, word) in reading.split_ascii_whitespace().enumerate() {
            match (word.strip_prefix(UPOS), word.strip_prefix(XPOS)) {
                (Some(upos), _) => columns.upos = upos.to_owned(),
                (_, Some(xpos)) => columns.xpos = xpos.to_owned(),
                _ if at > 0 => features.push(word),
                _ if *first == Column::Xpos => columns.xpos = word.to_owned(),
                _ => columns.upos = word.to_owned(),
            }
        }
        Self { feats: features.join("|"), ..columns }
    }

    /// What a tag of this column says, with no second layer.
    pub fn of_tag(tag: &str, column: &Column) -> Self {
        match column {
            Column::Xpos => Self { xpos: tag.replace(' ', "+"), ..Self::default() },
            Column::Upos => Self { upos: tag.replace(' ', "+"), ..Self::default() },
            Column::UposFeats => Self::parse(tag, column).filled([true, false, true]),
            _ => Self::default(),
        }
    }

    /// The tag that a model of this column would give.
    pub fn tag(&self, column: &Column) -> String {
        match column {
            Column::Xpos => self.xpos.clone(),
            Column::UposFeats if is_filled(&self.feats) => format!("{} {}", self.upos, self.feats.replace('|', " ")),
            _ => self.upos.clone(),
        }
    }

    /// Whether it has UPOS, XPOS and FEATS.
    pub fn known(&self) -> [bool; 3] {
        [&self.upos, &self.xpos, &self.feats].map(|column| is_filled(column))
    }

    /// With `_` in each of the `known` columns that is empty.
    pub fn filled(mut self, known: [bool; 3]) -> Self {
        for (column, is_known) in [&mut self.upos, &mut self.xpos, &mut self.feats].into_iter().zip(known) {
            if is_known && column.is_empty() {
                column.push('_');
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::sentence::Notation;
    use crate::voting::features::Analysis;

    #[test]
    fn any_tag_survives_as_a_reading() {
        let columns = |xpos: &str| Columns { upos: "X".into(), xpos: xpos.into(), feats: "A=b|C[d]=e,f".into() };
        assert_eq!(columns("NN").reading(&Column::Xpos), "NN upos=X A=b C[d]=e,f");
        assert_eq!(columns("NN").reading(&Column::Upos), "X xpos=NN A=b C[d]=e,f");
        for xpos in ["NN", "@user", "\"", "+", "upos=1", "a|b=c", "''"] {
            for first in [Column::Xpos, Column::Upos] {
                let reading = columns(xpos).reading(&first);
                assert_eq!(Analysis::parse(&format!("\"\" {reading}"), Notation::Cg).tags, reading);
                assert_eq!(Columns::parse(&reading, &first), columns(xpos));
            }
        }
    }
}
