//! Runs the systems over the input, and records what each makes of every gold token.

use rayon::prelude::*;

use super::html::{VoteTable, page};
use super::lineup::{GRAMMAR, Lineup, tag_all};
use super::report::{Report, RuleRecord};
use super::scoring;
use super::trial::Trial;
use super::{removals, written};
use crate::Result;
use crate::tagger::{Tagger, Worker};
use crate::text::alignment::Answered;
use crate::text::sentence::{Notation, Sentence};
use crate::voting::features::as_word;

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
    /// Other programs' outputs. They wait here so that votetag's own systems are listed first.
    others: Vec<(String, Vec<Answered>)>,
    /// Which system is the one that `tag` would be.
    main: usize,
    trained_for: Option<&'static str>,
    /// For each fold that has been run, the numbers of its tokens. Without cross-validation there is one.
    folds: Vec<Vec<usize>>,
    rules: Vec<RuleRecord>,
    votes: VoteTable,
}

impl<'a> Evaluation<'a> {
    /// `others` are other programs' names and outputs, aligned with `gold`.
    pub fn new(gold: &'a [Sentence], others: Vec<(String, Vec<Answered>)>, wanted: Wanted) -> Self {
        let (folds, rules, votes) = Default::default();
        Self { trial: Trial::new(gold), wanted, others, main: 0, trained_for: None, folds, rules, votes }
    }

    /// Runs the systems over the input, or over one fold of it.
    pub fn run(&mut self, lineup: &Lineup, input: &[Answered]) -> Result<()> {
        let main = &lineup.systems[lineup.main].1;
        (self.main, self.trained_for) = (lineup.main, lineup.trained_for());
        self.describe_tokens(main, input)?;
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

    /// Notes for each gold token whether it is known, ambiguous and on offer, which the report counts by.
    fn describe_tokens(&mut self, tagger: &Tagger, input: &[Answered]) -> Result<()> {
        let (lexicon, mut worker) = (&tagger.model().tables().lexicon, tagger.worker());
        let mut fold = Vec::new();
        for Answered { sentence, answers } in input {
            for (cohort, number) in self.trial.paired(answers) {
                let form = as_word(sentence.form(cohort));
                let listed = lexicon.listed(form);
                let (is_ambiguous, is_offered) = if sentence.notation == Notation::Plain {
                    let offered = lexicon.offered(form).analyses;
                    let tags = offered.iter().map(|it| worker.tags_for(form, &it.tags)).collect::<Result<Vec<_>>>()?;
                    let is_right = |tag: &String| self.trial.is_right_reading(number, Notation::Plain, tag);
                    (listed > 1, tags.iter().flatten().any(is_right))
                } else {
                    (sentence.readings_of(cohort).len() > 1, !answers[cohort].right.is_empty())
                };
                let token = &mut self.trial.tokens[number];
                (token.is_known, token.is_ambiguous, token.is_offered) = (listed > 0, is_ambiguous, is_offered);
                fold.push(number);
            }
        }
        self.folds.push(fold);
        Ok(())
    }

    /// A rule's cases add up over the folds, which have the same rules but each its own votes.
    fn add_records(&mut self, records: Vec<RuleRecord>) {
        if self.folds.len() == 1 {
            self.rules = records;
            return;
        }
        for (sum, mut record) in self.rules.iter_mut().zip(records) {
            sum.mends.append(&mut record.mends);
            sum.breaks.append(&mut record.breaks);
            sum.vote = None;
        }
    }

    /// Explains the tokens that some system gets wrong, for the page.
    fn keep_votes(&mut self, lineup: &Lineup, input: &[Answered]) -> Result<()> {
        let contested = self.votes.contested(&self.trial, input);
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
                    self.votes.add(&mut self.trial, system, token, sentence.notation, explained);
                }
            }
        }
        Ok(())
    }

    /// Scores all that has been run. `name` is the gold corpus's.
    pub fn report(&self, name: &str) -> Report {
        let folds = if self.folds.len() > 1 { &self.folds[..] } else { &[] };
        let report = scoring::report(name, &self.trial, self.main, self.wanted.runs, folds);
        Report { trained_for: self.trained_for, rules: self.rules.clone(), ..report }
    }

    /// The report as HTML, if that was wanted.
    pub fn page(&self, report: &Report) -> Option<String> {
        self.wanted.page.then(|| page(report, &self.trial, &self.votes))
    }
}
