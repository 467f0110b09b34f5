//! Numbers and names as a page shows them.

use matchline_sim::Arrivals;

use crate::inert;

/// The most characters of any text from a user.
const LONGEST: usize = 120;

/// The letter for each power of a thousand.
const PREFIXES: [&str; 6] = ["", "k", "M", "G", "T", "P"];

/// A user's text, cut short, and with the characters that hide or reorder text spelled out.
/// The template escapes markup.
pub(super) fn clip(text: &str) -> String {
    clip_to(text, LONGEST)
}

/// As [`clip`], to `longest` characters.
pub(super) fn clip_to(text: &str, longest: usize) -> String {
    // A name may be a megabyte long. Escaping never shortens it, so its start is enough.
    let start: String = text.chars().take(longest + 1).collect();
    let escaped = inert::escape(&start);
    match escaped.char_indices().nth(longest) {
        Some((end, _)) => format!("{}…", &escaped[..end]),
        None => escaped.into_owned(),
    }
}

/// A whole number with commas between its thousands.
pub(super) fn whole(number: impl ToString) -> String {
    let number = number.to_string();
    let (sign, digits) = match number.strip_prefix('-') {
        Some(digits) => ("−", digits),
        None => ("", number.as_str()),
    };
    let mut text = sign.to_owned();
    for (position, digit) in digits.char_indices() {
        let digits_left = digits.len() - position;
        if position > 0 && digits_left.is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A count with its noun.
pub(super) fn counted(number: impl ToString, one: &str, many: &str) -> String {
    let number = whole(number);
    let noun = if number == "1" { one } else { many };
    format!("{number} {noun}")
}

/// A measurement to four significant digits: three if it is below 1, and whole if it is larger.
pub(super) fn measure(value: f64) -> String {
    if value >= 999.95 {
        return whole(value.round());
    }
    // Scientific notation rounds to significant digits, and reading it back drops trailing zeros.
    let decimals = if value < 1.0 { 2 } else { 3 };
    let rounded: f64 = format!("{value:.decimals$e}").parse().unwrap_or(value);
    rounded.to_string()
}

/// A large number with the letter of its thousands, as in `14.88M`.
pub(super) fn prefixed(value: f64) -> String {
    if value < 1e3 {
        return measure(value);
    }
    let power = (value.log10() as usize / 3).min(PREFIXES.len() - 1);
    measure(value / 1e3_f64.powi(power as i32)) + PREFIXES[power]
}

/// A unit of time.
#[derive(Clone, Copy, Debug)]
pub(super) struct TimeUnit {
    pub(super) name: &'static str,
    /// Its length.
    pub(super) ns: f64,
}

impl TimeUnit {
    /// The longest unit of which `ns` is at least three.
    pub(super) fn suiting(ns: f64) -> Self {
        let units = [("days", 864e11), ("minutes", 6e10), ("s", 1e9), ("ms", 1e6), ("µs", 1e3)];
        for (name, length) in units {
            if ns >= 3.0 * length {
                return Self { name, ns: length };
            }
        }
        Self { name: "ns", ns: 1.0 }
    }
}

/// `part` as a percentage of `all`. It is 0 or 100 only if that is exact.
pub(super) fn percent(part: u64, all: u64) -> String {
    if part == 0 {
        return "0%".to_owned();
    }
    if part == all {
        return "100%".to_owned();
    }
    match part as f64 * 100.0 / all.max(1) as f64 {
        ..0.1 => "<0.1%".to_owned(),
        99.9.. => ">99.9%".to_owned(),
        share => format!("{share:.1}%"),
    }
}

pub(super) fn yes_or_no(holds: bool) -> &'static str {
    if holds { "yes" } else { "no" }
}

/// The first `most` of `total` items, and how many more there are.
pub(super) fn listed(
    items: impl IntoIterator<Item: ToString>,
    most: usize,
    total: usize,
) -> String {
    let mut parts: Vec<_> = items.into_iter().take(most).map(|item| item.to_string()).collect();
    if total > parts.len() {
        parts.push(format!("and {} more", whole(total - parts.len())));
    }
    parts.join(", ")
}

/// The dimensions of a TCAM.
pub(super) fn dimensions(entries: u64, bits: u32) -> String {
    format!("{} × {} bits", whole(entries), whole(bits))
}

/// How packets were spaced, to follow a mention of them.
pub(super) fn spacing(arrivals: Arrivals) -> String {
    match arrivals {
        Arrivals::Timestamps => "arriving as their timestamps say".to_owned(),
        Arrivals::Pps(rate) => format!("evenly spaced at {} a second", prefixed(rate.to_f64())),
        Arrivals::LineRate(rate) => format!("back to back at {}b/s", prefixed(rate.to_f64())),
        _ => "spaced as the run set them".to_owned(),
    }
}

/// The note about rules that could not be read.
pub(super) fn skipped_rules(count: impl ToString) -> String {
    format!("{} skipped.", counted(count, "bad rule was", "bad rules were"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_easily() {
        assert_eq!([0, 999, -1000, 1_234_567].map(whole), ["0", "999", "−1,000", "1,234,567"]);
        assert_eq!(
            [0.0, 0.012345, 24.3851, 2138.6].map(measure),
            ["0", "0.0123", "24.39", "2,139"]
        );
        assert_eq!([0.3, 1e3, 14.88e6, 1e15].map(prefixed), ["0.3", "1k", "14.88M", "1P"]);
        let shares = [0, 1, 5000, 9999, 10_000].map(|part| percent(part, 10_000));
        assert_eq!(shares, ["0%", "<0.1%", "50.0%", ">99.9%", "100%"]);
    }

    #[test]
    fn names_are_cut_and_cannot_reorder_text() {
        assert_eq!(clip("a\n\u{202e}é"), r"a\n\u{202e}é");
        assert_eq!([clip_to("abc", 3), clip_to("abcd", 3)], ["abc", "abc…"]);
    }
}
