//! The syntax tree of a whole grammar.

use std::ops::Index;

use super::context::Template;
use super::id::{RuleId, SetId, TagId, TemplateId};
use super::place::{Fault, Place, SourceFile};
use super::rule::{Rule, Section};
use super::set::Set;
use super::tag::Tag;
use crate::{Error, Result};

/// How many errors one run reports. A file with more is hardly a grammar.
pub(crate) const MAX_ERRORS: usize = 100;

/// A line that opens a section.
#[derive(Debug, Clone)]
pub(crate) struct Heading {
    pub section: Section,
    pub place: Place,
}

/// A place that JUMP can go to: `ANCHOR name ;` or a named section.
#[derive(Debug, Clone)]
pub(crate) struct Anchor {
    pub name: String,
    /// The first rule after it, which may be one past the last.
    pub rule: RuleId,
}

/// What a grammar declares besides its sets and rules.
#[derive(Debug, Clone, Default)]
pub(crate) struct Declarations {
    pub delimiters: Option<SetId>,
    pub soft_delimiters: Option<SetId>,
    pub text_delimiters: Option<SetId>,
    /// `None` means `@`.
    pub mapping_prefix: Option<char>,
    /// `SUBREADINGS = LTR`: the first of joined Apertium readings is the main one, not the last.
    pub left_to_right: bool,
    pub parentheses: Vec<(TagId, TagId)>,
    pub reopened_mappings: Vec<TagId>,
    /// The sets that `SET:name` tags may name.
    pub static_sets: Vec<(String, SetId)>,
    /// The words of CMDARGS, which the command line overrides, and of CMDARGS-OVERRIDE, which override it.
    pub arguments: Vec<String>,
    pub overriding_arguments: Vec<String>,
    pub added_cohorts_attach: bool,
    pub ordered: bool,
}

/// A parsed grammar. Index it by [`TagId`], [`SetId`], [`TemplateId`] or [`RuleId`].
#[derive(Debug, Clone, Default)]
pub(crate) struct Syntax {
    /// The main file, then each included one in the order of the INCLUDE statements.
    pub files: Vec<SourceFile>,
    /// Each distinct tag once.
    pub tags: Vec<Tag>,
    /// A set only ever refers to sets before it.
    pub sets: Vec<Set>,
    pub templates: Vec<Template>,
    /// In the order of the source. The rules inside a WITH follow it.
    pub rules: Vec<Rule>,
    pub headings: Vec<Heading>,
    pub anchors: Vec<Anchor>,
    /// The text was spelt from a binary grammar, so the way that its sets are written is not its author's.
    pub is_respelt: bool,
    pub declarations: Declarations,
    /// Slips that CG-3 forgives, such as a missing `;`. `cg lint` reports them.
    pub warnings: Vec<Fault>,
    /// Empty unless the tree comes from `Syntax::parse_past_errors`.
    pub errors: Vec<Fault>,
}

impl Syntax {
    /// The source text at a place.
    pub fn text(&self, place: Place) -> &str {
        &self.files[place.file as usize].text[place.range()]
    }

    /// An error that quotes the line of `place`.
    pub fn error(&self, place: Place, cause: impl Into<String>) -> Error {
        let file = &self.files[place.file as usize];
        Error::quoting(&file.name, &file.text, place.range(), cause)
    }

    /// Fails with all of the tree's errors, and the `further` ones of a later step, in the order of their lines.
    pub fn check(&self, further: Vec<Error>) -> Result<()> {
        let own = self.errors.iter().map(|fault| self.error(fault.place, &fault.cause));
        let mut errors: Vec<_> = own.chain(further).collect();
        let file_number = |error: &Error| self.files.iter().position(|file| Some(file.name.as_str()) == error.file());
        errors.sort_by_cached_key(|error| (file_number(error), error.line()));
        errors.truncate(MAX_ERRORS);
        Error::all(errors).map_or(Ok(()), Err)
    }

    /// Gives each rule the line that it had in a source that is lost, and every set, tag and slip that of its rule.
    pub fn restore_lines(&mut self, rule_lines: impl Iterator<Item = u32>) {
        self.rules.iter_mut().zip(rule_lines).for_each(|(rule, line)| rule.place.line = line);
        let of_sets = self.sets.iter_mut().map(|set| &mut set.place);
        let of_tags = self.tags.iter_mut().map(|tag| &mut tag.place);
        for place in of_sets.chain(of_tags).chain(self.warnings.iter_mut().map(|slip| &mut slip.place)) {
            let user = self.rules.partition_point(|rule| rule.place.end <= place.start);
            place.line = self.rules.get(user).map_or(1, |rule| rule.place.line);
        }
    }

    /// How many numbered sections there are.
    pub fn section_count(&self) -> u32 {
        self.headings.iter().filter(|heading| matches!(heading.section, Section::Numbered(_))).count() as u32
    }
}

macro_rules! indexed_by {
    ($id:ty, $item:ty, $field:ident) => {
        impl Index<$id> for Syntax {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }
    };
}

indexed_by!(TagId, Tag, tags);
indexed_by!(SetId, Set, sets);
indexed_by!(TemplateId, Template, templates);
indexed_by!(RuleId, Rule, rules);
