//! The tags and words that an analyser is known to give.

use std::collections::BTreeSet;
use std::path::PathBuf;

use hashbrown::{HashMap, HashSet};

use super::schedule::mapping_prefix;
use crate::cg::grammar::{SubReading, Syntax, TagKind};
use crate::text::format::{ReadOptions, read_corpus};
use crate::text::input::read_text;
use crate::text::sentence::Notation;
use crate::text::stream::Parts;
use crate::voting::lexicon::read_entries;
use crate::workbench::cg::logic::{Logic, Sort, tags_in};
use crate::workbench::cg::prover::Attested;
use crate::{Encoding, Error, Result};

#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    /// The tags of each distinct reading, and of each of its parts.
    combinations: BTreeSet<BTreeSet<String>>,
    /// Every tag; word forms and lemmas are spelt as in a grammar.
    known: BTreeSet<String>,
    /// Whether a word that is not here is likely a mistake, as it is with a lexicon and is not with a corpus.
    pub(super) has_all_words: bool,
    parts: Parts,
}

impl Vocabulary {
    /// Reads analysed corpora and lexicons. Without any there is no vocabulary.
    pub fn read(corpora: &[PathBuf], lexicons: &[PathBuf], encoding: Option<Encoding>) -> Result<Option<Self>> {
        let mut vocabulary = Self { has_all_words: !lexicons.is_empty(), ..Self::default() };
        for path in corpora {
            for sentence in read_corpus(path, &ReadOptions { encoding, ..ReadOptions::default() })? {
                for cohort in 0..sentence.cohorts.len() {
                    let form = sentence.form(cohort);
                    sentence.reading_texts(cohort).for_each(|text| vocabulary.add(form, text, sentence.notation));
                }
            }
        }
        for path in lexicons {
            vocabulary.add_lexicon(&path.display().to_string(), &read_text(path, encoding)?)?;
        }
        Ok((corpora.len() + lexicons.len() > 0).then_some(vocabulary))
    }

    fn add_lexicon(&mut self, name: &str, text: &str) -> Result<()> {
        let lines = text.lines().map(str::trim_end).zip(1..).filter(|(line, _)| !line.is_empty());
        let is_expanded = |line: &str| line.contains(':') && line.contains('<') && !line.contains('\t');
        if !lines.clone().next().is_some_and(|(line, _)| is_expanded(line)) {
            let entries = read_entries(name, text, &mut Vec::new())?;
            entries.iter().for_each(|entry| self.add(&entry.form, &entry.tag, Notation::Plain));
            return if entries.is_empty() { Err(Error::new("the lexicon is empty").in_file(name)) } else { Ok(()) };
        }
        for (line, number) in lines {
            let first = line.chars().next().map_or(0, char::len_utf8);
            let colon = line[first..].find(':').map(|at| first + at);
            let colon = colon.ok_or_else(|| Error::new("expected form:reading").in_file(name).at_line(number))?;
            let reading = &line[colon + 1..];
            // The entries that lt-expand marks with `<` are for generating only.
            if !reading.starts_with("<:") {
                self.add(&line[..colon], reading.strip_prefix(">:").unwrap_or(reading), Notation::Apertium);
            }
        }
        Ok(())
    }

    fn add(&mut self, form: &str, reading: &str, notation: Notation) {
        self.known.insert(format!("\"<{form}>\""));
        let mut whole = BTreeSet::new();
        for part in self.parts.parse(reading, notation).iter() {
            self.known.insert(format!("\"{}\"", part.lemma));
            let tags = BTreeSet::from_iter(part.tags().map(str::to_owned));
            whole.extend(tags.iter().cloned());
            self.combinations.insert(tags);
        }
        if !self.combinations.contains(&whole) || whole.iter().any(|tag| !self.known.contains(tag)) {
            self.known.extend(whole.iter().cloned());
            self.combinations.insert(whole);
        }
    }

    pub(super) fn knows(&self, tag: &str) -> bool {
        self.known.contains(tag)
    }

    /// Whether its readings have lemmas at all.
    pub(super) fn has_lemmas(&self) -> bool {
        self.known.iter().any(|tag| tag.len() > 2 && TagKind::of_literal(tag) == TagKind::Lemma)
    }

    pub(super) fn has_together(&self, tags: &[&str]) -> bool {
        self.combinations.iter().any(|combination| tags.iter().all(|&tag| combination.contains(tag)))
    }

    /// A known tag of the same kind that differs in case or by one slip of the hand.
    pub(super) fn near(&self, tag: &str) -> Option<&str> {
        let (kind, lower) = (TagKind::of_literal(tag), tag.to_lowercase());
        let alike = self
            .known
            .iter()
            .filter(|known| known.len().abs_diff(tag.len()) <= 2 && TagKind::of_literal(known) == kind);
        let distance = |known: &str| if known.to_lowercase() == lower { 0 } else { strsim::osa_distance(known, tag) };
        let nearest = alike.map(|known| (distance(known), known.as_str())).min();
        nearest.filter(|&(distance, _)| distance == 0 || distance == 1 && tag.len() > 2).map(|(_, known)| known)
    }

    pub(super) fn attested(&self, logic: &Logic) -> Attested {
        let (syntax, formulas) = (logic.syntax, &logic.formulas);
        let own = OwnTags::of(syntax);
        let labelled = formulas.atoms().map(|atom| (formulas.label(atom), atom));
        let plain = labelled.filter(|(label, _)| {
            (label.part, label.sort) == (SubReading::MAIN, Sort::Tag)
                && TagKind::of_literal(&label.name) == TagKind::Plain
        });
        let governed = plain.filter(|(label, _)| !own.are_open && !own.has(&label.name));
        let governed = HashMap::<_, _>::from_iter(governed.map(|(label, atom)| (&label.name, atom)));
        let atoms = |tags: &BTreeSet<String>| tags.iter().filter_map(|tag| governed.get(tag).copied()).collect();
        // An unknown word has no tags, and a reading that a rule makes has only the grammar's own.
        let combinations = BTreeSet::from_iter(self.combinations.iter().map(atoms).chain([Vec::new()]));
        Attested { governed: governed.values().copied().collect(), combinations: combinations.into_iter().collect() }
    }
}

/// The tags that the engine or the rules give and take, so that no lexicon speaks for them.
pub(super) struct OwnTags<'a> {
    names: HashSet<&'a str>,
    mapping_prefix: char,
    /// Some rule adds or takes away plain tags that it does not spell out.
    are_open: bool,
}

impl<'a> OwnTags<'a> {
    pub fn of(syntax: &'a Syntax) -> Self {
        let written = tags_in(syntax, syntax.rules.iter().flat_map(|rule| [rule.tags, rule.other_tags]).flatten());
        let written = Vec::from_iter(written.into_iter().map(|tag| &syntax[tag]));
        let is_open = |kind: TagKind, name: &str| {
            !kind.is_literal()
                && kind != TagKind::Any
                && !TagKind::of(name).1.starts_with(['"', mapping_prefix(syntax)])
        };
        Self {
            names: written.iter().map(|tag| tag.name.as_str()).chain([">>>", "<<<"]).collect(),
            mapping_prefix: mapping_prefix(syntax),
            are_open: written.iter().any(|tag| is_open(tag.kind, &tag.name)),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.contains(name) || name.starts_with(self.mapping_prefix)
    }
}
