//! Reads values as people type them and as the screen prints them.
//!
//! A number may have commas between its thousands, a power of ten (`1e6`), one of the prefixes k,
//! M, G and T in either case, and its unit. A unit of the wrong kind is an error, so `100Gbps` is
//! never taken for a rate of packets.
//!
//! ```
//! use matchline_sim::quantity;
//!
//! assert_eq!(quantity::count("1.5k")?, 1500);
//! assert_eq!(quantity::capacity("1.5K")?, 1536);
//! assert_eq!(quantity::bit_rate("100 Gb/s")?.to_f64(), 1e11);
//! assert_eq!(quantity::megahertz("1.2GHz")?.to_f64(), 1200.0);
//! assert!(quantity::packet_rate("100Gbps").is_err());
//! # Ok::<(), matchline_sim::Error>(())
//! ```

use crate::error::Error;
use crate::rate::Rate;
use crate::written::{Unit, Written};

/// The fastest clock, whose period is a picosecond.
pub(crate) const MAX_CLOCK_MHZ: f64 = 1e6;

/// A whole number in which k is 1,000 and M a million, such as a count of packets or a queue.
///
/// # Errors
///
/// If the text is no such number.
pub fn count(text: &str) -> Result<u64, Error> {
    whole_number(text, 1000).ok_or_else(|| not_a("whole number", text, "64, 1,942, 10k or 1.5M"))
}

/// A number of entries, in which K is 1,024 and M is 1,024².
///
/// # Errors
///
/// If the text is no such number.
pub fn capacity(text: &str) -> Result<u64, Error> {
    whole_number(text, 1024).ok_or_else(|| not_a("whole number", text, "512, 2,048 or 4K"))
}

/// A [`count`] from 1 to 4,294,967,295, as a device's queue and cycles are.
///
/// # Errors
///
/// If the text is no such number.
pub fn positive_count(text: &str) -> Result<u32, Error> {
    let in_range = count(text).ok().and_then(|count| u32::try_from(count).ok());
    in_range.filter(|&count| count > 0).ok_or_else(|| {
        Error::Setting(format!("expected a whole number from 1 to {}, such as 64 or 1k", u32::MAX))
    })
}

/// A limit on a packet's matches: a [`positive_count`], or `all` for none.
///
/// # Errors
///
/// If the text is neither.
pub fn match_limit(text: &str) -> Result<Option<u32>, Error> {
    let no_limit = ["all", "unlimited", "no limit"];
    if no_limit.iter().any(|word| text.trim().eq_ignore_ascii_case(word)) {
        return Ok(None);
    }
    positive_count(text).map(Some).map_err(|_| {
        Error::Setting(format!("expected a whole number from 1 to {}, or `all`", u32::MAX))
    })
}

/// Packets a second: `10M`, `14.88Mpps`.
///
/// # Errors
///
/// If the text is not a [`Rate`], or has another unit.
pub fn packet_rate(text: &str) -> Result<Rate, Error> {
    match unit_of(text) {
        Unit::None | Unit::PacketsPerSecond => text.parse(),
        Unit::BitsPerSecond => Err(wrong_unit(text, "bits a second; give it as the line rate")),
        _ => Err(not_a("rate of packets", text, "10M or 14.88Mpps")),
    }
}

/// Bits a second: `100G`, `100Gbps`, `2.5 Gb/s`, `10GbE`.
///
/// # Errors
///
/// If the text is not a [`Rate`], or has another unit.
pub fn bit_rate(text: &str) -> Result<Rate, Error> {
    match unit_of(text) {
        Unit::None | Unit::BitsPerSecond => text.parse(),
        Unit::PacketsPerSecond => Err(wrong_unit(text, "packets a second; give it as `pps`")),
        Unit::BytesPerSecond => Err(wrong_unit(text, "bytes a second; write bits, as in 100Gb/s")),
        _ => Err(not_a("rate of bits", text, "100G or 100Gbps")),
    }
}

/// A clock, in megahertz unless it has a unit: `500`, `500MHz`, `1.2 GHz`.
///
/// # Errors
///
/// If the text is not a frequency from 0.001 MHz to a million.
pub fn megahertz(text: &str) -> Result<Rate, Error> {
    let megahertz = Written::parse(text).and_then(|written| match written.unit {
        Unit::None => Rate::new(written.in_thousands()?),
        Unit::Hertz => Rate::new(written.in_thousands()?.scaled(-6)),
        _ => None,
    });
    possible_clock(megahertz.ok_or_else(|| not_a("clock", text, "500, 500MHz or 1.2GHz"))?)
}

