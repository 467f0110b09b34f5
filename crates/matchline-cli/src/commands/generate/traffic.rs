//! The `generate traffic` command.

use matchline::generate::{Error, Flows, Traffic};
use matchline::inspect::{self, MostHits};
use matchline::quantity::{self, bit_rate, capacity, packet_rate};
use matchline::{Rate, RuleSet};
use serde::Serialize;

use super::destination::OutputArgs;
use super::refusal;
use crate::args::rules::{EntryArgs, RuleArgs};
use crate::args::values::{share, steps, within};
use crate::output::files::Files;
use crate::output::format::Format;
use crate::output::kind::Kind;
use crate::output::stream::Output;
use crate::problem::Problem;
use crate::terminal::numbers::{count, counted};
use crate::warnings::Warnings;

const EXAMPLES: &str = "\
Examples:
  matchline generate traffic -r acl.rules --count 1M -o acl.pcap.zst
  matchline generate traffic -r acl.rules --flows 500 --pps 20M -o flows.pcap
  matchline generate traffic -r acl.rules --random 20% -o acl.trace
  matchline generate traffic -r et/ --worst-case | matchline replay -r et/ -";

/// Make packets that match a rule set, as a capture or a ClassBench trace
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// How many packets
    #[arg(short, long, value_name = "N", default_value_t = 10_000, value_parser = quantity::count)]
    count: u64,

    /// Spread the packets over N flows [default: every packet is drawn afresh]
    #[arg(long, value_name = "N", value_parser = within(quantity::count, 0..=u32::MAX))]
    flows: Option<u32>,

    /// Make the flows' popularity follow Zipf's law; an exponent near 1 is usual [default: uniform]
    #[arg(long, value_name = "EXPONENT", requires = "flows")]
    zipf: Option<f64>,

    /// The share of packets, such as 0.2 or 20%, with random headers that aim at no rule
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = share)]
    random: f64,

    /// Repeat the header that hits the most entries, and so takes longest, back to back
    #[arg(long, conflicts_with = "flows")]
    worst_case: bool,

    /// The steps that the search for that header may take
    #[arg(long, value_name = "STEPS", requires = "worst_case")]
    #[arg(default_value_t = inspect::DEFAULT_BUDGET, value_parser = steps)]
    budget: u64,

    /// The same rules, flags and seed give the same file on any machine
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = quantity::count)]
    seed: u64,

    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    wire: WireArgs,
    #[command(flatten)]
    output: OutputArgs,

    /// The format [default: as the name says, otherwise pcap]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Container>,

    #[command(flatten)]
    entries: EntryArgs,
}

#[derive(Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Times and lengths (not for a trace)")]
struct WireArgs {
    /// The mean number of packets a second [default: 1M]
    #[arg(long, value_name = "RATE", value_parser = packet_rate)]
    pps: Option<Rate>,

    /// Send N packets back to back, then wait so as to keep the mean rate
    #[arg(long, value_name = "N", value_parser = within(quantity::count, 0..=u32::MAX))]
    burst: Option<u32>,

    /// The link's bits a second; without --pps or --burst, packets fill the link [default: 100G]
    #[arg(long, value_name = "RATE", value_parser = bit_rate)]
    line_rate: Option<Rate>,

    /// The bytes in a frame, without its check sequence; more if its headers need it [default: 60]
    #[arg(long, value_name = "BYTES", value_parser = within(capacity, 0..=u32::MAX))]
    length: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
enum Container {
    Pcap,
    Pcapng,
    Trace,
}

#[derive(Serialize)]
struct Written {
    schema: u32,
    format: Container,
    packets: u64,
    rules: usize,
    reachable_rules: usize,
    seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    most_hits: Option<MostHits>,
    warnings: Vec<String>,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let asked = args.to.map(|container| match container {
        Container::Pcap => Format::Pcap,
        Container::Pcapng => Format::Pcapng,
        Container::Trace => Format::Trace,
    });
    let mut files = Files::reading([args.rules.loader()], [])?;
    let output = files.claim_as(&args.output.path, Kind::GeneratedTraffic, asked)?;
    let format = match output.format() {
        Format::Trace => Container::Trace,
        Format::Pcapng => Container::Pcapng,
        _ => Container::Pcap,
    };
    if format == Container::Trace && args.wire != WireArgs::default() {
        let help = "write a pcap, or give the rate to `matchline replay`";
        return Err(Problem::usage("a trace has no times or lengths", help).into());
    }

