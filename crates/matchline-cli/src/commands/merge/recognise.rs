//! Tells a summary from the other files that a pattern may take in, and says what those are.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{Cursor, Read};

use matchline::capture::{Format, Reader};
use matchline::inert::escape;
use serde_json::value::RawValue;

use crate::problem::Problem;

pub(super) const MAKE_ONE: &str =
    "leave it out; a summary is what `matchline replay --json > FILE` saves";
pub(super) const REPLAY_AGAIN: &str = "the job that was to write it may have failed, or may still be running; replay its capture again";

/// How many bytes are read to say what a file is.
const LOOKED_AT: u64 = 1 << 16;

/// A field that each of our other JSON outputs has and a summary lacks, and what that output is.
const OTHER_OUTPUTS: [(&str, &str); 5] = [
    ("pcap_cnt", "a record of one packet"),
    ("rows", "the output of `sweep`"),
    ("old", "the output of `compare`"),
    ("header", "the output of `explain`"),
    ("key", "the output of `inspect`"),
];

/// What is wrong with the summary called `name`. Both may hold a user's text.
pub(super) fn problem(name: &str, cause: impl Display, help: &str) -> Problem {
    Problem::new(escape(&format!("{name}: {cause}")), help)
}

/// Refuses a file that does not start as a JSON object does.
pub(super) fn refuse_other_file(name: &str, file: impl Read) -> Problem {
    let mut opening = Vec::new();
    // If reading fails, the file is judged by the part that could be read.
    let _ = file.take(LOOKED_AT).read_to_end(&mut opening);
    let reader = Reader::new(Cursor::new(opening.clone()));
    if reader.is_ok_and(|reader| reader.format() != Format::Trace) {
        let help = "replay it first: matchline replay --rules RULES CAPTURE --json > FILE";
        return problem(name, "this is a packet capture, not a summary", help);
    }
    if opening.starts_with(b"warning: ") || opening.starts_with(b"error: ") {
        let help = "save only the standard output of `matchline replay --json`, with no 2>&1";
        return problem(name, "this starts with a message, not a summary", help);
    }
    problem(name, "this is not a summary, which is a JSON object", MAKE_ONE)
}

/// Checks that a JSON object is meant as a summary, and as one that this release can read.
pub(super) fn check_object(name: &str, object: &RawValue) -> Result<(), Problem> {
    // A field whose name is not Unicode is the only thing that can fail here, and no summary has one.
    let fields: BTreeMap<String, &RawValue> =
        serde_json::from_str(object.get()).unwrap_or_default();

    // This comes first, since another schema may have other fields.
    if let Some(schema) = fields.get("schema")
        && let Ok(schema @ 2..) = schema.get().parse::<u64>()
    {
        let cause = format_args!("its schema is {schema}, and this release reads only 1");
        return Err(problem(name, cause, "merge it with the release of matchline that wrote it"));
    }
    if fields.contains_key("rule_hits") {
        return Ok(());
    }
    let other_output = OTHER_OUTPUTS.iter().find(|(field, _)| fields.contains_key(*field));
    Err(match other_output {
        Some((_, output)) => {
            problem(name, format_args!("this is {output}, not a summary"), MAKE_ONE)
        }
        None => problem(name, "this JSON is not a summary: it has no `rule_hits`", MAKE_ONE),
    })
}
