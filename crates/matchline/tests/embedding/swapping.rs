//! Many callers, who give up at random, while the rules are replaced.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use futures_util::FutureExt;
use matchline::generate::{Kind, Rules, Traffic};
use matchline::service::{Answers, WhenFull};
use matchline::{
    Batch, Classifier, Error, Header, Input, Pipeline, Record, RuleId, Service, SharedRules,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use tokio::task::{JoinSet, yield_now};

const TASKS: u16 = 64;
const SWAPS: u64 = 300;

/// Rule sets that take turns, and headers that they answer differently.
struct World {
    sets: Vec<Classifier>,
    headers: Vec<Header>,
}

impl World {
    fn new() -> Self {
        let (mut sets, mut headers) = (Vec::new(), Vec::new());
        for seed in 0..7 {
            let rules = Rules::builder(Kind::Firewall, 8 + 3 * seed).seed(seed.into());
            let rules = rules.build().unwrap().to_rule_set();
            let traffic = Traffic::new(&rules, 50).packets().unwrap();
            headers.extend(traffic.map(|it| *it.header().unwrap()));
            sets.push(Classifier::new(rules).unwrap());
        }
        Self { sets, headers }
    }

    fn version(&self, version: u64) -> &Classifier {
        &self.sets[(version - 1) as usize % self.sets.len()]
    }

    /// Checks a record against the rules of its version, tested one by one.
    fn check(&self, record: Record) -> u64 {
        let (header, matches) = (record.packet().header().unwrap(), record.matches().unwrap());
        let oracle: Vec<RuleId> = self.version(matches.version()).rules().matches(header).collect();
        assert_eq!(matches.rules(), oracle);
        matches.version()
    }
}

/// What one task knows of its packets, each of which has its own length to tell it by.
#[derive(Default)]
struct Account {
    answered: Vec<(u32, u64)>,
    /// Accepted, and then abandoned.
    abandoned: Vec<u32>,
    /// Abandoned with no way to tell whether they had been accepted, in whole requests.
    doubtful: Vec<Vec<u32>>,
    refused: u64,
}

async fn call(task: u16, mut service: Service, world: Arc<World>) -> Account {
    let (mut random, mut account) = (Pcg64::seed_from_u64(task.into()), Account::default());
    let mut tags = u32::from(task) << 24..;
    while service.rules().current().version() <= SWAPS {
        let size = if random.random_ratio(1, 100) { 300 } else { random.random_range(1..5) };
        let tags: Vec<u32> = tags.by_ref().take(size).collect();
        let mut packet = |&tag| {
            let header = world.headers[random.random_range(0..world.headers.len())];
            matchline::Packet::new(Ok(header), tag, None)
        };
        let packets: Vec<_> = tags.iter().map(&mut packet).collect();
        let oldest = service.rules().current().version();

        let outcome: Result<Answers, Error> = match random.random_range(0..8) {
            0 => service.when_full(WhenFull::Refuse).classify_batch(packets.clone()).await,
            1 => {
                service.ready().await.unwrap();
                drop(service.call(packets));
                account.abandoned.extend(tags);
                continue;
            }
            2 | 3 => {
                let patience = random.random_range(0..20);
                let mut request = Box::pin(service.classify_batch(packets.clone()));
                let mut outcome = request.as_mut().now_or_never();
                for _ in 0..patience {
                    yield_now().await;
                    outcome = outcome.or_else(|| request.as_mut().now_or_never());
                }
                let Some(outcome) = outcome else {
                    account.doubtful.push(tags);
                    continue;
                };
                outcome
            }
            _ => service.classify_batch(packets.clone()).await,
        };
        match outcome {
            Err(Error::Refused) => account.refused += size as u64,
            outcome => {
                let answers = outcome.unwrap();
                assert!(answers.records().map(|it| it.packet()).eq(&packets));
                assert!(answers.classifier().version() >= oldest);
                for record in answers.records() {
                    assert_eq!(world.check(record), answers.classifier().version());
                    account.answered.push((record.packet().length(), record.number()));
                }
            }
        }
    }
    account
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn every_accepted_packet_is_answered_once_by_its_version() {
    let world = Arc::new(World::new());
    let finished = Arc::new(Mutex::new(BTreeMap::new()));
    let (sink_world, sink_finished) = (world.clone(), finished.clone());
    let sink = move |batch: &Batch| {
        for record in batch.records() {
            sink_world.check(record);
            let (tag, number) = (record.packet().length(), record.number());
            assert_eq!(sink_finished.lock().unwrap().insert(tag, number), None);
        }
        Ok(())
    };
    let service = Service::builder(world.version(1).clone()).threads(3).capacity(24).sink(sink);
    let service = service.start().unwrap();

    let tasks: JoinSet<_> =
        (0..TASKS).map(|task| call(task, service.clone(), world.clone())).collect();
    for version in 2..=SWAPS + 1 {
        assert_eq!(service.rules().replace(world.version(version).clone()), version);
        // Waiting behind the other callers keeps each version in force for a while.
        assert_eq!(
            service.classify_batch([] as [Header; 0]).await.unwrap().classifier().version(),
            version
        );
    }
    let accounts = tasks.join_all().await;
    let summary = service.shutdown().await.unwrap();

    let mut finished = finished.lock().unwrap();
    assert_eq!(summary.packets.read, finished.len() as u64);
    assert_eq!(summary.run.refused, accounts.iter().map(|it| it.refused).sum::<u64>());
    for account in &accounts {
        for (tag, number) in &account.answered {
            assert_eq!(finished.remove(tag), Some(*number));
        }
        assert!(account.abandoned.iter().all(|tag| finished.remove(tag).is_some()));
        for request in &account.doubtful {
            let found = request.iter().filter_map(|tag| finished.remove(tag)).count();
            assert!(found == 0 || found == request.len());
        }
    }
    assert!(finished.is_empty(), "a refused packet was classified");
    assert!(summary.run.refused > 0);
    assert!(accounts.iter().any(|it| !it.doubtful.is_empty() && !it.abandoned.is_empty()));
}

#[tokio::test]
async fn versions_never_go_backwards_in_a_stream() {
    let world = World::new();
    let rules = SharedRules::new(world.version(1).clone());
    let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel();
    let input = Input::stream(futures_util::stream::poll_fn(move |task| receiver.poll_recv(task)));
    let mut stream = Pipeline::builder(rules.clone()).threads(3).build().unwrap().stream(input);
    let mut versions = Vec::new();
    for version in 2..40 {
        world.headers.iter().for_each(|&header| sender.send(header).unwrap());
        rules.replace(world.version(version).clone());
        while versions.len() < (version as usize - 1) * world.headers.len() - 100 {
            let batch = stream.next_batch().await.unwrap().unwrap();
            versions.extend(batch.records().map(|record| world.check(record)));
        }
    }
    assert!(versions.is_sorted() && versions.last() >= Some(&38));
}
