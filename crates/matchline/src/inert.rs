//! Keeps users' text from acting on whatever shows it.
//!
//! A name from a rule file, or the name of a file, may hold characters that move a terminal's
//! cursor or turn the direction of writing. Every output spells those out instead.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

/// Whether a terminal or a browser would act on `character` instead of showing it.
pub fn is_active(character: char) -> bool {
    let breaks_the_line = matches!(character, '\u{2028}' | '\u{2029}');
    // These are the characters with Unicode's Bidi_Control property.
    let turns_the_direction = matches!(
        character,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    character.is_control() || breaks_the_line || turns_the_direction
}

/// `text` with each [active](is_active) character spelled out, as in `\n` or `\u{1b}`.
pub fn escape(text: &str) -> Cow<'_, str> {
    escape_where(text, is_active)
}

/// `text` with each character that `must_escape` picks spelled out.
pub(crate) fn escape_where(text: &str, must_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&must_escape) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if must_escape(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

/// Writes `value` as JSON on one line, with a `\u` escape for each [active](is_active) character.
/// A program that parses it gets the text back unchanged.
///
/// # Errors
///
/// If `out` fails.
pub fn write_json(value: &(impl Serialize + ?Sized), out: impl Write) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::with_formatter(out, InertJson);
    Ok(value.serialize(&mut serializer)?)
}

/// JSON itself escapes only the control characters below the space. This escapes the rest.
struct InertJson;

impl serde_json::ser::Formatter for InertJson {
    fn write_string_fragment<W>(&mut self, out: &mut W, text: &str) -> io::Result<()>
    where
        W: Write + ?Sized,
    {
        let mut rest = text;
        while let Some((at, active)) = rest.char_indices().find(|&(_, it)| is_active(it)) {
            debug_assert_eq!(active.len_utf16(), 1, "four hexadecimal digits must be enough");
            write!(out, "{}\\u{:04x}", &rest[..at], u32::from(active))?;
            rest = &rest[at + active.len_utf8()..];
        }
        out.write_all(rest.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn active_characters_are_spelled_out() {
        let escaped = escape("a\x1b[2J\n\x7f\u{9b}\u{200f}\u{202e}é");
        assert_eq!(escaped, r"a\u{1b}[2J\n\u{7f}\u{9b}\u{200f}\u{202e}é");
    }

    #[test]
    fn json_holds_no_active_character_and_loses_none() {
        let text: String = ('\0'..'\u{2100}').collect();
        let mut json = Vec::new();
        write_json(&text, &mut json).unwrap();
        let json = String::from_utf8(json).unwrap();
        assert!(!json.contains(is_active));
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    }
}
