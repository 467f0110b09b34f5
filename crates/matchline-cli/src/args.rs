//! Groups of flags that several commands share.

mod device;
mod page;
mod rules;
mod traffic;
mod variables;

use std::fmt::Display;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub(crate) use self::device::DeviceArgs;
pub(crate) use self::page::{PageArgs, title};
pub(crate) use self::rules::{CompileArgs, EntryArgs, RuleArgs};
pub(crate) use self::traffic::{RateArgs, open_inputs};

/// Parses one of a library type's named values, so that help and completions can list them.
pub(crate) fn one_of<T>(all: &[T]) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Display + FromStr<Err: std::error::Error + Send + Sync> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().map(T::to_string)).try_map(|name| name.parse::<T>())
}
