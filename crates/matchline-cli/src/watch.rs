//! Sees a run through to its end: the progress bar, and Ctrl-C.

use std::io::{self, IsTerminal};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use matchline::{Error, Input, Monitor, Pipeline, Summary};

use crate::terminal;

const REDRAW: Duration = Duration::from_millis(100);
/// The status that shells give to a process that Ctrl-C has killed.
const INTERRUPTED: i32 = 130;

/// Runs `pipeline`. The first Ctrl-C ends it with its summary so far, and a second ends it at once.
pub(crate) fn run(
    pipeline: Pipeline,
    input: Input,
    progress: bool,
) -> io::Result<Result<Summary, Error>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let (monitor, size) = (pipeline.monitor(), input.size());
    runtime.block_on(async {
        let mut stop = Stop::listen()?;
        let bar = (progress && io::stderr().is_terminal()).then(|| bar(size));
        let mut redraw = tokio::time::interval_at(tokio::time::Instant::now() + REDRAW, REDRAW);
        let mut stopping = false;
        let mut run = std::pin::pin!(pipeline.run(input));
        loop {
            tokio::select! {
                outcome = &mut run => {
                    bar.inspect(ProgressBar::finish_and_clear);
                    return Ok(outcome);
                }
                () = stop.requested() => match std::mem::replace(&mut stopping, true) {
                    false => monitor.stop(),
                    true => std::process::exit(INTERRUPTED),
                },
                _ = redraw.tick(), if bar.is_some() => bar.iter().for_each(|bar| draw(bar, &monitor)),
            }
        }
    })
}

fn bar(size: Option<u64>) -> ProgressBar {
    let (bar, template) = match size {
        Some(size) => (ProgressBar::new(size), "{bar:32} {percent:>3}%  {msg}, {eta} left"),
        None => (ProgressBar::new_spinner(), "{spinner} {msg} in {elapsed}"),
    };
    bar.with_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    )
}

fn draw(bar: &ProgressBar, monitor: &Monitor) {
    bar.set_message(terminal::counted(monitor.packets(), "packet", "packets"));
    bar.set_position(monitor.bytes());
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
