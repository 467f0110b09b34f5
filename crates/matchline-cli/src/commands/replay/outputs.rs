//! Flags that say what a replay writes.

use std::io;
use std::path::PathBuf;

use matchline::sink::{Csv, JsonLines, MatchedPackets};
use matchline::{Classifier, PipelineBuilder};

use crate::args::page::PageArgs;
use crate::args::traffic::Traffic;
use crate::output::files::Files;
use crate::output::format::Format;
use crate::output::kind::Kind;
use crate::output::stream::Output;
use crate::problem::Problem;
use crate::terminal::words;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output (add .gz or .zst to a name to compress it)")]
pub(super) struct OutputArgs {
    /// Print the summary as one JSON object
    #[arg(long)]
    pub(super) json: bool,

    /// Write a record for each packet: JSON Lines, or CSV for a .csv name; - is standard output
    #[arg(long, value_name = "FILE")]
    records: Option<PathBuf>,

    /// Write the packets that matched, unchanged: pcapng, or pcap for a .pcap name; - is standard
    /// output
    #[arg(short, long, value_name = "FILE")]
    write: Option<PathBuf>,

    /// Write only the packets that matched one of these rules: numbers, names or sids
    #[arg(long, value_name = "RULE,...", requires = "write")]
    only: Vec<String>,

    #[command(flatten)]
    page: PageArgs,
}

/// The outputs that were asked for.
pub(super) struct Claimed {
    packets: Option<Output>,
    records: Option<Output>,
    pub(super) page: Option<Output>,
}

impl Claimed {
    pub(super) fn has_packets(&self) -> bool {
        self.packets.is_some()
    }

    /// Makes the files that grow with the run, so that they can be followed from the start.
    pub(super) fn touch_growing(&self) -> io::Result<()> {
        self.packets.iter().chain(&self.records).try_for_each(Output::touch)
    }
}

impl OutputArgs {
    pub(super) fn claim(&self, files: &mut Files) -> Result<Claimed, Problem> {
        let mut claim = |path: &Option<PathBuf>, kind| {
            path.as_deref().map(|path| files.claim(path, kind)).transpose()
        };
        Ok(Claimed {
            packets: claim(&self.write, Kind::MatchedPackets)?,
            records: claim(&self.records, Kind::Records)?,
            page: self.page.claim(files)?,
        })
    }

    pub(super) fn add_sinks(
        &self,
        mut pipeline: PipelineBuilder,
        claimed: &Claimed,
        classifier: &Classifier,
        traffic: &Traffic,
    ) -> Result<PipelineBuilder, Problem> {
        // The packets go first: a trace that comes down a pipe is found out only by their sink, and
        // the records must be untouched when it is.
        if let Some(output) = claimed.packets.clone() {
            if let Some(trace) = &traffic.trace {
                return Err(Problem::new(
                    format!(
                        "{}: a trace has only headers, and no packets to write",
                        words::path(trace)
                    ),
                    "leave out -w; --records writes what each header matched",
                ));
            }
            let sink = match output.format() {
                Format::Pcap => MatchedPackets::pcap(output),
                _ => MatchedPackets::new(output),
            };
            pipeline = pipeline.sink(sink.only(self.selectors(classifier)?));
        }
        if let Some(output) = claimed.records.clone() {
            pipeline = match output.format() {
                Format::Csv => pipeline.sink(Csv::new(output)),
                _ => pipeline.sink(JsonLines::new(output)),
            };
        }
        Ok(pipeline)
    }

    /// The rules of `--only`. A value is split at its commas unless it is itself a rule's name.
    fn selectors(&self, classifier: &Classifier) -> Result<Vec<&str>, Problem> {
        let mut selectors = Vec::new();
        for value in &self.only {
            if classifier.rules().select(value).is_ok() {
                selectors.push(value.as_str());
                continue;
            }
            for selector in value.split(',').map(str::trim) {
                if let Err(error) = classifier.rules().select(selector) {
                    let help = "replay with --json and no -w to list the rules that match";
                    return Err(Problem::new(format!("--only: {error}"), help));
                }
                selectors.push(selector);
            }
        }
        Ok(selectors)
    }
}
