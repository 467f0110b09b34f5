//! Ctrl-C and SIGTERM, which work at every stage of every command.
//!
//! A thread of its own waits for them, so it does not matter what the others are blocked in.
//!
//! | The command | A signal |
//! |---|---|
//! | has begun to replay packets | stops the replay, and lets the command give its results so far |
//! | has had such a signal | ends it at once; so does a write that stays blocked |
//! | has not begun a replay | ends it at once |
//!
//! Before the process is ended, any earlier output that was being replaced is put back.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::{sleep, timeout};

use self::system::{Listener, Signal};
use crate::output::replacement;
use crate::stall;

/// Signals this close together count as one: `timeout` sends one to the process and another to its
/// group.
const ECHO: Duration = Duration::from_millis(50);
/// After a signal, a write that stays blocked for this long is given up.
const PATIENCE: Duration = Duration::from_secs(1);
/// How often the writes are looked at meanwhile.
const LOOK: Duration = Duration::from_millis(100);
/// The status that shells give to a process that Ctrl-C has killed.
const INTERRUPTED: i32 = 130;

type Stop = Box<dyn FnOnce() + Send>;

/// How to ask the replay to stop, once there is one.
static STOP: Mutex<Option<Stop>> = Mutex::new(None);

fn registered_stop() -> MutexGuard<'static, Option<Stop>> {
    STOP.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes the first signal call `stop` instead of ending the process.
///
/// That holds after the replay too. Ctrl-C also ends whatever feeds a pipe, so the replay may meet
/// the end of its input a moment before the signal is seen, and its results are still wanted.
pub(crate) fn stop_gently_with(stop: impl FnOnce() + Send + 'static) {
    *registered_stop() = Some(Box::new(stop));
}

/// Takes over the signals for the rest of the process's life.
pub(crate) fn listen() -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let listener = runtime.block_on(async { Listener::new() })?;
    let thread = std::thread::Builder::new().name("matchline-signals".to_owned());
    thread.spawn(move || runtime.block_on(answer(listener)))?;
    Ok(())
}

async fn answer(mut listener: Listener) {
    let signal = listener.next().await;
    let Some(stop) = registered_stop().take() else { die(signal) };
    stop();
    // An echo is taken, if there is one, and ignored.
    let _ = timeout(ECHO, listener.next()).await;
    tokio::select! {
        _ = listener.next() => {
            replacement::undo_all_before_exit();
            std::process::exit(INTERRUPTED);
        }
        () = a_write_stalls() => die(signal),
    }
}

async fn a_write_stalls() {
    let mut last_seen = None;
    let mut blocked_for = Duration::ZERO;
    while blocked_for < PATIENCE {
        sleep(LOOK).await;
        let seen = stall::writing();
        if seen.is_some() && seen == last_seen {
            blocked_for += LOOK;
        } else {
            blocked_for = Duration::ZERO;
        }
        last_seen = seen;
    }
}

/// Ends the process as the signal would have, so that a shell's loop around it stops too.
fn die(signal: Signal) -> ! {
    replacement::undo_all_before_exit();
    system::act_by_default(signal);
    std::process::exit(INTERRUPTED)
}

#[cfg(unix)]
mod system {
    use std::io;

    use tokio::signal::unix::{self, SignalKind};

    pub(super) type Signal = SignalKind;

    pub(super) struct Listener {
        interrupt: unix::Signal,
        terminate: unix::Signal,
    }

    impl Listener {
        pub(super) fn new() -> io::Result<Self> {
            Ok(Self {
                interrupt: unix::signal(SignalKind::interrupt())?,
                terminate: unix::signal(SignalKind::terminate())?,
            })
        }

        pub(super) async fn next(&mut self) -> Signal {
            tokio::select! {
                _ = self.interrupt.recv() => SignalKind::interrupt(),
                _ = self.terminate.recv() => SignalKind::terminate(),
            }
        }
    }

    pub(super) fn act_by_default(signal: Signal) {
        // If this fails, the caller exits.
        let _ = signal_hook::low_level::emulate_default_handler(signal.as_raw_value());
    }
}

#[cfg(windows)]
mod system {
    use std::io;

    /// Ctrl-C is the only one.
    pub(super) struct Signal;

    pub(super) struct Listener(tokio::signal::windows::CtrlC);

    impl Listener {
        pub(super) fn new() -> io::Result<Self> {
            tokio::signal::windows::ctrl_c().map(Self)
        }

        pub(super) async fn next(&mut self) -> Signal {
            self.0.recv().await;
            Signal
        }
    }

    pub(super) fn act_by_default(_: Signal) {}
}
