//! Runs a grammar on a tagger's sentence, and says what became of its readings.

use std::fmt::Write;

use super::layout::{ApertiumStyle, Layout};
use super::read::Reader;
use super::session::{MARGIN, Session};
use super::write::Writer;
use crate::Result;
use crate::cg::Grammar;
use crate::cg::grammar::RuleId;
use crate::cg::matcher::Tags;
use crate::cg::window::{CohortId, Reading};
use crate::text::sentence::{Notation, Sentence};
use crate::text::stream::apertium::split_bound_blank;
use crate::text::stream::cg;
use crate::text::stream::command::Variables;

/// One thread's buffers for running a grammar on sentences. Reuse it: it caches each token that it has parsed.
pub(crate) struct Worker<'g> {
    reader: Reader<'g>,
    /// Each sentence takes up where the one before it left off, as the windows of one stream do.
    follows_stream: bool,
    /// What the last sentence started from, and what it left.
    before: Carried,
    after: Carried,
    /// The notation that the session's writer prints, if it has one.
    printing: Option<Notation>,
    printed: Vec<u8>,
    /// The margin tag that is being spelt.
    tag: String,
}

/// What outlasts a sentence.
#[derive(Debug, Clone, Default)]
struct Carried {
    variables: Variables,
    /// How many cohorts and windows have had their numbers, which links show.
    cohorts: usize,
    windows: usize,
}

/// What a run may be given beside the sentence. Each list has an item for each of its readings, or is empty.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RunOptions<'a> {
    /// A reading with a margin has a tag such as `<MARGIN:-35>`.
    pub margins: &'a [Option<i32>],
    /// The grammar does not see these readings.
    pub withheld: &'a [bool],
    /// Whether to print the result, for [`Worker::printed`].
    pub prints: bool,
}

impl Grammar {
    pub(crate) fn worker(&self) -> Worker<'_> {
        let reader = Reader::with_session(Session::new(self, None), Layout::Cg);
        let (before, after, printed, tag) = Default::default();
        Worker { reader, follows_stream: false, before, after, printing: None, printed, tag }
    }
}

