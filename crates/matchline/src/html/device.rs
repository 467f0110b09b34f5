//! The modelled device, with the source of every figure.

use matchline_sim::DeviceReport;

use super::page::{Body, Card};
use super::table::{Cell, Table};
use super::text::{counted, dimensions, whole, yes_or_no};

pub(super) fn cards(device: &DeviceReport) -> [Card; 2] {
    [structure(device), figures(device)]
}

fn structure(device: &DeviceReport) -> Card {
    let design = match device.columns {
        Some(columns) => format!("{}, {columns} columns", device.design),
        None => device.design.to_string(),
    };
    let max_matches = match device.max_matches {
        Some(limit) => whole(limit),
        None => "all".to_owned(),
    };
    let lookahead = Cell::number(yes_or_no(device.lookahead));
    let facts = [
        ("Array", Cell::number(dimensions(device.entries, device.key_bits))),
        ("Match lines", Cell::number(device.lines).gloss(device.lines.in_plain_words())),
        ("Encoder", Cell::number(design).gloss(device.design.in_plain_words())),
        ("Encoder inputs", Cell::count(device.encoder_inputs)),
        ("Look-ahead", lookahead.gloss("whether a row is fetched before its number is known")),
        ("Multi-match stage", Cell::number(device.stage).gloss(device.stage.in_plain_words())),
        ("Queue", Cell::number(counted(device.queue, "packet", "packets"))),
        ("Matches reported for a packet", Cell::number(max_matches)),
    ];
    let caption = "The array compares a packet with all entries at once, and each entry answers \
                   on its match line. The encoder picks the first match, and the stage repeats \
                   that for the rest.";
    Card::new("Structure", caption, Body::Table(Table::of_facts(facts)))
}

fn figures(device: &DeviceReport) -> Card {
    let search_cycles = device.search_cycles.map(|cycles| cycles.get() as f64);
    let transistors = Cell::count(device.transistors.value()).source(device.transistors.source());
    let facts = [
        ("Clock", Cell::figure(device.clock_mhz, "MHz")),
        ("One cycle", Cell::figure(device.period_ns, "ns")),
        ("Picking a match (encoder)", Cell::figure(device.encoder_ns, "ns")),
        ("Clearing it (mask path)", Cell::figure(device.mask_path_ns, "ns")),
        ("Searching the array", Cell::figure(device.search_ns, "ns")),
        ("Cycles for a search", Cell::figure(search_cycles, "")),
        ("Energy for a search", Cell::figure(device.energy_per_search_pj, "pJ")),
        ("Transistors", transistors),
    ];
    Card::new("Figures", "Each with where it comes from.", Body::Table(Table::of_facts(facts)))
}
