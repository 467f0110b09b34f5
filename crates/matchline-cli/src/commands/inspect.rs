//! The `inspect` command.

mod screen;

use std::process::ExitCode;

use matchline::html;
use matchline::inspect::{DEFAULT_BUDGET, Inspection, Inspector, Size};
use serde::Serialize;

use self::screen::Screen;
use crate::args::device::DeviceArgs;
use crate::args::page::{PageArgs, title};
use crate::args::rules::{EntryArgs, RuleArgs};
use crate::args::values::steps;
use crate::output::files::Files;
use crate::problem::{Problem, StdoutClosed};
use crate::terminal::numbers;
use crate::warnings::Warnings;

const DOES_NOT_FIT: u8 = 3;

const EXAMPLES: &str = "\
Examples:
  matchline inspect --rules campus.toml
  matchline inspect -r router.cfg --acl EDGE --capacity 4Kx144 --block 512x44
  matchline inspect -r et/ --vars suricata.yaml --ranges dirpe:4 --budget 5G
  matchline inspect --rules acl.rules --json | jq .shadowed";

/// Check rules without traffic: do they fit, which never come first, and what is the worst case?
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Check the fit in a TCAM of this size, such as 4096x144; if it does not fit, exit with 3
    #[arg(long, value_name = "ENTRIESxBITS")]
    capacity: Option<Size>,

    /// Count the blocks of this size, such as 512x44, that the entries take
    #[arg(long, value_name = "ENTRIESxBITS")]
    block: Option<Size>,

    /// The steps that each of its searches may take before it settles for bounds, such as 5G
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_BUDGET, value_parser = steps)]
    budget: u64,

    /// Print everything as one JSON object, with no list cut short
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    page: PageArgs,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    entries: EntryArgs,
}

/// What `--json` prints.
#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    inspection: &'a Inspection,
    warnings: Vec<String>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut files = Files::reading([args.rules.loader()], &args.device.device_file)?;
    let page = args.page.claim(&mut files)?;
    let inspector = args.inspector()?;
    let mut warnings = Warnings::default();
    let rules = args.rules.load(&mut warnings)?;
    let inspection = tracing::info_span!("inspect").in_scope(|| inspector.inspect(&rules))?;
    if !inspection.is_exact() {
        warnings.show(format!(
            "a search ran out of its {} steps, so some answers are bounds; raise --budget",
            numbers::count(args.budget),
        ));
    }

    if let Some(page) = page {
        let title = title(&args.rules.rules, &[]);
        match html::write_inspection(page, &title, &inspection, &rules) {
            // A script that stops reading the page early still needs the status of the fit.
            Err(error) if StdoutClosed::caused(&error) => {}
            written => written?,
        }
    }
    let channel = files.answer_channel();
    files.finish()?;
    if args.json {
        channel.print_json(&Report { inspection: &inspection, warnings: warnings.into_lines() })?;
    } else {
        channel.print(Screen { inspection: &inspection, rules: &rules })?;
    }
    Ok(if inspection.fits() { ExitCode::SUCCESS } else { ExitCode::from(DOES_NOT_FIT) })
}

impl Args {
    fn inspector(&self) -> Result<Inspector, Problem> {
        let mut inspector = Inspector::new()
            .options(self.entries.options())
            .device(self.device.settings()?)
            .budget(self.budget);
        if let Some(capacity) = self.capacity {
            inspector = inspector.capacity(capacity);
        }
        if let Some(block) = self.block {
            inspector = inspector.block(block);
        }
        Ok(inspector)
    }
}
