//! Which of a file's lists to read, and which of its statements that takes.

use foldhash::{HashMap, HashSet};

use super::dialect::Form;
use super::groups::Definitions;
use super::line;
use super::outcomes::Outcomes;
use super::script::{Change, Group, List, Statement, Subject, Suspicion};
use super::words::Words;
use crate::collector::Outcome;
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Quoted, nearest, printable};
use crate::field::Family;

/// How many lists an error names.
const SHOWN: usize = 200;

/// The list to read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice<'a> {
    Named(&'a str),
    /// The entries under no heading, since the file has no other list.
    Unheaded,
}

impl Choice<'_> {
    fn is(self, list: List<'_>) -> bool {
        match self {
            Self::Named(name) => list.form != Form::Unheaded && list.name == name,
            Self::Unheaded => list.form == Form::Unheaded,
        }
    }
}

/// The list of `file` that is `wanted`, or else its only one.
pub(super) fn choose<'a>(
    file: &str,
    statements: &[Statement<'a>],
    wanted: Option<&str>,
) -> Result<Choice<'a>, Diagnostic> {
    let (all, kept) = names(statements);
    if all.is_empty() {
        let unheaded = Subject::List(List::UNHEADED);
        if !statements.iter().any(|it| it.subject == unheaded && it.change == Change::Add) {
            return Err(Diagnostic::new(format!("{file} has no IP access list")));
        }
        return pick(file, &[List::UNHEADED.name], wanted).map(|_| Choice::Unheaded);
    }
    // A list that the file goes on to delete is read only if it is asked for, or is the only one.
    let candidates = if wanted.is_none() && !kept.is_empty() { kept } else { all };
    pick(file, &candidates, wanted).map(Choice::Named)
}

/// The names of the lists that have headings, in the order met, and those that are not deleted.
fn names<'a>(statements: &[Statement<'a>]) -> (Vec<&'a str>, Vec<&'a str>) {
    let mut all = Vec::new();
    let mut exists: HashMap<&str, [bool; Family::ALL.len()]> = HashMap::default();
    for statement in statements {
        let Subject::List(list) = statement.subject else { continue };
        let family = list.family as usize;
        let mut meet = || {
            all.push(list.name);
            [false; Family::ALL.len()]
        };
        match statement.change {
            _ if list.form == Form::Unheaded => {}
            Change::Open | Change::Add | Change::Copy => {
                exists.entry(list.name).or_insert_with(&mut meet)[family] = true;
            }
            // Whoever asks for a list whose heading the device refused is to be told of that.
            Change::Suspect(Suspicion::Refusal) => {
                exists.entry(list.name).or_insert_with(&mut meet);
            }
            Change::Delete => {
                exists.entry(list.name).and_modify(|families| families[family] = false);
            }
            _ => {}
        }
    }
    let kept = all.iter().copied().filter(|name| exists[name].contains(&true)).collect();
    (all, kept)
}

fn pick<'a>(file: &str, names: &[&'a str], wanted: Option<&str>) -> Result<&'a str, Diagnostic> {
    let message = match (wanted, names) {
        (None, [only]) => return Ok(only),
        (None, _) => format!("{file} has {} access lists; pick one with `--acl NAME`", names.len()),
        (Some(wanted), _) => {
            if let Some(exact) = names.iter().find(|name| **name == wanted) {
                return Ok(exact);
            }
            let mut alike = names.iter().filter(|name| name.eq_ignore_ascii_case(wanted));
            if let (Some(only), None) = (alike.next(), alike.next()) {
                return Ok(only);
            }
            let mut message = format!("{file} has no access list {}", Quoted(wanted));
            // One number is no misspelling of another.
            if wanted.parse::<u32>().is_err()
                && let Some(near) = nearest(wanted, names.iter().copied())
            {
                message += &format!("; did you mean {}?", Quoted(near));
            }
            message
        }
    };
    let shown =
        names.iter().take(SHOWN).map(|name| printable(&name[..name.floor_char_boundary(100)]));
    let mut help = format!("it has {}", shown.collect::<Vec<_>>().join(", "));
    if names.len() > SHOWN {
        help += &format!(" and {} more", names.len() - SHOWN);
    }
    Err(Diagnostic::new(message).with_help(help))
}

/// The statements about the chosen list, and the groups that it may use. Settles all the others.
pub(super) fn select<'a>(
    mut statements: Vec<Statement<'a>>,
    choice: Choice<'a>,
    outcomes: &mut Outcomes<'a>,
) -> (Vec<Statement<'a>>, Definitions<'a>) {
    let is_chosen =
        |it: &Statement<'_>| matches!(it.subject, Subject::List(list) if choice.is(list));
    let list_origin = statements.iter().rfind(|it| is_chosen(it)).map(|it| it.origin);
    let list_origin = list_origin.unwrap_or_default();
    let mut own_groups: HashSet<Group<'a>> = HashSet::default();
    for statement in statements.iter().filter(|it| it.origin.device == list_origin.device) {
        if let Subject::Group(group) = statement.subject {
            own_groups.insert(group);
        }
    }

    let mut definitions = Definitions::default();
    for statement in statements.iter().filter(|it| !is_chosen(it)) {
        let Statement { line, text, subject, origin, .. } = *statement;
        let is_own = origin.device == list_origin.device;
        match subject {
            Subject::Group(group) if is_own || !own_groups.contains(&group) => {
                // A fault in a group is found and reported only if the list uses the group.
                outcomes.settle(line, Outcome::Understood);
                definitions.add(group, *statement);
                if !is_own && statement.change == Change::Open {
                    let later =
                        if origin.device > list_origin.device { origin } else { list_origin };
                    let change = Change::Suspect(Suspicion::OtherDevice);
                    definitions.add(group, Statement { text: later.cause, change, ..*statement });
                }
            }
            Subject::List(list) if list.form == Form::Unheaded && is_stray_entry(statement) => {
                let fault = Fault::new(text, "this line is in no access list, and is left out");
                outcomes.warn(fault.help("put the heading of its list before it"));
            }
            _ => outcomes.settle(line, Outcome::Irrelevant),
        }
    }
    statements.retain(is_chosen);
    (statements, definitions)
}

fn is_stray_entry(statement: &Statement<'_>) -> bool {
    let words = Words::new(statement.text);
    let is_edit = matches!(statement.change, Change::Add | Change::Remove);
    is_edit && !line::is_remark(words) && !line::is_aside(words)
}
