//! Runs the pipeline and the service for a long time behind slow consumers, and watches memory.

use std::fs;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use matchline::generate::{Kind, Rules, Traffic};
use matchline::service::WhenFull;
use matchline::{Batch, Classifier, Error, Input, Packet, Pipeline, RuleSet, Service, SharedRules};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

const RULES: u32 = 1000;
const CALLERS: usize = 32;
const SAMPLES: u32 = 10;
/// Buffers reach their full size during these, so they are not judged.
const WARM_UP_SAMPLES: usize = 2;
const MOST_GROWTH: f64 = 0.05;

/// Check that memory stays flat behind slow consumers while rules are replaced (Linux only)
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// How long to run
    #[arg(long, default_value_t = 600)]
    seconds: u64,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    runtime.block_on(soak(Duration::from_secs(args.seconds)))
}

fn rule_set(seed: u64) -> anyhow::Result<RuleSet> {
    Ok(Rules::builder(Kind::Firewall, RULES).seed(seed).build()?.to_rule_set())
}

async fn soak(length: Duration) -> anyhow::Result<()> {
    let first = rule_set(0)?;
    let mut capture = tempfile::NamedTempFile::new()?;
    Traffic::new(&first, 50_000).packets()?.write_pcap(&mut capture)?;
    let packets: Vec<Packet> = Traffic::new(&first, 300).packets()?.collect();
    let rules = SharedRules::new(Classifier::new(first)?);
    let mut tasks = JoinSet::<anyhow::Result<()>>::new();

    // An endless capture that could be read a hundred times faster than it is consumed.
    let input = Input::file(capture.path())?.repeat(u64::MAX)?;
    let mut batches = Pipeline::builder(rules.clone()).build()?.stream(input);
    let monitor = batches.monitor().clone();
    tasks.spawn(async move {
        while batches.next_batch().await.transpose()?.is_some() {
            sleep(Duration::from_millis(100)).await;
        }
        Ok(())
    });

    // More callers than there is room for: half wait, half are refused, and all give up at times.
    let slow_sink = |_: &Batch| {
        std::thread::sleep(Duration::from_millis(10));
        Ok(())
    };
    let service = Service::builder(rules.clone()).capacity(CALLERS / 2).sink(slow_sink).start()?;
    for when_full in [WhenFull::Wait, WhenFull::Refuse].into_iter().cycle().take(CALLERS) {
        tasks.spawn(call(service.when_full(when_full), packets.clone()));
    }
    tasks.spawn(replace(rules.clone()));

    println!(
        "| Seconds | Streamed | Answered | Refused | Rule versions | Threads | Resident MiB |"
    );
    println!("|---|---|---|---|---|---|---|");
    let start = Instant::now();
    let mut resident = Vec::new();
    for sample in 1..=SAMPLES {
        sleep((length * sample / SAMPLES).saturating_sub(start.elapsed())).await;
        if let Some(outcome) = tasks.try_join_next() {
            outcome??;
            anyhow::bail!("a task ended early");
        }
        let threads = status("Threads:")?;
        let mebibytes = status("VmRSS:")? / 1024.0;
        let summary = service.summary().await?;
        println!(
            "| {} | {} | {} | {} | {} | {threads} | {mebibytes:.1} |",
            start.elapsed().as_secs(),
            monitor.packets(),
            summary.packets.read,
            summary.run.refused,
            summary.rules.version,
        );
        resident.push(mebibytes);
    }
    tasks.shutdown().await;
    service.shutdown().await?;

    let judged = &resident[WARM_UP_SAMPLES..];
    let (early, late) = judged.split_at(judged.len() / 2);
    let growth = late.iter().sum::<f64>() / early.iter().sum::<f64>() - 1.0;
    println!("\nThe last four samples against the four before: {:+.1}%", growth * 100.0);
    ensure!(growth <= MOST_GROWTH, "memory grew by more than {}%", MOST_GROWTH * 100.0);
    Ok(())
}

async fn call(service: Service, packets: Vec<Packet>) -> anyhow::Result<()> {
    for patience in [2000, 2000, 5].map(Duration::from_millis).into_iter().cycle() {
        match timeout(patience, service.classify_batch(packets.clone())).await {
            Ok(Ok(answers)) => ensure!(answers.len() == packets.len(), "packets were lost"),
            Ok(Err(Error::Refused)) | Err(_) => sleep(Duration::from_millis(200)).await,
            Ok(Err(error)) => return Err(error.into()),
        }
    }
    Ok(())
}

/// Puts rules that have never been seen before in force, every second.
async fn replace(rules: SharedRules) -> anyhow::Result<()> {
    for seed in 1.. {
        sleep(Duration::from_secs(1)).await;
        let next = rule_set(seed)?;
        rules.replace_with(|| Classifier::new(next)).await?;
    }
    Ok(())
}

/// A figure from the kernel's account of this process.
fn status(name: &str) -> anyhow::Result<f64> {
    let status = fs::read_to_string("/proc/self/status").context("the soak needs Linux's /proc")?;
    let figure = status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next());
    Ok(figure.with_context(|| format!("no {name} in /proc/self/status"))?.parse()?)
}
