//! A model's rules as they are written: all at once, or one by one through an index.

use std::ops::Range;

use super::Model;
use super::source::damaged;
use crate::Result;
use crate::voting::rule::{Rule, RuleFile, RuleIndex, parse_rules};

/// All the rules, parsed.
#[derive(Debug)]
pub(crate) struct Rulebook {
    pub files: Vec<RuleFile>,
    pub rules: Vec<Rule>,
}

impl Rulebook {
    /// A rule as it is written, on one line.
    pub fn text_of(&self, rule: &Rule) -> String {
        rule.on_one_line(&self.files[rule.origin.file].text[rule.origin.bytes.clone()])
    }
}

impl Model {
    /// Parses every rule.
    pub(crate) fn rulebook(&self) -> Result<Rulebook> {
        let source = self.source()?;
        Ok(Rulebook { rules: source.parse_rules()?, files: source.rules })
    }

    pub(crate) fn rule_file_count(&self) -> usize {
        self.parts.text.rules.len()
    }

    pub(crate) fn rule_file_name(&self, file: usize) -> &str {
        &self.parts.text.rules[file].name
    }

    /// Some of a rule file's text. The rest of it is not read.
    pub(crate) fn rule_text(&self, file: usize, bytes: Range<usize>) -> Result<&str> {
        self.parts.text.rules[file].bytes.get(bytes).and_then(|bytes| str::from_utf8(bytes).ok()).ok_or_else(damaged)
    }

    /// A rule file's index. A compiled file holds it, and otherwise it is built on first use.
    pub(crate) fn rule_index(&self, file: usize) -> Result<&RuleIndex> {
        let build = || {
            let kept = &self.parts.text.rules[file];
            let file = RuleFile { name: kept.name.clone(), text: kept.text()?.into() };
            Ok(RuleIndex::new(&file.text, &parse_rules(&file, 0)?))
        };
        self.parts.indexes[file].get_or_init(build).as_ref().map_err(Clone::clone)
    }
}
