//! The process and circuit values behind the match-line model.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, de};

/// Declares each value once: its field, key, 180 nm preset and allowed range.
macro_rules! values {
    ($($field:ident: $type:ty, $key:literal = $preset:literal, $range:expr;)*) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields, expecting = "a table of technology values")]
        pub(super) struct Values {
            $(#[serde(rename = $key, deserialize_with = "number")] pub(super) $field: $type,)*
        }

        impl Default for Values {
            fn default() -> Self {
                Self { $($field: $preset,)* }
            }
        }

        impl Values {
            fn check_ranges(&self) -> Result<(), Problem> {
                $(if !$range.contains(&self.$field) {
                    let (min, max) = $range.into_inner();
                    let [value, min, max] = [self.$field, min, max].map(f64::from);
                    return Err(Problem::Range { key: $key, value, min, max });
                })*
                Ok(())
            }
        }
    };
}

/// Reads a number, which may have been saved as text.
fn number<'de, D, T>(value: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + FromStr<Err: Display>,
{
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a number, and a whole one if it is a count")]
    enum Stored<T> {
        Number(T),
        Text(String),
    }
    match Stored::deserialize(value)? {
        Stored::Number(number) => Ok(number),
        Stored::Text(text) => text.trim().parse().map_err(|error| {
            de::Error::custom(format_args!("expected a number with no unit: {error}"))
        }),
    }
}

// The ranges are far wider than any real process. They refuse wrong units, and keep every figure
// finite.
values! {
    // The circuit as drawn: assumptions, which the SPICE deck shares.
    supply_v: f64, "supply-v" = 1.8, 0.1..=20.0;
    sense_threshold_v: f64, "sense-threshold-v" = 0.9, 0.01..=20.0;
    gate_length_nm: f64, "gate-length-nm" = 180.0, 1.0..=1e4;
    cell_pitch_um: f64, "cell-pitch-um" = 4.2, 0.01..=100.0;
    wire_ff_per_um: f64, "wire-ff-per-um" = 0.2, 0.0..=10.0;
    wire_ohms_per_um: f64, "wire-ohms-per-um" = 0.25, 0.0..=1e3;
    segment_bits: u32, "segment-bits" = 12, 1..=16u32;
    max_line_cells: u32, "max-line-cells" = 576, 16..=4096u32;

    // Fitted to SPICE by `cargo xtask spice CARD --fit`.
    cell_ff: f64, "cell-ff" = 3.31, 0.001..=1e3;
    line_end_ff: f64, "line-end-ff" = 23.1, 0.0..=1e4;
    search_gate_ff: f64, "search-gate-ff" = 0.794, 0.001..=1e3;
    precharge_gate_ff: f64, "precharge-gate-ff" = 5.94, 0.0..=1e4;
    pull_down_ua: f64, "pull-down-ua" = 195.0, 0.1..=1e5;
    precharge_ua: f64, "precharge-ua" = 1160.0, 0.1..=1e6;

    // Around the line: assumptions that the deck does not cover.
    sense_ps: f64, "sense-ps" = 150.0, 0.0..=1e5;
    search_driver_ua: f64, "search-driver-ua" = 3000.0, 0.1..=1e6;
    entries_per_bank: u32, "entries-per-bank" = 256, 1..=65_536u32;
    bank_wire_ps_per_mm: f64, "bank-wire-ps-per-mm" = 60.0, 0.0..=1e4;
}

/// The process and circuit values of a TCAM. The default is a 180 nm process.
///
/// It is read with serde, as the `[technology]` table of a device file. Keys carry their units, a
/// missing key keeps its 180 nm value, and unknown keys and non-physical values are refused.
/// Serializing a `Technology` lists every key.
///
/// ```
/// use matchline_tcam::line::Technology;
///
/// let low_swing: Technology = toml::from_str("sense-threshold-v = 1.4")?;
/// assert_ne!(low_swing, Technology::default());
/// assert!(toml::from_str::<Technology>("cell-ff = -1").is_err());
/// # Ok::<(), toml::de::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Values")]
pub struct Technology(pub(super) Values);

impl TryFrom<Values> for Technology {
    type Error = Problem;

    fn try_from(values: Values) -> Result<Self, Problem> {
        values.check_ranges()?;
        let Values { supply_v, sense_threshold_v, .. } = values;
        if sense_threshold_v >= supply_v {
            return Err(Problem::Threshold { sense_threshold_v, supply_v });
        }
        Ok(Self(values))
    }
}

/// Why values are not physical. Callers see it as the text of a serde error.
#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error("`{key}` is {value:?}, but must be from {min} to {max}")]
    Range { key: &'static str, value: f64, min: f64, max: f64 },
    #[error("`sense-threshold-v` is {sense_threshold_v}, but must be below `supply-v`, {supply_v}")]
    Threshold { sense_threshold_v: f64, supply_v: f64 },
}
