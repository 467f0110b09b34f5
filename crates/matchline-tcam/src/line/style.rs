//! The ways to build a match line.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// How a match line is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LineStyle {
    /// The whole line is precharged for every search, and any mismatching cell discharges it.
    #[default]
    Nor,
    /// Selective precharge: the first cells of the key are searched first, and the rest of a line
    /// is precharged only if they matched. Slower, and its energy depends on the traffic.
    Segmented,
}

impl LineStyle {
    /// Every style.
    pub const ALL: &[Self] = &[Self::Nor, Self::Segmented];

    /// The name that flags and device files use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Nor => "nor",
            Self::Segmented => "segmented",
        }
    }

    /// How it works, in a few words for a reader who does not design circuits.
    pub const fn in_plain_words(self) -> &'static str {
        match self {
            Self::Nor => "each entry compares all of its bits at once",
            Self::Segmented => "each entry tries a few bits first, to save energy",
        }
    }
}

impl fmt::Display for LineStyle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The text names no [`LineStyle`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown line style {0:?}: expected `nor` or `segmented`")]
pub struct ParseLineStyleError(String);

impl FromStr for LineStyle {
    type Err = ParseLineStyleError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let style = Self::ALL.iter().find(|style| style.name().eq_ignore_ascii_case(text));
        style.copied().ok_or_else(|| ParseLineStyleError(text.to_owned()))
    }
}
