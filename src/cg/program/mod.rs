//! A grammar as the engine runs it, and as a compiled file holds it: equal sets and tests are shared, unused ones are
//! gone, and names are numbers. The engine's indexes are derived from it on loading.

mod binary;
mod builder;
mod file;
mod lower;
mod lower_sets;
mod removed;
mod soundness;
mod spelling;
mod traits;
mod version1;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::bits::LANES;
use super::grammar::{Position, RuleFlags, RuleKind, Section, SetOperator, SubReading, TagKind};
use super::ids::id_types;
use crate::text::sentence::Symbols;
pub(super) use file::is_compiled;
pub(super) use traits::{Survey, Traits};

id_types! {
    /// An index into [`Program::atoms`] and [`Program::names`].
    pub(super) struct AtomId;
    /// An index into [`Program::sets`].
    pub(super) struct SetRef;
    /// An index into [`Program::tests`].
    pub(super) struct TestRef;
    /// An index into [`Program::features`], and a bit in each reading's row.
    pub(super) struct FeatureId;
}

/// One item of a list: atoms that a reading must all match, such as `(n sg)`.
pub(super) type Member = SmallVec<[AtomId; 4]>;

/// How many sections a grammar may have. The schedule takes a bit for each rule in each of them.
const MAX_SECTIONS: u32 = 10_000;

/// A tag as the grammar writes it, such as `n` or `"<.*s>"r`. It matches any number of the text's tags.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Atom {
    pub kind: TagKind,
    /// The sets in the braces of a variable string.
    pub sets: Box<[SetRef]>,
}

/// A set refers only to sets before it.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Set {
    List(Vec<Member>),
    /// The first operator is `Or`, and the others are `Or`, `Both`, `Except` or `FailFast`.
    Expression(Vec<(SetOperator, SetRef)>),
    /// `$$`. The number keeps `$$1:A` apart from `$$A`.
    SameMember(SetRef, u32),
    /// `&&`
    SameOperand(Vec<SetRef>, u32),
}

impl Set {
    pub fn operands(&self) -> impl Iterator<Item = SetRef> + '_ {
        let (terms, sets) = match self {
            Self::List(_) => (&[][..], &[][..]),
            Self::Expression(terms) => (&terms[..], &[][..]),
            Self::SameMember(set, _) => (&[][..], std::slice::from_ref(set)),
            Self::SameOperand(sets, _) => (&[][..], &sets[..]),
        };
        terms.iter().map(|term| term.1).chain(sets.iter().copied())
    }

    /// The tags of a list, in the order in which a rule adds them. CG-3 keeps a list as a trie, so where a member
    /// starts as the one before it does, those tags come once: `(a b) (a c)` gives `a b c`.
    pub fn listed_atoms(&self) -> impl Iterator<Item = AtomId> + '_ {
        let before = [&[][..]].into_iter().chain(self.members().iter().map(|member| &member[..]));
        before.zip(self.members()).flat_map(|(before, member)| {
            member[before.iter().zip(member).take_while(|(one, other)| one == other).count()..].iter().copied()
        })
    }

    pub fn members(&self) -> &[Member] {
        if let Self::List(members) = self { members } else { &[] }
    }
}

/// A question about a reading: does this part of it match this set?
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Feature {
    pub set: SetRef,
    pub part: SubReading,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Subject {
    Feature(FeatureId),
    /// An index into [`Program::templates`].
    Template(u32),
    Alternatives(Vec<TestRef>),
}

/// One link of a contextual test.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Test {
    pub position: Position,
    pub subject: Subject,
    pub relation: Option<AtomId>,
    pub barrier: Option<FeatureId>,
    pub careful_barrier: Option<FeatureId>,
    pub next: Option<TestRef>,
}

impl Test {
    /// What it looks for, and its barriers.
    pub fn features(&self) -> impl Iterator<Item = FeatureId> {
        let own = if let Subject::Feature(feature) = self.subject { Some(feature) } else { None };
        [own, self.barrier, self.careful_barrier].into_iter().flatten()
    }
}

