//! Learns the [lemma rules](crate::voting::lemmas) from the rare words of the lexicon, which are like unknown ones.
//!
//! "ponies" with the lemma "pony" suggests `*ies -> *y`, and the same with more of the stem: `*nies -> *ny`. Every rule
//! that some word suggests starts without a vote. The votes are then fitted so that each word's own lemma beats the
//! others that the rules propose for it, and the rules that are left with weak votes are dropped.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::text::format::Column;
use crate::voting::analyses::{Dictionary, Listed};
use crate::voting::features::lower_case;
use crate::voting::lemmas::{Known, LemmaRule, LemmaRules, MOST_WORD_BYTES, STEM, general_rules};

// These were chosen on the development sets of EWT, Sequoia and IMST.

/// A word that was seen more often than this may be irregular, and is not learned from.
const RARE: u32 = 10;
/// How many letters of the stem a rule may name beside what it changes: with the word's first tag, and with the others.
const MOST_CONTEXT: [usize; 2] = [3, 1];
/// How many words must suggest a rule, unless it names only its first tag and what it changes.
const FEWEST_WORDS: u32 = 2;
/// If nearly every lemma is known from another word, the rules learn to look lemmas up and never to make one. So unless
/// one word in so many has a new lemma, that many have theirs hidden.
const WORDS_FOR_A_NEW_LEMMA: usize = 5;
const PASSES: usize = 8;
const LEARNING_RATE: f32 = 0.5;
/// Each step pulls a weight so far towards 0, which empties the rules that others make needless.
const SHRINKAGE: f32 = 0.005;
/// Weaker rules are dropped. As for all votes, 100 is one unit of log-odds.
const LEAST_VOTE: i32 = 20;

const HEADING: &str = "# Written by `votetag train`. Each line has a tag, a form, a lemma and a vote; * is the stem.\n\
    # For a word that analyses.tsv does not list, the lemma with the most votes wins.\n";

/// The text of `lemmas.tsv`; empty if the words have no lemmas.
pub(super) fn learn(listed: &[Listed], first: &Column) -> String {
    let dictionary = Dictionary::new(listed.iter().copied(), first);
    let is_usable = |word: &&Listed| !word.lemma.is_empty() && word.form.len().max(word.lemma.len()) <= MOST_WORD_BYTES;
    let mut words = Vec::from_iter(listed.iter().filter(is_usable));
    if words.is_empty() {
        return String::new();
    } else if words.iter().any(|word| word.count <= RARE) {
        words.retain(|word| word.count <= RARE);
    }
    let mut rules = suggested_rules(&words);
    // Dropping rules changes what is proposed, so the rest are fitted once more.
    for _ in 0..2 {
        let indexed = LemmaRules::new(rules);
        let votes = fit(&indexed, &words, &dictionary);
        let voted = indexed.rules.into_iter().zip(votes).map(|(rule, vote)| LemmaRule { vote, ..rule });
        rules = voted.filter(|rule| rule.vote.abs() >= LEAST_VOTE).collect();
    }
    rules.sort_by(|a, b| (&a.tag, b.vote).cmp(&(&b.tag, a.vote)));
    [HEADING.to_owned()].into_iter().chain(rules.iter().map(LemmaRule::to_row)).collect()
}

/// The longest run of letters that both words have, as its start in each and its length. Of equals, the first.
fn shared_stem(form: &[char], lemma: &[char]) -> (usize, usize, usize) {
    let starts = (0..form.len()).flat_map(|a| (0..lemma.len()).map(move |b| (a, b)));
    let run = |(a, b): (usize, usize)| (a, b, form[a..].iter().zip(&lemma[b..]).take_while(|(x, y)| x == y).count());
    starts.map(run).min_by_key(|&(_, _, length)| std::cmp::Reverse(length)).unwrap_or_default()
}

/// The patterns that turn a word into its lemma, with no letter of the stem, then with its last one, and so on.
fn patterns(word: &Listed) -> Vec<[String; 2]> {
    let [form, lemma] = [word.form, word.lemma].map(|text| Vec::from_iter(lower_case(text).chars()));
    let (in_form, in_lemma, length) = shared_stem(&form, &lemma);
    // One letter in common is chance: "went" has no stem of "be".
    if form.contains(&STEM) || lemma.contains(&STEM) || (length < 2 && (in_form, in_lemma) != (0, 0)) {
        return Vec::new();
    }
    let pattern = |letters: &[char], start: usize, stem: usize| {
        String::from_iter(letters[..start].iter().chain([&STEM]).chain(&letters[start + stem..]))
    };
    (1..=length).rev().map(|stem| [pattern(&form, in_form, stem), pattern(&lemma, in_lemma, stem)]).collect()
}

