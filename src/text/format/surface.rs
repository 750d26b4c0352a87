//! The text that a sentence of CoNLL-U was made from: its tokens as they were written, and the spaces between them.

/// A word, or a range of them.
pub(crate) struct Token<'a> {
    pub form: &'a str,
    pub has_space_after: bool,
    /// The form and UPOS of each of its words.
    pub words: Vec<(&'a str, &'a str)>,
}

#[derive(Default)]
pub(crate) struct Surface<'a> {
    pub tokens: Vec<Token<'a>>,
    pub starts_paragraph: bool,
    /// Its `# text`.
    text: Option<&'a str>,
}

impl Surface<'_> {
    /// The sentence as it was written.
    pub(super) fn to_text(&self) -> String {
        let spaced = self.tokens.iter().flat_map(|token| [token.form, if token.has_space_after { " " } else { "" }]);
        self.text.filter(|text| !text.is_empty()).map_or_else(|| spaced.collect(), str::to_owned)
    }
}

/// Reads a sentence's lines. Spaces are as in its `# text` if that has just its tokens, and else as `SpaceAfter` says.
/// The lines of another format give no tokens.
pub(crate) fn surface(block: &str) -> Surface<'_> {
    let (mut surface, mut range_end) = (Surface::default(), 0);
    for line in block.lines().map(str::trim_ascii) {
        if let Some(comment) = line.strip_prefix('#').map(str::trim_start) {
            surface.starts_paragraph |= comment.starts_with("newpar") || comment.starts_with("newdoc");
            let text = comment.strip_prefix("text").and_then(|rest| rest.trim_start().strip_prefix('='));
            surface.text = surface.text.or(text.map(str::trim));
        } else if let [id, form, _, upos, _, _, _, _, _, misc] = Vec::from_iter(line.split('\t'))[..] {
            let has_space_after = !misc.split('|').any(|entry| entry == "SpaceAfter=No");
            let token = Token { form, has_space_after, words: Vec::new() };
            if let Some(Ok(last)) = id.split_once('-').map(|(_, last)| last.parse()) {
                range_end = last;
                surface.tokens.push(token);
            } else if let Ok(number) = id.parse::<u32>() {
                surface.tokens.extend((number > range_end).then_some(token));
                surface.tokens.last_mut().into_iter().for_each(|token| token.words.push((form, upos)));
            }
        }
    }
    if let Some(spaces) = surface.text.and_then(|text| spaces_in(text, &surface.tokens)) {
        surface.tokens.iter_mut().zip(spaces).for_each(|(token, has_space)| token.has_space_after = has_space);
    }
    surface
}

/// Whether a space follows each token but the last, if the text is made of these tokens.
fn spaces_in(mut text: &str, tokens: &[Token]) -> Option<Vec<bool>> {
    let mut spaces = Vec::new();
    for token in tokens {
        let rest = text.strip_prefix(token.form)?;
        text = rest.trim_start();
        spaces.push(text.len() < rest.len());
    }
    spaces.pop();
    text.is_empty().then_some(spaces)
}
