//! The compiled model file: the model's text, and then the tables that the text compiles to.
//!
//! The text is the truth and the tables are a cache of it. Inside the [`Envelope`], version 2 holds:
//!
//! | part | what | may it change? |
//! | --- | --- | --- |
//! | head | in postcard's encoding, a [`Head`]: the name and bytes of each file, and the writer's [`LAYOUT`] | never |
//! | tables | from the next multiple of 64 bytes in the file: the [`Tables`], and an index of each rule file | freely |
//!
//! A votetag with another layout, older or newer, passes over the tables and compiles the text. So does every votetag
//! with a file of version 1, whose head is a [`Version1`].

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::source::{KeptFile, KeptText, SETTINGS, Source, damaged};
use super::tables::Tables;
use super::{Model, Parts};
use crate::Result;
use crate::storage::table::pod;
use crate::storage::{Envelope, write_file};
use crate::voting::rule::{RuleFile, RuleIndex};
use crate::voting::word_types::list_word_types;

const ENVELOPE: Envelope = Envelope { magic: *b"\x89VTMODEL", version: 2, noun: "compiled model" };

/// Tells one layout of the tables from another. It is the checksum of the tables of a small model that uses every part
/// of them, so a test fails, and gives the new value, whenever their form or their meaning changes.
const LAYOUT: u64 = 0x5382_e00b_6701_5dbb;

const KNOWN_LENGTHS: &str = "every sequence in a model has a known length";

/// The files other than rules, the rule files, and the layout of the tables.
type Head<'a> = (Vec<(&'a str, &'a [u8])>, Vec<(&'a str, &'a [u8])>, u64);

/// The length of the text as 8 bytes, `model.toml`, `lexicon.tsv`, `grammar.tsv`, and each rule file's name and text.
type Version1 = ([u8; 8], String, String, String, Vec<(String, String)>);

/// Where the tables start in a payload whose head has this length.
fn start_of_tables(head_len: usize) -> usize {
    (Envelope::HEADER_LEN + head_len).next_multiple_of(pod::ALIGNMENT) - Envelope::HEADER_LEN
}

/// A payload's text, and its tables if they have this program's layout.
fn split(version: u64, payload: &[u8]) -> Result<(KeptText, Option<&[u8]>)> {
    if version == 1 {
        let (_, settings, lexicon, grammar_votes, rules): Version1 =
            postcard::from_bytes(payload).map_err(|_| damaged())?;
        let rules = rules.into_iter().map(|(name, text)| RuleFile { name, text }).collect();
        return Ok((KeptText::new(Source { settings, lexicon, grammar_votes, rules, ..Source::default() }), None));
    }
    let ((files, rules, layout), rest): (Head, _) = postcard::take_from_bytes(payload).map_err(|_| damaged())?;
    let kept = |(name, bytes): (&str, &[u8])| KeptFile { name: name.into(), bytes: pod::table_of(bytes) };
    let [files, rules] = [files, rules].map(|files| files.into_iter().map(kept).collect());
    let tables = payload.get(start_of_tables(payload.len() - rest.len())..).ok_or_else(damaged)?;
    Ok((KeptText { files, rules }, (layout == LAYOUT).then_some(tables)))
}

fn join(text: &KeptText, layout: u64, tables: &[u8]) -> Vec<u8> {
    let [files, rules] = [&text.files, &text.rules]
        .map(|files| files.iter().map(|file| (RuleFile::base_of(&file.name), &file.bytes[..])).collect());
    let head: Head = (files, rules, layout);
    let mut payload = postcard::to_stdvec(&head).expect(KNOWN_LENGTHS);
    payload.resize(start_of_tables(payload.len()), 0);
    payload.extend_from_slice(tables);
    ENVELOPE.seal(&payload)
}

