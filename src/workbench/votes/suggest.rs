//! Finds the voting rules that mend the most errors of a model, one after another.
//!
//! A token's margins tell at what vote its choice would turn, so one tagging prices every candidate at every vote.
//! That leaves out what a turned token does to its neighbours, so the best few are then really added and measured.

use std::cmp::Reverse;

use hashbrown::HashMap;
use rayon::prelude::*;

use crate::Result;
use crate::tagger::Tagger;
use crate::text::alignment::{Answered, comparable, right_readings};
use crate::text::sentence::{Sentence, Symbol, Symbols};
use crate::voting::features::{Analysis, BEGIN, END, Token};
use crate::voting::rule::{Element, Feature, MOST_VOTE, Repeat, Rule, Test};
use crate::voting::voter::{Choosing, Keep};

/// How many candidate rules are measured for one suggestion, at most. Each costs a tagging of the corpus.
const MOST_TRIALS: usize = 6;
/// How many more tokens a rule must mend than it breaks. Almost any single token can be mended by chance.
const LEAST_GAIN: i32 = 2;

/// What a rule can ask of a token beside its target reading: a feature, and for an affix its length.
const CLUES: [(Feature, usize); 6] = [
    (Feature::Pos, 0),
    (Feature::Lower, 0),
    (Feature::Class, 0),
    (Feature::Shape, 0),
    (Feature::Suffix, 2),
    (Feature::Suffix, 3),
];
const POS: usize = 0;
const LOWER: usize = 1;

/// A rule with holes for values, as in training: offsets, each with one of the [`CLUES`].
type ClueSet = Vec<(isize, usize)>;

/// No clue, any one, and the pairs of a word and a part of speech nearby; the simplest come first.
fn clue_sets() -> Vec<ClueSet> {
    let mut clue_sets = vec![vec![]];
    let own = (LOWER..CLUES.len()).map(|clue| (0, clue));
    let near = [-1, 1].into_iter().flat_map(|offset| [(offset, POS), (offset, LOWER)]);
    let far = [-2, 2].into_iter().flat_map(|offset| [(offset, POS), (offset, LOWER)]);
    clue_sets.extend(own.clone().chain(near.clone()).chain(far).map(|clue| vec![clue]));
    clue_sets.extend([[-1, 1], [-2, -1], [1, 2]].map(|offsets| offsets.map(|offset| (offset, POS)).to_vec()));
    clue_sets.extend(own.flat_map(|own| near.clone().map(move |near| vec![own, near])));
    clue_sets.extend([[(-1, LOWER), (1, POS)], [(-1, POS), (1, LOWER)]].map(Vec::from));
    clue_sets
}

pub(crate) struct Suggestion {
    pub rule: Rule,
    pub mends: usize,
    pub breaks: usize,
}

/// The corpus as a tagger leaves it.
struct Tagged {
    /// With all readings, the chosen one first.
    sentences: Vec<Sentence>,
    /// For each gold token, whether the choice is right.
    marks: Vec<bool>,
}

struct Corpus<'a> {
    gold: &'a [Sentence],
    input: &'a [Answered],
}

/// A set of clues, and the values of its clues.
type Context = (usize, [Symbol; 2]);
/// A test on the voted reading, and whether the vote is for it.
type Target = (Feature, Symbol, bool);

/// A vote for a target that would turn a token's choice, and what that gains.
type Turn = (Target, i32, i32);

/// Up to `count` rules, each the best after those before it, and the number of errors before them.
pub(crate) fn suggest(
    tagger: &Tagger,
    gold: &[Sentence],
    input: &[Answered],
    count: usize,
) -> Result<(Vec<Suggestion>, usize)> {
    let (corpus, mut tagger, mut suggestions) = (Corpus { gold, input }, tagger.clone(), Vec::new());
    tagger.choosing = Choosing { keep: Keep::All, margins: true };
    let mut tagged = corpus.tag(&tagger)?;
    let errors = tagged.marks.iter().filter(|&&is_right| !is_right).count();
    let mut failed = Vec::new();
    while suggestions.len() < count {
        let mut best: Option<(i32, Suggestion, Tagger, Tagged)> = None;
        let candidates = corpus.candidates(&tagger, &tagged, &failed);
        if candidates.is_empty() {
            break;
        }
        for (promise, rule) in candidates {
            if best.as_ref().is_some_and(|best| best.0 >= promise) {
                break;
            }
            let with = tagger.with_model(tagger.model().with_rules("suggested.votes", &rule.to_string())?);
            let after = corpus.tag(&with)?;
            let turned = |to: bool| tagged.marks.iter().zip(&after.marks).filter(|&marks| marks == (&!to, &to)).count();
            let (mends, breaks) = (turned(true), turned(false));
            let gain = mends as i32 - breaks as i32;
            if gain < LEAST_GAIN {
                failed.push(rule.elements);
            } else if best.as_ref().is_none_or(|best| gain > best.0) {
                best = Some((gain, Suggestion { rule, mends, breaks }, with, after));
            }
        }
        match best {
            Some((_, suggestion, with, after)) => {
                suggestions.push(suggestion);
                (tagger, tagged) = (with, after);
            }
            None if failed.len() > MOST_TRIALS * (suggestions.len() + 3) => break,
            None => {}
        }
    }
    Ok((suggestions, errors))
}

