//! A run's summary on one screen.

use std::fmt::{self, Display};

use matchline::summary::{Distribution, Example};
use matchline::{Arrivals, Summary};

use crate::terminal::{Table, count, counted, decimal, figure, fit, list};

const BUSIEST: usize = 5;
const MOST_LISTED: usize = 6;

pub(super) struct Screen<'a>(pub(super) &'a Summary);

impl Display for Screen<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = self.0;
        let mut facts = Table::new("<<");
        for (heading, lines) in
            [("Rules", self.rules()), ("Device", self.device()), ("Packets", self.packets())]
        {
            for (heading, line) in std::iter::once(heading).chain(std::iter::repeat("")).zip(&lines)
            {
                facts.row([heading, line]);
            }
        }
        if !summary.verdicts.is_empty() {
            let mut verdicts: Vec<_> = summary.verdicts.iter().collect();
            verdicts.sort_by_key(|&(_, packets)| std::cmp::Reverse(packets));
            let shown =
                verdicts.iter().map(|(verdict, n)| format!("{} {}", count(**n), fit(verdict, 20)));
            facts.row(["Verdicts", &list(shown, 4, verdicts.len())]);
        }
        write!(f, "{facts}")?;

        if summary.hits_per_packet.count() > 0 {
            let mut spread = Table::new("<>>>>>>");
            spread.row(["Per packet", "min", "mean", "p50", "p99", "p99.9", "max"]);
            spread.row(statistics("  rules matched", &summary.matches_per_packet));
            spread.row(statistics("  lines fired", &summary.hits_per_packet));
            spread.row(statistics("  latency, ns", &summary.latency_ns));
            write!(f, "\n{spread}")?;
        }

        if !summary.rule_hits.is_empty() {
            let mut busiest = Table::new(">>><").indented(2);
            busiest.row(["rule", "packets", "first", "name"]);
            for hit in summary.rule_hits.busiest(BUSIEST) {
                busiest.row([
                    hit.rule.to_string(),
                    count(hit.packets),
                    count(hit.first),
                    fit(&hit.name, 64),
                ]);
            }
            write!(
                f,
                "\nBusiest of the {} that matched\n{busiest}",
                counted(summary.rule_hits.len(), "rule", "rules")
            )?;
        }

        if !summary.first_packets.is_empty() {
            let mut first = Table::new("><><").indented(2);
            summary.first_packets.iter().for_each(|packet| first.row(example(packet)));
            write!(f, "\nFirst packets, with their matches in order\n{first}")?;
        }
        Ok(())
    }
}

impl Screen<'_> {
    fn rules(&self) -> Vec<String> {
        let rules = &self.0.rules;
        let mut size = format!(
            "{} in {} of {}",
            counted(rules.count, "rule", "rules"),
            counted(rules.entries, "entry", "entries"),
            counted(rules.key_bits, "bit", "bits"),
        );
        if rules.shared > 0 {
            size += &format!("; {} an earlier rule's", counted(rules.shared, "shares", "share"));
        }
        let mut lines = vec![size];
        if rules.skipped > 0 {
            lines.push(format!(
                "{} skipped",
                counted(rules.skipped, "bad rule was", "bad rules were")
            ));
        }
        if rules.candidates {
            lines.push(
                "only rule headers are matched, so a match is a candidate for inspection".into(),
            );
        }
        if rules.version > 1 {
            lines.push(format!(
                "replaced {} during the run",
                counted(rules.version - 1, "time", "times")
            ));
        }
        lines
    }

    fn device(&self) -> Vec<String> {
        let device = &self.0.device;
        let columns = device.columns.map(|it| format!(" in {it} columns")).unwrap_or_default();
        let limit =
            device.max_matches.map(|it| format!(", at most {}", counted(it, "match", "matches")));
        let search = device.search_cycles;
        vec![
            format!(
                "{} encoder of {} inputs{columns}, {} stage, {} lines{}",
                device.design,
                count(device.encoder_inputs),
                device.stage,
                device.lines,
                limit.unwrap_or_default(),
            ),
            format!(
                "{}, {} a search ({}), {}",
                figure(device.clock_mhz, "MHz"),
                counted(search.value().get(), "cycle", "cycles"),
                search.source(),
                figure(self.0.energy_per_packet_pj, "pJ a packet"),
            ),
        ]
    }

    fn packets(&self) -> Vec<String> {
        let (summary, packets) = (self.0, &self.0.packets);
        let reasons =
            packets.skipped_by_reason.iter().map(|(why, &n)| format!("{} {why}", count(n)));
        let reasons = reasons.collect::<Vec<_>>().join(", ");
        let pace = match summary.arrivals {
            Arrivals::Pps(rate) => format!(" at {}", scaled(rate.to_f64(), "pps")),
            Arrivals::LineRate(rate) => format!(" at {}", scaled(rate.to_f64(), "b/s")),
            _ => String::new(),
        };
        let mut lines = vec![
            format!(
                "{} read: {} matched, {} unmatched, {} skipped{}",
                count(packets.read),
                count(packets.matched),
                count(packets.unmatched),
                count(packets.skipped),
                if reasons.is_empty() { reasons } else { format!(" ({reasons})") },
            ),
            format!(
                "{} dropped by the device{pace}; its queue held at most {} of {}",
                count(packets.dropped),
                count(summary.max_queue_depth),
                count(summary.device.queue),
            ),
        ];
        if packets.steps_back > 0 {
            lines.push(format!(
                "time ran backwards {}",
                counted(packets.steps_back, "time", "times")
            ));
        }
        if let Some(live) = &summary.run.live {
            let interface = fit(&live.interface, 32);
            lines.push(match live.kernel_drops {
                Some(drops) => format!("{} dropped by the kernel on {interface}", count(drops)),
                None => format!("the kernel's drops on {interface} are unknown"),
            });
        } else if summary.run.cancelled {
            lines.push("stopped before the end of the input".into());
        }
        lines
    }
}

fn statistics(name: &str, it: &Distribution) -> impl Iterator<Item = String> {
    let figures = [it.min, it.mean, it.p50, it.p99, it.p999, it.max];
    std::iter::once(name.to_owned()).chain(figures.map(|value| format!("{:>6}", decimal(value))))
}

fn example(packet: &Example) -> [String; 4] {
    let number = packet.pcap_cnt.to_string();
    let Some(header) = packet.header else {
        let reason = packet.skipped.map_or("", |reason| reason.as_str());
        return [number, format!("skipped: {reason}"), String::new(), String::new()];
    };
    // The protocol, the two ends and the arrow; flags and tags would not fit.
    let flow = header.to_string().split(' ').take(4).collect::<Vec<_>>().join(" ");
    let latency =
        packet.latency_ns.map_or("dropped".to_owned(), |ns| format!("{} ns", decimal(ns)));
    let matches = match packet.match_count {
        0 => "no match".to_owned(),
        total => list(&packet.matches, MOST_LISTED, total as usize),
    };
    [number, flow, latency, matches]
}

fn scaled(value: f64, unit: &str) -> String {
    let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, prefix) =
        prefixes.into_iter().find(|&(scale, _)| value >= scale).unwrap_or((1.0, ""));
    format!("{} {prefix}{unit}", decimal(value / scale))
}

/// How fast the host was. It is kept out of the screen, which is the same on every host.
pub(super) fn speed(summary: &Summary) -> String {
    let run = &summary.run;
    let rate = scaled(summary.packets.read as f64 / run.seconds.max(1e-9), "pps");
    let threads = counted(run.threads, "thread", "threads");
    format!("\nReplayed in {} s: {rate} on {threads} with {}", decimal(run.seconds), run.isa)
}
