//! The bounds that keep a stream's memory from growing with its input.

use crate::text::excerpt::excerpt;
use crate::{Error, Result};

/// The longest token with its readings, the longest superblank and the longest line, in bytes.
pub(crate) const TOKEN_LIMIT: usize = 16 << 20;
/// The most readings that a token may have.
pub(crate) const READING_LIMIT: usize = 10_000;

/// Refuses a token whose lines have taken `length` bytes, if that is too many.
#[inline]
pub(crate) fn check_token_len(length: usize) -> Result<()> {
    if length > TOKEN_LIMIT {
        return Err(Error::new(format!("a token's readings run past the limit of {TOKEN_LIMIT} bytes")));
    }
    Ok(())
}

/// Refuses the token `form` if `count` readings are too many.
#[inline]
pub(crate) fn check_reading_count(count: usize, form: &str) -> Result<()> {
    if count > READING_LIMIT {
        return Err(Error::new(format!("the token {} has more than {READING_LIMIT} readings", excerpt(form))));
    }
    Ok(())
}
