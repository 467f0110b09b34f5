//! The `inspect` command.

mod screen;

use std::io::{self, Write};
use std::process::ExitCode;

use matchline::inspect::{DEFAULT_BUDGET, Inspector, Size};
use matchline::{Rate, html};

use self::screen::Screen;
use crate::args::{DeviceArgs, EntryArgs, PageArgs, RuleArgs, title};
use crate::output::Files;
use crate::terminal;

const DOES_NOT_FIT: u8 = 3;

const EXAMPLES: &str = "\
Examples:
  matchline inspect --rules campus.toml
  matchline inspect --rules router.cfg --acl EDGE --capacity 4096x144 --block 512x44
  matchline inspect --rules et/ --vars suricata.yaml --ranges dirpe:4 --budget 5G
  matchline inspect --rules acl.rules --json | jq '.shadowed[] | select(.actions_differ)'";

/// Report a rule set's size, fit, shadowed rules and worst case, without traffic
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Check the fit in a TCAM of this size, such as 4096x144; if it does not fit, exit with 3
    #[arg(long, value_name = "ENTRIESxBITS")]
    capacity: Option<Size>,

    /// Count the blocks of this size, such as 512x44, that the entries take
    #[arg(long, value_name = "ENTRIESxBITS")]
    block: Option<Size>,

    /// The work that each search may do before it settles for bounds, such as 5G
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

fn steps(text: &str) -> Result<u64, &'static str> {
    let scaled = || text.parse::<Rate>().ok().map(|steps| steps.to_f64().ceil() as u64);
    text.parse().ok().or_else(scaled).ok_or("expected a number of steps, such as 2000 or 5G")
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut inspector = Inspector::new()
        .options(args.entries.options())
        .device(args.device.settings()?)
        .budget(args.budget);
    inspector = args.capacity.into_iter().fold(inspector, Inspector::capacity);
    inspector = args.block.into_iter().fold(inspector, Inspector::block);
    let rules = args.rules.load()?;
    let read = args.rules.files().into_iter().chain(args.device.device.clone());
    let page = args.page.create(&mut Files::reading(read))?;
    let inspection = tracing::info_span!("inspect").in_scope(|| inspector.inspect(&rules))?;

    let title = title(&args.rules.rules, &[]);
    let written = page.map_or(Ok(()), |it| html::write_inspection(it, &title, &inspection, &rules));
    let mut out = args.page.results();
    let shown = written.and(if args.json {
        terminal::write_json(&inspection, out)
    } else {
        out.write_all(Screen { inspection: &inspection, rules: &rules }.to_string().as_bytes())
    });
    // A script that stops reading early still needs to know of the fit.
    shown.or_else(|it| if it.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(it) })?;
    if !inspection.is_exact() {
        terminal::notice(format_args!(
            "warning: a search ran out of its {} steps, so some answers are bounds; raise --budget",
            terminal::count(args.budget),
        ));
    }
    Ok(if inspection.fits() { ExitCode::SUCCESS } else { ExitCode::from(DOES_NOT_FIT) })
}
