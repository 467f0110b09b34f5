//! Parsers for the values of flags, beside those of [`matchline::quantity`]. Each takes what people
//! type, and what the screens show.

use std::ffi::OsStr;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::Context;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use matchline::{Error, Rate, quantity};

use crate::terminal::numbers;

/// A budget for a search.
pub(crate) fn steps(text: &str) -> anyhow::Result<u64> {
    // A budget need not be exact, so a fraction of a step is rounded up.
    let rounded = || text.parse::<Rate>().map(|steps| steps.to_f64().ceil() as u64);
    quantity::count(text)
        .or_else(|_| rounded())
        .ok()
        .context("expected a number of steps, such as 2000 or 5G")
}

/// What `parse` gives, if it is within `range`.
pub(crate) fn within<T>(
    parse: fn(&str) -> Result<u64, Error>,
    range: RangeInclusive<T>,
) -> impl TypedValueParser<Value = T>
where
    T: TryFrom<u64> + TryInto<u128> + PartialOrd + Copy + Send + Sync + 'static,
{
    move |text: &str| -> anyhow::Result<T> {
        let number = T::try_from(parse(text)?).ok().filter(|number| range.contains(number));
        let least = numbers::count(*range.start());
        let most = numbers::count(*range.end());
        number.with_context(|| format!("expected a number from {least} to {most}"))
    }
}

/// The value of `--max-matches`, which is `None` for all of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MatchLimit(pub(crate) Option<u32>);

pub(crate) fn match_limit(text: &str) -> Result<MatchLimit, Error> {
    quantity::match_limit(text).map(MatchLimit)
}

/// A part of a whole, such as `0.2` or `20%`.
pub(crate) fn share(text: &str) -> anyhow::Result<f64> {
    let share = match text.trim().strip_suffix('%') {
        // Moving the point, unlike dividing, gives the very number that the decimal would.
        Some(percent) => format!("{}e-2", percent.trim_end()).parse(),
        None => text.trim().parse(),
    };
    share.ok().context("expected a share such as 0.2 or 20%")
}

/// The columns of an encoder.
pub(crate) fn columns() -> impl TypedValueParser<Value = usize> {
    one_of(&[4, 8, 16])
}

/// One of `all`, by its name in either case.
pub(crate) fn one_of<T>(all: &[T]) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Display + FromStr + PartialEq + Clone + Send + Sync + 'static,
{
    let known = all.to_vec();
    let names = all.iter().map(T::to_string).collect();
    named(names, move |name| name.parse().ok().filter(|value| known.contains(value)))
}

/// The value that `look_up` finds for a name, which it is given in lower case. The help and the
/// shell's completions list `names`, but `look_up` may know other spellings too.
pub(crate) fn named<T: Clone + Send + Sync + 'static>(
    names: Vec<String>,
    look_up: impl Fn(&str) -> Option<T> + Clone + Send + Sync + 'static,
) -> impl TypedValueParser<Value = T> {
    Named { names, look_up }
}

#[derive(Clone)]
struct Named<F> {
    names: Vec<String>,
    look_up: F,
}

impl<T, F> TypedValueParser for Named<F>
where
    T: Clone + Send + Sync + 'static,
    F: Fn(&str) -> Option<T> + Clone + Send + Sync + 'static,
{
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<T, clap::Error> {
        if let Some(value) = (self.look_up)(&text.to_string_lossy().trim().to_lowercase()) {
            return Ok(value);
        }
        // clap's own refusal lists the names, and suggests the nearest.
        let listed = PossibleValuesParser::new(&self.names).parse_ref(command, flag, text);
        Err(listed.err().unwrap_or_else(|| clap::Error::new(ErrorKind::InvalidValue)))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.names.iter().map(PossibleValue::new)))
    }
}
