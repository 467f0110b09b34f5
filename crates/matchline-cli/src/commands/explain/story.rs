//! One packet's way through the hardware, told for someone who has not read the paper.

use std::fmt::{self, Display, Formatter};

use matchline::encoder::{Address, Cycles};
use matchline::rules::{Family, Field};
use matchline::tcam::{Slot, Ternary};
use matchline::{Classifier, Device, Explanation};

use super::replayed::Replayed;
use crate::terminal::layout::{TIE, hanging, paragraph};
use crate::terminal::numbers::{count, counted, figure, measured};
use crate::terminal::table::Column::{Label, Number, Text};
use crate::terminal::table::Table;
use crate::terminal::words::{fit, list};

const MOST_MATCHES: usize = 24;
const MOST_LEFT: usize = 8;
const MOST_SHARERS: usize = 3;
const NAME_WIDTH: usize = 60;
/// A wider row of the encoder is not drawn.
const MOST_COLUMNS: usize = 64;
/// What stands before the further paragraphs of a numbered step.
const IN_STEP: &str = "   ";

pub(super) struct Story<'a> {
    pub(super) explanation: &'a Explanation,
    pub(super) classifier: &'a Classifier,
    pub(super) device: &'a Device,
    pub(super) replayed: Option<Replayed>,
}

impl Display for Story<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.answer(f)?;
        self.key(f)?;
        self.entries(f)?;
        self.encoder(f)?;
        self.time(f)
    }
}

