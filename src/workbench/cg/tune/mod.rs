//! Promotes, demotes and disables a grammar's rules by their record on a gold corpus.
//!
//! A rule's record only proposes a change. The engine then runs the changed grammar, first on the sentences that
//! the change is about and then on all, and the change stays if the F-score rises.

mod draft;

use std::collections::BTreeMap;
use std::fmt;

use rayon::prelude::*;

use super::record::{Record, Score, Tally, records};
use crate::Result;
use crate::cg::Grammar;
use crate::cg::grammar::{RuleId, Syntax};
use crate::text::alignment::Answered;
use crate::workbench::finding::{Finding, Quote};
use draft::Drafter;

/// How many wrong readings a faultless rule must remove to be tried earlier. It only spares trials of rules that
/// hardly act; whether a promotion stays is measured.
const LEAST_PROMOTED: u32 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// To the head of the section so many before its own, or of the first.
    Promoted(usize),
    /// To the end of the section so many after its own, which may be new.
    Demoted(usize),
    Disabled,
}

/// A fate, and the record that led to it.
#[derive(Debug, Clone, Copy)]
struct Verdict {
    fate: Fate,
    tally: Tally,
}

impl Fate {
    fn name(self) -> &'static str {
        match self {
            Self::Promoted(_) => "promoted",
            Self::Demoted(_) => "demoted",
            Self::Disabled => "disabled",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.fate.name(), self.tally)
    }
}

type Plan = BTreeMap<RuleId, Verdict>;
type Change = (RuleId, Verdict);

/// A grammar after tuning.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Tuned {
    /// Its new source.
    pub text: String,
    /// Each rule that was moved or disabled, at its old line.
    pub changes: Vec<Finding>,
    /// How the grammar did on the corpus as it was given.
    pub before: Score,
    /// How it does now.
    pub after: Score,
}

struct Tuner<'a> {
    drafter: Drafter<'a>,
    corpus: &'a [Answered],
    plan: Plan,
    /// The corpus under the plan, with the rules' first numbers.
    records: Vec<Record>,
}

/// A rule is changed only for a gain of `least` tokens. Stops after `rounds`, or when a round changes nothing.
pub(crate) fn tune(syntax: &Syntax, corpus: &[Answered], rounds: u32, least: u32) -> Result<Tuned> {
    let records = records(&Grammar::from_syntax(syntax)?, corpus)?;
    let mut tuner = Tuner { drafter: Drafter::new(syntax), corpus, plan: Plan::new(), records };
    let before = tuner.score();
    for _ in 0..rounds {
        let score = tuner.score();
        tuner.adopt(&tuner.demotions(least));
        for promotion in tuner.promotions(least) {
            tuner.adopt(&[promotion]);
        }
        if tuner.score() == score {
            break;
        }
    }
    let draft = tuner.drafter.draft(&tuner.plan);
    let change = |(&rule, verdict): (&RuleId, &Verdict)| {
        Finding::new(verdict.fate.name(), Quote::of(syntax, syntax[rule].place), verdict.tally.to_string())
    };
    Ok(Tuned {
        text: draft.as_ref().map_or(syntax, |draft| &draft.syntax).files[0].text.clone(),
        changes: tuner.plan.iter().map(change).collect(),
        before,
        after: tuner.score(),
    })
}

