//! Rules as they were written.

use serde::{Deserialize, Serialize};

use super::context::Context;
use super::id::{RuleId, SetId, TagId};
use super::place::Place;
use super::position::{PositionFlags, SubReading};

/// When a rule runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Section {
    /// Once, first: BEFORE-SECTIONS, MAPPINGS, CORRECTIONS, or no heading yet.
    Before,
    /// SECTION or CONSTRAINTS, from 1. Section n runs with all before it until nothing changes.
    Numbered(u32),
    /// Once, last.
    After,
    /// Never.
    Null,
}

/// One rule. Which of the optional parts it has depends on its kind.
#[derive(Debug, Clone)]
pub(crate) struct Rule {
    /// From the word form or keyword to the `;`.
    pub place: Place,
    pub kind: RuleKind,
    pub name: Option<String>,
    pub section: Section,
    /// Its own flags and those of its section.
    pub flags: RuleFlags,
    pub sub_reading: SubReading,
    /// The word form before the keyword.
    pub word_form: Option<TagId>,
    /// What the rule adds or names: new tags, a cohort's recipe, a relation, a variable, an anchor; for
    /// RESTORE, the readings to bring back.
    pub tags: Option<SetId>,
    /// What SUBSTITUTE takes out, what follows EXCEPT, the relation that points back, or a variable's value.
    pub other_tags: Option<SetId>,
    /// The tags that new ones go before or after, as the flags say.
    pub beside: Option<SetId>,
    /// The WITHCHILD set on the target's side.
    pub children: Option<SetId>,
    /// The WITHCHILD set on the far cohort's side.
    pub far_children: Option<SetId>,
    pub target: SetId,
    pub tests: Vec<Context>,
    /// What follows TO, FROM, BEFORE, AFTER or WITH: the test that finds the far cohort, then the tests on that
    /// cohort. For MERGECOHORTS each finds a cohort.
    pub far_tests: Vec<Context>,
    /// The WITH rule that this one stands directly inside.
    pub parent: Option<RuleId>,
}

macro_rules! rule_kinds {
    ($($kind:ident $keyword:literal)*) => {
        /// A rule's keyword.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub(crate) enum RuleKind { $($kind),* }

        impl RuleKind {
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            pub fn keyword(self) -> &'static str {
                match self { $(Self::$kind => $keyword),* }
            }
        }
    };
}

rule_kinds! {
    Select "SELECT" Remove "REMOVE" Iff "IFF" Restore "RESTORE" Protect "PROTECT" Unprotect "UNPROTECT"
    Map "MAP" Add "ADD" Unmap "UNMAP" Substitute "SUBSTITUTE" Replace "REPLACE" Append "APPEND" Copy "COPY"
    Delimit "DELIMIT" AddCohort "ADDCOHORT" RemCohort "REMCOHORT" SplitCohort "SPLITCOHORT"
    MergeCohorts "MERGECOHORTS" CopyCohort "COPYCOHORT" Move "MOVE" Switch "SWITCH"
    SetParent "SETPARENT" SetChild "SETCHILD" RemParent "REMPARENT" SwitchParent "SWITCHPARENT"
    AddRelation "ADDRELATION" SetRelation "SETRELATION" RemRelation "REMRELATION"
    AddRelations "ADDRELATIONS" SetRelations "SETRELATIONS" RemRelations "REMRELATIONS"
    SetVariable "SETVARIABLE" RemVariable "REMVARIABLE" Jump "JUMP" With "WITH" Match "MATCH"
    Execute "EXECUTE" External "EXTERNAL"
}

impl RuleKind {
    /// SELECT, REMOVE or IFF.
    pub fn removes_readings(self) -> bool {
        matches!(self, Self::Select | Self::Remove | Self::Iff)
    }

    /// REMCOHORT, MOVE or SWITCH.
    pub fn shuffles(self) -> bool {
        matches!(self, Self::RemCohort | Self::Move | Self::Switch)
    }

    /// Whether it can put its tags BEFORE or AFTER others.
    pub fn places_tags(self) -> bool {
        matches!(self, Self::Add | Self::Map | Self::Copy | Self::Substitute)
    }

