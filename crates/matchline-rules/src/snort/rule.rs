//! The text of one rule: its action, its header and its options.

use super::actions::Actions;
use super::engine::Engine;
use super::options::{self, Options};
use super::{header, statements};
use crate::fault::{Fault, Parsed};
use crate::list::Lists;
use crate::rule::Rule;

/// A rule, and what else its text holds.
pub(super) struct Written<'a> {
    pub(super) rule: Rule,
    pub(super) options: Options<'a>,
    /// Whether this only sets the state of another rule, as `block (sid:7; enable:yes;)` does.
    pub(super) is_stub: bool,
    pub(super) warnings: Vec<Fault<'a>>,
}

pub(super) fn read<'a>(
    text: &'a str,
    actions: &Actions,
    lists: &mut Lists,
    engine: Engine,
) -> Parsed<'a, Written<'a>> {
    let (head, body) = split(text);
    let (action, head) = head.split_at(head.find(char::is_whitespace).unwrap_or(head.len()));
    let action = actions.named(action)?;
    let mut warnings = Vec::new();
    let has_options = !body.is_empty();
    let mut reader = header::Reader { lists, engine, has_options, warnings: &mut warnings };
    let condition = reader.condition(head)?;
    let mut options = options::read(body)?;

    let mut rule = Rule::new(condition).with_action(action).into_candidate(options.sid);
    if let Some(msg) = options.msg.take() {
        rule = rule.with_name(msg);
    } else if let Some(sid) = options.sid {
        rule = rule.with_name(format!("sid:{sid}"));
    }
    let is_stub = head.trim().is_empty() && options.enable.is_some() && options.sid.is_some();
    Ok(Written { rule, options, is_stub, warnings })
}

/// A rule's action and header, and its options. Suricata needs no `(` before those.
fn split(text: &str) -> (&str, &str) {
    let (head, body) = statements::split_at_options(text);
    if head.contains([';', '"'])
        && let Some((_, arrow, _)) = header::direction(head)
        && let Some((_, mut rest)) = text.split_once(arrow)
    {
        let _addresses = header::word(&mut rest);
        let _ports = header::word(&mut rest);
        let options = rest.trim_ascii_start();
        if options.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return (&text[..text.len() - options.len()], options);
        }
    }
    (head, body)
}
