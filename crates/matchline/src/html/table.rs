//! Tables, and the cells in them.

use matchline_encoder::{Figure, Source};

use super::text::{clip, measure, whole};

/// The shortest bar for anything above 0, in percent of its cell, so that it can be seen.
const SHORTEST_BAR: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Table {
    pub(super) headings: Vec<Cell>,
    pub(super) rows: Vec<Vec<Cell>>,
    /// How many rows there would be if none were left off.
    pub(super) total_rows: usize,
}

impl Table {
    /// A table of `rows`, each with a cell for each heading. There may be no headings at all.
    pub(super) fn new(headings: &[&str], mut rows: Vec<Vec<Cell>>) -> Self {
        let mut heading_cells = Vec::new();
        if !rows.is_empty() {
            for (column, text) in headings.iter().enumerate() {
                debug_assert!(rows.iter().all(|row| row.len() == headings.len()));
                // A heading is aligned as its column is.
                let mut heading = Cell::new(rows[0][column].class, text);
                // A source that a whole column has is said once, in its heading.
                let source = rows[0][column].source;
                if rows.iter().all(|row| row[column].source == source) {
                    heading.source = source;
                    for row in &mut rows {
                        row[column].source = None;
                    }
                }
                heading_cells.push(heading);
            }
        }
        Self { headings: heading_cells, total_rows: rows.len(), rows }
    }

    /// A table of names and values.
    pub(super) fn of_facts(facts: impl IntoIterator<Item = (&'static str, Cell)>) -> Self {
        let rows = facts.into_iter().map(|(name, value)| vec![Cell::text(name), value]);
        Self::new(&[], rows.collect())
    }

    /// Says that the rows are the first of `total_rows`.
    pub(super) fn first_of(self, total_rows: usize) -> Self {
        Self { total_rows, ..self }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) text: String,
    /// A class of the style sheet.
    pub(super) class: &'static str,
    /// Plain words for a term in `text`, shown under it.
    pub(super) gloss: Option<&'static str>,
    pub(super) source: Option<Source>,
    pub(super) bar: Option<Bar>,
}

/// A bar in a cell, measured in percent of the cell's width.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bar {
    pub(super) start: f64,
    pub(super) length: f64,
}

impl Cell {
    fn new(class: &'static str, text: &str) -> Self {
        Self { text: clip(text), class, gloss: None, source: None, bar: None }
    }

    /// Words, which may wrap.
    pub(super) fn text(text: impl AsRef<str>) -> Self {
        Self::new("text", text.as_ref())
    }

    /// A word or two that stay on one line.
    pub(super) fn label(text: impl ToString) -> Self {
        Self::new("label", &text.to_string())
    }

    /// Text that is aligned as numbers are.
    pub(super) fn number(text: impl ToString) -> Self {
        Self::new("number", &text.to_string())
    }

    pub(super) fn count(count: impl ToString) -> Self {
        Self::number(whole(count))
    }

    /// A figure with its source. `unit` is empty if a heading gives it.
    pub(super) fn figure(figure: Figure<f64>, unit: &str) -> Self {
        let text = format!("{} {unit}", measure(figure.value()));
        Self::number(text.trim_end()).source(figure.source())
    }

    /// A bar as long as `part` is of `all`.
    pub(super) fn bar(part: f64, all: f64) -> Self {
        Self::bar_from(0.0, part, all)
    }

    /// A bar that starts part of the way along.
    pub(super) fn bar_from(start: f64, length: f64, all: f64) -> Self {
        let percent = |part: f64| {
            if part > 0.0 { (part / all * 100.0).clamp(SHORTEST_BAR, 100.0) } else { 0.0 }
        };
        let bar = Bar { start: percent(start), length: percent(length) };
        Self { bar: Some(bar), ..Self::new("bar", "") }
    }

    pub(super) fn gloss(self, gloss: &'static str) -> Self {
        Self { gloss: Some(gloss), ..self }
    }

    pub(super) fn source(self, source: Source) -> Self {
        Self { source: Some(source), ..self }
    }
}
