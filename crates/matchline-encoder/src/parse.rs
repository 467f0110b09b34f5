//! Reads the choices that users spell out, in flags and files alike.

use std::str::FromStr;

use crate::design::Design;
use crate::error::Error;
use crate::stage::Stage;

impl FromStr for Design {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        by_name(text, "design", Self::ALL, Self::name)
    }
}

impl FromStr for Stage {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        by_name(text, "stage", Self::ALL, Self::name)
    }
}

/// The one of `all` whose name is `text`, in any letter case.
fn by_name<T: Copy>(
    text: &str,
    kind: &'static str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<T, Error> {
    let known = all.iter().copied().find(|&known| name(known).eq_ignore_ascii_case(text));
    known.ok_or_else(|| {
        let names: Vec<&str> = all.iter().copied().map(name).collect();
        Error::UnknownName { kind, name: text.to_owned(), expected: names.join(", ") }
    })
}
