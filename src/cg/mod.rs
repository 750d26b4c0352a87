//! The sequential Constraint Grammar engine.
//!
//! [`grammar`] parses the source, and `program` lowers it to what a compiled file holds. A [`Grammar`] adds the indexes
//! of `matcher` and the plan of `sieve`. Each thread has a `stream` session, which reads text into the windows of
//! `window`, has `engine` run the rules on them, and writes them.

pub(crate) mod grammar;

mod bits;
pub(crate) mod flags;
mod ids;
mod options;
mod order;
mod pattern;

mod program;

mod matcher;
mod schedule;
mod window;

mod sieve;

mod engine;
mod stream;

#[cfg(test)]
mod tests;

use std::fmt;
use std::path::Path;

use grammar::{PositionFlags, RuleFlags, RuleId, RuleKind, SourceFile, Syntax};
use matcher::{AtomIndex, SetIndex};
pub use options::Options;
pub(crate) use options::Ranges;
use program::{Program, Survey, Traits};
use schedule::Schedule;
use sieve::Plan;
#[cfg(feature = "cli")]
pub(crate) use stream::split_multiwords;
pub use stream::{ApertiumStyle, GrammarStreams, Layout};
pub(crate) use stream::{RunOptions, Streams, Worker};

use crate::text::input::{Encoding, Input, decode, read_text};
use crate::{Error, Format, Result};

/// A Constraint Grammar in the language of VISL CG-3, ready to run. It is immutable, and can be shared between threads.
///
/// ```
/// use votetag::{Format, Grammar};
///
/// let grammar = Grammar::parse("SECTION\nREMOVE (vblex) IF (-1 (det)) ;")?;
/// let text = "^the/the<det>$ ^run/run<n>/run<vblex>$";
/// assert_eq!(grammar.apply(text, Format::Apertium)?, "^the/the<det>$ ^run/run<n>$");
/// # Ok::<(), votetag::Error>(())
/// ```
pub struct Grammar {
    program: Program,
    options: Options,
    survey: Survey,
    atom_index: AtomIndex,
    set_index: SetIndex,
    schedule: Schedule,
    plan: Plan,
    mapping_prefix: char,
    keeps_tag_order: bool,
    /// Whether any rule has IGNORED, and whether any has a test with `B`.
    ignores: bool,
    uses_bag: bool,
    /// Whether any rule makes or follows dependencies or relations.
    uses_links: bool,
    /// Whether any rule removes or moves cohorts.
    shuffles: bool,
}

/// A rule as its writer knows it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RuleInfo<'a> {
    pub kind: RuleKind,
    pub file: &'a str,
    pub line: usize,
    pub name: Option<&'a str>,
    /// From the word form or keyword to the `;`.
    pub text: &'a str,
}

