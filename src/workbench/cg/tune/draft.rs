//! A grammar's source with some rules moved or commented out, and all else as it was.

use std::collections::BTreeMap;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::{Fate, Plan};
use crate::cg::grammar::{Place, Rule, RuleId, Section, SetOrigin, Subject, Syntax};
use crate::workbench::cg::logic::Logic;
use crate::workbench::spelling::reparsed;

/// A rule of the main file that is not inside another.
struct Piece {
    rule: RuleId,
    /// The rule with its comments. It is whole lines, unless something else shares them.
    bytes: Range<usize>,
    /// How many headings come before it.
    block: usize,
    /// Where the last definition that it uses ends.
    earliest: usize,
    /// A set that it uses is added to further down.
    is_anchored: bool,
}

pub(super) struct Drafter<'a> {
    pub syntax: &'a Syntax,
    pieces: Vec<Piece>,
}

/// A grammar as a plan leaves it.
pub(super) struct Draft {
    pub syntax: Syntax,
    /// The number that each of its rules had at first.
    pub origins: Vec<RuleId>,
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// Takes in the comments beside a rule, those just above it, and those just below that no statement follows at once.
fn with_comments(text: &str, rule: Range<usize>, free_from: usize) -> Range<usize> {
    let Range { mut start, mut end } = rule;
    let indent = text[..start].rfind('\n').map_or(0, |at| at + 1);
    if indent >= free_from && text[indent..start].trim().is_empty() {
        let above = text[free_from..indent].split_inclusive('\n').rev().take_while(|line| is_comment(line));
        start = indent - above.map(str::len).sum::<usize>();
    }
    let mut lines = text[end..].split_inclusive('\n');
    if let Some(rest) = lines.next().filter(|rest| rest.trim().is_empty() || is_comment(rest)) {
        end += rest.len();
        let below: usize = lines.take_while(|line| is_comment(line)).map(str::len).sum();
        if text[end + below..].lines().next().is_none_or(|next| next.trim().is_empty()) {
            end += below;
        }
    }
    start..end
}

impl<'a> Drafter<'a> {
    pub fn new(syntax: &'a Syntax) -> Self {
        let logic = Logic::new(syntax);
        let named = (0..).zip(&syntax.sets).filter(|(_, set)| set.origin == SetOrigin::Named);
        let last_named = HashMap::<_, u32>::from_iter(named.map(|(id, set)| (&set.name, id)));
        let mut pieces: Vec<Piece> = Vec::new();
        for (id, rule) in (0..).map(RuleId).zip(&syntax.rules) {
            if rule.place.file != 0 || rule.parent.is_some() {
                continue;
            }
            let (mut defined, mut is_anchored, mut seen) = (Vec::<Place>::new(), false, HashSet::new());
            let mut pending = [vec![rule.target], logic.sets_in(&rule.tests)].concat();
            while let Some(id) = pending.pop() {
                let set = &syntax[id];
                if set.origin == SetOrigin::Named {
                    defined.push(set.place);
                    is_anchored |= last_named[&set.name] != id.0;
                } else {
                    pending.extend(set.body.operands().filter(|&operand| seen.insert(operand)));
                }
            }
            defined.extend(logic.links(&rule.tests).iter().filter_map(|link| match link.subject {
                Subject::Template(template) => Some(syntax[template].place),
                _ => None,
            }));
            let is_above = |place: &Place| place.file == 0 && place.start < rule.place.start;
            let free_from = pieces.last().map_or(0, |last| last.bytes.end);
            pieces.push(Piece {
                rule: id,
                bytes: with_comments(&syntax.files[0].text, rule.place.range(), free_from),
                block: syntax.headings.iter().filter(|heading| is_above(&heading.place)).count(),
                earliest: defined.into_iter().filter(is_above).map(|place| place.end as usize).max().unwrap_or(0),
                is_anchored,
            });
        }
        Self { syntax, pieces }
    }

    fn piece(&self, rule: RuleId) -> Option<&Piece> {
        self.pieces.binary_search_by_key(&rule, |piece| piece.rule).ok().map(|at| &self.pieces[at])
    }

    /// Whether the rule is a SELECT, REMOVE or IFF that stands by itself in the main file.
    pub fn is_tunable(&self, rule: RuleId) -> bool {
        self.syntax[rule].kind.removes_readings() && self.piece(rule).is_some()
    }

    pub fn can_move(&self, rule: RuleId, fate: Fate) -> bool {
        self.piece(rule).is_some_and(|piece| self.destination(piece, fate).is_some())
    }

