//! One worker's tags and readings. They are interned and never change: a rule that edits a reading gets another.

use smallvec::SmallVec;

use super::atoms::AtomScratch;
use super::sets::SetScratch;
use crate::cg::Grammar;
use crate::cg::bits::{Sequences, has_bit, set_bit};
use crate::cg::grammar::{SubReading, TagKind};
use crate::cg::order::{extend_rank, tag_rank};
use crate::cg::pattern::Patterns;
use crate::cg::program::{AtomId, FeatureId};
use crate::text::sentence::{Span, Symbols};

/// A tag of the text, with its quotes: `"<is>"`, `"be"`, `V`.
pub(in crate::cg) type Tag = u32;
pub(in crate::cg) type Tags = SmallVec<[Tag; 16]>;
/// A line of tags that starts with the word form and the lemma, together with the sub-readings below it.
pub(in crate::cg) type LineId = u32;
/// The rules that have touched a reading.
pub(in crate::cg) type TraceId = Option<std::num::NonZeroU32>;

const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::cg) enum Role {
    Form,
    Lemma,
    Mapping,
    Other,
}

#[derive(Clone, Copy)]
struct Line {
    /// Its row of feature bits; `NONE` for a sub-reading that nothing has asked about.
    row: u32,
    mapping: Tag,
    /// Equal for lines with the same tags but for the mapping tag.
    basic: u64,
}

pub(in crate::cg) struct Store<'g> {
    grammar: &'g Grammar,
    names: Symbols,
    /// For each tag its role, and where in `atoms` the grammar's tags that match it are.
    tags: Vec<(Role, Span)>,
    atoms: Vec<AtomId>,
    /// For each line, the one below it and then its tags.
    spellings: Sequences,
    lines: Vec<Line>,
    /// For each row, the atoms that give it, with `NONE` before each sub-reading's.
    signatures: Sequences,
    rows: Vec<u64>,
    row_len: usize,
    traces: Sequences,
    pub patterns: Patterns,
    atom_scratch: AtomScratch,
    set_scratch: SetScratch,
    sequence: Vec<u32>,
}

impl<'g> Store<'g> {
    /// `>>>` and `<<<`.
    pub const START: Tag = 0;
    pub const END: Tag = 1;

    pub fn new(grammar: &'g Grammar) -> Self {
        let mut store = Self {
            grammar,
            names: Symbols::default(),
            tags: Vec::new(),
            atoms: Vec::new(),
            spellings: Sequences::default(),
            lines: Vec::new(),
            signatures: Sequences::default(),
            rows: Vec::new(),
            row_len: grammar.program.row_len(),
            traces: Sequences::default(),
            patterns: Patterns::default(),
            atom_scratch: grammar.atom_index.scratch(),
            set_scratch: grammar.set_index.scratch(&grammar.program, &grammar.survey),
            sequence: Vec::new(),
        };
        store.tag(">>>");
        store.tag("<<<");
        store
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let sequences =
            self.spellings.bytes() + self.signatures.bytes() + self.traces.bytes() + self.set_scratch.bytes();
        self.names.text_len() + 40 * self.tags.len() + 16 * self.lines.len() + 8 * self.rows.len() + sequences
    }

    #[inline]
    pub fn tag(&mut self, name: &str) -> Tag {
        self.names.get(name).unwrap_or_else(|| self.new_tag(name))
    }

    fn new_tag(&mut self, name: &str) -> Tag {
        let Grammar { program, atom_index, mapping_prefix, .. } = self.grammar;
        let start = self.atoms.len();
        atom_index.find(program, name, (&mut self.atom_scratch, &mut self.patterns), &mut self.atoms);
        let role = match TagKind::of_literal(name) {
            TagKind::WordForm => Role::Form,
            TagKind::Lemma => Role::Lemma,
            _ if name.starts_with(*mapping_prefix) => Role::Mapping,
            _ => Role::Other,
        };
        self.tags.push((role, Span::new(start..self.atoms.len())));
        self.names.insert(name)
    }

    #[inline]
    pub fn name(&self, tag: Tag) -> &str {
        self.names.name(tag)
    }

    /// A form or a lemma without its quotes and brackets.
    #[inline]
    pub fn bare_name(&self, tag: Tag) -> &str {
        let name = self.name(tag);
        match self.role(tag) {
            Role::Form => &name[2..name.len() - 2],
            Role::Lemma => &name[1..name.len() - 1],
            _ => name,
        }
    }

    /// A tag's name, and the means to match it.
    pub fn name_and_patterns(&mut self, tag: Tag) -> (&str, &mut Patterns) {
        (self.names.name(tag), &mut self.patterns)
    }

    #[inline]
    pub fn role(&self, tag: Tag) -> Role {
        self.tags[tag as usize].0
    }

    /// The grammar's tags that match this one.
    #[inline]
    pub fn atoms(&self, tag: Tag) -> &[AtomId] {
        &self.atoms[self.tags[tag as usize].1.range()]
    }

