//! The compiled file.
//!
//! Version 2 holds, in postcard's encoding and inside an [`Envelope`]:
//!
//! | part | what | may it change? |
//! | --- | --- | --- |
//! | origin | the name and bytes of each file that the grammar was made from | never |
//! | layout | [`LAYOUT`] of the program that wrote the file | never |
//! | tables | the [`Program`] | freely |
//!
//! The tables are only a cache. A votetag with another layout compiles the origin again, so a change to `Program` needs
//! no new version and no migration. Version 1 held the tables alone; `version1` reads it.

use super::{OriginFile, Program, binary, spelling, version1};
use crate::cg::grammar::{SourceFile, Syntax};
use crate::storage::Envelope;
use crate::{Error, Result};

const VERSION_1: Envelope = Envelope { magic: *b"\x89votecg\n", version: 1, noun: "compiled grammar" };
const VERSION_2: Envelope = Envelope { version: 2, ..VERSION_1 };

/// Tells one layout of the tables from another. It is a hash of the release and of the files that define the stored
/// types, so that it cannot be forgotten. A needless change, as by a new comment, costs only a slower load.
const LAYOUT: u64 = fnv1a(&[
    env!("CARGO_PKG_VERSION").as_bytes(),
    include_bytes!("mod.rs"),
    include_bytes!("../grammar/position.rs"),
    include_bytes!("../grammar/rule.rs"),
    include_bytes!("../grammar/set.rs"),
    include_bytes!("../grammar/tag.rs"),
]);

/// The 64-bit FNV-1a hash, which is simple enough to run at compile time.
const fn fnv1a(mut parts: &[&[u8]]) -> u64 {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    while let [part, later @ ..] = parts {
        let mut at = 0;
        while at < part.len() {
            hash = (hash ^ part[at] as u64).wrapping_mul(0x100_0000_01b3);
            at += 1;
        }
        parts = later;
    }
    hash
}

/// What stands before the tables: the origin's files and the layout.
type Head<'a> = (Vec<(&'a str, &'a [u8])>, u64);

/// Whether these bytes are a compiled grammar, ours or CG-3's, and not source.
pub(in crate::cg) fn is_compiled(bytes: &[u8]) -> bool {
    // A lone byte may be a letter of a legacy code page.
    (bytes.len() > 1 && VERSION_2.claims(bytes)) || bytes.starts_with(binary::MAGIC)
}

fn is_version_1(bytes: &[u8]) -> bool {
    VERSION_1.claims(bytes) && bytes.get(8..16) == Some(&1_u64.to_le_bytes())
}

fn damaged() -> Error {
    Error::new("the compiled grammar is damaged; compile it again")
}

impl Program {
    pub fn to_bytes(&self) -> Vec<u8> {
        self.to_bytes_as(LAYOUT)
    }

    fn to_bytes_as(&self, layout: u64) -> Vec<u8> {
        let head: Head = (self.origin.iter().map(|file| (&file.name[..], &file.bytes[..])).collect(), layout);
        VERSION_2.seal(&postcard::to_stdvec(&(head, self)).expect("every sequence has a length"))
    }

    /// Reads a file for which [`is_compiled`] holds.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if !VERSION_2.claims(bytes) || is_version_1(bytes) {
            return Self::from_sourceless(bytes);
        }
        let ((files, layout), tables): (Head, _) =
            postcard::take_from_bytes(VERSION_2.open(bytes)?).map_err(|_| damaged())?;
        if layout != LAYOUT {
            return Self::from_origin(&files);
        }
        let program = postcard::from_bytes(tables).ok().filter(Self::is_sound).ok_or_else(damaged)?;
        let origin = files.iter().map(|&(name, bytes)| OriginFile { name: name.to_owned(), bytes: bytes.to_vec() });
        Ok(Self { origin: origin.collect(), ..program })
    }

    /// Reads a compiled file that has no source inside, and so is its own origin.
    fn from_sourceless(bytes: &[u8]) -> Result<Self> {
        let program = match bytes.starts_with(binary::MAGIC) {
            true => binary::read(bytes)?,
            false => version1::read(VERSION_1.open(bytes)?).filter(Self::is_sound).ok_or_else(damaged)?,
        };
        Ok(Self { origin: vec![OriginFile { name: String::new(), bytes: bytes.to_vec() }], ..program })
    }

    /// Compiles the stored files again.
    fn from_origin(files: &[(&str, &[u8])]) -> Result<Self> {
        match files {
            [(_, only)] if is_compiled(only) => Self::from_sourceless(only),
            _ => Self::lower(&parse_origin(files)?),
        }
    }

    /// The syntax tree of the source that a compiled file holds. If it holds none, that of the rules written out
    /// anew, in a file called `name`.
    pub fn syntax(&self, name: &str) -> Result<Syntax> {
        let files = Vec::from_iter(self.origin.iter().map(|file| (&file.name[..], &file.bytes[..])));
        if files.first().is_some_and(|main| !is_compiled(main.1)) {
            return parse_origin(&files);
        }
        let main = SourceFile { name: name.to_owned(), text: spelling::source(self).map_err(Error::new)? };
        let mut syntax = Syntax::parse_with(main, &mut |_| Err(damaged()))?;
        syntax.is_respelt = true;
        syntax.restore_lines(self.rules.iter().map(|rule| rule.line));
        Ok(syntax)
    }
}

/// Parses stored source files. Nothing is read from the disk: each INCLUDE gets the next of them.
fn parse_origin(files: &[(&str, &[u8])]) -> Result<Syntax> {
    let (&(name, main), included) = files.split_first().ok_or_else(damaged)?;
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).map_err(|_| damaged());
    let mut included = included.iter();
    let main = SourceFile { name: name.to_owned(), text: text(main)? };
    Syntax::parse_with(main, &mut |_| text(included.next().ok_or_else(damaged)?.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_another_layout_is_compiled_again_from_what_it_holds() {
        let main = SourceFile { name: "g/main.cg3".into(), text: "INCLUDE a ;\nINCLUDE b ;\nSELECT B ;".into() };
        let mut texts = ["LIST A = a ;\nREMOVE A ;", "SET B = A | (b) ;"].into_iter();
        let syntax = Syntax::parse_with(main, &mut |_| Ok(texts.next().unwrap().into())).unwrap();
        let old = Program::from_bytes(include_bytes!("../../../tests/samples/grammar-v1.bin")).unwrap();
        for program in [Program::lower(&syntax).unwrap(), old] {
            // Tables that would be of no use, were they read.
            let stale = Program { origin: program.origin.clone(), ..Program::default() }.to_bytes_as(LAYOUT ^ 1);
            assert!(!program.rules.is_empty());
            assert_eq!(Program::from_bytes(&stale).unwrap().to_bytes(), program.to_bytes());
            assert_eq!(Program::from_bytes(&program.to_bytes()).unwrap().to_bytes(), program.to_bytes());
        }
    }

    #[test]
    fn a_newer_file_says_so() {
        let error = Program::from_bytes(&Envelope { version: 3, ..VERSION_2 }.seal(b"")).unwrap_err().to_string();
        assert!(error.contains("version 3") && error.contains("upgrade votetag"), "{error}");
    }
}
