//! The `replay` command.

mod live;
mod metrics;
mod reload;
mod screen;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use matchline::sink::{Csv, JsonLines, MatchedPackets};
use matchline::{Classifier, Pipeline, PipelineBuilder, SharedRules, Summary, html};

use self::live::LiveArgs;
use self::screen::Screen;
use crate::args::{CompileArgs, DeviceArgs, PageArgs, RateArgs, RuleArgs, title};
use crate::exit::{Usage, is_closed_pipe};
use crate::output::{Files, Output, is_standard_stream};
use crate::{terminal, watch};

const EXAMPLES: &str = "\
Examples:
  matchline replay --rules campus.toml campus.pcap
  matchline replay --rules acl.rules trace.pcap.gz --line-rate 100G --json
  matchline replay --rules et/ --vars suricata.yaml day.pcapng --records hits.jsonl
  tcpdump -U -w - | matchline replay --rules router.cfg --acl EDGE - -w ssh.pcapng --only 3
  matchline replay --rules campus.toml campus.pcap --pace 2 --loop 10 --records -
  sudo matchline replay --rules campus.toml -i eth0 --metrics 9184";

/// Replay captures or live traffic against rules, and report every match and its latency
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Captures (pcap or pcapng, also gzip or zstd) or ClassBench traces; - is standard input
    #[arg(value_name = "INPUT", required_unless_present = "interface")]
    inputs: Vec<PathBuf>,

    /// Stop after N packets
    #[arg(short, long, value_name = "N")]
    count: Option<u64>,

    /// The threads that read and classify [default: one for each core, up to 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    live: LiveArgs,
    #[command(flatten)]
    rate: RateArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
struct OutputArgs {
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,

    /// Write a record for each packet: JSON Lines, or CSV for a .csv name; - is standard output
    #[arg(long, value_name = "FILE")]
    records: Option<PathBuf>,

    /// Write the packets that matched, unchanged, as a pcapng capture; - is standard output
    #[arg(short, long, value_name = "FILE")]
    write: Option<PathBuf>,

    /// Write only the packets that matched one of these rules: numbers, names or sids
    #[arg(long, value_name = "RULE,...", requires = "write")]
    only: Vec<String>,

    #[command(flatten)]
    page: PageArgs,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let files = args.live.open_files(&args.inputs)?;
    let listener = args.live.listen()?;
    let settings = args.device.settings()?;
    let classifier = args.rules.compile(&args.compile)?;
    let rules = SharedRules::new(classifier.clone());
    // Opened only now, or the kernel would drop packets while the rules were compiled.
    let input = files.chain(args.live.open_interface()?);

    let mut pipeline =
        Pipeline::builder(rules.clone()).device(settings).arrivals(args.rate.arrivals());
    pipeline = args.count.into_iter().fold(pipeline, PipelineBuilder::limit);
    pipeline = args.threads.map(usize::from).into_iter().fold(pipeline, PipelineBuilder::threads);
    let read = args.inputs.iter().chain(&args.device.device).cloned().chain(args.rules.files());
    let mut files = Files::reading(read);
    let pipeline = args.output.attach(pipeline, &classifier, &mut files)?.build()?;
    let page = args.output.page.create(&mut files)?;
    let monitor = pipeline.monitor();
    let show = |summary: &Summary| {
        let title = title(&args.rules.rules, &args.inputs);
        let write = |page| html::write_replay(page, &title, summary, monitor.classifier().rules());
        page.map_or(Ok(()), write).and(args.output.show(summary))
    };

    let progress = !(args.output.uses_stdout() && io::stdout().is_terminal());
    let outcome = watch::run_beside(pipeline, input, progress, async |bar| {
        if !args.live.is_used() {
            return Ok(());
        }
        let reloads = reload::on_hangup(&rules, &args.rules, &args.compile, bar)?;
        if let Some(listener) = listener {
            metrics::start(listener, monitor.clone())?;
        }
        args.live.announce();
        reloads.await;
        Ok(())
    })?;
    match outcome.map_err(|error| args.live.explain(error)) {
        Ok(summary) => show(&summary)?,
        Err(error) => {
            if monitor.packets() > 0 && !is_closed_pipe(&error) {
                // The error that stopped the run matters more than a failure to show its results.
                let _ = show(&monitor.summary());
            }
            return Err(error);
        }
    }
    // The process is about to end, and freeing a large rule set piece by piece takes a while.
    std::mem::forget(classifier);
    Ok(ExitCode::SUCCESS)
}

impl OutputArgs {
    fn uses_stdout(&self) -> bool {
        self.page.uses_stdout()
            || self.records.iter().chain(&self.write).any(|path| is_standard_stream(path))
    }

    fn attach(
        &self,
        mut pipeline: PipelineBuilder,
        classifier: &Classifier,
        files: &mut Files,
    ) -> anyhow::Result<PipelineBuilder> {
        if let Some(path) = &self.write {
            if is_standard_stream(path) && io::stdout().is_terminal() {
                bail!(Usage("will not write a capture to a terminal".to_owned()));
            }
            let only = self.selectors(classifier)?;
            pipeline = pipeline.sink(MatchedPackets::new(files.create(path)?).only(only));
        }
        Ok(match &self.records {
            Some(path) if is_csv(path) => pipeline.sink(Csv::new(files.create(path)?)),
            Some(path) => pipeline.sink(JsonLines::new(files.create(path)?)),
            None => pipeline,
        })
    }

    /// The rules of `--only`. A value is split at its commas unless it is itself a rule's name.
    fn selectors(&self, classifier: &Classifier) -> anyhow::Result<Vec<&str>> {
        let mut selectors = Vec::new();
        for value in &self.only {
            if classifier.rules().select(value).is_ok() {
                selectors.push(value.as_str());
                continue;
            }
            for selector in value.split(',').map(str::trim) {
                classifier.rules().select(selector).context("--only")?;
                selectors.push(selector);
            }
        }
        Ok(selectors)
    }

    fn show(&self, summary: &Summary) -> io::Result<()> {
        for warning in &summary.warnings {
            terminal::notice(format_args!("warning: {warning}"));
        }
        let mut out: Box<dyn Write> =
            if self.uses_stdout() { Box::new(io::stderr()) } else { Box::new(Output::stdout()) };
        if self.json {
            return terminal::write_json(summary, out);
        }
        out.write_all(Screen(summary).to_string().as_bytes())?;
        out.flush()?;
        if io::stderr().is_terminal() {
            terminal::notice(screen::speed(summary));
        }
        Ok(())
    }
}

fn is_csv(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
}
