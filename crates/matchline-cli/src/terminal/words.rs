//! Names, lists and packets, made safe and short enough to show.

use std::fmt::Display;
use std::path::Path;

use matchline::Header;
use matchline::capture::Skip;
use matchline::inert::escape;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::numbers::count;

/// Goes above a screen whose run has failed, so that it does not pass for the whole answer.
pub(crate) const RESULTS_SO_FAR: &str =
    "The run failed part-way. What follows is only for the packets before that.\n\n";

const ELLIPSIS: &str = "...";

/// A user's text, escaped and cut to `width` columns.
pub(crate) fn fit(text: &str, width: usize) -> String {
    let safe = escape(text);
    if safe.width() <= width {
        return safe.into_owned();
    }
    let mut kept = String::new();
    let mut used = ELLIPSIS.len();
    for character in safe.chars() {
        used += character.width().unwrap_or(0);
        if used > width {
            break;
        }
        kept.push(character);
    }
    kept + ELLIPSIS
}

/// The name of a file, escaped.
pub(crate) fn path(path: &Path) -> String {
    escape(&path.to_string_lossy()).into_owned()
}

/// The first `most` of `total` items, and how many more there are.
pub(crate) fn list(items: impl IntoIterator<Item: Display>, most: usize, total: usize) -> String {
    let shown: Vec<String> = items.into_iter().take(most).map(|item| item.to_string()).collect();
    match total.saturating_sub(shown.len()) {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), count(more)),
    }
}

/// A header's protocol and its two ends, without its flags and tags.
pub(crate) fn flow(header: &Header) -> String {
    let whole = header.to_string();
    let words: Vec<&str> = whole.split(' ').take(4).collect();
    words.join(" ")
}

/// Why a packet was not classified.
pub(crate) fn skip_reason(reason: Skip) -> &'static str {
    match reason {
        Skip::NotIp => "not IP",
        Skip::Truncated => "cut off in the IP header",
        Skip::UnsupportedLink => "from an unsupported link",
        Skip::UnsupportedEncapsulation => "behind an unsupported header",
        other => other.as_str(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_cut_by_the_columns_that_they_take() {
        assert_eq!(fit("日本語の名前です", 10), "日本語...");
        assert_eq!(fit("exactly 10", 10), "exactly 10");
        assert_eq!(fit("\x1b[2Jcleared", 10), r"\u{1b}[...");
    }
}
