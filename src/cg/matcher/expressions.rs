//! Matches a tag against all of a grammar's regular expressions at once.
//!
//! One lazy automaton could run them all, but each `.*` stays alive to the end of the tag, so that every state would hold
//! hundreds of expressions and take long to build. So each expression is searched from where it has something to go by:
//!
//! | expression | how |
//! | --- | --- |
//! | `"un[a-z].*"r` | an automaton from the front, where most tags fail within a letter or two |
//! | `".*(ed|ing)"r` | an automaton from the back |
//! | `".*ough.*"r` | a table of the literals inside, by their first two bytes |
//! | `".*[0-9].*"r` | an automaton of their own, which does not slow the others |
//! | `"a(?!b).*"r` | one by one, since automata have no look-around |

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Dot, Hir, HirKind, Look};

use crate::cg::bits::Groups;
use crate::cg::grammar::TagKind;
use crate::cg::pattern::{Wildcard, source};
use crate::cg::program::AtomId;

/// Expressions whose automaton would be larger than this are matched one by one.
const AUTOMATON_BYTES: usize = 16 << 20;
/// The length of `"<` and of `>"`. An end of an expression tells tags apart only if it is longer.
const QUOTE_LEN: usize = 2;
/// Enough that a thousand literals seldom share one.
const INFIX_BUCKETS: usize = 4096;

struct Expression {
    tree: Hir,
    atom: AtomId,
    /// Whether a match of the automaton settles it. It takes a possessive quantifier for a greedy one.
    is_sure: bool,
}

struct Automaton {
    dfa: DFA,
    is_reversed: bool,
    /// The atom of each of its patterns, and whether a match settles it.
    patterns: Vec<(AtomId, bool)>,
}

impl Automaton {
    fn new(expressions: &[Expression], is_reversed: bool) -> Option<Self> {
        let shape = thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(AUTOMATON_BYTES));
        let search = DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true);
        let trees: Vec<_> = expressions.iter().map(|expression| &expression.tree).collect();
        let nfa = thompson::Compiler::new().configure(shape.reverse(is_reversed)).build_many_from_hir(&trees).ok()?;
        let dfa = DFA::builder().configure(search).build_from_nfa(nfa).ok()?;
        Some(Self { dfa, is_reversed, patterns: expressions.iter().map(|it| (it.atom, it.is_sure)).collect() })
    }

    /// The state after a tag, if some pattern matches it.
    fn run(&self, cache: &mut Cache, tag: &[u8]) -> Option<LazyStateID> {
        // It has no quit bytes and never gives up, so its steps cannot fail.
        let start = self.dfa.start_state(cache, &start::Config::new().anchored(Anchored::Yes)).ok()?;
        let step = |state, &byte| self.dfa.next_state(cache, state, byte).ok().filter(|state| !state.is_dead());
        let end = if self.is_reversed { tag.iter().try_rfold(start, step) } else { tag.iter().try_fold(start, step) }?;
        self.dfa.next_eoi_state(cache, end).ok().filter(LazyStateID::is_match)
    }
}

/// An expression that matches only tags with `literal` in them.
struct Infix {
    literal: Box<[u8]>,
    atom: AtomId,
    /// The first and the last part, if the expression is just `first.*literal.*last`.
    ends: Option<[Box<[u8]>; 2]>,
}

impl Infix {
    /// For an expression with a literal of two bytes or more between its first and last open parts.
    fn of(parts: &[&Hir], inner: &[&Hir], atom: AtomId, is_sure: bool) -> Option<Self> {
        let bytes =
            |part: &Hir| if let HirKind::Literal(literal) = part.kind() { Some(literal.0.clone()) } else { None };
        let literal =
            inner.iter().filter_map(|part| bytes(part)).max_by_key(|it| it.len()).filter(|it| it.len() >= 2)?;
        let is_any = |part: &Hir| matches!(part.kind(), HirKind::Repetition(it) if it.min == 0 && *it.sub == Hir::dot(Dot::AnyCharExceptLF));
        let ends = match (parts, inner) {
            ([start, first, before, _, after, last, end], [_])
                if is_sure
                    && (start.kind(), end.kind()) == (&HirKind::Look(Look::Start), &HirKind::Look(Look::End))
                    && is_any(before)
                    && is_any(after) =>
            {
                bytes(first).zip(bytes(last)).map(<[_; 2]>::from)
            }
            _ => None,
        };
        Some(Self { literal, atom, ends })
    }

