//! From the bytes that a terminal was sent to the text that it showed.

use std::borrow::Cow;
use std::ops::Range;

use anstyle_parse::{DefaultCharAccumulator, Params, Parser, Perform};

use crate::source::{self, Source};

/// What stands for any pager's prompt at the start of a cleaned line.
pub(super) const PAGER: &str = "--More--";

/// The pagers' prompts that are not just `more` between dashes.
const WORDY_PROMPTS: &[&str] = &[
    "-- MORE --, next page: Space, next line: Enter, quit: Control-C",
    "--More-- or (q)uit",
    "More: <space>,  Quit: q or CTRL+Z, One line: <return>",
    "Press any key to continue (Q to quit)",
    "(END)",
];

const BACKSPACE: char = '\x08';
const DELETE: char = '\x7f';

/// Ctrl-C, which Cisco devices print around a banner.
const END_OF_TEXT: char = '\x03';

/// `source` with each line [cleaned](clean_line), unless that changes nothing.
pub(crate) fn clean(source: &Source) -> Option<Source> {
    let is_changed = |line| matches!(clean_line(line), Cow::Owned(_));
    if !source::lines(&source.text).any(is_changed) {
        return None;
    }
    let mut text = String::with_capacity(source.text.len() + 1);
    for line in source::lines(&source.text) {
        text.push_str(&clean_line(line));
        text.push('\n');
    }
    Some(Source::new(&source.name, text))
}

/// `line` with its escape sequences and backspaces carried out, and without pagers' prompts.
///
/// If it began with such a prompt, the result begins with [`PAGER`]. Its indentation is then
/// dropped, since it cannot be told from the spaces that wiped out the prompt.
pub(crate) fn clean_line(line: &str) -> Cow<'_, str> {
    let mut rest = line;
    let mut kept = String::new();
    let mut began_with_pager = false;
    while let Some(prompt) = pager_prompt(rest) {
        let before = &rest[..prompt.start];
        rest = without_wipe(&rest[prompt.end..]);
        if without_wipe(before).trim_ascii().is_empty() {
            began_with_pager = true;
        } else {
            kept.push_str(before);
            break;
        }
    }
    if rest.len() == line.len() {
        return shown(line);
    }
    kept.push_str(rest);
    let text = shown(&kept);
    Cow::Owned(if began_with_pager {
        format!("{PAGER}{}", text.trim_ascii_start())
    } else {
        text.into_owned()
    })
}

/// Whether `text` is only a pager's prompt, or if it comes `after_prompt`, what wipes that out.
pub(crate) fn is_pager(text: &str, after_prompt: bool) -> bool {
    let shown = clean_line(text);
    shown == PAGER || after_prompt && !text.is_empty() && shown.trim_ascii().is_empty()
}

/// The first prompt such as `--More--`, `<--- More --->` or `---(more 45%)---`.
fn pager_prompt(line: &str) -> Option<Range<usize>> {
    let start = line.len() - without_wipe(line).trim_ascii_start().len();
    if let Some(prompt) = WORDY_PROMPTS.iter().find(|prompt| line[start..].starts_with(**prompt)) {
        return Some(start..start + prompt.len());
    }
    let mut from = 0;
    while let Some(found) = line[from..].find("--") {
        let dashes = from + found;
        let inside = line[dashes..].trim_start_matches('-');
        if let Some(after) = after_more(inside) {
            let before = line[..dashes].strip_suffix('<').unwrap_or(&line[..dashes]);
            return Some(before.len()..line.len() - after.len());
        }
        from = line.len() - inside.len();
    }
    None
}

/// What follows the `More--`, ` More --->` or `(more 45%)---` that `text` begins with.
fn after_more(text: &str) -> Option<&str> {
    let is_percentage = |c: char| c.is_ascii_digit() || " (%)".contains(c);
    let (word, rest) = text.trim_start_matches([' ', '(']).split_at_checked("more".len())?;
    if !word.eq_ignore_ascii_case("more") {
        return None;
    }
    let rest = rest.trim_start_matches(is_percentage).strip_prefix("--")?;
    let rest = rest.trim_start_matches(['-', '>']);
    // The `more` of Unix goes on with `(45%)`.
    let share =
        rest.strip_prefix('(').map(|it| it.trim_start_matches(|c: char| c.is_ascii_digit()));
    Some(share.and_then(|it| it.strip_prefix("%)")).unwrap_or(rest))
}

