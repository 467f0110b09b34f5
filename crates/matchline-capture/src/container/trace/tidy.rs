//! What terminals, web pages and spreadsheets do to a trace, undone.
//!
//! Only a line that cannot be read as it stands comes here, so none of this needs to be fast.

use super::line::{self, COLUMNS};

const ESCAPE: u8 = 0x1b;
/// DOS ends a text file with this.
const END_OF_FILE: u8 = 0x1a;

/// The content of a line with its columns separated by spaces, or nothing if it has none.
pub(super) fn tidy(text: &[u8]) -> Vec<u8> {
    let plain = without_decoration(text);
    let content = line::content(&plain);
    let is_markdown_fence = content.starts_with(b"```");
    let is_empty_row = content.iter().all(|byte| b",; \t".contains(byte));
    if is_markdown_fence || is_empty_row {
        return Vec::new();
    }
    let cells = cells(content, b';').or_else(|| cells(content, b','));
    let cells = cells.unwrap_or_else(|| line::columns(content).collect());
    cells.into_iter().map(without_zero_decimals).collect::<Vec<_>>().join(&b' ')
}

/// The text without colours and quotation marks, and with plain spaces for no-break ones.
pub(super) fn without_decoration(mut text: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    loop {
        if let Some(rest) = after_colour(text) {
            text = rest;
            continue;
        }
        text = match text {
            [] => return plain,
            [b'"' | END_OF_FILE, rest @ ..] => rest,
            // In UTF-8, and in Latin-1.
            [0xc2, 0xa0, rest @ ..] | [0xa0, rest @ ..] => {
                plain.push(b' ');
                rest
            }
            [byte, rest @ ..] => {
                plain.push(*byte);
                rest
            }
        };
    }
}

/// What follows a leading escape sequence that sets the colour, or that clears the rest of the line
/// as `grep --color` does. Any other sequence may have overwritten text.
fn after_colour(text: &[u8]) -> Option<&[u8]> {
    let sequence = text.strip_prefix(&[ESCAPE, b'['])?;
    let parameters =
        sequence.iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b';').count();
    match &sequence[parameters..] {
        [b'm' | b'K', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// The cells between `separator`s, if each of the first five is one word. A comma that only groups
/// the digits of a number fails that test.
fn cells(content: &[u8], separator: u8) -> Option<Vec<&[u8]>> {
    let before_comment = content.split(|&byte| byte == b'#').next()?;
    let cells: Vec<_> =
        before_comment.split(|&byte| byte == separator).map(<[u8]>::trim_ascii).collect();
    let are_words = cells.get(..COLUMNS)?.iter().all(|cell| line::columns(cell).count() == 1);
    are_words.then_some(cells)
}

/// `22.0` is 22. `55.000` is left to be refused, as its point may group thousands.
fn without_zero_decimals(cell: &[u8]) -> &[u8] {
    match cell.strip_suffix(b".0").or(cell.strip_suffix(b".00")) {
        Some(whole) if !whole.is_empty() && whole.iter().all(u8::is_ascii_digit) => whole,
        _ => cell,
    }
}
