//! Shows the library's events on standard error: notes, warnings and a progress bar.

use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use super::messages::{note, warn};
use crate::Event;

/// A listener for `on_event`. The bar is drawn only on a terminal.
pub(super) fn printer() -> impl Fn(Event<'_>) + Send + Sync + 'static {
    let shown = Mutex::new(None::<ProgressBar>);
    move |event| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        let above_bar = |print: &dyn Fn()| shown.as_ref().map_or_else(print, |bar| bar.suspend(print));
        match event {
            Event::Note(text) => above_bar(&|| note(text)),
            Event::Warning(warning) => above_bar(&|| warn([warning])),
            Event::Progress { percent: 100, .. } => shown.take().iter().for_each(ProgressBar::finish_and_clear),
            Event::Progress { stage, percent } => {
                let bar = shown.get_or_insert_with(new_bar);
                bar.set_message(stage.to_owned());
                bar.set_position(percent.into());
            }
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:12} {wide_bar} {percent:>3}% {elapsed}").expect("a fixed template");
    ProgressBar::new(100).with_style(style)
}