/// `text` without the backspaces and escape sequences at its start, or the spaces among them.
///
/// They may be spelt out as editors and `cat -v` show them, or have lost their escape character.
fn without_wipe(mut text: &str) -> &str {
    loop {
        let next = text.trim_start_matches(' ');
        let controls = ["\x08", "\0", "^H", "^M", "^@"];
        let after_control = controls.iter().find_map(|control| next.strip_prefix(control));
        let introducers = ["\x1b[", "^[[", "\u{241b}[", "["];
        let parameters = introducers.iter().find_map(|start| next.strip_prefix(start));
        let after_sequence = parameters.and_then(|parameters| {
            let action = parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
            action.strip_prefix(['m', 'K', 'D', 'G', 'J'])
        });
        match after_control.or(after_sequence) {
            Some(after) => text = after,
            None => return text,
        }
    }
}

/// What a terminal shows for `line`.
fn shown(line: &str) -> Cow<'_, str> {
    let is_control = |byte: u8| byte.is_ascii_control() && byte != b'\t';
    if !line.bytes().any(is_control) {
        return Cow::Borrowed(line);
    }
    let mut row = Row::default();
    let mut parser = Parser::<DefaultCharAccumulator>::new();
    for byte in line.bytes() {
        parser.advance(&mut row, byte);
    }
    Cow::Owned(row.left.iter().chain(row.right.iter().rev()).collect())
}

/// One row of a screen, split at the cursor so that each edit takes constant time.
#[derive(Default)]
struct Row {
    left: Vec<char>,
    /// The rest of the row from its end backwards, so the last is under the cursor.
    right: Vec<char>,
}

impl Row {
    /// The furthest that one escape sequence is taken to move the cursor: a wide screen.
    const WIDTH: usize = 512;

    fn move_left(&mut self, columns: usize) {
        let kept = self.left.len().saturating_sub(columns.min(Self::WIDTH));
        self.right.extend(self.left.drain(kept..).rev());
    }

    fn move_right(&mut self, columns: usize) {
        let passed = columns.min(self.right.len());
        let kept = self.right.len() - passed;
        self.left.extend(self.right.drain(kept..).rev());
        if passed < columns {
            // One space parts two words as well as many do, and takes no more room than its cause.
            self.left.push(' ');
        }
    }
}

impl Perform for Row {
    fn print(&mut self, c: char) {
        if c == DELETE {
            self.left.pop();
        } else {
            self.right.pop();
            self.left.push(c);
        }
    }

    fn execute(&mut self, byte: u8) {
        match char::from(byte) {
            BACKSPACE => self.move_left(1),
            kept @ ('\t' | END_OF_TEXT | DELETE) => self.print(kept),
            _ => {}
        }
    }

    /// The sequences of ECMA-48 that edit a row. The others, such as colours, leave its text alone.
    fn csi_dispatch(&mut self, parameters: &Params, _: &[u8], _: bool, action: u8) {
        let parameter = usize::from(parameters.iter().next().map_or(0, |values| values[0]));
        let count = parameter.max(1);
        match action {
            b'D' => self.move_left(count),
            b'C' => self.move_right(count),
            b'G' if count <= self.left.len() => self.move_left(self.left.len() + 1 - count),
            b'G' => self.move_right(count - 1 - self.left.len()),
            b'P' => self.right.truncate(self.right.len().saturating_sub(count)),
            b'@' => self.right.push(' '),
            b'K' | b'J' if parameter == 0 => self.right.clear(),
            b'K' => {
                self.left.clear();
                if parameter == 2 {
                    self.right.clear();
                }
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_are_carried_out() {
        for sent in [
            "eq 23\x08 \x082",
            "eq 23\x082",
            "eq 23\x7f2",
            "\x1b[1;32meq\x1b[0m 2\x072\0",
            "eq 8080\x1b[4D22\x1b[K",
            "eq 922\x08\x08\x08\x1b[P",
            "\x1b]0;title\x07nonsense\x1b[2Keq 22",
            "lt 22\x1b[1Geq",
        ] {
            assert_eq!(clean_line(sent), "eq 22", "{sent:?}");
        }
    }
}
