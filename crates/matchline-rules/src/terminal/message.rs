//! The log messages that a device prints on its console, in the middle of whatever else it prints.
//!
//! ```text
//! 000123: *Mar  1 00:10:02.123 UTC: %SYS-5-CONFIG_I: Configured from console
//! '-----' '-----' '----------'      '-------------'
//!  label   date    time              tag
//! ```
//!
//! Any part may be missing, but not both the time and the tag. The start of a message is found from
//! one of those two, by working backwards.

use std::ops::Range;

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// IOS pads the number of a message to this many digits.
const COUNTER_DIGITS: usize = 6;

/// Where a log message begins in `line`. It runs to the end of the line.
pub(super) fn start(line: &str) -> Option<usize> {
    if let Some(tag) = tag_start(line) {
        let time = time_of_day(&line[..tag]);
        let head = time.map_or(&line[..tag], |time| without_date(&line[..time.start]));
        return Some(without_labels(head).len());
    }
    // Output of `debug` has no tag, and IOS XR prints the date alone after each command.
    let time = time_of_day(line)?;
    let is_first = without_labels(without_date(&line[..time.start])).trim_ascii().is_empty();
    let mut after = line[time.end..].split_ascii_whitespace().filter(|word| !is_of_date(word));
    let ends_stamp = |word: &str| word.strip_suffix(':').is_some_and(is_of_date);
    (is_first && after.next().is_none_or(ends_stamp)).then_some(0)
}

/// Whether `line` is like `(23), 1 packet`, the end of the message for a packet that a list logged.
pub(super) fn is_end(line: &str) -> bool {
    let mut words = line.split_ascii_whitespace().rev();
    matches!(words.next(), Some("packet" | "packets"))
        && words.next().is_none_or(|count| count.parse::<u64>().is_ok())
}

/// `line` without the `[2024-05-01 12:00:00.123] ` that a terminal's log may put before each.
///
/// The brackets may be missing, if what follows is no message of the device's.
pub(super) fn without_logger_time(line: &str) -> &str {
    let rest = if line.starts_with('[') {
        line.split_once(']').filter(|(stamp, _)| time_of_day(stamp).is_some()).map(|(_, rest)| rest)
    } else {
        let time = time_of_day(line).filter(|time| without_date(&line[..time.start]).is_empty());
        let rest = time.map(|time| &line[time.end..]);
        rest.filter(|rest| rest.starts_with(' ') && start(line).is_none())
    };
    rest.map_or(line, |rest| rest.strip_prefix(' ').unwrap_or(rest))
}

/// Where the first `%FACILITY-5-MNEMONIC:` begins.
fn tag_start(line: &str) -> Option<usize> {
    memchr::memchr_iter(b'%', line.as_bytes()).find(|&percent| {
        let rest = &line[percent + 1..];
        let after =
            rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "-_".contains(c));
        let tag = &rest.as_bytes()[..rest.len() - after.len()];
        let has_severity = tag.windows(3).any(|part| matches!(part, [b'-', b'0'..=b'7', b'-']));
        has_severity && after.trim_ascii_start().starts_with(':')
    })
}

/// The first `00:10:02` or `00:10:02.123` that is not part of an IPv6 address.
fn time_of_day(line: &str) -> Option<Range<usize>> {
    const SHAPE: &[u8] = b"00:00:00";
    let bytes = line.as_bytes();
    let is_time_at = |&start: &usize| {
        let Some(candidate) = bytes.get(start..start + SHAPE.len()) else { return false };
        let is_in_address = bytes[..start].ends_with(b":")
            || matches!(
                bytes[start + SHAPE.len()..],
                [b'0'..=b'9', ..] | [b':', b':' | b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..]
            );
        has_shape(candidate, SHAPE) && !is_in_address
    };
    let mut starts = memchr::memchr_iter(b':', bytes).filter_map(|colon| colon.checked_sub(2));
    let start = starts.find(is_time_at)?;
    let after =
        line[start + SHAPE.len()..].trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    Some(start..line.len() - after.len())
}

/// Whether `text` is `shape`, in which a 0 stands for any digit.
fn has_shape(text: &[u8], shape: &[u8]) -> bool {
    let fits =
        |(&own, &wanted): (&u8, &u8)| own == wanted || wanted == b'0' && own.is_ascii_digit();
    text.len() == shape.len() && text.iter().zip(shape).all(fits)
}