impl Grammar {
    /// Reads a grammar's source, or a file that `votetag cg compile` or CG-3's `cg-comp` wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::open(path.as_ref(), None)
    }

    /// Compiles source text. The files that it includes are looked for from the working folder.
    pub fn parse(source: &str) -> Result<Self> {
        Self::from_bytes(source.as_bytes())
    }

    /// As [`Self::parse`], to run with these options.
    pub fn parse_with(source: &str, options: Options) -> Result<Self> {
        Self::read("<grammar>", source.as_bytes(), None, options)
    }

    /// Reads what [`Self::to_bytes`] gave, a binary grammar of CG-3, or source text.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read("<grammar>", bytes, None, Options::default())
    }

    /// The compiled grammar, as `votetag cg compile` writes it. The options that it runs with are no part of that.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.program.to_bytes()
    }

    /// Writes a compiled file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::storage::write_file(path.as_ref(), |out| Ok(out.write_all(&self.to_bytes())?))
    }

    /// Runs the grammar on a stream in the format [`Format::Cg`] or [`Format::Apertium`].
    pub fn apply(&self, stream: &str, format: Format) -> Result<String> {
        let layout = match format {
            Format::Cg => Layout::Cg,
            Format::Apertium => Layout::Apertium(ApertiumStyle::default()),
            _ => return Err(Error::usage(format!("a grammar runs on the cg and apertium formats, not on {format}"))),
        };
        let mut out = Vec::new();
        self.run(Input::of_text("<text>", stream), Streams::same(layout), 1, &mut out)?;
        String::from_utf8(out).map_err(|error| Error::new(error.to_string()))
    }

    /// A grammar with no rules, which only converts streams. With `left_to_right`, the first of joined Apertium
    /// readings is the main one, and else the last.
    pub fn empty(left_to_right: bool, options: Options) -> Result<Self> {
        Self::new(Program { left_to_right, ..Program::default() }, options)
    }

    pub(crate) fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self> {
        Self::load_with(path, encoding, Options::default())
    }

    /// As [`Self::load`], to run with these options. `encoding` is that of source files which are not UTF-8.
    pub fn load_with(path: impl AsRef<Path>, encoding: Option<Encoding>, options: Options) -> Result<Self> {
        let path = path.as_ref();
        let bytes = crate::storage::read_file(path)?;
        Self::read(&path.display().to_string(), &bytes, encoding, options)
    }

    pub(crate) fn read(name: &str, bytes: &[u8], encoding: Option<Encoding>, options: Options) -> Result<Self> {
        let read = || {
            if program::is_compiled(bytes) {
                let mut program = Program::from_bytes(bytes)?;
                // CG-3 does not store the name of the source.
                program.files.iter_mut().filter(|file| file.is_empty()).for_each(|file| name.clone_into(file));
                return Self::new(program, options);
            }
            let main = SourceFile { name: name.to_owned(), text: decode(bytes, encoding)? };
            let program = Program::lower(&Syntax::parse_past_errors(main, &mut |path| read_text(path, encoding))?)?;
            Self::new(program, options)
        };
        read().map_err(|error| error.in_file(name))
    }

    /// Its rules have the numbers that they have in the tree.
    pub(crate) fn from_syntax(syntax: &Syntax) -> Result<Self> {
        Self::new(Program::lower(syntax)?, Options::default())
    }

    fn new(mut program: Program, options: Options) -> Result<Self> {
        let options = options.among(&program.arguments, &program.overriding_arguments)?;
        for test in program
            .tests
            .iter_mut()
            .filter(|test| options.vislcg_compat && test.position.flags.contains(PositionFlags::NOT))
        {
            test.position.flags = (test.position.flags - PositionFlags::NOT) | PositionFlags::NEGATE;
        }
        let removed = program.add_removed_features();
        let survey = Survey::of(&program);
        let mapping_prefix = options.prefix.or(program.mapping_prefix).unwrap_or('@');
        Ok(Self {
            atom_index: AtomIndex::new(&program),
            set_index: SetIndex::new(&program, &survey, mapping_prefix),
            schedule: Schedule::new(&program, &options)?,
            plan: Plan::new(&program, &survey, &options, &removed),
            mapping_prefix,
            keeps_tag_order: options.ordered || program.ordered,
            ignores: program.rules.iter().any(|rule| rule.flags.contains(RuleFlags::IGNORED)),
            uses_bag: survey.rules.iter().any(|traits| traits.contains(Traits::USES_BAG)),
            uses_links: program.rules.iter().any(|rule| rule.kind.is_link())
                || program
                    .tests
                    .iter()
                    .any(|test| test.position.flags.intersects(PositionFlags::DEPENDENCY | PositionFlags::RELATION)),
            shuffles: program.rules.iter().any(|rule| rule.kind.shuffles()),
            program,
            options,
            survey,
        })
    }

    /// A hash of the source text, included files too. A compiled grammar has that of its source.
    pub(crate) fn fingerprint(&self) -> u64 {
        self.program.fingerprint
    }

    /// A file that holds the whole grammar: its source, if that includes no other, and otherwise the compiled file.
    pub(crate) fn as_one_file(&self) -> Vec<u8> {
        match &self.program.origin[..] {
            [only] if !program::is_compiled(&only.bytes) => only.bytes.clone(),
            _ => self.to_bytes(),
        }
    }

    /// The name of the main source file.
    pub(crate) fn name(&self) -> &str {
        self.program.files.first().map_or("<grammar>", String::as_str)
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.program.rules.len()
    }

    /// A warning if it can do nothing for a reason that its user may have overlooked.
    pub(crate) fn idleness(&self) -> Option<Error> {
        let cause = match &self.program.origin[..] {
            [only] if only.bytes.is_empty() => "this file is empty",
            _ if self.rule_count() > 0 && !self.schedule.is_enabled.contains(&true) => "the flags leave out every rule",
            _ => return None,
        };
        Some(Error::new(format!("{cause}, so the text passes through unchanged")).in_file(self.name()))
    }

    pub(crate) fn rule(&self, id: RuleId) -> RuleInfo<'_> {
        let rule = &self.program.rules[id.0 as usize];
        RuleInfo {
            kind: rule.kind,
            file: &self.program.files[rule.file as usize],
            line: rule.line as usize,
            name: Some(self.program.source(rule.name)).filter(|name| !name.is_empty()),
            text: self.program.source(rule.text),
        }
    }

    /// What a trace calls a rule: `SELECT:12:name`.
    fn label(&self, number: usize, prefers_name: bool) -> String {
        let (rule, info) = (&self.program.rules[number], self.rule(RuleId(number as u32)));
        let mut label = rule.kind.keyword().to_owned();
        if matches!(rule.kind, RuleKind::AddCohort | RuleKind::Move) {
            label += if rule.flags.contains(RuleFlags::AFTER) { "-AFTER" } else { "-BEFORE" };
        } else if rule.kind.is_relation() {
            let first_tag =
                |set: program::SetRef| Some(self.program.name(self.program.sets[set].members().first()?[0]));
            label += &format!(
                "({})",
                Vec::from_iter([rule.tags, rule.other_tags].into_iter().flatten().filter_map(first_tag)).join(",")
            );
        }
        match info.name {
            Some(name) if prefers_name => format!("{label}:{name}"),
            Some(name) => format!("{label}:{}:{name}", info.line),
            None => format!("{label}:{}", info.line),
        }
    }

    /// Whether what happens in one window never bears on another.
    fn has_independent_windows(&self) -> bool {
        let leaves_state =
            |kind: RuleKind| kind.is_link() || matches!(kind, RuleKind::SetVariable | RuleKind::RemVariable);
        let Options { always_span, print_ids, dep_absolute, dep_delimit, .. } = self.options;
        let is_linked = always_span || print_ids || dep_absolute || dep_delimit.is_some();
        !(is_linked
            || self.program.added_cohorts_attach
            || self.program.rules.iter().any(|rule| leaves_state(rule.kind))
            || self.survey.rules.iter().any(|traits| traits.contains(Traits::SPANS)))
    }
}

/// The syntax tree of a grammar file, for the tools that speak of its source.
pub(crate) fn read_source(path: &Path, encoding: Option<Encoding>) -> Result<Syntax> {
    source_of(&path.display().to_string(), &crate::storage::read_file(path)?, encoding)
}

/// The syntax tree of the file `name`, which holds these bytes. It may be compiled.
pub(crate) fn source_of(name: &str, bytes: &[u8], encoding: Option<Encoding>) -> Result<Syntax> {
    let read = || {
        if program::is_compiled(bytes) {
            return Program::from_bytes(bytes)?.syntax(name);
        }
        let main = SourceFile { name: name.to_owned(), text: decode(bytes, encoding)? };
        Syntax::parse_with(main, &mut |path| read_text(path, encoding))
    };
    read().map_err(|error| error.in_file(name))
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar").field("name", &self.name()).field("rules", &self.rule_count()).finish_non_exhaustive()
    }
}
