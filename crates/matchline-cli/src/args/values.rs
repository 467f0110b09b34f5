//! Parsers for the values of flags. Each takes what people type, and what the screens show.

use std::ffi::OsStr;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{Context, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use matchline::{DeviceSettings, Rate};

use crate::terminal::numbers;

/// A number of things, in which `k` is 1,000.
pub(crate) fn count(text: &str) -> anyhow::Result<u64> {
    Ok(text.parse()?)
}

/// A capacity or a number of entries, in which `K` is 1,024.
pub(crate) fn size(text: &str) -> anyhow::Result<u64> {
    Ok(text.parse()?)
}

/// A budget for a search.
pub(crate) fn steps(text: &str) -> anyhow::Result<u64> {
    // A budget need not be exact, so a fraction of a step is rounded up.
    let rounded = || text.parse::<Rate>().map(|steps| steps.to_f64().ceil() as u64);
    count(text)
        .or_else(|_| rounded())
        .ok()
        .context("expected a number of steps, such as 2000 or 5G")
}

/// What `parse` gives, if it is within `range`.
pub(crate) fn within<T>(
    parse: fn(&str) -> anyhow::Result<u64>,
    range: RangeInclusive<T>,
) -> impl TypedValueParser<Value = T>
where
    T: TryFrom<u64> + TryInto<u128> + PartialOrd + Copy + Send + Sync + 'static,
{
    move |text: &str| {
        let number = T::try_from(parse(text)?).ok().filter(|number| range.contains(number));
        let least = numbers::count(*range.start());
        let most = numbers::count(*range.end());
        number.with_context(|| format!("expected a number from {least} to {most}"))
    }
}

pub(crate) fn packet_rate(text: &str) -> anyhow::Result<Rate> {
    Ok(text.parse()?)
}

pub(crate) fn bit_rate(text: &str) -> anyhow::Result<Rate> {
    Ok(text.parse()?)
}

pub(crate) fn megahertz(text: &str) -> anyhow::Result<Rate> {
    let megahertz: Rate = text.parse()?;
    let most = DeviceSettings::MAX_CLOCK_MHZ;
    ensure!(megahertz.to_f64() <= most, "it is in MHz, and must be at most {most}");
    Ok(megahertz)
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
