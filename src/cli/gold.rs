//! A gold corpus with an analyser's readings, for the commands that score or learn rules on one.

use std::path::{Path, PathBuf};

use clap::Args;

use super::encoding::EncodingOption;
use super::messages::note;
use crate::text::alignment::{Answered, align, read_aligned};
use crate::text::format::{ReadOptions, read_corpus};
use crate::text::sentence::{Notation, Sentence};
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct GoldOptions {
    /// The disambiguated corpus
    gold: PathBuf,
    /// The analyser's output for the same text
    #[arg(long, value_name = "ANALYSED")]
    readings: PathBuf,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    pub encoding: EncodingOption,
}

impl GoldOptions {
    /// Reads the corpus, and works on it with the threads that were asked for.
    pub fn study<T: Send>(&self, work: impl FnOnce(&[Answered]) -> Result<T> + Send) -> Result<T> {
        let options = ReadOptions { encoding: self.encoding.encoding, ..ReadOptions::default() };
        let corpus = analysed(&read_corpus(&self.gold, &options)?, &self.readings, &options)?;
        with_threads(self.threads.map_or(0, usize::from), || work(&corpus))
    }
}

/// Aligns the stream at `path` with gold, and says where they differ.
fn analysed(gold: &[Sentence], path: &Path, options: &ReadOptions) -> Result<Vec<Answered>> {
    let alignment = read_aligned(gold, path, options)?;
    let cohorts = gold.iter().filter(|it| it.notation != Notation::Plain).flat_map(|it| &it.cohorts);
    if let ambiguous @ 1.. = cohorts.filter(|cohort| cohort.readings.range().len() > 1).count() {
        note(format_args!(
            "warning: {ambiguous} gold tokens have several readings, and only the first counts as right"
        ));
    }
    if !alignment.mismatches.is_empty() {
        note(format_args!("{}: {}", path.display(), alignment.mismatches));
    }
    Ok(alignment.sentences)
}

/// The sentences of the corpus at `path` as a tagger is to get them.
pub(super) fn tagger_input(
    gold: &[Sentence],
    path: &Path,
    readings: Option<&Path>,
    options: &ReadOptions,
) -> Result<Vec<Answered>> {
    match readings {
        Some(readings) => analysed(gold, readings, options),
        None if gold.iter().all(|sentence| sentence.notation == Notation::Plain) => {
            Ok(align(gold, gold.to_vec()).sentences)
        }
        None => {
            let cause = "this is a disambiguated stream; give the analyser's readings for it with --readings";
            Err(Error::new(cause).in_file(path.display()))
        }
    }
}

/// With 0, a thread for each core.
pub(super) fn with_threads<T: Send>(count: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(count).build();
    threads.map_err(|error| Error::new(error.to_string()))?.install(work)
}
