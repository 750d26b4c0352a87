//! An explanation, as the library gives it and `explain --json` prints it.

use serde::Serialize;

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
    /// The second round of votes, among the whole analyses of the tagged words; if the tagger gives more than the tag.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub analyses: Option<Box<Explanation>>,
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
    /// Why the chosen reading beats the second. `None` if there is no other.
    pub rival: Option<Rival>,
    /// In [`Explanation::analyses`], the lemma of the chosen analysis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lemma: Option<ExplainedLemma>,
}

/// A lemma, and where it came from.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExplainedLemma {
    /// The lemma.
    pub lemma: String,
    /// Whether the lexicon lists it for the word. If not, the rules of `lemmas.tsv` chose it.
    pub is_listed: bool,
    /// The rules that voted for it, strongest first.
    pub votes: Vec<RuleVote>,
}

/// The best path that has another reading at a token, and the votes that tell it from the best path of all. They may
/// fall on other tokens too. With `lexical` they add up to the token's margin.
///
/// ```
/// let model = votetag::Model::from_text("can\tMD\t97\ncan\tNN\t1\nthe\tDT\t100\n", "([TAG=DT] [TAG=NN]; 88)")?;
/// let can = &votetag::Tagger::new(model).worker().explain(&["the", "can"])?.tokens[2];
/// let rival = can.rival.as_ref().unwrap();
/// assert_eq!((rival.lexical, rival.votes[0].vote, can.margin), (1 - 97, 2 * 88, Some(80)));
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rival {
    /// Where that path differs: at this token, and at any others that change with it.
    pub changes: Vec<Change>,
    /// The lexical votes of the best path, less that path's.
    pub lexical: i64,
    /// Each rule that votes differently, with what it gives the best path less what it gives that one. Strongest first.
    pub votes: Vec<RuleVote>,
}

/// A reading that a [`Rival`] has in place of the chosen one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// An index into [`Explanation::tokens`].
    pub token: usize,
    /// An index into that token's [`ExplainedToken::readings`].
    pub reading: usize,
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

/// What one rule gives, over all the spans that it matches.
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

impl Explanation {
    /// Names the votes that came from outside the model. `cause` is given a token's index and the index under which a
    /// reading was offered.
    pub(crate) fn name_adjustments(&mut self, cause: impl Fn(usize, usize) -> Option<RuleVote>) {
        for at in 0..self.tokens.len() {
            for reading in &mut self.tokens[at].readings {
                reading.votes.splice(0..0, cause(at, reading.offered_as));
            }
            let Some(mut rival) = self.tokens[at].rival.take() else { continue };
            for &Change { token, reading } in &rival.changes {
                for (reading, sign) in [(0, 1), (reading, -1)] {
                    let named = cause(token, self.tokens[token].readings[reading].offered_as);
                    rival.votes.extend(named.map(|named| RuleVote { vote: sign * named.vote, ..named }));
                }
            }
            rival.votes.sort_by_key(|vote| -vote.vote.abs());
            self.tokens[at].rival = Some(rival);
        }
    }
}
