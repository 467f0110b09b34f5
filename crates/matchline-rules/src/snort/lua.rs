//! The variables of a `snort.lua`, found by running it.
//!
//! Snort's environment, clock and version are not known here, nor is what a missing file defines. A
//! script that needs any of them runs once for each [`Guess`], and a variable that comes out
//! differently is unknown.

mod results;
mod runtime;
mod sandbox;
mod stand_ins;
mod surroundings;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use results::{Line, Missing, Results};
use stand_ins::{Guess, MARK};
use surroundings::Surroundings;

use super::includes::{self, Includes};
use super::later::{self, Later};
use super::variables::{self, Variables};
use crate::checklist::{Checklist, Complete};
use crate::collector::{Collector, Outcome};
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Quoted};
use crate::list::{Definition, Meaning, Namespace, Origin};
use crate::source::Source;
use crate::stray;

/// How many warnings of one kind a script gets, since each takes a pass over its file.
const MOST_WARNINGS: usize = 100;

/// Runs `source`. `later` holds what the user defined after it.
pub(super) fn read(
    source: &Rc<Source>,
    later: &Later,
    variables: &mut Variables,
    includes: &mut Includes,
    collector: &mut Collector,
) -> Result<Complete, Diagnostic> {
    let folder = source.path.as_deref().map_or(Path::new(""), includes::folder_of);
    let surroundings = Surroundings { earlier: variables, later, folder, guess: Guess::Absent };
    let runs = if later.has_files() {
        runs_before_files(source, surroundings, includes)?
    } else {
        successful_runs(source, surroundings, includes)?
    };

    report_missing(&runs, variables, collector);
    report_locals(&runs[0], later, collector);
    report_partial_negations(&runs[0], collector);
    for definition in definitions(&runs) {
        variables.configure(definition)?;
    }
    // Lua has compiled every line.
    let mut checklist = Checklist::new(source);
    checklist.settle_text(&source.text, Outcome::Understood);
    checklist.finish()
}

/// Runs a script with as many guesses as it needs. At least one run succeeds, or this fails.
fn successful_runs(
    source: &Rc<Source>,
    mut surroundings: Surroundings<'_>,
    includes: &mut Includes,
) -> Result<Vec<Results>, Diagnostic> {
    let mut runs = Vec::new();
    let mut last_error = None;
    for guess in [Guess::Absent, Guess::Low, Guess::High] {
        surroundings.guess = guess;
        let (results, outcome) = sandbox::run(source, &surroundings, includes);
        let may_need_missing_file = outcome.is_err() && !results.missing.is_empty();
        let needs_guesses = !results.asked.is_empty() || may_need_missing_file;
        match outcome {
            Ok(()) => runs.push(results),
            Err(error) => last_error = Some(error),
        }
        if guess == Guess::Absent && !needs_guesses {
            break;
        }
    }
    match last_error {
        Some(error) if runs.is_empty() => {
            Err(with_suspects(error, source, &surroundings, includes))
        }
        _ => Ok(runs),
    }
}

/// As [`successful_runs`], for a script that later files redefine variables of.
fn runs_before_files(
    source: &Rc<Source>,
    surroundings: Surroundings<'_>,
    includes: &mut Includes,
) -> Result<Vec<Results>, Diagnostic> {
    let given = surroundings.later.keeping_from_files(|_| false);
    let without_files = Surroundings { later: &given, ..surroundings };
    let alone = successful_runs(source, without_files, &mut includes.clone());
    let alone = alone.map(|mut runs| runs.swap_remove(0)).unwrap_or_default();
    // A counter such as `i` is the script's own, though another script has one of that name.
    let is_scratch =
        |name: &str| alone.reassigned.contains(name) && !name.contains(char::is_uppercase);
    let later = surroundings.later.keeping_from_files(|name| !is_scratch(name));
    let mut runs =
        successful_runs(source, Surroundings { later: &later, ..surroundings }, includes)?;
    // A later `ipvar NET [$NET,...]` builds on the script's `NET`, which must not refer back to it.
    for (key, value) in runs.iter_mut().flat_map(|run| &mut run.values) {
        let (_, name) = key;
        let (text, _) = &*value;
        if text.contains(&later::reference(name))
            && let Some(own) = alone.values.get(key)
        {
            *value = own.clone();
        }
    }
    Ok(runs)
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
fn definitions(runs: &[Results]) -> Vec<Definition> {
    let unknown = Meaning::Unknown(format!("this variable depends on {}", unknowns(runs)).into());
    let mut values = BTreeMap::new();
    for (key, value) in runs.iter().flat_map(|run| &run.values) {
        values.entry(key).or_insert(value);
    }
    let mut definitions = Vec::new();
    for (key, (text, line)) in values {
        let has_same_text = |run: &Results| run.values.get(key).is_some_and(|(own, _)| own == text);
        let is_known = !text.contains(MARK) && runs.iter().all(has_same_text);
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

/// Names the first few things that a script got stand-ins for.
fn unknowns(runs: &[Results]) -> String {
    let asked = runs.iter().flat_map(|run| run.asked.keys().cloned());
    let missing = runs[0].missing.iter().map(|file| format!("the missing {}", Quoted(&file.name)));
    let all: BTreeSet<String> = asked.chain(missing).collect();
    if all.is_empty() {
        return "the machine that Snort runs on".into();
    }
    all.into_iter().take(3).collect::<Vec<_>>().join(" or ")
}

/// Warns of what the script asked for and did not get.
fn report_missing(runs: &[Results], variables: &mut Variables, collector: &mut Collector) {
    let mut report = |line: &Line, fault: Fault<'_>| {
        collector.report(&line.source, fault);
        variables.note_left_out(&line.source.location(line.number));
    };
    let asked: BTreeMap<_, _> = runs.iter().flat_map(|run| &run.asked).collect();
    for (what, line) in asked.into_iter().take(MOST_WARNINGS) {
        let message = format!("{what} is not known here");
        let help = "if variables depend on it, give it or them with `--var NAME=VALUE`";
        report(line, Fault::new(line.text(), message).help(help));
    }
    for Missing { line, name, refusal } in &runs[0].missing {
        report(line, refusal.warning(line.text(), name));
    }
}

/// Warns of `local HOME_NET` where that is defined later, since only a global can be overridden.
fn report_locals(results: &Results, later: &Later, collector: &mut Collector) {
    let mut seen = BTreeSet::new();
    for source in results.files.iter().filter(|source| seen.insert(source.name.clone())) {
        let locals = source.lines().flat_map(|(_, line)| locals_of(line));
        for name in locals.filter(|name| later.value(name).is_some()).take(MOST_WARNINGS) {
            let message = format!(
                "{} is local, so what is made from it here does not follow its later definition",
                Quoted(name)
            );
            let help = "delete `local`, or define those variables later too";
            collector.report(source, Fault::new(name, message).help(help));
        }
    }
}

/// The names that `line` declares as in `local A, B = ...`.
fn locals_of(line: &str) -> impl Iterator<Item = &str> {
    let code = line.split_once("--").map_or(line, |(code, _)| code);
    let declarations = code.split("local").skip(1).filter(|rest| rest.starts_with([' ', '\t']));
    let names = declarations.filter_map(|rest| rest.split(['=', ';']).next());
    names.flat_map(|names| names.split(',')).map(str::trim)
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