    /// A line that is to be a sub-reading.
    pub fn sub_line(&mut self, tags: &[Tag], below: Option<LineId>) -> LineId {
        self.sequence.clear();
        self.sequence.push(below.unwrap_or(NONE));
        self.sequence.extend_from_slice(tags);
        let (line, is_new) = self.spellings.intern(&self.sequence);
        if is_new {
            let mut mapping = NONE;
            let mut basic = below.map_or(0, |below| mix(self.identity(below)));
            // A bit for each tag so far, by its number modulo 256. It spares most tags the search for a repeat.
            let mut met = [0; 4];
            for (at, &tag) in tags.iter().enumerate() {
                if self.role(tag) == Role::Mapping && (mapping == NONE || mapping == tag) {
                    mapping = tag;
                } else if self.grammar.keeps_tag_order {
                    basic = mix(basic ^ u64::from(tag));
                } else if !(has_bit(&met, tag % 256) && tags[..at].contains(&tag)) {
                    set_bit(&mut met, tag % 256);
                    basic = basic.wrapping_add(mix(tag.into()));
                }
            }
            self.lines.push(Line { row: NONE, mapping, basic });
        }
        line
    }

    /// A line whose features are known.
    #[inline]
    pub fn line(&mut self, tags: &[Tag], below: Option<LineId>) -> LineId {
        let line = self.sub_line(tags, below);
        self.classify(line);
        line
    }

    #[inline]
    pub fn tags(&self, line: LineId) -> &[Tag] {
        &self.spellings.get(line)[1..]
    }

    #[inline]
    pub fn below(&self, line: LineId) -> Option<LineId> {
        Some(self.spellings.get(line)[0]).filter(|&below| below != NONE)
    }

