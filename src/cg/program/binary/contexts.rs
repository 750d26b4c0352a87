//! The table of contextual tests. Each record is one link, and names the others by their keys.

use hashbrown::HashMap;

use super::fields::{Fields, Mask, damaged};
use super::loader::Loader;
use crate::Result;
use crate::cg::grammar::{Jump, Position, PositionFlags as Flags, SubReading};
use crate::cg::program::{Subject, Test, TestRef};

/// What each bit of a position means, from bit 0 on. The empty ones are read by [`position`], or mean nothing here.
#[rustfmt::skip]
const POSITION_BITS: [Flags; 44] = [
    Flags::CAREFUL, Flags::NEGATE, Flags::NOT, Flags::SCAN, Flags::SCAN_ALL, Flags::ABSOLUTE,
    Flags::SPAN_RIGHT, Flags::SPAN_LEFT, Flags::SPAN_BOTH, Flags::PARENT, Flags::SIBLING, Flags::CHILD,
    Flags::PASS_ORIGIN, Flags::SET_ORIGIN, Flags::LEFT_PARENTHESIS, Flags::RIGHT_PARENTHESIS, Flags::SELF, Flags::NONE,
    Flags::ALL, Flags::SCAN, Flags::SET_MARK, Flags::empty(), Flags::LOOK_DELETED, Flags::LOOK_DELAYED,
    Flags::OVERRIDE, Flags::UNKNOWN, Flags::RELATION, Flags::ATTACH, Flags::empty(), Flags::BAG_OF_TAGS,
    Flags::TRANSITIVE, Flags::empty(), Flags::LEFT_OF, Flags::RIGHT_OF, Flags::LEFTMOST, Flags::RIGHTMOST,
    Flags::NO_BARRIER, Flags::WITH, Flags::LOOK_IGNORED, Flags::INACTIVE, Flags::ACTIVE,
    Flags::empty(), Flags::empty(), Flags::empty(),
];
const JUMPS: u32 = 21;
const HAS_SECOND_WORD: u32 = 31;
// Release 1.4.1 alone has these three bits for `jA`, `jT` and `jC1`.
const OLD_JUMP_TO_ATTACHMENT: u32 = 41;
const OLD_JUMP_TO_TARGET: u32 = 42;
const OLD_JUMP_TO_CONTEXT: u32 = 43;

/// How far links and alternatives may lead from a rule. A test that links to itself goes past it too.
const MAX_DEPTH: usize = 500;

/// The number that stands for the sub-reading `*`.
const ANY_SUB_READING: i32 = 32_767;

pub(super) fn sub_reading(number: i32) -> SubReading {
    if number == ANY_SUB_READING { SubReading::Any } else { SubReading::At(number) }
}

/// Sets are given by their indexes, tags and tests by their keys, and 0 is none.
struct LinkRecord {
    position: Position,
    template: u32,
    set: u32,
    relation: u32,
    barrier: u32,
    careful_barrier: u32,
    alternatives: Vec<u32>,
    next: u32,
}

impl LinkRecord {
    /// Reads a record, and gives it with its key.
    fn read(fields: &mut Fields) -> Result<(u32, Self)> {
        let mask = fields.mask(13, "a test")?;
        let key = fields.number_if(mask, 0)?;
        let low = Mask(fields.number_if(mask, 1)?.into());
        let bits = Mask(low.0 | u64::from(fields.number_if(low, HAS_SECOND_WORD)?) << 32);
        let mut numbers = [0; 8];
        for (bit, number) in (2..).zip(&mut numbers) {
            *number = fields.number_if(mask, bit)?;
        }
        let [offset, template, set, _line, relation, barrier, careful_barrier, sub] = numbers;
        let goal = match (mask.has(12), bits.has(OLD_JUMP_TO_CONTEXT)) {
            (true, true) => fields.number()? as i32,
            (true, false) => (fields.byte()? as i8).into(),
            (false, _) => 0,
        };
        let position = position(bits, goal).ok_or_else(|| fields.fault("a test has a position that is not known"))?;
        let position = Position { offset: offset as i32, sub_reading: sub_reading(sub as i32), ..position };
        let (alternatives, next) = (fields.list_if(mask, 10, Fields::number)?, fields.number_if(mask, 11)?);
        Ok((key, Self { position, template, set, relation, barrier, careful_barrier, alternatives, next }))
    }
}

