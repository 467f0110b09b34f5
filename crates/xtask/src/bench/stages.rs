//! Times the stages of a replay one by one, on this thread.

use std::fs::File;
use std::io::Read;
use std::time::Instant;

use matchline::capture::{Chunk, Reader};
use matchline::{Arrivals, Batch, Classifier, DeviceSettings, Simulator};
use matchline_sim::internal::Listing;

use super::turns::best_of;
use super::workload::Workload;

/// Seconds for the whole capture.
#[derive(Clone, Copy, Default)]
pub(super) struct Stages {
    /// Copying the file, and finding its records.
    pub(super) read: f64,
    /// The look-ups, and the searches for the packets that they miss.
    pub(super) classify: f64,
    /// Timing and counting.
    pub(super) commit: f64,
    /// How many packets were searched for.
    pub(super) searched: usize,
}

fn timed<T>(total: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed().as_secs_f64();
    result
}

/// The seconds that it takes to copy a file into a buffer, and do nothing else.
pub(super) fn bare_read(path: &std::path::Path, rounds: u32) -> anyhow::Result<f64> {
    let mut buffer = vec![0; 256 << 10];
    let read = || {
        let mut seconds = 0.0;
        let mut file = File::open(path)?;
        while timed(&mut seconds, || file.read(&mut buffer))? > 0 {}
        Ok(seconds)
    };
    Ok(best_of(rounds, [Box::new(read)])?[0])
}

pub(super) fn measure(workload: &Workload, rounds: u32) -> anyhow::Result<Stages> {
    let runs = (0..rounds).map(|_| once(workload)).collect::<anyhow::Result<Vec<_>>>()?;
    let best = |stage: fn(&Stages) -> f64| runs.iter().map(stage).fold(f64::INFINITY, f64::min);
    Ok(Stages {
        read: best(|it| it.read),
        classify: best(|it| it.classify),
        commit: best(|it| it.commit),
        searched: runs[0].searched,
    })
}

fn once(workload: &Workload) -> anyhow::Result<Stages> {
    // Rules that have just been compiled have an empty table, which the first batch sets up.
    let classifier = Classifier::new(workload.classifier.tcam().rules().clone())?;
    let mut batch = Batch::empty(classifier.clone(), Listing::None);
    let _ = batch.classify();
    let mut simulator = Simulator::new(classifier, DeviceSettings::new(), Arrivals::Timestamps)?;

    let mut stages = Stages::default();
    let mut reader = Reader::new(File::open(&workload.capture)?)?;
    let mut chunk = Chunk::default();
    while timed(&mut stages.read, || reader.read(&mut chunk))? {
        batch.set_undecoded(chunk);
        loop {
            let rest = timed(&mut stages.classify, || batch.classify());
            timed(&mut stages.commit, || simulator.commit(&mut batch))?;
            stages.searched += batch.outcomes().searched().0.len();
            let Some(rest) = rest else { break };
            batch = rest;
        }
        chunk = batch.clear().unwrap_or_default();
    }
    Ok(stages)
}
