//! The `merge` command.

mod recognise;
mod saved;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use matchline::inert::escape;
use matchline::summary::Merger;
use matchline::{Summary, html};

use self::saved::SavedSummaries;
use super::replay::screen::Screen;
use crate::args::page::{PageArgs, title};
use crate::output::files::Files;
use crate::output::identity::is_dash;
use crate::problem::Problem;
use crate::terminal::console;
use crate::{advice, exit};

/// Many jobs may have failed, so more than the first bad file is named.
const MOST_ERRORS: usize = 10;

const EXAMPLES: &str = "\
Examples:
  matchline replay --rules campus.toml monday.pcap --json > monday.json
  matchline replay --rules campus.toml tuesday.pcap --json > tuesday.json
  matchline merge monday.json tuesday.json
  matchline merge days/*.json.gz --json --html week.html > week.json";

/// Join the summaries of replays with the same rules and device into one
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Files from `replay --json` or `merge --json`, plain, gzip or zstd; - is standard input
    #[arg(value_name = "SUMMARY", required = true)]
    summaries: Vec<PathBuf>,

    /// Print the merged summary as one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    page: PageArgs,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.summaries.iter().filter(|path| is_dash(path)).count() > 1 {
        return Err(Problem::usage("standard input can be read only once", "give - once").into());
    }
    let mut files = Files::reading([], &args.summaries)?;
    let page = args.page.claim(&mut files)?;

    let summary = merge(&args.summaries)?;
    for warning in &summary.warnings {
        console::warning(warning);
    }

    if let Some(page) = page {
        html::write_summary(page, &title(&[], &args.summaries), &summary)?;
    }
    let channel = files.answer_channel();
    files.finish()?;
    if args.json {
        channel.print_json(&summary)?;
    } else {
        channel.print(Screen(&summary))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Merges every summary in the files, or fails. Every error but the one returned has been shown.
fn merge(paths: &[PathBuf]) -> Result<Summary, Problem> {
    let mut totals = Totals::default();
    let mut problems = Vec::new();
    for path in paths {
        if problems.len() == MOST_ERRORS {
            console::note(format_args!("only the first {MOST_ERRORS} errors are shown"));
            break;
        }
        // A fault in the first summary may be found again with each of the others.
        if let Err(problem) = totals.add_file(path)
            && !problems.contains(&problem)
        {
            problems.push(problem);
        }
    }
    let Some(last_problem) = problems.pop() else { return Ok(totals.finish()) };
    for problem in problems {
        exit::show(&problem.into());
    }
    Err(last_problem)
}

#[derive(Default)]
struct Totals {
    merger: Merger,
    /// Each field that a later release wrote, with the name of the first summary that has it.
    unknown_fields: BTreeMap<String, String>,
}

impl Totals {
    fn add_file(&mut self, path: &Path) -> Result<(), Problem> {
        let mut file = SavedSummaries::open(path)?;
        while let Some(saved) = file.read_next()? {
            self.merger.add(&saved.name, saved.summary).map_err(|error| {
                Problem::new(escape(&error.to_string()), advice::for_merging(&error))
            })?;
            for field in saved.unknown_fields {
                self.unknown_fields.entry(field).or_insert_with(|| saved.name.clone());
            }
        }
        Ok(())
    }

    fn finish(self) -> Summary {
        let mut summary = self.merger.finish().expect("each file has a summary, or is an error");
        for (field, name) in self.unknown_fields {
            summary.warnings.push(format!(
                "{name}: this release does not know `{field}`, so it is not checked and is left out"
            ));
        }
        summary
    }
}
