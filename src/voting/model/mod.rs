//! A model: its text, and the tables that the text compiles to.

mod ablation;
mod folder;
mod grammar_votes;
mod rulebook;
mod settings;
mod source;
mod stored;
mod summary;
mod unoffered;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::voting::cascade::{Cascade, DEFAULT_STATE_BUDGET};
use crate::voting::lexicon::{Lexicon, read_entries};
use crate::voting::local::{LocalRules, is_local};
use crate::voting::rule::{Rule, RuleFile};
use crate::{Encoding, Error, Result};
pub(crate) use folder::{Folder, TEMPLATES, TRAINED_RULES};
pub(crate) use grammar_votes::GrammarVotes;
pub(crate) use rulebook::Rulebook;
pub use settings::Hybrid;
pub(crate) use settings::{Settings, TrainedGrammar};
pub(crate) use source::Source;
use source::{GRAMMAR_VOTES, KeptText, LEXICON, SETTINGS};

/// A lexicon and voting rules, compiled. It is immutable: a clone is cheap, and threads share it.
///
/// ```
/// let model = votetag::Model::from_text("can\tMD\t97\ncan\tNN\t1\nthe\tDT\t100\n", "([TAG=DT] [TAG=NN]; 88)")?;
/// let tags = votetag::Tagger::new(model).worker().tag(&["the", "can"])?;
/// assert_eq!(tags, ["DT", "NN"]);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Clone)]
pub struct Model(Arc<Parts>);

struct Parts {
    tables: Tables,
    text: KeptText,
    warnings: Vec<Error>,
    rulebook: OnceLock<Result<Rulebook>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Tables {
    #[serde(skip)]
    pub settings: Settings,
    pub state_budget: usize,
    #[serde(skip)]
    pub grammar_votes: GrammarVotes,
    pub lexicon: Lexicon,
    pub local: LocalRules,
    pub cascade: Cascade,
}

impl Model {
    /// The built-in English model: Penn Treebank tags, trained on UD English-EWT.
    #[cfg(feature = "english")]
    pub fn english() -> Self {
        static ENGLISH: OnceLock<Model> = OnceLock::new();
        let unpack = || Self::unpack_built_in().expect("a test checks the built-in model");
        ENGLISH.get_or_init(unpack).clone()
    }

    /// Reads a model folder and compiles it, or reads a compiled file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::open(Some(path.as_ref()), Vec::new(), None, None)
    }

    /// Compiles the text of a `lexicon.tsv` and of a `.votes` file.
    pub fn from_text(lexicon: &str, rules: &str) -> Result<Self> {
        let rules = vec![RuleFile { name: "rules.votes".into(), text: rules.into() }];
        Self::compile(Source { lexicon: lexicon.into(), rules, ..Source::default() }, Path::new(""), None)
    }

    /// This model with the rules in `text` as well. Messages and explanations call them `name`.
    pub fn with_rules(&self, name: &str, text: &str) -> Result<Self> {
        self.with_rule_files(vec![RuleFile { name: name.into(), text: text.into() }], None)
    }

    /// This model with the rules of these `.votes` files as well.
    pub fn with_rules_from(&self, paths: &[impl AsRef<Path>]) -> Result<Self> {
        let files = paths.iter().map(|path| RuleFile::read(path.as_ref(), None));
        self.with_rule_files(files.collect::<Result<_>>()?, None)
    }

    /// What was suspect in the model's text, such as a tag that the lexicon never offers.
    pub fn warnings(&self) -> &[Error] {
        &self.0.warnings
    }

    /// The same model with other warnings.
    pub(crate) fn with_warnings(self, warnings: Vec<Error>) -> Self {
        Self::new(self.tables().clone(), self.0.text.clone(), warnings)
    }

    /// A folder, a compiled file or else the built-in model, with `more` rules.
    pub(crate) fn open(
        path: Option<&Path>,
        more: Vec<RuleFile>,
        encoding: Option<Encoding>,
        state_budget: Option<usize>,
    ) -> Result<Self> {
        let Some(path) = path else {
            #[cfg(feature = "english")]
            return Self::english().with_rule_files(more, state_budget);
            #[cfg(not(feature = "english"))]
            return Err(Error::usage("name a model: votetag was built without its feature `english`"));
        };
        if path.is_dir() {
            let mut source = Folder::new(path, encoding).read()?;
            source.rules.extend(more);
            return Self::compile(source, path, state_budget);
        }
        let bytes = std::fs::read(path).map_err(|error| Error::io(path, error))?;
        let model = Self::from_bytes(&bytes).map_err(|error| error.in_file(path.display()))?;
        model.with_rule_files(more, state_budget)
    }

