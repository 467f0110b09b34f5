//! Several commands on one line, as NX-OS takes them: `conf t ; ip access-list A ; no 10`.

use super::foreign;
use super::heading::Heading;
use super::line;
use super::words::Words;
use crate::terminal::{Kind, Line};

/// The first words of commands that end in free text, or in commands to be run later.
const QUOTING: &[&str] =
    &["cli", "alias", "action", "event", "rule", "banner", "snmp-server", "echo", "run"];

/// The commands of `line`, if it is a chain.
pub(super) fn split(line: Line<'_>) -> Option<Vec<Line<'_>>> {
    let (first, _) = split_first(line.text)?;
    let is_chain = match line.kind {
        Kind::Typed(_) | Kind::Refused { .. } => true,
        // With no prompt, the line may be any text.
        Kind::Text => may_begin_chain(Words::new(first)),
        Kind::Reply | Kind::Noise => false,
    };
    if !is_chain {
        return None;
    }
    let mut commands = Vec::new();
    let mut rest = line.text;
    while let Some((command, after)) = split_first(rest) {
        commands.push(Line { text: command, ..line });
        rest = after;
    }
    commands.push(Line { text: rest, ..line });
    commands.retain(|command| !command.text.trim_ascii().is_empty());
    // The output of several `show` commands comes as one, so they are read as one.
    let only_prints = commands.iter().all(|it| Words::new(it.text).eat_short("show", 2));
    (!only_prints).then_some(commands)
}

/// The first command of `text` and what follows its `;`, unless the `;` is part of the command.
fn split_first(text: &str) -> Option<(&str, &str)> {
    let (first, rest) = match text.split_once(" ; ") {
        Some(parts) => parts,
        None => (text.trim_ascii_end().strip_suffix(" ;")?, ""),
    };
    (!ends_in_free_text(Words::new(first))).then_some((first, rest.trim_ascii_start()))
}

fn ends_in_free_text(mut command: Words<'_>) -> bool {
    if let Some(heading) = Heading::of(command) {
        command = Words::new(heading.text);
    }
    command.eat("no");
    command.rest().starts_with(['!', '#'])
        || command.starts_with(QUOTING)
        || line::is_remark(command)
        || foreign::is_other_permission(command)
        || command.eat_short("description", 4)
}

fn may_begin_chain(mut command: Words<'_>) -> bool {
    Heading::of(command).is_some()
        || line::is_like_entry(command)
        || line::is_command(command)
        || command.eat_short("configure", 4)
}
