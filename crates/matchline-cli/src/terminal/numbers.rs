//! Numbers that are easy to read, and that the flags take back as they are shown.

use matchline::encoder::Figure;

use super::layout::TIE;

/// A whole number with commas between its thousands.
pub(crate) fn count(number: impl TryInto<u128>) -> String {
    let digits = number.try_into().unwrap_or(u128::MAX).to_string();
    let mut grouped = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped
}

/// A count with its noun, such as `1 entry` or `1,282 entries`.
pub(crate) fn counted(number: impl TryInto<u128>, one: &str, many: &str) -> String {
    let number = count(number);
    let noun = if number == "1" { one } else { many };
    format!("{number} {noun}")
}

/// A measurement to about three digits, and whole if it is larger.
pub(crate) fn decimal(value: f64) -> String {
    let places = match value {
        999.95.. => return count(value.round() as u128),
        10.0.. => 1,
        0.1.. => 2,
        _ => 4,
    };
    let text = format!("{value:.places$}");
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A measurement with its unit, for a sentence or a table.
pub(crate) fn measured(value: f64, unit: &str) -> String {
    format!("{}{TIE}{unit}", decimal(value))
}

/// The nanoseconds in the unit that keeps a time to five digits, and that unit.
pub(crate) fn time_unit(nanoseconds: f64) -> (f64, &'static str) {
    match nanoseconds {
        1e11.. => (1e9, "s"),
        1e8.. => (1e6, "ms"),
        1e5.. => (1e3, "µs"),
        _ => (1.0, "ns"),
    }
}

/// A time, in the unit that suits it.
pub(crate) fn time(nanoseconds: f64) -> String {
    let (scale, unit) = time_unit(nanoseconds);
    measured(nanoseconds / scale, unit)
}

/// A hardware figure with its unit and its source.
pub(crate) fn figure(figure: Figure<f64>, unit: &str) -> String {
    format!("{} ({})", measured(figure.value(), unit), figure.source())
}

/// `value` in thousands, millions and so on, with the letter for those.
pub(crate) fn scaled(value: f64) -> (f64, &'static str) {
    for (scale, prefix) in [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")] {
        if value >= scale {
            return (value / scale, prefix);
        }
    }
    (value, "")
}

/// A rate that was given or found, with its digits kept, such as `14.88 Mpps`.
pub(crate) fn rate(value: f64, unit: &str) -> String {
    let (value, prefix) = scaled(value);
    // Single precision hides the error of the division.
    format!("{}{TIE}{prefix}{unit}", value as f32)
}

/// `part` as a share of `all`. It is 0% or 100% only if that is exact.
pub(crate) fn percent(part: u64, all: u64) -> String {
    let share = 100.0 * part as f64 / all.max(1) as f64;
    if part > 0 && share < 0.1 {
        "under 0.1%".to_owned()
    } else if part < all && share > 99.9 {
        "over 99.9%".to_owned()
    } else {
        format!("{}%", decimal(share))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_easily() {
        assert_eq!([0, 999, 1000, 12_345_678].map(count), ["0", "999", "1,000", "12,345,678"]);
        let decimals = [0.0, 0.004, 2.346, 10.0, 100.0, 326.44, 999.96].map(decimal);
        assert_eq!(decimals, ["0", "0.004", "2.35", "10", "100", "326.4", "1,000"]);
        assert_eq!(rate(14.88e6, "pps"), "14.88\u{a0}Mpps");
    }

    #[test]
    fn a_few_is_never_shown_as_none_nor_most_as_all() {
        let shares = [0, 1, 5000, 99_999, 100_000].map(|part| percent(part, 100_000));
        assert_eq!(shares, ["0%", "under 0.1%", "5%", "over 99.9%", "100%"]);
    }
}
