//! The table of rules.

use super::contexts::{Contexts, sub_reading};
use super::fields::{Fields, damaged};
use super::loader::Loader;
use crate::cg::grammar::{PositionFlags, RuleFlags as Flags, RuleKind as Kind, Section, SubReading};
use crate::cg::program::{Program, Rule, TestRef};
use crate::{Error, Result};

/// What each bit of a rule's flags means, from bit 0 on. The empty one says only that there is a `SUB:`.
#[rustfmt::skip]
const FLAG_BITS: [Flags; 34] = [
    Flags::NEAREST, Flags::ALLOWLOOP, Flags::DELAYED, Flags::IMMEDIATE, Flags::LOOKDELETED, Flags::LOOKDELAYED,
    Flags::UNSAFE, Flags::SAFE, Flags::REMEMBERX, Flags::RESETX, Flags::KEEPORDER, Flags::VARYORDER,
    Flags::ENCL_INNER, Flags::ENCL_OUTER, Flags::ENCL_FINAL, Flags::ENCL_ANY, Flags::ALLOWCROSS, Flags::WITHCHILD,
    Flags::NOCHILD, Flags::ITERATE, Flags::NOITERATE, Flags::UNMAPLAST, Flags::REVERSE, Flags::empty(),
    Flags::OUTPUT, Flags::CAPTURE_UNIF, Flags::REPEAT, Flags::BEFORE, Flags::AFTER, Flags::IGNORED,
    Flags::LOOKIGNORED, Flags::NOMAPPED, Flags::NOPARENT, Flags::DETACH,
];

/// Before this revision, a rule whose tags unify got the number 25 among its flags, and not bit 25.
const FIRST_WITH_CAPTURE_FLAG: u32 = 13_896;
const THE_NUMBER_25: Flags = Flags::NEAREST.union(Flags::IMMEDIATE).union(Flags::LOOKDELETED);

/// As deep as the parser lets WITH stand in WITH.
const MAX_NESTING: usize = 64;

/// A rule's kind, and the flag that the number tells besides.
#[rustfmt::skip]
fn kind(number: u32) -> Option<(Kind, Flags)> {
    let kind = match number {
        42 => return Some((Kind::Move, Flags::AFTER)),
        43 => return Some((Kind::Move, Flags::BEFORE)),
        50 => return Some((Kind::AddCohort, Flags::AFTER)),
        51 => return Some((Kind::AddCohort, Flags::BEFORE)),
        15 => Kind::Add, 16 => Kind::Map, 17 => Kind::Replace, 18 => Kind::Select, 19 => Kind::Remove, 20 => Kind::Iff,
        21 => Kind::Append, 22 => Kind::Substitute, 26 => Kind::Execute, 27 => Kind::Jump, 28 => Kind::RemVariable,
        29 => Kind::SetVariable, 30 => Kind::Delimit, 32 => Kind::SetParent, 33 => Kind::SetChild,
        34 => Kind::AddRelation, 35 => Kind::SetRelation, 36 => Kind::RemRelation, 37 => Kind::AddRelations,
        38 => Kind::SetRelations, 39 => Kind::RemRelations, 44 => Kind::Switch, 45 => Kind::RemCohort,
        47 => Kind::Unmap, 48 => Kind::Copy, 53 | 54 => Kind::External, 59 => Kind::SplitCohort, 60 => Kind::Protect,
        61 => Kind::Unprotect, 62 => Kind::MergeCohorts, 63 => Kind::Restore, 64 => Kind::With, 69 => Kind::CopyCohort,
        70 => Kind::RemParent, 71 => Kind::SwitchParent,
        _ => return None,
    };
    Some((kind, Flags::empty()))
}

fn section(number: u32) -> Option<Section> {
    match number as i32 {
        -1 => Some(Section::Before),
        -2 => Some(Section::After),
        -3 => Some(Section::Null),
        0.. => Some(Section::Numbered(number + 1)),
        _ => None,
    }
}

/// Reads flags of 32 bits or, if they are `wide`, of 64.
fn flags(fields: &mut Fields, is_wide: bool) -> Result<Flags> {
    let bits = if is_wide {
        // The byte order is that of the machine that compiled it. Only one order gives a number of the right size.
        let bytes = fields.bytes()?;
        let is_in_range = |bits: &u64| (1 << 32..1 << FLAG_BITS.len()).contains(bits);
        let bits = [u64::from_be_bytes(bytes), u64::from_le_bytes(bytes)].into_iter().find(is_in_range);
        bits.ok_or_else(|| fields.fault("a rule has a flag that is not known"))?
    } else {
        fields.number()?.into()
    };
    Ok((0..).zip(FLAG_BITS).filter(|(bit, _)| bits >> bit & 1 == 1).map(|(_, flag)| flag).collect())
}

/// The flags that the compiler puts on a rule unasked, and that change nothing here. Without them the rule reads as
/// it was written.
fn implied_flags(program: &Program, rule: &Rule) -> Flags {
    // The order of the tests matters here only to a link with `T` or `t`.
    let links = |&first: &TestRef| std::iter::successors(Some(first), |&test| program.tests[test].next);
    let parts_readings =
        |test: TestRef| program.tests[test].position.flags.intersects(PositionFlags::ACTIVE | PositionFlags::INACTIVE);
    let mut implied = Flags::empty();
    implied.set(Flags::KEEPORDER, !rule.tests.iter().flat_map(links).any(parts_readings));
    implied
        .set(Flags::NOITERATE, !(rule.kind.removes_readings() || rule.kind.shuffles() || rule.kind == Kind::Delimit));
    implied.set(Flags::UNSAFE, rule.kind == Kind::SetParent || rule.flags.contains(Flags::UNMAPLAST));
    implied.set(Flags::SAFE, rule.kind == Kind::Unmap);
    implied
}

