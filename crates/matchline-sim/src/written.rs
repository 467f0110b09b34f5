//! Numbers as people write them: `1,942`, `14.88M`, `1e6`, `100 Gb/s`.

/// An exact decimal: `digits` x 10^`exponent`. Each value has one form, so equal values are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Decimal {
    /// Has no trailing zero. If it is 0, so is the exponent.
    pub(crate) digits: u128,
    pub(crate) exponent: i32,
}

impl Decimal {
    /// This number times 10^`power`.
    pub(crate) fn scaled(self, power: i32) -> Self {
        if self.digits == 0 { self } else { Self { exponent: self.exponent + power, ..self } }
    }

    /// This number times `factor`, if that is a whole number that fits 64 bits.
    pub(crate) fn whole_times(self, factor: u128) -> Option<u64> {
        let product = self.digits.checked_mul(factor)?;
        let scale = 10_u128.checked_pow(self.exponent.unsigned_abs())?;
        if self.exponent >= 0 {
            product.checked_mul(scale)?.try_into().ok()
        } else if product.is_multiple_of(scale) {
            (product / scale).try_into().ok()
        } else {
            None
        }
    }

    /// Reads digits with at most one point, and perhaps a power of ten: `1,942`, `.5`, `2.5e-2`.
    fn parse(text: &str) -> Option<Self> {
        let text = text.replace('_', "");
        let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let power: i16 = power.parse().ok()?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let whole = without_thousands_separators(whole)?;

        let all_digits = format!("{whole}{fraction}");
        if all_digits.is_empty() || !all_digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let significant = all_digits.trim_end_matches('0');
        if significant.is_empty() {
            return Some(Self { digits: 0, exponent: 0 });
        }
        let whole_length = i16::try_from(whole.len()).ok()?;
        let significant_length = i16::try_from(significant.len()).ok()?;
        Some(Self {
            digits: significant.parse().ok()?,
            exponent: i32::from(power) + i32::from(whole_length) - i32::from(significant_length),
        })
    }
}

/// Takes the commas out of `1,048,576`. Any other comma may be a decimal one, as in `2,5` or
/// `0,125`, and is refused so that the number is not read ten or a thousand times too large.
fn without_thousands_separators(whole: &str) -> Option<String> {
    if let Some((first, rest)) = whole.split_once(',') {
        let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
        if !starts_well || rest.split(',').any(|group| group.len() != 3) {
            return None;
        }
    }
    Some(whole.replace(',', ""))
}

/// What a unit of measure measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// The number stands alone, and means whatever its place calls for.
    None,
    /// Things that are counted, such as packets or cycles.
    Things,
    PacketsPerSecond,
    BitsPerSecond,
    /// Nothing takes it. It is known so that `10GB/s` is never read as bits.
    BytesPerSecond,
    Hertz,
    /// A multiple, as in `2x`.
    Times,
}

impl Unit {
    fn parse(word: &str) -> Option<Self> {
        // Only the case of the B tells bytes from bits. `GBPS` and `GBE` are merely in capitals.
        if matches!(word, "B" | "Bps" | "B/s") {
            return Some(Self::BytesPerSecond);
        }
        Some(match word.to_lowercase().as_str() {
            "" => Self::None,
            "packet" | "packets" | "pkts" | "cycle" | "cycles" | "entry" | "entries" | "rule"
            | "rules" | "match" | "matches" | "thread" | "threads" | "flow" | "flows" | "input"
            | "inputs" | "column" | "columns" | "cell" | "cells" | "byte" | "bytes" | "bits" => {
                Self::Things
            }
            "pps" | "p/s" | "pkt/s" | "pkts/s" | "packets/s" | "packets a second" => {
                Self::PacketsPerSecond
            }
            // `e` and `be` are from the names of Ethernet links: 10GE, 100GbE.
            "b" | "bps" | "b/s" | "bit" | "bit/s" | "bits/s" | "bits a second" | "e" | "be" => {
                Self::BitsPerSecond
            }
            "hz" => Self::Hertz,
            "x" | "×" => Self::Times,
            _ => return None,
        })
    }
}

/// A number with its prefix and its unit, as in `2.5 Gb/s`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Written {
    pub(crate) number: Decimal,
    /// The power of a thousand, or of 1,024, that the prefix stands for: 1 for k, up to 4 for T.
    pub(crate) prefix: u32,
    /// Whether the prefix is one of Ki, Mi, Gi and Ti, which always count in 1,024s.
    pub(crate) is_binary: bool,
    pub(crate) unit: Unit,
}

impl Written {
    /// Reads a number that is not negative, whatever the case of its letters and its spacing.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (number, rest) = text.split_at(number_length(text));
        let number = Decimal::parse(number)?;
        let rest = rest.trim_start();

        // A unit may begin with a prefix's letter, as `matches` does, so it is tried whole first.
        if let Some(unit) = Unit::parse(rest) {
            return Some(Self { number, prefix: 0, is_binary: false, unit });
        }
        let mut letters = rest.chars();
        let prefix = "kmgt".find(letters.next()?.to_ascii_lowercase())? as u32 + 1;
        let after_prefix = letters.as_str();
        if let Some(unit) = Unit::parse(after_prefix.trim_start()) {
            return Some(Self { number, prefix, is_binary: false, unit });
        }
        let unit = Unit::parse(after_prefix.strip_prefix(['i', 'I'])?.trim_start())?;
        Some(Self { number, prefix, is_binary: true, unit })
    }

    /// The value, with its prefix counted in thousands. A binary prefix gives `None`.
    pub(crate) fn in_thousands(self) -> Option<Decimal> {
        (!self.is_binary).then(|| self.number.scaled(3 * self.prefix as i32))
    }
}

/// How many bytes at the start of `text` belong to its number.
fn number_length(text: &str) -> usize {
    let in_mantissa = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',' | '_');
    let after_mantissa = text.trim_start_matches(in_mantissa);

    // An `e` is a power of ten only if digits follow it: `10 entries` has none.
    let power = after_mantissa.strip_prefix(['e', 'E']).unwrap_or_default();
    let power = power.strip_prefix(['+', '-']).unwrap_or(power);
    let after_power = power.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = if after_power.len() < power.len() { after_power } else { after_mantissa };
    text.len() - rest.len()
}
