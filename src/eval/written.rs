//! What each written voting rule mends and breaks: the difference that taking it out makes.

use rayon::prelude::*;

use super::lineup::{Lineup, tag_all};
use super::report::{RuleKind, RuleRecord};
use super::trial::Trial;
use crate::Result;
use crate::text::alignment::Answered;
use crate::text::sentence::Sentence;
use crate::voting::lexicon::Lexicon;
use crate::voting::model::TRAINED_RULES;
use crate::voting::rule::{Element, Rule};

/// Which rules match some path through the sentence. No other can change it.
fn matching(rules: &[&Rule], lexicon: &Lexicon, sentence: &Sentence) -> Vec<usize> {
    let offered = lexicon.offered_in(sentence);
    let may_match = |element: &Element, at: usize| {
        (0..offered[at].analyses.len()).any(|reading| element.matches(offered[at].token(reading)))
    };
    let matches = |rule: &Rule| {
        (0..offered.len()).any(|start| {
            let mut found = false;
            rule.match_ends(start, offered.len(), may_match, |_| found = true);
            found
        })
    };
    (0..rules.len()).filter(|&rule| matches(rules[rule])).collect()
}

/// A record for each rule given with `-r`, and for the model's `own` written rules if they are wanted.
pub(super) fn records(trial: &Trial, lineup: &Lineup, own: bool, input: &[Answered]) -> Result<Vec<RuleRecord>> {
    if !own && lineup.given_files == 0 {
        return Ok(Vec::new());
    }
    let tagger = &lineup.systems[lineup.main].1;
    let (model, book) = (tagger.model(), tagger.model().rulebook()?);
    let is_wanted = |file: usize| {
        file + lineup.given_files >= book.files.len() || (own && book.files[file].base_name() != TRAINED_RULES)
    };
    let wanted = Vec::from_iter((0..book.files.len()).map(is_wanted));
    let rules = Vec::from_iter(book.rules.iter().filter(|rule| wanted[rule.origin.file]));
    if rules.is_empty() {
        return Ok(Vec::new());
    }

    let mut touched = vec![Vec::new(); rules.len()];
    let matched: Vec<_> = input.par_iter().map(|it| matching(&rules, &model.tables().lexicon, &it.sentence)).collect();
    for (answered, numbers) in input.iter().zip(matched) {
        numbers.into_iter().for_each(|rule| touched[rule].push(answered));
    }
    let without = model.without_each(&rules)?;
    let record = |(number, (rule, touched)): (usize, (&&Rule, &Vec<&Answered>))| {
        let (mut mends, mut breaks) = (Vec::new(), Vec::new());
        let tagged = if touched.is_empty() {
            Vec::new()
        } else {
            tag_all(&tagger.with_model(without(number)), touched.iter().copied())?.0
        };
        for (sentence, answered) in tagged.iter().zip(touched) {
            for (cohort, token) in trial.paired(&answered.answers) {
                let before = sentence.reading_texts(cohort).next().unwrap_or_default();
                let was_right = trial.is_right_reading(token, sentence.notation, before);
                if was_right != trial.is_right(lineup.main, token) {
                    let after = trial.outputs[lineup.main].readings[token]
                        .first()
                        .map_or("", |&label| trial.labels.spelling(label));
                    if was_right { &mut breaks } else { &mut mends }.push(trial.case(
                        token,
                        before.into(),
                        after.into(),
                    ));
                }
            }
        }
        let (file, line) = (book.files[rule.origin.file].name.clone(), rule.origin.line);
        Ok(RuleRecord { kind: RuleKind::Votes, file, line, rule: book.text_of(rule), vote: None, mends, breaks })
    };
    rules.par_iter().zip(&touched).enumerate().map(record).collect()
}
