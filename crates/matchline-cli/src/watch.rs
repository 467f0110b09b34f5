//! Sees a run through to its end: the progress bar or status line, and Ctrl-C.

pub(crate) mod sweep;

use std::io::{self, IsTerminal};
use std::pin::pin;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use matchline::{Error, Input, Monitor, Pipeline, Summary};

use crate::terminal::{count, counted};

const REDRAW: Duration = Duration::from_millis(100);
/// The status line needs a summary, which takes time in proportion to the rules.
const REDRAW_STATUS: Duration = Duration::from_millis(500);
/// The status that shells give to a process that Ctrl-C has killed.
const INTERRUPTED: i32 = 130;

/// Runs `pipeline`. The first Ctrl-C ends it with its summary so far, and a second ends it at once.
pub(crate) fn run(
    pipeline: Pipeline,
    input: Input,
    progress: bool,
) -> io::Result<Result<Summary, Error>> {
    run_beside(pipeline, input, progress, async |_| Ok(()))
}

/// As [`run`], with `task` going on for as long as the run does. It gets the progress bar, to
/// suspend it while it writes.
pub(crate) fn run_beside(
    pipeline: Pipeline,
    input: Input,
    progress: bool,
    task: impl AsyncFnOnce(&ProgressBar) -> io::Result<()>,
) -> io::Result<Result<Summary, Error>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let (monitor, size) = (pipeline.monitor(), input.size());
    let shown = progress && io::stderr().is_terminal();
    let bar = if shown { bar(size) } else { ProgressBar::hidden() };
    let outcome = runtime.block_on(async {
        let mut stop = Stop::listen()?;
        let period = if size.is_some() { REDRAW } else { REDRAW_STATUS };
        let mut redraw = tokio::time::interval_at(tokio::time::Instant::now() + period, period);
        redraw.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let (mut stopping, mut task_done) = (false, false);
        let (mut run, mut task) = (pin!(pipeline.run(input)), pin!(task(&bar)));
        loop {
            tokio::select! {
                biased;
                () = stop.requested() => match std::mem::replace(&mut stopping, true) {
                    false => monitor.stop(),
                    true => std::process::exit(INTERRUPTED),
                },
                done = &mut task, if !task_done => task_done = done.map(|()| true)?,
                outcome = &mut run => return Ok(outcome),
                _ = redraw.tick(), if shown => draw(&bar, &monitor),
            }
        }
    });
    bar.finish_and_clear();
    outcome
}

fn bar(size: Option<u64>) -> ProgressBar {
    let (bar, template) = match size {
        Some(size) => (ProgressBar::new(size), "{bar:32} {percent:>3}%  {msg}, {eta} left"),
        None => (ProgressBar::no_length(), "{elapsed_precise}  {wide_msg}"),
    };
    bar.with_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    )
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
    let kernel = summary.run.live.as_ref().map(|live| match live.kernel_drops {
        Some(drops) => format!(", {} by the kernel", count(drops)),
        None => ", kernel's unknown".to_owned(),
    });
    format!(
        "{}, {} matched; drops: {} by the device{}",
        counted(packets.read, "packet", "packets"),
        count(packets.matched),
        count(packets.dropped),
        kernel.unwrap_or_default(),
    )
}

/// Ctrl-C, and on Unix the polite request to terminate.
#[cfg(unix)]
struct Stop([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Stop {
    fn listen() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    async fn requested(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

#[cfg(windows)]
struct Stop(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Stop {
    fn listen() -> io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn requested(&mut self) {
        self.0.recv().await;
    }
}
