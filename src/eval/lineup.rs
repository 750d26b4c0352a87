//! Which of votetag's own systems are compared.

use std::time::Instant;

use crate::Result;
use crate::tagger::Tagger;
use crate::text::alignment::Answered;
use crate::text::sentence::Sentence;
use crate::train::{Corpus, Training};
use crate::voting::model::{Hybrid, Model, SecondLayerText, Source};

const LEXICAL: &str = "lexical";
const WITHOUT_RULES: &str = "without -r";
pub(super) const VOTING: &str = "voting";
pub(super) const GRAMMAR: &str = "cg";
const HYBRIDS: [(&str, Hybrid); 3] =
    [("cg-first", Hybrid::CgFirst), ("votes-first", Hybrid::VotesFirst), ("soft", Hybrid::Soft)];

/// Whether another program's output cannot have this name.
pub(crate) fn is_reserved(name: &str) -> bool {
    [LEXICAL, WITHOUT_RULES, VOTING, GRAMMAR].contains(&name) || HYBRIDS.iter().any(|hybrid| hybrid.0 == name)
}

/// Tags copies of the sentences on this thread, and says how many seconds that took.
pub(super) fn tag_all<'a>(
    tagger: &Tagger,
    input: impl IntoIterator<Item = &'a Answered>,
) -> Result<(Vec<Sentence>, f64)> {
    let mut sentences = Vec::from_iter(input.into_iter().map(|answered| answered.sentence.clone()));
    let started = Instant::now();
    let mut worker = tagger.worker();
    sentences.iter_mut().try_for_each(|sentence| worker.tag_sentence(sentence))?;
    Ok((sentences, started.elapsed().as_secs_f64()))
}

/// The model that each way of tagging gets.
pub(crate) struct Models {
    voting: Model,
    cg_first: Model,
    soft: Model,
}

impl Models {
    pub fn all(model: Model) -> Self {
        Self { voting: model.clone(), cg_first: model.clone(), soft: model }
    }

    /// A model trained for each mode, if the training has a grammar.
    pub fn train(training: &Training, corpus: &Corpus, second_layer: SecondLayerText) -> Result<Self> {
        let train = |mode: Option<Hybrid>| {
            let mut training = training.clone();
            training.grammar = training.grammar.zip(mode).map(|(mut grammar, mode)| {
                grammar.record.hybrid = mode;
                grammar
            });
            Model::compile(Source { second_layer: second_layer.clone(), ..training.run(corpus)? }, "".as_ref(), None)
        };
        let voting = train(None)?;
        if training.grammar.is_none() {
            return Ok(Self::all(voting));
        }
        Ok(Self { voting, cg_first: train(Some(Hybrid::CgFirst))?, soft: train(Some(Hybrid::Soft))? })
    }

    /// Under votes-first the votes come before the grammar, so they are those of voting alone.
    pub fn of(&self, mode: Option<Hybrid>) -> Model {
        match mode {
            None | Some(Hybrid::VotesFirst) => self.voting.clone(),
            Some(Hybrid::CgFirst) => self.cg_first.clone(),
            Some(Hybrid::Soft) => self.soft.clone(),
        }
    }
}

/// The taggers to score side by side, each with its name in the report.
pub(crate) struct Lineup {
    pub(super) systems: Vec<(&'static str, Tagger)>,
    /// Which is the one that `tag` would be.
    pub(super) main: usize,
    /// How many of the model's rule files, the last ones, were given with `-r`.
    pub(super) given_files: usize,
}

impl Lineup {
    /// The systems that can be made of these models and the grammar of `way`, which shows how `tag` would tag.
    pub fn new(way: &Tagger, models: &Models) -> Result<Self> {
        let (alone, given_files) = (|model| way.by_votes_of(model), way.added_rule_files);
        let lexical = models.voting.with_rules_changed(None, Vec::clear)?;
        let mut systems = vec![(LEXICAL, alone(lexical.clone())), (VOTING, alone(models.of(None)))];
        let mut main = 1;
        if let Some((grammar, chosen)) = way.grammar() {
            systems.push((GRAMMAR, alone(lexical).paired(grammar.clone(), None)));
            for (name, mode) in HYBRIDS {
                main = if mode == chosen { systems.len() } else { main };
                systems.push((name, alone(models.of(Some(mode))).paired(grammar.clone(), Some(mode))));
            }
        }
        if given_files > 0 {
            let model = systems[main].1.model();
            let own = model.with_rules_changed(None, |files| files.truncate(files.len() - given_files))?;
            systems.insert(main, (WITHOUT_RULES, way.with_model(own)));
            main += 1;
        }
        Ok(Self { systems, main, given_files })
    }

    /// The hybrid mode that the votes were trained for, if the system `voting` uses those same votes without a grammar.
    pub(super) fn trained_for(&self) -> Option<&'static str> {
        let trained = self.systems[self.position(VOTING)?].1.model().tables().settings.grammar.as_ref()?;
        let mode = Some(trained.hybrid).filter(|&mode| mode != Hybrid::VotesFirst)?;
        HYBRIDS.iter().find(|hybrid| hybrid.1 == mode).map(|hybrid| hybrid.0)
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.systems.iter().position(|system| system.0 == name)
    }
}
