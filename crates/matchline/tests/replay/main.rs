//! Whole replays, held against a plain model of the rules and the timing formulas.

mod drivers;
mod explanation;
mod formats;
mod implicit_permits;
mod merging;
mod model;
mod outcomes;
mod records;
mod scenario;
mod sinks;
mod time;
mod totals;
mod warnings;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use futures_executor::block_on;
use matchline::{Batch, Input, PipelineBuilder, Record, Sink, Summary};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The summary of a run, with what depends on the host made constant.
fn summarize(pipeline: PipelineBuilder, input: Input) -> Summary {
    let mut summary = block_on(pipeline.build().unwrap().run(input)).unwrap();
    (summary.run.seconds, summary.run.threads) = (0.0, 0);
    summary
}

/// All that a run gave.
struct Replay {
    batches: Vec<Batch>,
    summary: Summary,
}

impl Replay {
    fn of(pipeline: PipelineBuilder, input: Input) -> Self {
        let (sender, batches) = std::sync::mpsc::channel();
        let keep = move |batch: &Batch| sender.send(batch.clone()).map_err(io::Error::other);
        let summary = summarize(pipeline.sink(keep), input);
        Self { batches: batches.try_iter().collect(), summary }
    }

    fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.batches.iter().flat_map(Batch::records)
    }

    /// What a sink writes for these batches.
    fn text<S: Sink>(&self, sink: impl FnOnce(Buffer) -> S) -> String {
        let buffer = Buffer::default();
        let mut sink = sink(buffer.clone());
        self.batches.iter().for_each(|batch| sink.write(batch).unwrap());
        sink.finish().unwrap();
        String::from_utf8(buffer.0.lock().unwrap().clone()).unwrap()
    }
}

/// An output that can be read while a sink owns it.
#[derive(Clone, Default)]
struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[track_caller]
fn assert_close(got: f64, want: f64) {
    assert!((got - want).abs() <= 1e-9 * want.abs(), "{got} is not {want}");
}
