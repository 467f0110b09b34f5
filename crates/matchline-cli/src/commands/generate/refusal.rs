//! Why rules or traffic cannot be generated, and what to do about it.

use matchline::generate::Error;

use crate::problem::Problem;

/// Tells bad flags from rules that do not suit them.
pub(super) fn explain(error: Error) -> Problem {
    let message = error.to_string();
    match error {
        Error::Setting { .. } => Problem::usage(message, "give its flag a value in that range"),
        Error::TooFast { .. } => {
            Problem::usage(message, "lower --pps or --length, or raise --line-rate")
        }
        _ => Problem::new(message, "`matchline inspect` lists the rules that match nothing"),
    }
}
