//! Explains the tagging of a sentence.

use super::{Adjustments, Voter, Wanted, adjustments_at};
use crate::Result;
use crate::text::sentence::{Notation, Sentence};
use crate::voting::explain::{Change, ExplainedReading, ExplainedToken, Explanation, Finder, Rival};
use crate::voting::features::Token;
use crate::voting::lattice::{Lattice, Search};
use crate::voting::lexicon::Offered;
use crate::voting::model::damaged;

/// A sentence that has been searched both ways, and its words as the lexicon plainly gives them.
struct Searched<'a> {
    lattice: &'a Lattice,
    search: &'a Search,
    offered: &'a [Offered],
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
        self.search(sentence, adjustments, Wanted::WholeScores)?;
        let finder = match &mut self.finder {
            Some(finder) => finder,
            unset => unset.insert(Finder::new(&self.model)?),
        };
        let offered = self.model.tables().lexicon.offered_in(sentence);
        let searched = Searched { lattice: &self.lattice, search: &self.search, offered: &offered };
        searched.check()?;
        let positions = 0..offered.len();
        let mut tokens = Vec::from_iter(positions.clone().map(|at| searched.token(sentence, adjustments, at)));
        for position in positions.filter(|at| wanted.is_none_or(|wanted| wanted.contains(&at.wrapping_sub(1)))) {
            searched.add_votes(finder, &mut tokens, position)?;
        }
        Ok(Explanation { score: self.search.score, tokens, analyses: None })
    }
}

impl Searched<'_> {
    /// Fails if a stored word type has a reading that the lexicon does not offer.
    fn check(&self) -> Result<()> {
        let is_offered = |(position, word): (usize, &Offered)| {
            self.lattice.at(position).iter().all(|candidate| usize::from(candidate.offered_as) < word.votes.len())
        };
        if self.offered.iter().enumerate().all(is_offered) { Ok(()) } else { Err(damaged()) }
    }

    fn offered_as(&self, candidate: usize) -> usize {
        self.lattice.candidates()[candidate].offered_as.into()
    }

    /// A token with its readings in order, as yet without the votes of rules.
    fn token(&self, sentence: &Sentence, adjustments: &Adjustments, position: usize) -> ExplainedToken {
        let (Self { lattice, search, .. }, word) = (self, &self.offered[position]);
        let cohort = position.checked_sub(1).filter(|&cohort| cohort < sentence.cohorts.len());
        let added = adjustments_at(adjustments, sentence, position);
        let reading = |offered_as: usize| {
            let text = match cohort.filter(|_| sentence.notation != Notation::Plain) {
                Some(cohort) => sentence.reading_texts(cohort).nth(offered_as).unwrap_or_default().trim(),
                None => &word.analyses[offered_as].tags,
            };
            let lexical = i64::from(word.votes[offered_as]);
            let total = lexical + i64::from(added.get(offered_as).copied().flatten().unwrap_or(0));
            ExplainedReading { reading: text.into(), behind: None, lexical, votes: Vec::new(), total, offered_as }
        };
        let mut readings = Vec::from_iter((0..word.analyses.len()).map(reading));
        for candidate in lattice.range(position) {
            readings[self.offered_as(candidate)].behind =
                Some(search.score.saturating_sub(search.score_through(candidate)));
        }
        let best = search.path[position] as usize;
        readings.sort_by_key(|it| (it.offered_as != self.offered_as(best), it.behind.unwrap_or(i64::MAX)));
        let form = cohort.map_or(word.word.form.as_str(), |cohort| sentence.form(cohort)).to_owned();
        ExplainedToken { form, margin: search.margin(lattice, position, best), readings, rival: None, lemma: None }
    }

    /// Gives each reading at a position the votes that it gets on the best path through it, and the token its rival.
    fn add_votes(&self, finder: &mut Finder, tokens: &mut [ExplainedToken], position: usize) -> Result<()> {
        for candidate in self.lattice.range(position) {
            let is_best = candidate == self.search.path[position] as usize;
            let path = if is_best { self.search.path.clone() } else { self.search.path_through(candidate) };
            let rank = self.rank(&tokens[position], candidate);
            let reading = &mut tokens[position].readings[rank];
            reading.votes = finder.votes_at(&self.tokens_of(&path), position)?;
            reading.total += reading.votes.iter().map(|vote| vote.vote).sum::<i64>();
            if rank == 1 {
                tokens[position].rival = Some(self.rival(finder, tokens, &path)?);
            }
        }
        Ok(())
    }

    fn rival(&self, finder: &mut Finder, tokens: &[ExplainedToken], path: &[u32]) -> Result<Rival> {
        let best = &self.search.path;
        let changed = Vec::from_iter((0..path.len()).filter(|&at| path[at] != best[at]));
        let change = |&token: &usize| Change { token, reading: self.rank(&tokens[token], path[token] as usize) };
        let changes = Vec::from_iter(changed.iter().map(change));
        let lexical = |&Change { token, reading }: &Change| {
            tokens[token].readings[0].lexical - tokens[token].readings[reading].lexical
        };
        let votes = finder.differences([&self.tokens_of(best), &self.tokens_of(path)], &changed)?;
        Ok(Rival { lexical: changes.iter().map(lexical).sum(), changes, votes })
    }

    /// A candidate's index among its token's readings.
    fn rank(&self, token: &ExplainedToken, candidate: usize) -> usize {
        token.readings.iter().position(|reading| reading.offered_as == self.offered_as(candidate)).unwrap_or(0)
    }

    fn tokens_of(&self, path: &[u32]) -> Vec<Token<'_>> {
        self.offered.iter().zip(path).map(|(word, &number)| word.token(self.offered_as(number as usize))).collect()
    }
}
