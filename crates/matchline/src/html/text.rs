//! Numbers and names as a page shows them.

/// The most characters of any text from a user.
const LONGEST: usize = 120;

/// A user's text, cut short, and with the characters that hide or reorder text spelled out.
/// The template escapes markup.
pub(super) fn clip(text: &str) -> String {
    clip_to(text, LONGEST)
}

pub(super) fn clip_to(text: &str, longest: usize) -> String {
    let escaped = crate::inert::escape(text);
    let mut shown = escaped.chars();
    let start: String = shown.by_ref().take(longest).collect();
    if shown.next().is_some() { start + "…" } else { start }
}

/// A whole number with commas between its thousands.
pub(super) fn whole(number: impl ToString) -> String {
    let text = number.to_string();
    let digits = text.trim_start_matches('-');
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    text[..text.len() - digits.len()].replace('-', "−") + &groups.collect::<Vec<_>>().join(",")
}

/// A count with its noun.
pub(super) fn counted(number: impl ToString, one: &str, many: &str) -> String {
    let number = whole(number);
    format!("{number} {}", if number == "1" { one } else { many })
}

/// A measurement to four digits, and whole if it is larger.
pub(super) fn measure(value: f64) -> String {
    if value >= 999.95 {
        return whole(value.round());
    }
    let rounded = format!("{value:.3e}").parse().unwrap_or(value);
    if value < 1.0 { format!("{value:.2e}").parse().unwrap_or(value) } else { rounded }.to_string()
}

/// A large number with the letter of its thousands, as in `14.88M`.
pub(super) fn prefixed(value: f64) -> String {
    let thousands = if value >= 1e3 { (value.log10() as usize / 3).min(5) } else { 0 };
    measure(value / 1e3_f64.powi(thousands as i32)) + ["", "k", "M", "G", "T", "P"][thousands]
}

/// The nanoseconds in the unit that suits a time, and that unit.
pub(super) fn time_unit(ns: f64) -> (f64, &'static str) {
    let units = [(864e11, "days"), (6e10, "minutes"), (1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    units.into_iter().find(|unit| ns >= 3.0 * unit.0).unwrap_or((1.0, "ns"))
}

/// `part` as a percentage of `all`. It is 0 or 100 only if that is exact.
pub(super) fn percent(part: u64, all: u64) -> String {
    match part as f64 * 100.0 / all.max(1) as f64 {
        _ if part == 0 => "0%".to_owned(),
        _ if part == all => "100%".to_owned(),
        ..0.1 => "<0.1%".to_owned(),
        99.9.. => ">99.9%".to_owned(),
        share => format!("{share:.1}%"),
    }
}

/// The first `most` of `total` items, and how many more there are.
pub(super) fn listed(
    items: impl IntoIterator<Item: ToString>,
    most: usize,
    total: usize,
) -> String {
    let mut text: Vec<_> = items.into_iter().take(most).map(|it| it.to_string()).collect();
    if total > text.len() {
        text.push(format!("and {} more", whole(total - text.len())));
    }
    text.join(", ")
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
