//! The `generate traffic` command.

use std::io::{self, IsTerminal};

use anyhow::{anyhow, bail};
use matchline::generate::{Error, Flows, Traffic};
use matchline::inspect::{self, MostHits};
use matchline::{Rate, RuleSet};
use serde::Serialize;

use super::{OutputArgs, explain};
use crate::args::{EntryArgs, RuleArgs};
use crate::exit::Usage;
use crate::output::Files;
use crate::terminal::{self, count, counted};

const EXAMPLES: &str = "\
Examples:
  matchline generate traffic --rules acl.rules --count 1000000 -o acl.pcap
  matchline generate traffic --rules acl.rules --flows 500 --zipf 1 --pps 20M --burst 64 -o b.pcap
  matchline generate traffic --rules acl.rules --random 0.2 -o acl.trace
  matchline generate traffic --rules et/ --worst-case | matchline replay --rules et/ -";

/// Make packets that meet a rule set, as a pcap or a ClassBench trace
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// How many packets
    #[arg(short, long, value_name = "N", default_value_t = 10_000)]
    count: u64,

    /// Spread the packets over N flows [default: every packet is drawn afresh]
    #[arg(long, value_name = "N")]
    flows: Option<u32>,

    /// Make the flows' popularity follow Zipf's law; an exponent near 1 is usual [default: uniform]
    #[arg(long, value_name = "EXPONENT", requires = "flows")]
    zipf: Option<f64>,

    /// The share of packets, from 0 to 1, with random headers that aim at no rule
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    random: f64,

    /// Repeat the header that fires the most match lines, back to back
    #[arg(long, conflicts_with = "flows")]
    worst_case: bool,

    /// The steps that the search for that header may take
    #[arg(long, value_name = "STEPS", requires = "worst_case")]
    #[arg(default_value_t = inspect::DEFAULT_BUDGET)]
    budget: u64,

    /// The same rules, flags and seed give the same file on any machine
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    wire: WireArgs,
    #[command(flatten)]
    output: OutputArgs,

    /// The format [default: trace for a .trace name, otherwise pcap]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,

    #[command(flatten)]
    entries: EntryArgs,
}

#[derive(Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Times and lengths (not for a trace)")]
struct WireArgs {
    /// The mean number of packets a second [default: 1M]
    #[arg(long, value_name = "RATE")]
    pps: Option<Rate>,

    /// Send N packets back to back, then wait so as to keep the mean rate
    #[arg(long, value_name = "N")]
    burst: Option<u32>,

    /// The link's bits a second; without --pps or --burst, packets fill the link [default: 100G]
    #[arg(long, value_name = "RATE")]
    line_rate: Option<Rate>,

    /// The bytes in a frame, without its check sequence; more if its headers need it [default: 60]
    #[arg(long, value_name = "BYTES")]
    length: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
enum Format {
    Pcap,
    Trace,
}

#[derive(Serialize)]
struct Written {
    schema: u32,
    format: Format,
    packets: u64,
    rules: usize,
    reachable_rules: usize,
    seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    most_hits: Option<MostHits>,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let format = args.format()?;
    let out = Files::reading(args.rules.files()).create(&args.output.output)?;
    let rules = args.rules.load()?;
    let most_hits = args.worst_case.then(|| args.most_hits(&rules));
    let traffic = args.traffic(&rules, most_hits);

    let refused = |error| match (error, format) {
        (error @ (Error::Header(_) | Error::NoRuleForPackets), Format::Pcap)
            if traffic.trace().is_ok() =>
        {
            anyhow!("{error}; a trace can (--to trace)")
        }
        (error @ (Error::Header(_) | Error::NoRuleForTrace), Format::Trace)
            if traffic.packets().is_ok() =>
        {
            anyhow!("{error}; a pcap can (--to pcap)")
        }
        (error, _) => explain(error),
    };
    let (reachable_rules, carrier) = match format {
        Format::Pcap => {
            let packets = traffic.packets().map_err(refused)?;
            let reachable = packets.reachable_rules();
            packets.write_pcap(out)?;
            (reachable, "real packet")
        }
        Format::Trace => {
            let trace = traffic.trace().map_err(refused)?;
            let reachable = trace.reachable_rules();
            trace.write(out)?;
            (reachable, "line of a trace")
        }
    };
    if reachable_rules < rules.len() && !args.worst_case {
        let unreached = counted(rules.len() - reachable_rules, "rule", "rules");
        terminal::notice(format_args!(
            "warning: no {carrier} can match {unreached} of the {}",
            count(rules.len())
        ));
    }

    let mut what = counted(args.count, "packet", "packets");
    if let Some(most) = most_hits {
        what += &format!(" with {} ({})", counted(most.hits(), "hit", "hits"), most.header());
    }
    let (packets, rules, seed) = (args.count, rules.len(), args.seed);
    let written = Written { schema: 1, format, packets, rules, reachable_rules, seed, most_hits };
    Ok(args.output.report(&what, &written)?)
}

impl Args {
    fn format(&self) -> anyhow::Result<Format> {
        let by_name = if self.output.has_extension("trace") { Format::Trace } else { Format::Pcap };
        let format = self.to.unwrap_or(by_name);
        let problem = match format {
            Format::Pcap if self.output.is_stdout() && io::stdout().is_terminal() => {
                "will not write a capture to a terminal: name a file with -o, or use --to trace"
            }
            Format::Trace if self.wire != WireArgs::default() => {
                "a trace has no times or lengths: write a pcap, or give the rate to `replay`"
            }
            _ => return Ok(format),
        };
        bail!(Usage(problem.to_owned()))
    }

    fn most_hits(&self, rules: &RuleSet) -> MostHits {
        let most = inspect::most_hits(rules, self.entries.options(), self.budget);
        if most.hits() < most.upper_bound() {
            terminal::notice(format_args!(
                "warning: --budget ran out at a header with {}; another may have up to {}",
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
        let mut it = Traffic::new(rules, self.count).flows(flows).random_share(self.random);
        if (self.worst_case || line_rate.is_some()) && burst.is_none() {
            it = it.back_to_back();
        }
        it = pps.into_iter().fold(it, Traffic::pps);
        it = burst.into_iter().fold(it, Traffic::burst);
        it = line_rate.into_iter().fold(it, Traffic::line_rate);
        length.into_iter().fold(it, Traffic::length).seed(self.seed)
    }
}
