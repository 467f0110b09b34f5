//! A run's summary on one screen: the answer first, then the traffic, and the device last.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

use matchline::summary::{Distribution, Example};
use matchline::{Arrivals, Summary};

use crate::terminal::hardware;
use crate::terminal::layout::{Facts, WIDTH, paragraph};
use crate::terminal::numbers::{
    count, counted, decimal, figure, percent, rate, scaled, time, time_unit,
};
use crate::terminal::table::Column::{Label, Number, Text};
use crate::terminal::table::Table;
use crate::terminal::words::{RESULTS_SO_FAR, fit, flow, list, skip_reason};

const MOST_RULES: usize = 5;
const MOST_VERDICTS: usize = 4;
const MOST_MATCHES: usize = 6;
const NAME_WIDTH: usize = 40;
const VERDICT_WIDTH: usize = 20;

/// As [`RESULTS_SO_FAR`], for the totals of several runs.
const PARTS_SO_FAR: &str =
    "At least one run failed part-way. What follows lacks the rest of its packets.\n\n";

pub(crate) struct Screen<'a>(pub(crate) &'a Summary);

impl Display for Screen<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.run.failed {
            f.write_str(if self.is_merged() { PARTS_SO_FAR } else { RESULTS_SO_FAR })?;
        }
        for sentence in self.answer() {
            f.write_str(&paragraph(&sentence))?;
        }
        let mut traffic = Facts::default();
        traffic.add("Packets", self.packets());
        traffic.add("Verdicts", self.verdicts());
        traffic.add("Rules", self.rules());
        traffic.add("Device", self.device());
        write!(f, "\n{traffic}")?;
        self.spread(f)?;
        self.busiest(f)?;
        self.first_packets(f)
    }
}

