//! The modelled device, with the source of every figure.

use super::page::{Card, Cell, Table};
use super::text::{counted, whole};
use crate::DeviceReport;

pub(super) fn cards(device: &DeviceReport) -> [Card; 2] {
    let columns = device.columns.map(|it| format!(", {it} columns")).unwrap_or_default();
    let transistors = device.transistors;
    let array = format!("{} × {} bits", whole(device.entries), whole(device.key_bits));
    let structure = [
        ("Array", Cell::number(array)),
        ("Match lines", Cell::number(device.lines)),
        ("Encoder", Cell::number(format!("{}{columns}", device.design))),
        ("Encoder inputs", Cell::count(device.encoder_inputs)),
        ("Look-ahead", Cell::number(if device.lookahead { "yes" } else { "no" })),
        ("Multi-match stage", Cell::number(device.stage)),
        ("Queue", Cell::number(counted(device.queue, "packet", "packets"))),
        ("Matches a packet", Cell::number(device.max_matches.map_or("all".to_owned(), whole))),
    ];
    let figures = [
        ("Clock", Cell::figure(device.clock_mhz, "MHz")),
        ("Period, T", Cell::figure(device.period_ns, "ns")),
        ("Encoder delay", Cell::figure(device.encoder_ns, "ns")),
        ("Mask path", Cell::figure(device.mask_path_ns, "ns")),
        ("Search time", Cell::figure(device.search_ns, "ns")),
        ("Search cycles, S", Cell::figure(device.search_cycles.map(|it| it.get() as f64), "")),
        ("Energy a search", Cell::figure(device.energy_per_search_pj, "pJ")),
        ("Transistors", Cell::count(transistors.value()).source(transistors.source())),
    ];
    [
        Card::new("Structure", "What was modelled.", Table::of_facts(structure)),
        Card::new("Figures", "Each with where it comes from.", Table::of_facts(figures)),
    ]
}
