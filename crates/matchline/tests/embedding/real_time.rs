//! Inputs that are paced or repeated.

use std::time::{Duration, Instant};

use matchline::{Arrivals, Error, Input, Pipeline, Rate};

use crate::fixtures::{capture, classifier, file, header, pipeline, records};

const TRACE: &[u8] = b"10.0.0.1 10.0.0.2 4000 22 6\n10.0.0.1 10.0.0.2 4000 500 17\n";

fn speed(text: &str) -> Rate {
    text.parse().unwrap()
}

async fn times_when_repeated(milliseconds: &[u32], times: u64) -> Vec<String> {
    let saved = file(&capture(milliseconds.iter().copied()));
    let input = Input::file(saved.path()).unwrap().repeat(times).unwrap();
    let records = records(pipeline(), input).await;
    records.iter().map(|it| it["timestamp"].as_str().unwrap()[17..26].to_owned()).collect()
}

#[tokio::test]
async fn each_pass_starts_one_mean_gap_after_the_last() {
    let expected = ["01.000000", "01.100000", "01.400000", "01.600000", "01.700000", "02.000000"];
    assert_eq!(times_when_repeated(&[1000, 1100, 1400], 2).await, expected);
    assert_eq!(times_when_repeated(&[0], 3).await, ["00.000000", "00.000001", "00.000002"]);
    assert_eq!(times_when_repeated(&[0], 0).await, [""; 0]);
}

#[tokio::test]
async fn traces_and_cut_captures_repeat_with_one_warning() {
    let (trace, cut) = (file(TRACE), file(&capture(0..4)[..24 + 3 * 76 + 20]));
    let input: Input =
        [&cut, &trace].map(|it| Input::file(it.path()).unwrap()).into_iter().collect();
    let summary = pipeline().run(input.repeat(4).unwrap()).await.unwrap();
    let packets = summary.packets;
    assert_eq!((packets.matched, packets.unmatched, packets.steps_back), (16, 4, 0));
    assert_eq!(summary.warnings.len(), 1);
}

#[tokio::test]
async fn an_empty_capture_repeated_for_ever_ends() {
    let empty = file(&capture(0..1)[..24]);
    let input = Input::file(empty.path()).unwrap().repeat(u64::MAX).unwrap();
    assert_eq!(pipeline().run(input).await.unwrap().packets.read, 0);
}

#[test]
fn what_can_be_read_only_once_is_not_repeated() {
    assert!(matches!(Input::packets([header(1)]).repeat(2), Err(Error::Setting(_))));
    assert!(Input::stdin().repeat(2).unwrap_err().to_string().starts_with("standard input can"));
    assert!(Input::stdin().repeat(1).is_ok());
}

#[tokio::test]
async fn pacing_changes_no_result_and_gives_nothing_early() {
    let saved = file(&capture((0..50).map(|it| it * 20)));
    let input = || Input::file(saved.path()).unwrap().repeat(2).unwrap();
    let start = Instant::now();
    let paced = records(pipeline(), input().paced(speed("10"))).await;
    assert!(start.elapsed() >= Duration::from_millis(198));
    assert_eq!(paced, records(pipeline(), input()).await);
}

#[tokio::test]
async fn packets_come_when_due_and_a_long_wait_can_be_cancelled() {
    let (timed, untimed) = (file(&capture([0, 0, 3_600_000])), file(TRACE));
    let cases = [(&timed, Arrivals::Timestamps, 2), (&untimed, Arrivals::Pps(speed("0.001")), 1)];
    for (saved, arrivals, due_at_once) in cases {
        let pipeline = Pipeline::builder(classifier()).arrivals(arrivals).build().unwrap();
        let mut stream = pipeline.stream(Input::file(saved.path()).unwrap().paced(speed("1")));
        assert_eq!(stream.next_batch().await.unwrap().unwrap().len(), due_at_once);
        stream.monitor().stop();
        assert!(stream.next_batch().await.is_none());
    }
}

#[tokio::test]
async fn an_input_with_no_times_and_no_rate_cannot_be_paced() {
    let error = pipeline().run(Input::packets([header(1)]).paced(speed("1"))).await.unwrap_err();
    assert!(error.to_string().contains("no timestamps"), "{error}");
}
