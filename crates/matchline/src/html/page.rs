//! What a page is made of. Only plots and grids are markup; the template escapes all else.

use std::io::{self, Write};

use askama::Template;
use matchline_encoder::{Figure, Source};

use super::chart::Plot;
use super::grid::Grid;
use super::text::{clip, clip_to, measure, whole};

const MOST_NOTES: usize = 12;
const LONGEST_NOTE: usize = 400;

#[derive(Debug, Template)]
#[template(path = "page.html", whitespace = "minimize")]
pub(super) struct Page {
    command: &'static str,
    title: String,
    lead: String,
    notes: Vec<String>,
    pub(super) tiles: Vec<Tile>,
    sections: Vec<Section>,
}

#[derive(Debug)]
struct Section {
    heading: &'static str,
    cards: Vec<Card>,
}

/// One headline figure.
#[derive(Debug)]
pub(super) struct Tile {
    label: &'static str,
    value: String,
    unit: &'static str,
    detail: String,
    source: Option<Source>,
    alarming: bool,
}

#[derive(Debug)]
pub(super) struct Card {
    title: String,
    caption: String,
    wide: bool,
    body: Body,
}

#[derive(Debug)]
pub(super) enum Body {
    Plot(Plot),
    Table(Table),
    Grid(Grid),
    /// Says why there is nothing to show.
    Empty(&'static str),
}

#[derive(Debug, Default)]
pub(super) struct Table {
    headings: Vec<Cell>,
    rows: Vec<Vec<Cell>>,
    /// How many rows there would be if none were left off.
    total: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    text: String,
    class: &'static str,
    source: Option<Source>,
    /// The start and length of a bar, in percent of the cell.
    bar: Option<(f64, f64)>,
}

impl Page {
    pub(super) fn new(command: &'static str, title: &str, lead: String) -> Self {
        let (notes, tiles, sections) = Default::default();
        Self { command, title: clip(title), lead, notes, tiles, sections }
    }

    /// Adds something that a reader must know before trusting the figures.
    pub(super) fn note(&mut self, note: &str) {
        match self.notes.len() {
            ..MOST_NOTES => self.notes.push(clip_to(note, LONGEST_NOTE)),
            MOST_NOTES => self.notes.push("There are more warnings than fit here.".to_owned()),
            _ => {}
        }
    }

    pub(super) fn section(&mut self, heading: &'static str, cards: impl IntoIterator<Item = Card>) {
        self.sections.push(Section { heading, cards: cards.into_iter().collect() });
    }

    pub(super) fn write(&self, mut out: impl Write) -> io::Result<()> {
        out.write_all(self.render()?.as_bytes())?;
        out.flush()
    }
}

impl Tile {
    pub(super) fn new(label: &'static str, value: String, unit: &'static str) -> Self {
        Self { label, value, unit, detail: String::new(), source: None, alarming: false }
    }

    pub(super) fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub(super) fn source(self, source: Source) -> Self {
        Self { source: Some(source), ..self }
    }

    pub(super) fn alarming(self, alarming: bool) -> Self {
        Self { alarming, ..self }
    }
}

impl Card {
    pub(super) fn new(title: impl Into<String>, caption: impl Into<String>, body: Body) -> Self {
        Self { title: title.into(), caption: caption.into(), wide: false, body }
    }

    /// Makes it as wide as the page.
    pub(super) fn wide(self) -> Self {
        Self { wide: true, ..self }
    }
}

impl Table {
    /// A table of `rows`, which are equally long, and the first of `total`. Headings beyond
    /// their length are left out.
    pub(super) fn new<R: IntoIterator<Item = Cell>>(
        headings: &[&str],
        rows: impl IntoIterator<Item = R>,
        total: usize,
    ) -> Self {
        let mut rows: Vec<Vec<Cell>> =
            rows.into_iter().map(|row| row.into_iter().collect()).collect();
        let heading = |(at, text): (usize, &&str)| {
            let &Cell { class, source, .. } = rows.first()?.get(at)?;
            // A source that a whole column has is said once, in its heading.
            let shared = rows.iter().all(|row| row[at].source == source);
            let source = source.filter(|_| shared);
            rows.iter_mut().filter(|_| shared).for_each(|row| row[at].source = None);
            Some(Cell { source, ..Cell::new(class, text) })
        };
        let headings = headings.iter().enumerate().filter_map(heading).collect();
        Self { headings, rows, total }
    }

    /// A table of names and values.
    pub(super) fn of_facts(facts: impl IntoIterator<Item = (&'static str, Cell)>) -> Body {
        let rows = facts.into_iter().map(|(name, value)| [Cell::text(name), value]);
        Body::Table(Self::new(&[], rows, 0))
    }

    /// The table, or `otherwise` if it has no rows.
    pub(super) fn or(self, otherwise: &'static str) -> Body {
        if self.rows.is_empty() { Body::Empty(otherwise) } else { Body::Table(self) }
    }
}

impl Cell {
    fn new(class: &'static str, text: &str) -> Self {
        Self { text: clip(text), class, source: None, bar: None }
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

    pub(super) fn figure(figure: Figure<f64>, unit: &str) -> Self {
        Self::number(format!("{} {unit}", measure(figure.value())).trim_end())
            .source(figure.source())
    }

    /// A bar as long as `part` is of `all`.
    pub(super) fn bar(part: f64, all: f64) -> Self {
        Self::span(0.0, part, all)
    }

    /// A bar that starts part of the way along.
    pub(super) fn span(start: f64, length: f64, all: f64) -> Self {
        let share =
            |part: f64| if part > 0.0 { (part / all * 100.0).clamp(0.5, 100.0) } else { 0.0 };
        Self { bar: Some((share(start), share(length))), ..Self::new("bar", "") }
    }

    pub(super) fn source(self, source: Source) -> Self {
        Self { source: Some(source), ..self }
    }
}
