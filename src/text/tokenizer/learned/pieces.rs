//! Cuts text into the smallest pieces that a token can be made of.

use crate::text::sentence::Span;
use crate::text::tokenizer::characters::{is_extending, is_superscript, is_unspaced, is_word_char};
use crate::text::tokenizer::wholes::{address_len, cluster_len, emoticon_len, handle_len, run_len};
use crate::text::words::each_word;

/// Gives `each` every run of letters, run of digits, address, emoticon and other character. In a script without
/// spaces each letter is a piece.
pub(super) fn each_piece(text: &str, mut each: impl FnMut(Span)) {
    each_word(text, |word| {
        if text[word.clone()].bytes().all(|byte| byte.is_ascii_alphabetic()) {
            return each(Span::new(word));
        }
        let mut at = word.start;
        while at < word.end {
            let length = piece_len(&text[at..word.end], text[..at].ends_with(is_word_char));
            each(Span::new(at..at + length));
            at += length;
        }
    });
}

fn piece_len(text: &str, follows_word: bool) -> usize {
    let Some(first) = text.chars().next().filter(|&first| is_word_char(first) && !is_unspaced(first)) else {
        let whole = emoticon_len(text).or_else(|| handle_len(text).filter(|_| !follows_word));
        return whole.unwrap_or_else(|| cluster_len(text));
    };
    let sort = |c: char| (c.is_numeric(), is_superscript(c), is_unspaced(c));
    address_len(text)
        .unwrap_or_else(|| run_len(text, |c| is_word_char(c) && (sort(c) == sort(first) || is_extending(c))))
}
