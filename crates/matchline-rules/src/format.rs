//! The rule languages, and how they are told apart.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::fault::Fault;
use crate::source::Source;
use crate::{Diagnostic, ParseError, cisco, classbench, native, snort};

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

    /// Whether `line` could only be from a file in this language.
    fn claims(self, line: &str) -> bool {
        match self {
            Self::ClassBench => classbench::claims(line),
            Self::Native => native::claims(line),
            Self::Snort => snort::claims(line),
            Self::Cisco => cisco::claims(line),
        }
    }

    /// The language `given`, or else that of the first line that one claims. A file of only
    /// comments has none.
    pub(crate) fn of(source: &Source, given: Option<Self>) -> Result<Option<Self>, Diagnostic> {
        let mut lines = source.lines().map(|(_, line)| line).filter(|line| !line.starts_with('!'));
        let Some(first) = lines.clone().next() else { return Ok(None) };
        let claimant = |line| Self::ALL.iter().copied().find(|format| format.claims(line));
        if let Some(format) = given.or_else(|| lines.find_map(claimant)) {
            return Ok(Some(format));
        }
        let fault = Fault::new(first, format!("{} is in no known rule language", source.name));
        let columns = first.split_ascii_whitespace();
        let is_trace = columns.clone().count() >= 5
            && columns
                .take(5)
                .all(|column| column.chars().all(|c| c.is_ascii_hexdigit() || "x.:".contains(c)));
        Err(source.diagnose(fault.help(if is_trace {
            "this looks like a ClassBench trace, which holds packets and not rules"
        } else {
            "expected native TOML, ClassBench, Snort or Suricata rules, or a Cisco access list; \
             `--format` names the language"
        })))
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
