//! The tools as programs call them: from files to findings or to rules.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::cg::export::{Export, export};
use super::cg::from_fsa::Automaton;
use super::cg::learn::{Learned, Learning};
use super::cg::lint::{self, Group, Vocabulary};
use super::cg::tune::{Tuned, tune};
use super::finding::Finding;
use super::votes;
use crate::cg::grammar::Syntax;
use crate::cg::read_source;
use crate::tagger::Tagger;
use crate::text::format::ReadOptions;
use crate::text::gold::Gold;
use crate::text::input::read_text;
use crate::text::pipeline::with_threads;
use crate::train::{Event, Listener};
use crate::voting::model::Model;
use crate::voting::rule::RuleFile;
use crate::{Error, Result};

/// Lints, suggests, learns and tunes rules. It holds what the tools share: how to read, and an analyser's output.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let rules = folder.path().join("rules.votes");
/// std::fs::write(&rules, "([TAG=DT] [TAG=NN]; 50)\n([TAG=DT] [TAG=NN]; -50)\n")?;
/// let lint = votetag::workbench::Workbench::new().lint_rules(&[rules], None)?;
/// assert_eq!((lint.findings[0].kind, lint.findings[0].at.line), ("cancels", 2));
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Workbench {
    read: ReadOptions,
    readings: Vec<PathBuf>,
    lexicons: Vec<PathBuf>,
    threads: Option<NonZeroUsize>,
    listener: Listener,
}

/// What a linter found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Lint {
    /// In the order of the source.
    pub findings: Vec<Finding>,
    /// A sentence on how much was checked, since no finding proves nothing about the rest.
    pub coverage: String,
}

/// Voting rules that mend a tagger's errors. `Display` gives them as a rule file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Suggestions {
    /// Each is the best after those before it.
    pub rules: Vec<SuggestedRule>,
    /// The tagger's errors on the corpus without the rules.
    pub errors_before: usize,
    /// Its errors with them all.
    pub errors_after: usize,
}

/// One of [`Suggestions`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SuggestedRule {
    /// The rule, with its vote.
    pub text: String,
    /// How many tokens it sets right.
    pub mends: usize,
    /// How many it sets wrong.
    pub breaks: usize,
}

impl fmt::Display for Suggestions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rules.iter().try_for_each(|it| writeln!(f, "{} # mends {}, breaks {}", it.text, it.mends, it.breaks))
    }
}

impl Workbench {
    /// Reads UTF-8, and uses a thread for each core.
    pub fn new() -> Self {
        Self::default()
    }

    /// How corpora are read. The encoding holds for all files.
    pub fn reading(self, read: ReadOptions) -> Self {
        Self { read, ..self }
    }

    /// Adds an analyser's output. A grammar's lint then also reports the tags that it lacks. The tools that take a
    /// gold corpus take one, for the same text, and choose among its readings.
    pub fn readings(mut self, path: impl Into<PathBuf>) -> Self {
        self.readings.push(path.into());
        self
    }

    /// Adds a `lexicon.tsv` or the output of `lt-expand`, whose words and tags a grammar's lint holds it against.
    pub fn lexicon(mut self, path: impl Into<PathBuf>) -> Self {
        self.lexicons.push(path.into());
        self
    }

    /// How many threads to use. With 0, there is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Calls `listener` with notes and warnings about a gold corpus.
    pub fn on_event(self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self { listener: Listener::new(listener), ..self }
    }

    /// Finds voting rules that cannot match, repeat or cancel. With a model, the rules are held against its lexicon
    /// and its rules too; and with no files, the model's own rules are checked.
    pub fn lint_rules(&self, files: &[impl AsRef<Path>], model: Option<&Model>) -> Result<Lint> {
        let paths = Vec::from_iter(files.iter().map(|file| file.as_ref().to_owned()));
        let given = RuleFile::read_all(&paths, self.read.encoding)?;
        let mut files = model.map(Model::source).transpose()?.unwrap_or_default().rules;
        // A given file that is one of the model's own would otherwise repeat itself.
        files.retain(|own| given.iter().all(|file| (file.base_name(), &file.text) != (own.base_name(), &own.text)));
        let trusted = if given.is_empty() { 0 } else { files.len() };
        files.extend(given);
        let (findings, rules) = votes::lint(&files, trusted, model.map(|model| &*model.tables().lexicon))?;
        Ok(Lint { findings, coverage: format!("rules checked: {rules}") })
    }

