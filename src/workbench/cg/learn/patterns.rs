//! The sets that a learned rule may use, and the readings that each matches.

use hashbrown::{HashMap, HashSet};

use crate::cg::grammar::TagKind;
use crate::text::sentence::{Notation, Symbol, Symbols};
use crate::text::stream::{Part, Parts};
use crate::workbench::spelling::escaped;

pub(super) const WINDOW_START: &str = ">>>";
const CAPITALISED: &str = r#""<\\p{Lu}.*>"r"#;
const UNKNOWN_WORD: &str = r#""\\*.*"r"#;

/// An index into [`Patterns::all`].
pub(super) type PatternId = u32;

/// A set that a rule may name. One that the learner suggests has a single member, such as `(n sg)`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    /// A reading needs all the tags of one member.
    pub members: Vec<Vec<Symbol>>,
    /// Whether it looks at all the parts of a joined reading together.
    pub is_deep: bool,
    /// The set as the user wrote it, if they did.
    pub written: Option<String>,
}

/// A distinct reading of a distinct form. Its tags are spelt as in a grammar.
#[derive(Debug)]
struct ReadingType {
    /// Those of the main part, with the form's.
    main: Vec<Symbol>,
    /// Those of all parts of a joined reading.
    deep: Vec<Symbol>,
}

/// Collects readings, and the patterns that they suggest.
#[derive(Default)]
pub(super) struct Patterns {
    tags: Symbols,
    types: Vec<ReadingType>,
    type_numbers: HashMap<(String, String), usize>,
    suggested: HashSet<Pattern>,
    /// The user's own, then those suggested, simplest first.
    pub all: Vec<Pattern>,
    parts: Parts,
}

/// Whether every CG-3 program reads the word from a stream and from a grammar alike.
fn is_portable(word: &str) -> bool {
    !word.is_empty() && !word.contains(|letter: char| letter.is_control() || "\\/^$<>[]{}@*\"#+".contains(letter))
}

fn is_ordinary(tag: &str) -> bool {
    TagKind::of(tag).0 == TagKind::Plain
        && !tag.starts_with(['@', '^'])
        && !tag.contains(['"', ' ', '\\'])
        && !tag.is_empty()
}

impl Patterns {
    pub fn tag(&mut self, spelling: &str) -> Symbol {
        self.tags.intern(spelling)
    }

    fn suggest(&mut self, tags: &[Symbol], is_deep: bool) {
        if !tags.is_empty() {
            self.suggested.insert(Pattern { members: vec![tags.to_vec()], is_deep, written: None });
        }
    }

    /// Suggests each tag, the first with each other, all together, and the lemma alone and with the first tag.
    /// Gives all that the part has.
    fn add_part(&mut self, part: Part, is_deep: bool) -> Vec<Symbol> {
        let tags = Vec::from_iter(part.tags().filter(|tag| is_ordinary(tag)).map(|tag| self.tag(&escaped(tag))));
        let lemma = self.tag(&escaped(&format!("\"{}\"", part.lemma)));
        self.suggest(&tags, is_deep);
        for (at, &tag) in tags.iter().enumerate() {
            self.suggest(&[tag], is_deep);
            self.suggest(&[tags[0], tag][usize::from(at == 0)..], is_deep);
        }
        if is_portable(part.lemma) {
            self.suggest(&[lemma], is_deep);
            self.suggest(&[&[lemma], &tags[..tags.len().min(1)]].concat(), is_deep);
        }
        let unknown = part.lemma.starts_with('*').then(|| self.tag(UNKNOWN_WORD));
        self.suggest(unknown.as_slice(), is_deep);
        part.tags().map(|tag| self.tag(&escaped(tag))).chain([lemma]).chain(unknown).collect()
    }

