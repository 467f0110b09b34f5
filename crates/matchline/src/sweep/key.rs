//! The names of the settings that a sweep can vary.

use std::fmt;
use std::str::FromStr;

use matchline_sim::Error;
use serde::{Serialize, Serializer};

macro_rules! keys {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A setting that a sweep can vary. Its name is that of the command's flag.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Key {
            $($(#[$doc])* $variant,)*
        }

        impl Key {
            /// Every key.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name, such as `clock-mhz`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

keys! {
    /// The rule set.
    Rules = "rules",
    /// The access list of a router configuration.
    Acl = "acl",
    /// How ranges become entries.
    Ranges = "ranges",
    /// Whether rules with identical conditions share their entries.
    Share = "share",
    /// The opposite of [`Share`](Self::Share).
    NoShare = "no-share",
    /// All of the device's settings. The other keys override them.
    Device = "device",
    /// The encoder's design.
    Design = "design",
    /// The encoder's columns.
    Columns = "columns",
    /// Whether the encoder has the look-ahead signal.
    Lookahead = "lookahead",
    /// The opposite of [`Lookahead`](Self::Lookahead).
    NoLookahead = "no-lookahead",
    /// The multi-match stage.
    Stage = "stage",
    /// The kind of match line.
    Lines = "lines",
    /// The clock.
    ClockMhz = "clock-mhz",
    /// The cycles of one search.
    SearchCycles = "search-cycles",
    /// How many packets the device can hold.
    Queue = "queue",
    /// The most addresses that the encoder emits for a packet.
    MaxMatches = "max-matches",
    /// Packets a second, evenly spaced.
    Pps = "pps",
    /// Bits a second, back to back.
    LineRate = "line-rate",
}

impl Key {
    /// One key for all those that set the same thing, and so cannot be varied together.
    pub(super) fn subject(self) -> Self {
        match self {
            Self::Acl => Self::Rules,
            Self::NoShare => Self::Share,
            Self::NoLookahead => Self::Lookahead,
            Self::LineRate => Self::Pps,
            other => other,
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl FromStr for Key {
    type Err = Error;

    /// Takes a flag's name, with or without its dashes.
    fn from_str(text: &str) -> Result<Self, Error> {
        let word = text.trim().trim_start_matches('-').to_ascii_lowercase().replace('_', "-");
        if let Some(&key) = Self::ALL.iter().find(|key| key.name() == word) {
            return Ok(key);
        }
        let names: Vec<_> = Self::ALL.iter().map(|key| key.name()).collect();
        let scored = names.iter().map(|name| (strsim::jaro_winkler(&word, name), name));
        let nearest = scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 > 0.8);
        Err(Error::Setting(match nearest {
            Some((_, name)) => format!("unknown key {text:?}; did you mean `{name}`?"),
            None => format!("unknown key {text:?}; expected one of {}", names.join(", ")),
        }))
    }
}
