//! Finds the rules that vote on a path by matching their text, with no use of the compiled tables.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::explanation::RuleVote;
use crate::Result;
use crate::voting::features::Token;
use crate::voting::model::{Model, damaged};
use crate::voting::rule::{Offsets, PieceParser, Rule, RuleId, RuleIndex};

/// One thread's means of that. It parses a rule when the rule may first have voted, and keeps it.
#[derive(Debug)]
pub(crate) struct Finder {
    files: Vec<FileRules>,
}

/// The rules of one file that have been needed so far.
#[derive(Debug)]
struct FileRules {
    model: Model,
    file: usize,
    parser: PieceParser,
    parsed: HashMap<RuleId, Parsed>,
}

#[derive(Debug)]
struct Parsed {
    rule: Rule,
    /// As it is written, on one line.
    text: String,
    line: usize,
}

/// What rules of one file give. A rule may stand more than once.
type Tally = Vec<(RuleId, i64)>;

impl Finder {
    pub fn new(model: &Model) -> Result<Self> {
        let of_file = |file| {
            let mut parser = PieceParser::default();
            for sets in &model.rule_index(file)?.sets {
                parser.parse(model.rule_text(file, sets.clone())?).map_err(|_| damaged())?;
            }
            Ok(FileRules { model: model.clone(), file, parser, parsed: HashMap::new() })
        };
        Ok(Self { files: (0..model.rule_file_count()).map(of_file).collect::<Result<_>>()? })
    }

    /// The rules that vote on one token of a path, strongest first.
    pub fn votes_at(&mut self, path: &[Token<'_>], position: usize) -> Result<Vec<RuleVote>> {
        self.collect(|rules, index, tally| {
            rules.tally_fixed(index, path, position, None, 1, tally)?;
            for &id in &index.elastic[..] {
                let rule = &rules.get(index, id)?.rule;
                for start in first_start(rule, position)..=position {
                    let found = |end| {
                        if end > position && rule.votes_on(&path[start..end], position - start) {
                            tally.push((id, rule.vote.into()));
                        }
                    };
                    rule.match_ends(start, path.len(), |element, at| element.matches(path[at]), found);
                }
            }
            Ok(())
        })
    }

    /// What each rule gives the first path more than the second, on whichever tokens, strongest first. The paths differ
    /// at just the `changed` positions, which are in order.
    pub fn differences(&mut self, paths: [&[Token<'_>]; 2], changed: &[usize]) -> Result<Vec<RuleVote>> {
        let (Some(&first), Some(&last)) = (changed.first(), changed.last()) else { return Ok(Vec::new()) };
        let mut votes = self.collect(|rules, index, tally| {
            for (path, sign) in paths.into_iter().zip([1, -1]) {
                // A rule that tests none of the changed readings votes alike on both paths.
                let reach = usize::from(index.longest);
                for position in first.saturating_sub(reach)..path.len().min(last + reach) {
                    let testing = Offsets::of(changed.iter().map(|&at| at as isize - position as isize));
                    rules.tally_fixed(index, path, position, Some(testing), sign, tally)?;
                }
                for &id in &index.elastic[..] {
                    let rule = &rules.get(index, id)?.rule;
                    for start in first_start(rule, first)..=last {
                        let vote = |end: usize| i64::from(rule.vote) * rule.voters().among(1, (end - start) as i64);
                        let mut sum = 0;
                        rule.match_ends(start, path.len(), |it, at| it.matches(path[at]), |end| sum += vote(end));
                        tally.push((id, sign * sum));
                    }
                }
            }
            Ok(())
        })?;
        votes.retain(|vote| vote.vote != 0);
        Ok(votes)
    }

    /// Lets `count` tally the rules of each file, and adds up each rule's votes.
    fn collect(
        &mut self,
        count: impl Fn(&mut FileRules, &RuleIndex, &mut Tally) -> Result<()>,
    ) -> Result<Vec<RuleVote>> {
        let mut votes = Vec::new();
        for rules in &mut self.files {
            let (model, mut tally) = (rules.model.clone(), Tally::new());
            count(rules, model.rule_index(rules.file)?, &mut tally)?;
            tally.sort_unstable();
            for same in tally.chunk_by(|a, b| a.0 == b.0) {
                let (Parsed { text, line, .. }, file) = (&rules.parsed[&same[0].0], model.rule_file_name(rules.file));
                let vote = same.iter().map(|&(_, vote)| vote).sum();
                votes.push(RuleVote { file: file.into(), line: *line, rule: text.clone(), vote });
            }
        }
        votes.sort_by_key(|vote| -vote.vote.abs());
        Ok(votes)
    }
}

/// The first position at which a match that covers `position` can start.
fn first_start(rule: &Rule, position: usize) -> usize {
    if rule.is_starred() { 0 } else { position.saturating_sub(rule.elements.len() - 1) }
}

impl FileRules {
    fn get(&mut self, index: &RuleIndex, id: RuleId) -> Result<&Parsed> {
        match self.parsed.entry(id) {
            Entry::Occupied(known) => Ok(known.into_mut()),
            Entry::Vacant(vacant) => {
                let (bytes, line) = index.origin(id).ok_or_else(damaged)?;
                let text = self.model.rule_text(self.file, bytes)?;
                let rule = self.parser.parse(text).ok().and_then(|mut rules| rules.pop()).ok_or_else(damaged)?;
                Ok(vacant.insert(Parsed { text: rule.on_one_line(text), rule, line }))
            }
        }
    }

    /// Tallies, times `sign`, what rules of fixed length give one token. With `testing`, only matches that test a
    /// reading at one of those distances from it count.
    fn tally_fixed(
        &mut self,
        index: &RuleIndex,
        path: &[Token<'_>],
        position: usize,
        testing: Option<Offsets>,
        sign: i64,
        tally: &mut Tally,
    ) -> Result<()> {
        let mut candidates = Vec::new();
        index.candidates(path, position, testing, &mut candidates);
        candidates.sort_unstable();
        candidates.dedup();
        for id in candidates {
            let rule = &self.get(index, id)?.rule;
            for bracket in (0..rule.elements.len().min(position + 1)).filter(|&at| rule.elements[at].voted) {
                let span = path[position - bracket..].get(..rule.elements.len());
                if span.is_some_and(|span| rule.elements.iter().zip(span).all(|(it, &token)| it.matches(token)))
                    && testing.is_none_or(|testing| testing.meets(Offsets::of_readings(rule, bracket)))
                {
                    tally.push((id, sign * i64::from(rule.vote)));
                }
            }
        }
        Ok(())
    }
}