impl Story<'_> {
    fn answer(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let explanation = self.explanation;
        let packet = match self.replayed {
            Some(replayed) => format!("Packet {}", replayed.pcap_cnt),
            None => "The packet".to_owned(),
        };
        let matches = match explanation.matches() {
            [] => "no rule".to_owned(),
            [only] => format!("rule {only}"),
            rules => format!("rules {}", list(rules, MOST_MATCHES, rules.len())),
        };
        let mut matching = format!("{packet} matches {matches}.");
        if let Some(verdict) = explanation.verdict() {
            matching += &format!(" Its verdict is {}.", fit(verdict, NAME_WIDTH));
            if explanation.matches().is_empty() {
                matching += " The rules' language gives that to such a packet by default.";
            }
        }
        f.write_str(&paragraph(&matching))?;

        let idle = explanation.latency();
        let mut timing = format!("It takes {} on an idle device.", self.nanoseconds(idle));
        if let Some(replayed) = self.replayed {
            match replayed.cycles {
                None => timing += "\nIn this replay the queue was full, and the device dropped it.",
                Some(cycles) if cycles != idle => {
                    timing += &format!(
                        "\nIn this replay it waited {} behind other packets, and took {}.",
                        counted(cycles.get() - idle.get(), "cycle", "cycles"),
                        self.nanoseconds(cycles),
                    );
                }
                Some(_) => {}
            }
        }
        f.write_str(&paragraph(&timing))?;
        write!(f, "\n{}", hanging("Header: ", &explanation.header().to_string()))
    }

    fn key(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let header = self.explanation.header();
        let key = self.explanation.key();
        let bits = counted(key.bits(), "bit", "bits");
        let mut text = format!("The key is the fields that the rules test, {bits} in all.");
        if self.slots().iter().any(|slot| slot.presence().is_some()) {
            text += " A field that a packet may lack comes after a bit that says if it is there.";
        }
        let mut table = Table::new([Label, Label, Text]).indented(5);
        let family = if header.family() == Family::V4 { "IPv4" } else { "IPv6" };
        table.row(["family", family, &key.slice(0..1).to_string()]);
        for slot in self.slots() {
            let value = match (slot.field(), header.get(slot.field())) {
                (Field::Src, _) => header.src().to_string(),
                (Field::Dst, _) => header.dst().to_string(),
                (_, Some(value)) => value.to_string(),
                (_, None) => "absent".to_owned(),
            };
            table.row([slot.field().name(), &value, &cells(key, slot)]);
        }
        write!(f, "\n{}\n{table}", hanging("1. ", &text))
    }

    fn entries(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let hits = self.explanation.entries();
        let tcam = self.classifier.tcam();
        let outcome = match hits.len() {
            0 => "none is a hit.".to_owned(),
            hits => format!(
                "{}. Fields that are all x are left out.",
                counted(hits, "is a hit", "are hits")
            ),
        };
        let text = format!(
            "Every entry of the TCAM compares its bits with the key at once, and an x matches \
             either bit. Of {}, {outcome}",
            counted(tcam.entries(), "entry", "entries"),
        );
        write!(f, "\n{}", hanging("2. ", &text))?;

        for (address, entry) in hits {
            let name = fit(&self.classifier.rules().label(tcam.owner(*address)), NAME_WIDTH);
            let noun = if tcam.sharers(tcam.owner(*address)).len() == 1 { "rule" } else { "rules" };
            let title = format!("address {address}, {noun} {}: {name}", self.rules_at(*address));
            // The names are padded, so that the bits of all the entries line up.
            let mut table = Table::new([Label, Text]).indented(7);
            if entry.get(0).is_some() {
                table.row([format!("{:9}", "family"), entry.slice(0..1).to_string()]);
            }
            for slot in self.slots() {
                let mut places = slot.presence().into_iter().chain(slot.cells());
                if places.any(|place| entry.get(place).is_some()) {
                    table.row([format!("{:9}", slot.field().name()), cells(entry, slot)]);
                }
            }
            write!(f, "\n{}{table}", hanging("     ", &title))?;
        }
        Ok(())
    }

    fn encoder(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let text = "The encoder lists the addresses of the hits, one a cycle, highest first. \
                    After each it clears that hit and looks again.";
        write!(f, "\n{}", hanging("3. ", text))?;

        let stage = self.device.stage();
        let inputs = stage.encoder().inputs();
        if let Some(columns) = stage.columns() {
            let text = format!(
                "To be quick, it folds its {} inputs into {} of {columns} columns. It picks the \
                 highest row that has a hit, then the highest column in that row: \
                 address = row x {columns} + column.",
                count(inputs),
                counted(inputs / columns, "row", "rows"),
            );
            f.write_str(&hanging(IN_STEP, &text))?;
            self.grid(columns, f)?;
        } else {
            let design = stage.encoder().design();
            let text =
                format!("This {design} encoder takes its {} inputs as one row.", count(inputs));
            f.write_str(&hanging(IN_STEP, &text))?;
        }
        write!(f, "\n{}", self.cycles())?;

        // The last cycle finds no hit, unless the encoder was stopped before that.
        if let Some(last) = self.explanation.cycles().last()
            && last.address().is_some()
        {
            let left = counted(last.left().len(), "hit", "hits");
            let text = format!("It stops at --max-matches, with {left} left.");
            write!(f, "\n{}", hanging(IN_STEP, &text))?;
        }
        Ok(())
    }

    /// The rows that have a hit, with `#` for each hit.
    fn grid(&self, columns: usize, f: &mut Formatter<'_>) -> fmt::Result {
        let hits: Vec<usize> =
            self.explanation.entries().iter().map(|(address, _)| address.index()).collect();
        if hits.is_empty() || columns > MOST_COLUMNS {
            return Ok(());
        }
        let separator = if columns > 16 { "" } else { " " };
        let mut grid = Table::new([Number, Text]).indented(5);
        grid.row(["row", &format!("columns {} to 0", columns - 1)]);
        for hits_in_row in hits.chunk_by(|a, b| a / columns == b / columns) {
            let row = hits_in_row[0] / columns;
            let mut marks = Vec::new();
            for column in (0..columns).rev() {
                marks.push(if hits_in_row.contains(&(row * columns + column)) { "#" } else { "." });
            }
            grid.row([row.to_string(), marks.join(separator)]);
        }
        write!(f, "\n{grid}")
    }

    fn cycles(&self) -> Table {
        let filling_cycles = self.device.stage().extra_cycles().get();
        let or_dash = |number: Option<usize>| number.map_or("-".to_owned(), |it| it.to_string());
        let mut table = Table::new([Number, Number, Number, Number, Text, Text]).indented(5);
        table.row(["cycle", "row", "column", "address", "rule", "hits left"]);
        for (number, cycle) in (1..).zip(self.explanation.cycles()) {
            let left = match (cycle.address(), cycle.left()) {
                (None, _) if number <= filling_cycles => "(the pipeline is filling)".to_owned(),
                (None, _) => "(it finds none, so the packet is done)".to_owned(),
                (Some(_), []) => "none".to_owned(),
                (Some(_), left) => list(left, MOST_LEFT, left.len()),
            };
            table.row([
                number.to_string(),
                or_dash(cycle.row()),
                or_dash(cycle.column()),
                or_dash(cycle.address().map(Address::index)),
                cycle.address().map_or("-".to_owned(), |address| self.rules_at(address)),
                left,
            ]);
        }
        table
    }

    fn time(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let search = self.device.search_cycles();
        let idle = self.explanation.latency();
        let text = format!(
            "The search takes {} ({}), and the encoder {}. At {} that is {}.",
            counted(search.value().get(), "cycle", "cycles"),
            search.source(),
            count(idle.get() - search.value().get()),
            figure(self.device.period_ns().map(|period| 1000.0 / period), "MHz"),
            self.nanoseconds(idle),
        );
        write!(f, "\n{}", hanging("4. ", &text))
    }

    fn nanoseconds(&self, cycles: Cycles) -> String {
        measured(self.device.nanoseconds(cycles), "ns")
    }

    fn slots(&self) -> &[Slot] {
        self.classifier.tcam().layout().slots()
    }

    /// The numbers of the rules that share the entry at `address`.
    fn rules_at(&self, address: Address) -> String {
        let tcam = self.classifier.tcam();
        let rules = tcam.sharers(tcam.owner(address));
        list(rules, MOST_SHARERS, rules.len())
    }
}

/// The bits of one field in groups of eight, after its presence bit if it has one.
///
/// An IPv4 address in a field of 128 bits is followed by 96 alike, which are counted and not shown.
fn cells(row: &Ternary, slot: &Slot) -> String {
    /// The groups of an IPv4 address, which are always shown.
    const SHOWN_GROUPS: usize = 4;
    /// A shorter run of groups takes less room than its count would.
    const SHORTEST_RUN: usize = 3;

    let bits = row.slice(slot.cells()).to_string();
    let mut groups: Vec<String> = bits
        .as_bytes()
        .chunks(8)
        .map(|group| String::from_utf8_lossy(group).into_owned())
        .collect();
    for filler in ["x", "0"] {
        let is_filler = |group: &&String| **group == filler.repeat(8);
        let run = groups.iter().skip(SHOWN_GROUPS).rev().take_while(is_filler).count();
        if run >= SHORTEST_RUN {
            groups.truncate(groups.len() - run);
            groups.push(format!("and{TIE}{}{TIE}more{TIE}{filler}", 8 * run));
        }
    }
    if let Some(place) = slot.presence() {
        groups.insert(0, row.slice(place..place + 1).to_string());
    }
    groups.join(" ")
}
