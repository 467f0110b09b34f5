//! A row of column titles above a trace.

use super::line::COLUMNS;
use super::tidy::without_decoration;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Titles {
    /// They name the columns as a trace has them.
    InOrder,
    /// They name the same five columns, in another order.
    OutOfOrder,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Source,
    Destination,
    SourcePort,
    DestinationPort,
    Protocol,
}

const ORDER: [Column; COLUMNS] = [
    Column::Source,
    Column::Destination,
    Column::SourcePort,
    Column::DestinationPort,
    Column::Protocol,
];

/// How a line, comment or not, names the columns. It is `None` unless its first five cells do.
pub(super) fn titles(line: &[u8]) -> Option<Titles> {
    let text = String::from_utf8_lossy(&without_decoration(line)).to_lowercase();
    let text = text.replace(['\u{feff}', '#'], "");
    let text = text.trim();
    // A title can have spaces in it only if something else separates the cells.
    let separator = ['\t', ';', ','].into_iter().find(|&it| text.contains(it)).unwrap_or(' ');
    let cells = text.split(separator).map(str::trim).filter(|cell| !cell.is_empty());
    let named: Vec<Column> = cells.take(COLUMNS).map(column).collect::<Option<_>>()?;
    if named == ORDER {
        Some(Titles::InOrder)
    } else if ORDER.iter().all(|column| named.contains(column)) {
        Some(Titles::OutOfOrder)
    } else {
        None
    }
}

/// Reads titles such as `source port`, `src_ip`, `sip`, `dport`, `dp` and `proto`.
fn column(title: &str) -> Option<Column> {
    if title.contains("prot") {
        return Some(Column::Protocol);
    }
    let is_port = title.contains("port") || matches!(title, "sp" | "dp");
    match (title.chars().next()?, is_port) {
        ('s', false) => Some(Column::Source),
        ('s', true) => Some(Column::SourcePort),
        ('d', false) => Some(Column::Destination),
        ('d', true) => Some(Column::DestinationPort),
        _ => None,
    }
}
