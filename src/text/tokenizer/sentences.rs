//! Finds where a sentence ends in a run of tokens.

use super::vocabulary::{EMOTICONS, leads_on, opens_sentence};
use crate::text::sentence::{Sentence, Span};

pub(crate) fn is_stop(c: char) -> bool {
    matches!(c, '.' | '!' | '?' | '…' | '。' | '！' | '？' | '؟' | '।')
}

pub(crate) fn is_closer(c: char) -> bool {
    matches!(c, '"' | '\'' | ')' | ']' | '}' | '”' | '’' | '»' | '」' | '*')
}

fn is_opener(token: &str) -> bool {
    token.chars().all(|c| matches!(c, '"' | '\'' | '`' | '(' | '[' | '“' | '‘' | '«'))
}

/// How many of `tokens`, which are not none, make the first sentence.
pub(crate) fn first_len(text: &str, tokens: &[Span]) -> usize {
    let token = |at: usize| tokens.get(at).map_or("", |span| &text[span.range()]);
    let is_attached = |at: usize| tokens.get(at).is_some_and(|span| span.start == tokens[at - 1].end);
    let mut end = 0;
    while end < tokens.len() {
        let (at, mark) = (end, token(end));
        end += 1;
        if !mark.ends_with(is_stop) {
            continue;
        }
        let closes =
            |at| token(at).chars().all(is_closer) && (is_attached(at) || matches!(token(at), ")" | "”" | "''"));
        while end < tokens.len() && (closes(end) || EMOTICONS.contains(&token(end))) {
            end += 1;
        }
        let is_closed = end > at + 1 && !EMOTICONS.contains(&token(end - 1));
        let next = (end..end + 3).map(token).find(|token| !is_opener(token)).unwrap_or("");
        let is_lower = next.starts_with(char::is_lowercase);
        let goes_on = token(end).starts_with(|c| is_stop(c) || matches!(c, ',' | ';' | ':'));
        let ends = if !mark.starts_with(is_stop) {
            // An abbreviation. After an initial, "A" is more likely another.
            !leads_on(mark.trim_end_matches('.'))
                && opens_sentence(next)
                && at > 0
                && (mark.len() > 2 || next.len() > 1)
        } else if mark.ends_with("..") || mark.ends_with('…') || (mark == "." && at > 0 && token(at - 1) == ".") {
            at > 0 && !is_attached(end) && next.starts_with(char::is_uppercase)
        } else if mark == "." {
            let is_list_number = at == 1 && token(0).len() <= 2 && token(0).starts_with(|c: char| c.is_ascii_digit());
            !(is_list_number || is_lower && (is_closed || is_attached(end)))
        } else {
            let is_name = at > 0 && matches!(token(at - 1), "Yahoo" | "Jeopardy");
            !(is_lower && (is_closed || is_name) || is_closed && token(end).starts_with(['-', '—']))
        };
        if ends && !goes_on {
            return end;
        }
    }
    tokens.len()
}

/// An abbreviation's period may be the sentence's too. As in the treebanks, it then is a token.
pub(crate) fn split_final_period(sentence: &mut Sentence) {
    let Some(last) = sentence.cohorts.last().map(|cohort| cohort.source) else { return };
    let is_abbreviation = sentence.str(last).strip_suffix('.').is_some_and(|stem| stem.ends_with(char::is_alphabetic));
    if is_abbreviation && sentence.cohorts.len() > 2 {
        sentence.cohorts.pop();
        for span in [Span { end: last.end - 1, ..last }, Span { start: last.end - 1, ..last }] {
            sentence.push_cohort(span, span);
        }
    }
}