/// The links that are still to be run: a link's next one, and then those after the templates that it is in.
pub(super) struct Sequel<'a> {
    pub test: TestRef,
    pub outer: Option<&'a Sequel<'a>>,
}

/// The fields mean what they do in the syntax tree.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Rule {
    pub kind: RuleKind,
    pub section: Section,
    pub flags: RuleFlags,
    pub word_form: Option<FeatureId>,
    pub target: FeatureId,
    pub tests: SmallVec<[TestRef; 4]>,
    pub far_tests: Box<[TestRef]>,
    pub tags: Option<SetRef>,
    pub other_tags: Option<SetRef>,
    pub beside: Option<SetRef>,
    pub children: Option<FeatureId>,
    pub far_children: Option<FeatureId>,
    pub parent: Option<u32>,
    pub file: u32,
    pub line: u32,
    /// Its name, which may be empty, and its text, in [`Program::sources`].
    pub name: (u32, u32),
    pub text: (u32, u32),
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Program {
    #[serde(with = "symbols")]
    pub names: Symbols,
    pub atoms: Vec<Atom>,
    pub sets: Vec<Set>,
    pub features: Vec<Feature>,
    pub tests: Vec<Test>,
    /// The first link of each TEMPLATE.
    pub templates: Vec<TestRef>,
    pub rules: Vec<Rule>,
    /// Names that JUMP can go to, with their rules. The first of equal names counts.
    pub anchors: Vec<(String, u32)>,
    /// How many numbered sections there are.
    pub section_count: u32,
    pub delimiters: Option<FeatureId>,
    pub soft_delimiters: Option<FeatureId>,
    pub text_delimiters: Vec<AtomId>,
    pub parentheses: Vec<(FeatureId, FeatureId)>,
    pub reopened_mappings: Vec<AtomId>,
    pub static_sets: Vec<(String, SetRef)>,
    pub mapping_prefix: Option<char>,
    pub left_to_right: bool,
    pub added_cohorts_attach: bool,
    pub ordered: bool,
    pub arguments: Vec<String>,
    pub overriding_arguments: Vec<String>,
    /// The names of the source files, for messages.
    pub files: Vec<String>,
    /// The names and texts of all the rules, end to end.
    pub sources: String,
    /// A hash of the source, by which a model knows the grammar that it was trained with.
    pub fingerprint: u64,
    /// What it was made from: the main source file and then the included ones, or one compiled file without source.
    #[serde(skip)]
    pub origin: Vec<OriginFile>,
}

#[derive(Debug, Clone)]
pub(super) struct OriginFile {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Program {
    /// How the grammar spells an atom.
    #[inline]
    pub fn name(&self, atom: AtomId) -> &str {
        self.names.name(atom.0)
    }

    /// The atom that is spelt so.
    #[inline]
    pub fn atom(&self, name: &str) -> Option<AtomId> {
        self.names.get(name).map(AtomId)
    }

    /// The atom of a feature that asks for just one, as a rule's word form and each of PARENTHESES do.
    pub fn lone_atom(&self, feature: FeatureId) -> Option<AtomId> {
        Some(self.sets[self.features[feature].set].members().first()?[0])
    }

    /// The words in a row of features.
    pub fn row_len(&self) -> usize {
        self.features.len().div_ceil(64).max(1).next_multiple_of(LANES)
    }

    /// A rule's name or text.
    pub fn source(&self, (start, end): (u32, u32)) -> &str {
        self.sources.get(start as usize..end as usize).unwrap_or_default()
    }
}

/// A symbol table as the list of its names.
mod symbols {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::text::sentence::Symbols;

    pub fn serialize<S: Serializer>(symbols: &Symbols, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(symbols.names())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Symbols, D::Error> {
        let names = Vec::<&str>::deserialize(deserializer)?;
        let mut symbols = Symbols::with_capacity(names.len());
        for name in names {
            symbols.insert(name);
        }
        Ok(symbols)
    }
}