impl Model {
    /// Reads the bytes of a compiled file. One from another release is compiled again from the text that it holds.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_payload(Envelope::version_of(bytes), ENVELOPE.open(bytes)?, Tables::is_sound)
    }

    /// It is part of the program, so it needs no checks, and what is not used is never read.
    #[cfg(feature = "english")]
    pub(super) fn unpack_built_in() -> Result<Self> {
        #[repr(C, align(64))]
        struct Aligned<T: ?Sized>(T);
        static ENGLISH: &Aligned<[u8]> = &Aligned(*include_bytes!("../../../lexicon/english.vtm"));
        let bytes = &ENGLISH.0;
        pod::lend_from(bytes);
        Self::from_payload(Envelope::version_of(bytes), &bytes[Envelope::HEADER_LEN..], |_| true)
    }

    fn from_payload(version: u64, payload: &[u8], is_sound: impl Fn(&Tables) -> bool) -> Result<Self> {
        let (text, tables) = split(version, payload)?;
        let Some(tables) = tables else {
            // The text's warnings were given when the file was made.
            return Ok(Self::compile(text.to_source()?, Path::new(""), None)?.with_warnings(Vec::new()));
        };
        Self::from_tables(text, tables, is_sound)
    }

    /// From the text, and what [`Self::stored_tables`] made of it.
    pub(super) fn from_tables(text: KeptText, tables: &[u8], is_sound: impl Fn(&Tables) -> bool) -> Result<Self> {
        let (mut tables, indexes): (Tables, Vec<RuleIndex>) = pod::from_aligned_bytes(tables).map_err(|_| damaged())?;
        tables.read_settings(&text)?;
        if indexes.len() != text.rules.len() || !is_sound(&tables) {
            return Err(damaged());
        }
        let indexes = indexes.into_iter().map(|index| OnceLock::from(Ok(index))).collect();
        Ok(Self { parts: Arc::new(Parts { indexes, ..Parts::new(tables, text) }), warnings: Arc::default() })
    }

    /// The bytes of a compiled file. The same model always gives the same bytes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.stored(None)
    }

    /// The bytes of a file that is to lie in `folder`.
    fn stored(&self, folder: Option<&Path>) -> Result<Vec<u8>> {
        let mut text = self.files_to_store()?;
        if let Some(moved) = folder.and_then(|folder| self.tables().settings.moved_to(folder)) {
            let settings = text.files.iter_mut().filter(|file| file.name == SETTINGS);
            settings.for_each(|file| *file = KeptFile::new(SETTINGS, moved.clone()));
        }
        Ok(join(&text, LAYOUT, &self.stored_tables(true)?))
    }

    pub(super) fn stored_tables(&self, with_word_types: bool) -> Result<Vec<u8>> {
        let mut tables = self.compiled_whole()?.tables().clone();
        if with_word_types && tables.word_types.is_empty() {
            tables.word_types = list_word_types(tables.basis());
        }
        let indexes = (0..self.rule_file_count()).map(|file| self.rule_index(file)).collect::<Result<Vec<_>>>()?;
        Ok(pod::to_aligned_bytes(&(tables, indexes)).expect(KNOWN_LENGTHS))
    }

    /// Writes a compiled file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.stored(path.as_ref().parent())?;
        write_file(path.as_ref(), |out| Ok(out.write_all(&bytes)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Has counted, uncounted and guessed words, and rules of each kind that the compiler tells apart.
    fn probe() -> Model {
        let mut lexicon = "can\tMD\t97\t90\ncan\tNN\t1\t2\nthe\tDT\t100\nCafé\tNNP sg\t5\t1\n".to_owned();
        lexicon.extend((0..80).map(|at| format!("wandering{at}\tT{at}\t{at}\t{}\n", 1 + at % 4)));
        let mut rules = "SET A = the|a\n([TAG=NN, SUFFIX=an]; 3) ({LOWER=$A} [TAG=NN|sg]; 40000)\n\
            ({SHAPE=xx} [CLASS=\"MD NN\", TAG=MD] {} {LIKELY=DT}; -7) ([TAG=DT] [TAG=MD]? [TAG=NN]; 88)\n\
            ([LEX=/^c/, POS=MD] [TAG!=DT]; 2) ({LEX=can} {TAG=DT} [READING=NN]; 9)\n"
            .to_owned();
        rules.extend((0..80).map(|at| format!("({{PREFIX=w}} [TAG=T{at}]; {at})\n")));
        Model::from_text(&lexicon, &rules).unwrap()
    }

    fn tables_of(model: &Model) -> Vec<u8> {
        let file = model.to_bytes().unwrap();
        split(ENVELOPE.version, ENVELOPE.open(&file).unwrap()).unwrap().1.unwrap().to_vec()
    }

    #[test]
    fn the_layout_has_its_own_fingerprint() {
        let starred = probe().with_rules("more.votes", "([TAG=MD] [TAG=DT]* [TAG=NN]; 1)").unwrap();
        let found = xxhash_rust::xxh3::xxh3_64(&[tables_of(&probe()), tables_of(&starred)].concat());
        assert!(found == LAYOUT, "the tables have changed: set LAYOUT to {found:#x}, and run training/english.sh");
    }

    #[test]
    fn tables_of_another_layout_are_passed_over_for_the_text() {
        let model = probe();
        let foreign = join(&model.parts.text, !LAYOUT, b"tables that this program cannot read");
        assert!(Model::from_bytes(&foreign).unwrap().to_bytes().unwrap() == model.to_bytes().unwrap());
        let broken = join(&model.parts.text, LAYOUT, b"tables that this program cannot read");
        assert!(Model::from_bytes(&broken).unwrap_err().to_string().contains("damaged"));
    }

    #[test]
    fn a_version_1_file_is_the_model_of_its_folder() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/version-1/model");
        let [old, new] = [folder.join("compiled.vtm"), folder].map(|path| Model::load(path).unwrap());
        assert!(old.to_bytes().unwrap() == new.to_bytes().unwrap());
    }
}
