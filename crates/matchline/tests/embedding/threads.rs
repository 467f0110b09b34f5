//! No thread outlives what started it.

use std::process::Command;
use std::time::Duration;

use futures_util::{FutureExt, stream};
use matchline::{Batch, Header, Input, Pipeline, Service};

use crate::fixtures::{capture, classifier, file, header, pipeline};

const ALONE: &str = "MATCHLINE_TEST_ALONE";

fn threads() -> usize {
    std::fs::read_dir("/proc/self/task").unwrap().count()
}

async fn settles_at(expected: usize, after: &str) {
    for _ in 0..10_000 {
        if threads() == expected {
            return;
        }
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
    panic!("{} threads, not {expected}, after {after}", threads());
}

#[tokio::test]
async fn threads_end_however_their_work_does() {
    // Other tests' threads would be counted, so this one runs again in a process of its own.
    if std::env::var_os(ALONE).is_none() {
        let mut again = Command::new(std::env::current_exe().unwrap());
        let output = again.arg("threads_end_however").env(ALONE, "").output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }
    let normal = threads();
    let silent = || Input::stream(stream::pending::<Header>());
    let endless = || Input::packets(std::iter::repeat(header(1)));

    let (saved, (_writer, reader)) = (file(&capture([0, 3_600_000])), tokio::io::duplex(1));
    let paced = Input::file(saved.path()).unwrap().paced("1".parse().unwrap());
    for input in [silent(), endless(), paced, Input::async_reader("pipe", reader)] {
        let stream = pipeline().stream(input);
        settles_at(normal + 3, "starting three workers").await;
        drop(stream);
        settles_at(normal, "dropping a stream").await;
    }
    for input in [silent(), endless()] {
        assert!(pipeline().run(input).now_or_never().is_none());
        settles_at(normal, "dropping a future").await;
    }
    let broken = Pipeline::builder(classifier()).sink(|_: &Batch| panic!("out of order"));
    broken.build().unwrap().run(endless()).await.unwrap_err();
    settles_at(normal, "a panic").await;

    let service = Service::builder(classifier()).threads(3).start().unwrap();
    let other = service.clone();
    drop(service);
    let answers = other.classify_batch([header(1)]).await.unwrap();
    assert_eq!(threads(), normal + 3);
    drop(other);
    settles_at(normal, "dropping the last handle").await;
    assert_eq!(answers.len(), 1);

    let service = Service::builder(classifier()).start().unwrap();
    service.shutdown().await.unwrap();
    settles_at(normal, "a shutdown").await;
}
