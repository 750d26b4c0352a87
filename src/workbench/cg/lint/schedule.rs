//! The order in which rules run, and what each can do to a window in the meantime.

use crate::cg::grammar::{Rule, RuleFlags, RuleId, RuleKind, Section, Syntax, TagKind};
use crate::workbench::cg::logic::{Atom, Formula, Formulas, Logic, Sort, tags_in};

/// The most that a rule can change.
pub(super) enum Change<'a> {
    /// It takes away such readings, at most.
    Removal(Formula),
    /// It adds or takes away these plain tags, and maybe mapping tags, in readings or in copies of them.
    Retagging {
        tags: Vec<&'a str>,
        mappings: bool,
    },
    Anything,
}

pub(super) fn mapping_prefix(syntax: &Syntax) -> char {
    syntax.declarations.mapping_prefix.unwrap_or('@')
}

impl<'a> Change<'a> {
    pub fn of(logic: &Logic<'a>, id: RuleId) -> Self {
        use RuleKind::*;
        let (syntax, rule) = (logic.syntax, &logic.syntax[id]);
        let Ok(meaning) = logic.meaning(id) else { return Self::Anything };
        match rule.kind {
            Select | Remove | Iff if !rule.flags.contains(RuleFlags::UNMAPLAST) => Self::Removal(meaning.removes.may),
            Add | Map | Substitute | Copy | Unmap => {
                let tags = tags_in(syntax, rule.tags.into_iter().chain(rule.other_tags)).into_iter();
                let tags = Vec::from_iter(tags.map(|tag| &syntax[tag]));
                if tags.iter().any(|tag| tag.kind != TagKind::Plain || tag.name.contains('"')) {
                    return Self::Anything;
                }
                // A reading with two mapping tags is split into two readings with one each.
                let mappings =
                    rule.kind == Unmap || tags.iter().any(|tag| tag.name.starts_with(mapping_prefix(syntax)));
                Self::Retagging { tags: tags.iter().map(|tag| tag.name.as_str()).collect(), mappings }
            }
            SetParent | SetChild | RemParent | SetVariable | RemVariable | Match => Self::Removal(Formula::FALSE),
            _ => Self::Anything,
        }
    }

    /// Whether it can give a reading the atom, or take it away.
    pub fn alters(&self, syntax: &Syntax, formulas: &Formulas, atom: Atom) -> bool {
        let label = formulas.label(atom);
        match (self, label.sort) {
            (Self::Anything, _) => true,
            (Self::Retagging { tags, mappings }, Sort::Tag) => {
                tags.contains(&label.name.as_str()) || *mappings && label.name.starts_with(mapping_prefix(syntax))
            }
            (Self::Retagging { .. }, Sort::Pattern) => !label.name.starts_with('"') || label.name.contains('|'),
            _ => false,
        }
    }
}

pub(super) struct Schedule {
    /// The rules that run, in the order of one pass through all the sections.
    pub order: Vec<RuleId>,
    /// Where the rules of AFTER-SECTIONS start.
    after: usize,
    /// Whether a rule always runs after those before it, on the same window.
    pub is_fixed: bool,
}

impl Schedule {
    pub fn new(syntax: &Syntax) -> Self {
        let mut order = Vec::from_iter((0..syntax.rules.len() as u32).map(RuleId));
        order.retain(|&rule| syntax[rule].section != Section::Null);
        order.sort_by_key(|&rule| syntax[rule].section);
        let after = order.partition_point(|&rule| syntax[rule].section < Section::After);
        let jumps = syntax.rules.iter().any(|rule| matches!(rule.kind, RuleKind::Jump | RuleKind::Execute));
        Self { order, after, is_fixed: !jumps && syntax.declarations.parentheses.is_empty() }
    }

    /// The other rules that may run between the turn of `order[first]` and the next turn of `order[second]`.
    pub fn between(&self, syntax: &Syntax, first: usize, second: usize) -> impl Iterator<Item = RuleId> {
        let repeats_without_first = syntax[self.order[first]].section == Section::Before
            && matches!(syntax[self.order[second]].section, Section::Numbered(_));
        let end = if repeats_without_first { self.after } else { second };
        (first + 1..end).filter(move |&at| at != second).map(|at| self.order[at])
    }
}

/// Whether the rule can change a window without making its section run again. Where there is such a rule, each
/// further section gives the earlier ones one more pass, but only if it has a rule.
pub(super) fn changes_quietly(rule: &Rule) -> bool {
    matches!(rule.section, Section::Numbered(_))
        && (!rule.kind.removes_readings() || rule.flags.intersects(RuleFlags::NOITERATE | RuleFlags::UNMAPLAST))
}