    /// Whether it matches a tag that has its literal, or `None` if the expression must be run.
    fn settles(&self, tag: &[u8]) -> Option<bool> {
        let [first, last] = self.ends.as_ref().filter(|_| !tag.contains(&b'\n'))?;
        let middle = tag.strip_prefix(&**first).and_then(|rest| rest.strip_suffix(&**last)).unwrap_or_default();
        Some(middle.windows(self.literal.len()).any(|piece| piece == &*self.literal))
    }
}

#[inline]
fn bucket(text: &[u8]) -> usize {
    (usize::from(text[0]) * 61 + usize::from(text[1])) % INFIX_BUCKETS
}

/// Adds the parts that an expression has one after the other, looking through its groups.
fn add_parts<'a>(tree: &'a Hir, parts: &mut Vec<&'a Hir>) {
    match tree.kind() {
        HirKind::Concat(trees) => trees.iter().for_each(|tree| add_parts(tree, parts)),
        HirKind::Capture(group) => add_parts(&group.sub, parts),
        _ => parts.push(tree),
    }
}

pub(super) struct Expressions {
    automata: Vec<Automaton>,
    infixes: Vec<Infix>,
    /// Indexes into `infixes`, by [`bucket`].
    buckets: Groups<u32>,
    irregular: Vec<AtomId>,
}

impl Expressions {
    /// From atoms that are regular expressions, with their spellings.
    pub fn new(atoms: &[(AtomId, &str)]) -> Self {
        let [mut from_front, mut from_back, mut others] = [const { Vec::new() }; 3];
        let (mut infixes, mut irregular) = (Vec::new(), Vec::new());
        for &(atom, name) in atoms {
            let Some(expression) = parse(atom, name) else {
                irregular.push(atom);
                continue;
            };
            let mut parts = Vec::new();
            add_parts(&expression.tree, &mut parts);
            // An open part, such as `.*`, has no greatest length.
            let is_open = |part: &&Hir| part.properties().maximum_len().is_none();
            let len = |parts: &[&Hir]| parts.iter().filter_map(|part| part.properties().minimum_len()).sum::<usize>();
            let Some((first, last)) = parts.iter().position(is_open).zip(parts.iter().rposition(is_open)) else {
                from_front.push(expression);
                continue;
            };
            let quote_len = if name.starts_with("\"<") { QUOTE_LEN } else { 1 };
            let inner = parts.get(first + 1..last).unwrap_or_default();
            if len(&parts[..first]) > quote_len {
                from_front.push(expression);
            } else if len(&parts[last + 1..]) > quote_len {
                from_back.push(expression);
            } else if let Some(infix) = Infix::of(&parts, inner, atom, expression.is_sure) {
                infixes.push(infix);
            } else {
                others.push(expression);
            }
        }
        let mut automata = Vec::new();
        for (expressions, is_reversed) in [(from_front, false), (from_back, true), (others, false)] {
            match (!expressions.is_empty()).then(|| Automaton::new(&expressions, is_reversed)).flatten() {
                Some(automaton) => automata.push(automaton),
                None => irregular.extend(expressions.iter().map(|expression| expression.atom)),
            }
        }
        let keys: Vec<_> = infixes.iter().zip(0..).map(|(infix, at)| (bucket(&infix.literal), at)).collect();
        Self { automata, infixes, buckets: Groups::new(INFIX_BUCKETS, &keys), irregular }
    }

    /// Room for the states that one worker's automata build.
    pub fn caches(&self) -> Vec<Cache> {
        self.automata.iter().map(|automaton| automaton.dfa.create_cache()).collect()
    }

