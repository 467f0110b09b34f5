//! Random rules, packets and devices, drawn from few values so that they often meet.

use futures_util::{StreamExt, stream};
use matchline::capture::{Skip, Timestamp};
use matchline::encoder::Stage;
use matchline::rules::{Condition, Family, Field, Term, ValueSet};
use matchline::tcam::line::LineStyle;
use matchline::tcam::{Options, RangeEncoding};
use matchline::{Arrivals, Classifier, Device, DeviceSettings, Header, Input, Packet};
use matchline::{Pipeline, PipelineBuilder, Rule, RuleSet};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use crate::Replay;

/// A number as the numerator and denominator of a fraction.
pub(crate) type Fraction = (u128, u128);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pace {
    Timestamps,
    PacketsASecond(u64),
    BitsASecond(u64),
}

#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    pub(crate) rules: RuleSet,
    pub(crate) options: Options,
    /// Without the clock.
    settings: DeviceSettings,
    clock_khz: Option<u32>,
    pub(crate) pace: Pace,
    pub(crate) packets: Vec<Packet>,
}

impl Scenario {
    pub(crate) fn classifier(&self) -> Classifier {
        Classifier::with_options(self.rules.clone(), self.options).unwrap()
    }

    pub(crate) fn settings(&self) -> DeviceSettings {
        let mhz = self.clock_khz.map(|khz| format!("{khz}e-3").parse().unwrap());
        mhz.into_iter().fold(self.settings.clone(), DeviceSettings::clock_mhz)
    }

    /// The same with another limit on matches and another queue.
    pub(crate) fn with_device(&self, max_matches: Option<u32>, queue: u32) -> Self {
        let mut settings = self.settings.clone().queue(queue).all_matches();
        if let Some(limit) = max_matches {
            settings = settings.max_matches(limit);
        }
        Self { settings, ..self.clone() }
    }

    pub(crate) fn device(&self, classifier: &Classifier) -> Device {
        Device::for_classifier(&self.settings(), classifier).unwrap()
    }

    /// The clock's period in seconds.
    pub(crate) fn period(&self, device: &Device) -> Fraction {
        match self.clock_khz {
            Some(khz) => (1, u128::from(khz) * 1000),
            None => (device.stage().period().value().get().into(), 10_u128.pow(12)),
        }
    }

    pub(crate) fn arrivals(&self) -> Arrivals {
        let rate = |rate: u64| rate.to_string().parse().unwrap();
        match self.pace {
            Pace::Timestamps => Arrivals::Timestamps,
            Pace::PacketsASecond(packets) => Arrivals::Pps(rate(packets)),
            Pace::BitsASecond(bits) => Arrivals::LineRate(rate(bits)),
        }
    }

    pub(crate) fn pipeline(&self, classifier: &Classifier) -> PipelineBuilder {
        let pipeline = Pipeline::builder(classifier.clone()).threads(1);
        pipeline.device(self.settings()).arrivals(self.arrivals())
    }

    /// The packets as one input, in batches of `size`. A stream's batch ends where it must wait.
    pub(crate) fn input(&self, size: usize) -> Input {
        let batches: Vec<Vec<Packet>> = self.packets.chunks(size).map(<[_]>::to_vec).collect();
        let after_a_wait = async |batch| {
            tokio::task::yield_now().await;
            stream::iter(batch)
        };
        Input::stream(stream::iter(batches).then(after_a_wait).flatten())
    }

    pub(crate) fn replay(&self, classifier: &Classifier) -> Replay {
        Replay::of(self.pipeline(classifier), self.input(37))
    }
}

fn term() -> impl Strategy<Value = Term> {
    let ports = (0..16_u128, 0..16_u128).prop_map(|(a, b)| ValueSet::range(a.min(b), a.max(b)));
    // The top bits of the source, which are in the first segment of a line.
    let sources = (0..4_u128, 30..32_u32)
        .prop_map(|(top, free)| ValueSet::masked(top << 30, u128::MAX << free, 32));
    (option::of(ports), option::weighted(0.3, sources)).prop_map(|(ports, sources)| {
        let term = match sources {
            Some(sources) => Term::new(Some(Family::V4)).with(Field::Src, sources),
            None => Term::new(None),
        };
        ports.into_iter().fold(term, |term, ports| term.with(Field::DstPort, ports))
    })
}

/// Rules that repeat a few conditions, and so share entries. One with two terms may fire twice.
fn rules() -> impl Strategy<Value = RuleSet> {
    let conditions = vec(vec(term(), 1..3).prop_map(Condition::any_of), 8);
    let actions = option::of(select(vec!["permit", "deny", "say \"é\",\n\\"]));
    (conditions, vec((0..8_usize, actions), 0..14)).prop_map(|(conditions, picks)| {
        let rule = |(at, action): (usize, Option<&str>)| {
            action.into_iter().fold(Rule::new(conditions[at].clone()), Rule::with_action)
        };
        picks.into_iter().map(rule).collect()
    })
}

