//! Telling a file's language from its content.

use crate::diagnostic::Diagnostic;
use crate::fault::Fault;
use crate::format::Format;
use crate::source::Source;
use crate::{cisco, classbench, native, snort};

/// Whether `line` could only be from a file in `format`.
fn claims(format: Format, line: &str) -> bool {
    match format {
        Format::ClassBench => classbench::claims(line),
        Format::Native => native::claims(line),
        Format::Snort => snort::claims(line),
        Format::Cisco => cisco::claims(line),
    }
}

/// The language `given`, or else that of the first line that one claims. A file of only comments
/// has none.
pub(crate) fn format_of(
    source: &Source,
    given: Option<Format>,
) -> Result<Option<Format>, Diagnostic> {
    let mut lines = source.lines().map(|(_, line)| line).filter(|line| !line.starts_with('!'));
    let Some(first) = lines.clone().next() else { return Ok(None) };
    let claimant = |line| Format::ALL.iter().copied().find(|&format| claims(format, line));
    if let Some(format) = given.or_else(|| lines.find_map(claimant)) {
        return Ok(Some(format));
    }
    let help = if is_from_trace(first) {
        "this looks like a ClassBench trace, which holds packets and not rules"
    } else {
        "expected native TOML, ClassBench, Snort or Suricata rules, or a Cisco access list; \
         `--format` names the language"
    };
    let fault = Fault::new(first, format!("{} is in no known rule language", source.name));
    Err(source.diagnose(fault.help(help)))
}

/// Whether `line` begins with the five numbers or addresses of a packet in a ClassBench trace.
fn is_from_trace(line: &str) -> bool {
    let is_value =
        |column: &&str| column.chars().all(|c| c.is_ascii_hexdigit() || "x.:".contains(c));
    line.split_ascii_whitespace().take(5).filter(is_value).count() == 5
}
