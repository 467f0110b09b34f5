//! Tables without borders, which fit the screen.

use std::fmt::{self, Display};

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, presets};
use unicode_width::UnicodeWidthStr;

use super::layout::{TIE, WIDTH};

/// The spaces between two columns.
const GAP: u16 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    /// Short text, on the left.
    Label,
    /// A figure, on the right.
    Number,
    /// Text of any length, on the left. It runs on to more lines if the screen is too narrow.
    Text,
}

/// Which cells may run on to more lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Breaking {
    Nothing,
    Text,
    /// The last resort, for when the labels and the figures alone are too wide.
    Anything,
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    columns: Vec<Column>,
    rows: Vec<Vec<String>>,
    indent: u16,
}

impl Table {
    pub(crate) fn new(columns: impl IntoIterator<Item = Column>) -> Self {
        Self { columns: columns.into_iter().collect(), rows: Vec::new(), indent: 0 }
    }

    pub(crate) fn indented(self, indent: u16) -> Self {
        Self { indent, ..self }
    }

    /// Adds a row, or a line of headings. Users' text in it must have been escaped.
    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: Display>) {
        let cells: Vec<String> = cells.into_iter().map(|cell| cell.to_string()).collect();
        debug_assert!(cells.len() <= self.columns.len());
        self.rows.push(cells);
    }

    /// The columns of the screen that it takes if no cell is broken.
    pub(crate) fn natural_width(&self) -> usize {
        width_of(&self.laid_out(Breaking::Nothing))
    }

    fn laid_out(&self, breaking: Breaking) -> comfy_table::Table {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING);
        if breaking != Breaking::Nothing {
            table.set_content_arrangement(ContentArrangement::Dynamic).set_width(WIDTH as u16);
        }
        table.add_rows(&self.rows);
        for (column, &kind) in table.column_iter_mut().zip(&self.columns) {
            let space_before = if column.index == 0 { self.indent } else { GAP };
            column.set_padding((space_before, 0));
            if breaking == Breaking::Text && kind != Column::Text {
                column.set_constraint(ColumnConstraint::ContentWidth);
            }
            if kind == Column::Number {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        table
    }
}

fn width_of(table: &comfy_table::Table) -> usize {
    table.lines().map(|line| line.width()).max().unwrap_or(0)
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = self.laid_out(Breaking::Text);
        if width_of(&table) > WIDTH {
            table = self.laid_out(Breaking::Anything);
        }
        for line in table.lines() {
            writeln!(f, "{}", line.replace(TIE, " ").trim_end())?;
        }
        Ok(())
    }
}
