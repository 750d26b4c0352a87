//! Compiled grammars of version 1, which hold a program's tables and no source.
//!
//! The types and the three lists here are the file format, in postcard's encoding, and must never change: not the
//! order of a field, a variant or an item. When today's types change, change the `migrate` functions alone. The
//! id types, which are shared with today's, are each stored as a `u32`.

use serde::Deserialize;

use crate::cg::grammar::{self, PositionFlags as P, RuleFlags as R, RuleKind as K};
use crate::cg::program::{self as current, AtomId, FeatureId, SetRef, TestRef};
use crate::text::sentence::Symbols;

/// Today's program for the payload of a file, unless it is damaged. Its numbers are still to be checked.
pub(super) fn read(payload: &[u8]) -> Option<current::Program> {
    postcard::from_bytes::<Program>(payload).ok()?.migrate()
}

/// By their numbers in the file.
#[rustfmt::skip]
const RULE_KINDS: [K; 38] = [
    K::Select, K::Remove, K::Iff, K::Restore, K::Protect, K::Unprotect, K::Map, K::Add, K::Unmap, K::Substitute,
    K::Replace, K::Append, K::Copy, K::Delimit, K::AddCohort, K::RemCohort, K::SplitCohort, K::MergeCohorts,
    K::CopyCohort, K::Move, K::Switch, K::SetParent, K::SetChild, K::RemParent, K::SwitchParent, K::AddRelation,
    K::SetRelation, K::RemRelation, K::AddRelations, K::SetRelations, K::RemRelations, K::SetVariable,
    K::RemVariable, K::Jump, K::With, K::Match, K::Execute, K::External,
];

/// By their bits in the file, from the lowest.
#[rustfmt::skip]
const RULE_FLAGS: [R; 33] = [
    R::NEAREST, R::ALLOWLOOP, R::ALLOWCROSS, R::DELAYED, R::IMMEDIATE, R::IGNORED, R::LOOKDELETED, R::LOOKDELAYED,
    R::LOOKIGNORED, R::UNSAFE, R::SAFE, R::UNMAPLAST, R::REMEMBERX, R::RESETX, R::KEEPORDER, R::VARYORDER,
    R::ENCL_INNER, R::ENCL_OUTER, R::ENCL_FINAL, R::ENCL_ANY, R::WITHCHILD, R::NOCHILD, R::ITERATE, R::NOITERATE,
    R::REVERSE, R::OUTPUT, R::CAPTURE_UNIF, R::REPEAT, R::BEFORE, R::AFTER, R::NOMAPPED, R::NOPARENT, R::DETACH,
];

#[rustfmt::skip]
const POSITION_FLAGS: [P; 38] = [
    P::NOT, P::NEGATE, P::CAREFUL, P::SCAN, P::SCAN_ALL, P::ABSOLUTE, P::SPAN_LEFT, P::SPAN_RIGHT, P::SPAN_BOTH,
    P::SET_ORIGIN, P::PASS_ORIGIN, P::SET_MARK, P::ATTACH, P::WITH, P::LOOK_DELETED, P::LOOK_DELAYED,
    P::LOOK_IGNORED, P::ACTIVE, P::INACTIVE, P::PARENT, P::CHILD, P::SIBLING, P::TRANSITIVE, P::RELATION, P::SELF,
    P::NO_BARRIER, P::LEFT_OF, P::RIGHT_OF, P::LEFTMOST, P::RIGHTMOST, P::ALL, P::NONE, P::LEFT_PARENTHESIS,
    P::RIGHT_PARENTHESIS, P::BAG_OF_TAGS, P::FREQUENCY, P::UNKNOWN, P::OVERRIDE,
];

#[derive(Deserialize)]
struct Program<'a> {
    #[serde(borrow)]
    names: Vec<&'a str>,
    /// Each tag's kind, and the sets in its braces.
    atoms: Vec<(TagKind, Vec<SetRef>)>,
    sets: Vec<Set>,
    features: Vec<(SetRef, SubReading)>,
    tests: Vec<Test>,
    templates: Vec<TestRef>,
    rules: Vec<Rule>,
    anchors: Vec<(String, u32)>,
    section_count: u32,
    delimiters: Option<FeatureId>,
    soft_delimiters: Option<FeatureId>,
    text_delimiters: Vec<AtomId>,
    parentheses: Vec<(FeatureId, FeatureId)>,
    reopened_mappings: Vec<AtomId>,
    static_sets: Vec<(String, SetRef)>,
    mapping_prefix: Option<char>,
    left_to_right: bool,
    added_cohorts_attach: bool,
    ordered: bool,
    arguments: Vec<String>,
    overriding_arguments: Vec<String>,
    files: Vec<String>,
    sources: String,
    fingerprint: u64,
}

