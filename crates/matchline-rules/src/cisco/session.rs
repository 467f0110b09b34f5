//! Following a pasted session: which device it is on, and which command's output is being printed.

use super::dialect::Form;
use super::heading::Heading;
use super::script::{Origin, Subject, View};
use super::words::{self, Words};
use crate::terminal::Prompt;

/// What `show` may be asked for that prints lists or groups as commands.
const CONFIGURATIONS: &[&str] =
    &["running-config", "startup-config", "tech-support", "access-lists", "object-group"];

/// The filters after `|` that drop lines from within a list.
const FILTERS: &[&str] = &["include", "exclude", "grep", "egrep", "head", "last", "tail", "until"];

/// The starts of the lines that devices print above a whole configuration.
const PREAMBLES: &[&str] = &[
    "Building configuration",
    "Current configuration",
    "!Command: show running-config",
    "! Command: show running-config",
];

#[derive(Default)]
pub(super) struct Session<'a> {
    origin: Origin<'a>,
    listings: u32,
    /// The listing is of `show access-lists`, so a command in it is not part of it.
    is_table: bool,
    /// What follows the `|` of the last command, if that drops lines.
    filter: Option<Words<'a>>,
    /// The name in the last `hostname` line of a configuration.
    hostname: Option<&'a str>,
    /// The name in the last prompt outside configuration mode, where it may be cut short.
    prompt_host: Option<&'a str>,
}

impl<'a> Session<'a> {
    pub(super) fn origin(&self) -> Origin<'a> {
        self.origin
    }

    /// Follows a command at a prompt, and tells whether it is a `show` command.
    pub(super) fn read_command(&mut self, prompt: Prompt<'a>, mut command: Words<'a>) -> bool {
        let line = command.rest();
        if prompt.mode.is_none() {
            // IOS XR puts the name of a card before that of the router.
            let host = prompt.host.rsplit(':').next().unwrap_or(prompt.host);
            if self.prompt_host.replace(host).is_some_and(|earlier| earlier != host) {
                self.origin.device += 1;
                self.origin.cause = line;
                self.hostname = None;
            }
        }
        self.end_listing();
        if command.eat_short("hostname", 4) || command.eat_short("switchname", 7) {
            self.hostname = None;
            self.prompt_host = None;
            return false;
        }
        command.eat("do");
        if !command.eat_short("show", 2) {
            return false;
        }
        command.one_of(&["ip", "ipv4", "ipv6"]);
        if let Some((_, filter)) = command.rest().split_once('|') {
            let filter = Words::new(filter);
            let drops_lines = FILTERS.iter().any(|name| words::is_short_for(filter.peek(), name));
            self.filter = drops_lines.then_some(filter);
        }
        let object = command.peek().split('|').next().unwrap_or("");
        if CONFIGURATIONS.iter().any(|name| words::is_short_for(object, name)) {
            self.begin_listing(line);
        }
        true
    }

    /// Follows a line that is no heading, and was not typed at a prompt.
    pub(super) fn read_text(&mut self, line: Words<'a>) {
        if PREAMBLES.iter().any(|start| line.rest().starts_with(start)) {
            self.is_table = false;
            self.begin_listing(line.rest());
        } else if line.rest().eq_ignore_ascii_case("end") {
            self.end_listing();
        } else if line.starts_with(&["hostname"]) && !line.after_word().is_empty() {
            let name = line.after_word().peek();
            if self.hostname.replace(name).is_some_and(|earlier| earlier != name) {
                self.origin.device += 1;
                self.origin.cause = line.rest();
            }
        }
    }

    /// Follows a heading, so that [`origin`](Self::origin) is that of the lines under it.
    pub(super) fn read_heading(&mut self, heading: &Heading<'a>) {
        if let Some(filter) = self.filter {
            let is_whole = keeps_all_of(filter, heading.subject);
            self.origin.view = if is_whole { View::Listing(self.listings) } else { View::Excerpt };
        } else if heading.is_shown {
            self.is_table = true;
            self.begin_listing(heading.text);
        } else if self.is_table {
            self.end_listing();
        }
    }

    fn begin_listing(&mut self, cause: &'a str) {
        self.origin.cause = cause;
        self.listings += 1;
        self.origin.view =
            if self.filter.is_some() { View::Excerpt } else { View::Listing(self.listings) };
    }

    fn end_listing(&mut self) {
        self.origin.view = View::Edit;
        self.is_table = false;
        self.filter = None;
    }
}

/// Whether `filter` is like `include access-list 101`, and `subject` a list that it leaves whole.
fn keeps_all_of(mut filter: Words<'_>, subject: Subject<'_>) -> bool {
    let Subject::List(list) = subject else { return false };
    let includes = filter.one_of_short(&["include", "grep"]).is_some();
    let pattern = filter.rest().trim_matches(['^', '"']);
    includes
        && list.form == Form::Numbered
        && format!("access-list {}", list.name).contains(pattern)
}