impl Screen<'_> {
    /// The packets that reached the device, whether or not it had room for them.
    fn classified(&self) -> u64 {
        self.0.packets.matched + self.0.packets.unmatched
    }

    fn is_merged(&self) -> bool {
        !self.0.run.parts.is_empty()
    }

    /// What someone who reads no further should know, a sentence to a line.
    fn answer(&self) -> Vec<String> {
        let summary = self.0;
        let mut answer = Vec::new();
        if summary.packets.read == 0 {
            answer.push("No packets were read.".to_owned());
        } else if self.classified() == 0 {
            answer.push("No packet had an IP header to match the rules against.".to_owned());
        } else {
            answer.push(self.keeping_up());
            answer.push(self.matching());
            answer.push(format!(
                "A packet took {} on average, and {} at worst.",
                time(summary.latency_ns.mean),
                time(summary.latency_ns.max),
            ));
        }
        if self.is_merged() {
            let runs = counted(summary.run.parts.len(), "run", "runs");
            answer.push(format!("These are the totals of {runs}. Each began on an idle device."));
        }
        match &summary.run.live {
            Some(live) => {
                if let Some(drops @ 1..) = live.kernel_drops {
                    let lost = counted(drops, "packet", "packets");
                    answer.push(format!("This host missed {lost}, which no figure here counts."));
                }
            }
            None if summary.run.cancelled => {
                let the_run = if self.is_merged() { "At least one run" } else { "The run" };
                answer.push(format!("{the_run} was stopped before the end of the input."));
            }
            None => {}
        }
        answer
    }

    fn keeping_up(&self) -> String {
        let summary = self.0;
        let pace = match summary.arrivals {
            Arrivals::Pps(pps) => rate(pps.to_f64(), "pps"),
            Arrivals::LineRate(line_rate) => rate(line_rate.to_f64(), "b/s"),
            // Only packets that have a time are on the timeline.
            _ if summary.timeline.periods.iter().all(|period| period.packets == 0) => {
                return "The input has no times, so each packet found the device idle. \
                        Give --pps or --line-rate to see whether it keeps up."
                    .to_owned();
            }
            _ => "the traffic's own pace".to_owned(),
        };
        match summary.packets.dropped {
            0 => format!("The device kept up at {pace}: it dropped no packets."),
            dropped => format!(
                "The device did not keep up at {pace}: it dropped {} ({}).",
                counted(dropped, "packet", "packets"),
                percent(dropped, self.classified()),
            ),
        }
    }

    fn matching(&self) -> String {
        let packets = &self.0.packets;
        let read = counted(packets.read, "packet", "packets");
        let matches = &self.0.matches_per_packet;
        if packets.matched == 0 {
            return format!("Of {read}, none matched a rule.");
        }
        let mut sentence = format!("{} of {read} matched a rule", count(packets.matched));
        if matches.max > 1.0 {
            sentence += &format!(", and one matched as many as {}", decimal(matches.max));
        }
        sentence + "."
    }

    fn packets(&self) -> Vec<String> {
        let summary = self.0;
        let packets = &summary.packets;
        let mut outcomes = format!(
            "{} read: {} matched, {} unmatched, {} skipped",
            count(packets.read),
            count(packets.matched),
            count(packets.unmatched),
            count(packets.skipped),
        );
        let mut reasons = Vec::new();
        for (&reason, &skipped) in &packets.skipped_by_reason {
            reasons.push(format!("{} {}", count(skipped), skip_reason(reason)));
        }
        if !reasons.is_empty() {
            outcomes += &format!(" ({})", reasons.join(", "));
        }

        let queue = format!(
            "{} dropped by the device; its queue held at most {} of {}",
            count(packets.dropped),
            count(summary.max_queue_depth),
            count(summary.device.queue),
        );
        let mut facts = vec![outcomes, queue];
        if packets.dropped > 0 {
            facts.push("`matchline sweep --find-max-rate` finds the rate that drops none".into());
        }
        if packets.steps_back > 0 {
            let early = counted(packets.steps_back, "packet was", "packets were");
            facts.push(format!("{early} stamped earlier than one that came before"));
        }
        if let Some(live) = &summary.run.live {
            let interface = fit(&live.interface, NAME_WIDTH);
            facts.push(match live.kernel_drops {
                Some(drops) => format!("{} dropped by the kernel on {interface}", count(drops)),
                None => format!("the kernel's drops on {interface} are unknown"),
            });
            if let Some(unread @ 1..) = live.unread {
                facts.push(format!(
                    "{} more had arrived, unread, when the run ended",
                    count(unread)
                ));
            }
        }
        facts
    }

    fn verdicts(&self) -> Option<String> {
        let mut verdicts: Vec<(&String, &u64)> = self.0.verdicts.iter().collect();
        if verdicts.is_empty() {
            return None;
        }
        verdicts.sort_by_key(|&(_, packets)| Reverse(packets));
        let shown = verdicts.iter().map(|&(verdict, &packets)| {
            format!("{} {}", count(packets), fit(verdict, VERDICT_WIDTH))
        });
        Some(list(shown, MOST_VERDICTS, verdicts.len()))
    }

    fn rules(&self) -> Vec<String> {
        let rules = &self.0.rules;
        let mut facts = vec![format!(
            "{}, stored as {} of {}",
            counted(rules.count, "rule", "rules"),
            counted(rules.entries, "TCAM entry", "TCAM entries"),
            counted(rules.key_bits, "bit", "bits"),
        )];
        if rules.shared > 0 {
            let sharers = counted(rules.shared, "rule shares", "rules share");
            facts.push(format!("{sharers} the entries of an earlier rule"));
        }
        if rules.skipped > 0 {
            facts.push(format!(
                "{} skipped",
                counted(rules.skipped, "bad rule was", "bad rules were")
            ));
        }
        if rules.candidates {
            facts.push("only headers are matched, so a match is a candidate for an alert".into());
        }
        if rules.version > 1 {
            let times = counted(rules.version - 1, "time", "times");
            facts.push(format!("replaced {times} during the run"));
        }
        facts
    }

    fn device(&self) -> Vec<String> {
        let summary = self.0;
        let energy = figure(summary.energy_per_packet_pj, "pJ");
        let mut facts = vec![hardware::speed(&summary.device), format!("a packet uses {energy}")];
        facts.extend(hardware::parts(&summary.device));
        facts
    }

    fn spread(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let summary = self.0;
        if self.classified() == 0 {
            return Ok(());
        }
        let mut table = Table::new([Label, Number, Number, Number, Number, Number, Number]);
        table.row(["For each packet", "least", "mean", "median", "99%", "99.9%", "most"]);
        table.row(spread_row("  rules matched", &summary.matches_per_packet, 1.0));
        table.row(spread_row("  entries hit", &summary.hits_per_packet, 1.0));
        let (scale, unit) = time_unit(summary.latency_ns.max);
        table.row(spread_row(&format!("  latency, {unit}"), &summary.latency_ns, scale));
        write!(f, "\n{table}")
    }

    fn busiest(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rule_hits = &self.0.rule_hits;
        if rule_hits.is_empty() {
            return Ok(());
        }
        let mut table = Table::new([Number, Number, Number, Text]).indented(2);
        table.row(["rule", "packets", "as first match", "name"]);
        for hit in rule_hits.busiest(MOST_RULES) {
            let name = fit(&hit.name, NAME_WIDTH);
            table.row([hit.rule.to_string(), count(hit.packets), count(hit.first), name]);
        }
        match rule_hits.len() {
            1 => write!(f, "\nThe one rule that matched\n{table}"),
            rules => write!(f, "\nBusiest of the {} rules that matched\n{table}", count(rules)),
        }
    }

    fn first_packets(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.first_packets.is_empty() {
            return Ok(());
        }
        let mut table = Table::new([Number, Text, Number, Text]).indented(2);
        for packet in &self.0.first_packets {
            table.row(example_cells(packet));
        }
        if table.natural_width() > WIDTH {
            // So it is with IPv6. Each header then gets a line to itself, and is not broken up.
            table = Table::new([Number, Text]).indented(2);
            for packet in &self.0.first_packets {
                let [number, header, latency, matches] = example_cells(packet);
                table.row([number, header]);
                if packet.header.is_some() {
                    table.row([String::new(), format!("{latency}  {matches}")]);
                }
            }
        }
        write!(f, "\nFirst packets, with their latency and the rules that they matched\n{table}")
    }
}

