//! Text for a person: safe names, readable numbers, and aligned tables.

use std::fmt::{Display, Write as _};
use std::io::{self, BufWriter, Write};

use matchline::encoder::Figure;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::output::Output;

/// Whether a terminal would act on `character` instead of showing it.
fn is_active(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text from a file, made safe to show: it cannot move the cursor, start a line or turn the
/// writing direction.
pub(crate) fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if is_active(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// Text from a file, [escaped](escape) and cut to `width` columns.
pub(crate) fn fit(text: &str, width: usize) -> String {
    let safe = escape(text);
    if safe.width() <= width {
        return safe;
    }
    let mut used = "...".len();
    let kept = safe.chars().take_while(|character| {
        used += character.width().unwrap_or(0);
        used <= width
    });
    kept.chain("...".chars()).collect()
}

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
    format!("{number} {}", if number == "1" { one } else { many })
}

/// A measurement to about three digits, and whole if it is larger.
pub(crate) fn decimal(value: f64) -> String {
    if value >= 999.95 {
        return count(value.round() as u128);
    }
    let places = if value >= 10.0 {
        1
    } else if value >= 0.1 {
        2
    } else {
        4
    };
    format!("{value:.places$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A hardware figure with its unit and its source.
pub(crate) fn figure(figure: Figure<f64>, unit: &str) -> String {
    format!("{} {unit} ({})", decimal(figure.value()), figure.source())
}

/// The first `most` of `total` items, and how many more there are.
pub(crate) fn list(items: impl IntoIterator<Item: Display>, most: usize, total: usize) -> String {
    let shown: Vec<String> = items.into_iter().take(most).map(|item| item.to_string()).collect();
    match total.saturating_sub(shown.len()) {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), count(more)),
    }
}

/// Rows of cells in aligned columns.
#[derive(Debug)]
pub(crate) struct Table {
    /// `<` or `>` for each column.
    alignment: Vec<char>,
    rows: Vec<Vec<String>>,
    indent: usize,
}

impl Table {
    /// A table with a column for each `<` (left) or `>` (right) in `alignment`.
    pub(crate) fn new(alignment: &str) -> Self {
        Self { alignment: alignment.chars().collect(), rows: Vec::new(), indent: 0 }
    }

    pub(crate) fn indented(self, indent: usize) -> Self {
        Self { indent, ..self }
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: ToString>) {
        self.rows.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let width =
            |at| self.rows.iter().filter_map(|row| row.get(at)).map(|it: &String| it.width()).max();
        let widths: Vec<usize> =
            (0..self.alignment.len()).map(|at| width(at).unwrap_or(0)).collect();
        for row in &self.rows {
            let mut line = " ".repeat(self.indent);
            for ((cell, width), &alignment) in row.iter().zip(&widths).zip(&self.alignment) {
                let gap = " ".repeat(width - cell.width());
                match alignment {
                    '>' => write!(line, "{gap}{cell}  ")?,
                    _ => write!(line, "{cell}{gap}  ")?,
                }
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// Writes a result to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub(crate) fn print(text: impl Display) -> io::Result<()> {
    let mut out = BufWriter::new(Output::stdout());
    write!(out, "{text}")?;
    out.flush()
}

/// Writes one JSON object, on one line, to standard output.
pub(crate) fn print_json(value: &impl serde::Serialize) -> io::Result<()> {
    write_json(value, Output::stdout())
}

pub(crate) fn write_json(value: &impl serde::Serialize, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, InertJson))?;
    writeln!(out)?;
    out.flush()
}

/// JSON itself escapes only the ASCII control characters. This escapes all that a terminal acts on.
struct InertJson;

impl serde_json::ser::Formatter for InertJson {
    fn write_string_fragment<W>(&mut self, out: &mut W, mut text: &str) -> io::Result<()>
    where
        W: Write + ?Sized,
    {
        if text.is_ascii() {
            return out.write_all(text.as_bytes());
        }
        while let Some((at, active)) = text.char_indices().find(|it| is_active(it.1)) {
            write!(out, "{}\\u{:04x}", &text[..at], u32::from(active))?;
            text = &text[at + active.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}

/// Writes a message to standard error, with control characters in its lines escaped.
pub(crate) fn notice(text: impl Display) {
    let lines = text.to_string().lines().map(escape).collect::<Vec<_>>();
    // With standard error gone, there is nowhere to say so.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_drive_the_terminal() {
        assert_eq!(escape("a\x1b[2Jb\n\u{9b}\u{202e}é"), r"a\u{1b}[2Jb\n\u{9b}\u{202e}é");
        assert_eq!(fit("日本語の名前です", 10), "日本語...");
        assert_eq!(fit("exactly 10", 10), "exactly 10");
    }

    #[test]
    fn json_cannot_either() {
        let mut json = Vec::new();
        write_json(&"a\x1b\u{9b}é\u{202e}\"", &mut json).unwrap();
        assert_eq!(String::from_utf8(json).unwrap(), concat!(r#""a\u001b\u009bé\u202e\"""#, "\n"));
    }

    #[test]
    fn numbers_read_easily() {
        assert_eq!([0, 999, 1000, 12_345_678].map(count), ["0", "999", "1,000", "12,345,678"]);
        let decimals = [0.0, 0.004, 2.346, 10.0, 100.0, 326.44, 999.96].map(decimal);
        assert_eq!(decimals, ["0", "0.004", "2.35", "10", "100", "326.4", "1,000"]);
    }
}
