//! The page of a replay, or of several that were merged.

mod plots;
mod without_rules;

use std::cmp::Reverse;
use std::io;

use matchline_rules::RuleSet;
use matchline_sim::summary::{Example, Summary};

use super::grid::Grid;
use super::page::{Body, Card, Page, Tile};
use super::table::{Cell, Table};
use super::text::{counted, listed, measure, percent, skipped_rules, spacing, whole};
use super::{device, rules};

const MOST_BUSY_RULES: usize = 12;
const MOST_VERDICTS: usize = 8;
const MOST_ADDRESSES: usize = 12;

pub(super) fn page(title: &str, summary: &Summary, rules: Option<&RuleSet>) -> io::Result<Page> {
    let subject = format!(
        "{}, {}, against {} in {} of {} bits.",
        counted(summary.packets.read, "packet", "packets"),
        spacing(summary.arrivals),
        counted(summary.rules.count, "rule", "rules"),
        counted(summary.rules.entries, "TCAM entry", "TCAM entries"),
        summary.rules.key_bits,
    );
    let command = if summary.run.parts.is_empty() { "replay" } else { "merge" };
    let mut page = Page::new(command, title, answer(summary), subject);
    add_notes(&mut page, summary);
    page.tiles(tiles(summary));

    let timing = [
        plots::latency(summary)?,
        plots::tail(summary)?,
        plots::queue(summary)?,
        plots::traffic(summary)?,
    ];
    page.section("Timing", timing);

    let mut usage = [busiest(summary), unused(summary, rules)];
    let has_unused_rules = summary.rule_hits.len() as u64 != summary.rules.count;
    if !has_unused_rules {
        // One sentence beside a long table would leave half the page empty.
        usage = usage.map(Card::wide);
    }
    page.section("Matches", [plots::matches(summary)?, verdicts(summary)].into_iter().chain(usage));

    if let Some(packet) = &summary.deepest_packet
        && packet.hits > 0
    {
        let cards = [encoder_grid(summary, packet), matches_in_order(summary, packet, rules)];
        page.section("The packet that matched the most entries", cards);
    }
    page.section("Device", device::cards(&summary.device));
    Ok(page)
}

/// The packets that had a header to classify.
fn classified(summary: &Summary) -> u64 {
    summary.packets.matched + summary.packets.unmatched
}

/// Whether the device kept up, and how much matched.
fn answer(summary: &Summary) -> String {
    let packets = &summary.packets;
    if packets.read == 0 {
        return "There were no packets to classify.".to_owned();
    }
    if classified(summary) == 0 {
        return "No packet had an IP header to classify.".to_owned();
    }
    let keeping_up = if packets.dropped > 0 {
        format!(
            "The device fell behind, and dropped {} ({}).",
            counted(packets.dropped, "packet", "packets"),
            percent(packets.dropped, classified(summary)),
        )
    } else if summary.timeline.periods.is_empty() {
        "The packets have no times, so each found the device idle.".to_owned()
    } else {
        "The device kept up: it dropped no packet.".to_owned()
    };
    format!(
        "{keeping_up} {} of {} matched a rule.",
        whole(packets.matched),
        counted(packets.read, "packet", "packets"),
    )
}

fn add_notes(page: &mut Page, summary: &Summary) {
    let Summary { rules, packets, run, .. } = summary;
    if !run.parts.is_empty() {
        let runs = counted(run.parts.len(), "run", "runs");
        page.note(&format!(
            "These are the totals of {runs}, laid end to end. Each began on an idle device."
        ));
    }
    let kernel_drops = run.live.as_ref().and_then(|live| live.kernel_drops).unwrap_or(0);
    let missed = kernel_drops.saturating_add(run.refused);
    if missed > 0 {
        page.note(&format!("The host missed {} more, which are in no count.", whole(missed)));
    }
    let the_run = if run.parts.is_empty() { "The run" } else { "At least one run" };
    if run.cancelled {
        page.note(&format!("{the_run} was stopped before the end of its input."));
    }
    if run.failed {
        page.note(&format!("{the_run} failed part-way, and only its packets until then count."));
    }
    if rules.candidates {
        page.note("Only rule headers are matched: a match is a candidate for inspection.");
    }
    if rules.skipped > 0 {
        page.note(&skipped_rules(rules.skipped));
    }
    if rules.version > 1 {
        page.note("The rules were replaced during the run; the last are shown.");
    }
    if packets.steps_back > 0 {
        page.note(&format!("Time ran backwards {}.", counted(packets.steps_back, "time", "times")));
    }
    for warning in &summary.warnings {
        page.note(warning);
    }
}

fn tiles(summary: &Summary) -> [Tile; 6] {
    let Summary { packets, latency_ns, matches_per_packet, device, .. } = summary;
    let energy = summary.energy_per_packet_pj;
    [
        Tile::new("Dropped", percent(packets.dropped, classified(summary)), "")
            .detail(counted(packets.dropped, "packet", "packets"))
            .alarming(packets.dropped > 0),
        Tile::new("Median latency", measure(latency_ns.p50), "ns")
            .detail(format!("mean {} ns", measure(latency_ns.mean))),
        Tile::new("99% took at most", measure(latency_ns.p99), "ns")
            .detail(format!("worst {} ns", measure(latency_ns.max))),
        Tile::new("Matches a packet", measure(matches_per_packet.mean), "")
            .detail(format!("at most {}", measure(matches_per_packet.max))),
        Tile::new("Clock", measure(device.clock_mhz.value()), "MHz")
            .source(device.clock_mhz.source()),
        Tile::new("Energy a packet", measure(energy.value()), "pJ").source(energy.source()),
    ]
}

