//! From a tag of the text to the tags of the grammar that match it.

use hashbrown::HashMap;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;
use smallvec::SmallVec;

use super::numeric::overlaps;
use crate::cg::bits::Groups;
use crate::cg::grammar::{Comparison, Numeric, Operand, TagKind};
use crate::cg::pattern::{Affixes, Patterns, Wildcard, fold_case, source, without_slashes};
use crate::cg::program::{AtomId, Program};

const AUTOMATON_BYTES: usize = 16 << 20;
/// The bucket of the affixes whose suffix is too short to choose one.
const ANY_ENDING: usize = 256;

pub(in crate::cg) struct AtomIndex {
    folded: HashMap<String, SmallVec<[AtomId; 1]>>,
    numeric: Vec<(String, Comparison, f64, AtomId)>,
    affixes: Vec<(Affixes, AtomId)>,
    /// Indexes into `affixes`, by the byte before the closing quote.
    endings: Groups<u32>,
    automata: Vec<Automaton>,
    irregular: Vec<AtomId>,
}

/// Runs many regular expressions at once.
struct Automaton {
    dfa: DFA,
    /// The atom of each of its patterns, and whether a match settles it.
    patterns: Vec<(AtomId, bool)>,
}

impl Automaton {
    fn new(expressions: &[(Hir, AtomId, bool)]) -> Option<Self> {
        let shape = thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(AUTOMATON_BYTES));
        let search = DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true);
        let trees: Vec<_> = expressions.iter().map(|expression| &expression.0).collect();
        let nfa = thompson::Compiler::new().configure(shape).build_many_from_hir(&trees).ok()?;
        let dfa = DFA::builder().configure(search).build_from_nfa(nfa).ok()?;
        Some(Self { dfa, patterns: expressions.iter().map(|&(_, atom, is_sure)| (atom, is_sure)).collect() })
    }

    /// The state after a tag, if some pattern matches it.
    fn run(&self, cache: &mut Cache, tag: &str) -> Option<LazyStateID> {
        // It has no quit bytes and never gives up, so its steps cannot fail.
        let mut state = self.dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).ok()?;
        for &byte in tag.as_bytes() {
            state = self.dfa.next_state(cache, state, byte).ok().filter(|state| !state.is_dead())?;
        }
        self.dfa.next_eoi_state(cache, state).ok().filter(LazyStateID::is_match)
    }
}

/// One worker's part of the index.
pub(super) struct AtomScratch {
    caches: Vec<Cache>,
    folded: String,
}

fn ending(text: &str) -> usize {
    text.len().checked_sub(2).map_or(ANY_ENDING, |at| text.as_bytes()[at].into())
}

impl AtomIndex {
    pub fn new(program: &Program) -> Self {
        let (mut folded, mut numeric, mut affixes) = (HashMap::<_, SmallVec<_>>::new(), Vec::new(), Vec::new());
        // Expressions that can start anywhere multiply the states of the others, so each shape has its own automaton.
        let (mut shapes, mut irregular) = ([const { Vec::new() }; 3], Vec::new());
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
                TagKind::Regex { .. } => {
                    if let Some(pair) = Affixes::of(name) {
                        affixes.push((pair, atom));
                        continue;
                    }
                    let source = source(name).unwrap_or_default();
                    let is_whole = !name.starts_with('/') && !has_outer_alternatives(&source);
                    let source = if is_whole { source } else { format!("(?s:.*)(?:{source})(?s:.*)") };
                    let is_wildcard = Wildcard::of(&format!("{}r", TagKind::of(name).1)).is_some();
                    match syntax::parse(&source) {
                        Ok(tree) if !is_wildcard && !tree.properties().look_set().contains_word_unicode() => {
                            // The automaton takes a possessive quantifier for a greedy one.
                            let is_sure = !["++", "*+", "?+", "}+"].iter().any(|mark| is_possessive(&source, mark));
                            let shape = source.matches(".*").count() + source.matches(".+").count();
                            shapes[shape.min(2)].push((tree, atom, is_sure));
                        }
                        _ => irregular.push(atom),
                    }
                }
                _ => {}
            }
        }
        let mut automata = Vec::new();
        for expressions in shapes.iter().filter(|expressions| !expressions.is_empty()) {
            match Automaton::new(expressions) {
                Some(automaton) => automata.push(automaton),
                None => irregular.extend(expressions.iter().map(|expression| expression.1)),
            }
        }
        let endings: Vec<_> = affixes.iter().zip(0..).map(|(pair, at)| (ending(&pair.0.suffix) as u32, at)).collect();
        let endings = Groups::new(ANY_ENDING + 1, &endings);
        Self { folded, numeric, affixes, endings, automata, irregular }
    }

    pub(super) fn scratch(&self) -> AtomScratch {
        AtomScratch { caches: self.automata.iter().map(|it| it.dfa.create_cache()).collect(), folded: String::new() }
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
        let mut confirm = |atom: AtomId| patterns.matches(program.name(atom), tag, None);
        atoms.extend(self.irregular.iter().copied().filter(|&atom| confirm(atom)));
        for (automaton, cache) in self.automata.iter().zip(&mut scratch.caches) {
            let Some(end) = automaton.run(cache, tag) else { continue };
            let found = (0..automaton.dfa.match_len(cache, end)).map(|at| automaton.dfa.match_pattern(cache, end, at));
            let found = found.map(|pattern| automaton.patterns[pattern]);
            atoms.extend(found.filter(|&(atom, is_sure)| is_sure || confirm(atom)).map(|pattern| pattern.0));
        }
    }
}

/// Whether a `|` may stand outside all groups, where it cuts the anchors off from each other.
fn has_outer_alternatives(source: &str) -> bool {
    let (mut depth, mut in_class, mut bytes) = (0, false, source.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'[' | b']' => in_class = byte == b'[',
            b'(' if !in_class => depth += 1,
            b')' if !in_class => depth -= 1,
            b'|' if depth <= 0 => return true,
            _ => {}
        }
    }
    false
}

fn is_possessive(source: &str, mark: &str) -> bool {
    // `\p{Lu}+` is no count with a mark after it.
    source.match_indices(mark).any(|(at, _)| mark != "}+" || source[..at].ends_with(|last: char| !last.is_alphabetic()))
}
