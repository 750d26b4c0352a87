//! All that is not a result goes to standard error through here.

use std::fmt::Display;
use std::io::Write;

use crate::Error;

pub(super) fn note(message: impl Display) {
    // Nothing more can be said if standard error is closed.
    let _ = writeln!(std::io::stderr(), "{message}");
}

pub(super) fn warn<'a>(warnings: impl IntoIterator<Item = &'a Error>) {
    warnings.into_iter().for_each(|warning| note(format_args!("warning: {warning}")));
}

/// Warns of a flag that was given and can do nothing. `reason` goes on from "has no effect".
pub(super) fn unheeded(flag: &str, is_given: bool, reason: &str) {
    warn(&is_given.then(|| Error::no_effect(flag, reason)));
}
