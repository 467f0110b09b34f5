//! The page of a replay.

mod plots;

use std::cmp::Reverse;
use std::io;

use super::grid::Grid;
use super::page::{Body, Card, Cell, Page, Table, Tile};
use super::text::{counted, listed, measure, percent, prefixed, whole};
use super::{device, rules};
use crate::summary::Example;
use crate::{Arrivals, RuleSet, Summary};

const BUSIEST: usize = 12;
const MOST_VERDICTS: usize = 8;

pub(super) fn page(title: &str, summary: &Summary, rules: &RuleSet) -> io::Result<Page> {
    let lead = format!(
        "{} against {} in {} of {} bits, {}.",
        counted(summary.packets.read, "packet", "packets"),
        counted(summary.rules.count, "rule", "rules"),
        counted(summary.rules.entries, "entry", "entries"),
        summary.rules.key_bits,
        pace(summary.arrivals),
    );
    let mut page = Page::new("replay", title, lead);
    notes(summary).for_each(|note| page.note(&note));
    page.tiles = tiles(summary);

    let timing = [plots::latency, plots::tail, plots::queue, plots::traffic];
    page.section(
        "Timing",
        timing.into_iter().map(|plot| plot(summary)).collect::<Result<Vec<_>, _>>()?,
    );
    let matches = plots::matches(summary)?;
    let mut usage = [busiest(summary), unused(summary, rules)];
    if summary.rule_hits.len() == rules.len() {
        usage = usage.map(Card::wide);
    }
    page.section("Matches", [matches, verdicts(summary)].into_iter().chain(usage));
    if let Some(packet) = summary.deepest_packet.as_ref().filter(|packet| packet.hits > 0) {
        // The packet may have met an earlier version, whose rules had other numbers.
        let named = if summary.rules.version > 1 { &RuleSet::default() } else { rules };
        page.section("The deepest packet", deepest(summary, packet, named));
    }
    page.section("Device", device::cards(&summary.device));
    Ok(page)
}

pub(super) fn pace(arrivals: Arrivals) -> String {
    match arrivals {
        Arrivals::Timestamps => "arriving as their timestamps say".to_owned(),
        Arrivals::Pps(rate) => format!("evenly spaced at {} a second", prefixed(rate.to_f64())),
        Arrivals::LineRate(rate) => format!("back to back at {}b/s", prefixed(rate.to_f64())),
        other => format!("{other:?}"),
    }
}

fn notes(summary: &Summary) -> impl Iterator<Item = String> {
    let Summary { rules, packets, run, .. } = summary;
    let missed = run.live.as_ref().and_then(|live| live.kernel_drops).unwrap_or(0) + run.refused;
    let notes = [
        (missed > 0, format!("The host missed {} more, which are in no count.", whole(missed))),
        (run.cancelled, "The run was stopped before the end of its input.".to_owned()),
        (
            rules.candidates,
            "Only rule headers are matched: a match is a candidate for inspection.".to_owned(),
        ),
        (
            rules.skipped > 0,
            format!("{} skipped.", counted(rules.skipped, "bad rule was", "bad rules were")),
        ),
        (
            rules.version > 1,
            "The rules were replaced during the run; the last are shown.".to_owned(),
        ),
        (
            packets.steps_back > 0,
            format!("Time ran backwards {}.", counted(packets.steps_back, "time", "times")),
        ),
    ];
    let notes = notes.into_iter().filter_map(|(applies, note)| applies.then_some(note));
    notes.chain(summary.warnings.iter().cloned())
}

fn tiles(summary: &Summary) -> Vec<Tile> {
    let Summary { packets, latency_ns, matches_per_packet, device, .. } = summary;
    let (classified, energy) = (packets.matched + packets.unmatched, summary.energy_per_packet_pj);
    vec![
        Tile::new("Median latency", measure(latency_ns.p50), "ns")
            .detail(format!("mean {} ns", measure(latency_ns.mean))),
        Tile::new("99th percentile", measure(latency_ns.p99), "ns")
            .detail(format!("worst {} ns", measure(latency_ns.max))),
        Tile::new("Dropped", percent(packets.dropped, classified), "")
            .detail(counted(packets.dropped, "packet", "packets"))
            .alarming(packets.dropped > 0),
        Tile::new("Matches a packet", measure(matches_per_packet.mean), "")
            .detail(format!("at most {}", measure(matches_per_packet.max))),
        Tile::new("Clock", measure(device.clock_mhz.value()), "MHz")
            .source(device.clock_mhz.source()),
        Tile::new("Energy a packet", measure(energy.value()), "pJ").source(energy.source()),
    ]
}

