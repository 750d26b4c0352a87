//! A model: its text, and the tables that the text compiles to.

mod extension;
mod folder;
mod grammar_votes;
mod repeated;
mod rulebook;
mod second_layer;
mod settings;
mod source;
mod stored;
mod summary;
mod tables;
mod trained_grammar;
mod unoffered;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::text::tokenizer::Tokenizer;
use crate::voting::cascade::{Cascade, DEFAULT_STATE_BUDGET};
use crate::voting::lexicon::{Lexicon, read_entries};
use crate::voting::local::{LocalRules, is_local};
use crate::voting::rule::{Rule, RuleFile, RuleIndex};
use crate::voting::word_types::TypeTable;
use crate::{Encoding, Error, Result};
pub(crate) use folder::{Folder, TEMPLATES, TRAINED_RULES};
pub(crate) use grammar_votes::GrammarVotes;
pub(crate) use settings::Settings;
pub(crate) use source::{ANALYSIS_LEXICON, LEMMA_RULES, SecondLayerText};
use source::{EXCEPTIONS, GRAMMAR_VOTES, KeptText, LEXICON, SETTINGS, TOKENIZER};
pub(crate) use source::{Source, damaged};
use tables::Tables;
pub use trained_grammar::Hybrid;
pub(crate) use trained_grammar::{Route, TrainedGrammar};

/// A lexicon and voting rules, compiled. It is immutable: a clone is cheap, and threads share it.
///
/// ```
/// let model = votetag::Model::from_text("can\tMD\t97\ncan\tNN\t1\nthe\tDT\t100\n", "([TAG=DT] [TAG=NN]; 88)")?;
/// let tags = votetag::Tagger::new(model).worker().tag(&["the", "can"])?;
/// assert_eq!(tags, ["DT", "NN"]);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    parts: Arc<Parts>,
    warnings: Arc<[Error]>,
}

struct Parts {
    tables: Tables,
    text: KeptText,
    /// By rule file.
    indexes: Vec<OnceLock<Result<RuleIndex>>>,
    /// Set if some rules were added after the others had been compiled.
    extension: Option<Extension>,
}

/// What marks a model as extended; see [`extension`].
struct Extension {
    /// How many rules were added.
    rules: usize,
    whole: OnceLock<Result<Model>>,
}

impl Parts {
    fn new(tables: Tables, text: KeptText) -> Self {
        Self { tables, indexes: vec![OnceLock::new(); text.rules.len()], text, extension: None }
    }
}

impl Model {
    /// The built-in English model: Penn Treebank tags, with lemmas, universal tags and features. `LICENSE-MODEL` names
    /// its sources.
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
        &self.warnings
    }

    /// The same model with other warnings.
    pub(crate) fn with_warnings(self, warnings: Vec<Error>) -> Self {
        Self { warnings: warnings.into(), ..self }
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
        let bytes = crate::storage::read_file(path)?;
        let mut model = Self::from_bytes(&bytes).map_err(|error| error.in_file(path.display()))?;
        if let Some(grammar) = Arc::get_mut(&mut model.parts).and_then(|parts| parts.tables.settings.grammar.as_mut()) {
            let linked = path.is_symlink().then(|| path.canonicalize().ok()).flatten();
            grammar.base = linked.as_deref().unwrap_or(path).parent().map(Path::to_owned);
        }
        model.with_rule_files(more, state_budget)
    }

    /// Compiles a model's text. Messages name its files as if they were in `folder`. Fails at the first fault in the
    /// text, or if the rules pass a limit.
    pub(crate) fn compile(source: Source, folder: &Path, state_budget: Option<usize>) -> Result<Self> {
        let name = |file| folder.join(file).display().to_string();
        let mut warnings = Vec::new();
        let mut settings = Settings::parse(&name(SETTINGS), &source.settings)?;
        settings.grammar.iter_mut().for_each(|grammar| grammar.base = Some(folder.to_owned()));
        let grammar_votes = GrammarVotes::parse(&name(GRAMMAR_VOTES), &source.grammar_votes)?;
        let tokenizer =
            Tokenizer::parse((&name(TOKENIZER), &source.tokenizer), (&name(EXCEPTIONS), &source.exceptions))?;
        let entries = read_entries(&name(LEXICON), &source.lexicon, &mut warnings)?;
        let lexicon = Lexicon::new(&entries, settings.guesser).map_err(|error| error.in_file(name(LEXICON)))?;
        let state_budget = state_budget.unwrap_or(DEFAULT_STATE_BUDGET);
        Self::compile_rules(source, 0, (settings, grammar_votes, tokenizer, Arc::new(lexicon)), state_budget, warnings)
    }

    /// This model with `more` rule files. With a `state_budget`, all its rules are compiled again within that.
    pub(crate) fn with_rule_files(&self, more: Vec<RuleFile>, state_budget: Option<usize>) -> Result<Self> {
        match state_budget {
            None if more.is_empty() => Ok(self.clone()),
            None => self.extended(more),
            Some(_) => self.with_rules_changed(state_budget, |rules| rules.extend(more)),
        }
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
        let kept =
            (tables.settings.clone(), tables.grammar_votes.clone(), tables.tokenizer.clone(), tables.lexicon.clone());
        Self::compile_rules(source, checked, kept, state_budget.unwrap_or(tables.state_budget), Vec::new())
    }

    /// Compiles the rules of `source` beside the rest of a model. The first `checked_files` get no warnings.
    fn compile_rules(
        source: Source,
        checked_files: usize,
        (settings, grammar_votes, tokenizer, lexicon): (Settings, GrammarVotes, Tokenizer, Arc<Lexicon>),
        state_budget: usize,
        mut warnings: Vec<Error>,
    ) -> Result<Self> {
        let rules = source.parse_rules()?;
        let unchecked = rules.iter().filter(|rule| rule.origin.file >= checked_files);
        warnings.extend(unoffered::warnings(unchecked, &source.rules, &lexicon, &settings.other_readings));
        let (checked, unchecked) = source.rules.split_at(checked_files.min(source.rules.len()));
        warnings
            .extend(repeated::warnings(checked.iter().map(|it| (&*it.name, it.text.as_bytes())).collect(), unchecked));
        let (locals, others): (Vec<&Rule>, _) = rules.iter().partition(|rule| is_local(rule));
        let local = LocalRules::compile(&locals).map_err(|(rule, cause)| {
            let RuleFile { name, text } = &source.rules[rule.origin.file];
            Error::quoting(name, text, rule.origin.bytes.clone(), cause)
        })?;
        let by_file: Vec<_> = others.chunk_by(|a, b| a.origin.file == b.origin.file).map(<[_]>::to_vec).collect();
        let cascade = Cascade::compile(&by_file, &lexicon, state_budget);
        let (local, word_types) = (Arc::new(local), TypeTable::default());
        let tables = Tables { settings, state_budget, grammar_votes, tokenizer, lexicon, local, cascade, word_types };
        Ok(Self { parts: Arc::new(Parts::new(tables, KeptText::new(source))), warnings: warnings.into() })
    }

    #[inline]
    pub(crate) fn tables(&self) -> &Tables {
        &self.parts.tables
    }

    pub(crate) fn rule_count(&self) -> usize {
        let Tables { local, cascade, .. } = self.tables();
        local.rules + cascade.stage_sizes().map(|stage| stage.rules).sum::<usize>() + cascade.counted_rules()
    }

    pub(crate) fn source(&self) -> Result<Source> {
        self.parts.text.to_source()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("settings", &self.tables().settings).finish_non_exhaustive()
    }
}
