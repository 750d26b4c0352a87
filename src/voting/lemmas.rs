//! `lemmas.tsv`: rules that vote on the lemma of a word that is not listed.
//!
//! Each rule names a tag that the word's reading must have. Most say how the word changes, with `*` for the stem:
//!
//! ```text
//! NNS   *s      *        310
//! NNS   *ies    *y       420
//! NNS   <Xx>    <xx>     150
//! NNS   *       <known>  380
//! ```
//!
//! For "Ponies" as `NNS`, the first two propose "ponie" and "pony", and the word itself is always proposed. Each is
//! tried in the word's own case, in lower case and with a capital. The third rule votes for a lemma in lower case where
//! the word has a capital, and the last for any lemma that the lexicon has. The lemma with the most votes wins.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::text::input::spreadsheet::{fields, quoted, whole};
use crate::text::sentence::{Symbol, Symbols};
use crate::text::unicode::compose;
use crate::voting::features::lower_case;
use crate::voting::rule::MOST_VOTE;
use crate::{Error, Result};

pub(crate) const STEM: char = '*';
/// A longer token is a URL or the like, and is its own lemma.
pub(crate) const MOST_WORD_BYTES: usize = 96;
/// A listed lemma that the word starts with is proposed even if no rule leads to it, unless it is shorter than this.
/// Nor may a rule cut a longer word down to less.
const FEWEST_STEM_LETTERS: usize = 2;

/// Whether the lexicon has a lemma.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Known {
    No,
    /// With another UPOS than the word has.
    AsOther,
    Yes,
}

/// No capital; one, at the start; any other use of them.
const CASES: [&str; 3] = ["<xx>", "<Xx>", "<XX>"];
/// What a rule for `*` can ask of a lemma, in the order of [`Property`].
const PROPERTIES: [&str; 4] = ["<known>", "<known as other>", "<longest known>", "<no rule>"];

#[derive(Debug, Clone, Copy)]
enum Property {
    Known,
    KnownAsOther,
    LongestKnown,
    NoRule,
}