/// How many times as fast: `2`, `0.5x`.
///
/// # Errors
///
/// If the text is not a [`Rate`], or has another unit.
pub fn speed(text: &str) -> Result<Rate, Error> {
    let speed = Written::parse(text).and_then(|written| match written.unit {
        Unit::None | Unit::Times => Rate::new(written.in_thousands()?),
        _ => None,
    });
    speed.ok_or_else(|| not_a("speed", text, "1, 0.5x or 10x, and at least 0.001"))
}

/// Whether something is on: `true`, `yes`, `on` or `1`, and their opposites.
///
/// # Errors
///
/// If the text is none of those.
pub fn switch(text: &str) -> Result<bool, Error> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => Err(Error::Setting("expected true or false".to_owned())),
    }
}

pub(crate) fn possible_clock(megahertz: Rate) -> Result<Rate, Error> {
    if megahertz.to_f64() > MAX_CLOCK_MHZ {
        return Err(Error::Setting(format!(
            "clock-mhz must be at most {MAX_CLOCK_MHZ}: it is in MHz, so write 500 or 500MHz"
        )));
    }
    Ok(megahertz)
}

/// A whole number whose prefixes are the powers of `thousand`.
fn whole_number(text: &str, thousand: u128) -> Option<u64> {
    let written = Written::parse(text)?;
    if !matches!(written.unit, Unit::None | Unit::Things) {
        return None;
    }
    let base = if written.is_binary { 1024 } else { thousand };
    written.number.whole_times(base.pow(written.prefix))
}

fn unit_of(text: &str) -> Unit {
    Written::parse(text).map_or(Unit::None, |written| written.unit)
}

fn not_a(kind: &str, text: &str, examples: &str) -> Error {
    Error::Setting(format!("{text:?} is not a {kind}: expected one such as {examples}"))
}

fn wrong_unit(text: &str, unit_and_advice: &str) -> Error {
    Error::Setting(format!("{text:?} is in {unit_and_advice}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_in_thousands_and_capacities_in_1024s() {
        let cases = [
            ("0", 0, 0),
            ("64", 64, 64),
            (" 1,942 packets", 1942, 1942),
            ("1,048,576", 1_048_576, 1_048_576),
            ("1_000", 1000, 1000),
            ("1e3", 1000, 1000),
            ("1k", 1000, 1024),
            ("1.5 K entries", 1500, 1536),
            ("2Ki", 2048, 2048),
            ("2M", 2_000_000, 2_097_152),
            ("3 matches", 3, 3),
            ("18446744073709551615", u64::MAX, u64::MAX),
        ];
        for (text, as_count, as_capacity) in cases {
            assert_eq!((count(text).unwrap(), capacity(text).unwrap()), (as_count, as_capacity));
        }
        for bad in ["", "k", "-1", "1.5", "2,5k", "0,125", "1,0000", "1e30", "5Mpps", "1kk", "1é"]
        {
            assert!(count(bad).is_err() && capacity(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_rate_takes_only_its_own_units() {
        for text in ["100G", "100Gbps", "100 Gb/s", "100gbit", "100GbE", "100GE", "100GBPS"] {
            assert_eq!(bit_rate(text).unwrap().to_f64(), 1e11, "{text}");
        }
        for text in ["10M", "10Mpps", "10 Mpps", "10,000,000 pps", "10M packets a second"] {
            assert_eq!(packet_rate(text).unwrap().to_f64(), 1e7, "{text}");
        }
        assert!(bit_rate("10GB/s").unwrap_err().to_string().contains("bytes a second"));
        assert!(bit_rate("10Mpps").unwrap_err().to_string().contains("packets a second"));
        assert!(packet_rate("10Gbps").unwrap_err().to_string().contains("line rate"));
        assert!(packet_rate("10MHz").is_err() && bit_rate("1Gibps").is_err());
    }

    #[test]
    fn a_clock_is_in_megahertz_unless_it_says_otherwise() {
        let cases = [("500", 500.0), ("310.2 MHz", 310.2), ("1.2ghz", 1200.0), ("500kHz", 0.5)];
        for (text, expected) in cases {
            assert_eq!(megahertz(text).unwrap().to_f64(), expected, "{text}");
        }
        assert!(megahertz("500M").unwrap_err().to_string().contains("write 500 or 500MHz"));
        assert!(megahertz("500Mpps").is_err() && megahertz("0MHz").is_err());
    }

    #[test]
    fn limits_and_speeds() {
        assert_eq!((match_limit("All").unwrap(), match_limit("1k").unwrap()), (None, Some(1000)));
        assert!(match_limit("0").is_err() && positive_count("5G").is_err());
        assert_eq!(speed("0.5x").unwrap().to_f64(), 0.5);
    }
}
