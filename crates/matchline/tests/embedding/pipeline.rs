//! The pipeline with awkward inputs, slow consumers, cancellation and failures.

use std::io::{self, Cursor};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use futures_util::{StreamExt, stream};
use matchline::capture::{Chunk, Reader};
use matchline::sink::MatchedPackets;
use matchline::{Batch, Error, Header, Input, Pipeline};
use tokio::io::{AsyncWriteExt, duplex};
use tokio_util::sync::CancellationToken;

use crate::fixtures::{Tap, capture, classifier, file, header, pipeline, records};

/// Three packets, and then silence.
fn stalling() -> Input {
    Input::stream(stream::iter([1, 2, 3].map(header)).chain(stream::pending()))
}

#[tokio::test]
async fn a_byte_at_a_time_from_the_same_thread_equals_a_file() {
    let bytes = capture(0..12);
    let saved = file(&bytes);
    let expected = records(pipeline(), Input::file(saved.path()).unwrap()).await;
    assert_eq!(expected.len(), 12);

    let (mut writer, reader) = duplex(1);
    tokio::spawn(async move { writer.write_all(&bytes).await });
    assert_eq!(records(pipeline(), Input::async_reader("pipe", reader)).await, expected);
}

#[tokio::test]
async fn an_input_may_use_the_runtime_that_started_the_run() {
    let slow = stream::iter(0..5).then(|port| async move {
        tokio::time::sleep(Duration::from_millis(1)).await;
        header(port)
    });
    assert_eq!(pipeline().run(Input::stream(slow)).await.unwrap().packets.matched, 5);
}

#[tokio::test]
async fn order_is_kept_across_workers() {
    let mut stream = pipeline().stream(Input::packets((0..40_000).map(header)));
    let mut next = 0;
    while let Some(batch) = stream.next().await {
        for record in batch.unwrap().records() {
            assert_eq!(record.packet().header(), Ok(&header(next)));
            next += 1;
            assert_eq!(record.number(), u64::from(next));
        }
    }
    assert_eq!(next, 40_000);
    assert!(!stream.monitor().summary().run.cancelled);
}

#[tokio::test]
async fn a_slow_consumer_holds_up_the_input() {
    let taken = Arc::new(AtomicU64::new(0));
    let counter = taken.clone();
    let endless = std::iter::repeat_with(move || {
        counter.fetch_add(1, Ordering::Relaxed);
        header(1)
    });
    let pipeline = Pipeline::builder(classifier()).threads(1).build().unwrap();
    let mut stream = pipeline.stream(Input::packets(endless));
    let batch = stream.next_batch().await.unwrap().unwrap().len() as u64;
    tokio::time::sleep(Duration::from_millis(300)).await;
    assert!(taken.load(Ordering::Relaxed) <= 10 * batch);

    stream.monitor().stop();
    let rest = stream.fold(0, async |sum, batch| sum + batch.unwrap().len() as u64).await;
    assert_eq!(batch + rest, taken.load(Ordering::Relaxed));
}

#[tokio::test]
async fn a_silent_input_can_be_cancelled() {
    let (mut async_writer, async_reader) = duplex(1 << 10);
    let (blocking_reader, mut blocking_writer) = io::pipe().unwrap();
    let three_and_a_bit = &capture(0..4)[..24 + 3 * 76 + 20];
    async_writer.write_all(three_and_a_bit).await.unwrap();
    io::Write::write_all(&mut blocking_writer, three_and_a_bit).unwrap();

    let readers = [Input::async_reader("a", async_reader), Input::reader("b", blocking_reader)];
    for input in readers.into_iter().chain([stalling()]) {
        let token = CancellationToken::new();
        let pipeline = Pipeline::builder(classifier()).cancel_on(&token).build().unwrap();
        let mut stream = pipeline.stream(input);
        assert_eq!(stream.next_batch().await.unwrap().unwrap().len(), 3);
        assert_eq!(stream.monitor().summary().packets.read, 3);
        token.cancel();
        assert!(stream.next_batch().await.is_none());
        let summary = stream.monitor().summary();
        assert!(summary.run.cancelled && summary.warnings.is_empty());
    }
}

