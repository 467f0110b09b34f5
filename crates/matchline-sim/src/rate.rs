//! Rates as exact decimals.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::Error;
use crate::ratio::Ratio;
use crate::written::{Decimal, Unit, Written};

/// A positive rate or frequency, held as an exact decimal so that timing has no rounding error.
///
/// It is written like `250`, `14.88M`, `1e6`, `10Mpps` or `100Gbps`; the prefixes are `k`, `M`, `G`
/// and `T`. It lies from 0.001 to 10^15, and has at most 17 significant digits. It does not keep
/// its unit, so to read what a user typed, prefer [`quantity`](crate::quantity), which checks it.
///
/// ```
/// let rate: matchline_sim::Rate = "2.5G".parse()?;
/// assert_eq!(rate.to_f64(), 2.5e9);
/// # Ok::<(), matchline_sim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rate {
    /// Has no trailing zero.
    digits: u64,
    exponent: i32,
}

impl Rate {
    /// The rate of this value, if it is within the limits.
    pub(crate) fn new(Decimal { digits, exponent }: Decimal) -> Option<Self> {
        let digits = u64::try_from(digits).ok().filter(|&digits| digits < 10_u64.pow(17))?;
        let power_of_ten = exponent + digits.checked_ilog10()? as i32;
        let is_highest = (digits, exponent) == (1, 15);
        ((-3..15).contains(&power_of_ten) || is_highest).then_some(Self { digits, exponent })
    }

    /// The nearest floating-point number.
    pub fn to_f64(self) -> f64 {
        self.ratio().to_f64()
    }

    pub(crate) fn ratio(self) -> Ratio {
        let scale = |exponent: i32| 10_u128.pow(exponent.max(0) as u32);
        Ratio::new(u128::from(self.digits) * scale(self.exponent), scale(-self.exponent))
    }
}

impl FromStr for Rate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        // Hertz are left out: a clock is a rate in megahertz, so `500kHz` would come out wrong.
        let units = [Unit::None, Unit::PacketsPerSecond, Unit::BitsPerSecond];
        let written = Written::parse(text).filter(|written| units.contains(&written.unit));
        written.and_then(Written::in_thousands).and_then(Self::new).ok_or_else(|| {
            Error::Setting(format!(
                "{text:?} is not a rate: expected a number such as 500, 14.88M or 100G, \
                 from 0.001 to 1e15, of at most 17 digits"
            ))
        })
    }
}

impl TryFrom<f64> for Rate {
    type Error = Error;

    /// Takes the shortest decimal that stands for `value`.
    fn try_from(value: f64) -> Result<Self, Error> {
        value.to_string().parse()
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = (-self.exponent).max(0) as usize;
        let zeros = "0".repeat(self.exponent.max(0) as usize);
        let digits = format!(
            "{:0width$}{zeros}",
            self.digits,
            width = if places > 0 { places + 1 } else { 0 }
        );
        match digits.split_at(digits.len() - places) {
            (whole, "") => f.pad(whole),
            (whole, fraction) => f.pad(&format!("{whole}.{fraction}")),
        }
    }
}

impl Serialize for Rate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.to_string();
        match (text.parse::<u64>(), text.parse::<f64>()) {
            (Ok(whole), _) => serializer.serialize_u64(whole),
            (_, Ok(float)) if float.to_string() == text => serializer.serialize_f64(float),
            _ => serializer.serialize_str(&text),
        }
    }
}

impl<'de> Deserialize<'de> for Rate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a number, or text such as \"14.88M\"")]
        enum Stored {
            Number(f64),
            Text(String),
        }
        match Stored::deserialize(deserializer)? {
            Stored::Number(number) => number.try_into(),
            Stored::Text(text) => text.parse(),
        }
        .map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_rate() {
        let cases = [
            ("100G", "100000000000"),
            ("14.88m", "14880000"),
            ("1_000", "1000"),
            ("2.50e-2", "0.025"),
            (".001", "0.001"),
            ("10 k", "10000"),
            ("2.5 Gb/s", "2500000000"),
            ("333.3333333333333", "333.3333333333333"),
            ("1e15", "1000000000000000"),
        ];
        for (text, plain) in cases {
            let rate: Rate = text.parse().unwrap();
            assert_eq!(rate.to_string(), plain);
            let json = serde_json::to_string(&rate).unwrap();
            assert_eq!(serde_json::from_str::<Rate>(&json).unwrap(), rate);
        }
        for bad in [
            "", "0", "0.0G", "-1", "+1", "1e16", "0.0009", "1e99999", "fast", "NaN", "1.2.3",
            "5kHz",
        ] {
            assert!(bad.parse::<Rate>().is_err(), "{bad}");
        }
    }
}
