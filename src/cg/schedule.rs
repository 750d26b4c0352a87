//! Which rules run, and in what phases.

use regex::Regex;

use super::Options;
use super::bits::{no_bits, set_bit};
use super::grammar::{RuleKind, Section};
use super::program::{Program, Rule};
use crate::{Error, Result};

/// Rules that are run together, in the order of the source: BEFORE-SECTIONS, a section with those before it, or AFTER-SECTIONS.
pub(super) struct Phase {
    /// A bit for each rule.
    pub rules: Vec<u64>,
    /// How often it may be run while it changes something.
    pub runs: usize,
}

pub(super) struct Schedule {
    pub phases: Vec<Phase>,
    /// Whether the options leave each rule in.
    pub is_enabled: Vec<bool>,
}

impl Schedule {
    pub fn new(program: &Program, options: &Options) -> Result<Self> {
        let is_enabled = enabled_rules(program, options)?;
        let mut by_section = vec![Vec::new(); program.section_count as usize + 2];
        let after = by_section.len() - 1;
        for (rule, id) in program.rules.iter().zip(0..).filter(|(rule, id)| rule.parent.is_none() && is_enabled[*id]) {
            match rule.section {
                Section::Before if !options.no_before_sections => by_section[0].push(id as u32),
                Section::Numbered(number) if !options.no_sections => by_section[number as usize].push(id as u32),
                Section::After if !options.no_after_sections => by_section[after].push(id as u32),
                _ => {}
            }
        }
        let all = [1..=program.section_count];
        let ranges = options.sections.as_ref().map_or(&all[..], |ranges| &ranges.0);
        let numbered =
            ranges.iter().flat_map(|range| *range.start().max(&1)..=*range.end().min(&program.section_count));
        let runs = if options.single_run { 1 } else { options.max_runs.filter(|&runs| runs > 0).unwrap_or(usize::MAX) };
        let (mut phases, mut rules) = (Vec::new(), no_bits(program.rules.len()));
        for section in [0].into_iter().chain(numbered.map(|number| number as usize)).chain([after]) {
            let is_numbered = section != 0 && section != after;
            if section == after {
                rules.fill(0);
            }
            by_section[section].iter().for_each(|&rule| set_bit(&mut rules, rule));
            // A heading with no rules under it is no section.
            if !by_section[section].is_empty() {
                phases.push(Phase { rules: rules.clone(), runs: if is_numbered { runs } else { 1 } });
            }
            if section == 0 {
                rules.fill(0);
            }
        }
        Ok(Self { phases, is_enabled })
    }
}

fn enabled_rules(program: &Program, options: &Options) -> Result<Vec<bool>> {
    let compile = |source: &Option<String>| {
        source.as_deref().map(Regex::new).transpose().map_err(|error| Error::new(format!("--nrules: {error}")))
    };
    let (wanted, unwanted) = (compile(&options.nrules)?, compile(&options.nrules_v)?);
    let is_enabled = |rule: &Rule| {
        let name = || program.source(rule.name);
        let is_off = match rule.kind {
            RuleKind::Map | RuleKind::Add | RuleKind::Replace => options.no_mappings,
            RuleKind::Substitute | RuleKind::Append => options.no_corrections,
            _ => false,
        };
        !is_off
            && options.rules.as_ref().is_none_or(|ranges| ranges.0.iter().any(|range| range.contains(&rule.line)))
            && options.rule.as_ref().is_none_or(|only| only == name() || only.parse() == Ok(rule.line))
            && wanted.as_ref().is_none_or(|wanted| wanted.is_match(name()))
            && !unwanted.as_ref().is_some_and(|unwanted| unwanted.is_match(name()))
    };
    Ok(program.rules.iter().map(is_enabled).collect())
}