/// The form and lemma of each rule that changes no letters, in the order of their places in [`LemmaRules::general`].
pub(crate) fn general_rules() -> impl Iterator<Item = (&'static str, &'static str)> {
    let cases = CASES.into_iter().flat_map(|form| CASES.map(|lemma| (form, lemma)));
    PROPERTIES.map(|property| ("*", property)).into_iter().chain(cases)
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct LemmaRule {
    pub tag: String,
    pub form: String,
    pub lemma: String,
    pub vote: i32,
    pub line: usize,
}

impl LemmaRule {
    pub fn to_row(&self) -> String {
        format!("{}\t{}\t{}\t{}\n", quoted(&self.tag), quoted(&self.form), quoted(&self.lemma), self.vote)
    }
}

/// A lemma that a word might have.
#[derive(Debug, Clone, Default)]
pub(crate) struct Proposal {
    pub lemma: String,
    /// The numbers of the rules that vote for it.
    pub rules: SmallVec<[u32; 12]>,
}

#[derive(Debug, Default)]
pub(crate) struct LemmaRules {
    pub rules: Vec<LemmaRule>,
    tags: Symbols,
    /// The rules that change letters, each with its tag, by what follows the `*` of their form.
    by_ending: HashMap<String, Vec<(Symbol, u32)>>,
    longest_ending: usize,
    /// The other rules, by their tag and their place in [`general_rules`].
    general: HashMap<(Symbol, usize), SmallVec<[u32; 1]>>,
}

impl LemmaRules {
    /// Reads the text of `file`. Lines that start with `# ` are comments.
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let (mut rules, mut next_row) = (Vec::new(), 0);
        for (line, row) in (1..).zip(text.split_inclusive('\n')) {
            let start = next_row;
            next_row += row.len();
            let row = row.trim_end();
            if row.is_empty() || row.starts_with("# ") {
                continue;
            }
            let fault = |cause: &str| Error::quoting(file, text, start..start + row.len(), cause);
            let [tag, form, lemma, vote, ..] = &fields(row, b'\t')[..] else {
                return Err(fault("expected a tag, a form, a lemma and a vote, with tabs between them"));
            };
            let vote = whole(vote).filter(|vote| (-MOST_VOTE..=MOST_VOTE).contains(vote));
            let vote =
                vote.ok_or_else(|| fault(&format!("a vote is a whole number from -{MOST_VOTE} to {MOST_VOTE}")))?;
            let [tag, form, lemma] = [tag, form, lemma].map(|field| compose(field).into_owned());
            if !general_rules().any(|general| general == (&form, &lemma)) {
                if [&form, &lemma].iter().any(|pattern| pattern.matches(STEM).count() != 1) {
                    let (cases, properties) = (CASES.join(" "), PROPERTIES.join(" "));
                    return Err(fault(&format!(
                        "the form and the lemma have one `*` each, or are both among {cases}, or are `*` and one of {properties}"
                    )));
                } else if lower_case(&form) != form {
                    return Err(fault("write the form in lower case; it matches words in any case"));
                }
            }
            rules.push(LemmaRule { tag, form, lemma, vote, line });
        }
        Ok(Self::new(rules))
    }

    pub fn new(rules: Vec<LemmaRule>) -> Self {
        let mut this = Self::default();
        for (number, rule) in (0..).zip(&rules) {
            let tag = this.tags.intern(&rule.tag);
            if let Some(place) = general_rules().position(|general| general == (&rule.form, &rule.lemma)) {
                this.general.entry((tag, place)).or_default().push(number);
            } else if let Some((_, ending)) = rule.form.split_once(STEM) {
                this.by_ending.entry_ref(ending).or_default().push((tag, number));
                this.longest_ending = this.longest_ending.max(ending.len());
            }
        }
        Self { rules, ..this }
    }

    /// The proposal with the most votes; the first of equals.
    pub fn best(&self, proposals: Vec<Proposal>) -> Proposal {
        let votes =
            |proposal: &Proposal| proposal.rules.iter().map(|&it| i64::from(self.rules[it as usize].vote)).sum();
        proposals.into_iter().min_by_key(|proposal| std::cmp::Reverse::<i64>(votes(proposal))).unwrap_or_default()
    }

    /// Every lemma that the rules propose for `form` with this reading. The form itself is the first.
    pub fn proposals(&self, form: &str, reading: &str, known: impl Fn(&str) -> Known) -> Vec<Proposal> {
        if form.len() > MOST_WORD_BYTES {
            return vec![Proposal { lemma: form.to_owned(), ..Proposal::default() }];
        }
        let tags: SmallVec<[Symbol; 12]> = reading.split(' ').filter_map(|tag| self.tags.get(tag)).collect();
        // Each reading has few tags with rules of the general kind, so they are gathered once.
        let general = |place: usize| {
            let rules = tags.iter().filter_map(|&tag| self.general.get(&(tag, place)));
            SmallVec::<[u32; 4]>::from_iter(rules.flatten().copied())
        };
        let with = [Property::Known, Property::KnownAsOther, Property::LongestKnown, Property::NoRule]
            .map(|property| general(property as usize));
        let in_case = [0, 1, 2].map(|case| general(PROPERTIES.len() + CASES.len() * case_of(form) + case));

        let (mut proposals, mut longest_known) = (Vec::<Proposal>::new(), None);
        for Proposal { lemma, rules } in self.changes(&lower_case(form), &tags, &known) {
            // The word itself comes first, and needs no rule to propose it.
            let (first, is_unproposed) = (proposals.len(), rules.is_empty() && !proposals.is_empty());
            for lemma in spellings(form, lemma) {
                if proposals[first..].iter().any(|other| other.lemma == lemma) {
                    continue;
                }
                let mut rules = if is_unproposed { with[Property::NoRule as usize][..].into() } else { rules.clone() };
                rules.extend_from_slice(&in_case[case_of(&lemma)]);
                match known(&lemma) {
                    Known::Yes => {
                        rules.extend_from_slice(&with[Property::Known as usize]);
                        longest_known = longest_known.max(Some((lemma.len(), proposals.len())));
                    }
                    Known::AsOther => rules.extend_from_slice(&with[Property::KnownAsOther as usize]),
                    Known::No => {}
                }
                proposals.push(Proposal { lemma, rules });
            }
        }
        if let Some((_, at)) = longest_known {
            proposals[at].rules.extend_from_slice(&with[Property::LongestKnown as usize]);
        }
        proposals
    }

    /// What the rules make of a word in lower case; and the word itself, and the listed lemmas that it starts with.
    fn changes(&self, lower: &str, tags: &[Symbol], known: impl Fn(&str) -> Known) -> Vec<Proposal> {
        let mut changes = vec![Proposal { lemma: lower.to_owned(), ..Proposal::default() }];
        let mut propose = |lemma: &str, rule: Option<u32>| match changes.iter_mut().find(|it| it.lemma == lemma) {
            Some(change) => change.rules.extend(rule),
            None => changes.push(Proposal { lemma: lemma.to_owned(), rules: rule.into_iter().collect() }),
        };
        let mut lemma = String::new();
        let cuts = lower.char_indices().skip(1).map(|(at, _)| at).chain([lower.len()]);
        for (letters, cut) in (1..).zip(cuts) {
            let (head, ending) = lower.split_at(cut);
            let rules = (ending.len() <= self.longest_ending).then(|| self.by_ending.get(ending)).flatten();
            for &(_, number) in rules.into_iter().flatten().filter(|(tag, _)| tags.contains(tag)) {
                let rule = &self.rules[number as usize];
                let stem = head.strip_prefix(&rule.form[..rule.form.len() - ending.len() - 1]);
                if let (Some(stem), Some((before, after))) =
                    (stem.filter(|it| !it.is_empty()), rule.lemma.split_once(STEM))
                {
                    lemma.clear();
                    lemma.extend([before, stem, after]);
                    if lemma.chars().count() >= FEWEST_STEM_LETTERS.min(lower.chars().count() - 1) {
                        propose(&lemma, Some(number));
                    }
                }
            }
            if letters >= FEWEST_STEM_LETTERS && known(head) == Known::Yes {
                propose(head, None);
            }
        }
        changes
    }
}