/// A rule, and the indexes of the rules in its braces.
struct RuleRecord {
    rule: Rule,
    inner: Vec<u32>,
}

impl Loader<'_> {
    /// Reads the rules. For each index in the file it gives the number of the rule that a JUMP there goes on with.
    pub fn read_rules(&mut self, fields: &mut Fields, contexts: &mut Contexts) -> Result<Vec<u32>> {
        let mut records = fields.list(|fields| self.read_rule(fields, contexts).map(Some))?;
        // The file has the rules of a WITH before it, and the program has them after it.
        let mut is_inner = vec![false; records.len()];
        for &index in records.iter().flatten().flat_map(|record| &record.inner) {
            is_inner.get_mut(index as usize).into_iter().for_each(|is_inner| *is_inner = true);
        }
        let mut landings = Vec::with_capacity(records.len());
        self.built.program.rules.reserve_exact(records.len());
        for (index, is_inner) in (0..).zip(is_inner) {
            landings.push(self.built.program.rules.len() as u32);
            if !is_inner {
                self.add_rule(&mut records, index, None, 0)?;
            }
        }
        match self.built.program.rules.len() == records.len() {
            true => Ok(landings),
            false => Err(damaged("a WITH stands inside itself")),
        }
    }

    /// Moves a rule, and then those in its braces, into the program.
    fn add_rule(
        &mut self,
        all: &mut [Option<RuleRecord>],
        index: u32,
        parent: Option<u32>,
        depth: usize,
    ) -> Result<()> {
        let record = all.get_mut(index as usize).and_then(Option::take).filter(|_| depth <= MAX_NESTING);
        let RuleRecord { mut rule, inner } = record.ok_or_else(|| damaged("the rules of a WITH are out of order"))?;
        let program = &mut self.built.program;
        if let Some(parent) = parent {
            (rule.parent, rule.section) = (Some(parent), program.rules[parent as usize].section);
        }
        if let Section::Numbered(number) = rule.section {
            program.section_count = program.section_count.max(number);
        }
        let number = program.rules.len() as u32;
        program.rules.push(rule);
        inner.into_iter().try_for_each(|index| self.add_rule(all, index, Some(number), depth + 1))
    }

    fn read_rule(&mut self, fields: &mut Fields, contexts: &mut Contexts) -> Result<RuleRecord> {
        let mask = fields.mask(17, "a rule")?;
        let section = section(fields.number_if(mask, 0)?).ok_or_else(|| fields.fault("a section is not known"))?;
        let (kind, side) = kind(fields.number_if(mask, 1)?).ok_or_else(|| fields.fault("a rule type is not known"))?;
        let line = fields.number_if(mask, 2)?;
        if let Some(cause) = kind.refusal() {
            return Err(Error::new(cause).at_line(line as usize));
        }
        let mut flags = side | if mask.has(3) { flags(fields, mask.has(16))? } else { Flags::empty() };
        let name = self.built.keep_source(fields.text_if(mask, 4)?);
        let mut numbers = [0; 10];
        for (bit, number) in (5..).zip(&mut numbers) {
            *number = fields.number_if(mask, bit)?;
        }
        let [target, word_form, _command, _, sub, near_set, far_children, tags, other_tags, _index] = numbers;
        let (destination, far_keys, keys) =
            (fields.number()?, fields.list(Fields::number)?, fields.list(Fields::number)?);
        let inner = fields.list_if(mask, 15, Fields::number)?;
        if kind != Kind::With && !inner.is_empty() {
            return Err(fields.fault("a rule that is no WITH has rules inside it"));
        }

        // The flag for unifying tags must go before the tests are loaded, or its LOOKDELETED would reach them.
        if [tags, other_tags].into_iter().any(|set| set != 0 && self.set(set).is_ok_and(|it| it.unifies)) {
            flags -= if self.revision < FIRST_WITH_CAPTURE_FLAG { THE_NUMBER_25 } else { Flags::CAPTURE_UNIF };
        }
        // Both lists of tests are stored last first.
        let mut test = |key| contexts.test(self, key, flags.looks());
        let tests = keys.into_iter().rev().map(&mut test).collect::<Result<_>>()?;
        let far_keys = (destination != 0).then_some(destination).into_iter().chain(far_keys.into_iter().rev());
        let far_tests: Box<[TestRef]> = far_keys.map(test).collect::<Result<_>>()?;
        let (beside, children) = if kind.places_tags() { (near_set, 0) } else { (0, near_set) };
        let word_form = mask.has(6).then(|| self.atom(word_form)).transpose()?;
        let mut rule = Rule {
            kind,
            section,
            flags,
            word_form: word_form.map(|atom| self.built.atom_feature(atom)),
            target: self.feature(target, rule_sub_reading(sub))?,
            tests,
            far_tests,
            tags: self.optional_set(tags)?,
            other_tags: self.optional_set(other_tags)?,
            beside: self.optional_set(beside)?,
            children: self.optional_feature(children)?,
            far_children: self.optional_feature(far_children)?,
            parent: None,
            file: 0,
            line,
            name,
            text: (0, 0),
        };
        rule.flags -= implied_flags(&self.built.program, &rule);
        Ok(RuleRecord { rule, inner })
    }
}

/// A rule's `SUB:` is stored as a sign bit and a magnitude.
fn rule_sub_reading(bits: u32) -> SubReading {
    let magnitude = (bits & !(1 << 31)) as i32;
    sub_reading(if bits >> 31 == 1 { -magnitude } else { magnitude })
}
