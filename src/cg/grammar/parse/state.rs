//! What the parser knows so far, and the steps that all its parts share.

use std::collections::BTreeMap;
use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::cursor::{Cursor, Parsed};
use super::keywords::skip_statement;
use crate::Result;
use crate::cg::grammar::id::{SetId, TagId, TemplateId};
use crate::cg::grammar::place::{Fault, Place};
use crate::cg::grammar::position::SubReading;
use crate::cg::grammar::rule::{RuleFlags, Section};
use crate::cg::grammar::set::Extent;
use crate::cg::grammar::syntax::{MAX_ERRORS, Syntax};

/// How deep tests may stand in tests, and WITH in WITH. It bounds the parser's own stack.
const MAX_NESTING: usize = 64;

/// Gives the text of an included file.
pub(super) type Include<'a> = &'a mut dyn FnMut(&Path) -> Result<String>;

/// The names that are in force.
#[derive(Default)]
pub(super) struct Names {
    /// With the `^` of a fail-fast tag.
    pub tags: HashMap<String, TagId>,
    pub sets: HashMap<String, SetId>,
    /// `SET A = B ;`. CG-3 keeps these apart from other sets, and looks here first.
    pub aliases: HashMap<String, SetId>,
    /// Sets that an error has been reported for, so that their other uses pass in silence.
    pub faulty_sets: HashSet<String>,
    pub templates: HashMap<String, TemplateId>,
    /// Templates may be used before they are defined. Each has the place of its first use.
    pub undefined_templates: BTreeMap<String, Place>,
    pub strict_tags: HashSet<TagId>,
    pub listed_tags: HashSet<TagId>,
    /// STATIC-SETS may name sets that come later.
    pub static_sets: Vec<(String, Place)>,
}

pub(super) struct Parser<'a> {
    pub syntax: Syntax,
    pub include: Include<'a>,
    pub names: Names,
    /// By [`SetId`].
    pub set_extents: Vec<Extent>,
    pub options: HashSet<&'static str>,
    pub section: Section,
    /// What the rules of this section inherit.
    pub section_flags: (RuleFlags, SubReading),
    pub section_count: u32,
    /// Inside INCLUDE STATIC, where rules and headings are read and dropped.
    pub is_static: bool,
    pub include_depth: usize,
    nesting: usize,
    /// Reading on would only give errors that follow from those found.
    pub has_given_up: bool,
}

impl<'a> Parser<'a> {
    pub fn new(include: Include<'a>) -> Self {
        Self {
            syntax: Syntax::default(),
            include,
            names: Names::default(),
            set_extents: Vec::new(),
            options: HashSet::new(),
            section: Section::Before,
            section_flags: Default::default(),
            section_count: 0,
            is_static: false,
            include_depth: 0,
            nesting: 0,
            has_given_up: false,
        }
    }

    /// Notes a slip that CG-3 lets pass.
    pub fn forgive(&mut self, slip: Fault) {
        self.syntax.warnings.push(slip);
    }

    /// Notes an error. The parser reads on, to find the others in the same run.
    pub fn report(&mut self, error: Fault) {
        if self.syntax.errors.len() < MAX_ERRORS {
            self.syntax.errors.push(error);
        } else {
            self.has_given_up = true;
        }
    }

    /// Parses one statement. If it is faulty, reports that and moves on to the next.
    pub fn or_skip(&mut self, cursor: &mut Cursor, parse: impl FnOnce(&mut Self, &mut Cursor) -> Parsed<()>) {
        let start = cursor.here();
        if let Err(error) = parse(self, cursor) {
            self.report(error);
            skip_statement(cursor, start, self.nesting > 0);
        }
    }

    /// Takes a keyword. As in CG-3, the next word may touch it: `NOT0` is `NOT 0`.
    pub fn keyword(&mut self, cursor: &mut Cursor, keyword: &str) -> bool {
        if !cursor.starts_with_keyword(keyword) {
            return false;
        }
        if !cursor.at_keyword(keyword) {
            self.forgive(cursor.error(format!("there is no blank after {keyword}")));
        }
        cursor.advance(keyword.len());
        true
    }

    /// Runs `parse` one level deeper.
    pub fn nested<T>(
        &mut self,
        cursor: &mut Cursor,
        parse: impl FnOnce(&mut Self, &mut Cursor) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.nesting >= MAX_NESTING {
            return Err(cursor.error(format!("this is nested more than {MAX_NESTING} deep")));
        }
        self.nesting += 1;
        let parsed = parse(self, cursor);
        self.nesting -= 1;
        parsed
    }
}
