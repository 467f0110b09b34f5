//! Telling rules, configurations and the other files of a rule folder from one another.

use std::net::IpAddr;

use super::engine::Engine;
use super::protocols;
use super::statements::{self, Kind};
use crate::source::Source;

/// Whether `line` could only be from a file of rules: a rule, or a directive among them.
pub(crate) fn claims(line: &str) -> bool {
    let mut words = line.split_ascii_whitespace();
    let is_named = |word: &str| word == "\\" || protocols::is_known(word);
    match statements::kind_of(line) {
        Some(Kind::Variable) => words.count() >= 3,
        Some(Kind::Rule) => {
            statements::has_direction(line)
                || line.contains("sid:")
                || words.nth(1).is_some_and(is_named)
        }
        Some(Kind::Include) => words.nth(1).is_some_and(|name| name.contains(['.', '/', '$'])),
        Some(Kind::Setting) => {
            line.contains("gen_id") || line.starts_with("config classification:")
        }
        _ => line.starts_with("/*"),
    }
}

/// Whether `source` only lists addresses, as the `black_list.rules` of Snort's reputation
/// preprocessor does.
pub(crate) fn is_address_list(source: &Source) -> bool {
    source.lines().all(|(_, line)| {
        let item = line.split_once('#').map_or(line, |(item, _)| item.trim_end());
        match item.split_once('/') {
            Some((address, length)) => {
                address.parse::<IpAddr>().is_ok() && length.parse::<u8>().is_ok()
            }
            None => item.parse::<IpAddr>().is_ok(),
        }
    })
}

/// The engine whose configuration `source` is: the one that most lines speak for, so that a few
/// stray lines do not decide.
pub(super) fn engine_of(source: &Source) -> Engine {
    let mut votes = [(Engine::Snort3, 0), (Engine::Suricata, 0), (Engine::Snort, 0)];
    for (_, line) in source.lines() {
        let speaks_for = engine_of_line(line);
        for (engine, count) in &mut votes {
            *count += usize::from(*engine == speaks_for);
        }
    }
    let has_line = |is_wanted: fn(&str) -> bool| source.lines().any(|(_, line)| is_wanted(line));
    match votes.into_iter().max_by_key(|&(_, count)| count) {
        Some((engine, 1..)) => engine,
        // The strings of a `snort.lua` may hold any number of these, so they have no vote.
        _ if has_line(|line| statements::kind_of(line) == Some(Kind::Include)) => Engine::Snort,
        _ if has_line(|line| line.starts_with("--")) => Engine::Snort3,
        _ => Engine::Unknown,
    }
}

fn engine_of_line(line: &str) -> Engine {
    let is_in_key = |c: char| c.is_ascii_alphanumeric() || "_-.\"".contains(c);
    let rest = line.trim_start_matches(is_in_key);
    let first_word = &line[..line.len() - rest.len()];
    let next = rest.trim_ascii_start();
    let begins_with_name =
        first_word.starts_with(|c: char| c.is_ascii_alphabetic() || "_\"".contains(c));

    let is_yaml_key =
        begins_with_name && (next == ":" || next.starts_with(": ") || next.starts_with(":\t"));
    let is_lua_assignment = begins_with_name && next.starts_with(['=', ',']);
    let is_lua_call = ["include", "dofile", "require"].contains(&first_word)
        && next.starts_with(['(', '\'', '"']);
    let is_lua_statement = ["local", "function", "if", "for", "do"].contains(&first_word)
        && (next.contains(['=', '(']) || next.ends_with("then"));
    if is_yaml_key || line.starts_with("%YAML") || line.starts_with("{\"") {
        Engine::Suricata
    } else if is_lua_assignment || is_lua_call || is_lua_statement {
        Engine::Snort3
    } else if matches!(
        statements::kind_of(line),
        Some(Kind::Variable | Kind::Setting | Kind::RuleType)
    ) {
        Engine::Snort
    } else {
        Engine::Unknown
    }
}
