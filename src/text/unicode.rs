//! What Unicode defines, where more than one layer needs it.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Unicode's composed form, so that an accent matches however it was typed.
#[inline]
pub(crate) fn compose(text: &str) -> Cow<'_, str> {
    // All that can compose lies from U+0300 on, and starts with a byte from 0xCC on.
    let is_plain = text.bytes().fold(0, u8::max) < 0xcc;
    if is_plain || is_nfc(text) { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn composing_agrees_with_plain_normalization() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..5000 {
            // Most of these characters lie below the first combining mark, U+0300.
            let text = String::from_iter((0..3).map(|_| random.char('A'..'\u{380}')));
            assert_eq!(compose(&text), String::from_iter(text.nfc()), "{text:?}");
        }
    }
}
