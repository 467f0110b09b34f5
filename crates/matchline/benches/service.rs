//! The async handle against the direct call: `cargo bench -p matchline --bench service`.
//!
//! The contenders take turns within each round, so that a busy host slows them alike, and each
//! must give the same number of matches.

use std::error::Error;
use std::time::Instant;

use futures_util::{StreamExt, stream};
use matchline::generate::{Kind, Rules, Traffic};
use matchline::{Classifier, Header, Results, Service};

/// The handle's costs show the most where the search is quick.
const RULE_SETS: [(Kind, u32); 2] = [(Kind::Acl, 1000), (Kind::Firewall, 10_000)];
const IN_FLIGHT: usize = 8;

fn direct(
    classifier: &Classifier,
    headers: &[Header],
    batch: usize,
    results: &mut Results,
) -> usize {
    let count = |batch| -> usize {
        classifier.classify_batch(batch, results).flatten().map(|it| it.rules().len()).sum()
    };
    headers.chunks(batch).map(count).sum()
}

async fn handled(service: &Service, headers: &[Header], batch: usize, in_flight: usize) -> usize {
    let requests = headers.chunks(batch).map(|batch| service.classify_batch(batch.iter().copied()));
    let mut answers = stream::iter(requests).buffered(in_flight);
    let mut matches = 0;
    while let Some(answers) = answers.next().await {
        let answers = answers.expect("the service works");
        matches +=
            answers.records().flat_map(|it| it.matches()).map(|it| it.rules().len()).sum::<usize>();
    }
    matches
}

fn quantile(samples: &mut [f64], share: f64) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[((samples.len() - 1) as f64 * share).round() as usize]
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    // `cargo test --benches` passes no flag, and only needs to see that it works.
    let measuring = std::env::args().any(|arg| arg == "--bench");
    let (packets, rounds) = if measuring { (1 << 17, 11) } else { (512, 1) };
    for (kind, count) in RULE_SETS {
        let rules = Rules::builder(kind, count).seed(1).build()?.to_rule_set();
        let traffic = Traffic::new(&rules, packets).seed(1).packets()?;
        let headers: Vec<Header> = traffic.filter_map(|it| it.header().ok().copied()).collect();
        let classifier = Classifier::new(rules)?;
        let service = Service::builder(classifier.clone()).start()?;

        let run = service.summary().await?.run;
        println!("{count} {} rules, {} workers, {}", kind.name(), run.threads, run.isa);
        println!("Mpps over {packets} headers, median of {rounds} rounds\n");
        batches(&classifier, &service, &headers, rounds).await?;
        singles(&service, &headers[..headers.len() / 8]).await?;
    }
    Ok(())
}

async fn batches(
    classifier: &Classifier,
    service: &Service,
    headers: &[Header],
    rounds: usize,
) -> Result<(), matchline::Error> {
    let one_worker = Service::builder(classifier.clone()).threads(1).start()?;
    let contenders =
        [None, Some((service, IN_FLIGHT)), Some((service, 1)), Some((&one_worker, IN_FLIGHT))];
    let mut results = Results::new();
    let expected = direct(classifier, headers, 1024, &mut results);

    let many = format!("{IN_FLIGHT} in flight");
    println!("| Batch | Direct | Handle, {many} | Handle, 1 in flight | One worker, {many} |");
    println!("|---|---|---|---|---|");
    for batch in [256, 1024, 4096] {
        let mut rates = contenders.map(|_| Vec::new());
        for _ in 0..rounds {
            for (contender, rates) in contenders.iter().zip(&mut rates) {
                let start = Instant::now();
                let matches = match *contender {
                    None => direct(classifier, headers, batch, &mut results),
                    Some((service, in_flight)) => handled(service, headers, batch, in_flight).await,
                };
                rates.push(headers.len() as f64 / start.elapsed().as_secs_f64() / 1e6);
                assert_eq!(matches, expected);
            }
        }
        let [base, others @ ..] = rates.map(|mut rates| quantile(&mut rates, 0.5));
        let others = others.map(|rate| format!("{rate:.2} ({:.0}%)", 100.0 * rate / base));
        println!("| {batch} | {base:.2} | {} |", others.join(" | "));
    }
    Ok(())
}

async fn singles(service: &Service, headers: &[Header]) -> Result<(), matchline::Error> {
    let mut microseconds = Vec::new();
    for &header in headers {
        let start = Instant::now();
        service.classify(header).await?;
        microseconds.push(start.elapsed().as_secs_f64() * 1e6);
    }
    let [p50, p99] = [0.5, 0.99].map(|share| quantile(&mut microseconds, share));
    println!("\n{} single requests: p50 {p50:.1} µs, p99 {p99:.1} µs\n", headers.len());
    Ok(())
}