// The file is sparse, which it would not be on Windows.
#[cfg(unix)]
#[tokio::test]
async fn a_search_for_packets_in_a_terabyte_of_zeros_can_be_cancelled() {
    let mut preallocated = tempfile::NamedTempFile::new().unwrap();
    io::Write::write_all(&mut preallocated, &capture(0..3)).unwrap();
    preallocated.as_file().set_len(1 << 40).unwrap();

    let token = CancellationToken::new();
    let pipeline = Pipeline::builder(classifier()).cancel_on(&token).build().unwrap();
    let mut stream = pipeline.stream(Input::file(preallocated.path()).unwrap());
    assert_eq!(stream.next_batch().await.unwrap().unwrap().len(), 3);
    // By the end of this, a worker is among the zeros.
    tokio::time::sleep(Duration::from_millis(50)).await;
    token.cancel();
    assert!(stream.next_batch().await.is_none());
    let summary = stream.monitor().summary();
    assert_eq!((summary.packets.read, summary.run.cancelled), (3, true));
}

#[tokio::test]
async fn a_limit_ends_a_run_whose_input_does_not() {
    let token = CancellationToken::new();
    let pipeline = Pipeline::builder(classifier()).limit(3).cancel_on(&token).build().unwrap();
    let summary = pipeline.run(stalling()).await.unwrap();
    assert_eq!((summary.packets.read, summary.run.cancelled), (3, false));
    assert!(!token.is_cancelled());
}

#[tokio::test]
async fn a_failing_sink_ends_the_run_even_if_the_input_is_silent() {
    let builder = || Pipeline::builder(classifier());
    let full = builder().sink(|_: &Batch| Err(io::ErrorKind::StorageFull.into()));
    assert!(matches!(full.build().unwrap().run(stalling()).await, Err(Error::Output(_))));

    let broken = builder().sink(|_: &Batch| panic!("out of order")).build().unwrap();
    let error = broken.run(Input::packets(std::iter::repeat(header(1)))).await.unwrap_err();
    assert_eq!(error.to_string(), "a worker failed: out of order");
}

#[tokio::test]
async fn a_failing_input_is_the_last_item_after_the_packets_before_it() {
    struct Panics;
    impl io::Read for Panics {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("bad reader")
        }
    }
    let broken = stream::poll_fn(|_| -> std::task::Poll<Option<Header>> { panic!("bad stream") });
    let failures = [
        (Input::stream(broken), "a worker failed: bad stream"),
        (Input::reader("tape", Panics), "tape: the reader panicked"),
        (Input::async_reader("socket", Cursor::new([])), "socket: the input is empty"),
    ];
    for (input, message) in failures {
        let items = pipeline().stream(Input::packets([header(1); 5]).chain(input));
        let items = items.map(|item| item.map(|it| it.len()).map_err(|it| it.to_string()));
        assert_eq!(items.collect::<Vec<_>>().await, [Ok(5), Err(message.to_owned())]);
    }
}

#[tokio::test]
async fn matched_packets_are_written_while_the_run_goes_on() {
    let tap = Tap::default();
    let pipeline = Pipeline::builder(classifier()).sink(MatchedPackets::new(tap.clone()));
    let input = Input::async_reader("start", Cursor::new(capture(0..2)));
    let silence = Input::stream(stream::pending::<Header>());
    let mut stream = pipeline.build().unwrap().stream(input.chain(silence));
    stream.next_batch().await.unwrap().unwrap();

    let mut chunk = Chunk::default();
    let written = Cursor::new(tap.0.lock().unwrap().clone());
    Reader::new(written).unwrap().read(&mut chunk).unwrap();
    assert_eq!(chunk.len(), 2);
}
