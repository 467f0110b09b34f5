//! Sees a sweep through to its end: the progress bar, and Ctrl-C.

use std::io::{self, IsTerminal};

use indicatif::ProgressBar;
use matchline::sweep::{Progress, Report, Sweep};
use matchline::{Error, Input};

use super::{INTERRUPTED, REDRAW, Stop, bar};
use crate::terminal::{count, counted};

/// Runs `sweep`, and gives it back with how it ended. The first Ctrl-C ends it with its rows so
/// far, and a second ends it at once.
pub(crate) fn run(mut sweep: Sweep, input: Input) -> io::Result<(Sweep, Result<Report, Error>)> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let (progress, size) = (sweep.progress(), input.size());
    runtime.block_on(async {
        let mut stop = Stop::listen()?;
        let bar = io::stderr().is_terminal().then(|| bar(size));
        let mut redraw = tokio::time::interval_at(tokio::time::Instant::now() + REDRAW, REDRAW);
        let mut stopping = false;
        let mut work = tokio::task::spawn_blocking(move || {
            let outcome = sweep.run(input);
            (sweep, outcome)
        });
        loop {
            tokio::select! {
                done = &mut work => {
                    bar.inspect(ProgressBar::finish_and_clear);
                    return Ok(done?);
                }
                () = stop.requested() => match std::mem::replace(&mut stopping, true) {
                    false => progress.stop(),
                    true => std::process::exit(INTERRUPTED),
                },
                _ = redraw.tick(), if bar.is_some() => bar.iter().for_each(|bar| draw(bar, &progress)),
            }
        }
    })
}

fn draw(bar: &ProgressBar, progress: &Progress) {
    let Some((done, total)) = progress.searches() else {
        bar.set_message(counted(progress.packets(), "packet", "packets"));
        return bar.set_position(progress.bytes());
    };
    if bar.length().is_some_and(|length| length != total as u64) {
        bar.set_length(total as u64);
        bar.reset();
    }
    bar.set_message(format!("{} of {} rates found", count(done), count(total)));
    bar.set_position(done as u64);
}