    /// Whether EXCEPT may follow its tags.
    pub fn takes_except(self) -> bool {
        matches!(self, Self::Copy | Self::CopyCohort | Self::Replace)
    }

    /// Whether it finds its other cohort after TO or FROM.
    pub fn takes_to(self) -> bool {
        self.is_relation() || matches!(self, Self::SetParent | Self::SetChild | Self::CopyCohort)
    }

    /// Why a grammar with such a rule cannot be run, if it cannot.
    pub fn refusal(self) -> Option<&'static str> {
        (self == Self::External).then_some("EXTERNAL is refused: votetag never lets a grammar start a program")
    }

    /// Whether it changes dependencies or relations.
    pub fn is_link(self) -> bool {
        self.is_relation() || matches!(self, Self::SetParent | Self::SetChild | Self::RemParent | Self::SwitchParent)
    }

    pub fn is_relation(self) -> bool {
        self.is_two_way_relation() || matches!(self, Self::AddRelation | Self::SetRelation | Self::RemRelation)
    }

    pub fn is_two_way_relation(self) -> bool {
        matches!(self, Self::AddRelations | Self::SetRelations | Self::RemRelations)
    }
}

/// A rule's options, named as in the language. FROM sets `REVERSE`, and the keywords BEFORE and AFTER set
/// their flags wherever in the rule they stand.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct RuleFlags(u64);

bitflags::bitflags! {
    impl RuleFlags: u64 {
        const NEAREST = 1;
        const ALLOWLOOP = 1 << 1;
        const ALLOWCROSS = 1 << 2;
        const DELAYED = 1 << 3;
        const IMMEDIATE = 1 << 4;
        const IGNORED = 1 << 5;
        const LOOKDELETED = 1 << 6;
        const LOOKDELAYED = 1 << 7;
        const LOOKIGNORED = 1 << 8;
        const UNSAFE = 1 << 9;
        const SAFE = 1 << 10;
        const UNMAPLAST = 1 << 11;
        const REMEMBERX = 1 << 12;
        const RESETX = 1 << 13;
        const KEEPORDER = 1 << 14;
        const VARYORDER = 1 << 15;
        const ENCL_INNER = 1 << 16;
        const ENCL_OUTER = 1 << 17;
        const ENCL_FINAL = 1 << 18;
        const ENCL_ANY = 1 << 19;
        const WITHCHILD = 1 << 20;
        const NOCHILD = 1 << 21;
        const ITERATE = 1 << 22;
        const NOITERATE = 1 << 23;
        const REVERSE = 1 << 24;
        const OUTPUT = 1 << 25;
        const CAPTURE_UNIF = 1 << 26;
        const REPEAT = 1 << 27;
        const BEFORE = 1 << 28;
        const AFTER = 1 << 29;
        const NOMAPPED = 1 << 30;
        const NOPARENT = 1 << 31;
        const DETACH = 1 << 32;
    }
}

impl RuleFlags {
    /// What LOOKDELETED, LOOKDELAYED and LOOKIGNORED put on every link of the rule's tests.
    pub fn looks(self) -> PositionFlags {
        let mut looks = PositionFlags::empty();
        looks.set(PositionFlags::LOOK_DELETED, self.contains(Self::LOOKDELETED));
        looks.set(PositionFlags::LOOK_DELAYED, self.contains(Self::LOOKDELAYED));
        looks.set(PositionFlags::LOOK_IGNORED, self.contains(Self::LOOKIGNORED));
        looks
    }

    /// Groups of which a rule may have only one flag.
    pub(super) const RIVALS: [Self; 10] = [
        Self::NEAREST.union(Self::ALLOWLOOP),
        Self::DELAYED.union(Self::IMMEDIATE).union(Self::IGNORED),
        Self::UNSAFE.union(Self::SAFE),
        Self::UNMAPLAST.union(Self::SAFE),
        Self::REMEMBERX.union(Self::RESETX),
        Self::KEEPORDER.union(Self::VARYORDER),
        Self::ENCL_INNER.union(Self::ENCL_OUTER).union(Self::ENCL_FINAL).union(Self::ENCL_ANY),
        Self::WITHCHILD.union(Self::NOCHILD),
        Self::ITERATE.union(Self::NOITERATE),
        Self::BEFORE.union(Self::AFTER),
    ];
}
