//! Says which rules voted for what.

use std::cell::OnceCell;

use serde::Serialize;

use super::{Adjustments, Voter, adjustments_at};
use crate::Result;
use crate::text::sentence::{Notation, Sentence};

/// Every vote behind the tagging of one sentence.
///
/// ```
/// let tagger = votetag::Tagger::new(votetag::Model::english());
/// let explanation = tagger.worker().explain(&["Time", "flies"])?;
/// let chosen = explanation.tokens.iter().map(|token| &token.readings[0]);
/// assert_eq!(chosen.map(|reading| reading.total).sum::<i64>(), explanation.score);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The best path's score: the sum of the chosen readings' totals.
    pub score: i64,
    /// With `<BS>` first and `<ES>` last, since they take votes too.
    pub tokens: Vec<ExplainedToken>,
}

/// One token of an [`Explanation`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExplainedToken {
    /// The word form.
    pub form: String,
    /// How far the best path is ahead of the best with another reading here. `None` if there is no other.
    pub margin: Option<i64>,
    /// The chosen reading, and then the others, nearest first.
    pub readings: Vec<ExplainedReading>,
}

/// A reading, with the votes that it gets on the best path through it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExplainedReading {
    /// Its tags, or in an analysed stream its text.
    pub reading: String,
    /// How far the best path through it is behind the best of all. `None` if a grammar removed it.
    pub behind: Option<i64>,
    /// Its lexical vote.
    pub lexical: i64,
    /// The rules that vote on it, strongest first; and a grammar's rule, if one would remove it.
    pub votes: Vec<RuleVote>,
    /// Its lexical vote and those of the rules.
    pub total: i64,
    #[serde(skip)]
    pub(crate) offered_as: usize,
}

/// What one rule gives one reading, over all the spans that it matches.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RuleVote {
    /// The rule's file.
    pub file: String,
    /// The line on which the rule starts.
    pub line: usize,
    /// The rule's text.
    pub rule: String,
    /// The votes that it gives.
    pub vote: i64,
}

impl Voter {
    /// The score and margins come from the search, and the votes from matching the rules' text against
    /// the paths. The totals include `adjustments`; naming their cause is left to the caller.
    /// Rules are matched only at the `wanted` cohorts, or at all tokens if that is `None`.
    pub fn explain(
        &mut self,
        sentence: &Sentence,
        adjustments: &Adjustments,
        wanted: Option<&[usize]>,
    ) -> Result<Explanation> {
        self.fill(sentence, adjustments, true);
        self.search_both_ways(sentence)?;
        let (tables, rulebook) = (self.model.tables(), self.model.rulebook()?);
        let (lattice, search) = (&self.lattice, &self.search);
        let offered = tables.lexicon.offered_in(sentence);
        let by_position = lattice.iter().zip(&offered);
        let candidates: Vec<_> = by_position
            .flat_map(|(candidates, word)| candidates.iter().map(|candidate| word.token(candidate.reading as usize)))
            .collect();
        let passed = vec![OnceCell::new(); candidates.len()];
        let passed_by = |number: usize| &passed[number].get_or_init(|| rulebook.passed_by(candidates[number]))[..];

        let mut tokens = Vec::new();
        for (position, word) in offered.iter().enumerate() {
            let cohort = position.checked_sub(1).filter(|&cohort| cohort < sentence.cohorts.len());
            let added = adjustments_at(adjustments, sentence, position);
            let mut readings: Vec<_> = (0..word.analyses.len())
                .map(|reading| {
                    let text = match cohort.filter(|_| sentence.notation != Notation::Plain) {
                        Some(cohort) => sentence.reading_texts(cohort).nth(reading).unwrap_or_default().trim(),
                        None => &word.analyses[reading].tags,
                    };
                    let lexical = i64::from(word.votes[reading]);
                    let total = lexical + i64::from(added.get(reading).copied().flatten().unwrap_or(0));
                    ExplainedReading {
                        reading: text.into(),
                        behind: None,
                        lexical,
                        votes: Vec::new(),
                        total,
                        offered_as: reading,
                    }
                })
                .collect();
            let best = search.path[position] as usize;
            for candidate in lattice.range(position as u32) {
                let reading = &mut readings[lattice.items()[candidate].reading as usize];
                reading.behind = Some(search.score.saturating_sub(search.score_through(candidate)));
                if wanted.is_some_and(|wanted| cohort.is_none_or(|cohort| !wanted.contains(&cohort))) {
                    continue;
                }
                let numbers = if candidate == best { search.path.clone() } else { search.path_through(candidate) };
                let path: Vec<_> = numbers.iter().map(|&number| candidates[number as usize]).collect();
                for (rule, spans) in rulebook.votes_at(&path, |at| passed_by(numbers[at] as usize), position) {
                    let (file, vote) =
                        (rulebook.files[rule.origin.file].name.clone(), i64::from(rule.vote) * spans as i64);
                    reading.votes.push(RuleVote { file, line: rule.origin.line, rule: rulebook.text_of(rule), vote });
                    reading.total += vote;
                }
                reading.votes.sort_by_key(|vote| -vote.vote.abs());
            }
            let chosen = lattice.items()[best].reading as usize;
            readings.sort_by_key(|reading| (reading.offered_as != chosen, reading.behind.unwrap_or(i64::MAX)));
            let form = cohort.map_or(word.word.form.as_str(), |cohort| sentence.form(cohort)).to_owned();
            tokens.push(ExplainedToken { form, margin: search.margin(lattice, position, best), readings });
        }
        Ok(Explanation { score: search.score, tokens })
    }
}
