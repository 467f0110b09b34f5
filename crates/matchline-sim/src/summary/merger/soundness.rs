//! Whether a summary's figures agree with each other, as those of any run do.
//!
//! A saved summary may have been edited or damaged. In a sound one no count of packets exceeds
//! `packets.read`, so if that total has room, so have all the others.

use super::error::MergeError;
use crate::summary::distribution::Distribution;
use crate::summary::timeline::MOST_PERIODS;
use crate::summary::totals::{FIRST_PACKETS, Summary};

/// No run's figures come near this, and sums and products of such figures are still finite.
const LARGEST_FIGURE: f64 = 1e100;

pub(super) fn check(name: &str, summary: &Summary) -> Result<(), MergeError> {
    match first_unsound_field(summary) {
        Some(field) => Err(MergeError::Unsound(format!(
            "{name}: `{field}` does not agree with the rest of the summary"
        ))),
        None => Ok(()),
    }
}

/// Checks that the counts of `summary` can be added to those of `total`. Both must be sound.
pub(super) fn check_room(name: &str, summary: &Summary, total: &Summary) -> Result<(), MergeError> {
    let counts = |it: &Summary| {
        let kernel_drops = it.run.live.as_ref().and_then(|live| live.kernel_drops);
        let unread = it.run.live.as_ref().and_then(|live| live.unread);
        [it.packets.read, it.run.refused, kernel_drops.unwrap_or(0), unread.unwrap_or(0)]
    };
    for (added, so_far) in counts(summary).into_iter().zip(counts(total)) {
        if so_far.checked_add(added).is_none() {
            return Err(MergeError::Overflow(format!(
                "{name}: with its packets, there would be more than 64 bits can count"
            )));
        }
    }
    Ok(())
}

fn first_unsound_field(summary: &Summary) -> Option<&'static str> {
    if !has_sound_packets(summary) {
        return Some("packets");
    }
    let packets = &summary.packets;
    let classified = packets.matched + packets.unmatched;
    let first_packets = &summary.first_packets;
    let checks = [
        ("verdicts", sum(summary.verdicts.values().copied()) <= classified.into()),
        ("matches_per_packet", is_spread_of(&summary.matches_per_packet, classified)),
        ("hits_per_packet", is_spread_of(&summary.hits_per_packet, classified)),
        ("latency_ns", is_spread_of(&summary.latency_ns, packets.served())),
        ("energy_per_packet_pj", is_figure(summary.energy_per_packet_pj.value())),
        ("device.period_ns", is_period(summary.device.period_ns.value())),
        ("max_queue_depth", summary.max_queue_depth <= classified),
        ("rule_hits", has_sound_rule_hits(summary)),
        ("first_packets", first_packets.len() <= FIRST_PACKETS),
        ("first_packets", first_packets.iter().all(|it| it.pcap_cnt <= packets.read)),
        ("deepest_packet", summary.deepest_packet.iter().all(|it| it.pcap_cnt <= packets.read)),
        ("timeline", has_sound_timeline(summary, classified)),
        ("run", has_sound_run(summary)),
    ];
    checks.into_iter().find(|(_, is_sound)| !is_sound).map(|(field, _)| field)
}

fn has_sound_packets(summary: &Summary) -> bool {
    let packets = &summary.packets;
    sum([packets.matched, packets.unmatched, packets.skipped]) == packets.read.into()
        && sum(packets.skipped_by_reason.values().copied()) == packets.skipped.into()
        && packets.dropped <= packets.matched + packets.unmatched
        && packets.steps_back <= packets.read
}

fn is_spread_of(spread: &Distribution, packets: u64) -> bool {
    let Distribution { min, mean, p50, p99, p999, max, sum: values_sum, histogram } = spread;
    // The greatest value's bucket stands a little above it.
    let is_value = |value: f64| value >= *min && value <= max * 1.001;
    sum(histogram.iter().map(|&(_, count)| count)) == packets.into()
        && [*min, *max, *values_sum].into_iter().all(is_figure)
        && [*mean, *p50, *p99, *p999].into_iter().all(is_value)
        && histogram.iter().all(|&(value, _)| is_value(value))
        && histogram.is_sorted_by(|(left, _), (right, _)| left < right)
}

fn has_sound_rule_hits(summary: &Summary) -> bool {
    // Just after a reload, the counts may still be those of the earlier rules.
    let last_rule = if summary.rules.version > 1 { u64::MAX } else { summary.rules.count };
    let mut previous_rule = 0;
    for hit in summary.rule_hits.iter() {
        let rule = u64::from(hit.rule.get());
        let is_in_order = previous_rule < rule && rule <= last_rule;
        if !is_in_order || hit.first > hit.packets || hit.packets > summary.packets.matched {
            return false;
        }
        previous_rule = rule;
    }
    true
}

fn has_sound_timeline(summary: &Summary, classified: u64) -> bool {
    let timeline = &summary.timeline;
    let periods = &timeline.periods;
    periods.len() <= MOST_PERIODS
        && (periods.is_empty() || is_period(timeline.period_ns))
        && is_figure(timeline.length_ns())
        && sum(periods.iter().map(|period| period.packets)) <= classified.into()
        && periods.iter().all(|period| period.dropped <= period.packets)
}

fn has_sound_run(summary: &Summary) -> bool {
    let run = &summary.run;
    let packets_in_parts = sum(run.parts.iter().map(|part| part.packets));
    is_figure(run.seconds)
        && (run.parts.is_empty() || packets_in_parts == summary.packets.read.into())
}

fn is_figure(value: f64) -> bool {
    (0.0..=LARGEST_FIGURE).contains(&value)
}

/// A period is divided by, so it must not be too small either.
fn is_period(nanoseconds: f64) -> bool {
    is_figure(nanoseconds) && is_figure(nanoseconds.recip())
}

/// It cannot overflow.
fn sum(counts: impl IntoIterator<Item = u64>) -> u128 {
    counts.into_iter().map(u128::from).sum()
}