    /// Finds up to `count` voting rules that mend the most of the tagger's errors on the corpus `gold`.
    pub fn suggest(&self, tagger: &Tagger, gold: impl AsRef<Path>, count: usize) -> Result<Suggestions> {
        if tagger.columns.is_derived {
            return Err(Error::usage("rules are suggested for the model's own column; leave out --column"));
        }
        let gold = self.gold(gold.as_ref(), &tagger.read_options(&self.read))?;
        let (found, errors_before) = with_threads(self.threads.or(tagger.threads), || {
            votes::suggest(tagger, &gold.sentences, &gold.input, count)
        })?;
        let errors_after = found.iter().fold(errors_before, |errors, it| errors + it.breaks - it.mends);
        let rules =
            found.iter().map(|it| SuggestedRule { text: it.rule.to_string(), mends: it.mends, breaks: it.breaks });
        Ok(Suggestions { rules: rules.collect(), errors_before, errors_after })
    }

    /// Proves that rules of a Constraint Grammar can do nothing, and finds faulty sets and tags.
    pub fn lint_grammar(&self, grammar: impl AsRef<Path>) -> Result<Lint> {
        let (findings, coverage) = lint::lint(&self.syntax(grammar)?, self.vocabulary()?.as_ref());
        Ok(Lint { findings, coverage: coverage.to_string() })
    }

    /// Finds the rules that may feed or block the one on `line` of the grammar's main file.
    pub fn related_rules(&self, grammar: impl AsRef<Path>, line: u32) -> Result<Lint> {
        let (findings, others) = lint::related(&self.syntax(grammar)?, line, self.vocabulary()?.as_ref())?;
        Ok(Lint {
            findings,
            coverage: format!("{others} more rules could bear on it, though they name none of its tags"),
        })
    }

    /// Groups a grammar's rules by their target, and sorts each group by its tests.
    pub fn group_rules(&self, grammar: impl AsRef<Path>) -> Result<Vec<Group>> {
        Ok(lint::groups(&self.syntax(grammar)?))
    }

    /// Learns CG rules from the corpus `gold`. With a `base` grammar, they run after its rules.
    pub fn learn(&self, gold: impl AsRef<Path>, base: Option<&Path>, learning: &Learning) -> Result<Learned> {
        learning.check()?;
        let base = base.map(|path| self.syntax(path)).transpose()?;
        let gold = self.gold(gold.as_ref(), &self.read)?;
        with_threads(self.threads, || learning.run(&gold.input, base.as_ref()))
    }

    /// Promotes, demotes and disables a grammar's rules by their record on the corpus `gold`, in at most so many
    /// `rounds`. A rule is changed only if that gains as much as setting `least` tokens right.
    pub fn tune(&self, gold: impl AsRef<Path>, grammar: impl AsRef<Path>, rounds: u32, least: u32) -> Result<Tuned> {
        let (syntax, gold) = (self.syntax(grammar)?, self.gold(gold.as_ref(), &self.read)?);
        with_threads(self.threads, || tune(&syntax, &gold.input, rounds, least.max(1)))
    }

    /// Makes a pair of transducers of each rule that starts on one of these `lines` of the main file, or of every
    /// rule if there are none. With a `folder`, they are written into it in AT&T format.
    pub fn export(&self, grammar: impl AsRef<Path>, lines: &[u32], folder: Option<&Path>) -> Result<Export> {
        export(&self.syntax(grammar)?, lines, folder)
    }

    /// Turns an automaton in AT&T format into the source of a grammar of REMOVE rules. With `add_states`, the grammar
    /// itself puts in the cohorts of states and takes them out again, so that it runs on ordinary text.
    pub fn grammar_of_automaton(&self, automaton: impl AsRef<Path>, add_states: bool) -> Result<String> {
        let path = automaton.as_ref();
        let grammar = Automaton::parse(&read_text(path, self.read.encoding)?).and_then(|it| it.grammar(add_states));
        grammar.map_err(|error| error.in_file(path.display()))
    }

    fn syntax(&self, grammar: impl AsRef<Path>) -> Result<Syntax> {
        read_source(grammar.as_ref(), self.read.encoding)
    }

    fn vocabulary(&self) -> Result<Option<Vocabulary>> {
        Vocabulary::read(&self.readings, &self.lexicons, self.read.encoding)
    }

    fn gold(&self, path: &Path, read: &ReadOptions) -> Result<Gold> {
        if self.readings.len() > 1 {
            return Err(Error::usage("a gold corpus goes with one file of readings"));
        }
        let gold = Gold::read(path, self.readings.first().map(PathBuf::as_path), read)?;
        gold.warning.iter().for_each(|warning| self.listener.tell(Event::Warning(warning)));
        gold.mismatches.iter().for_each(|mismatches| self.listener.note(mismatches));
        Ok(gold)
    }
}