/// Each thing that became of packets, and how many it became of. They add up to all that were read.
fn outcomes(summary: &Summary) -> Vec<(String, u64)> {
    let packets = &summary.packets;
    let mut outcomes: Vec<(String, u64)> = summary.verdicts.clone().into_iter().collect();
    outcomes.sort_by_key(|&(_, count)| Reverse(count));
    let total = |outcomes: &[(String, u64)]| outcomes.iter().map(|(_, count)| count).sum::<u64>();
    let with_verdict = total(&outcomes);

    if outcomes.len() > MOST_VERDICTS {
        let rare = outcomes.split_off(MOST_VERDICTS);
        outcomes.push((counted(rare.len(), "other verdict", "other verdicts"), total(&rare)));
    }
    if with_verdict > 0 {
        outcomes.push(("no verdict".to_owned(), classified(summary).saturating_sub(with_verdict)));
    } else {
        outcomes.push(("matched".to_owned(), packets.matched));
        outcomes.push(("unmatched".to_owned(), packets.unmatched));
    }
    for (reason, &count) in &packets.skipped_by_reason {
        outcomes.push((format!("skipped: {reason}"), count));
    }
    outcomes.retain(|&(_, count)| count > 0);
    outcomes
}

fn verdicts(summary: &Summary) -> Card {
    let read = summary.packets.read;
    let rows = outcomes(summary).into_iter().map(|(name, count)| {
        vec![
            Cell::text(name),
            Cell::bar(count as f64, read as f64),
            Cell::count(count),
            Cell::number(percent(count, read)),
        ]
    });
    let table = Table::new(&["Outcome", "", "Packets", "Share"], rows.collect());
    let caption = "A packet's verdict is the action of its first match.";
    Card::new(
        "What became of the packets",
        caption,
        Body::table_or(table, "There were no packets."),
    )
}

fn busiest(summary: &Summary) -> Card {
    let busiest = summary.rule_hits.busiest(MOST_BUSY_RULES);
    let most_packets = busiest.iter().map(|hit| hit.packets).max().unwrap_or(0);
    let rows = busiest.iter().map(|hit| {
        vec![
            Cell::number(hit.rule),
            Cell::text(&hit.name),
            Cell::bar(hit.packets as f64, most_packets as f64),
            Cell::count(hit.packets),
            Cell::count(hit.first),
        ]
    });
    let table = Table::new(&["Rule", "Name", "", "Packets", "First"], rows.collect());
    let caption = format!(
        "{} matched. “First” counts the times that each came first.",
        counted(summary.rule_hits.len(), "rule", "rules"),
    );
    Card::new("Busiest rules", caption, Body::table_or(table, "No rule matched."))
}

fn unused(summary: &Summary, rules: Option<&RuleSet>) -> Card {
    let Some(rules) = rules else { return without_rules::unused(summary) };
    let mut is_used = vec![false; rules.len()];
    for hit in summary.rule_hits.iter() {
        // The summary may be of other rules than these.
        if let Some(is_used) = is_used.get_mut(hit.rule.index()) {
            *is_used = true;
        }
    }
    let unused = || rules.iter().map(|(id, _)| id).filter(|id| !is_used[id.index()]);
    let total = unused().count();
    let caption =
        format!("{} of {} matched none of these packets.", whole(total), whole(rules.len()));
    let table = rules::table(rules, unused(), total);
    Card::new("Unused rules", caption, Body::table_or(table, "Every rule matched a packet."))
}

fn encoder_grid(summary: &Summary, packet: &Example) -> Card {
    let grid = Grid::new(&summary.device, &packet.addresses);
    let mut reported = packet.hits;
    if let Some(limit) = summary.device.max_matches {
        reported = reported.min(limit.into());
    }
    let mut caption = format!(
        "Each square is an entry, and {} matched. The encoder reports their addresses one at a \
         time, highest first: {}.",
        counted(packet.hits, "entry", "entries"),
        listed(&packet.addresses, MOST_ADDRESSES, reported as usize),
    );
    caption += &match summary.device.columns {
        Some(_) => format!(" Each upright strip is one of its rows, of {} columns.", grid.columns),
        None => format!(" It has no rows, so its inputs are drawn in strips of {}.", grid.columns),
    };
    if grid.is_partial {
        caption += " Only the first bands that have a match are shown.";
    }
    Card::new("Where it matched", caption, Body::Grid(grid))
}

fn matches_in_order(summary: &Summary, packet: &Example, rules: Option<&RuleSet>) -> Card {
    let mut caption = format!("Packet {}", packet.pcap_cnt);
    if let Some(header) = packet.header {
        caption += &format!(", {header},");
    }
    caption += &match packet.latency_ns {
        Some(ns) => format!(" took {} ns.", measure(ns)),
        None => " was dropped.".to_owned(),
    };
    let ids = packet.matches.iter().copied();
    let total = packet.match_count as usize;
    let table = match rules {
        // The packet may have met an earlier version, whose rules had other numbers.
        _ if summary.rules.version > 1 => rules::table(&RuleSet::default(), ids, total),
        Some(rules) => rules::table(rules, ids, total),
        None => without_rules::matches(summary, ids, total),
    };
    Card::new("Its rules, in order", caption, Body::Table(table))
}
