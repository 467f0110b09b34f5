//! The names of the rule languages.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::diagnostic::ParseError;
use crate::fault::Fault;

/// A rule language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// matchline's own TOML.
    #[serde(alias = "toml")]
    Native,
    /// ClassBench filter sets.
    ClassBench,
    /// Snort 2, Snort 3 and Suricata.
    #[serde(alias = "suricata")]
    Snort,
    /// Cisco IOS access lists.
    Cisco,
}

impl Format {
    /// Every language.
    pub const ALL: &[Self] = &[Self::Native, Self::ClassBench, Self::Snort, Self::Cisco];

    /// The name that `Display` writes and `FromStr` reads.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::ClassBench => "classbench",
            Self::Snort => "snort",
            Self::Cisco => "cisco",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        let names = Self::ALL.iter().map(|&format| (format.name(), format));
        let mut names = names.chain([("toml", Self::Native), ("suricata", Self::Snort)]);
        let found = names.find(|(known, _)| known.eq_ignore_ascii_case(name));
        let unknown = || Fault::expected("`native`, `classbench`, `snort` or `cisco`", name).into();
        found.map(|(_, format)| format).ok_or_else(unknown)
    }
}
