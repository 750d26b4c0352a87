//! Finds where an English sentence ends in a run of tokens.

use super::vocabulary::{is_speech_verb, leads_on, opens_sentence};
use crate::text::tokenizer::characters::{is_dash, is_quote, is_stop, may_open};
use crate::text::tokenizer::trailers::Tokens;
use crate::text::tokenizer::wholes::is_face;

/// The most words in a speaker's name, as in `Dr. Mary Ann Li`.
const NAME_LEN: usize = 4;

/// Whether the tokens from `start` on name the speaker of the quotation before them: `Nora asked.`
fn names_speaker(tokens: Tokens, start: usize) -> bool {
    let first = tokens.get(start);
    if opens_sentence(first) && first != "I" && !first.ends_with('.') {
        return false;
    }
    let name = (start..start + NAME_LEN).take_while(|&at| tokens.get(at).starts_with(char::is_uppercase)).count();
    let verb = start + name + usize::from(tokens.get(start + name).ends_with("ly"));
    let opens_quotation = matches!(tokens.get(verb + 1), "," | ":") && tokens.get(verb + 2).starts_with(is_quote);
    name > 0 && is_speech_verb(tokens.get(verb)) && !opens_quotation && tokens.get(verb + 1) != "nothing"
}

/// Whether a face or a rule such as `-----` stands in for a stop.
fn ends_without_stop(mark: &str, next: &str) -> bool {
    let is_rule = mark.len() >= 5 && mark.bytes().all(|byte| b"-=_*~".contains(&byte));
    (is_rule && next.starts_with(char::is_uppercase)) || (is_face(mark) && next != "I" && opens_sentence(next))
}

/// How many of `tokens`, which are not none, make the first sentence.
pub(in crate::text::tokenizer) fn first_sentence_len(tokens: Tokens) -> usize {
    let token = |at| tokens.get(at);
    let mut end = 0;
    while end < tokens.spans.len() {
        let (at, mark) = (end, token(end));
        end += 1;
        if !mark.ends_with(is_stop) {
            if !mark.starts_with(char::is_alphanumeric) && at > 0 && ends_without_stop(mark, token(end)) {
                return end;
            }
            continue;
        }
        end = tokens.after_trailers(end);
        let is_closed = end > at + 1 && !is_face(token(end - 1));
        let next = (end..end + 3).map(token).find(|token| !token.chars().all(may_open)).unwrap_or("");
        let is_lower = next.starts_with(char::is_lowercase);
        let goes_on = token(end).chars().all(|c| is_stop(c) || matches!(c, ',' | ';' | ':'));
        let ends = if !mark.starts_with(is_stop) {
            // An abbreviation. After an initial, "A" is more likely another.
            !leads_on(mark.trim_end_matches('.'))
                && opens_sentence(next)
                && at > 0
                && (mark.len() > 2 || next.len() > 1)
        } else if mark.ends_with("..") || mark.ends_with('…') || (mark == "." && at > 0 && token(at - 1) == ".") {
            at > 0 && !tokens.is_attached(end) && next.starts_with(char::is_uppercase)
        } else if mark == "." {
            let is_list_number = at == 1 && token(0).len() <= 2 && token(0).starts_with(|c: char| c.is_ascii_digit());
            !(is_list_number || is_lower && (is_closed || tokens.is_attached(end)))
        } else {
            let is_name = at > 0 && matches!(token(at - 1), "Yahoo" | "Jeopardy");
            let is_quoted = is_closed && token(end - 1).starts_with(is_quote);
            !(is_lower && (is_closed || is_name)
                || is_closed && token(end).starts_with(is_dash)
                || is_quoted && names_speaker(tokens, end))
        };
        if ends && !goes_on {
            return end;
        }
    }
    tokens.spans.len()
}
