//! The `explain` command.

mod replayed;
mod story;

use std::path::PathBuf;
use std::process::ExitCode;

use matchline::encoder::Picoseconds;
use matchline::quantity::count;
use matchline::{Device, Explanation, Header, Pipeline};
use serde::Serialize;

use self::replayed::Replayed;
use self::story::Story;
use crate::args::device::DeviceArgs;
use crate::args::rules::{CompileArgs, RuleArgs};
use crate::args::traffic::{InputArgs, RateArgs};
use crate::args::values::within;
use crate::output::files::Files;
use crate::output::kind::Kind;
use crate::output::stream::Output;
use crate::problem::Problem;
use crate::terminal::console::Channel;
use crate::warnings::Warnings;

const USAGE: &str = "\
matchline explain [OPTIONS] --rules <PATH> --header <HEADER>
       matchline explain [OPTIONS] --rules <PATH> --packet <N> <INPUT>...";

const EXAMPLES: &str = "\
Examples:
  matchline explain -r campus.toml --header 'tcp 10.1.0.7:4000 > 10.10.0.2:22'
  matchline explain -r campus.toml --header 'icmpv6 2001:db8::1 > 2001:db8::2'
  matchline explain -r campus.toml campus.pcap --packet 12 --vcd packet.vcd";

/// Follow one packet through the hardware, bit by bit and cycle by cycle
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, override_usage = USAGE)]
#[command(group(clap::ArgGroup::new("subject").required(true).args(["packet", "header"])))]
#[command(mut_arg("inputs", |it| it.required(false).requires("packet").conflicts_with("header")))]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// The packet's number in the input, from 1, as in Wireshark
    #[arg(long, value_name = "N", requires = "inputs", value_parser = within(count, 1..=u64::MAX))]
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

/// What `--json` prints.
#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    explanation: &'a Explanation,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<Replayed>,
    warnings: Vec<String>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let paths = args.input.inputs.iter().chain(&args.device.device_file);
    let mut files = Files::reading([args.rules.loader()], paths)?;
    let waveform = args.vcd.as_deref().map(|path| files.claim(path, Kind::Waveform)).transpose()?;
    let is_waveform_only = waveform.as_ref().is_some_and(Output::is_stdout);
    if is_waveform_only && args.json {
        let message = "--json and --vcd cannot both go to standard output";
        return Err(Problem::usage(message, "give --vcd the name of a file").into());
    }
    let settings = args.device.settings()?;
    let mut warnings = Warnings::default();
    let classifier = args.rules.compile(&args.compile, &mut warnings)?;
    let device = Device::for_classifier(&settings, &classifier)?;

    let (header, replayed) = match (args.header, args.packet) {
        (Some(header), _) => (header, None),
        (None, Some(number)) => {
            let input = args.input.open(Some(number))?.input;
            let pipeline = Pipeline::builder(classifier.clone());
            let pipeline = pipeline.device(settings).arrivals(args.rate.arrivals());
            let (header, replayed) = replayed::find(number, pipeline, input, &mut warnings)?;
            (header, Some(replayed))
        }
        (None, None) => unreachable!("the parser asks for one of --header and --packet"),
    };
    let explanation = Explanation::new(&classifier, &device, &header);

    if let Some(waveform) = waveform {
        let period = Picoseconds::new((device.period_ns().value() * 1000.0).round() as u64);
        explanation.drain().write_vcd_at(period, waveform)?;
    }
    files.finish()?;
    if args.json {
        let warnings = warnings.into_lines();
        Channel::Stdout.print_json(&Report {
            explanation: &explanation,
            replay: replayed,
            warnings,
        })?;
    } else if !is_waveform_only {
        let story =
            Story { explanation: &explanation, classifier: &classifier, device: &device, replayed };
        Channel::Stdout.print(story)?;
    }
    Ok(ExitCode::SUCCESS)
}