/// A word's place in [`CASES`].
fn case_of(word: &str) -> usize {
    let mut capitals = word.chars().map(char::is_uppercase);
    let starts_with_one = capitals.next() == Some(true);
    if capitals.any(|is_capital| is_capital) { 2 } else { usize::from(starts_with_one) }
}

/// A lemma with the case that its letters have in `form`, then with a capital, and as it is.
fn spellings(form: &str, lemma: String) -> SmallVec<[String; 3]> {
    let mut letters = lemma.chars();
    let capitalized = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    if case_of(form) == 0 {
        return [lemma, capitalized].into_iter().collect();
    }
    // The form's own letters come first, since not every capital can be told from its lower case: İ and I both give i.
    let lower = lower_case(form);
    let shared = lower.chars().zip(lemma.chars()).take_while(|(a, b)| a == b).count();
    let own = |count: usize| String::from_iter(form.chars().take(count).chain(lemma.chars().skip(count)));
    let capitalized = if shared > 0 && form.starts_with(char::is_uppercase) { own(1) } else { capitalized };
    [own(shared), capitalized, lemma].into()
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULES: &str = "# A comment\nNNS\t*s\t*\t300\nNNS\t*ies\t*y\t400\nNNS\t<Xx>\t<xx>\t150\nNNS\t*\t<known>\t380\n\
        Form=Part\tge*t\t*en\t200\nV\t*\t<longest known>\t50\n";

    fn lemma(form: &str, reading: &str, listed: &[&str]) -> String {
        let rules = LemmaRules::parse("lemmas.tsv", RULES).unwrap();
        let known = |lemma: &str| if listed.contains(&lemma) { Known::Yes } else { Known::No };
        rules.best(rules.proposals(form, reading, known)).lemma
    }

    #[test]
    fn the_lemma_with_the_most_votes_wins() {
        assert_eq!(lemma("Ponies", "NNS", &[]), "pony");
        assert_eq!(lemma("movies", "NNS", &["movie"]), "movie");
        assert_eq!(lemma("CPUs", "NNS", &[]), "CPU");
        assert_eq!(lemma("gemäht", "V Form=Part", &[]), "mähen");
        assert_eq!(lemma("gelemedik", "V", &["ge", "gel"]), "gel");
        for form in ["", "s", "İzmir", "*", &"s".repeat(200)] {
            assert_eq!(lemma(form, "NNP", &[]), form);
        }
        assert_eq!(lemma("s", "NNS", &[]), "s");
    }

    #[test]
    fn a_word_is_not_cut_to_a_shorter_one_that_happens_to_be_listed() {
        let text = "NN\t*\t<no rule>\t-600\nNN\t*\t<known>\t100\nNN\t*led\t*\t50\n";
        let rules = LemmaRules::parse("lemmas.tsv", text).unwrap();
        let known = |lemma: &str| if ["app", "f"].contains(&lemma) { Known::Yes } else { Known::No };
        for form in ["apple", "fled"] {
            assert_eq!(rules.best(rules.proposals(form, "NN", known)).lemma, form);
        }
    }

    #[test]
    fn a_faulty_rule_is_named_by_its_line() {
        for row in ["NN\t*s\t*", "NN\t*s\t*\tmany", "NN\ts\t*\t1", "NN\t*\t<unknown>\t1", "NN\t*S\t*\t1"] {
            assert_eq!(LemmaRules::parse("lemmas.tsv", &format!("\n{row}\n")).unwrap_err().line(), Some(2), "{row}");
        }
    }
}