fn header() -> impl Strategy<Value = Result<Header, Skip>> {
    let v4 = (any::<u32>(), any::<u32>()).prop_map(|(src, dst)| Header::v4(src, dst, 17));
    let address = || (any::<u128>(), 0..128_u32).prop_map(|(bits, zeros)| bits >> zeros);
    let v6 = (address(), address()).prop_map(|(src, dst)| Header::v6(src, dst, 6));
    let ports = option::weighted(0.9, (any::<u16>(), 0..18_u16));
    let header = (prop_oneof![3 => v4, 1 => v6], ports)
        .prop_map(|(header, ports)| Ok(ports.map_or(header, |(a, b)| header.with_ports(a, b))));
    prop_oneof![9 => header, 1 => select(Skip::ALL).prop_map(Err)]
}

/// Packets that mostly come faster than the device can serve them, with the odd long pause, clock
/// that is set back, and stray timestamp.
fn packets() -> impl Strategy<Value = Vec<Packet>> {
    let years = 3_000_000_000_000_000_000_i64;
    let gap = prop_oneof![
        80 => 0..25_i64,
        8 => -100..0_i64,
        4 => 0..5000_i64,
        2 => -1_000_000_050..-999_999_950_i64,
        1 => 0..years,
    ];
    let length = prop_oneof![4 => 0..80_u32, 1 => 0..1600_u32];
    let fcs = select(vec![0, 0, 4]);
    let packet = (header(), length, fcs, option::weighted(0.9, gap), prop::bool::weighted(0.04));
    vec(packet, 0..120).prop_map(|packets| {
        let mut now = 1_700_000_000_999_999_900_i128;
        let mut after = |gap: i64| {
            now += i128::from(gap);
            Timestamp::new((now / 1_000_000_000) as i64, (now % 1_000_000_000) as u32)
        };
        let packet = |(header, length, fcs, gap, is_stray): (_, _, _, Option<i64>, bool)| {
            let time = if is_stray { Timestamp::new(0, length) } else { gap.and_then(&mut after) };
            Packet::new(header, length, time).with_fcs_length(fcs)
        };
        packets.into_iter().map(packet).collect()
    })
}

/// Packets that are about as far apart as one takes, so that in some runs of them none waits. A long
/// pause at the start makes the periods of the timeline long enough to hold such a run.
fn spaced_packets() -> impl Strategy<Value = Vec<Packet>> {
    let packet = (header(), prop_oneof![30 => 0..40_u32, 1 => 2000..3000_u32]);
    (5..80_u32, vec(packet, 0..120)).prop_map(|(least_gap, packets)| {
        let mut nanos = 999_700_000;
        let packet = |(at, (header, more))| {
            nanos += if at == 1 { 299_000 } else { least_gap + more };
            Packet::new(header, 60, Timestamp::new(1_700_000_000, nanos))
        };
        packets.into_iter().enumerate().map(packet).collect()
    })
}

fn settings() -> impl Strategy<Value = DeviceSettings> {
    let counts = (option::of(1..8_u32), option::weighted(0.8, 1..6_u32), option::of(1..6_u32));
    (select(Stage::ALL), select(LineStyle::ALL), counts).prop_map(|(stage, lines, counts)| {
        let (search, queue, limit) = counts;
        let mut settings = DeviceSettings::new().stage(stage).lines(lines);
        settings = search.into_iter().fold(settings, DeviceSettings::search_cycles);
        settings = queue.into_iter().fold(settings, DeviceSettings::queue);
        limit.into_iter().fold(settings, DeviceSettings::max_matches)
    })
}

pub(crate) fn scenario() -> impl Strategy<Value = Scenario> {
    let ranges = select(vec![RangeEncoding::PREFIX, RangeEncoding::GRAY]);
    let outcomes = select(vec![0, 2, Options::DEFAULT_MAX_OUTCOMES, Options::DEFAULT_MAX_OUTCOMES]);
    let options =
        (ranges, prop::bool::weighted(0.7), outcomes).prop_map(|(ranges, share, outcomes)| {
            Options::new().ranges(ranges).share(share).max_outcomes(outcomes)
        });
    let clock_khz = option::of(prop_oneof![Just(500_000), 100_000..1_500_000_u32]);
    let pace = prop_oneof![
        2 => Just(Pace::Timestamps),
        1 => (10_000_000..400_000_000_u64).prop_map(Pace::PacketsASecond),
        1 => (10_000_000_000..400_000_000_000_u64).prop_map(Pace::BitsASecond),
    ];
    let packets = prop_oneof![3 => packets(), 1 => spaced_packets()];
    (rules(), options, settings(), clock_khz, pace, packets).prop_map(
        |(rules, options, settings, clock_khz, pace, packets)| Scenario {
            rules,
            options,
            settings,
            clock_khz,
            pace,
            packets,
        },
    )
}
