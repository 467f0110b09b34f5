//! The `explain` command.

mod story;

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc;

use anyhow::{Context, anyhow, bail};
use matchline::encoder::{Cycles, Picoseconds};
use matchline::{Batch, Classifier, Device, DeviceSettings, Explanation, Header, Pipeline};
use serde::Serialize;

use self::story::Story;
use crate::args::{CompileArgs, DeviceArgs, RateArgs, RuleArgs, open_inputs};
use crate::exit::Usage;
use crate::output::{Files, is_standard_stream};
use crate::{terminal, watch};

const EXAMPLES: &str = "\
Examples:
  matchline explain --rules campus.toml --header 'tcp 10.1.0.7:4000 > 10.10.0.2:22'
  matchline explain --rules campus.toml --header 'udp [2001:db8::1]:53 > [2001:db8::2]:53 vlan=7'
  matchline explain --rules campus.toml campus.pcap --packet 12 --vcd packet.vcd";

/// Follow one packet through the key, the match lines and each cycle of the encoder
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group(clap::ArgGroup::new("subject").required(true).args(["packet", "header"])))]
pub(crate) struct Args {
    /// Captures or traces that hold the packet; - is standard input
    #[arg(value_name = "INPUT", requires = "packet", conflicts_with = "header")]
    inputs: Vec<PathBuf>,

    /// The packet's number in the input, from 1, as in Wireshark
    #[arg(long, value_name = "N", requires = "inputs", value_parser = clap::value_parser!(u64).range(1..))]
    packet: Option<u64>,

    /// A header, such as "tcp 10.0.0.1:4000 > 10.0.0.2:22". It may go on with tcp_flags=syn,ack
    /// icmp_type=8 icmp_code=0 dscp=46 vlan=7 fragment=first
    #[arg(long, conflicts_with_all = ["pps", "line_rate"])]
    header: Option<Header>,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Write the encoder's signals as a waveform; - is standard output, in place of the text
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,

    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    rate: RateArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

/// A packet of the input, and its latency behind the packets before it.
#[derive(Clone, Copy, Debug, Serialize)]
struct Replayed {
    pcap_cnt: u64,
    dropped: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycles: Option<Cycles>,
    #[serde(skip_serializing_if = "Option::is_none")]
    latency_ns: Option<f64>,
}

/// What `--json` prints.
#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    explanation: &'a Explanation,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<Replayed>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let waveform_only = args.vcd.as_deref().is_some_and(is_standard_stream);
    if waveform_only && args.json {
        bail!(Usage("--json and --vcd cannot both go to standard output".to_owned()));
    }
    let settings = args.device.settings()?;
    let classifier = args.rules.compile(&args.compile)?;
    let device = Device::for_classifier(&settings, &classifier)?;
    let read = args.inputs.iter().chain(&args.device.device).cloned().chain(args.rules.files());
    let waveform = args.vcd.as_ref().map(|path| Files::reading(read).create(path)).transpose()?;

    let (header, replayed) = match args.header {
        Some(header) => (header, None),
        None => find(&args, &classifier, settings).map(|(header, it)| (header, Some(it)))?,
    };
    let explanation = Explanation::new(&classifier, &device, &header);

    if let Some(out) = waveform {
        let period = Picoseconds::new((device.period_ns().value() * 1000.0).round() as u64);
        let mut out = BufWriter::new(out);
        explanation.drain().write_vcd_at(period, &mut out)?;
        out.flush()?;
    }
    if waveform_only {
        return Ok(ExitCode::SUCCESS);
    }
    match args.json {
        true => terminal::print_json(&Report { explanation: &explanation, replay: replayed })?,
        false => terminal::print(Story {
            explanation: &explanation,
            classifier: &classifier,
            device: &device,
            replayed,
        })?,
    }
    Ok(ExitCode::SUCCESS)
}

/// Replays the input up to the packet.
fn find(
    args: &Args,
    classifier: &Classifier,
    settings: DeviceSettings,
) -> anyhow::Result<(Header, Replayed)> {
    let number = args.packet.context("no packet was named")?;
    let (found, wanted) = mpsc::channel();
    let keep_last = move |batch: &Batch| {
        if let Some(record) = batch.records().last().filter(|record| record.number() == number) {
            let replayed = Replayed {
                pcap_cnt: number,
                dropped: record.dropped(),
                cycles: record.cycles(),
                latency_ns: record.latency_ns(),
            };
            let header = record.packet().header().copied();
            found.send((header, replayed)).map_err(std::io::Error::other)?;
        }
        Ok(())
    };
    let pipeline =
        Pipeline::builder(classifier.clone()).device(settings).arrivals(args.rate.arrivals());
    let pipeline = pipeline.limit(number).sink(keep_last).build()?;
    let summary = watch::run(pipeline, open_inputs(&args.inputs)?, true)??;
    let Ok((header, replayed)) = wanted.try_recv() else {
        for warning in &summary.warnings {
            terminal::notice(format_args!("warning: {warning}"));
        }
        let read = terminal::counted(summary.packets.read, "packet", "packets");
        if summary.run.cancelled {
            bail!("stopped after {read}, before packet {number}");
        }
        bail!("there is no packet {number}: the input has {read}");
    };
    let header = header
        .map_err(|reason| anyhow!("packet {number} has no IP header to classify ({reason})"))?;
    Ok((header, replayed))
}
