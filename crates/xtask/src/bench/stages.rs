//! Times the stages of a replay one by one, on this thread.

use std::fs::File;
use std::io::Read;
use std::time::Instant;

use matchline::capture::{Chunk, Reader};
use matchline::tcam::Hits;

use super::workload::Workload;

/// Seconds for the whole capture.
#[derive(Clone, Copy, Default)]
pub(super) struct Stages {
    /// Copying the file into a buffer, and nothing else.
    pub(super) bare_read: f64,
    pub(super) read: f64,
    pub(super) decode: f64,
    /// The search and the encoder.
    pub(super) search: f64,
}

fn timed<T>(total: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed().as_secs_f64();
    result
}

pub(super) fn measure(workload: &Workload, rounds: u32) -> anyhow::Result<Stages> {
    let runs = (0..rounds).map(|_| once(workload)).collect::<anyhow::Result<Vec<_>>>()?;
    let best = |stage: fn(&Stages) -> f64| runs.iter().map(stage).fold(f64::INFINITY, f64::min);
    Ok(Stages {
        bare_read: best(|it| it.bare_read),
        read: best(|it| it.read),
        decode: best(|it| it.decode),
        search: best(|it| it.search),
    })
}

fn once(workload: &Workload) -> anyhow::Result<Stages> {
    let mut seconds = Stages::default();
    let (mut file, mut buffer) = (File::open(&workload.capture)?, vec![0; 256 << 10]);
    while timed(&mut seconds.bare_read, || file.read(&mut buffer))? > 0 {}

    let mut reader = Reader::new(File::open(&workload.capture)?)?;
    let mut chunk = Chunk::default();
    let mut packets = Vec::new();
    let mut hits = Hits::new();
    while timed(&mut seconds.read, || reader.read(&mut chunk))? {
        packets.clear();
        hits.clear();
        timed(&mut seconds.decode, || chunk.decode(&mut packets));
        let tcam = workload.classifier.tcam();
        timed(&mut seconds.search, || {
            tcam.search(&packets, |packet| packet.header().ok(), &mut hits)
        });
    }
    Ok(seconds)
}
