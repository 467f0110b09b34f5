//! What a user can choose about the device.

use std::fmt::{self, Display};
use std::str::FromStr;

use matchline_encoder::{Design, Encoder, Stage};
use matchline_tcam::line::{LineStyle, Technology};
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::error::Error;
use crate::quantity;
use crate::rate::Rate;

/// Choices about the modelled device. What is not chosen comes from the hardware models.
///
/// A device file is these settings in TOML, under the names of the command's flags. Each takes what
/// its flag takes, such as `"500MHz"` or `"all"`.
///
/// ```
/// use matchline_sim::DeviceSettings;
///
/// let from_file: DeviceSettings = "clock-mhz = 500\nqueue = 16".parse()?;
/// assert_eq!(from_file, DeviceSettings::new().clock_mhz("500".parse()?).queue(16));
/// # Ok::<(), matchline_sim::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct DeviceSettings {
    #[serde(deserialize_with = "name")]
    pub(super) design: Design,
    #[serde(deserialize_with = "columns")]
    pub(super) columns: Option<usize>,
    #[serde(deserialize_with = "switch")]
    pub(super) no_lookahead: bool,
    #[serde(deserialize_with = "name")]
    pub(super) stage: Stage,
    #[serde(deserialize_with = "name")]
    pub(super) lines: LineStyle,
    #[serde(deserialize_with = "clock")]
    pub(super) clock_mhz: Option<Rate>,
    #[serde(deserialize_with = "positive_count")]
    pub(super) search_cycles: Option<u32>,
    #[serde(deserialize_with = "positive_count")]
    pub(super) queue: Option<u32>,
    #[serde(deserialize_with = "match_limit")]
    pub(super) max_matches: Option<u32>,
    pub(super) technology: Technology,
}

impl DeviceSettings {
    /// The fastest [clock](Self::clock_mhz), whose period is a picosecond.
    pub const MAX_CLOCK_MHZ: f64 = quantity::MAX_CLOCK_MHZ;

    /// The paper's encoder and stage, NOR match lines at 180 nm, and a queue of 64.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the encoder's design.
    #[must_use]
    pub fn design(self, design: Design) -> Self {
        Self { design, ..self }
    }

    /// Sets the columns of a 2D encoder: 4, 8 or 16.
    #[must_use]
    pub fn columns(self, columns: usize) -> Self {
        Self { columns: Some(columns), ..self }
    }

    /// Sets whether a 2D encoder has the look-ahead signal.
    #[must_use]
    pub fn lookahead(self, lookahead: bool) -> Self {
        Self { no_lookahead: !lookahead, ..self }
    }

    /// Sets the multi-match stage.
    #[must_use]
    pub fn stage(self, stage: Stage) -> Self {
        Self { stage, ..self }
    }

    /// Sets the kind of match line.
    #[must_use]
    pub fn lines(self, lines: LineStyle) -> Self {
        Self { lines, ..self }
    }

    /// Sets the process that the match lines are made in.
    #[must_use]
    pub fn technology(self, technology: Technology) -> Self {
        Self { technology, ..self }
    }

    /// Sets the clock, up to [`MAX_CLOCK_MHZ`](Self::MAX_CLOCK_MHZ), in place of the encoder's.
    #[must_use]
    pub fn clock_mhz(self, clock_mhz: Rate) -> Self {
        Self { clock_mhz: Some(clock_mhz), ..self }
    }

    /// Sets the cycles that a search takes, 1 or more, in place of the match lines'.
    #[must_use]
    pub fn search_cycles(self, search_cycles: u32) -> Self {
        Self { search_cycles: Some(search_cycles), ..self }
    }

    /// Sets how many packets the device can hold, 1 or more, counting those being served.
    #[must_use]
    pub fn queue(self, queue: u32) -> Self {
        Self { queue: Some(queue), ..self }
    }

    /// Stops the encoder after this many addresses, 1 or more. 1 is a first-match TCAM.
    #[must_use]
    pub fn max_matches(self, max_matches: u32) -> Self {
        Self { max_matches: Some(max_matches), ..self }
    }

    /// Takes away any limit that [`max_matches`](Self::max_matches) or a device file has set.
    #[must_use]
    pub fn all_matches(self) -> Self {
        Self { max_matches: None, ..self }
    }

    /// The most addresses that the encoder emits for one packet.
    pub(crate) fn match_limit(&self) -> usize {
        self.max_matches.map_or(usize::MAX, |limit| limit as usize)
    }

    /// Refuses the values that the setters take and no device can have.
    pub(super) fn check(&self) -> Result<(), Error> {
        let counts = [
            ("search-cycles", self.search_cycles),
            ("queue", self.queue),
            ("max-matches", self.max_matches),
        ];
        for (name, count) in counts {
            if count == Some(0) {
                return Err(Error::Setting(format!("{name} must be 1 or more")));
            }
        }
        if let Some(megahertz) = self.clock_mhz {
            quantity::possible_clock(megahertz)?;
        }
        Ok(())
    }
}

// A file's values go through the same parsers as the flags'. They are checked here, and not
// afterwards, because only now does the TOML parser know their line.

fn name<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(value: D) -> Result<T, D::Error> {
    let text: String = String::deserialize(value)?.chars().map(half_width).collect();
    // A phone or a word processor may have ended the word with a full stop.
    text.trim().trim_end_matches('.').parse().map_err(de::Error::custom)
}

/// The ASCII character for one that an East Asian keyboard has typed in full width.
fn half_width(character: char) -> char {
    match character {
        '！'..='～' => char::from(b'!' + (character as u32 - '！' as u32) as u8),
        other => other,
    }
}

fn switch<'de, D: Deserializer<'de>>(value: D) -> Result<bool, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected true or false")]
    enum Stored {
        Boolean(bool),
        Text(String),
    }
    match Stored::deserialize(value)? {
        Stored::Boolean(on) => Ok(on),
        Stored::Text(text) => quantity::switch(&text).map_err(de::Error::custom),
    }
}

fn columns<'de, D: Deserializer<'de>>(value: D) -> Result<Option<usize>, D::Error> {
    number_or_text(value, |text| {
        let columns = quantity::positive_count(text)? as usize;
        // Whether the design has columns depends on the other settings, so only the count is tried.
        Encoder::builder(1024).columns(columns).build()?;
        Ok(columns)
    })
}

fn clock<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Rate>, D::Error> {
    number_or_text(value, quantity::megahertz)
}

fn positive_count<'de, D: Deserializer<'de>>(value: D) -> Result<Option<u32>, D::Error> {
    number_or_text(value, quantity::positive_count)
}

fn match_limit<'de, D: Deserializer<'de>>(value: D) -> Result<Option<u32>, D::Error> {
    Ok(number_or_text(value, quantity::match_limit)?.flatten())
}

/// Gives `parse` the value as text, whether it was written as a number or as a string.
fn number_or_text<'de, D: Deserializer<'de>, T>(
    value: D,
    parse: impl FnOnce(&str) -> Result<T, Error>,
) -> Result<Option<T>, D::Error> {
    let Some(text) = Option::<NumberOrText>::deserialize(value)? else { return Ok(None) };
    parse(&text.to_string()).map(Some).map_err(de::Error::custom)
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or text such as \"1k\"")]
enum NumberOrText {
    Number(f64),
    Text(String),
}

impl Display for NumberOrText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