    /// Adds a reading and the patterns that it suggests, and gives the number of its type.
    /// `main_is_first` says which part of a joined reading is the main one.
    pub fn add_reading(&mut self, form: &str, reading: &str, notation: Notation, main_is_first: bool) -> usize {
        let key = (form.to_owned(), reading.to_owned());
        if let Some(&number) = self.type_numbers.get(&key) {
            return number;
        }
        let caseless = self.tag(&(escaped(&format!("\"<{}>\"", form.to_lowercase())) + "i"));
        let capitalised = form.starts_with(char::is_uppercase).then(|| self.tag(CAPITALISED));
        self.suggest(capitalised.as_slice(), false);
        self.suggest(is_portable(form).then_some(caseless).as_slice(), false);
        let of_form =
            Vec::from_iter([self.tag(&escaped(&format!("\"<{form}>\""))), caseless].into_iter().chain(capitalised));

        let mut parts = std::mem::take(&mut self.parts);
        let each = Vec::from_iter(parts.parse(reading, notation).iter());
        let main = self.add_part(each[if main_is_first { 0 } else { each.len() - 1 }], false);
        let main = [main, of_form].concat();
        let mut deep = main.clone();
        each.iter().filter(|_| each.len() > 1).for_each(|&part| deep.extend(self.add_part(part, true)));
        self.parts = parts;
        self.types.push(ReadingType { main, deep });
        self.type_numbers.insert(key, self.types.len() - 1);
        self.types.len() - 1
    }

    /// Adds the reading of the cohort before a window, `>>>`, and gives the number of its type.
    pub fn add_window_start(&mut self) -> usize {
        let tag = self.tag(WINDOW_START);
        self.suggest(&[tag], false);
        self.types.push(ReadingType { main: vec![tag], deep: vec![tag] });
        self.types.len() - 1
    }

    /// Tags count one, and words two, since a rule about a word covers less.
    pub fn size(&self, pattern: &Pattern) -> u32 {
        pattern.members.iter().flatten().map(|&tag| 1 + u32::from(self.tags.name(tag).starts_with('"'))).sum()
    }

    pub fn spell(&self, pattern: &Pattern) -> String {
        let tags = || Vec::from_iter(pattern.members[0].iter().map(|&tag| self.tags.name(tag))).join(" ");
        pattern.written.clone().unwrap_or_else(|| format!("({})", tags()))
    }

    /// Adds the suggested patterns to [`Self::all`], but of those that match the same readings only the simplest.
    /// Gives the patterns that match each type of reading.
    pub fn finish(&mut self) -> Vec<Vec<PatternId>> {
        // For each tag, the types of reading that have it: a member is only tried on those of its rarest tag.
        let mut holders = vec![Vec::new(); self.tags.len()];
        for (number, reading) in self.types.iter().enumerate() {
            reading.deep.iter().for_each(|&tag| holders[tag as usize].push(number));
        }
        let mut suggested = Vec::from_iter(self.suggested.drain());
        suggested.sort_by_cached_key(|pattern| (pattern.is_deep, self.size(pattern), pattern.members.clone()));
        let (mut matches, mut seen) = (vec![Vec::new(); self.types.len()], HashSet::new());
        let own = std::mem::take(&mut self.all);
        for (is_own, pattern) in
            own.into_iter().map(|own| (true, own)).chain(suggested.into_iter().map(|it| (false, it)))
        {
            let mut matched = Vec::new();
            for member in &pattern.members {
                let rarest = member.iter().map(|&tag| &holders[tag as usize]).min_by_key(|types| types.len());
                matched.extend(rarest.into_iter().flatten().copied().filter(|&number| {
                    let ReadingType { main, deep } = &self.types[number];
                    member.iter().all(|tag| if pattern.is_deep { deep } else { main }.contains(tag))
                }));
            }
            matched.sort_unstable();
            matched.dedup();
            if is_own || seen.insert(matched.clone()) {
                matched.iter().for_each(|&number| matches[number].push(self.all.len() as PatternId));
                self.all.push(pattern);
            }
        }
        matches
    }
}