    let mut warnings = Warnings::default();
    let rules = args.rules.load(&mut warnings)?;
    let most_hits =
        if args.worst_case { Some(args.most_hits(&rules, &mut warnings)) } else { None };
    let traffic = args.traffic(&rules, most_hits);
    let reachable_rules = write(&traffic, format, output.clone())?;
    if reachable_rules < rules.len() && !args.worst_case {
        let carrier = if format == Container::Trace { "line of a trace" } else { "real packet" };
        let unreached = counted(rules.len() - reachable_rules, "rule", "rules");
        let all = count(rules.len());
        warnings.show(format!("no {carrier} can match {unreached} of the {all}"));
    }

    let mut words = counted(args.count, "packet", "packets");
    if let Some(most) = most_hits {
        let hits = counted(most.hits(), "entry", "entries");
        words += &format!(" that each hit {hits} ({})", most.header());
    }
    let written = Written {
        schema: 1,
        format,
        packets: args.count,
        rules: rules.len(),
        reachable_rules,
        seed: args.seed,
        most_hits,
        warnings: warnings.into_lines(),
    };
    args.output.finish(files, &output, &words, &written)
}

/// Writes `traffic`, and gives the number of rules that it can reach in that `format`.
fn write(traffic: &Traffic<'_>, format: Container, output: Output) -> anyhow::Result<usize> {
    if format == Container::Trace {
        let trace = traffic.trace().map_err(|error| match error {
            Error::Header(_) | Error::NoRuleForTrace if traffic.packets().is_ok() => {
                Problem::new(error.to_string(), "a pcap can (--to pcap, or a .pcap name)")
            }
            _ => refusal::explain(error),
        })?;
        let reachable_rules = trace.reachable_rules();
        trace.write(output)?;
        return Ok(reachable_rules);
    }
    let packets = traffic.packets().map_err(|error| match error {
        Error::Header(_) | Error::NoRuleForPackets if traffic.trace().is_ok() => {
            Problem::new(error.to_string(), "a trace can (--to trace, or a .trace name)")
        }
        _ => refusal::explain(error),
    })?;
    let reachable_rules = packets.reachable_rules();
    if format == Container::Pcapng {
        packets.write_pcapng(output)?;
    } else {
        packets.write_pcap(output)?;
    }
    Ok(reachable_rules)
}

impl Args {
    fn most_hits(&self, rules: &RuleSet, warnings: &mut Warnings) -> MostHits {
        let most = inspect::most_hits(rules, self.entries.options(), self.budget);
        if most.hits() < most.upper_bound() {
            warnings.show(format!(
                "--budget ran out at a header with {}; another may have up to {}",
                counted(most.hits(), "hit", "hits"),
                count(most.upper_bound()),
            ));
        }
        most
    }

    fn traffic<'a>(&self, rules: &'a RuleSet, most_hits: Option<MostHits>) -> Traffic<'a> {
        let flows = match (most_hits, self.flows, self.zipf) {
            (Some(most), ..) => Flows::Repeat(most.header()),
            (None, Some(flows), Some(exponent)) => Flows::Zipf { flows, exponent },
            (None, Some(flows), None) => Flows::Uniform(flows),
            (None, None, _) => Flows::Fresh,
        };
        let WireArgs { pps, burst, line_rate, length } = self.wire;
        let mut traffic = Traffic::new(rules, self.count);
        traffic = traffic.flows(flows).random_share(self.random).seed(self.seed);
        if (self.worst_case || line_rate.is_some()) && burst.is_none() {
            traffic = traffic.back_to_back();
        }
        if let Some(pps) = pps {
            traffic = traffic.pps(pps);
        }
        if let Some(burst) = burst {
            traffic = traffic.burst(burst);
        }
        if let Some(line_rate) = line_rate {
            traffic = traffic.line_rate(line_rate);
        }
        if let Some(length) = length {
            traffic = traffic.length(length);
        }
        traffic
    }
}
