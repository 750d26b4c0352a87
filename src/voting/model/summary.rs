//! What `votetag compile` shows of a model: its sizes, its cascade and its text.

use std::io::Write;
use std::path::Path;

use super::{Folder, Model};
use crate::{Error, Result};

impl Model {
    /// A few lines for a person: how large the lexicon is, and how the rules were compiled.
    pub fn summary(&self) -> String {
        let whole = self.compiled_whole();
        let tables = whole.as_ref().unwrap_or(self).tables();
        let (words, readings) = tables.lexicon.size();
        let mut lines = vec![format!("lexicon: {words} words, {readings} readings")];
        lines.push(format!("local: {} rules", tables.local.rules));
        for (number, stage) in (1..).zip(tables.cascade.stage_sizes()) {
            let size = match stage.arcs {
                0 => format!("past the budget of {} states, so composed as the text needs it", tables.state_budget),
                arcs => format!("{} states, {arcs} arcs over {} classes", stage.states, stage.classes),
            };
            lines.push(format!("stage {number}: {} rules, {size}", stage.rules));
        }
        if tables.cascade.counted_rules() > 0 {
            lines.push(format!("on counters: {} rules", tables.cascade.counted_rules()));
        }
        lines.join("\n")
    }

    /// Writes the cascade's transducers in AT&T format, with `--` between them. Weights are negated votes.
    pub fn write_att(&self, mut out: impl Write) -> Result<()> {
        Ok(self.compiled_whole()?.tables().cascade.write_att(&mut out)?)
    }

    /// What a reader of [`Self::write_att`]'s output must know: which rules it lacks, and that it is several machines.
    pub fn att_warnings(&self) -> Result<Vec<Error>> {
        let whole = self.compiled_whole()?;
        let (tables, mut causes) = (whole.tables(), Vec::new());
        let (composed, past): (Vec<_>, Vec<_>) = tables.cascade.stage_sizes().partition(|stage| stage.arcs > 0);
        let lacks =
            |count: usize| format!("the export is incomplete: it lacks {count} of {} rules", whole.rule_count());
        if let count @ 1.. = past.iter().map(|stage| stage.rules).sum() {
            causes.push(format!("{}, which are past the state budget; raise --state-budget", lacks(count)));
        }
        if let count @ 1.. = tables.local.rules {
            causes.push(format!("{}, the local ones, which are no part of the cascade", lacks(count)));
        }
        if let machines @ 2.. = composed.len() + tables.cascade.counted_rules() {
            causes.push(format!(
                "the export holds {machines} machines with `--` between them; HFST's hfst-txt2fst reads them apart, \
                 but foma merges them into a wrong one, so split the file for it"
            ));
        }
        Ok(causes.into_iter().map(Error::new).collect())
    }

    /// Writes the model's text as a model folder, and returns a warning for each file there that was set aside.
    pub fn save_folder(&self, path: impl AsRef<Path>) -> Result<Vec<Error>> {
        let mut source = self.source()?;
        source.settings = self.tables().settings.moved_to(path.as_ref()).unwrap_or(source.settings);
        Folder::new(path.as_ref(), None).write(&source)
    }
}
