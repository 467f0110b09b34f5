//! What a page is made of: an answer, notes, tiles, and sections of cards.
//!
//! Only plots are markup. The template escapes all else, and a user's text is [clipped](clip) on
//! its way in.

use std::io::{self, Write};

use askama::Template;
use matchline_encoder::Source;

use super::chart::Plot;
use super::grid::Grid;
use super::table::Table;
use super::text::{clip, clip_to, whole};

const MOST_NOTES: usize = 12;
const LONGEST_NOTE: usize = 400;

#[derive(Debug, Template)]
#[template(path = "page.html", whitespace = "minimize")]
pub(super) struct Page {
    command: &'static str,
    title: String,
    /// What the reader came to learn, in a sentence or two.
    answer: String,
    /// What was run.
    subject: String,
    notes: Vec<String>,
    tiles: Vec<Tile>,
    sections: Vec<Section>,
}

#[derive(Debug)]
struct Section {
    heading: &'static str,
    cards: Vec<Card>,
}

impl Page {
    pub(super) fn new(command: &'static str, title: &str, answer: String, subject: String) -> Self {
        Self {
            command,
            title: clip(title),
            answer,
            subject,
            notes: Vec::new(),
            tiles: Vec::new(),
            sections: Vec::new(),
        }
    }

    /// Adds something that a reader must know before trusting the figures.
    pub(super) fn note(&mut self, note: &str) {
        match self.notes.len() {
            ..MOST_NOTES => self.notes.push(clip_to(note, LONGEST_NOTE)),
            MOST_NOTES => self.notes.push("There are more warnings than fit here.".to_owned()),
            _ => {}
        }
    }

    pub(super) fn tiles(&mut self, tiles: impl IntoIterator<Item = Tile>) {
        self.tiles.extend(tiles);
    }

    pub(super) fn section(&mut self, heading: &'static str, cards: impl IntoIterator<Item = Card>) {
        self.sections.push(Section { heading, cards: cards.into_iter().collect() });
    }

    pub(super) fn write(&self, mut out: impl Write) -> io::Result<()> {
        out.write_all(self.render()?.as_bytes())?;
        out.flush()
    }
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

/// A plot, table or grid, with its title and caption.
#[derive(Debug)]
pub(super) struct Card {
    title: String,
    caption: String,
    wide: bool,
    body: Body,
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

#[derive(Debug)]
pub(super) enum Body {
    Plot(Plot),
    Table(Table),
    Grid(Grid),
    /// Says why there is nothing to show.
    Empty(&'static str),
}

impl Body {
    /// The table, or `otherwise` if it has no rows.
    pub(super) fn table_or(table: Table, otherwise: &'static str) -> Self {
        if table.rows.is_empty() { Self::Empty(otherwise) } else { Self::Table(table) }
    }
}
