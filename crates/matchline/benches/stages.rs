//! Each stage of a replay, on generated rules and traffic: `cargo bench -p matchline --bench stages`.
//!
//! Reading and decoding are in the benchmarks of `matchline-capture`.

use std::hint::black_box;
use std::io;

use criterion::{BenchmarkId, Criterion, Throughput};
use futures_executor::block_on;
use matchline::encoder::Address;
use matchline::encoder::word::Register;
use matchline::generate::{Kind, Rules, Traffic};
use matchline::rules::Loader;
use matchline::sink::{Csv, JsonLines};
use matchline::tcam::{Hits, Isa, Options};
use matchline::{Batch, Classifier, Input, Packet, Pipeline, RuleSet, Sink};

const PACKETS: u64 = 4096;

fn firewall(count: u32) -> Rules {
    Rules::builder(Kind::Firewall, count).build().unwrap()
}

fn traffic(rules: &RuleSet, count: u64) -> Vec<Packet> {
    Traffic::new(rules, count).packets().unwrap().collect()
}

fn start_up(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("start-up");
    let mut text = Vec::new();
    firewall(100_000).write_classbench(&mut text).unwrap();
    let loader = Loader::new().text("rules", text);
    let rules = std::sync::Arc::new(loader.load().unwrap());
    group.throughput(Throughput::Elements(100_000)).sample_size(10);
    group.bench_function("parse", |bencher| bencher.iter(|| loader.load().unwrap()));
    group.bench_function("compile", |bencher| {
        bencher.iter(|| Classifier::new(rules.clone()).unwrap())
    });
}

fn search(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("search");
    group.throughput(Throughput::Elements(PACKETS));
    for count in [1_000, 10_000, 100_000] {
        let rules = std::sync::Arc::new(firewall(count).to_rule_set());
        let packets = traffic(&rules, PACKETS);
        for &isa in Isa::ALL.iter().filter(|isa| isa.is_supported()) {
            let classifier =
                Classifier::with_options(rules.clone(), Options::new().isa(isa)).unwrap();
            let mut hits = Hits::new();
            let mut search = || {
                hits.clear();
                classifier.tcam().search(&packets, |packet| packet.header().ok(), &mut hits);
                hits.counts().min()
            };
            assert!(search() >= Some(1), "every packet is drawn inside a rule");
            group.bench_function(BenchmarkId::new(isa.to_string(), count), |it| {
                it.iter(&mut search)
            });
        }
    }
}

fn encoder(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("encoder");
    for hits in [4_u32, 256] {
        let fired: Vec<_> = (0..hits).map(|hit| Address::new(hit * 40_503 % 65_536)).collect();
        let mut register = Register::new(65_536);
        assert!(register.encode(&fired).is_sorted_by(|a, b| a > b));
        group.throughput(Throughput::Elements(hits.into()));
        group.bench_function(BenchmarkId::from_parameter(hits), |bencher| {
            bencher.iter(|| register.encode(black_box(&fired)).len());
        });
    }
}

/// With no rules there is nothing to search, which leaves the timing model and the totals.
fn timing(criterion: &mut Criterion) {
    let count = 256 * PACKETS;
    let packets = traffic(&firewall(100).to_rule_set(), PACKETS);
    let classifier = Classifier::new(RuleSet::default()).unwrap();
    let mut group = criterion.benchmark_group("timing");
    group.throughput(Throughput::Elements(count)).bench_function(
        "pipeline with no rules",
        |bencher| {
            bencher.iter(|| {
                let input =
                    Input::packets(packets.clone().into_iter().cycle().take(count as usize));
                let pipeline = Pipeline::builder(classifier.clone()).threads(1).build().unwrap();
                assert_eq!(block_on(pipeline.run(input)).unwrap().packets.unmatched, count);
            });
        },
    );
}

fn records(criterion: &mut Criterion) {
    let classifier = Classifier::new(firewall(1_000).to_rule_set()).unwrap();
    let input = Input::packets(traffic(classifier.rules(), PACKETS));
    let mut batches = Pipeline::builder(classifier).build().unwrap().stream(input);
    let batch = block_on(batches.next_batch()).unwrap().unwrap();

    let mut buffer = Vec::new();
    let through_serde = move |batch: &Batch| {
        buffer.clear();
        batch.records().try_for_each(|record| Ok(serde_json::to_writer(&mut buffer, &record)?))
    };
    let sinks: [(&str, Box<dyn Sink>); 3] = [
        ("json lines", Box::new(JsonLines::new(io::sink()))),
        ("json lines through serde", Box::new(through_serde)),
        ("csv", Box::new(Csv::new(io::sink()))),
    ];
    let mut group = criterion.benchmark_group("records");
    group.throughput(Throughput::Elements(batch.len() as u64));
    for (name, mut sink) in sinks {
        group.bench_function(name, |bencher| bencher.iter(|| sink.write(&batch).unwrap()));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for stage in [start_up, search, encoder, timing, records] {
        stage(&mut criterion);
    }
    criterion.final_summary();
}