#[derive(Deserialize)]
enum TagKind {
    Plain,
    Lemma,
    WordForm,
    Any,
    IgnoreCase,
    Regex { ignore_case: bool },
    Line { ignore_case: bool },
    Numeric,
    VarString,
    Variable { local: bool },
    Meta,
    SetName,
    Magic(Magic),
}

#[derive(Deserialize)]
enum Magic {
    Target,
    Mark,
    AttachTo,
    Left,
    Right,
    Enclosure,
    SameBasic,
    Context(u8),
}

#[derive(Deserialize)]
enum Set {
    List(Vec<Vec<AtomId>>),
    Expression(Vec<(SetOperator, SetRef)>),
    SameMember(SetRef, u32),
    SameOperand(Vec<SetRef>, u32),
}

/// The other operators were worked out before the file was written.
#[derive(Deserialize)]
enum SetOperator {
    Or,
    Both,
    Except,
    FailFast,
}

#[derive(Deserialize)]
enum SubReading {
    At(i32),
    Any,
}

#[derive(Deserialize)]
struct Test {
    offset: i32,
    flags: u64,
    sub_reading: SubReading,
    jump: Option<Jump>,
    subject: Subject,
    relation: Option<AtomId>,
    barrier: Option<FeatureId>,
    careful_barrier: Option<FeatureId>,
    next: Option<TestRef>,
}

#[derive(Deserialize)]
enum Jump {
    Mark,
    Attachment,
    Target,
    Context(u8),
}

#[derive(Deserialize)]
enum Subject {
    Feature(FeatureId),
    Template(u32),
    Alternatives(Vec<TestRef>),
}

#[derive(Deserialize)]
struct Rule {
    kind: u32,
    section: Section,
    flags: u64,
    word_form: Option<FeatureId>,
    target: FeatureId,
    tests: Vec<TestRef>,
    far_tests: Vec<TestRef>,
    tags: Option<SetRef>,
    other_tags: Option<SetRef>,
    beside: Option<SetRef>,
    children: Option<FeatureId>,
    far_children: Option<FeatureId>,
    parent: Option<u32>,
    file: u32,
    line: u32,
    name: (u32, u32),
    text: (u32, u32),
}

#[derive(Deserialize)]
enum Section {
    Before,
    Numbered(u32),
    After,
    Null,
}

/// Today's flags for the bits of a stored word.
fn migrate_flags<F: Copy + FromIterator<F>>(bits: u64, flags: &[F]) -> F {
    flags.iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1).map(|(_, &flag)| flag).collect()
}

impl Program<'_> {
    fn migrate(self) -> Option<current::Program> {
        let mut names = Symbols::with_capacity(self.names.len());
        for name in self.names {
            names.insert(name);
        }
        let atom = |(kind, sets): (TagKind, Vec<SetRef>)| current::Atom { kind: kind.migrate(), sets: sets.into() };
        let feature = |(set, part): (SetRef, SubReading)| current::Feature { set, part: part.migrate() };
        Some(current::Program {
            names,
            atoms: self.atoms.into_iter().map(atom).collect(),
            sets: self.sets.into_iter().map(Set::migrate).collect(),
            features: self.features.into_iter().map(feature).collect(),
            tests: self.tests.into_iter().map(Test::migrate).collect(),
            templates: self.templates,
            rules: self.rules.into_iter().map(Rule::migrate).collect::<Option<_>>()?,
            anchors: self.anchors,
            section_count: self.section_count,
            delimiters: self.delimiters,
            soft_delimiters: self.soft_delimiters,
            text_delimiters: self.text_delimiters,
            parentheses: self.parentheses,
            reopened_mappings: self.reopened_mappings,
            static_sets: self.static_sets,
            mapping_prefix: self.mapping_prefix,
            left_to_right: self.left_to_right,
            added_cohorts_attach: self.added_cohorts_attach,
            ordered: self.ordered,
            arguments: self.arguments,
            overriding_arguments: self.overriding_arguments,
            files: self.files,
            sources: self.sources,
            fingerprint: self.fingerprint,
            origin: Vec::new(),
        })
    }
}

impl TagKind {
    fn migrate(self) -> grammar::TagKind {
        use grammar::TagKind as New;
        match self {
            Self::Plain => New::Plain,
            Self::Lemma => New::Lemma,
            Self::WordForm => New::WordForm,
            Self::Any => New::Any,
            Self::IgnoreCase => New::IgnoreCase,
            Self::Regex { ignore_case } => New::Regex { ignore_case },
            Self::Line { ignore_case } => New::Line { ignore_case },
            Self::Numeric => New::Numeric,
            Self::VarString => New::VarString,
            Self::Variable { local } => New::Variable { local },
            Self::Meta => New::Meta,
            Self::SetName => New::SetName,
            Self::Magic(magic) => New::Magic(match magic {
                Magic::Target => grammar::Magic::Target,
                Magic::Mark => grammar::Magic::Mark,
                Magic::AttachTo => grammar::Magic::AttachTo,
                Magic::Left => grammar::Magic::Left,
                Magic::Right => grammar::Magic::Right,
                Magic::Enclosure => grammar::Magic::Enclosure,
                Magic::SameBasic => grammar::Magic::SameBasic,
                Magic::Context(number) => grammar::Magic::Context(number),
            }),
        }
    }
}

