//! Arguments that say what traffic there is, how much of it to take, and how fast it comes.

use std::fs::File;
use std::path::{Path, PathBuf};

use matchline::capture::{self, Reader};
use matchline::quantity::{bit_rate, count, packet_rate};
use matchline::{Arrivals, Input, PipelineBuilder, Rate};

use super::values::within;
use crate::advice;
use crate::output::identity::{self, is_dash};
use crate::problem::Problem;
use crate::terminal::words;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct InputArgs {
    /// The traffic: captures (pcap or pcapng) or ClassBench traces, plain, gzip or zstd; - is
    /// standard input
    #[arg(value_name = "INPUT", required = true)]
    pub(crate) inputs: Vec<PathBuf>,
}

/// The inputs in a row, of which nothing has been replayed yet.
pub(crate) struct Traffic {
    pub(crate) input: Input,
    /// The first file that is known to be a trace, and so to lack its packets' bytes.
    pub(crate) trace: Option<PathBuf>,
}

impl InputArgs {
    /// Opens the inputs, and checks how each file starts, so that a run does not fail half-way for
    /// a wrong name. With a `limit` on packets only the first is checked: the rest may not be read.
    pub(crate) fn open(&self, limit: Option<u64>) -> anyhow::Result<Traffic> {
        let mut input = Input::default();
        let mut trace = None;
        for (place, path) in self.inputs.iter().enumerate() {
            if is_dash(path) {
                input = input.chain(Input::stdin());
                continue;
            }
            input = input.chain(Input::file(path)?);
            let is_sure_to_be_read = place == 0 || limit.is_none();
            if is_sure_to_be_read && can_be_read_twice(path) {
                let format = format_of(path).map_err(|error| {
                    Problem::new(
                        format!("{}: {error}", words::path(path)),
                        advice::for_input(&error),
                    )
                })?;
                if format == capture::Format::Trace && trace.is_none() {
                    trace = Some(path.clone());
                }
            }
        }
        Ok(Traffic { input, trace })
    }

    /// Whether any input is a pipe, whose packets come when they come, and only once.
    pub(crate) fn has_pipe(&self) -> bool {
        let is_file = |path: &PathBuf| {
            if is_dash(path) { Path::new("/dev/stdin").is_file() } else { path.is_file() }
        };
        !self.inputs.iter().all(is_file)
    }
}

/// On some systems, another name for standard input shares its place in the file.
fn can_be_read_twice(path: &Path) -> bool {
    path.is_file() && !identity::is_stdin(path)
}

fn format_of(path: &Path) -> Result<capture::Format, capture::Error> {
    Ok(Reader::new(File::open(path)?)?.format())
}

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct RunArgs {
    /// Stop after N packets, such as 500 or 1M
    #[arg(short, long, value_name = "N", value_parser = count)]
    pub(crate) count: Option<u64>,

    /// The threads to work on; with two or more, one more unpacks a compressed file
    /// [default: one for each core; a replay uses up to 8]
    #[arg(long, value_name = "N", value_parser = within(count, 1..=1024_usize))]
    pub(crate) threads: Option<usize>,
}

impl RunArgs {
    pub(crate) fn apply(&self, mut pipeline: PipelineBuilder) -> PipelineBuilder {
        if let Some(count) = self.count {
            pipeline = pipeline.limit(count);
        }
        if let Some(threads) = self.threads {
            pipeline = pipeline.threads(threads);
        }
        pipeline
    }
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Arrivals (by default, as the timestamps say)")]
pub(crate) struct RateArgs {
    /// Space the packets evenly, at this many a second, such as 14.88Mpps
    #[arg(long, value_name = "RATE", value_parser = packet_rate, conflicts_with = "line_rate")]
    pps: Option<Rate>,

    /// Send the packets back to back on a link of this speed, such as 100Gbps
    #[arg(long, value_name = "RATE", value_parser = bit_rate)]
    line_rate: Option<Rate>,
}

impl RateArgs {
    pub(crate) fn arrivals(&self) -> Arrivals {
        match (self.pps, self.line_rate) {
            (Some(pps), _) => Arrivals::Pps(pps),
            (None, Some(line_rate)) => Arrivals::LineRate(line_rate),
            (None, None) => Arrivals::default(),
        }
    }
}
