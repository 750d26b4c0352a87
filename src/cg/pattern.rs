//! Regular-expression and case-insensitive tags. CG-3's expressions are ICU's, and are respelt for the `regex` crates.

use hashbrown::HashMap;

use crate::cg::grammar::TagKind;

/// How many steps back one match may take.
const BACKTRACK_LIMIT: usize = 1_000_000;
/// How many compiled expressions a worker keeps. Variable strings can make new ones without end.
const CACHE_LEN: usize = 256;

/// Appends `text` in the form in which strings that differ only in case are equal.
pub(super) fn fold_case(text: &str, out: &mut String) {
    for letter in text.chars() {
        match letter {
            '\0'..='\x7f' => out.push(letter.to_ascii_lowercase()),
            'ı' => out.push(letter),
            _ => out.extend(letter.to_uppercase().flat_map(char::to_lowercase)),
        }
    }
}

/// The three expressions that stand for any tag of a kind, and in `$$` for the very same tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Wildcard {
    Form,
    Lemma,
    Secondary,
}

impl Wildcard {
    pub fn of(name: &str) -> Option<Self> {
        match name {
            "\"<.*>\"r" => Some(Self::Form),
            "\".*\"r" => Some(Self::Lemma),
            "<.*>r" => Some(Self::Secondary),
            _ => None,
        }
    }
}

/// `prefix.*suffix`, which most expressions in grammars are.
#[derive(Debug, Clone)]
pub(super) struct Affixes {
    prefix: String,
    pub suffix: String,
    least_len: usize,
}

impl Affixes {
    pub fn of(name: &str) -> Option<Self> {
        let (TagKind::Regex { ignore_case: false }, text) = TagKind::of(name) else { return None };
        let (prefix, rest) = text.split_once('.').filter(|_| !text.starts_with('/'))?;
        let suffix = rest.strip_prefix(['*', '+'])?;
        let is_literal = |text: &str| !text.contains(['\\', '.', '*', '+', '?', '(', ')', '[', '{', '|', '^', '$']);
        (is_literal(prefix) && is_literal(suffix)).then(|| Self {
            prefix: prefix.to_owned(),
            suffix: suffix.to_owned(),
            least_len: prefix.len() + suffix.len() + usize::from(rest.starts_with('+')),
        })
    }

    #[inline]
    pub fn is_match(&self, tag: &str) -> bool {
        tag.len() >= self.least_len && tag.ends_with(&self.suffix) && tag.starts_with(&self.prefix)
    }
}

/// The expression of a tag such as `"a.*"ri` or `/a/l`, in Rust's syntax. `None` if the tag has none.
pub(super) fn source(name: &str) -> Option<String> {
    let (kind, text) = TagKind::of(name);
    let (TagKind::Regex { ignore_case } | TagKind::Line { ignore_case }) = kind else { return None };
    let flags = if ignore_case { "(?i)" } else { "" };
    let source = match text.strip_prefix('/').and_then(|text| text.strip_suffix('/')) {
        Some(inner) => format!("{flags}{}", respell(inner)),
        None => format!("{flags}^{}$", respell(text)),
    };
    Some(if matches!(kind, TagKind::Line { .. }) { source.replace("__", "(?:^|$| | .+? )") } else { source })
}

fn respell(mut icu: &str) -> String {
    let mut out = String::with_capacity(icu.len());
    while let Some(at) = icu.find(['\\', '[']) {
        out.push_str(&icu[..at]);
        let mut letters = icu[at..].chars();
        let (first, second) = (letters.next(), letters.next());
        let mut rest = letters.as_str();
        match (first, second) {
            (Some('['), Some(':')) if rest.split_once(":]").is_some_and(|(name, _)| !name.contains(['[', ']'])) => {
                let name;
                (name, rest) = rest.split_once(":]").unwrap_or_default();
                let (sign, name) = name.strip_prefix('^').map_or(('p', name), |name| ('P', name));
                out.push_str(&match name {
                    "alnum" => format!("[{}\\p{{Alphabetic}}\\d]", if sign == 'P' { "^" } else { "" }),
                    _ => format!("\\{sign}{{{name}}}"),
                });
            }
            (Some('['), _) => {
                out.push('[');
                rest = &icu[at + 1..];
            }
            (_, Some('Q')) => {
                let quoted;
                (quoted, rest) = rest.split_once("\\E").unwrap_or((rest, ""));
                out.push_str(&regex::escape(quoted));
            }
            (_, Some('h')) => out.push_str("[\\t\\p{Zs}]"),
            (_, Some('H')) => out.push_str("[^\\t\\p{Zs}]"),
            (_, Some(letter)) if letter.is_ascii_alphanumeric() => out.extend(['\\', letter]),
            (_, Some(letter)) => out.push_str(&regex::escape(letter.encode_utf8(&mut [0; 4]))),
            (_, None) => out.push('\\'),
        }
        icu = rest;
    }
    out + icu
}