fn spread_row(name: &str, spread: &Distribution, scale: f64) -> Vec<String> {
    let figures = [spread.min, spread.mean, spread.p50, spread.p99, spread.p999, spread.max];
    let mut row = vec![name.to_owned()];
    row.extend(figures.map(|value| format!("{:>6}", decimal(value / scale))));
    row
}

fn example_cells(packet: &Example) -> [String; 4] {
    let number = packet.pcap_cnt.to_string();
    let Some(header) = &packet.header else {
        let reason = packet.skipped.map_or("", skip_reason);
        return [number, format!("skipped: {reason}"), String::new(), String::new()];
    };
    let latency = match packet.latency_ns {
        Some(nanoseconds) => time(nanoseconds),
        None => "dropped".to_owned(),
    };
    let matches = match packet.match_count {
        0 => "no match".to_owned(),
        total => list(&packet.matches, MOST_MATCHES, total as usize),
    };
    [number, flow(header), latency, matches]
}

/// How fast the host was. It is kept out of the screen, which is the same on every host.
pub(super) fn host_speed(summary: &Summary) -> String {
    let run = &summary.run;
    let (pps, prefix) = scaled(summary.packets.read as f64 / run.seconds.max(1e-9));
    format!(
        "\nThis host simulated it in {} s: {} {prefix}pps on {} with {}",
        decimal(run.seconds),
        decimal(pps),
        counted(run.threads, "thread", "threads"),
        run.isa,
    )
}
