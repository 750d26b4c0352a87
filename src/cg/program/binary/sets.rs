//! The table of sets. Each is a list, stored as two tries, or an expression over the sets before it.

use hashbrown::HashMap;

use super::fields::{Fields, Mask};
use super::loader::{LoadedSet, Loader};
use crate::Result;
use crate::cg::grammar::{Extent, SetOperator};
use crate::cg::program::{Member, Set, SetRef};

// The bits of a set's flags.
const SAME_MEMBER: u32 = 2;
const SAME_OPERAND: u32 = 3;

/// How many tags all the lists may hold for each byte of the file. Members that start alike share their nodes, so a
/// small file could stand for gigabytes. A real one has well under one.
const MAX_TAGS_PER_BYTE: usize = 16;

/// What is kept while the table is read.
struct Tally {
    tags_left: usize,
    /// How many `$$`, and how many `&&`, there have been over each set. `$$1:A` is stored as one more `$$A`.
    unifiers: HashMap<(bool, SetRef), u32>,
}

impl Loader<'_> {
    pub fn read_sets(&mut self, fields: &mut Fields, file_len: usize) -> Result<()> {
        let mut tally = Tally { tags_left: MAX_TAGS_PER_BYTE * file_len, unifiers: HashMap::new() };
        for index in 0..fields.count()? {
            let set = self.read_set(fields, &mut tally)?;
            self.sets.push(Some(set).filter(|_| index != 0));
        }
        Ok(())
    }

    fn read_set(&mut self, fields: &mut Fields, tally: &mut Tally) -> Result<LoadedSet> {
        let mask = fields.mask(7, "a set")?;
        fields.number_if(mask, 0)?;
        let flags = fields.number_if(mask, 1)? | if mask.has(2) { fields.byte()?.into() } else { 0 };
        let (flags, mut members) = (Mask(flags.into()), Vec::new());
        if mask.has(3) {
            // The members with only literal tags, then the others.
            self.read_trie(fields, &mut members, tally)?;
            self.read_trie(fields, &mut members, tally)?;
        }
        let operators = fields.list_if(mask, 4, operator)?;
        let operands = fields.list_if(mask, 5, |fields| self.set(fields.number()?))?;
        let static_name = fields.text_if(mask, 6)?;

        let extent = Extent::over(operands.iter().map(|operand| operand.extent)).map_err(|why| fields.fault(&why))?;
        let is_unifier = flags.has(SAME_MEMBER) || flags.has(SAME_OPERAND);
        let body = match operands[..] {
            [] => Set::List(members),
            [inner] if is_unifier => {
                let count = tally.unifiers.entry((flags.has(SAME_MEMBER), inner.set)).or_default();
                let number = std::mem::replace(count, *count + 1);
                match flags.has(SAME_MEMBER) {
                    true => Set::SameMember(inner.set, number),
                    false => Set::SameOperand(self.built.program.sets[inner.set].operands().collect(), number),
                }
            }
            _ if operators.len() + 1 == operands.len() && !is_unifier => {
                let operators = [SetOperator::Or].into_iter().chain(operators);
                Set::Expression(operators.zip(operands.iter().map(|operand| operand.set)).collect())
            }
            _ => return Err(fields.fault("a set's operators do not fit its operands")),
        };
        let set = self.built.new_set(body);
        if !static_name.is_empty() {
            self.built.program.static_sets.push((static_name.to_owned(), set));
        }
        Ok(LoadedSet { set, unifies: is_unifier || operands.iter().any(|operand| operand.unifies), extent })
    }

    /// Adds each path from the top of a trie to a node that ends a member. `a (b c) (b d)` is stored as the nodes `a`
    /// and `b`, of which `b` does not end one and has the children `c` and `d`.
    fn read_trie(&mut self, fields: &mut Fields, members: &mut Vec<Member>, tally: &mut Tally) -> Result<()> {
        // The path to the node in hand, and how many nodes are left to read at each level down to its own.
        let (mut path, mut left) = (Member::new(), smallvec::SmallVec::<[usize; 8]>::from_elem(fields.count()?, 1));
        // A member with a fail-fast tag never matches. This is how long the path was before the first such tag.
        let mut sound_len = usize::MAX;
        while let Some(nodes) = left.last_mut() {
            if *nodes == 0 {
                left.pop();
                path.pop();
                sound_len = if path.len() <= sound_len { usize::MAX } else { sound_len };
                continue;
            }
            *nodes -= 1;
            let tag = fields.number()?;
            if self.tag(tag)?.is_fail_fast() {
                sound_len = sound_len.min(path.len());
            }
            path.push(self.atom(tag)?);
            if fields.byte()? != 0 && sound_len == usize::MAX {
                let tags_left = tally.tags_left.checked_sub(path.len());
                tally.tags_left = tags_left.ok_or_else(|| fields.fault("its lists are too large"))?;
                members.push(Member::from_slice(&path));
            }
            left.push(fields.count()?);
        }
        Ok(())
    }
}

/// `\`, `∩` and `∆` are not stored, since the compiler has worked them out.
fn operator(fields: &mut Fields) -> Result<SetOperator> {
    Ok(match fields.number()? {
        3 => SetOperator::Or,
        4 => SetOperator::Both,
        5 => SetOperator::Except,
        8 => SetOperator::FailFast,
        _ => return Err(fields.fault("a set operator is not known")),
    })
}
