//! Text that was copied from a terminal, whatever the device or its language.
//!
//! [`clean`] gives the text as the screen showed it, line for line. A [`Transcript`] of that then
//! tells the text that matters from the rest of the session:
//!
//! ```text
//! r1#show access-lists                       Typed
//!     10 permit tcp any any eq 22            Text
//! *Mar  1 00:10:02: %SYS-5-CONFIG_I: ...     Noise
//! --More--20 permit tcp any any eq 80        Text, without the pager's prompt
//! r1(config)#pemrit any                      Refused
//!              ^                             Noise
//! % Invalid input detected at '^' marker.    Noise, since the line that it is about has it
//! ```
//!
//! Wrapped lines are not joined here, since only a language can tell a piece from a whole line.

mod message;
mod prompt;
mod screen;

pub(crate) use prompt::Prompt;
pub(crate) use screen::{clean, clean_line, is_pager};

use crate::source;

/// How many lines may lie between a command and the reply to it.
const REPLY_DISTANCE: usize = 6;

/// A line of fewer columns than this was not wrapped.
const NARROWEST_WRAP: usize = 64;

/// How devices begin the reply to a command that they have not carried out, after any `%`.
#[rustfmt::skip]
const REFUSALS: &[&str] = &[
    "invalid ", "incomplete ", "ambiguous ", "duplicate ", "unrecognized ", "unknown command",
    "error", "syntax error", "bad ", "access rule can't", "access-list type conflicts",
    "a named standard ip access list", "a named extended ip access list", "object group is in use",
    "command authorization failed", "command rejected", "permission denied",
];

/// One line of a [`Transcript`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub(crate) number: u32,
    /// What was printed or typed, with its indentation, but with no prompt or log message.
    pub(crate) text: &'a str,
    pub(crate) kind: Kind<'a>,
    /// The width of the whole line on the screen.
    pub(crate) columns: usize,
    /// A log message broke into the line, so the rest of it may be on a later one.
    pub(crate) is_cut: bool,
    /// The line before is a long log message, so this may be the wrapped end of that.
    pub(crate) may_end_message: bool,
    /// The line begins with a pager's prompt.
    pub(crate) follows_pager: bool,
}

impl Line<'_> {
    /// How many spaces and tabs the text begins with.
    pub(crate) fn indent(&self) -> usize {
        self.text.len() - self.text.trim_ascii_start().len()
    }
}

/// What a [`Line`] is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind<'a> {
    /// A line of a file, or of a command's output.
    Text,
    /// A command, perhaps empty, at a prompt.
    Typed(Prompt<'a>),
    /// A typed command that the device did not carry out.
    Refused { reply: &'a str },
    /// A device's remark on a command, unless it is that of a [`Refused`](Self::Refused) line.
    Reply,
    /// A blank line, a log message, help, or a command that was never entered.
    Noise,
}

/// The lines of a [cleaned](clean) text. A copy can read ahead.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transcript<'a> {
    rest: &'a str,
    /// The number of the line last read.
    number: u32,
    /// The line of the reply to the last refused command.
    refusal: u32,
    /// The last command ended in `?`, so help follows.
    is_in_help: bool,
    /// The last line was a log message that may have been wrapped.
    is_after_long_message: bool,
}

impl<'a> Transcript<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { rest: text, number: 0, refusal: 0, is_in_help: false, is_after_long_message: false }
    }

    /// The number of the next line and all of its text, for free text such as a banner.
    pub(crate) fn next_verbatim(&mut self) -> Option<(u32, &'a str)> {
        let line = source::lines(self.rest).next()?;
        self.rest = self.rest.get(line.len() + 1..).unwrap_or("");
        self.number += 1;
        Some((self.number, line))
    }

    /// The next line, judged without the lines around it.
    fn next_alone(&mut self) -> Option<Line<'a>> {
        let (number, whole) = self.next_verbatim()?;
        let after_pager = whole.strip_prefix(screen::PAGER);
        let shown = message::without_logger_time(after_pager.unwrap_or(whole));
        let may_end_message = self.is_after_long_message;
        let is_end_of_message = may_end_message && message::is_end(shown);
        let message_start = if is_end_of_message { Some(0) } else { message::start(shown) };
        self.is_after_long_message = message_start == Some(0) && shown.len() >= NARROWEST_WRAP;
        let mut text = &shown[..message_start.unwrap_or(shown.len())];
        let trimmed = text.trim_ascii();
        let kind = if let Some((prompt, command)) = prompt::split(trimmed) {
            text = command;
            Kind::Typed(prompt)
        } else if trimmed.is_empty() || trimmed == "^" {
            Kind::Noise
        } else if trimmed.starts_with('%') || trimmed.starts_with("ERROR:") {
            Kind::Reply
        } else {
            Kind::Text
        };
        Some(Line {
            number,
            text,
            kind,
            columns: shown.len(),
            is_cut: message_start.is_some(),
            may_end_message,
            follows_pager: after_pager.is_some(),
        })
    }

    /// What the lines after it make of a command that was typed.
    fn judge_command(&mut self, command: &Line<'a>) -> Kind<'a> {
        let typed = command.text.trim_ascii();
        if typed.ends_with('?') {
            self.is_in_help = true;
            return Kind::Noise;
        }
        let mut ahead = *self;
        let mut is_interrupted = command.is_cut;
        for _ in 0..REPLY_DISTANCE {
            let Some(next) = ahead.next_alone() else { break };
            match next.kind {
                Kind::Noise => is_interrupted |= next.is_cut,
                Kind::Reply | Kind::Text if is_refusal(next.text) => {
                    self.refusal = next.number;
                    return Kind::Refused { reply: next.text.trim_ascii() };
                }
                // After a log message, the device prints again what has been typed so far.
                Kind::Typed(_) if is_interrupted && next.text.starts_with(typed) => {
                    return Kind::Noise;
                }
                _ => break,
            }
        }
        command.kind
    }
}

impl<'a> Iterator for Transcript<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        let mut line = self.next_alone()?;
        self.is_in_help &= match line.kind {
            Kind::Noise => true,
            Kind::Text => is_help(line.text),
            _ => false,
        };
        if self.is_in_help || line.number == self.refusal {
            line.kind = Kind::Noise;
        } else if matches!(line.kind, Kind::Typed(_)) && !line.text.is_empty() {
            line.kind = self.judge_command(&line);
        }
        Some(line)
    }
}

fn is_refusal(line: &str) -> bool {
    let reply = line.trim_ascii().trim_start_matches(['%', ' ']).as_bytes();
    REFUSALS.iter().any(|start| {
        reply.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start.as_bytes()))
    })
}

/// Whether `line` is like `  eq    Match only packets on a given port number`, or `  <cr>`.
fn is_help(line: &str) -> bool {
    let line = line.trim_ascii();
    let Some((word, meaning)) = line.split_once("  ") else {
        return line.starts_with('<') || line.ends_with("commands:");
    };
    !word.contains(' ') && meaning.trim_ascii_start().starts_with(|c: char| c.is_ascii_uppercase())
}