fn suggested_rules(words: &[&Listed]) -> Vec<LemmaRule> {
    let mut counts = BTreeMap::<(&str, [String; 2]), u32>::new();
    let mut tags = BTreeMap::<&str, u32>::new();
    for word in words {
        let patterns = patterns(word);
        for (place, tag) in word.reading.split(' ').enumerate() {
            *tags.entry(tag).or_default() += 1;
            for (context, pattern) in patterns.iter().take(1 + MOST_CONTEXT[place.min(1)]).enumerate() {
                *counts.entry((tag, pattern.clone())).or_default() +=
                    if (place, context) == (0, 0) { FEWEST_WORDS } else { 1 };
            }
        }
    }
    let general = tags.iter().flat_map(|(&tag, &count)| {
        general_rules().map(move |(form, lemma)| ((tag, [form.to_owned(), lemma.to_owned()]), count))
    });
    let suggested = counts.into_iter().chain(general).filter(|&(_, count)| count >= FEWEST_WORDS);
    suggested
        .map(|((tag, [form, lemma]), _)| LemmaRule { tag: tag.to_owned(), form, lemma, vote: 0, line: 0 })
        .collect()
}

/// Fits a vote for each rule: logistic regression over each word's proposals, by AdaGrad.
fn fit(rules: &LemmaRules, words: &[&Listed], dictionary: &Dictionary) -> Vec<i32> {
    let known = |word: &Listed, lemma: &str| {
        dictionary.analysis(word.reading).map_or(Known::No, |analysis| dictionary.knows(lemma, analysis, word.form))
    };
    let new_lemmas = words.iter().filter(|word| known(word, word.lemma) != Known::Yes).count();
    let lacks_new_lemmas = new_lemmas * WORDS_FOR_A_NEW_LEMMA < words.len();
    let choice = |(at, word): (usize, &&Listed)| {
        let is_hidden = |lemma: &str| lacks_new_lemmas && at % WORDS_FOR_A_NEW_LEMMA == 0 && lemma == word.lemma;
        let known = |lemma: &str| if is_hidden(lemma) { Known::No } else { known(word, lemma) };
        let proposals = rules.proposals(word.form, word.reading, known);
        let right = proposals.iter().position(|proposal| proposal.lemma == word.lemma)?;
        Some((Vec::from_iter(proposals.into_iter().map(|proposal| proposal.rules)), right))
    };
    let mut choices: Vec<_> = words.par_iter().enumerate().filter_map(choice).collect();
    // A small start for the squared gradients keeps a rule's first, tiny error from taking a full step.
    let (mut weights, mut squares) = (vec![0.0f32; rules.rules.len()], vec![0.1f32; rules.rules.len()]);
    let (mut random, mut chances) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..PASSES {
        random.shuffle(&mut choices);
        for (proposals, right) in &choices {
            chances.clear();
            chances.extend(proposals.iter().map(|rules| rules.iter().map(|&rule| weights[rule as usize]).sum::<f32>()));
            let best = chances.iter().copied().fold(f32::MIN, f32::max);
            chances.iter_mut().for_each(|score| *score = (*score - best).exp());
            let total: f32 = chances.iter().sum();
            for (at, (rules, chance)) in proposals.iter().zip(&chances).enumerate() {
                let error = f32::from(at == *right) - chance / total;
                for rule in rules.iter().map(|&rule| rule as usize).filter(|_| error.abs() > 1e-3) {
                    squares[rule] += error * error;
                    let step = LEARNING_RATE / squares[rule].sqrt();
                    let moved = weights[rule] + step * error;
                    weights[rule] = moved.signum() * (moved.abs() - step * SHRINKAGE).max(0.0);
                }
            }
        }
    }
    weights.iter().map(|weight| (100.0 * weight).round() as i32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_suggests_its_change_at_both_ends() {
        let of = |form, lemma| {
            let patterns = patterns(&Listed { form, reading: "", count: 1, lemma });
            Vec::from_iter(patterns.iter().take(2).map(|pattern| pattern.join(">"))).join(" ")
        };
        assert_eq!(of("Ponies", "pony"), "*ies>*y *nies>*ny");
        assert_eq!(of("gemacht", "machen"), "ge*t>*en ge*ht>*hen");
        assert_eq!(of("went", "be"), "");
    }
}