impl Corpus<'_> {
    fn is_right(&self, answered: &Answered, cohort: usize, reading: &str) -> Option<bool> {
        let place = answered.answers[cohort].gold?;
        let (gold, reading) = (&self.gold[place.sentence], comparable(answered.sentence.notation, reading));
        Some(right_readings(gold, place.cohort).any(|right| comparable(gold.notation, right) == reading))
    }

    fn tag(&self, tagger: &Tagger) -> Result<Tagged> {
        let share = self.input.len().div_ceil(rayon::current_num_threads()).max(1);
        let shares = self.input.par_chunks(share).map(|share| {
            let (mut worker, mut sentences) =
                (tagger.worker(), Vec::from_iter(share.iter().map(|it| it.sentence.clone())));
            sentences.iter_mut().try_for_each(|sentence| worker.tag_sentence(sentence)).map(|()| sentences)
        });
        let sentences = Vec::from_iter(shares.collect::<Result<Vec<_>>>()?.into_iter().flatten());
        let marks = sentences.iter().zip(self.input).flat_map(|(sentence, answered)| {
            let chosen = |at| sentence.reading_texts(at).next().unwrap_or_default();
            (0..sentence.cohorts.len()).filter_map(move |at| self.is_right(answered, at, chosen(at)))
        });
        Ok(Tagged { marks: marks.collect(), sentences })
    }

    /// For each test that tells the chosen reading from a rival: the nearest rival that a vote on it would bring in.
    fn turns(&self, answered: &Answered, sentence: &Sentence, cohort: usize, names: &mut Symbols) -> Vec<Turn> {
        let mut readings = Vec::new();
        for (at, reading) in sentence.readings_of(cohort).iter().enumerate() {
            let text = sentence.str(reading.text);
            let (Some(margin), Some(is_right)) = (reading.margin, self.is_right(answered, cohort, text)) else {
                continue;
            };
            let analysis = Analysis::parse(text, sentence.notation);
            let mut tests = Vec::from_iter(analysis.each_tag().map(|tag| (Feature::Tag, names.intern(tag))));
            tests.extend(analysis.tags.contains(' ').then(|| (Feature::Reading, names.intern(&analysis.tags))));
            tests.extend((!analysis.lemma.is_empty()).then(|| (Feature::Lemma, names.intern(&analysis.lemma))));
            readings.push((if at == 0 { 0 } else { margin.saturating_neg().max(0) }, i32::from(is_right), tests));
        }
        readings.sort_by_key(|reading| reading.0);
        let mut turns: Vec<Turn> = Vec::new();
        let Some(((_, was_right, chosen), rivals)) = readings.split_first() else { return turns };
        for (behind, is_right, tests) in rivals.iter().filter(|rival| rival.0 < MOST_VOTE) {
            for (own, other, is_for) in [(tests, chosen, true), (chosen, tests, false)] {
                for &(feature, name) in own.iter().filter(|test| !other.contains(test)) {
                    if turns.iter().all(|turn| turn.0 != (feature, name, is_for)) {
                        turns.push(((feature, name, is_for), behind + 1, is_right - was_right));
                    }
                }
            }
        }
        turns.retain(|turn| turn.2 != 0);
        turns
    }

    /// The rules that promise most, with their promise. None has the elements of one that has `failed`.
    fn candidates(&self, tagger: &Tagger, tagged: &Tagged, failed: &[Vec<Element>]) -> Vec<(i32, Rule)> {
        let (clue_sets, lexicon, mut names) = (clue_sets(), &tagger.model().tables().lexicon, Symbols::default());
        // By position, the values of the clues. Two empty positions keep sentences apart.
        let (mut clues, mut tokens) = (vec![[None; CLUES.len()]; 2], Vec::new());
        for (sentence, answered) in tagged.sentences.iter().zip(self.input) {
            let chosen = (0..sentence.cohorts.len()).map(|at| sentence.reading_texts(at).next().unwrap_or_default());
            let chosen = chosen.map(|text| Analysis::parse(text, sentence.notation));
            let chosen = [Analysis::of_tags(BEGIN)].into_iter().chain(chosen).chain([Analysis::of_tags(END)]);
            for at in 0..sentence.cohorts.len() {
                tokens.push((clues.len() + 1 + at, self.turns(answered, sentence, at, &mut names)));
            }
            for (offered, analysis) in lexicon.offered_in(&answered.sentence).iter().zip(chosen) {
                let token = Token { word: &offered.word, analysis: &analysis };
                let value = |(feature, letters): (Feature, usize)| feature.of_token(token, letters).first().copied();
                clues.push(CLUES.map(|clue| value(clue).map(|value| names.intern(value))));
            }
            clues.extend([[None; CLUES.len()]; 2]);
        }
        let contexts = |at: usize| {
            let clues = &clues;
            clue_sets.iter().enumerate().filter_map(move |(number, clue_set)| {
                let mut values = [0; 2];
                for (value, &(offset, clue)) in values.iter_mut().zip(clue_set) {
                    *value = clues[at.wrapping_add_signed(offset)][clue]?;
                }
                Some((number, values))
            })
        };
        // Only what mends some token is a candidate; then all that it would break is counted against it.
        let mut found: HashMap<Context, HashMap<Target, Vec<(i32, i32)>>> = HashMap::new();
        for mends in [true, false] {
            for (at, turns) in tokens.iter().filter(|(_, turns)| turns.iter().any(|turn| (turn.2 > 0) == mends)) {
                for context in contexts(*at) {
                    let targets = if mends { Some(found.entry(context).or_default()) } else { found.get_mut(&context) };
                    let Some(targets) = targets else { continue };
                    for &(target, vote, gain) in turns.iter().filter(|turn| (turn.2 > 0) == mends) {
                        let turns =
                            if mends { Some(targets.entry(target).or_default()) } else { targets.get_mut(&target) };
                        turns.into_iter().for_each(|turns| turns.push((vote, gain)));
                    }
                }
            }
            found.retain(|_, targets| {
                targets.retain(|_, turns| turns.len() >= LEAST_GAIN as usize);
                !targets.is_empty()
            });
        }
        let priced = found.into_iter().flat_map(|(context, targets)| {
            targets.into_iter().map(move |(target, turns)| (best_vote(turns), context, target))
        });
        let mut priced = Vec::from_iter(priced.filter(|&((gain, _), ..)| gain >= LEAST_GAIN));
        priced.sort_unstable_by_key(|&((gain, vote), context, (feature, name, is_for))| {
            (Reverse(gain), context.0, Reverse((feature, is_for)), vote, context.1, name)
        });
        let has_one_tag = lexicon.analyses().iter().all(|analysis| analysis.tags == analysis.pos);
        let rules = priced.into_iter().map(|((gain, vote), (clue_set, values), (feature, name, is_for))| {
            let tests = clue_sets[clue_set].iter().zip(values).map(|(&(offset, clue), value)| {
                let feature = if clue == POS && has_one_tag { Feature::Tag } else { CLUES[clue].0 };
                (offset, Test::literal(feature, names.name(value)))
            });
            let tests = Vec::from_iter(tests.chain([(0, Test::literal(feature, names.name(name)))]));
            (gain, rule_of(&tests, if is_for { vote } else { -vote }))
        });
        rules.filter(|(_, rule)| !failed.contains(&rule.elements)).take(MOST_TRIALS).collect()
    }
}

/// The most that can be gained from these turns, and the least vote that gains it.
fn best_vote(mut turns: Vec<(i32, i32)>) -> (i32, i32) {
    turns.sort_unstable();
    let (mut sum, mut best) = (0, (0, 0));
    for same in turns.chunk_by(|a, b| a.0 == b.0) {
        sum += same.iter().map(|turn| turn.1).sum::<i32>();
        if sum > best.0 {
            best = (sum, same[0].0);
        }
    }
    best
}

/// The token at offset 0 takes the vote.
fn rule_of(tests: &[(isize, Test)], vote: i32) -> Rule {
    let offsets = tests.iter().map(|test| test.0);
    let elements = (offsets.clone().min().unwrap_or(0)..=offsets.max().unwrap_or(0)).map(|offset| Element {
        tests: tests.iter().filter(|test| test.0 == offset).map(|test| test.1.clone()).collect(),
        voted: offset == 0,
        repeat: Repeat::Once,
    });
    Rule { elements: elements.collect(), vote, ..Rule::default() }
}
