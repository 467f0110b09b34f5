//! Watches a replay.

use std::io::{self, IsTerminal};
use std::pin::pin;
use std::time::Duration;

use indicatif::ProgressBar;
use matchline::{Input, Monitor, Pipeline, Summary};
use tokio::time::{Instant, MissedTickBehavior};

use super::bar::{self, REDRAW};
use crate::signals;
use crate::terminal::numbers::{count, counted};

/// The status line needs a summary, which takes time in proportion to the rules.
const REDRAW_STATUS: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// It is shown if standard error is a terminal.
    Shown,
    Hidden,
}

/// Runs `pipeline`. Ctrl-C ends it with its summary so far.
pub(crate) fn run(pipeline: Pipeline, input: Input) -> anyhow::Result<Summary> {
    run_beside(pipeline, input, Progress::Shown, async |_| Ok(()))
}

/// As [`run`], with `task` going on for as long as the run does. It gets the progress bar, to
/// suspend it while it writes.
pub(crate) fn run_beside(
    pipeline: Pipeline,
    input: Input,
    progress: Progress,
    task: impl AsyncFnOnce(&ProgressBar) -> io::Result<()>,
) -> anyhow::Result<Summary> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let monitor = pipeline.monitor();
    signals::stop_gently_with({
        let monitor = monitor.clone();
        move || monitor.stop()
    });
    let size = input.size();
    let is_shown = progress == Progress::Shown && io::stderr().is_terminal();
    let bar = if is_shown { bar::for_input(size) } else { ProgressBar::hidden() };

    let outcome = runtime.block_on(async {
        let period = if size.is_some() { REDRAW } else { REDRAW_STATUS };
        let mut redraw = tokio::time::interval_at(Instant::now() + period, period);
        redraw.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut run = pin!(pipeline.run(input));
        let mut task = pin!(task(&bar));
        let mut is_task_done = false;
        loop {
            tokio::select! {
                biased;
                result = &mut task, if !is_task_done => {
                    result?;
                    is_task_done = true;
                }
                outcome = &mut run => return Ok(outcome?),
                _ = redraw.tick(), if is_shown => draw(&bar, &monitor),
            }
        }
    });
    bar.finish_and_clear();
    // The task may have left work behind, such as reloading rules, that nobody wants any more.
    runtime.shutdown_background();
    outcome
}

fn draw(bar: &ProgressBar, monitor: &Monitor) {
    if bar.length().is_some() {
        bar.set_message(counted(monitor.packets(), "packet", "packets"));
        bar.set_position(monitor.bytes());
    } else {
        bar.set_message(status(&monitor.summary()));
    }
}

/// How a run with no known end is going.
fn status(summary: &Summary) -> String {
    let packets = &summary.packets;
    let mut status = format!(
        "{}, {} matched; drops: {} by the device",
        counted(packets.read, "packet", "packets"),
        count(packets.matched),
        count(packets.dropped),
    );
    if let Some(live) = &summary.run.live {
        match live.kernel_drops {
            Some(drops) => status += &format!(", {} by the kernel", count(drops)),
            None => status += ", kernel's unknown",
        }
    }
    status
}