/// `goal` is where the link jumps to, if it does.
fn position(bits: Mask, goal: i32) -> Option<Position> {
    let (mut flags, mut rest) = (Flags::empty(), bits.0);
    while rest != 0 {
        flags |= *POSITION_BITS.get(rest.trailing_zeros() as usize)?;
        rest &= rest - 1;
    }
    // `cc` is stored without its `c`.
    if flags.contains(Flags::TRANSITIVE) && !flags.contains(Flags::PARENT) {
        flags |= Flags::CHILD;
    }
    let jump = match goal {
        _ if bits.has(OLD_JUMP_TO_ATTACHMENT) => Some(Jump::Attachment),
        _ if bits.has(OLD_JUMP_TO_TARGET) => Some(Jump::Target),
        0 => bits.has(JUMPS).then_some(Jump::Mark),
        -1 => Some(Jump::Attachment),
        -2 => Some(Jump::Target),
        1..=9 => Some(Jump::Context(goal as u8 - 1)),
        _ => return None,
    };
    Some(Position { flags, jump, ..Position::default() })
}

/// The file's tests. They become the program's as rules ask for them, each after those that it links to.
#[derive(Default)]
pub(super) struct Contexts {
    records: HashMap<u32, LinkRecord>,
    /// By key, and by the flags that a rule has put on the test. Each has its depth.
    loaded: HashMap<(u32, Flags), (TestRef, usize)>,
    /// The key of each template's first link, and the other way round.
    templates: Vec<u32>,
    template_numbers: HashMap<u32, u32>,
}

impl Contexts {
    pub fn read(fields: &mut Fields) -> Result<Self> {
        let records = HashMap::from_iter(fields.list(LinkRecord::read)?);
        Ok(Self { loaded: HashMap::with_capacity(records.len()), records, ..Self::default() })
    }

    /// The test with this key. `looks` are flags for all its links: cg-comp loses the `I` that LOOKIGNORED gives them.
    pub fn test(&mut self, loader: &mut Loader, key: u32, looks: Flags) -> Result<TestRef> {
        Ok(self.link(loader, key, looks, MAX_DEPTH)?.0)
    }

    /// Loads the templates that the tests so far have named. They come last, since they may name themselves.
    pub fn load_templates(&mut self, loader: &mut Loader) -> Result<()> {
        while let Some(&key) = self.templates.get(loader.built.program.templates.len()) {
            let test = self.test(loader, key, Flags::empty())?;
            loader.built.program.templates.push(test);
        }
        Ok(())
    }

    /// Loads a link and all that follows it, which may be `room` deep. Gives it with its depth.
    fn link(&mut self, loader: &mut Loader, key: u32, looks: Flags, room: usize) -> Result<(TestRef, usize)> {
        let loaded = self.loaded.get(&(key, looks)).copied();
        if loaded.map_or(1, |(_, depth)| depth) > room {
            return Err(damaged(format_args!("a test links to itself, or is more than {MAX_DEPTH} links deep")));
        }
        if let Some(loaded) = loaded {
            return Ok(loaded);
        }
        let record = self.records.get(&key).ok_or_else(|| damaged(format_args!("there is no test {key}")))?;
        let &LinkRecord { mut position, template, set, relation, barrier, careful_barrier, next, .. } = record;
        position.flags |= looks;
        let (alternatives, mut depth) = (record.alternatives.clone(), 1);
        let mut inner = |key| {
            let (test, inner_depth) = self.link(loader, key, looks, room - 1)?;
            depth = depth.max(inner_depth + 1);
            Ok(test)
        };
        let next = (next != 0).then(|| inner(next)).transpose()?;
        let alternatives = alternatives.into_iter().map(inner).collect::<Result<Vec<_>>>()?;
        let subject = if template != 0 {
            Subject::Template(*self.template_numbers.entry(template).or_insert_with(|| {
                self.templates.push(template);
                self.templates.len() as u32 - 1
            }))
        } else if alternatives.is_empty() {
            Subject::Feature(loader.feature(set, position.sub_reading)?)
        } else {
            Subject::Alternatives(alternatives)
        };
        let relation = (relation != 0).then(|| loader.keyed_atom(relation)).transpose()?;
        let (barrier, careful_barrier) = (loader.optional_feature(barrier)?, loader.optional_feature(careful_barrier)?);
        let test = loader.built.new_test(Test { position, subject, relation, barrier, careful_barrier, next });
        self.loaded.insert((key, looks), (test, depth));
        Ok((test, depth))
    }
}
