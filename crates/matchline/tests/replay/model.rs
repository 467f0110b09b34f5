//! What a replay should give, worked out as `docs/timing.md` states it and with no thought for speed.

use std::collections::BTreeSet;

use matchline::capture::Timestamp;
use matchline::encoder::Address;
use matchline::{Classifier, Device, Header, Packet, RuleId};

use crate::scenario::{Fraction, Pace, Scenario};

/// What one header matches.
#[derive(Debug, PartialEq)]
pub(crate) struct Answer {
    pub(crate) hits: usize,
    pub(crate) addresses: Vec<Address>,
    pub(crate) rules: Vec<RuleId>,
}

pub(crate) fn answer(classifier: &Classifier, device: &Device, header: &Header) -> Answer {
    let (tcam, limit) = (classifier.tcam(), device.max_matches().unwrap_or(u32::MAX) as usize);
    let mut addresses = tcam.match_lines(&tcam.layout().key(header));
    let hits = addresses.len();
    addresses.sort_by(|a, b| b.cmp(a));
    addresses.truncate(limit);
    let emitted: BTreeSet<&RuleId> =
        addresses.iter().flat_map(|&address| tcam.sharers(tcam.owner(address))).collect();
    let all = classifier.rules().matches(header);
    let rules = all.filter(|rule| hits <= limit || emitted.contains(rule)).take(limit).collect();
    Answer { hits, addresses, rules }
}

fn nanoseconds(time: Timestamp) -> i128 {
    i128::from(time.seconds()) * 1_000_000_000 + i128::from(time.nanos())
}

/// The nanoseconds of modelled time at each packet that has a timestamp, and the steps back.
pub(crate) fn elapsed(packets: &[Packet]) -> (Vec<u128>, u64) {
    const SECOND: i128 = 1_000_000_000;
    let stamps: Vec<i128> = packets.iter().flat_map(Packet::timestamp).map(nanoseconds).collect();
    let mut latest = stamps.first().copied().unwrap_or(0);
    let mut now = 0;
    let mut steps_back = 0;
    let mut times = Vec::new();
    for (index, &stamp) in stamps.iter().enumerate() {
        now += (stamp - latest).max(0) as u128;
        times.push(now);
        steps_back += u64::from(stamp < latest);
        let is_far_early = |stamp: i128| stamp < latest - SECOND;
        let is_reset =
            is_far_early(stamp) && stamps.get(index + 1).is_some_and(|&it| is_far_early(it));
        latest = if is_reset { stamp } else { latest.max(stamp) };
    }
    (times, steps_back)
}

/// Each packet's `t`, in seconds.
fn times(scenario: &Scenario) -> Vec<Option<Fraction>> {
    let mut elapsed = elapsed(&scenario.packets).0.into_iter();
    let mut bytes = 0;
    let times = scenario.packets.iter().zip(0..).map(|(packet, index)| match scenario.pace {
        Pace::Timestamps => packet.timestamp().map(|_| (elapsed.next().unwrap(), 1_000_000_000)),
        Pace::PacketsASecond(rate) => Some((index, rate.into())),
        Pace::BitsASecond(rate) => {
            let before = bytes;
            bytes +=
                u128::from(packet.length().saturating_sub(packet.fcs_length()) + 4).max(64) + 20;
            Some((8 * before, rate.into()))
        }
    });
    times.collect()
}

/// The cycle at which each packet arrives, if anything says when.
pub(crate) fn arrivals(scenario: &Scenario, device: &Device) -> Vec<Option<u128>> {
    let period = scenario.period(device);
    let cycle = |t: Fraction| (t.0 * period.1).div_ceil(t.1 * period.0);
    times(scenario).into_iter().map(|t| t.map(cycle)).collect()
}

/// What becomes of one classified packet in the device.
#[derive(Debug)]
pub(crate) struct Passage {
    pub(crate) arrival: Option<u128>,
    /// `None` if it was dropped.
    pub(crate) cycles: Option<u64>,
    /// The packets in the device just after it arrived.
    pub(crate) depth: u64,
}

/// The passage of each packet, given the `hits` of those that were classified.
pub(crate) fn passages(
    scenario: &Scenario,
    device: &Device,
    hits: impl IntoIterator<Item = Option<usize>>,
) -> Vec<Option<Passage>> {
    let search = u128::from(device.search_cycles().value().get());
    let extra = u128::from(device.stage().extra_cycles().get());
    let limit = device.max_matches().map_or(u128::MAX, u128::from);
    let (mut loaded, mut free, mut accepted) = (0, 0, Vec::new());

    let passages = arrivals(scenario, device).into_iter().zip(hits).map(|(arrival, hits)| {
        let encoding = (hits? as u128 + 1).min(limit);
        let Some(arrival) = arrival else {
            let cycles = Some((search + encoding + extra) as u64);
            return Some(Passage { arrival: None, cycles, depth: 1 });
        };
        let inside = accepted.iter().filter(|&&done| done > arrival).count() as u64;
        if inside >= device.queue().into() {
            return Some(Passage { arrival: Some(arrival), cycles: None, depth: inside });
        }
        loaded = (arrival.max(loaded) + search).max(free);
        free = loaded + encoding;
        accepted.push(free + extra);
        let cycles = Some((free + extra - arrival) as u64);
        Some(Passage { arrival: Some(arrival), cycles, depth: inside + 1 })
    });
    passages.collect()
}