impl Tuner<'_> {
    fn score(&self) -> Score {
        self.records.iter().map(|record| record.score).sum()
    }

    /// Some sentences under the plan with these changes, unless no grammar that runs can be made of it.
    fn trial(&self, changes: &[Change], sentences: &[usize]) -> Option<Vec<Record>> {
        let draft = self.drafter.draft(&self.plan.clone().into_iter().chain(changes.iter().copied()).collect())?;
        let grammar = Grammar::from_syntax(&draft.syntax).ok()?;
        let mut records = records(&grammar, sentences.iter().map(|&at| &self.corpus[at])).ok()?;
        for Record { removers, removals, .. } in &mut records {
            let rules = removers.iter_mut().flatten().chain(removals.iter_mut().map(|removal| &mut removal.0));
            rules.for_each(|rule| *rule = draft.origins[rule.0 as usize]);
        }
        Some(records)
    }

    /// How much better a sentence has become, to first order in the F-score `f`. A token set right gives 1.
    fn gain(&self, sentence: usize, new: &Record, f: f64) -> f64 {
        let merit = |score: Score| f64::from(score.right) - f / 2.0 * f64::from(score.readings);
        merit(new.score) - merit(self.records[sentence].score)
    }

    /// Each rule that can be tuned and has done something that gold can judge.
    fn tallies(&self) -> BTreeMap<RuleId, Tally> {
        let mut tallies = BTreeMap::<_, Tally>::new();
        for &(rule, tally) in self.records.iter().flat_map(|record| &record.removals) {
            tallies.entry(rule).and_modify(|sum| *sum = *sum + tally).or_insert(tally);
        }
        tallies.retain(|&rule, _| self.drafter.is_tunable(rule));
        tallies
    }

    /// For each rule that removes right readings, the better of demoting and disabling it. The greatest gain is first.
    fn demotions(&self, least: u32) -> Vec<Change> {
        let faulty = Vec::from_iter(self.tallies().into_iter().filter(|(_, tally)| tally.right >= least));
        let f = self.score().f();
        let demote = |&(rule, tally): &(RuleId, Tally)| {
            let acts = |at: &usize| self.records[*at].removers.contains(&Some(rule));
            let touched = Vec::from_iter((0..self.corpus.len()).filter(acts));
            let steps =
                if let Some(Verdict { fate: Fate::Demoted(steps), .. }) = self.plan.get(&rule) { *steps } else { 0 };
            let gains = [Fate::Disabled, Fate::Demoted(steps + 1)].into_iter().filter_map(|fate| {
                let change = (rule, Verdict { fate, tally });
                let records = self.trial(&[change], &touched)?;
                Some((touched.iter().zip(&records).map(|(&at, new)| self.gain(at, new, f)).sum::<f64>(), change))
            });
            gains.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > f64::from(least) - 0.5)
        };
        let mut changes: Vec<_> = faulty.par_iter().filter_map(demote).collect();
        changes.sort_by(|a, b| b.0.total_cmp(&a.0));
        changes.into_iter().map(|(_, change)| change).collect()
    }

    /// The faultless rules that, by coming sooner, save right readings from other rules.
    fn promotions(&self, least: u32) -> Vec<Change> {
        let mut changes = Vec::new();
        for (rule, tally) in self.tallies() {
            let steps = match self.plan.get(&rule).map(|verdict| verdict.fate) {
                None => 0,
                Some(Fate::Promoted(steps)) => steps,
                Some(_) => continue,
            };
            let fate = Fate::Promoted(steps + 1);
            if tally.right == 0 && tally.wrong >= LEAST_PROMOTED && self.drafter.can_move(rule, fate) {
                changes.push((rule, Verdict { fate, tally }));
            }
        }
        let has_loss = |at: &usize| self.records[*at].removals.iter().any(|removal| removal.1.right > 0);
        self.helpful_promotions(&changes, &Vec::from_iter((0..self.corpus.len()).filter(has_loss)), least)
    }

    /// Few of the changes save anything, so they are tried together, and by halves only on the sentences that gain.
    fn helpful_promotions(&self, changes: &[Change], sentences: &[usize], least: u32) -> Vec<Change> {
        let saved = self.trial(changes, sentences).map(|records| {
            let saved =
                |(&at, new): (&usize, Record)| (at, new.score.right.saturating_sub(self.records[at].score.right));
            Vec::from_iter(sentences.iter().zip(records).map(saved).filter(|&(_, tokens)| tokens > 0))
        });
        let sentences = match saved {
            Some(saved) if saved.iter().map(|(_, tokens)| tokens).sum::<u32>() < least => return Vec::new(),
            Some(_) if changes.len() < 2 => return changes.to_vec(),
            None if changes.len() < 2 => return Vec::new(),
            Some(saved) => saved.into_iter().map(|(at, _)| at).collect(),
            None => sentences.to_vec(),
        };
        let (first, second) = changes.split_at(changes.len() / 2);
        let halves = rayon::join(
            || self.helpful_promotions(first, &sentences, least),
            || self.helpful_promotions(second, &sentences, least),
        );
        [halves.0, halves.1].concat()
    }

    /// Makes the changes if the whole corpus gains by them, and else tries each half.
    fn adopt(&mut self, changes: &[Change]) {
        if changes.is_empty() {
            return;
        }
        match self.trial(changes, &Vec::from_iter(0..self.corpus.len())) {
            Some(records) if records.iter().map(|record| record.score).sum::<Score>().f() > self.score().f() => {
                self.plan.extend(changes.iter().copied());
                self.records = records;
            }
            _ if changes.len() > 1 => changes.chunks(changes.len().div_ceil(2)).for_each(|half| self.adopt(half)),
            _ => {}
        }
    }
}
