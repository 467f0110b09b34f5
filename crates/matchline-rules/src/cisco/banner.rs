//! Banners, macros and jobs, whose text can be anything and is no part of the configuration.

use super::heading::Heading;
use super::line;
use super::words::Words;
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Quoted};
use crate::terminal::{Kind, Transcript};

const KINDS: &[&str] =
    &["motd", "login", "exec", "incoming", "slip-ppp", "prompt-timeout", "config-save"];

/// What ends a banner.
#[derive(Clone, Copy)]
enum End<'a> {
    /// Ctrl-C, which may be spelt `^C`.
    ControlC,
    Character(&'a str),
    /// A line with only this on it.
    Line(&'static str),
}

impl End<'_> {
    /// What is before and after the end in `line`, if it is there.
    fn split(self, line: &str) -> Option<(&str, &str)> {
        match self {
            Self::ControlC => line.split_once('\x03').or_else(|| line.split_once("^C")),
            Self::Character(end) => line.split_once(end),
            Self::Line(end) => (line.trim_ascii() == end).then_some(("", "")),
        }
    }

    fn spelling(&self) -> &str {
        match self {
            Self::ControlC => "^C",
            Self::Character(end) | Self::Line(end) => end,
        }
    }
}

/// How many lines of free text follow the line `opening`, if it begins a banner, a macro or a job.
///
/// Pasting can lose the end of a banner. Reading on to the next such character would then hide all
/// the lists on the way, so a banner whose end is in doubt is a fault.
pub(super) fn length<'a>(
    opening: Words<'a>,
    mut after: Transcript<'a>,
) -> Option<Result<usize, Fault<'a>>> {
    if is_job(opening) {
        return job_length(after).map(Ok);
    }
    let end = end_of(opening)?;
    let mut length = 0;
    let mut has_lists = false;
    while let Some((_, text)) = after.next_verbatim() {
        length += 1;
        let Some(line) = Transcript::new(text).next() else { continue };
        let words = Words::new(line.text);
        // IOS says this when a banner is typed, and names the end.
        if words.rest().starts_with("Enter TEXT message") {
            continue;
        }
        if is_opening(words) || words.rest().starts_with("line vty ") {
            break;
        }
        has_lists |= Heading::of(words).is_some() || line::is_ip_entry(words);
        if let Some((before, behind)) = end.split(text) {
            let is_at_edge = behind.trim_ascii().is_empty() || before.trim_ascii().is_empty();
            let is_by_chance = !is_at_edge || matches!(line.kind, Kind::Typed(_));
            if is_by_chance && has_lists {
                break;
            }
            return Some(Ok(length));
        }
    }
    let message =
        "this banner or macro seems to have lost its end, so its text is read as commands";
    let help = format!("put {} on a line after its text", Quoted(end.spelling()));
    Some(Err(Fault::new(opening.rest(), message).help(help)))
}

/// Adds to an `error` about which lists a file has that a banner with no end may be its cause.
pub(super) fn explain(error: Diagnostic, open_banner: Option<u32>) -> Diagnostic {
    let Some(line) = open_banner else { return error };
    let doubt = format!("the banner or macro at line {line} seems to have lost its end");
    let help = match error.help() {
        Some(help) => format!("{help}; {doubt}"),
        None => doubt,
    };
    error.with_help(help)
}

/// Whether a line begins a job of NX-OS's scheduler, whose commands are run later.
fn is_job(words: Words<'_>) -> bool {
    words.rest().starts_with("scheduler job name ")
}

/// How many lines a job has. Only in a saved configuration does it have an end of its own.
fn job_length(mut after: Transcript<'_>) -> Option<usize> {
    let lines = std::iter::from_fn(|| after.next_verbatim()).map(|(_, text)| Words::new(text));
    let end = lines.take_while(|line| !is_job(*line)).position(|line| line.rest() == "end-job")?;
    Some(end + 1)
}

/// Whether a line begins a banner or a macro, of one line or more.
fn is_opening(words: Words<'_>) -> bool {
    let mut after = words;
    if after.eat_short("banner", 3) {
        return after.starts_with(KINDS) || end_of(words).is_some();
    }
    words.starts_with(&["macro"]) && end_of(words).is_some()
}

/// What ends the text that a line begins, if it goes on past the line.
fn end_of(mut words: Words<'_>) -> Option<End<'_>> {
    if words.starts_with(&["macro"]) {
        return words.after_word().starts_with(&["name"]).then_some(End::Line("@"));
    }
    if words.starts_with(&["aaa", "menu", "vacant-message", "refuse-message"]) {
        let (_, text) = End::ControlC.split(words.rest())?;
        return End::ControlC.split(text).is_none().then_some(End::ControlC);
    }
    if !words.eat_short("banner", 3) {
        return None;
    }
    let has_kind = words.one_of_short(KINDS).is_some();
    let Some(first) = words.rest().chars().next() else {
        // This is how EOS has it.
        return has_kind.then_some(End::Line("EOF"));
    };
    // On an ASA each line of a banner is a command, and has no character to end it.
    if first.is_alphanumeric() && words.peek().len() > 1 {
        return None;
    }
    let (end, text) = match End::ControlC.split(words.rest()) {
        Some(("", text)) => (End::ControlC, text),
        _ => {
            let (end, text) = words.rest().split_at(first.len_utf8());
            (End::Character(end), text)
        }
    };
    end.split(text).is_none().then_some(end)
}
