//! The spelling under which a token is looked up.

use super::tokens::Tokenization;
use crate::text::sentence::Sentence;

/// Spells quotes, dashes and brackets as the treebank does, so that its lexicon knows them.
pub(crate) fn respell(tokenization: Tokenization, sentence: &mut Sentence) {
    let is_wsj = tokenization == Tokenization::Wsj;
    if !is_wsj && sentence.text.is_ascii() {
        return;
    }
    for at in 0..sentence.cohorts.len() {
        let (form, source) = (sentence.form(at), sentence.cohorts[at].source.range());
        let opens = || {
            let before = sentence.text[..source.start].chars().next_back();
            before.is_none_or(|c| c.is_whitespace() || "([{".contains(c)) && source.end < sentence.source_len
        };
        let straightened;
        let spelling = match form {
            "“" | "„" | "«" if is_wsj => "``",
            "\"" if is_wsj && opens() => "``",
            "\"" | "”" | "»" if is_wsj => "''",
            "'" | "‘" if is_wsj && opens() => "`",
            "(" | "[" if is_wsj => "-LRB-",
            ")" | "]" if is_wsj => "-RRB-",
            "{" if is_wsj => "-LCB-",
            "}" if is_wsj => "-RCB-",
            _ if form.is_ascii() => continue,
            "“" | "”" | "„" | "«" | "»" => "\"",
            "—" | "―" => "--",
            "–" => {
                if is_wsj {
                    "--"
                } else {
                    "-"
                }
            }
            "…" => "...",
            _ if form.contains(['‘', '’', '\u{ad}']) => {
                straightened = form.replace(['‘', '’'], "'").replace('\u{ad}', "");
                &straightened
            }
            _ => continue,
        };
        sentence.cohorts[at].form = sentence.store(spelling);
        sentence.has_respelt_forms = true;
    }
}