    /// The byte at which a rule is to stand, and how many sections past the last one that is.
    fn destination(&self, piece: &Piece, fate: Fate) -> Option<(usize, usize)> {
        let is_numbered = |piece: &Piece| matches!(self.syntax[piece.rule].section, Section::Numbered(_));
        // Outside the numbered sections a rule stays under its own heading.
        let is_open = |block: &&[Piece]| match is_numbered(piece) {
            true => is_numbered(&block[0]),
            false => block[0].block == piece.block,
        };
        let blocks = Vec::from_iter(self.pieces.chunk_by(|a, b| a.block == b.block).filter(is_open));
        let own = blocks.iter().position(|block| block[0].block == piece.block)?;
        match fate {
            Fate::Disabled => None,
            Fate::Promoted(steps) => {
                let onwards = blocks[own.saturating_sub(steps)..].iter().copied().flatten();
                let start = onwards.map(|other| other.bytes.start).find(|&start| start >= piece.earliest)?;
                (start < piece.bytes.start).then_some((start, 0))
            }
            Fate::Demoted(_) if piece.is_anchored => None,
            Fate::Demoted(steps) => {
                let last = (own + steps).min(blocks.len() - 1);
                Some((blocks[last].last()?.bytes.end, if is_numbered(piece) { own + steps - last } else { 0 }))
            }
        }
    }

    /// `None` if some rule cannot go where the plan puts it, or would mean something else there.
    pub fn draft(&self, plan: &Plan) -> Option<Draft> {
        let source = &self.syntax.files[0].text;
        // By byte: first the rules that end a section, then those of new sections, then those that head one.
        let mut edits: BTreeMap<usize, Vec<(usize, &Piece)>> = BTreeMap::new();
        for (&rule, verdict) in plan {
            let piece = self.piece(rule)?;
            if verdict.fate != Fate::Disabled {
                let (at, section) = self.destination(piece, verdict.fate)?;
                let rank = if matches!(verdict.fate, Fate::Promoted(_)) { usize::MAX } else { section };
                edits.entry(at).or_default().push((rank, piece));
            }
            edits.entry(piece.bytes.start).or_default();
        }
        edits.entry(source.len()).or_default();

        let mut out = Pasteboard { source, text: String::new(), copies: Vec::new() };
        let mut from = 0;
        for (at, mut arrivals) in edits {
            out.copy(from..at);
            arrivals.sort_by_key(|&(rank, _)| rank);
            let mut section = 0;
            for (rank, piece) in arrivals {
                if rank != usize::MAX && rank > section {
                    out.line("\nSECTION\n");
                    section = rank;
                }
                out.line(&format!("# tune: {}", plan[&piece.rule]));
                out.copy(piece.bytes.clone());
                out.end_line();
            }
            from = at;
            let leaving = self.pieces.binary_search_by_key(&at, |piece| piece.bytes.start).map(|at| &self.pieces[at]);
            if let Some((piece, verdict)) = leaving.ok().and_then(|piece| Some((piece, plan.get(&piece.rule)?))) {
                from = piece.bytes.end;
                if verdict.fate == Fate::Disabled {
                    out.line(&format!("# tune: {verdict}"));
                    for line in source[piece.bytes.clone()].lines() {
                        out.line(&if is_comment(line) { line.to_owned() } else { format!("# {line}") });
                    }
                }
            }
        }
        self.read_back(out, plan)
    }

    fn read_back(&self, Pasteboard { text, copies, .. }: Pasteboard, plan: &Plan) -> Option<Draft> {
        let syntax = reparsed(self.syntax, text).ok()?;
        let old = (0..).map(RuleId).zip(&self.syntax.rules);
        let old = HashMap::<_, _>::from_iter(old.map(|(id, rule)| ((rule.place.file, rule.place.start as usize), id)));
        let origin = |rule: &Rule| {
            let mut start = rule.place.start as usize;
            if rule.place.file == 0 {
                let (to, from) = copies[copies.partition_point(|&(to, _)| to <= start).checked_sub(1)?];
                start = start - to + from;
            }
            let id = *old.get(&(rule.place.file, start))?;
            let was = &self.syntax[id];
            // A heading can give its rules flags, and a new one can take in the rules of an INCLUDE.
            let is_same = (was.flags, was.sub_reading) == (rule.flags, rule.sub_reading)
                && (was.section == rule.section || plan.contains_key(&id));
            is_same.then_some(id)
        };
        let origins: Vec<RuleId> = syntax.rules.iter().map(origin).collect::<Option<_>>()?;
        Some(Draft { syntax, origins })
    }
}

/// New text, and where in the source each part of it came from.
struct Pasteboard<'a> {
    source: &'a str,
    text: String,
    copies: Vec<(usize, usize)>,
}

impl Pasteboard<'_> {
    fn copy(&mut self, bytes: Range<usize>) {
        self.copies.push((self.text.len(), bytes.start));
        self.text.push_str(&self.source[bytes]);
    }

    fn end_line(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with('\n') {
            self.text.push('\n');
        }
    }

    fn line(&mut self, line: &str) {
        self.end_line();
        self.text.extend([line, "\n"]);
    }
}
