//! Keeps sentences within the width of the screen.

use std::fmt::{self, Display};

use textwrap::{Options, WordSplitter};
use unicode_width::UnicodeWidthStr;

/// Every screen fits this many columns. It does not follow the terminal, so that a screen is the
/// same on every host.
pub(crate) const WIDTH: usize = 80;

/// Joins a number to its unit. No line is broken there, and it is shown as a space.
pub(crate) const TIE: char = '\u{a0}';

/// `text` in lines that fit, each with its line feed.
pub(crate) fn paragraph(text: &str) -> String {
    hanging("", text)
}

/// As [`paragraph`], with `lead` before the first line and as many spaces before the others.
pub(crate) fn hanging(lead: &str, text: &str) -> String {
    let indent = " ".repeat(lead.width());
    let options = Options::new(WIDTH)
        .initial_indent(lead)
        .subsequent_indent(&indent)
        // Flags and names have hyphens, and must stay whole.
        .word_splitter(WordSplitter::NoHyphenation);
    textwrap::fill(text, options).replace(TIE, " ") + "\n"
}

/// Sentences under headings in the margin:
///
/// ```text
/// Rules    41 rules take 326 entries.
/// Device   The clock is 310.2 MHz.
///          A search takes 4 cycles.
/// ```
#[derive(Debug, Default)]
pub(crate) struct Facts {
    topics: Vec<(&'static str, Vec<String>)>,
}

impl Facts {
    /// Adds a topic, whose facts each start a line. One with no facts is left out.
    pub(crate) fn add(&mut self, heading: &'static str, facts: impl IntoIterator<Item = String>) {
        let facts: Vec<String> = facts.into_iter().collect();
        if !facts.is_empty() {
            self.topics.push((heading, facts));
        }
    }
}

impl Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let longest = self.topics.iter().map(|(heading, _)| heading.len()).max();
        let margin = longest.unwrap_or(0) + 2;
        for (heading, facts) in &self.topics {
            let mut lead = format!("{heading:margin$}");
            for fact in facts {
                f.write_str(&hanging(&lead, fact))?;
                lead = " ".repeat(margin);
            }
        }
        Ok(())
    }
}
