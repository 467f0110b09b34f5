//! The `replay` command.

mod live;
mod metrics;
mod outputs;
mod reload;
pub(super) mod screen;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use matchline::{Error, Monitor, Pipeline, SharedRules, Summary, html};

use self::live::LiveArgs;
use self::outputs::OutputArgs;
use self::screen::Screen;
use crate::args::device::DeviceArgs;
use crate::args::page::title;
use crate::args::rules::{CompileArgs, RuleArgs};
use crate::args::traffic::{InputArgs, RateArgs, RunArgs};
use crate::output::files::Files;
use crate::output::stream::Output;
use crate::problem::Problem;
use crate::terminal::console::{self, Channel};
use crate::warnings::Warnings;
use crate::watch::replay::{Progress, run_beside};

const EXAMPLES: &str = "\
Examples:
  matchline replay --rules campus.toml campus.pcap
  matchline replay --rules acl.rules trace.pcap.gz --line-rate 100Gbps --json
  matchline replay -r et/ --vars suricata.yaml day.pcapng --records hits.csv.gz
  tcpdump -U -w - | matchline replay -r router.cfg - -w ssh.pcap --only 3
  matchline replay --rules campus.toml campus.pcap --pace 2 --loop 10
  sudo matchline replay --rules campus.toml -i eth0 --metrics 9184";

/// Replay captures or live traffic against rules: what matches, and does the device keep up?
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("inputs", |inputs| inputs.required(false).required_unless_present("interface")))]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    run: RunArgs,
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

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut files = args.files()?;
    let claimed = args.output.claim(&mut files)?;
    let settings = args.device.settings()?;
    let mut warnings = Warnings::default();
    let classifier = args.rules.compile(&args.compile, &mut warnings)?;
    let traffic = args.input.open(args.run.count)?;
    let listener = args.live.listen()?;

    let rules = SharedRules::new(classifier.clone());
    let mut pipeline = Pipeline::builder(rules.clone());
    pipeline = args.run.apply(pipeline).device(settings).arrivals(args.rate.arrivals());
    pipeline = args.output.add_sinks(pipeline, &claimed, &classifier, &traffic)?;
    let pipeline = pipeline.build()?;
    let monitor = pipeline.monitor();
    // Opened last, or the kernel would drop packets while the rules were compiled.
    let interface = args.live.open_interface(claimed.has_packets())?;
    let input = args.live.repeat_and_pace(traffic.input)?.chain(interface);
    if args.live.has_interface() {
        // A link may be silent for a long time.
        claimed.touch_growing()?;
    }

    let progress = if files.writes_to_terminal() { Progress::Hidden } else { Progress::Shown };
    let outcome = run_beside(pipeline, input, progress, async |bar| {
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
    });

    let channel = files.answer_channel();
    match outcome {
        Ok(mut summary) => {
            summary.warnings = warnings.complete(summary.warnings);
            args.write_page(claimed.page, &summary, &monitor)?;
            if summary.run.cancelled && summary.packets.read == 0 {
                // Someone who interrupts a run that is waiting for its input has not asked to have
                // an earlier result replaced by an empty one.
                files.finish_new_outputs()?;
            } else {
                files.finish()?;
            }
            args.show(&summary, channel)?;
        }
        Err(error) => {
            let is_failed_write = matches!(error.downcast_ref(), Some(Error::Output(_)));
            if monitor.packets() > 0 && !is_failed_write {
                // The error that stopped the run matters more than a failure to give its results.
                let mut summary = monitor.summary();
                summary.run.failed = true;
                summary.warnings = warnings.complete(summary.warnings);
                let _ = args.write_page(claimed.page, &summary, &monitor);
                let _ = args.show(&summary, channel);
                files.keep_results_so_far();
            }
            return Err(args.live.in_terms_of_flags(error));
        }
    }
    // The process is about to end, and freeing a large rule set piece by piece takes a while.
    std::mem::forget(classifier);
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn files(&self) -> Result<Files, Problem> {
        let paths = self.input.inputs.iter().chain(&self.device.device_file);
        let mut files = Files::reading([self.rules.loader()], paths)?;
        if self.live.is_used() || self.input.has_pipe() {
            files.in_real_time();
        }
        Ok(files)
    }

    fn write_page(
        &self,
        page: Option<Output>,
        summary: &Summary,
        monitor: &Monitor,
    ) -> io::Result<()> {
        let Some(page) = page else { return Ok(()) };
        let title = title(&self.rules.rules, &self.input.inputs);
        html::write_replay(page, &title, summary, monitor.classifier().rules())
    }

    fn show(&self, summary: &Summary, channel: Channel) -> Result<(), Problem> {
        if self.output.json {
            return channel.print_json(summary);
        }
        channel.print(Screen(summary))?;
        if io::stderr().is_terminal() {
            console::notice(screen::host_speed(summary));
        }
        Ok(())
    }
}
