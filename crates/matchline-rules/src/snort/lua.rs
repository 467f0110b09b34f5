//! The variables of a `snort.lua`, found by running it.
//!
//! Snort's environment is not known here. A script that asks for it runs twice, once with no value
//! and once with a stand-in, and a variable that comes out differently is unknown.

mod runtime;
mod sandbox;
mod surroundings;

use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use sandbox::{Line, Results};
use surroundings::Surroundings;

use super::includes::{self, Includes};
use super::variables::{self, Variables};
use crate::checklist::{Checklist, Complete};
use crate::collector::{Collector, Outcome};
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Quoted};
use crate::list::{Definition, Meaning, Namespace, Origin};
use crate::source::Source;
use crate::stray;

const STAND_IN: &str = "<environment>";

/// How many warnings of one kind a script gets, since each takes a pass over its file.
const MOST_WARNINGS: usize = 100;

/// Runs `source`. `later` holds the names and values that the user gave after it.
pub(super) fn read(
    source: &Rc<Source>,
    later: &[(&str, &str)],
    variables: &mut Variables,
    includes: &mut Includes,
    collector: &mut Collector,
) -> Result<Complete, Diagnostic> {
    let folder = source.path.as_deref().map_or(Path::new(""), includes::folder_of);
    let mut surroundings = Surroundings { earlier: variables, later, folder, stand_in: None };
    let (mut results, mut outcome) = sandbox::run(source, &surroundings, includes);
    let mut second_results = None;
    if !results.unset.is_empty() {
        surroundings.stand_in = Some(STAND_IN);
        match sandbox::run(source, &surroundings, includes) {
            (second, Ok(())) if outcome.is_ok() => second_results = Some(second),
            // The script needs a value, if only to name a folder for logs.
            (second, Ok(())) => (results, outcome) = (second, Ok(())),
            (_, Err(_)) => {}
        }
    }
    if let Err(error) = outcome {
        surroundings.stand_in = None;
        return Err(with_suspects(error, source, &surroundings, includes));
    }

    report_missing(&results, variables, collector);
    report_partial_negations(&results, collector);
    for definition in definitions(&results, second_results.as_ref()) {
        variables.configure(definition)?;
    }
    // Lua has compiled every line.
    let mut checklist = Checklist::new(source);
    checklist.settle_text(&source.text, Outcome::Understood);
    checklist.finish()
}

/// Adds to a script's failure the lines without which it runs. Lua reads on over a line break, so
/// a stray line can become part of a good one.
fn with_suspects(
    error: Diagnostic,
    source: &Source,
    surroundings: &Surroundings<'_>,
    includes: &Includes,
) -> Diagnostic {
    const PATIENCE: Duration = Duration::from_secs(1);
    let Some(line) = error.location().filter(|at| at.file == source.name).map(|at| at.line) else {
        return error;
    };
    let started = Instant::now();
    let runs = |text: &str| {
        let shorter = Rc::new(source.with_text(text.into()));
        started.elapsed() < PATIENCE
            && sandbox::run(&shorter, surroundings, &mut includes.clone()).1.is_ok()
    };
    error.or_note(|| stray::suspects(source, &source.text, line, runs))
}

/// The globals, and then the items of `ips.variables`, which win since Snort reads those.
fn definitions(first: &Results, second: Option<&Results>) -> Vec<Definition> {
    let unset: Vec<String> =
        first.unset.keys().take(3).map(|name| Quoted(name).to_string()).collect();
    let unknown = Meaning::Unknown(
        format!("this variable depends on the environment's {}", unset.join(" or ")).into(),
    );
    let only_second = second.iter().flat_map(|second| &second.values);
    let only_second = only_second.filter(|(key, _)| !first.values.contains_key(key));
    let mut definitions = Vec::new();
    for (key, (text, line)) in first.values.iter().chain(only_second) {
        let has_same_text = |run: &Results| run.values.get(key).is_some_and(|(own, _)| own == text);
        let is_known =
            !text.contains(STAND_IN) && has_same_text(first) && second.is_none_or(has_same_text);
        let (namespace, name) = key;
        definitions.push(Definition {
            name: name.as_str().into(),
            namespace: *namespace,
            meaning: if is_known { Meaning::List(text.as_str().into()) } else { unknown.clone() },
            origin: Origin::Near(line.source.clone(), line.number),
        });
    }
    definitions.sort_by_key(|definition| definition.namespace != Namespace::Both);
    definitions
}

/// Warns of what the script asked for and did not get.
fn report_missing(results: &Results, variables: &mut Variables, collector: &mut Collector) {
    let mut report = |line: &Line, fault: Fault<'_>| {
        collector.report(&line.source, fault);
        variables.note_left_out(&line.source.location(line.number));
    };
    for (name, line) in results.unset.iter().take(MOST_WARNINGS) {
        let message = format!("the environment's {} is not known here", Quoted(name));
        let help = "if variables depend on it, give it with `--var NAME=VALUE`";
        report(line, Fault::new(line.text(), message).help(help));
    }
    if let Some((line, name, refusal)) = &results.missing_defaults {
        report(line, refusal.fault(line.text(), name));
    }
}

/// Warns of `'!' .. HOME_NET` where that is a list with no brackets.
fn report_partial_negations(results: &Results, collector: &mut Collector) {
    let is_partial = |text: &str| {
        let Some(rest) = text.trim_start().strip_prefix('!') else { return false };
        let mut items = rest.split([',', ' ', '\t', '\n']).filter(|item| !item.is_empty());
        !rest.contains('[') && items.next().is_some() && items.any(|item| !item.starts_with('!'))
    };
    let partial = results.values.iter().filter(|((namespace, name), (text, _))| {
        *namespace == Namespace::Both && variables::is_like_variable(name) && is_partial(text)
    });
    for ((_, name), (_, line)) in partial.take(MOST_WARNINGS) {
        let message = format!("the `!` of {} negates only its first item", Quoted(name));
        let help = "to negate a list, put it in brackets, as in `'![' .. HOME_NET .. ']'`";
        collector.report(&line.source, Fault::new(line.text(), message).help(help));
    }
}