/// A tag's regular expression, compiled.
pub(super) struct Pattern(fancy_regex::Regex);

impl Pattern {
    fn new(source: &str) -> Result<Self, String> {
        let regex = fancy_regex::RegexBuilder::new(source).backtrack_limit(BACKTRACK_LIMIT).build();
        regex.map(Self).map_err(|error| format!("this is not a regular expression that can be used: {error}"))
    }

    /// Refuses a tag with an expression that is malformed or too large.
    pub fn check(name: &str) -> Result<(), String> {
        let is_count = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
        let check = |name: &str| match source(name).filter(|_| Affixes::of(name).is_none()) {
            // Only counted repeats can make a short expression too large.
            Some(source) if regex_syntax::parse(&source).is_err() || source.split('{').skip(1).any(is_count) => {
                Self::new(&source).map(drop)
            }
            _ => Ok(()),
        };
        match TagKind::of(name) {
            (TagKind::Regex { .. } | TagKind::Line { .. }, _) => check(name),
            (TagKind::Meta, inner) => check(inner),
            (TagKind::Variable { .. }, inner) => inner.splitn(2, '=').try_for_each(check),
            _ => Ok(()),
        }
    }
}

/// One worker's expressions, compiled when they are first needed.
#[derive(Default)]
pub(super) struct Patterns {
    compiled: HashMap<String, Result<Pattern, String>>,
    /// Why an expression could not be run.
    pub fault: Option<String>,
}

impl Patterns {
    /// Whether the tag `name`, be it literal, case-insensitive or an expression, matches `text`. If so, its groups are
    /// added to `captures`.
    pub fn matches(&mut self, name: &str, text: &str, captures: Option<&mut Vec<String>>) -> bool {
        let (kind, spelling) = TagKind::of(name);
        match kind {
            TagKind::Any => true,
            // To CG-3 a wildcard with `i` is no expression.
            TagKind::Regex { ignore_case: true } if Wildcard::of(&format!("{spelling}r")).is_some() => spelling == text,
            TagKind::Regex { .. } | TagKind::Line { .. } => match Affixes::of(name) {
                Some(affixes) => affixes.is_match(text),
                None => self.run(name, text, captures),
            },
            TagKind::IgnoreCase => {
                let (mut one, mut other) = (String::new(), String::new());
                fold_case(without_slashes(spelling), &mut one);
                fold_case(text, &mut other);
                one == other
            }
            _ => name == text,
        }
    }

    fn run(&mut self, name: &str, text: &str, captures: Option<&mut Vec<String>>) -> bool {
        if self.compiled.len() >= CACHE_LEN && !self.compiled.contains_key(name) {
            self.compiled.clear();
        }
        let compiled = self.compiled.entry_ref(name).or_insert_with(|| Pattern::new(&source(name).unwrap_or_default()));
        let outcome = match (compiled, captures) {
            (Err(cause), _) => Err(cause.clone()),
            (Ok(Pattern(regex)), Some(captures)) if regex.captures_len() > 1 => {
                let keep = |groups: fancy_regex::Captures| {
                    captures.extend(groups.iter().skip(1).map(|group| group.map_or("", |at| at.as_str()).to_owned()));
                };
                regex.captures(text).map(|groups| groups.map(keep).is_some()).map_err(|error| error.to_string())
            }
            (Ok(Pattern(regex)), _) => regex.is_match(text).map_err(|error| error.to_string()),
        };
        outcome.unwrap_or_else(|cause| {
            self.fault.get_or_insert(format!("the tag {name} cannot be matched: {cause}"));
            false
        })
    }
}

pub(super) fn without_slashes(text: &str) -> &str {
    text.strip_prefix('/').and_then(|text| text.strip_suffix('/')).unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn icu_expressions_keep_their_meaning() {
        for (name, matching, other) in [
            (r#""\<a\>"r"#, r#""<a>""#, r#""a""#),
            (r#""[[:upper:]][:alpha:]+"r"#, r#""Éé""#, r#""éé""#),
            (r#""\Q.*\E\é"r"#, r#"".*é""#, r#""aé""#),
            (r#""a(?!b).*"ri"#, r#""AC""#, r#""AB""#),
            (r#""a++b|c"r"#, r#""aab-"#, r#""b""#),
            (r#"".+s"r"#, r#""as""#, r#""s""#),
            ("/b/r", "abc", "ac"),
            (r#""STRASSE"i"#, r#""straße""#, r#""strase""#),
        ] {
            let mut patterns = Patterns::default();
            assert!(patterns.matches(name, matching, None) && !patterns.matches(name, other, None), "{name}");
            assert_eq!(patterns.fault, None);
        }
    }
}
