//! Runs the systems over the input and keeps the record.

use std::io::Write;
use std::time::Instant;

use rayon::prelude::*;

use super::html::{Ballots, write_page};
use super::lineup::{GRAMMAR, Lineup};
use super::report::{Report, RuleRecord};
use super::trial::Trial;
use super::{removals, written};
use crate::Result;
use crate::tagger::{Tagger, Worker};
use crate::text::alignment::Answered;
use crate::text::sentence::{Notation, Sentence};
use crate::voting::features::Analysis;
use crate::voting::lexicon::Lexicon;

/// What is worked out only on request.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wanted {
    /// Precision and recall over runs of one label.
    pub runs: bool,
    /// What the page needs: the votes, and a record of the model's own written rules.
    pub page: bool,
}

pub(crate) struct Evaluation<'a> {
    trial: Trial<'a>,
    wanted: Wanted,
    /// Other programs' outputs, until votetag's systems have their places before them.
    others: Vec<(String, Vec<Answered>)>,
    main: usize,
    trained_for: Option<&'static str>,
    /// The numbers of the tokens in each part that has been run.
    parts: Vec<Vec<usize>>,
    rules: Vec<RuleRecord>,
    ballots: Ballots,
}

/// Tags copies of the sentences on this thread, and says how many seconds that took.
pub(super) fn tag_all<'a>(
    tagger: &Tagger,
    input: impl IntoIterator<Item = &'a Answered>,
) -> Result<(Vec<Sentence>, f64)> {
    let mut sentences = Vec::from_iter(input.into_iter().map(|answered| answered.sentence.clone()));
    let started = Instant::now();
    let mut worker = tagger.worker();
    sentences.iter_mut().try_for_each(|sentence| worker.tag_sentence(sentence))?;
    Ok((sentences, started.elapsed().as_secs_f64()))
}

impl<'a> Evaluation<'a> {
    /// `others` are other programs' names and outputs, aligned with `gold`.
    pub fn new(gold: &'a [Sentence], others: Vec<(String, Vec<Answered>)>, wanted: Wanted) -> Self {
        let (parts, rules, ballots) = Default::default();
        Self { trial: Trial::new(gold), wanted, others, main: 0, trained_for: None, parts, rules, ballots }
    }

    /// Runs the systems over the input, or over one fold of it.
    pub fn run(&mut self, lineup: &Lineup, input: &[Answered]) -> Result<()> {
        let main = &lineup.systems[lineup.main].1;
        (self.main, self.trained_for) = (lineup.main, lineup.trained_for());
        self.describe_tokens(&main.model().tables().lexicon, input);
        for (name, tagger) in &lineup.systems {
            let (system, (tagged, seconds)) = (self.trial.system(name), tag_all(tagger, input)?);
            *self.trial.outputs[system].seconds.get_or_insert(0.0) += seconds;
            tagged.iter().zip(input).for_each(|(tagged, input)| self.trial.record(system, tagged, &input.answers));
        }
        for (name, output) in std::mem::take(&mut self.others) {
            let system = self.trial.system(&name);
            output.iter().for_each(|Answered { sentence, answers }| self.trial.record(system, sentence, answers));
        }
        let written = written::records(&self.trial, lineup, self.wanted.page, input)?;
        let removals = removals::records(&mut self.trial, lineup, input)?;
        self.add_records([written, removals].concat());
        if self.wanted.page { self.keep_votes(lineup, input) } else { Ok(()) }
    }

    fn describe_tokens(&mut self, lexicon: &Lexicon, input: &[Answered]) {
        let mut part = Vec::new();
        for Answered { sentence, answers } in input {
            for (cohort, number) in self.trial.paired(answers) {
                let form = sentence.form(cohort);
                let listed = lexicon.listed(form);
                let (is_ambiguous, is_offered) = if sentence.notation == Notation::Plain {
                    let offered = lexicon.offered(form).analyses;
                    let is_right =
                        |analysis: &Analysis| self.trial.is_right_reading(number, Notation::Plain, &analysis.tags);
                    (listed > 1, offered.iter().any(is_right))
                } else {
                    (sentence.readings_of(cohort).len() > 1, !answers[cohort].right.is_empty())
                };
                let token = &mut self.trial.tokens[number];
                (token.is_known, token.is_ambiguous, token.is_offered) = (listed > 0, is_ambiguous, is_offered);
                part.push(number);
            }
        }
        self.parts.push(part);
    }

    /// A rule's cases add up over the folds, which have the same rules but each its own votes.
    fn add_records(&mut self, records: Vec<RuleRecord>) {
        if self.parts.len() == 1 {
            self.rules = records;
            return;
        }
        for (sum, mut record) in self.rules.iter_mut().zip(records) {
            sum.mends.append(&mut record.mends);
            sum.breaks.append(&mut record.breaks);
            sum.vote = None;
        }
    }

    fn keep_votes(&mut self, lineup: &Lineup, input: &[Answered]) -> Result<()> {
        let contested = self.ballots.contested(&self.trial, input);
        for (system, (_, tagger)) in lineup.systems.iter().enumerate().filter(|(_, system)| system.0 != GRAMMAR) {
            let first = |system: usize, token: usize| self.trial.outputs[system].readings[token].first();
            let mut contested = contested.clone();
            // Explaining is slow, and where a system agrees with the main one its votes add little.
            contested.retain_mut(|(_, tokens)| {
                tokens.retain(|&(_, token)| system == lineup.main || first(system, token) != first(lineup.main, token));
                !tokens.is_empty()
            });
            let explain = |worker: &mut Worker, (sentence, tokens): &(&Sentence, Vec<(usize, usize)>)| {
                let cohorts = Vec::from_iter(tokens.iter().map(|&(cohort, _)| cohort));
                let explanation = worker.explain_cohorts(&mut (*sentence).clone(), Some(&cohorts))?;
                Ok(Vec::from_iter(cohorts.iter().map(|cohort| explanation.tokens[cohort + 1].clone())))
            };
            let explained = contested.par_iter().with_min_len(256).map_init(|| tagger.worker(), explain);
            for ((sentence, tokens), explained) in contested.iter().zip(explained.collect::<Result<Vec<_>>>()?) {
                for (&(_, token), explained) in tokens.iter().zip(&explained) {
                    self.ballots.add(&mut self.trial, system, token, sentence.notation, explained);
                }
            }
        }
        Ok(())
    }

    /// `name` is the gold corpus's.
    pub fn report(&self, name: &str) -> Report {
        let folds = if self.parts.len() > 1 { &self.parts[..] } else { &[] };
        let report = Report::new(name, &self.trial, self.main, self.wanted.runs, folds, self.rules.clone());
        Report { trained_for: self.trained_for, ..report }
    }

    pub fn write_page(&self, report: &Report, out: &mut dyn Write) -> Result<()> {
        write_page(report, &self.trial, &self.ballots, out)
    }
}
