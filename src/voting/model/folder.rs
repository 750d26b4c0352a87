//! Reads a model folder, and replaces several of its files as one step.
//!
//! New files are first written to a draft folder inside it. Renaming the draft to `.update` commits them,
//! and they are then moved into place. Readers take a file from `.update` if it is there, so whenever a
//! writer is stopped they see all of the old model or all of the new. Writers take turns by a lock on the folder,
//! and readers wait for them.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::settings::Settings;
use super::source::{EXCEPTIONS, GRAMMAR_VOTES, LEXICON, SECOND_LAYER, SETTINGS, SecondLayerText, Source, TOKENIZER};
use crate::storage::outputs::is_same_file;
use crate::storage::{Access, lock};
use crate::text::input::read_text;
use crate::voting::rule::RuleFile;
use crate::{Encoding, Error, Result};

pub(crate) const TRAINED_RULES: &str = "trained.votes";
pub(crate) const TEMPLATES: &str = "templates.txt";
const UPDATE: &str = ".update";
/// A draft's name is this and six random letters.
const DRAFT: &str = ".draft-";

pub(crate) struct Folder<'a> {
    path: &'a Path,
    encoding: Option<Encoding>,
}

fn checksum(text: &str) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text.as_bytes()))
}

impl<'a> Folder<'a> {
    pub fn new(path: &'a Path, encoding: Option<Encoding>) -> Self {
        Self { path, encoding }
    }

    fn locate(&self, name: &str) -> PathBuf {
        let updated = self.path.join(UPDATE).join(name);
        if updated.exists() { updated } else { self.path.join(name) }
    }

    fn text(&self, name: &str) -> Result<Option<String>> {
        let path = self.locate(name);
        path.exists().then(|| read_text(&path, self.encoding)).transpose()
    }

    fn file(&self, name: &str) -> Result<RuleFile> {
        let text = read_text(&self.locate(name), self.encoding)?;
        Ok(RuleFile { name: self.path.join(name).display().to_string(), text })
    }

    /// Hidden files are left out: editors and file managers leave them about.
    fn rule_names(&self) -> Result<BTreeSet<String>> {
        let mut names = BTreeSet::new();
        for folder in [self.path.to_owned(), self.path.join(UPDATE)].iter().filter(|folder| folder.is_dir()) {
            for entry in fs::read_dir(folder).map_err(|error| Error::io(folder, error))? {
                names.insert(
                    entry.map_err(|error| Error::io(folder, error))?.file_name().to_string_lossy().into_owned(),
                );
            }
        }
        names.retain(|name| name.to_ascii_lowercase().ends_with(".votes") && !name.starts_with('.'));
        Ok(names)
    }

    pub fn read(&self) -> Result<Source> {
        let _lock = lock(self.path, Access::Read);
        let missing =
            || Error::new(format!("this folder has no {LEXICON}, so it is not a model")).in_file(self.path.display());
        Ok(Source {
            settings: self.text(SETTINGS)?.unwrap_or_default(),
            lexicon: self.text(LEXICON)?.ok_or_else(missing)?,
            grammar_votes: self.text(GRAMMAR_VOTES)?.unwrap_or_default(),
            tokenizer: self.text(TOKENIZER)?.unwrap_or_default(),
            exceptions: self.text(EXCEPTIONS)?.unwrap_or_default(),
            rules: self.rule_names()?.iter().map(|name| self.file(name)).collect::<Result<_>>()?,
            second_layer: SecondLayerText::read(|name| Ok(self.text(name)?.unwrap_or_default()))?,
        })
    }

    /// The rule files that training does not write.
    pub fn written_rules(&self) -> Result<Vec<RuleFile>> {
        let _lock = lock(self.path, Access::Read);
        self.rule_names()?.iter().filter(|name| *name != TRAINED_RULES).map(|name| self.file(name)).collect()
    }

    /// The folder's templates, if the user has made or changed them.
    pub fn own_templates(&self) -> Result<Option<RuleFile>> {
        let _lock = lock(self.path, Access::Read);
        let is_own = self.text(TEMPLATES)?.is_some_and(|text| !self.is_as_trained(TEMPLATES, &text));
        is_own.then(|| self.file(TEMPLATES)).transpose()
    }