impl Set {
    fn migrate(self) -> current::Set {
        let term = |(operator, set)| match operator {
            SetOperator::Or => (grammar::SetOperator::Or, set),
            SetOperator::Both => (grammar::SetOperator::Both, set),
            SetOperator::Except => (grammar::SetOperator::Except, set),
            SetOperator::FailFast => (grammar::SetOperator::FailFast, set),
        };
        match self {
            Self::List(members) => current::Set::List(members.into_iter().map(current::Member::from_vec).collect()),
            Self::Expression(terms) => current::Set::Expression(terms.into_iter().map(term).collect()),
            Self::SameMember(set, number) => current::Set::SameMember(set, number),
            Self::SameOperand(sets, number) => current::Set::SameOperand(sets, number),
        }
    }
}

impl SubReading {
    fn migrate(self) -> grammar::SubReading {
        match self {
            Self::At(depth) => grammar::SubReading::At(depth),
            Self::Any => grammar::SubReading::Any,
        }
    }
}

impl Test {
    fn migrate(self) -> current::Test {
        let jump = self.jump.map(|jump| match jump {
            Jump::Mark => grammar::Jump::Mark,
            Jump::Attachment => grammar::Jump::Attachment,
            Jump::Target => grammar::Jump::Target,
            Jump::Context(number) => grammar::Jump::Context(number),
        });
        current::Test {
            position: grammar::Position {
                offset: self.offset,
                flags: migrate_flags(self.flags, &POSITION_FLAGS),
                sub_reading: self.sub_reading.migrate(),
                jump,
            },
            subject: match self.subject {
                Subject::Feature(feature) => current::Subject::Feature(feature),
                Subject::Template(template) => current::Subject::Template(template),
                Subject::Alternatives(tests) => current::Subject::Alternatives(tests),
            },
            relation: self.relation,
            barrier: self.barrier,
            careful_barrier: self.careful_barrier,
            next: self.next,
        }
    }
}

impl Rule {
    fn migrate(self) -> Option<current::Rule> {
        Some(current::Rule {
            kind: *RULE_KINDS.get(self.kind as usize)?,
            section: match self.section {
                Section::Before => grammar::Section::Before,
                Section::Numbered(number) => grammar::Section::Numbered(number),
                Section::After => grammar::Section::After,
                Section::Null => grammar::Section::Null,
            },
            flags: migrate_flags(self.flags, &RULE_FLAGS),
            word_form: self.word_form,
            target: self.target,
            tests: self.tests.into(),
            far_tests: self.far_tests.into(),
            tags: self.tags,
            other_tags: self.other_tags,
            beside: self.beside,
            children: self.children,
            far_children: self.far_children,
            parent: self.parent,
            file: self.file,
            line: self.line,
            name: self.name,
            text: self.text,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use crate::cg::grammar::Syntax;
    use crate::cg::program::Program;

    /// What a program says in the types that had to be migrated, apart from how its parts are numbered.
    fn contents(program: &Program) -> BTreeSet<String> {
        let atoms = program.names.names().zip(&program.atoms).map(|(name, atom)| format!("{name} {:?}", atom.kind));
        let positions = program.tests.iter().map(|test| format!("{:?}", test.position));
        let rules = program.rules.iter().map(|rule| {
            let part = program.features[rule.target].part;
            format!("{} {:?} {:?} {:?} {part:?}", program.source(rule.text), rule.kind, rule.section, rule.flags)
        });
        atoms.chain(positions).chain(rules).collect()
    }

    #[test]
    fn every_kind_and_flag_means_what_it_did() {
        let source = include_str!("../../../tests/samples/every-flag.cg3");
        let fresh = Program::lower(&Syntax::parse("every-flag.cg3", source).unwrap()).unwrap();
        let old = Program::from_bytes(include_bytes!("../../../tests/samples/every-flag-v1.bin")).unwrap();
        assert_eq!(contents(&old), contents(&fresh));
        // The sample has every rule and flag that version 1 could hold.
        let kinds = super::RULE_KINDS.iter().filter(|&&kind| old.rules.iter().any(|rule| rule.kind == kind));
        assert_eq!(kinds.count(), super::RULE_KINDS.len() - ["EXECUTE", "EXTERNAL"].len());
        assert!(super::RULE_FLAGS.iter().all(|&flag| old.rules.iter().any(|rule| rule.flags.contains(flag))));
        // `f` became a choice between two tests.
        let mut flags = super::POSITION_FLAGS.iter().filter(|&&flag| flag != super::P::FREQUENCY);
        assert!(flags.all(|&flag| old.tests.iter().any(|test| test.position.flags.contains(flag))));
    }
}
