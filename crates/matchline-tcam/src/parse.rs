//! Reads the choices that users spell out, in flags and files alike.

use std::str::FromStr;

use crate::error::Error;
use crate::isa::Isa;
use crate::ranges::RangeEncoding;

impl FromStr for Isa {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = Self::ALL.iter().find(|isa| isa.name().eq_ignore_ascii_case(text));
        named.copied().ok_or_else(|| Error::UnknownIsa(text.to_owned()))
    }
}

impl FromStr for RangeEncoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let encoding = match text.to_ascii_lowercase().as_str() {
            "prefix" => Some(Self::PREFIX),
            "gray" => Some(Self::GRAY),
            other => other.strip_prefix("dirpe:").and_then(|k| Self::dirpe(k.parse().ok()?)),
        };
        encoding.ok_or_else(|| Error::UnknownRangeEncoding(text.to_owned()))
    }
}

impl TryFrom<String> for RangeEncoding {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