    fn is_as_trained(&self, name: &str, text: &str) -> bool {
        let settings = self.text(SETTINGS).ok().flatten().and_then(|text| Settings::parse(SETTINGS, &text).ok());
        settings.is_some_and(|mut settings| {
            let recorded = settings.trained.remove(name);
            if name == SETTINGS {
                // It cannot hold a checksum of all its own text.
                let whole = Settings::parse(SETTINGS, text).is_ok_and(|whole| whole.to_toml() == text);
                return whole && recorded == Some(checksum(&settings.to_toml()));
            }
            recorded == Some(checksum(text))
        })
    }

    /// Fails if training would write over `input`.
    pub fn check_input(&self, input: &Path) -> Result<()> {
        let mut names =
            [SETTINGS, LEXICON, GRAMMAR_VOTES, TOKENIZER, TRAINED_RULES, TEMPLATES].into_iter().chain(SECOND_LAYER);
        let Some(name) = names.find(|name| input.exists() && is_same_file(input, &self.path.join(name))) else {
            return Ok(());
        };
        let cause =
            format!("this input is also the output {}; write to another folder", self.path.join(name).display());
        Err(Error::usage(cause).in_file(input.display()))
    }

    /// Makes the folder, waits for its other writers and readers, and clears away what killed writers have left. The
    /// turn lasts until the result is dropped.
    pub fn take_turn(&self) -> Result<Option<fs::File>> {
        fs::create_dir_all(self.path).map_err(|error| self.failed(error))?;
        let Some(turn) = lock(self.path, Access::Write) else { return Ok(None) };
        for entry in fs::read_dir(self.path).map_err(|error| self.failed(error))?.flatten() {
            if entry.file_name().to_str().and_then(|name| name.strip_prefix(DRAFT)).is_some_and(|it| it.len() == 6) {
                // Another user's draft may not be ours to remove.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        Ok(Some(turn))
    }

    /// Writes a trained model, and returns a warning for each file of the user's that had to be set aside.
    /// `templates` come with whether they are the default ones. The caller has [taken its turn](Self::take_turn).
    pub fn write_trained(&self, source: &Source, templates: Option<(&str, bool)>) -> Result<Vec<Error>> {
        let mut settings = Settings::parse(SETTINGS, &source.settings)?;
        let mut files = source.files();
        files.extend(templates.map(|(text, _)| (TEMPLATES.to_owned(), text)));
        files.retain(|(name, _)| name != SETTINGS);
        let is_default = templates.is_some_and(|(_, is_default)| is_default);
        for (name, text) in &files {
            if [LEXICON, GRAMMAR_VOTES, TOKENIZER, TRAINED_RULES].contains(&name.as_str())
                || SECOND_LAYER.contains(&name.as_str())
                || (name == TEMPLATES && is_default)
            {
                settings.trained.insert(name.clone(), checksum(text));
            }
        }
        settings.trained.insert(SETTINGS.to_owned(), checksum(&settings.to_toml()));
        let settings = settings.to_toml();
        files.push((SETTINGS.to_owned(), &settings));
        // What an earlier training left and this one has no use for would no longer be known as trained.
        let is_stale = |name: &&str| {
            files.iter().all(|file| file.0 != *name)
                && self.text(name).ok().flatten().is_some_and(|text| self.is_as_trained(name, &text))
        };
        let stale: Vec<_> =
            [GRAMMAR_VOTES, TOKENIZER, TEMPLATES].into_iter().chain(SECOND_LAYER).filter(is_stale).collect();
        let warnings = self.replace(&files)?;
        stale.iter().try_for_each(|name| fs::remove_file(self.path.join(name))).map_err(|error| self.failed(error))?;
        Ok(warnings)
    }

    /// Writes a model's text as it is.
    pub fn write(&self, source: &Source) -> Result<Vec<Error>> {
        let _turn = self.take_turn()?;
        self.replace(&source.files())
    }

    fn failed(&self, error: std::io::Error) -> Error {
        Error::io(self.path, error)
    }

    fn replace(&self, files: &[(String, &str)]) -> Result<Vec<Error>> {
        let failed = |error| self.failed(error);
        self.finish_update().map_err(failed)?;
        let mut draft = tempfile::Builder::new().prefix(DRAFT).tempdir_in(self.path).map_err(failed)?;
        let put = |name: &str, bytes: &[u8]| {
            let mut file = fs::File::create(draft.path().join(name))?;
            file.write_all(bytes).and_then(|()| file.sync_all())
        };
        let mut warnings = Vec::new();
        for (name, text) in files {
            let path = self.path.join(name);
            if path.exists() {
                let old = self.text(name).ok().flatten();
                if old.as_deref() == Some(*text) {
                    continue;
                }
                if !old.is_some_and(|old| self.is_as_trained(name, &old)) {
                    let mut spare = (1..).map(|number| format!("{name}.saved-{number}"));
                    let spare = spare.find(|spare| !self.path.join(spare).exists()).unwrap_or_default();
                    put(&spare, &fs::read(&path).map_err(failed)?).map_err(failed)?;
                    let cause = format!("this file was your own work and is replaced; it is kept as {spare}");
                    warnings.push(Error::new(cause).in_file(path.display()));
                }
            }
            put(name, text.as_bytes()).map_err(failed)?;
        }
        fs::rename(draft.path(), self.path.join(UPDATE)).map_err(failed)?;
        draft.disable_cleanup(true);
        self.finish_update().map_err(failed)?;
        Ok(warnings)
    }

    fn finish_update(&self) -> std::io::Result<()> {
        let update = self.path.join(UPDATE);
        if !update.is_dir() {
            return Ok(());
        }
        for entry in fs::read_dir(&update)?.collect::<std::io::Result<Vec<_>>>()? {
            fs::rename(entry.path(), self.path.join(entry.file_name()))?;
        }
        fs::remove_dir(update)
    }
}

impl Source {
    /// The name and text of each file, as a folder holds them.
    fn files(&self) -> Vec<(String, &str)> {
        let tables = [
            (SETTINGS, &self.settings),
            (LEXICON, &self.lexicon),
            (GRAMMAR_VOTES, &self.grammar_votes),
            (TOKENIZER, &self.tokenizer),
            (EXCEPTIONS, &self.exceptions),
        ];
        let tables = tables.into_iter().chain(self.second_layer.files()).filter(|(_, text)| !text.is_empty());
        let mut files: Vec<_> = tables.map(|(name, text)| (name.to_owned(), text.as_str())).collect();
        for file in &self.rules {
            let base = file.base_name().trim_start_matches('.');
            let stem = base.strip_suffix(".votes").unwrap_or(base);
            let mut names = (1..).map(|n| if n == 1 { format!("{stem}.votes") } else { format!("{stem}-{n}.votes") });
            let name = names.find(|name| files.iter().all(|file| file.0 != *name)).unwrap_or_default();
            files.push((name, &file.text));
        }
        files
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_writer_stopped_at_any_step_leaves_one_whole_model() {
        let scratch = tempfile::tempdir().unwrap();
        let (path, folder) = (scratch.path(), Folder::new(scratch.path(), None));
        let seen = || folder.read().map(|source| [source.lexicon, source.rules[0].text.clone()]).unwrap();
        let write = |folder: &Path, text| {
            fs::create_dir_all(folder).unwrap();
            [LEXICON, TRAINED_RULES].map(|name| fs::write(folder.join(name), text).unwrap())
        };
        write(path, "old");
        write(&path.join(".draft-1"), "new");
        assert_eq!(seen(), ["old", "old"]);
        fs::rename(path.join(".draft-1"), path.join(UPDATE)).unwrap();
        assert_eq!(seen(), ["new", "new"]);
        fs::rename(path.join(UPDATE).join(LEXICON), path.join(LEXICON)).unwrap();
        assert_eq!(seen(), ["new", "new"]);
        folder.replace(&[]).unwrap();
        assert_eq!(fs::read_to_string(path.join(TRAINED_RULES)).unwrap(), "new");
    }
}
