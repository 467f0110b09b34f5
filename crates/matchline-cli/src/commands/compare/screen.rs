//! A comparison on one screen: the answer first, then the packets, the rules and the hardware.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

use matchline::compare::{ChangedPacket, Comparison, RuleChange};
use matchline::summary::Outcome;

use crate::terminal::layout::{hanging, paragraph};
use crate::terminal::numbers::{count, counted, decimal};
use crate::terminal::table::Column::{Label, Number, Text};
use crate::terminal::table::Table;
use crate::terminal::words::{fit, flow, list};

/// The most rules of each kind, changes of verdict, and packets that are shown.
const MOST_SHOWN: usize = 8;
const MOST_LISTED: usize = 4;
const NAME_WIDTH: usize = 48;
const VERDICT_WIDTH: usize = 20;

pub(super) struct Screen<'a>(pub(super) &'a Comparison);

impl Display for Screen<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for sentence in self.answer() {
            f.write_str(&paragraph(&sentence))?;
        }
        self.packets(f)?;
        self.rules(f)?;
        self.hardware(f)?;
        self.examples(f)
    }
}

impl Screen<'_> {
    fn answer(&self) -> Vec<String> {
        let Comparison { old, new, packets, run, .. } = self.0;
        let compared = counted(packets.compared, "packet", "packets");
        let effect = if packets.compared == 0 {
            "There were no IP packets to compare the rules on.".to_owned()
        } else if packets.changed == 0 {
            format!("The new rules change nothing for the {compared} compared.")
        } else if packets.verdict_changed == 0 {
            let changed = count(packets.changed);
            format!("The new rules change no verdict, but the matches of {changed} of {compared}.")
        } else {
            let changed = count(packets.verdict_changed);
            format!("The new rules change the verdict of {changed} of {compared}.")
        };
        let mut answer = vec![effect];
        if old.packets.dropped > 0 || new.packets.dropped > 0 {
            answer.push(format!(
                "The device drops {} with the new rules, and {} with the old.",
                counted(new.packets.dropped, "packet", "packets"),
                count(old.packets.dropped),
            ));
        }
        if run.cancelled {
            answer.push("The run was stopped before the end of the input.".to_owned());
        }
        answer
    }

    fn packets(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let packets = &self.0.packets;
        if packets.changed == 0 {
            return Ok(());
        }
        let changes = format!(
            "{} of {} changed: {} in verdict, {} in matches, {} only in their order",
            count(packets.changed),
            count(packets.compared),
            count(packets.verdict_changed),
            count(packets.matches_changed),
            count(packets.order_changed),
        );
        write!(f, "\n{}", hanging("Packets: ", &changes))?;
        let mut table = Table::new([Number, Text]).indented(2);
        for change in packets.verdicts.iter().take(MOST_SHOWN) {
            table.row([count(change.packets), verdict(&change.old, &change.new)]);
        }
        if let Some(more @ 1..) = packets.verdicts.len().checked_sub(MOST_SHOWN) {
            table.row([String::new(), format!("and {}", counted(more, "other", "others"))]);
        }
        write!(f, "{table}")
    }

    fn rules(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rules = &self.0.rules;
        let kinds = [
            ("added", &rules.added),
            ("removed", &rules.removed),
            ("changed", &rules.changed),
            ("moved", &rules.moved),
        ];
        let counts = kinds.map(|(kind, rules)| format!("{} {kind}", count(rules.len())));
        let counts = format!("{}, {} unchanged", counts.join(", "), count(rules.unchanged));
        write!(f, "\n{}", hanging("Rules: ", &counts))?;
        if kinds.iter().all(|(_, rules)| rules.is_empty()) {
            return Ok(());
        }
        let mut table = Table::new([Label, Number, Number, Number, Number, Text]).indented(2);
        table.row(["", "old", "new", "packets", "packets"]);
        table.row(["", "no.", "no.", "gained", "lost", "name"]);
        for (kind, rules) in kinds {
            let mut busiest: Vec<&RuleChange> = rules.iter().collect();
            busiest.sort_by_key(|rule| Reverse(rule.gained + rule.lost));
            for rule in busiest.into_iter().take(MOST_SHOWN) {
                table.row(rule_row(kind, rule));
            }
            if let Some(more @ 1..) = rules.len().checked_sub(MOST_SHOWN) {
                table.row([kind, "", "", "", "", &format!("and {} more", count(more))]);
            }
        }
        write!(f, "{table}")
    }

    fn hardware(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Comparison { old, new, .. } = self.0;
        let mut table = Table::new([Text, Number, Number, Number]);
        table.row(["The device", "old", "new", "change"]);
        let mut row = |name: &str, measure: fn(&Outcome) -> f64| {
            let before = measure(old);
            let after = measure(new);
            table.row([
                format!("  {name}"),
                decimal(before),
                decimal(after),
                signed(after - before),
            ]);
        };
        row("rules", |side| side.rules.count as f64);
        row("TCAM entries", |side| side.rules.entries as f64);
        row("bits in an entry", |side| side.rules.key_bits.into());
        let clock = format!("clock, MHz ({})", new.device.clock_mhz.source());
        row(&clock, |side| side.device.clock_mhz.value());
        row("rules matched, mean", |side| side.matches_per_packet.mean);
        row("latency in ns, mean", |side| side.latency_ns.mean);
        row("latency in ns, 99%", |side| side.latency_ns.p99);
        row("latency in ns, most", |side| side.latency_ns.max);
        row("packets dropped", |side| side.packets.dropped as f64);
        write!(f, "\n{table}")
    }

    fn examples(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let examples = &self.0.packets.examples;
        if examples.is_empty() {
            return Ok(());
        }
        let mut table = Table::new([Number, Text]).indented(2);
        for packet in examples.iter().take(MOST_SHOWN) {
            table.row([packet.pcap_cnt.to_string(), flow(&packet.header)]);
            table.row([String::new(), what_changed(packet)]);
        }
        write!(f, "\nSome of the packets that changed\n{table}")
    }
}

fn signed(change: f64) -> String {
    let size = decimal(change.abs());
    if size == "0" {
        size
    } else if change < 0.0 {
        format!("-{size}")
    } else {
        format!("+{size}")
    }
}

fn rule_row(kind: &str, rule: &RuleChange) -> [String; 6] {
    let [old, new] = [rule.old, rule.new].map(|id| id.map_or("-".to_owned(), |id| id.to_string()));
    let mut name = fit(&rule.name, NAME_WIDTH);
    if kind == "changed" {
        name += &format!(" ({})", list(&rule.parts, rule.parts.len(), rule.parts.len()));
    }
    [kind.to_owned(), old, new, count(rule.gained), count(rule.lost), name]
}

fn verdict(old: &Option<String>, new: &Option<String>) -> String {
    let name =
        |verdict: &Option<String>| fit(verdict.as_deref().unwrap_or("no verdict"), VERDICT_WIDTH);
    if old == new {
        format!("still {}", name(old))
    } else {
        format!("{} -> {}", name(old), name(new))
    }
}

fn what_changed(packet: &ChangedPacket) -> String {
    let mut changes = vec![verdict(&packet.old.verdict, &packet.new.verdict)];
    for (how, rules) in [("gained new", &packet.gained), ("lost old", &packet.lost)] {
        if !rules.is_empty() {
            let noun = if rules.len() == 1 { "rule" } else { "rules" };
            changes.push(format!("{how} {noun} {}", list(rules, MOST_LISTED, rules.len())));
        }
    }
    if packet.gained.is_empty() && packet.lost.is_empty() {
        changes.push("it matches the same rules".to_owned());
    }
    changes.join("; ")
}