fn verdicts(summary: &Summary) -> Card {
    let packets = &summary.packets;
    let mut verdicts: Vec<_> = summary.verdicts.iter().map(|(it, &n)| (it.clone(), n)).collect();
    verdicts.sort_by_key(|&(_, packets)| Reverse(packets));
    let judged: u64 = verdicts.iter().map(|it| it.1).sum();
    let others = verdicts.split_off(verdicts.len().min(MOST_VERDICTS));
    let other_packets = others.iter().map(|it| it.1).sum();
    verdicts.push((counted(others.len(), "other verdict", "other verdicts"), other_packets));
    if judged > 0 {
        let unjudged = (packets.matched + packets.unmatched).saturating_sub(judged);
        verdicts.push(("no verdict".to_owned(), unjudged));
    } else {
        verdicts.push(("matched".to_owned(), packets.matched));
        verdicts.push(("unmatched".to_owned(), packets.unmatched));
    }
    verdicts
        .extend(packets.skipped_by_reason.iter().map(|(why, &n)| (format!("skipped: {why}"), n)));

    let rows = verdicts.into_iter().filter(|it| it.1 > 0).map(|(name, count)| {
        let share = Cell::number(percent(count, packets.read));
        [Cell::text(name), Cell::bar(count as f64, packets.read as f64), Cell::count(count), share]
    });
    let table = Table::new(&["Outcome", "", "Packets", "Share"], rows, 0);
    let caption = "A packet's verdict is the action of its first match.";
    Card::new("What became of the packets", caption, table.or("There were no packets."))
}

fn busiest(summary: &Summary) -> Card {
    let busiest = summary.rule_hits.busiest(BUSIEST);
    let most = busiest.first().map_or(0, |hit| hit.packets);
    let rows = busiest.iter().map(|hit| {
        let (bar, packets) = (Cell::bar(hit.packets as f64, most as f64), Cell::count(hit.packets));
        [Cell::number(hit.rule), Cell::text(&hit.name), bar, packets, Cell::count(hit.first)]
    });
    let table = Table::new(&["Rule", "Name", "", "Packets", "First"], rows, 0);
    let caption = format!(
        "{} matched. “First” counts the times that each came first.",
        counted(summary.rule_hits.len(), "rule", "rules"),
    );
    Card::new("Busiest rules", caption, table.or("No rule matched."))
}

fn unused(summary: &Summary, rules: &RuleSet) -> Card {
    let mut used = vec![false; rules.len()];
    for hit in summary.rule_hits.iter() {
        used.get_mut(hit.rule.index()).into_iter().for_each(|used| *used = true);
    }
    let total = used.iter().filter(|&&used| !used).count();
    let unused = rules.iter().map(|(id, _)| id).filter(|id| !used[id.index()]);
    let caption =
        format!("{} of {} matched none of these packets.", whole(total), whole(rules.len()));
    let table = rules::table(rules, unused, total);
    Card::new("Unused rules", caption, table.or("Every rule matched a packet."))
}

fn deepest(summary: &Summary, packet: &Example, rules: &RuleSet) -> [Card; 2] {
    let grid = Grid::new(&summary.device, &packet.addresses);
    let emitted = packet.hits.min(summary.device.max_matches.map_or(u64::MAX, u64::from));
    let layout = match summary.device.columns {
        Some(_) => format!("Each upright strip is a row of {} columns", grid.columns),
        None => "This design has no rows, so its inputs are drawn in strips of 4".to_owned(),
    };
    let caption = format!(
        "{} fired. The encoder emits the highest address first: {}. {layout}{}.",
        counted(packet.hits, "line", "lines"),
        listed(&packet.addresses, 12, emitted as usize),
        if grid.partial { "; only the first stretches that have a hit are shown" } else { "" },
    );
    let fate =
        packet.latency_ns.map_or("was dropped".into(), |ns| format!("took {} ns", measure(ns)));
    let header = packet.header.map(|header| header.to_string()).unwrap_or_default();
    let matches = rules::table(rules, packet.matches.iter().copied(), packet.match_count as usize);
    [
        Card::new("The encoder's grid", caption, Body::Grid(grid)),
        Card::new(
            "Its matches, in order",
            format!("Packet {}, {header}, {fate}.", packet.pcap_cnt),
            Body::Table(matches),
        ),
    ]
}
