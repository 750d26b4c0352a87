//! Quotes a user's text in a message.

/// The start of `text`, on one line and in backquotes.
pub(crate) fn excerpt(text: &str) -> String {
    let end = text.char_indices().nth(40).map_or(text.len(), |(at, _)| at);
    format!("`{}{}`", text[..end].replace(char::is_control, " "), if end < text.len() { "..." } else { "" })
}
