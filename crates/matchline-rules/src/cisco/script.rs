//! A configuration as what it is to a router: a script of changes to lists and groups.

use super::dialect::Form;
use crate::fault::{Fault, Quoted};
use crate::field::Family;

/// A line that bears on one list or group.
#[derive(Clone, Copy, Debug)]
pub(super) struct Statement<'a> {
    pub(super) line: u32,
    /// The part of the line that the change is about: for an edit, what follows any heading.
    pub(super) text: &'a str,
    pub(super) subject: Subject<'a>,
    pub(super) change: Change,
    pub(super) origin: Origin<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject<'a> {
    List(List<'a>),
    Group(Group<'a>),
}

/// A list, as a heading names it. An IPv4 and an IPv6 list may have one name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct List<'a> {
    pub(super) name: &'a str,
    pub(super) family: Family,
    pub(super) form: Form,
    pub(super) grammar: Grammar,
}

impl List<'_> {
    /// The list that entries under no heading make, in a file that has no other.
    pub(super) const UNHEADED: Self = List {
        name: "unnamed",
        family: Family::V4,
        form: Form::Unheaded,
        grammar: Grammar::Either,
    };
}

/// What the entries of a list hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grammar {
    /// A source alone.
    Standard,
    /// A protocol, a source and a destination.
    Extended,
    /// The heading does not say.
    Either,
}

/// An object group, as a heading names it. Each kind and family has names of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Group<'a> {
    pub(super) name: &'a str,
    pub(super) kind: GroupKind,
    /// For a group of ports, which serves both families, this is IPv4.
    pub(super) family: Family,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum GroupKind {
    Addresses,
    Ports,
    Services,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    /// A heading, which creates its subject if need be.
    Open,
    Delete,
    /// A line within the subject: an entry, a member, a remark, a setting, or none of them.
    Add,
    /// Such a line after `no`, which is not part of the statement's text.
    Remove,
    /// More of the entry in the statement before.
    Continue(Joint),
    /// New sequence numbers. The text is the first and the step.
    Resequence,
    /// The list is made a copy of another.
    Copy,
    /// No change, but cause for a warning if the subject is used.
    Suspect(Suspicion),
}

/// What most likely lay between the two pieces of a wrapped line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Joint {
    Space,
    Nothing,
    Unknown,
}

/// Why a list or group may not be what the file's author sees in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Suspicion {
    /// The line is among the subject's, and is not understood.
    Intruder,
    /// The line ends the subject, but lines like its own follow.
    Interruption,
    /// The line is a device's refusal of the command before it.
    Refusal,
    /// The line is a device's reply, but not plainly a refusal of one command.
    Reply,
    /// A log message broke into the line.
    Cut,
    /// The line says that lines were left out, or is a prompt straight after a pager's.
    Omission,
    /// The line begins another device's part of the file, and lies between a list and its group.
    OtherDevice,
}

impl Suspicion {
    /// The warning about `line`, which is in or near `subject`.
    pub(super) fn warning<'a>(self, line: &'a str, subject: Subject<'_>) -> Fault<'a> {
        let subject = match subject {
            Subject::List(list) => format!("the list {}", Quoted(list.name)),
            Subject::Group(group) => format!("the object group {}", Quoted(group.name)),
        };
        let (message, help) = match self {
            Self::Intruder => (
                format!("this line is not understood, and {subject} is read on past it"),
                "delete it, or if it begins something else, put `exit` before it",
            ),
            Self::Interruption => (
                format!("this line ends {subject}, but more of that seems to follow"),
                "move or delete it, or repeat the heading after it",
            ),
            Self::Refusal => (
                format!("the device refused the command before this, so {subject} is without it"),
                "delete the command and this reply",
            ),
            Self::Reply => (
                format!("if this reply means that a command was refused, {subject} is misread"),
                "delete this line, and any command that the device refused",
            ),
            Self::Cut => (
                format!("a log message broke into this line of {subject}, and is left out"),
                "check where the message begins, and delete it",
            ),
            Self::OtherDevice => (
                format!("the device changes here, yet a list uses {subject} of the other one"),
                "give each device a file of its own",
            ),
            Self::Omission => (
                format!("{subject} seems to be cut short here"),
                "paste all of it; `terminal length 0` turns the pager off",
            ),
        };
        Fault::new(line, message).help(help)
    }
}

/// Where in a pasted session a statement is from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Origin<'a> {
    /// How many other devices the file has shown before this one.
    pub(super) device: u32,
    pub(super) view: View,
    /// The line that last began a listing or showed another device.
    pub(super) cause: &'a str,
}

impl<'a> Origin<'a> {
    /// The warning for a statement from here, if it is from a [`View::History`].
    pub(super) fn history_warning(self) -> Option<Fault<'a>> {
        let message = "this prints changes that may be old or not in force; they are read as made";
        let help = "paste the output of `show running-config` in its place";
        (self.view == View::History).then(|| Fault::new(self.cause, message).help(help))
    }
}

/// How a statement stands to those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum View {
    /// It changes what they made.
    #[default]
    Edit,
    /// It is in the output, with this number, of a `show` command, which starts from nothing.
    Listing(u32),
    /// It is in such output, but a filter such as `| include` has left out other lines.
    Excerpt,
    /// It is in output that shows changes, which may be old, refused or never made.
    History,
}
