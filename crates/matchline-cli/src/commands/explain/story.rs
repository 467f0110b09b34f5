//! One packet's way through the hardware, told for someone who has not read the paper.

use std::fmt::{self, Display, Formatter};

use matchline::encoder::Address;
use matchline::rules::{Family, Field};
use matchline::tcam::{Slot, Ternary};
use matchline::{Classifier, Device, Explanation};

use super::Replayed;
use crate::terminal::{Table, count, counted, decimal, escape, figure, fit, list};

const MOST_LISTED: usize = 8;
/// A wider row is not drawn.
const MOST_COLUMNS: usize = 64;

pub(super) struct Story<'a> {
    pub(super) explanation: &'a Explanation,
    pub(super) classifier: &'a Classifier,
    pub(super) device: &'a Device,
    pub(super) replayed: Option<Replayed>,
}

impl Display for Story<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let number = self.replayed.map(|it| format!(" {}", it.pcap_cnt)).unwrap_or_default();
        writeln!(f, "Packet{number}: {}", self.explanation.header())?;
        self.key(f)?;
        self.lines(f)?;
        self.encoder(f)?;
        self.result(f)
    }
}

impl Story<'_> {
    fn key(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (header, key) = (self.explanation.header(), self.explanation.key());
        writeln!(
            f,
            "\n1. The key is the fields that the rules test, {} in all.",
            counted(key.bits(), "bit", "bits")
        )?;
        if self.slots().iter().any(|slot| slot.presence().is_some()) {
            writeln!(
                f,
                "   A field that a packet may lack comes after a bit that says whether it is there."
            )?;
        }
        let mut table = Table::new("<<<").indented(5);
        let family = if header.family() == Family::V4 { "IPv4" } else { "IPv6" };
        table.row(["family", family, &key.slice(0..1).to_string()]);
        for slot in self.slots() {
            let value = match (slot.field(), header.get(slot.field())) {
                (Field::Src, _) => header.src().to_string(),
                (Field::Dst, _) => header.dst().to_string(),
                (_, value) => value.map_or("absent".to_owned(), |value| value.to_string()),
            };
            table.row([slot.field().name(), &value, &cells(key, slot)]);
        }
        write!(f, "\n{table}")
    }

    fn lines(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let fired = self.explanation.entries();
        writeln!(
            f,
            "\n2. Every entry compares its cells with the key at once; x matches either bit.\n   \
             Of {}, {}.{}",
            counted(self.classifier.tcam().entries(), "match line", "match lines"),
            if fired.is_empty() {
                "none fires".to_owned()
            } else {
                counted(fired.len(), "fires", "fire")
            },
            if fired.is_empty() { "" } else { " Fields that are all x are left out." },
        )?;
        for (address, entry) in fired {
            let tcam = self.classifier.tcam();
            let name = fit(&self.classifier.rules().label(tcam.owner(*address)), 60);
            writeln!(f, "\n     address {address}, {}: {name}", self.rules_at(*address, true))?;
            let mut table = Table::new("<<").indented(7);
            if entry.get(0).is_some() {
                table.row([format!("{:9}", "family"), entry.slice(0..1).to_string()]);
            }
            let tests = |slot: &&Slot| {
                slot.presence().into_iter().chain(slot.cells()).any(|at| entry.get(at).is_some())
            };
            for slot in self.slots().iter().filter(tests) {
                table.row([format!("{:9}", slot.field().name()), cells(entry, slot)]);
            }
            write!(f, "{table}")?;
        }
        Ok(())
    }

    fn encoder(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let stage = self.device.stage();
        let inputs = stage.encoder().inputs();
        writeln!(
            f,
            "\n3. The encoder turns the lines into addresses, one a cycle, highest first. After each it\n   \
             masks that line and looks again."
        )?;
        match stage.columns() {
            Some(columns) => {
                writeln!(
                    f,
                    "   To be quick, it folds its {} inputs into {} of {columns} columns. It picks the highest\n   \
                     row that has a hit, then the highest column in that row: address = row x {columns} + column.",
                    count(inputs),
                    counted(inputs / columns, "row", "rows"),
                )?;
                self.grid(columns, f)?;
            }
            None => writeln!(
                f,
                "   This {} encoder takes its {} inputs as one row.",
                stage.encoder().design(),
                count(inputs)
            )?,
        }

        let mut table = Table::new(">>>><<").indented(5);
        table.row(["cycle", "row", "column", "address", "rule", "left after masking"]);
        let or_dash = |number: Option<usize>| number.map_or("-".to_owned(), |it| it.to_string());
        for (number, cycle) in (1..).zip(self.explanation.cycles()) {
            let left = match (cycle.address(), cycle.left()) {
                (None, _) if number <= stage.extra_cycles().get() => {
                    "(the pipeline is filling)".to_owned()
                }
                (None, _) => "(the register is empty, so the packet is done)".to_owned(),
                (_, []) => "none".to_owned(),
                (_, left) => list(left, MOST_LISTED, left.len()),
            };
            let rules =
                cycle.address().map_or("-".to_owned(), |address| self.rules_at(address, false));
            let address = or_dash(cycle.address().map(Address::index));
            table.row([
                number.to_string(),
                or_dash(cycle.row()),
                or_dash(cycle.column()),
                address,
                rules,
                left,
            ]);
        }
        write!(f, "\n{table}")?;
        match self.explanation.cycles().last().filter(|last| last.address().is_some()) {
            Some(last) => writeln!(
                f,
                "\n   It stops at the limit on matches, with {} left.",
                counted(last.left().len(), "line", "lines")
            ),
            None => Ok(()),
        }
    }

    /// The rows that have a hit, with `#` for each line that fired.
    fn grid(&self, columns: usize, f: &mut Formatter<'_>) -> fmt::Result {
        let fired: Vec<usize> = self.explanation.entries().iter().map(|it| it.0.index()).collect();
        if fired.is_empty() || columns > MOST_COLUMNS {
            return Ok(());
        }
        let mut grid = Table::new("><").indented(5);
        grid.row(["row", &format!("columns {} to 0", columns - 1)]);
        for lines in fired.chunk_by(|a, b| a / columns == b / columns) {
            let row = lines[0] / columns;
            let marks = (0..columns)
                .rev()
                .map(|at| if lines.contains(&(row * columns + at)) { "#" } else { "." });
            grid.row([
                row.to_string(),
                marks.collect::<Vec<_>>().join(if columns > 16 { "" } else { " " }),
            ]);
        }
        write!(f, "\n{grid}")
    }

    fn result(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (explanation, device) = (self.explanation, self.device);
        let matches = match explanation.matches() {
            [] => "no rule".to_owned(),
            [only] => format!("rule {only}"),
            rules => format!("rules {}", list(rules, 3 * MOST_LISTED, rules.len())),
        };
        let verdict = explanation.verdict().map(|it| format!(" Its verdict is {}.", escape(it)));
        writeln!(f, "\n4. The packet matches {matches}.{}", verdict.unwrap_or_default())?;

        let (search, idle) = (device.search_cycles(), explanation.latency());
        writeln!(
            f,
            "   An idle device searches for {} ({}) and encodes for {}: {} ns at {}.",
            counted(search.value().get(), "cycle", "cycles"),
            search.source(),
            count(idle.get() - search.value().get()),
            decimal(device.nanoseconds(idle)),
            figure(device.period_ns().map(|period| 1000.0 / period), "MHz"),
        )?;
        match self.replayed.map(|it| it.cycles) {
            Some(None) => {
                writeln!(f, "   In this replay the queue was full, and the device dropped it.")
            }
            Some(Some(cycles)) if cycles != idle => writeln!(
                f,
                "   In this replay it waited {} behind other packets, and took {} ns.",
                counted(cycles.get() - idle.get(), "cycle", "cycles"),
                decimal(device.nanoseconds(cycles)),
            ),
            _ => Ok(()),
        }
    }

    fn slots(&self) -> &[Slot] {
        self.classifier.tcam().layout().slots()
    }

    fn rules_at(&self, address: Address, with_noun: bool) -> String {
        let tcam = self.classifier.tcam();
        let rules = tcam.sharers(tcam.owner(address));
        let noun = if !with_noun {
            ""
        } else if rules.len() == 1 {
            "rule "
        } else {
            "rules "
        };
        format!("{noun}{}", list(rules, 3, rules.len()))
    }
}

/// The cells of one field in groups of eight, with a long run at the end counted, not shown.
fn cells(row: &Ternary, slot: &Slot) -> String {
    let all = row.slice(slot.cells()).to_string();
    let mut groups: Vec<&str> =
        (0..all.len()).step_by(8).map(|at| &all[at..all.len().min(at + 8)]).collect();
    let filler = groups.last().copied().filter(|&last| last == "xxxxxxxx" || last == "00000000");
    let run = groups.iter().skip(4).rev().take_while(|&&group| Some(group) == filler).count();
    let mut rest = String::new();
    if let Some(filler) = filler.filter(|_| run >= 3) {
        groups.truncate(groups.len() - run);
        rest = format!(" and {} more {}", 8 * run, &filler[..1]);
    }
    let presence =
        slot.presence().map(|at| format!("{} ", row.slice(at..at + 1))).unwrap_or_default();
    format!("{presence}{}{rest}", groups.join(" "))
}
