//! What holds of any tokenizer on any text.

use super::characters::is_invisible;
use super::{Cutter, Tokenization, Tokenizer};
use crate::text::sentence::Sentence;

const LEARNED: &str = "cut\t*\t1\ncut\t1:lower='\t-5\ncut\t-1:kind=digits\t-5\njoin\t*\t1\nend\t-1:kind=stop\t1\n\
    words\tdu\tde le\nwords\t*lo\t* lo\nwords\tİn*\tin *\nsplit\t*\t1\nspell\t’\t'\nclass\tDET\tthe\n";
const EXCEPTIONS: &str = "a.\nthe a\n5 5\nİn\ndulo\tdu lo\n-\ta b\nn't\n";
const PIECES: &str = "a|The|du|lo|İn|in|s|é|\u{301}|ﬁ|ﬅ|𝐁|n't|’|'|`|´|ʼ|\"|»|„|.|.|!|-|−|+|/|:|)|(|[|]|@|#|5|¹|,|U.S.|www.|\
    http://|😀|🇳|\u{fe0f}|\u{20e3}|\u{200d}|\u{200b}|\u{ad}|\u{2066}|中|ก|ั|ß| | | |\n|\u{a0}|\u{2028}|\u{85}";

#[test]
fn tokens_lie_in_order_and_only_what_cannot_be_seen_is_dropped() {
    let (mut random, pieces) = (fastrand::Rng::with_seed(4), Vec::from_iter(PIECES.split('|')));
    let mut cutters = Vec::new();
    for (learned, style) in [("", Tokenization::Web), ("", Tokenization::Wsj), (LEARNED, Tokenization::Web)] {
        for exceptions in ["", EXCEPTIONS] {
            cutters
                .push(Cutter::new(Tokenizer { style, ..Tokenizer::parse(("", learned), ("", exceptions)).unwrap() }));
        }
    }
    let is_unseen = |text: &str| text.chars().all(|c| c.is_whitespace() || is_invisible(c));
    for _ in 0..1500 {
        let text: String = (0..random.usize(..25)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        for cutter in &mut cutters {
            let mut end = 0;
            let check = |sentence: &mut Sentence, start: usize| {
                for words in sentence.tokens() {
                    let token = sentence.cohorts[words.start].source.range();
                    assert!(end <= start + token.start && !token.is_empty(), "{text:?}");
                    assert!(is_unseen(&text[end..start + token.start]), "{text:?}");
                    assert!(words.clone().all(|word| !sentence.form(word).trim().is_empty()), "{text:?}");
                    end = start + token.end;
                }
                Ok(())
            };
            cutter.cut(&text, false, &mut Sentence::default(), check).unwrap();
            assert!(is_unseen(&text[end..]), "{text:?}");
        }
    }
}
