//! Reads the binary grammars that VISL CG-3's `cg-comp` writes, straight into a [`Program`].
//!
//! A file is `CG3B`, a revision, a mask of the parts that it has, and those parts: the mapping prefix, the tags, some
//! declarations, the sets, the delimiters, the tests and the rules. For
//!
//! ```text
//! LIST N = n (v inf) ;
//! SELECT N IF (-1C (det)) ;
//! ```
//!
//! it holds the tags `n`, `v`, `inf` and `det`; set 1, `det`, and set 2, `n (v inf)`; one test with the position `-1C`
//! and set 1; and one rule with the type of SELECT, its line, set 2 and the key of that test. The compiler has already
//! done what `lower` does to source, so each record becomes one item of the program.
//!
//! The names of sets and the rules' texts are lost, and `spelling` makes them anew. There is no checksum, so every
//! index and key is checked as it is used. A change that leaves a well-formed grammar cannot be noticed.

mod contexts;
mod fields;
mod loader;
mod rules;
mod sets;
mod tags;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use xxhash_rust::xxh3::xxh3_64;

use super::Program;
use super::spelling::add_rule_texts;
use crate::cg::grammar::RuleKind;
use crate::{Error, ErrorKind, Result};
use contexts::Contexts;
use fields::{Fields, Mask, damaged};
use loader::Loader;
use tags::TagRecord;

pub(super) const MAGIC: &[u8] = b"CG3B";

/// Those of CG-3 1.1.7 to 1.6.7.
const REVISIONS: RangeInclusive<u32> = 13_145..=13_898;
const FIRST_WITH_ARGUMENTS: u32 = 13_898;

// The bits of the header. The others say that the grammar uses dependencies and the like, which its rules show too.
const MAPPING_PREFIX: u32 = 1;
const LEFT_TO_RIGHT: u32 = 2;
const TAGS: u32 = 3;
const REOPENED_MAPPINGS: u32 = 4;
const PREFERRED_TARGETS: u32 = 5;
const PARENTHESES: u32 = 6;
const ANCHORS: u32 = 7;
const SETS: u32 = 8;
const DELIMITERS: u32 = 9;
const SOFT_DELIMITERS: u32 = 10;
const TESTS: u32 = 11;
const RULES: u32 = 12;
const ORDERED: u32 = 15;
const TEXT_DELIMITERS: u32 = 16;
const ADDED_COHORTS_ATTACH: u32 = 17;

/// Reads a file that starts with [`MAGIC`]. The program's one file has no name yet.
pub(super) fn read(bytes: &[u8]) -> Result<Program> {
    let mut fields = Fields::new(bytes);
    fields.bytes::<4>()?;
    let revision = known_revision(fields.number()?)?;
    let header = fields.mask(18, "the header")?;
    let mapping_prefix = fields.text_if(header, MAPPING_PREFIX)?.chars().next();
    let mut arguments =
        || Ok::<_, Error>(if revision < FIRST_WITH_ARGUMENTS { Vec::new() } else { words(fields.text()?) });
    let (arguments, overriding_arguments) = (arguments()?, arguments()?);
    let tags = fields.list_if(header, TAGS, |fields| TagRecord::read(fields, revision))?;
    let mut loader = Loader::new(revision, tags);
    read_tables(&mut loader, &mut fields, header, bytes.len())?;
    fields.expect_end()?;
    let mut program = Program {
        mapping_prefix,
        left_to_right: header.has(LEFT_TO_RIGHT),
        added_cohorts_attach: header.has(ADDED_COHORTS_ATTACH),
        ordered: header.has(ORDERED),
        arguments,
        overriding_arguments,
        files: vec![String::new()],
        fingerprint: xxh3_64(bytes),
        ..loader.built.program
    };
    if !program.is_sound() {
        return Err(damaged("a number in it is out of range"));
    }
    add_rule_texts(&mut program).map_err(damaged)?;
    Ok(program)
}

fn known_revision(revision: u32) -> Result<u32> {
    let (first, last) = REVISIONS.into_inner();
    if REVISIONS.contains(&revision) {
        return Ok(revision);
    }
    let known = format!("votetag reads {first} to {last} (CG-3 1.1.7 to 1.6.7)");
    let cause =
        format!("this binary grammar of VISL CG-3 has revision {revision}, and {known}; give its source instead");
    Err(Error::new(cause).of_kind(ErrorKind::Compiled))
}

/// The words of CMDARGS, as the parser gives them.
fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(|word| word.trim_matches('"').to_owned()).collect()
}

/// Reads all that follows the tags.
fn read_tables(loader: &mut Loader, fields: &mut Fields, header: Mask, file_len: usize) -> Result<()> {
    loader.built.program.reopened_mappings =
        fields.list_if(header, REOPENED_MAPPINGS, |fields| loader.keyed_atom(fields.number()?))?;
    // CG-3 gives these no meaning.
    fields.list_if(header, PREFERRED_TARGETS, Fields::number)?;
    for (left, right) in fields.list_if(header, PARENTHESES, Fields::pair)? {
        let (left, right) = (loader.keyed_atom(left)?, loader.keyed_atom(right)?);
        let pair = (loader.built.atom_feature(left), loader.built.atom_feature(right));
        loader.built.program.parentheses.push(pair);
    }
    let anchors = fields.list_if(header, ANCHORS, Fields::pair)?;
    if header.has(SETS) {
        loader.read_sets(fields, file_len)?;
    }
    loader.built.program.delimiters = loader.optional_feature(fields.number_if(header, DELIMITERS)?)?;
    loader.built.program.soft_delimiters = loader.optional_feature(fields.number_if(header, SOFT_DELIMITERS)?)?;
    if let Some(set) = loader.optional_set(fields.number_if(header, TEXT_DELIMITERS)?)? {
        loader.built.set_text_delimiters(set);
    }
    let mut contexts = if header.has(TESTS) { Contexts::read(fields)? } else { Contexts::default() };
    let landings = if header.has(RULES) { loader.read_rules(fields, &mut contexts)? } else { Vec::new() };
    contexts.load_templates(loader)?;
    loader.resolve_variable_strings()?;
    add_anchors(loader, &anchors, &landings)
}

/// `landings` has the program's number for each rule index of the file. An anchor may lie past the last rule.
fn add_anchors(loader: &mut Loader, anchors: &[(u32, u32)], landings: &[u32]) -> Result<()> {
    if loader.built.program.rules.iter().all(|rule| rule.kind != RuleKind::Jump) {
        return Ok(());
    }
    for &(key, index) in anchors {
        let name = loader.tag(loader.tag_index(key)?)?.text;
        // The engine knows these two by itself.
        if name != "START" && name != "END" {
            let rule = landings.get(index as usize).copied().unwrap_or(landings.len() as u32);
            loader.built.program.anchors.push((name.to_owned(), rule));
        }
    }
    Ok(())
}