/// `text` without an end that has the `shape`, if it has one.
fn strip_shape<'a>(text: &'a str, shape: &str) -> Option<&'a str> {
    let (before, end) = text.split_at_checked(text.len().checked_sub(shape.len())?)?;
    has_shape(end.as_bytes(), shape.as_bytes()).then_some(before)
}

/// `head` without the `*Mar  1 `, `2024 Mar  1 `, `Mon Mar  1 2024 ` or `2024-03-01T` at its end.
fn without_date(head: &str) -> &str {
    if let Some(before) = strip_shape(head.trim_end_matches([' ', 'T']), "0000-00-00") {
        return before;
    }
    let to_month = head.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ');
    let mut rest = head;
    if let Some(before) = MONTHS.iter().find_map(|month| to_month.strip_suffix(month)) {
        let weekday = WEEKDAYS.iter().find_map(|day| before.trim_ascii_end().strip_suffix(day));
        let year = strip_shape(before, "2000 ");
        rest = weekday.or(year).unwrap_or(before);
    }
    // These mark a clock that is not set, or not in step.
    rest.strip_suffix(['*', '.']).unwrap_or(rest)
}

/// `head` without the labels at its end: a number, a host, a card or an uptime, each with a colon.
fn without_labels(mut head: &str) -> &str {
    while let Some(before_colon) = head.trim_ascii_end().strip_suffix(':') {
        let earlier = before_colon.trim_end_matches(|c: char| !c.is_ascii_whitespace());
        let word = &before_colon[earlier.len()..];
        let digits = word.bytes().rev().take_while(u8::is_ascii_digit).count();
        // Only these two labels show where they begin if they run into the text before them.
        if let Some(card) = word.find("RP/").or(word.find("LC/")) {
            return &head[..earlier.len() + card];
        }
        if digits >= COUNTER_DIGITS && word.len() > COUNTER_DIGITS && !earlier.is_empty() {
            return &before_colon[..before_colon.len() - COUNTER_DIGITS];
        }
        if word.contains(['#', ':']) {
            // This is a prompt, or the start of an IPv6 address.
            return before_colon.trim_end_matches(|c: char| c.is_ascii_digit());
        }
        head = earlier;
    }
    head
}

/// Whether `word` may follow the time in a date: a zone, a weekday, a month or a number.
fn is_of_date(word: &str) -> bool {
    let is_zone = word.len() <= 5 && word.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
    is_zone || is_number || MONTHS.contains(&word) || WEEKDAYS.contains(&word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_found_at_the_start_of_a_line_or_within_it() {
        for message in [
            "%SYS-5-CONFIG_I: Configured from console",
            "*Mar  1 00:10:02.123: %LINK-3-UPDOWN: down",
            "000123: .Mar 11 2024 00:10:02.123 CEST: %SEC-6-IPACCESSLOGP: list A denied",
            "000123: 00:10:02: %SYS-5-RELOAD: now",
            "2024 Mar  1 00:10:02 sw1 %$ VDC-1 %$ %ETHPORT-5-IF_UP: up",
            "RP/0/RSP0/CPU0:Mar  1 00:10:02.123 UTC: config[6]: %MGBL-CONFIG-6-DB_COMMIT : done",
            "Mar  1 00:10:02 sw1 Ebra: %LINEPROTO-5-UPDOWN: up",
        ] {
            for before in ["", " 10 permit tcp any any eq 44", " 10 permit ip any ", "r1#"] {
                let line = format!("{before}{message}");
                assert_eq!(start(&line), Some(before.len()), "{line}");
            }
        }
    }

    #[test]
    fn a_time_with_no_tag_is_a_message_only_at_the_start_of_a_line() {
        for line in ["*Mar  1 00:10:02.123: IP: s=10.0.0.1", "Fri Mar  1 00:10:02.123 UTC"] {
            assert_eq!(start(line), Some(0), "{line}");
        }
        for line in ["remark since 10:20:30", "10:20:30::/48", "10:20:30 permit ip any any"] {
            assert_eq!(start(line), None, "{line}");
        }
    }
}
