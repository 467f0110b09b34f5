//! Rates as exact decimals, and the exact ratios between them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Error;

/// A positive rate or frequency, held as an exact decimal so that timing has no rounding error.
///
/// It is written like `250`, `14.88M` or `1e6`; the suffixes are `k`, `M`, `G` and `T`. It lies
/// from 0.001 to 10^15, and has at most 17 significant digits.
///
/// ```
/// let rate: matchline::Rate = "2.5G".parse()?;
/// assert_eq!(rate.to_f64(), 2.5e9);
/// # Ok::<(), matchline::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rate {
    /// Has no trailing zero.
    digits: u64,
    exponent: i32,
}

impl Rate {
    /// The nearest floating-point number.
    pub fn to_f64(self) -> f64 {
        self.ratio().to_f64()
    }

    pub(crate) fn ratio(self) -> Ratio {
        let scale = |exponent: i32| 10_u128.pow(exponent.max(0) as u32);
        Ratio::new(u128::from(self.digits) * scale(self.exponent), scale(-self.exponent))
    }

    fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase().replace('_', "");
        let suffixes = [("k", 3), ("m", 6), ("g", 9), ("t", 12), ("", 0)];
        let (text, scale) =
            suffixes.iter().find_map(|&(s, scale)| Some((text.strip_suffix(s)?, scale)))?;
        let (decimal, power) = text.trim_end().split_once('e').unwrap_or((text.trim_end(), "0"));
        let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
        let all = format!("{whole}{fraction}");
        let significant = all.trim_end_matches('0');
        let digits =
            significant.parse::<u64>().ok().filter(|_| all.bytes().all(|b| b.is_ascii_digit()))?;
        let point = i32::try_from(whole.len()).ok()? - i32::try_from(significant.len()).ok()?;
        let exponent = (i32::from(power.parse::<i16>().ok()?) + scale).checked_add(point)?;
        let magnitude = exponent.checked_add(digits.checked_ilog10()? as i32)?;
        let in_range = (-3..15).contains(&magnitude) || (digits, exponent) == (1, 15);
        (in_range && digits < 10_u64.pow(17)).then_some(Self { digits, exponent })
    }
}

impl FromStr for Rate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).ok_or_else(|| {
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
        enum Written {
            Number(f64),
            Text(String),
        }
        match Written::deserialize(deserializer)? {
            Written::Number(number) => number.try_into(),
            Written::Text(text) => text.parse(),
        }
        .map_err(serde::de::Error::custom)
    }
}

/// A positive fraction in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ratio {
    pub(crate) numerator: u128,
    pub(crate) denominator: u128,
}

impl Ratio {
    pub(crate) fn new(numerator: u128, denominator: u128) -> Self {
        let (mut common, mut rest) = (numerator, denominator);
        while rest > 0 {
            (common, rest) = (rest, common % rest);
        }
        Self { numerator: numerator / common, denominator: denominator / common }
    }

    pub(crate) fn inverse(self) -> Self {
        Self { numerator: self.denominator, denominator: self.numerator }
    }

    pub(crate) fn times(self, other: Self) -> Option<Self> {
        let (a, b) = (
            Self::new(self.numerator, other.denominator),
            Self::new(other.numerator, self.denominator),
        );
        let numerator = a.numerator.checked_mul(b.numerator)?;
        Some(Self { numerator, denominator: a.denominator.checked_mul(b.denominator)? })
    }

    pub(crate) fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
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
            ("333.3333333333333", "333.3333333333333"),
            ("1e15", "1000000000000000"),
        ];
        for (text, plain) in cases {
            let rate: Rate = text.parse().unwrap();
            assert_eq!(rate.to_string(), plain);
            let json = serde_json::to_string(&rate).unwrap();
            assert_eq!(serde_json::from_str::<Rate>(&json).unwrap(), rate);
        }
        for bad in
            ["", "0", "0.0G", "-1", "+1", "1e16", "0.0009", "1e99999", "fast", "NaN", "1.2.3"]
        {
            assert!(bad.parse::<Rate>().is_err(), "{bad}");
        }
    }
}
