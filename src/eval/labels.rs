//! Readings as numbers, and what is left of each at every level of detail.

use crate::text::alignment::comparable;
use crate::text::sentence::{Notation, Symbol, Symbols};
use crate::voting::features::Analysis;

/// A reading's number. Readings that count as the same have one number.
pub(crate) type Label = Symbol;

#[derive(Debug, Default)]
pub(crate) struct Labels {
    compared: Symbols,
    /// Each label as it was first spelt.
    spellings: Symbols,
    analyses: Vec<Analysis>,
}

/// A level of detail, at which labels that agree so far count as one class: `NN` and `NNS` at the level "base tag".
#[derive(Debug)]
pub(crate) struct Level {
    pub name: &'static str,
    pub classes: Symbols,
    /// Each label's class.
    pub class_of: Vec<Symbol>,
}

impl Level {
    fn new(name: &'static str, class_names: impl Iterator<Item = impl AsRef<str>>) -> Self {
        let mut classes = Symbols::default();
        let class_of = class_names.map(|class| classes.intern(class.as_ref())).collect();
        Self { name, classes, class_of }
    }

    /// The distinct classes of some labels, in their order.
    pub fn merge(&self, labels: &[Label]) -> smallvec::SmallVec<[Symbol; 4]> {
        let mut merged = smallvec::SmallVec::new();
        for class in labels.iter().map(|&label| self.class_of[label as usize]) {
            if !merged.contains(&class) {
                merged.push(class);
            }
        }
        merged
    }
}

impl Labels {
    pub fn intern(&mut self, notation: Notation, reading: &str) -> Label {
        let compared = comparable(notation, reading);
        self.compared.get(&compared).unwrap_or_else(|| {
            self.spellings.insert(reading);
            self.analyses.push(Analysis::parse(&compared, notation));
            self.compared.insert(&compared)
        })
    }

    /// The label of a reading as it is compared, if any token or system has it.
    pub fn get(&self, compared: &str) -> Option<Label> {
        self.compared.get(compared)
    }

    pub fn spelling(&self, label: Label) -> &str {
        self.spellings.name(label)
    }

    /// The whole reading, and then each coarser level that merges more of these labels than the one before.
    pub fn levels(&self) -> Vec<Level> {
        let analyses = || self.analyses.iter();
        let first_two = |analysis: &Analysis| {
            let parts = analysis.tags.split(" + ").map(|part| Vec::from_iter(part.split(' ').take(2)).join(" "));
            Vec::from_iter(parts).join(" + ")
        };
        let first = Level::new("first tag", analyses().map(|analysis| &analysis.pos));
        // `VBZ` and `nn-tl` refine the tags that they start with.
        let base = analyses().map(|Analysis { pos, tags, lemma, .. }| {
            let mut starts = pos.char_indices().skip(2).map(|(end, _)| &pos[..end]);
            starts.find(|start| pos == tags && lemma.is_empty() && first.classes.get(start).is_some()).unwrap_or(pos)
        });
        let base = Level::new("base tag", base);
        let is_plain = analyses().all(|analysis| analysis.lemma.is_empty());
        let mut levels = vec![
            Level::new("whole reading", self.spellings.names()),
            Level::new("all tags", analyses().map(|analysis| &analysis.tags)),
            Level::new("first two tags", analyses().map(first_two)),
            first,
        ];
        levels.extend(is_plain.then_some(base));
        levels.dedup_by_key(|level| level.classes.len());
        levels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(readings: &[&str]) -> Vec<String> {
        let mut labels = Labels::default();
        assert!(readings.iter().map(|reading| labels.intern(Notation::Plain, reading)).eq(0..readings.len() as Label));
        let show = |level: &Level| format!("{}: {}", level.name, Vec::from_iter(level.classes.names()).join(","));
        labels.levels().iter().skip(1).map(show).collect()
    }

    #[test]
    fn only_levels_that_merge_something_are_kept() {
        assert_eq!(levels(&["NN", "NNS", "VBZ", "VB", "DT"]), ["base tag: NN,VB,DT"]);
        assert_eq!(levels(&["ADJ", "ADV"]), [""; 0]);
        assert_eq!(levels(&["N a x", "N a y", "N b"]), ["first two tags: N a,N b", "first tag: N"]);
    }
}
