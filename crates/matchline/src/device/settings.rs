//! What a user can choose about the device.

use std::fs::File;
use std::io::Read;
use std::num::NonZeroU32;
use std::path::Path;
use std::str::FromStr;

use matchline_encoder::{Design, Encoder, Stage};
use matchline_tcam::line::{LineStyle, Technology};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use crate::{Error, Rate};

/// A device file is a few lines. Anything this long is some other file.
const LONGEST_FILE: u64 = 1 << 20;
/// An error does not quote a line that is longer than this.
const LONGEST_QUOTE: usize = 200;

/// Choices about the modelled device. What is not chosen comes from the hardware models.
///
/// A device file is these settings in TOML, under the names of the command's flags.
///
/// ```
/// use matchline::DeviceSettings;
///
/// let from_file: DeviceSettings = "clock-mhz = 500\nqueue = 16".parse()?;
/// assert_eq!(from_file, DeviceSettings::new().clock_mhz("500".parse()?).queue(16));
/// # Ok::<(), matchline::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct DeviceSettings {
    pub(super) design: Design,
    #[serde(deserialize_with = "columns")]
    pub(super) columns: Option<usize>,
    pub(super) no_lookahead: bool,
    pub(super) stage: Stage,
    pub(super) lines: LineStyle,
    #[serde(deserialize_with = "clock")]
    pub(super) clock_mhz: Option<Rate>,
    #[serde(deserialize_with = "positive")]
    pub(super) search_cycles: Option<u32>,
    #[serde(deserialize_with = "positive")]
    pub(super) queue: Option<u32>,
    #[serde(deserialize_with = "positive")]
    pub(crate) max_matches: Option<u32>,
    pub(super) technology: Technology,
}

// These refuse a value while the parser still knows its line.

fn columns<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<usize>, D::Error> {
    let possible = |columns| Encoder::builder(1024).columns(columns).build().map(|_| columns);
    Option::deserialize(deserializer)?.map(possible).transpose().map_err(D::Error::custom)
}

fn clock<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Rate>, D::Error> {
    Option::deserialize(deserializer)?.map(possible_clock).transpose().map_err(D::Error::custom)
}

fn positive<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u32>, D::Error> {
    Ok(Option::<NonZeroU32>::deserialize(deserializer)?.map(NonZeroU32::get))
}

pub(super) fn possible_clock(mhz: Rate) -> Result<Rate, Error> {
    let most = DeviceSettings::MAX_CLOCK_MHZ;
    if mhz.to_f64() > most {
        return Err(Error::Setting(format!("clock-mhz must be at most {most}: it is in MHz")));
    }
    Ok(mhz)
}

impl DeviceSettings {
    /// The fastest [clock](Self::clock_mhz), whose period is a picosecond.
    pub const MAX_CLOCK_MHZ: f64 = 1e6;

    /// The paper's encoder and stage, NOR match lines at 180 nm, and a queue of 64.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a device file.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or has an unknown key or a bad value.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let fail =
            |why: &dyn std::fmt::Display| Error::Setting(format!("{}: {why}", path.display()));
        let mut bytes = Vec::new();
        let read =
            File::open(path).and_then(|file| file.take(LONGEST_FILE + 1).read_to_end(&mut bytes));
        if read.map_err(|error| fail(&error))? as u64 > LONGEST_FILE {
            return Err(fail(&"over the limit of 1 MiB for a device file"));
        }
        // This honours any byte-order mark. Only comments can hold anything but ASCII.
        encoding_rs::UTF_8.decode(&bytes).0.parse().map_err(|error| fail(&error))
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

    /// The most addresses that the encoder emits for one packet.
    pub(crate) fn match_limit(&self) -> usize {
        self.max_matches.map_or(usize::MAX, |limit| limit as usize)
    }
}

impl FromStr for DeviceSettings {
    type Err = Error;

    /// Reads the text of a device file.
    fn from_str(text: &str) -> Result<Self, Error> {
        toml::from_str(text).map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            let line = before.matches('\n').count();
            let quoted = text.lines().nth(line).unwrap_or_default();
            let readable = quoted.len() <= LONGEST_QUOTE && !quoted.contains('\0');
            Error::Setting(match readable {
                true => error.to_string().trim_end().to_owned(),
                false => format!("line {}: {:.LONGEST_QUOTE$}", line + 1, error.message()),
            })
        })
    }
}