impl Worker<'_> {
    /// Starts or ends a stream whose sentences all come to this worker, in order. Only then does a variable that a rule
    /// sets last beyond its sentence.
    pub fn follow_stream(&mut self, follows: bool) {
        (self.follows_stream, self.after) = (follows, Carried::default());
    }

    /// Runs the grammar on a sentence, and gives its [`Self::removed_by`].
    pub fn removals(&mut self, sentence: &Sentence) -> Result<&[Option<RuleId>]> {
        self.run(sentence, RunOptions::default())?;
        Ok(self.removed_by())
    }

    /// For each reading of the last sentence, the rule that removed it, or `None` if it was kept, be it with other tags.
    ///
    /// All of a cohort's readings may be gone: by REMOVE UNSAFE, by a rule that takes the cohort, or in favour of a
    /// reading that a rule has made.
    pub fn removed_by(&self) -> &[Option<RuleId>] {
        &self.reader.session.engine.verdicts
    }

    /// The last sentence as `cg proc` or `cg run` would print it. With it comes, for each reading there, which of the
    /// sentence's readings it stems from, or `None` if a rule made it.
    pub fn printed(&self) -> (&[u8], &[Option<usize>]) {
        (&self.printed, self.reader.session.writer.as_ref().map_or(&[], Writer::origins))
    }

    /// Runs the grammar on the next sentence. That is cut into windows at the grammar's delimiters, and no test sees
    /// beyond it. A plain reading has the form as its lemma.
    pub fn run(&mut self, sentence: &Sentence, options: RunOptions) -> Result<()> {
        self.before = match self.follows_stream {
            true => std::mem::take(&mut self.after),
            false => {
                Carried { variables: sentence.variables.as_deref().cloned().unwrap_or_default(), ..Carried::default() }
            }
        };
        self.run_again(sentence, options)
    }

    /// As [`Self::run`], in place of the last run.
    pub fn run_again(&mut self, sentence: &Sentence, options: RunOptions) -> Result<()> {
        self.start(sentence, options.prints);
        for (at, cohort) in sentence.cohorts.iter().enumerate() {
            let bound_blank = self.read_blank(sentence, at)?;
            let session = &mut self.reader.session;
            let id = session.start_cohort(&mut self.printed)?;
            session.fill_cohort_from(id, sentence, at)?;
            let (own, range) = (&mut session.engine.buffer[id], cohort.readings.range());
            own.first_reading = range.start;
            own.bound_blank.push_str(bound_blank);
            if let Some(withheld) = options.withheld.get(range.clone()) {
                own.readings.retain(|reading| withheld.get(usize::from(reading.origin)) != Some(&true));
            }
            if let Some(margins) = options.margins.get(range).filter(|own| !own.is_empty()) {
                self.add_margins(id, margins);
            }
            self.reader.session.place_cohort(id);
        }
        self.read_blank(sentence, sentence.cohorts.len())?;
        let session = &mut self.reader.session;
        let variables = session.flush_sentence(&mut self.printed)?;
        let buffer = &session.engine.buffer;
        self.after = Carried { variables, cohorts: buffer.next_id, windows: buffer.first_window - 1 };
        if sentence.text[..sentence.source_len].ends_with('\0') {
            self.after = Carried::default();
            self.printed.push(0);
        }
        Ok(())
    }

    fn start(&mut self, sentence: &Sentence, prints: bool) {
        let session = &mut self.reader.session;
        session.restart(self.before.cohorts, self.before.windows);
        session.is_apertium = sentence.notation == Notation::Apertium;
        session.engine.variables.clone_from(&self.before.variables);
        session.engine.verdicts.clear();
        session.engine.verdicts.resize(sentence.readings.len(), None);
        let printing = prints.then_some(sentence.notation);
        if std::mem::replace(&mut self.printing, printing) != printing {
            let layout = if session.is_apertium { Layout::Apertium(ApertiumStyle::default()) } else { Layout::Cg };
            session.writer = prints.then(|| Writer::new((layout, layout)));
        }
        session.writer.iter_mut().for_each(Writer::start_origins);
        self.printed.clear();
    }

    /// Reads the text and the commands before a cohort, and returns the blank that is bound to it.
    #[inline]
    fn read_blank<'a>(&mut self, sentence: &'a Sentence, cohort: usize) -> Result<&'a str> {
        let (blank, out) = (sentence.blank_before(cohort).trim_end_matches('\0'), &mut self.printed);
        match sentence.notation {
            Notation::Plain => self.reader.text(blank, out).map(|()| ""),
            Notation::Apertium => {
                let (free, bound) =
                    if cohort < sentence.cohorts.len() { split_bound_blank(blank) } else { (blank, "") };
                self.reader.blank(free, out).map(|()| bound)
            }
            Notation::Cg => {
                let before = cohort.checked_sub(1).map(|before| sentence.str(sentence.cohorts[before].source));
                let mut lines = cg::text_lines(before, blank);
                lines.try_for_each(|line| self.reader.cg_text(line, out)).map(|()| "")
            }
        }
    }

    fn add_margins(&mut self, id: CohortId, margins: &[Option<i32>]) {
        let session = &mut self.reader.session;
        session.has_margins = true;
        let engine = &mut session.engine;
        for reading in engine.buffer[id].readings.iter_mut().filter(|reading| reading.origin != Reading::MADE) {
            let Some(margin) = margins[usize::from(reading.origin)] else { continue };
            self.tag.clear();
            let _ = write!(self.tag, "{MARGIN}{margin}>");
            let mut tags = Tags::from_slice(engine.store.tags(reading.line));
            tags.push(engine.store.tag(&self.tag));
            reading.line = engine.store.line(&tags, engine.store.below(reading.line));
        }
    }
}