    /// Appends the atoms that match `tag`. `confirm` runs one of them by itself.
    pub fn find(
        &self,
        tag: &str,
        caches: &mut [Cache],
        mut confirm: impl FnMut(AtomId) -> bool,
        atoms: &mut Vec<AtomId>,
    ) {
        let tag = tag.as_bytes();
        atoms.extend(self.irregular.iter().copied().filter(|&atom| confirm(atom)));
        let (first, starts) = (atoms.len(), if self.infixes.is_empty() { 0 } else { tag.len().saturating_sub(1) });
        for rest in (0..starts).map(|start| &tag[start..]) {
            for infix in self.buckets.of(bucket(rest)).iter().map(|&at| &self.infixes[at as usize]) {
                if rest.starts_with(&infix.literal)
                    && !atoms[first..].contains(&infix.atom)
                    && infix.settles(tag).unwrap_or_else(|| confirm(infix.atom))
                {
                    atoms.push(infix.atom);
                }
            }
        }
        for (automaton, cache) in self.automata.iter().zip(caches) {
            let Some(end) = automaton.run(cache, tag) else { continue };
            let found = (0..automaton.dfa.match_len(cache, end)).map(|at| automaton.dfa.match_pattern(cache, end, at));
            let found = found.map(|pattern| automaton.patterns[pattern]);
            atoms.extend(found.filter(|&(atom, is_sure)| is_sure || confirm(atom)).map(|pattern| pattern.0));
        }
    }
}

/// An atom as an expression that must match the whole tag, unless an automaton cannot run it.
fn parse(atom: AtomId, name: &str) -> Option<Expression> {
    let source = source(name)?;
    let is_whole = !name.starts_with('/') && !has_outer_alternatives(&source);
    let source = if is_whole { source } else { format!("(?s:.*)(?:{source})(?s:.*)") };
    let is_wildcard = Wildcard::of(&format!("{}r", TagKind::of(name).1)).is_some();
    let tree = syntax::parse(&source).ok()?;
    let is_sure = !["++", "*+", "?+", "}+"].iter().any(|mark| is_possessive(&source, mark));
    (!is_wildcard && !tree.properties().look_set().contains_word_unicode()).then_some(Expression {
        tree,
        atom,
        is_sure,
    })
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cg::pattern::Patterns;

    #[test]
    fn all_at_once_gives_what_each_gives_alone() {
        const PIECES: [&str; 14] =
            [".*", ".*", "(.*)", ".+", "a", "ab", "bé", "aba", "[ab]", "(a|bb)", "b?", "a++", "(?!b)", "\\w*"];
        let (mut random, mut matches) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..5 {
            let mut join = |pieces: &[&str], most| -> String {
                (0..random.usize(1..=most)).map(|_| pieces[random.usize(..pieces.len())]).collect()
            };
            let shapes = ["\"#\"r", "\"<#>\"r", "\".*#.*\"r", "\"#\"ri", "/#/r"];
            let names = Vec::from_iter((0..30).map(|at| shapes[at % 5].replace('#', &join(&PIECES, 3))));
            let atoms = Vec::from_iter((0..).map(AtomId).zip(names.iter().map(String::as_str)));
            let (expressions, mut patterns) = (Expressions::new(&atoms), Patterns::default());
            let mut caches = expressions.caches();
            for at in 0..90 {
                let tag = ["\"#\"", "\"<#>\"", "#"][at % 3].replace('#', &join(&["a", "b", "é", "A", "ab"], 5));
                let mut alone = |atom: AtomId| patterns.matches(&names[atom], &tag, None);
                let mut found = Vec::new();
                expressions.find(&tag, &mut caches, &mut alone, &mut found);
                found.sort_unstable();
                let expected = Vec::from_iter(atoms.iter().map(|atom| atom.0).filter(|&atom| alone(atom)));
                assert_eq!(found, expected, "{tag} against {names:?}");
                matches += found.len();
            }
        }
        assert!(matches > 450, "only {matches} matches");
    }
}
