//! Warns of what would pass unnoticed in a run over streams: options that its formats have no use for, and a model that
//! was made for other tags.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashSet;

use super::tagger::Tagger;
use crate::Error;
use crate::text::format::{Column, Format, ReadOptions, WriteOptions};
use crate::text::sentence::{Notation, Sentence};
use crate::voting::features::Analysis;
use crate::voting::voter::Keep;

/// So many analysed tokens tell whether the model knows a stream's tags.
const ENOUGH_TOKENS: usize = 100;

/// The threads of one run share it.
pub(super) struct Watch<'a> {
    tagger: &'a Tagger,
    read: &'a ReadOptions,
    /// Set once enough tokens have been seen, so that later sentences take no lock.
    has_seen_enough: AtomicBool,
    seen: Mutex<Seen<'a>>,
}

#[derive(Default)]
struct Seen<'a> {
    outputs: Vec<Format>,
    model_tags: HashSet<&'a str>,
    tokens: usize,
    known_tokens: usize,
    unknown_tags: Vec<String>,
}

impl<'a> Watch<'a> {
    pub fn new(tagger: &'a Tagger, read: &'a ReadOptions) -> Self {
        Self { tagger, read, has_seen_enough: read.on_warning.is_none().into(), seen: Mutex::default() }
    }

    fn seen(&self) -> MutexGuard<'_, Seen<'a>> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes that some of the output has the format `to`.
    pub fn output(&self, to: Format, write: &WriteOptions) {
        let mut seen = self.seen();
        if seen.outputs.contains(&to) {
            return;
        }
        seen.outputs.push(to);
        let (is_stream, is_other) = (matches!(to, Format::Apertium | Format::Cg), to != Format::Apertium);
        let is_other_label = matches!(write.column, Column::Misc(_)) && self.tagger.columns.is_not_own();
        let options = [
            ("--confidence", write.margins && (is_stream || to.is_untagged())),
            ("keeping ties", self.tagger.choosing.keep != Keep::Best && to.is_untagged()),
            (
                "--column",
                (is_other_label && to != Format::Conllu) || (self.tagger.columns.is_not_own() && to.is_untagged()),
            ),
            ("-n", write.hide_forms && is_other),
            ("-f", write.keep_dropped && is_other),
            ("-w", write.surface_case && is_other),
        ];
        for (option, _) in options.into_iter().filter(|&(_, is_unheeded)| is_unheeded) {
            self.read.warn(&Error::no_effect(option, &format!("on output in the format {to}; see --to")));
        }
    }

    /// Notes a sentence that is about to be tagged.
    #[inline]
    pub fn sentence(&self, sentence: &Sentence) {
        if sentence.notation != Notation::Plain && !self.has_seen_enough.load(Relaxed) {
            self.count_tags(sentence);
        }
    }

    #[cold]
    fn count_tags(&self, sentence: &Sentence) {
        let mut seen = self.seen();
        if seen.model_tags.is_empty() {
            let tables = self.tagger.model().tables();
            let readings = tables.lexicon.analyses().iter().map(|it| &it.tags).chain(&tables.settings.other_readings);
            seen.model_tags.extend(readings.flat_map(|tags| tags.split(' ')));
        }
        for cohort in 0..sentence.cohorts.len().min(ENOUGH_TOKENS) {
            let readings =
                Vec::from_iter(sentence.reading_texts(cohort).map(|it| Analysis::parse(it, sentence.notation)));
            // An analyser's unknown word has only the tag `*`.
            let mut tags =
                readings.iter().flat_map(Analysis::each_tag).filter(|tag| !matches!(*tag, "*" | "+")).peekable();
            let Some(&first) = tags.peek() else { continue };
            seen.tokens += 1;
            if tags.any(|tag| seen.model_tags.contains(tag)) {
                seen.known_tokens += 1;
            } else if seen.unknown_tags.len() < 3 && seen.unknown_tags.iter().all(|tag| tag != first) {
                seen.unknown_tags.push(first.to_owned());
            }
        }
        if seen.tokens >= ENOUGH_TOKENS {
            drop(seen);
            self.finish();
        }
    }

    /// Gives its verdict on the tags, unless it has done so already.
    pub fn finish(&self) {
        let Seen { tokens, known_tokens, unknown_tags, .. } = &*self.seen();
        // Two tag sets may share a tag such as `CC` by chance.
        if !self.has_seen_enough.swap(true, Relaxed) && known_tokens * 5 < *tokens {
            let (share, examples) = (if *known_tokens == 0 { "none" } else { "few" }, unknown_tags.join(", "));
            self.read.warn(&Error::usage(format!(
                "the model knows {share} of this stream's tags, such as {examples}, so its choices mean little; \
                 give a model for them with -m"
            )));
        }
    }
}
