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

    /// Writes the model's text as a model folder, and returns a warning for each file there that was set aside.
    pub fn save_folder(&self, path: impl AsRef<Path>) -> Result<Vec<Error>> {
        let mut source = self.source()?;
        source.settings = self.tables().settings.moved_to(path.as_ref()).unwrap_or(source.settings);
        Folder::new(path.as_ref(), None).write(&source)
    }
}
