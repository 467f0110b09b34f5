//! Shares a list of jobs among threads.

use std::sync::{Mutex, PoisonError};
use std::{iter, panic, thread};

/// The result of `work` on each of `jobs`, in their order, from up to `threads` threads.
pub(super) fn map<J: Send, R: Send>(
    threads: usize,
    jobs: impl IntoIterator<Item = J>,
    work: impl Fn(J) -> R + Sync,
) -> Vec<R> {
    let jobs: Vec<J> = jobs.into_iter().collect();
    let others = threads.min(jobs.len()).saturating_sub(1);
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let take = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || iter::from_fn(take).map(|(at, job)| (at, work(job))).collect::<Vec<_>>();

    let mut done = thread::scope(|scope| {
        // This thread works too, so one that cannot be started costs only time.
        let start = |_| thread::Builder::new().spawn_scoped(scope, drain).ok();
        let others: Vec<_> = (0..others).filter_map(start).collect();
        let mut done = drain();
        for other in others {
            done.extend(other.join().unwrap_or_else(|cause| panic::resume_unwind(cause)));
        }
        done
    });
    done.sort_unstable_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, result)| result).collect()
}
