//! A comparison on one screen.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

use matchline::compare::{ChangedPacket, Comparison, RuleChange};
use matchline::summary::Outcome;

use crate::terminal::{Table, count, counted, decimal, fit, list};

/// The most rules of each kind, changes of verdict, and packets that are shown.
const MOST_SHOWN: usize = 8;
const MOST_LISTED: usize = 4;

type Measure = (&'static str, fn(&Outcome) -> f64);

const MEASURES: [Measure; 9] = [
    ("rules", |it| it.rules.count as f64),
    ("entries", |it| it.rules.entries as f64),
    ("key bits", |it| it.rules.key_bits.into()),
    ("clock, MHz", |it| it.device.clock_mhz.value()),
    ("matches a packet, mean", |it| it.matches_per_packet.mean),
    ("latency, mean ns", |it| it.latency_ns.mean),
    ("latency, p99 ns", |it| it.latency_ns.p99),
    ("latency, max ns", |it| it.latency_ns.max),
    ("dropped", |it| it.packets.dropped as f64),
];

pub(super) struct Screen<'a>(pub(super) &'a Comparison);

impl Display for Screen<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Comparison { old, new, .. } = self.0;
        let mut table = Table::new("<>>>");
        table.row(["", "old", "new", "change"]);
        for (name, measure) in MEASURES {
            let name = match name.starts_with("clock") {
                true => format!("{name} ({})", new.device.clock_mhz.source()),
                false => name.to_owned(),
            };
            let (old, new) = (measure(old), measure(new));
            table.row([name, decimal(old), decimal(new), signed(new - old)]);
        }
        write!(f, "{table}")?;
        self.rules(f)?;
        self.packets(f)
    }
}

impl Screen<'_> {
    fn rules(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rules = &self.0.rules;
        let kinds = [
            ("added", &rules.added),
            ("removed", &rules.removed),
            ("changed", &rules.changed),
            ("moved", &rules.moved),
        ];
        let counts = kinds.map(|(kind, rules)| format!("{} {kind}", count(rules.len())));
        writeln!(f, "\nRules: {}, {} unchanged", counts.join(", "), count(rules.unchanged))?;
        if kinds.iter().all(|(_, rules)| rules.is_empty()) {
            return Ok(());
        }
        let mut table = Table::new("<>>>><").indented(2);
        table.row(["", "old", "new", "packets gained", "lost", "name"]);
        for (kind, rules) in kinds {
            let mut busiest: Vec<_> = rules.iter().collect();
            busiest.sort_by_key(|rule| Reverse(rule.gained + rule.lost));
            busiest.iter().take(MOST_SHOWN).for_each(|rule| table.row(rule_row(kind, rule)));
            if let Some(more @ 1..) = rules.len().checked_sub(MOST_SHOWN) {
                table.row([kind, "", "", "", "", &format!("and {} more", count(more))]);
            }
        }
        write!(f, "{table}")
    }

    fn packets(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let packets = &self.0.packets;
        writeln!(
            f,
            "\nPackets: {} of {} changed: {} in verdict, {} in matches, {} only in their order",
            count(packets.changed),
            count(packets.compared),
            count(packets.verdict_changed),
            count(packets.matches_changed),
            count(packets.order_changed),
        )?;
        let mut verdicts = Table::new("><").indented(2);
        for change in packets.verdicts.iter().take(MOST_SHOWN) {
            verdicts.row([count(change.packets), verdict(&change.old, &change.new)]);
        }
        if let Some(more @ 1..) = packets.verdicts.len().checked_sub(MOST_SHOWN) {
            verdicts.row([String::new(), format!("and {}", counted(more, "other", "others"))]);
        }
        write!(f, "{verdicts}")?;
        if self.0.run.cancelled {
            writeln!(f, "  stopped before the end of the input")?;
        }
        if packets.examples.is_empty() {
            return Ok(());
        }
        let mut examples = Table::new("><<<").indented(2);
        packets.examples.iter().take(MOST_SHOWN).for_each(|packet| examples.row(example(packet)));
        write!(f, "\nExamples, with rules gained by new number and lost by old\n{examples}")
    }
}

fn signed(change: f64) -> String {
    match decimal(change.abs()) {
        size if size == "0" => size,
        size => format!("{}{size}", if change < 0.0 { '-' } else { '+' }),
    }
}

fn rule_row(kind: &str, rule: &RuleChange) -> [String; 6] {
    let [old, new] = [rule.old, rule.new].map(|id| id.map_or("-".to_owned(), |it| it.to_string()));
    let mut name = fit(&rule.name, 48);
    if kind == "changed" {
        name += &format!(" ({})", list(&rule.parts, rule.parts.len(), rule.parts.len()));
    }
    [kind.to_owned(), old, new, count(rule.gained), count(rule.lost), name]
}

fn verdict(old: &Option<String>, new: &Option<String>) -> String {
    let name = |verdict: &Option<String>| fit(verdict.as_deref().unwrap_or("no verdict"), 20);
    if old == new { name(old) } else { format!("{} -> {}", name(old), name(new)) }
}

fn example(packet: &ChangedPacket) -> [String; 4] {
    // The protocol, the two ends and the arrow; flags and tags would not fit.
    let flow = packet.header.to_string().split(' ').take(4).collect::<Vec<_>>().join(" ");
    let lists = [("gained", &packet.gained), ("lost", &packet.lost)];
    let lists = lists.iter().filter(|(_, rules)| !rules.is_empty());
    let lists: Vec<_> = lists
        .map(|(how, rules)| format!("{how} {}", list(*rules, MOST_LISTED, rules.len())))
        .collect();
    let how = if lists.is_empty() { "the same rules".to_owned() } else { lists.join("; ") };
    [packet.pcap_cnt.to_string(), flow, verdict(&packet.old.verdict, &packet.new.verdict), how]
}