    /// `folder` is for messages.
    pub(crate) fn compile(source: Source, folder: &Path, state_budget: Option<usize>) -> Result<Self> {
        let name = |file| folder.join(file).display().to_string();
        let mut warnings = Vec::new();
        let settings = Settings::parse(&name(SETTINGS), &source.settings)?;
        let grammar_votes = GrammarVotes::parse(&name(GRAMMAR_VOTES), &source.grammar_votes)?;
        let entries = read_entries(&name(LEXICON), &source.lexicon, &mut warnings)?;
        let lexicon = Lexicon::new(&entries, settings.guesser).map_err(|error| error.in_file(name(LEXICON)))?;
        let state_budget = state_budget.unwrap_or(DEFAULT_STATE_BUDGET);
        Self::compile_rules(source, 0, (settings, grammar_votes, lexicon), state_budget, warnings)
    }

    pub(crate) fn with_rule_files(&self, more: Vec<RuleFile>, state_budget: Option<usize>) -> Result<Self> {
        if more.is_empty() && state_budget.is_none() {
            return Ok(self.clone());
        }
        self.with_rules_changed(state_budget, |rules| rules.extend(more))
    }

    /// The same lexicon with other rule files. Only files past the old ones get warnings.
    pub(crate) fn with_rules_changed(
        &self,
        state_budget: Option<usize>,
        change: impl FnOnce(&mut Vec<RuleFile>),
    ) -> Result<Self> {
        let mut source = self.source()?;
        let checked = source.rules.len();
        change(&mut source.rules);
        let tables = self.tables();
        let kept = (tables.settings.clone(), tables.grammar_votes.clone(), tables.lexicon.clone());
        Self::compile_rules(source, checked, kept, state_budget.unwrap_or(tables.state_budget), Vec::new())
    }

    fn compile_rules(
        source: Source,
        checked_files: usize,
        (settings, grammar_votes, lexicon): (Settings, GrammarVotes, Lexicon),
        state_budget: usize,
        mut warnings: Vec<Error>,
    ) -> Result<Self> {
        let rules = source.parse_rules()?;
        let unchecked = rules.iter().filter(|rule| rule.origin.file >= checked_files);
        warnings.extend(unoffered::warnings(unchecked, &source.rules, &lexicon, &settings.other_readings));
        let (locals, others): (Vec<&Rule>, _) = rules.iter().partition(|rule| is_local(rule));
        let local = LocalRules::compile(&locals).map_err(|(rule, cause)| {
            let RuleFile { name, text } = &source.rules[rule.origin.file];
            Error::quoting(name, text, rule.origin.bytes.clone(), cause)
        })?;
        let by_file: Vec<_> = others.chunk_by(|a, b| a.origin.file == b.origin.file).map(<[_]>::to_vec).collect();
        let cascade = Cascade::compile(&by_file, &lexicon, state_budget);
        let tables = Tables { settings, state_budget, grammar_votes, lexicon, local, cascade };
        Ok(Self::new(tables, KeptText::new(source), warnings))
    }

    fn new(tables: Tables, text: KeptText, warnings: Vec<Error>) -> Self {
        Self(Arc::new(Parts { tables, text, warnings, rulebook: OnceLock::new() }))
    }

    #[inline]
    pub(crate) fn tables(&self) -> &Tables {
        &self.0.tables
    }

    pub(crate) fn rule_count(&self) -> usize {
        let Tables { local, cascade, .. } = self.tables();
        local.rules + cascade.stage_sizes().map(|stage| stage.rules).sum::<usize>() + cascade.counted_rules()
    }

    pub(crate) fn source(&self) -> Result<Source> {
        self.0.text.to_source()
    }

    /// The rules as they are written, indexed for explaining. It is built on first use.
    pub(crate) fn rulebook(&self) -> Result<&Rulebook> {
        self.0.rulebook.get_or_init(|| Rulebook::new(self.source()?)).as_ref().map_err(Clone::clone)
    }
}

impl Tables {
    /// Fills in what a compiled file holds only as text, so that it can gain fields with no change of layout.
    fn read_settings(&mut self, text: &KeptText) -> Result<()> {
        self.settings = Settings::parse(SETTINGS, text.file(SETTINGS)?)?;
        self.grammar_votes = GrammarVotes::parse(GRAMMAR_VOTES, text.file(GRAMMAR_VOTES)?)?;
        self.lexicon.guessing = self.settings.guesser;
        Ok(())
    }

    fn is_sound(&self) -> bool {
        self.lexicon.is_sound() && self.local.is_sound() && self.cascade.is_sound()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("settings", &self.tables().settings).finish_non_exhaustive()
    }
}
