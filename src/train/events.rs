//! What long work tells its caller on the way. The library itself prints nothing.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::Error;

/// Something that happens during training or evaluation. See [`Trainer::on_event`](crate::Trainer::on_event).
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// How far one training has come. It ends with `percent` at 100, even if it fails.
    Progress {
        /// What is being done, such as `fitting`.
        stage: &'a str,
        /// From 0 to 100.
        percent: u8,
    },
    /// A fact that the user may want to know, such as which templates are used.
    Note(&'a str),
    /// Something suspect, which did not stop the work.
    Warning(&'a Error),
}

type Callback = dyn Fn(Event<'_>) + Send + Sync;

/// The caller's function for events, if there is one.
#[derive(Clone, Default)]
pub(crate) struct Listener(Option<Arc<Callback>>);

impl Listener {
    pub fn new(callback: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    pub fn tell(&self, event: Event<'_>) {
        if let Some(callback) = &self.0 {
            callback(event);
        }
    }

    pub fn note(&self, note: impl fmt::Display) {
        self.tell(Event::Note(&note.to_string()));
    }
}

// A callback that panics leaves nothing of ours half changed. Without these, `Trainer` would lose both traits.
impl std::panic::UnwindSafe for Listener {}
impl std::panic::RefUnwindSafe for Listener {}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}

/// Counts steps of work, from any thread, and tells the listener of each new percent.
pub(crate) struct ProgressBar {
    listener: Listener,
    stage: Mutex<&'static str>,
    done: AtomicU64,
    length: AtomicU64,
}

impl ProgressBar {
    pub fn new(listener: &Listener, steps: usize) -> Self {
        Self { listener: listener.clone(), stage: Mutex::new(""), done: 0.into(), length: (steps as u64).into() }
    }

    pub fn set_length(&self, steps: u64) {
        self.length.store(steps, Relaxed);
    }

    /// Names the stage that starts now.
    pub fn set_message(&self, stage: &'static str) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        self.tell(self.percent(self.done.load(Relaxed)));
    }

    pub fn inc(&self, steps: u64) {
        let before = self.done.fetch_add(steps, Relaxed);
        let percent = self.percent(before + steps);
        if percent != self.percent(before) {
            self.tell(percent);
        }
    }

    /// 100 is kept for the end, since the number of steps is an estimate.
    fn percent(&self, done: u64) -> u8 {
        (100 * done / self.length.load(Relaxed).max(1)).min(99) as u8
    }

    fn tell(&self, percent: u8) {
        let stage = *self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        self.listener.tell(Event::Progress { stage, percent });
    }
}

impl Drop for ProgressBar {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.tell(100);
        }
    }
}
