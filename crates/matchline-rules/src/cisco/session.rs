//! Following a pasted session: which device it is on, and which command's output is being printed.

use super::filter::Filter;
use super::heading::Heading;
use super::script::{Origin, Subject, View};
use super::words::{self, Words};
use crate::terminal::Prompt;

/// What `show` may be asked for that prints lists or groups as commands.
const CONFIGURATIONS: &[&str] = &[
    "running-config",
    "startup-config",
    "configuration",
    "tech-support",
    "access-lists",
    "object-group",
    "file",
];

/// What `show` may be asked for that prints changes, if one of [`HISTORIES`] follows.
const ARCHIVES: &[&str] = &["configuration", "archive", "commit", "session-config"];

/// The words that ask for changes which were made once, have failed, or could be made.
const HISTORIES: &[&str] =
    &["commit", "changes", "rollback", "failed", "removed", "differences", "diffs"];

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
    /// A heading has come since the listing began.
    has_heading: bool,
    /// How the last command drops lines, if it does.
    filter: Option<Filter<'a>>,
    /// How many lines the last command has printed, after any preamble.
    printed: u32,
    /// What the first of those lines is about.
    first_printed: Option<Subject<'a>>,
    /// The name in the last `hostname` line of a configuration.
    hostname: Option<&'a str>,
    /// The name in the last prompt outside configuration mode, where it may be cut short.
    prompt_host: Option<&'a str>,
}

impl<'a> Session<'a> {
    pub(super) fn origin(&self) -> Origin<'a> {
        self.origin
    }

    /// Follows a command at a prompt, and tells whether it only prints, as `show` does.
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
        let has_do = command.eat("do");
        let is_more = command.eat("more");
        if !is_more && !command.eat_short("show", 2) {
            return false;
        }
        command.one_of(&["ip", "ipv4", "ipv6"]);
        self.filter = Filter::of(command.rest());
        let mut request = Words::new(command.rest().split('|').next().unwrap_or(""));
        let object = request.take();
        let is_among = |word, names: &[&str]| names.iter().any(|it| words::is_short_for(word, it));
        if is_among(object, ARCHIVES)
            && request.iter().any(|it| it.len() >= 3 && is_among(it, HISTORIES))
        {
            self.origin.view = View::History;
            self.origin.cause = line;
            return true;
        }
        // On IOS `show configuration` prints the saved configuration, and on IOS XR pending changes.
        let is_xr = prompt.host.contains("/CPU") || prompt.mode.is_some() && !has_do;
        let asks_for_all = is_among(request.peek(), &["running-config", "persistent"]);
        if is_xr && is_among(object, &["configuration"]) && !asks_for_all {
            self.filter = Some(Filter::Other);
        }
        if is_more || is_among(object, CONFIGURATIONS) {
            self.begin_listing(line);
        }
        true
    }

    /// Follows a line that was not typed at a prompt.
    pub(super) fn read_text(&mut self, line: Words<'a>) {
        if PREAMBLES.iter().any(|start| line.rest().starts_with(start)) {
            self.begin_configuration(line.rest());
            return;
        }
        self.printed += 1;
        if begins_saved_configuration(line) {
            let has_just_begun = self.origin.view != View::Edit && !self.has_heading;
            if !has_just_begun {
                self.begin_configuration(line.rest());
            }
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
        if self.origin.view == View::History {
            return;
        }
        if let Some(filter) = self.filter {
            if self.printed == 1 {
                self.first_printed = Some(heading.subject);
            }
            let is_whole = filter.keeps_all_of(heading, self.first_printed);
            self.origin.view = if is_whole { View::Listing(self.listings) } else { View::Excerpt };
        } else if heading.is_shown {
            self.is_table = true;
            self.begin_listing(heading.text);
        } else if self.is_table {
            self.end_listing();
        }
        self.has_heading = true;
    }

    fn begin_configuration(&mut self, cause: &'a str) {
        // IOS XR prints changes under the same preamble as a whole configuration.
        if self.origin.view != View::History {
            self.is_table = false;
            self.begin_listing(cause);
        }
    }

    fn begin_listing(&mut self, cause: &'a str) {
        self.has_heading = false;
        self.origin.cause = cause;
        self.listings += 1;
        self.origin.view =
            if self.filter.is_some() { View::Excerpt } else { View::Listing(self.listings) };
    }

    fn end_listing(&mut self) {
        self.origin.view = View::Edit;
        self.is_table = false;
        self.filter = None;
        self.printed = 0;
        self.first_printed = None;
    }
}

/// Whether `line` is like `version 15.2`, which heads a configuration that has no preamble.
fn begins_saved_configuration(line: Words<'_>) -> bool {
    if line.rest().starts_with("!! IOS XR Configuration") || line.rest().starts_with("! device: ") {
        return true;
    }
    // The `version 2` of RIP and its like have no dot.
    let release = line.after_word().peek().split_once('.');
    line.peek() == "version" && release.is_some_and(|(major, _)| words::is_number(major))
}
