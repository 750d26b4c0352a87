//! The grammar that a model was trained with, and where it is. The model holds the way there from its own folder, so that the
//! two can be shipped together.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

/// How a Constraint Grammar and the votes work together.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Hybrid {
    /// The grammar prunes, and votes decide the rest
    CgFirst,
    /// Readings carry their margin as a tag, such as `<MARGIN:-35>`, that the grammar can test
    VotesFirst,
    /// A grammar rule's removal is a vote against the reading
    #[default]
    Soft,
}

/// The grammar that a model was trained with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrainedGrammar {
    /// From the model's folder, or from the folder of its compiled file. The first release wrote it in full.
    pub path: String,
    pub fingerprint: String,
    pub hybrid: Hybrid,
    /// That folder, if the model was read from one.
    #[serde(skip)]
    pub base: Option<PathBuf>,
}

impl TrainedGrammar {
    /// The grammar's file, if it is still there. One of its name in the model's own folder comes first.
    pub fn locate(&self) -> Option<PathBuf> {
        let (recorded, base) = (Path::new(&self.path), self.base.as_deref().unwrap_or(Path::new("")));
        let beside = recorded.file_name().map(|name| base.join(name));
        beside.into_iter().chain([base.join(recorded)]).find(|path| path.is_file())
    }

    /// What [`Self::path`] must be in a copy of the model that is written into `folder`, if that is something else.
    pub fn path_from(&self, folder: &Path) -> Option<String> {
        let found = self.locate().filter(|_| Path::new(&self.path).is_relative())?;
        Some(Route::between(folder, &found).path).filter(|path| *path != self.path)
    }
}

/// The way from a folder to a file.
pub(crate) struct Route {
    /// With `/` between its steps on every system.
    pub path: String,
    /// They have no folder in common but the root, so they will hardly be moved together.
    pub crosses_root: bool,
}

impl Route {
    /// The folder need not exist yet.
    pub fn between(folder: &Path, file: &Path) -> Self {
        let (from, mut to) = (resolved(folder), resolved(file.parent().unwrap_or(Path::new(""))));
        to.extend(file.file_name());
        let common = Vec::from_iter(from.components().zip(to.components()).take_while(|(one, other)| one == other));
        let up = from.components().skip(common.len()).map(|_| "..".into());
        let down = to.components().skip(common.len()).map(|step| step.as_os_str().to_string_lossy());
        let crosses_root = !common.iter().any(|(step, _)| matches!(step, Component::Normal(_)));
        Self { path: Vec::from_iter(up.chain(down)).join("/"), crosses_root }
    }
}

/// A folder's full path with no links in it, since `..` leads up from where a link points to.
fn resolved(folder: &Path) -> PathBuf {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    folder.canonicalize().unwrap_or_else(|_| match folder.parent().zip(folder.file_name()) {
        Some((parent, name)) => resolved(parent).join(name),
        None => folder.to_owned(),
    })
}
