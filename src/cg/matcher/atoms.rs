//! From a tag of the text to the tags of the grammar that match it.

use hashbrown::HashMap;
use regex_automata::hybrid::dfa::Cache;
use smallvec::SmallVec;

use super::expressions::Expressions;
use super::numeric::overlaps;
use crate::cg::bits::Groups;
use crate::cg::grammar::{Comparison, Numeric, Operand, TagKind};
use crate::cg::pattern::{Affixes, Patterns, fold_case, without_slashes};
use crate::cg::program::{AtomId, Program};

/// The bucket of the affixes whose suffix is too short to choose one.
const ANY_ENDING: usize = 256;

pub(in crate::cg) struct AtomIndex {
    /// The atoms that ignore case, by their folded text.
    folded: HashMap<String, SmallVec<[AtomId; 1]>>,
    numeric: Vec<(String, Comparison, f64, AtomId)>,
    affixes: Vec<(Affixes, AtomId)>,
    /// Indexes into `affixes`, by the byte before the closing quote.
    endings: Groups<u32>,
    expressions: Expressions,
}

/// One worker's part of the index.
pub(super) struct AtomScratch {
    caches: Vec<Cache>,
    folded: String,
}

/// The last byte before the closing quote, by which affixes are filed.
fn ending(text: &str) -> usize {
    text.len().checked_sub(2).map_or(ANY_ENDING, |at| text.as_bytes()[at].into())
}

impl AtomIndex {
    pub fn new(program: &Program) -> Self {
        let (mut folded, mut numeric, mut affixes) = (HashMap::<_, SmallVec<_>>::new(), Vec::new(), Vec::new());
        let mut expressions = Vec::new();
        for (atom, name) in (0..).map(AtomId).zip(program.names.names()) {
            match program.atoms[atom].kind {
                TagKind::IgnoreCase => {
                    let mut key = String::new();
                    fold_case(without_slashes(TagKind::of(name).1), &mut key);
                    folded.entry(key).or_default().push(atom);
                }
                TagKind::Numeric => {
                    if let Some(Numeric { key, comparison, operand: Operand::Number(value) }) = Numeric::parse(name) {
                        numeric.push((key.to_owned(), comparison, value, atom));
                    }
                }
                TagKind::Regex { .. } => match Affixes::of(name) {
                    Some(pair) => affixes.push((pair, atom)),
                    None => expressions.push((atom, name)),
                },
                _ => {}
            }
        }
        let endings: Vec<_> = affixes.iter().zip(0..).map(|(pair, at)| (ending(&pair.0.suffix) as u32, at)).collect();
        let endings = Groups::new(ANY_ENDING + 1, &endings);
        Self { folded, numeric, affixes, endings, expressions: Expressions::new(&expressions) }
    }

    pub(super) fn scratch(&self) -> AtomScratch {
        AtomScratch { caches: self.expressions.caches(), folded: String::new() }
    }

    /// Appends the atoms that `tag` matches by itself.
    pub(super) fn find(
        &self,
        program: &Program,
        tag: &str,
        (scratch, patterns): (&mut AtomScratch, &mut Patterns),
        atoms: &mut Vec<AtomId>,
    ) {
        atoms.extend(program.atom(tag).filter(|&atom| program.atoms[atom].kind.is_literal()));
        if !self.folded.is_empty() {
            scratch.folded.clear();
            fold_case(tag, &mut scratch.folded);
            atoms.extend(self.folded.get(&scratch.folded).into_iter().flatten());
        }
        if let Some(number) = (!self.numeric.is_empty()).then(|| Numeric::parse(tag)).flatten() {
            let met =
                self.numeric.iter().filter(|(key, comparison, value, _)| overlaps(key, *comparison, *value, number));
            atoms.extend(met.map(|numeric| numeric.3));
        }
        let candidates = self.endings.of(ending(tag)).iter().chain(self.endings.of(ANY_ENDING));
        atoms.extend(candidates.map(|&at| &self.affixes[at as usize]).filter(|it| it.0.is_match(tag)).map(|it| it.1));
        let confirm = |atom: AtomId| patterns.matches(program.name(atom), tag, None);
        self.expressions.find(tag, &mut scratch.caches, confirm, atoms);
    }
}