    /// The line and its sub-readings, from the top down.
    pub fn parts(&self, line: LineId) -> impl Iterator<Item = LineId> + Clone + '_ {
        std::iter::successors(Some(line), |&line| self.below(line))
    }

    #[inline]
    pub fn mapping(&self, line: LineId) -> Option<Tag> {
        Some(self.lines[line as usize].mapping).filter(|&tag| tag != NONE)
    }

    /// Equal for lines that differ at most in their mapping tag, and in the order and repetition of the others.
    #[inline]
    pub fn basic(&self, line: LineId) -> u64 {
        self.lines[line as usize].basic
    }

    /// As [`Self::basic`], but the mapping tag counts.
    #[inline]
    pub fn identity(&self, line: LineId) -> u64 {
        let line = self.lines[line as usize];
        line.basic.wrapping_add(u64::from(line.mapping).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    /// Where CG-3 puts this among readings of the same number.
    pub fn rank(&self, line: LineId) -> u32 {
        let parts: SmallVec<[_; 4]> = self.parts(line).collect();
        let rank_of = |below: Option<u32>, &line: &LineId| {
            let mapping = self.mapping(line);
            let others = self.tags(line).iter().filter(|&&tag| Some(tag) != mapping);
            let mut ranks: Tags = others.map(|&tag| tag_rank(self.name(tag))).collect();
            ranks.sort_unstable();
            ranks.dedup();
            Some(ranks.into_iter().chain(mapping.map(|tag| tag_rank(self.name(tag)))).chain(below).fold(0, extend_rank))
        };
        parts.iter().rev().fold(None, rank_of).unwrap_or(0)
    }

    /// How far down a part of a reading is, if the reading has it. All parts together count as the top.
    #[inline]
    pub fn depth(&self, line: LineId, part: SubReading) -> Option<usize> {
        if part == SubReading::MAIN { Some(0) } else { depth_among(self.parts(line).count(), part) }
    }

    /// A part of a reading, as a line whose features are known.
    #[inline]
    pub fn part(&mut self, line: LineId, part: SubReading) -> Option<LineId> {
        if part == SubReading::MAIN {
            return Some(line);
        }
        if part == SubReading::Any {
            let tags: Tags = self.parts(line).flat_map(|part| self.tags(part)).copied().collect();
            return Some(self.line(&tags, None));
        }
        let found = self.parts(line).nth(self.depth(line, part)?)?;
        self.classify(found);
        Some(found)
    }

    /// The reading `line` with other tags in its part at `depth`.
    pub fn with_tags(&mut self, line: LineId, depth: usize, tags: &[Tag]) -> LineId {
        if depth == 0 {
            return self.line(tags, self.below(line));
        }
        let parts: SmallVec<[_; 4]> = self.parts(line).take(depth + 1).collect();
        let mut rebuilt = self.sub_line(tags, self.below(parts[parts.len() - 1]));
        for &above in parts.iter().rev().skip(1) {
            rebuilt = self.sub_line(&Tags::from_slice(self.tags(above)), Some(rebuilt));
        }
        self.classify(rebuilt);
        rebuilt
    }

    /// The reading `line` with the tags of each of its parts edited.
    pub fn with_each_part(&mut self, line: LineId, mut edit: impl FnMut(&mut Tags)) -> LineId {
        let parts: SmallVec<[_; 4]> = self.parts(line).collect();
        let rebuilt = parts.into_iter().rev().fold(None, |below, part| {
            let mut tags = Tags::from_slice(self.tags(part));
            edit(&mut tags);
            Some(self.sub_line(&tags, below))
        });
        let rebuilt = rebuilt.unwrap_or(line);
        self.classify(rebuilt);
        rebuilt
    }

    #[inline]
    pub fn row(&self, line: LineId) -> &[u64] {
        &self.rows[self.lines[line as usize].row as usize * self.row_len..][..self.row_len]
    }

    /// Whether the line has a feature or, if that is dynamic, may have it.
    #[inline]
    pub fn has(&self, line: LineId, feature: FeatureId) -> bool {
        has_bit(&self.rows[self.lines[line as usize].row as usize * self.row_len..], feature)
    }

    #[inline]
    fn classify(&mut self, line: LineId) {
        if self.lines[line as usize].row == NONE {
            self.lines[line as usize].row = self.find_row(line);
        }
    }

    fn find_row(&mut self, line: LineId) -> u32 {
        let mut signature = std::mem::take(&mut self.sequence);
        signature.clear();
        for part in self.parts(line) {
            for &tag in self.tags(part) {
                self.atoms(tag).iter().for_each(|atom| signature.push(atom.0));
            }
            signature.push(NONE);
        }
        signature.pop();
        let (row, is_new) = self.signatures.intern(&signature);
        if is_new {
            self.push_row(bytemuck::cast_slice(&signature));
        }
        self.sequence = signature;
        row
    }

    fn push_row(&mut self, signature: &[AtomId]) {
        let Grammar { program, survey, set_index, .. } = self.grammar;
        let start = self.rows.len();
        self.rows.resize(start + self.row_len, 0);
        let (row, scratch) = (&mut self.rows[start..], &mut self.set_scratch);
        let parts: SmallVec<[_; 4]> = signature.split(|&atom| atom.0 == NONE).collect();
        let mut add = |atoms: &[AtomId], is_asked: &dyn Fn(SubReading) -> bool| {
            let mut asked = set_index.parts.iter().filter(|part| is_asked(part.0)).peekable();
            if asked.peek().is_some() {
                let found = set_index.find((program, survey), atoms, scratch);
                for (_, features) in asked {
                    row.iter_mut().zip(found).zip(features).for_each(|((row, found), asked)| *row |= found & asked);
                }
            }
        };
        let is_joined = |part: SubReading| part == SubReading::Any && parts.len() > 1;
        for (depth, atoms) in parts.iter().enumerate() {
            add(atoms, &|part| depth_among(parts.len(), part) == Some(depth) && !is_joined(part));
        }
        if parts.len() > 1 {
            add(&parts.concat(), &is_joined);
        }
    }

    /// A trace with one more step: a number that stands for a rule, and the depth of the part that it touched.
    pub fn extend_trace(&mut self, trace: TraceId, step: u32, depth: usize) -> TraceId {
        std::num::NonZeroU32::new(self.traces.intern(&[trace.map_or(0, Into::into), step, depth as u32]).0 + 1)
    }

    /// The steps of a trace, first to last.
    pub fn trace(&self, mut trace: TraceId) -> Vec<(u32, usize)> {
        let mut steps = Vec::new();
        while let Some(&[before, step, depth]) = trace.map(|id| self.traces.get(id.get() - 1)) {
            steps.push((step, depth as usize));
            trace = std::num::NonZeroU32::new(before);
        }
        steps.reverse();
        steps
    }

    /// Takes over a line of a store that is to be dropped.
    pub fn adopt(&mut self, old: &Self, line: LineId) -> LineId {
        let parts: SmallVec<[_; 4]> = old.parts(line).collect();
        let adopted = parts.into_iter().rev().fold(None, |below, part| {
            let tags: Tags = old.tags(part).iter().map(|&tag| self.tag(old.name(tag))).collect();
            Some(self.line(&tags, below))
        });
        adopted.unwrap_or(line)
    }
}

/// Spreads a number over all the bits of a word.
#[inline]
fn mix(value: u64) -> u64 {
    let round = |value: u64| (value ^ value >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    round(round(round(value.wrapping_add(1))))
}

fn depth_among(count: usize, part: SubReading) -> Option<usize> {
    match part {
        SubReading::Any => Some(0),
        SubReading::At(depth @ 0..) => Some(depth as usize).filter(|&depth| depth < count),
        // A reading with no sub-readings has no deepest one.
        SubReading::At(up) => count.checked_sub(up.unsigned_abs() as usize).filter(|_| count > 1),
    }
}
