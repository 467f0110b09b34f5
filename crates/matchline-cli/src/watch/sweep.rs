//! Watches a sweep.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};

use indicatif::ProgressBar;
use matchline::sweep::{Progress, Report, Sweep};
use matchline::{Error, Input};

use super::bar::{self, REDRAW};
use crate::signals;
use crate::terminal::numbers::{count, counted};

/// Runs `sweep`. Ctrl-C ends it with its rows so far.
pub(crate) fn run(sweep: &mut Sweep, input: Input) -> Result<Report, Error> {
    let progress = sweep.progress();
    signals::stop_gently_with({
        let progress = progress.clone();
        move || progress.stop()
    });
    if !io::stderr().is_terminal() {
        return sweep.run(input);
    }

    let bar = bar::for_input(input.size());
    // Nothing is sent. Dropping the sender tells the thread that draws to end.
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                draw(&bar, &progress);
            }
            bar.finish_and_clear();
        });
        let outcome = sweep.run(input);
        drop(running);
        outcome
    })
}

/// Shows how much of the input has been read, and after that how many rates have been found.
fn draw(bar: &ProgressBar, progress: &Progress) {
    let Some((done, total)) = progress.searches() else {
        bar.set_message(counted(progress.packets(), "packet", "packets"));
        bar.set_position(progress.bytes());
        return;
    };
    if bar.length().is_some_and(|length| length != total as u64) {
        bar.set_length(total as u64);
        bar.reset();
    }
    bar.set_message(format!("{} of {} rates found", count(done), count(total)));
    bar.set_position(done as u64);
}
