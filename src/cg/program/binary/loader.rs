//! The program as it grows, and what the file's tags and sets have become in it.

use hashbrown::HashMap;

use super::fields::damaged;
use super::tags::TagRecord;
use crate::Result;
use crate::cg::grammar::{Extent, SubReading, TagKind};
use crate::cg::program::builder::Builder;
use crate::cg::program::{AtomId, FeatureId, SetRef};

pub(super) struct Loader<'a> {
    pub revision: u32,
    pub built: Builder,
    pub tags: Vec<TagRecord<'a>>,
    /// By tag index. The file holds every tag that its compiler met, and only those in use become atoms.
    atoms: Vec<Option<AtomId>>,
    tag_indexes: HashMap<u32, u32>,
    /// By set index. Set 0 is a placeholder that stands for no set.
    pub sets: Vec<Option<LoadedSet>>,
}

#[derive(Clone, Copy)]
pub(super) struct LoadedSet {
    pub set: SetRef,
    /// Whether it is or holds a `$$` or `&&`.
    pub unifies: bool,
    /// How deep and how large it is with every operand written out.
    pub extent: Extent,
}

impl<'a> Loader<'a> {
    pub fn new(revision: u32, tags: Vec<TagRecord<'a>>) -> Self {
        Self {
            revision,
            built: Builder::default(),
            atoms: vec![None; tags.len()],
            tag_indexes: tags.iter().map(|tag| tag.key).zip(0..).collect(),
            tags,
            sets: Vec::new(),
        }
    }

    pub fn tag(&self, index: u32) -> Result<&TagRecord<'a>> {
        let tag = self.tags.get(index as usize).filter(|tag| !tag.text.is_empty());
        tag.ok_or_else(|| damaged(format_args!("there is no tag {index}")))
    }

    pub fn tag_index(&self, key: u32) -> Result<u32> {
        self.tag_indexes.get(&key).copied().ok_or_else(|| damaged(format_args!("there is no tag with the key {key}")))
    }

    pub fn atom(&mut self, index: u32) -> Result<AtomId> {
        if let Some(&Some(atom)) = self.atoms.get(index as usize) {
            return Ok(atom);
        }
        let name = self.tag(index)?.name();
        let atom = self.built.atom(&name, TagKind::of(&name).0);
        self.atoms[index as usize] = Some(atom);
        Ok(atom)
    }

    pub fn keyed_atom(&mut self, key: u32) -> Result<AtomId> {
        self.atom(self.tag_index(key)?)
    }

    /// Gives the variable strings their sets, which come after the tags in the file.
    pub fn resolve_variable_strings(&mut self) -> Result<()> {
        for (tag, atom) in self.tags.iter().zip(&self.atoms).filter(|(tag, _)| !tag.sets.is_empty()) {
            if let Some(atom) = *atom {
                let sets = tag.sets.iter().map(|&index| Ok(self.set(index)?.set)).collect::<Result<_>>()?;
                self.built.program.atoms[atom].sets = sets;
            }
        }
        Ok(())
    }

    /// A set that has been read.
    pub fn set(&self, index: u32) -> Result<LoadedSet> {
        let set = self.sets.get(index as usize).copied().flatten();
        set.ok_or_else(|| damaged(format_args!("there is no set {index}")))
    }

    pub fn optional_set(&self, index: u32) -> Result<Option<SetRef>> {
        (index != 0).then(|| Ok(self.set(index)?.set)).transpose()
    }

    pub fn feature(&mut self, index: u32, part: SubReading) -> Result<FeatureId> {
        Ok(self.built.feature(self.set(index)?.set, part))
    }

    pub fn optional_feature(&mut self, index: u32) -> Result<Option<FeatureId>> {
        (index != 0).then(|| self.feature(index, SubReading::MAIN)).transpose()
    }
}
