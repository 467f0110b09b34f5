//! `cargo xtask bench`: replays against DPDK's ACL library, with the answers checked.

mod dpdk;
mod memory;
pub(crate) mod replay;
mod stages;
mod turns;
mod variants;
mod workload;

use std::path::{Path, PathBuf};

use anyhow::Context;
use matchline::generate::Kind;
use matchline::tcam::Isa;

use self::dpdk::Peer;
use self::replay::Replay;
use self::turns::{Timed, best_of};
use self::workload::Workload;
use crate::plot::{Axis, Chart};

const GROWTH: [u32; 4] = [1_000, 10_000, 100_000, 1_000_000];

/// Race replays against DPDK's ACL library, and print the tables of docs/performance.md
///
/// Needs Linux, taskset, GNU time, a C compiler, pkg-config, and Debian's libdpdk-dev, isal and zstd.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Rule files or folders. Those that DPDK cannot hold are measured against the first
    /// [default: generated sets of 1,000 to 100,000 rules]
    rules: Vec<PathBuf>,

    /// Variables for Snort rules
    #[arg(long, value_name = "FILE")]
    vars: Option<PathBuf>,

    /// The packets in each capture
    #[arg(long, default_value_t = 4_000_000)]
    packets: u64,

    /// How many times to run each thing, in turn with the others. The best time counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,

    /// Instead, plot speed from 1,000 to a million generated rules in docs/img/growth.svg
    #[arg(long, conflicts_with = "rules")]
    growth: bool,

    /// Instead, print the peak memory after 1, 10 million and 100 million packets
    #[arg(long, conflicts_with = "growth")]
    memory: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let scratch = tempfile::tempdir()?;
    let binary = replay::build()?;
    if args.growth {
        return growth(&args, &binary, scratch.path());
    }
    let mut paths = args.rules.clone();
    if paths.is_empty() {
        for (&count, &kind) in
            GROWTH[..3].iter().flat_map(|n| Kind::ALL.iter().map(move |kind| (n, kind)))
        {
            paths.push(workload::generate(kind, count, scratch.path())?);
        }
    }

    let load = |path: &Path, name| {
        Workload::new(path, args.vars.as_deref(), args.packets, &scratch.path().join(name))
    };
    if args.memory {
        println!("| Rules | MB at the start | After 10 million packets | After 100 million |");
        println!("|---|--:|--:|--:|");
        return paths.iter().try_for_each(|path| memory::print_row(&binary, &load(path, "any")?));
    }
    let peer = dpdk::build(scratch.path())?;
    let first = load(&paths[0], "first")?;
    let bench = Bench { args: &args, binary: &binary, peer: &peer, first: &first };
    println!(
        "| Rules | Hits | Searched | Mpps | Against | Ratio | 2 cores | Table | AVX-512, AVX2 \
         | Read, classify, commit (ns) | Bare read | Start (s) | DPDK build | MB |"
    );
    println!("|---|--:|--:|--:|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut ratios = Vec::from_iter(bench.row(&first)?);
    for path in &paths[1..] {
        ratios.extend(bench.row(&load(path, "other")?)?);
    }
    // It is no realistic set, so it is left out of the mean.
    bench.row(&load(&workload::no_repeats(scratch.path())?, "other")?)?;
    if !ratios.is_empty() {
        let mean = |pick: fn(&(f64, f64)) -> f64| {
            (ratios.iter().map(|it| pick(it).ln()).sum::<f64>() / ratios.len() as f64).exp()
        };
        let worst = ratios.iter().map(|it| it.0).fold(f64::INFINITY, f64::min);
        let one = mean(|it| it.0);
        let two = mean(|it| it.1);
        println!(
            "\nOne core: {one:.2}x DPDK (geometric mean), worst {worst:.2}x. Two cores: {two:.2}x one."
        );
    }
    println!();
    variants::print(&binary, &first, args.packets, args.rounds)
}

struct Bench<'a> {
    args: &'a Args,
    binary: &'a Path,
    peer: &'a Path,
    first: &'a Workload,
}

impl Bench<'_> {
    fn replay<'a>(&'a self, workload: &'a Workload) -> Replay<'a> {
        Replay::new(self.binary, workload)
    }

    /// Prints a rule set's row. If DPDK can hold it, returns the ratio to DPDK and the gain from a
    /// second core.
    fn row(&self, workload: &Workload) -> anyhow::Result<Option<(f64, f64)>> {
        let rounds = self.args.rounds;
        let mpps = |seconds: f64| self.args.packets as f64 / seconds / 1e6;
        let ours = self.replay(workload);
        let (firsts, hits) = workload.first_matches()?;
        ours.check(&firsts)?;
        let mut peer = Peer::start(self.peer, workload, &firsts).context("DPDK")?;
        let build = peer.as_ref().map(Peer::build_seconds);
        let against: Timed<'_> = match &mut peer {
            Some(peer) => Box::new(|| peer.replay()),
            None => self.replay(self.first).timed(rounds)?,
        };
        let forced = |isa: Isa| match isa.is_supported() {
            true => ours.clone().with("--isa", &isa.to_string()).timed(1),
            false => Ok(Box::new(|| Ok(f64::NAN)) as Timed<'_>),
        };
        let [theirs, one, two, without_table, avx512, avx2, portable] = best_of(
            rounds,
            [
                against,
                ours.clone().timed(rounds)?,
                ours.clone().cores(2).timed(rounds)?,
                ours.clone().with("--max-outcomes", "0").timed(rounds)?,
                forced(Isa::Avx512)?,
                forced(Isa::Avx2)?,
                forced(Isa::Portable)?,
            ],
        )?;
        let stages = stages::measure(workload, rounds)?;
        let start = ours.start_seconds(rounds)?;

        let nanoseconds = |seconds: f64| format!("{:.0}", 1000.0 / mpps(seconds));
        let gain = |seconds: f64| {
            if seconds.is_finite() { format!("{:.1}x", portable / seconds) } else { "-".into() }
        };
        let cells = [
            workload.name.clone(),
            format!("{hits:.1}"),
            format!("{:.1}%", 100.0 * stages.searched as f64 / self.args.packets as f64),
            format!("{:.1}", mpps(one)),
            format!(
                "{} at {:.1}",
                if build.is_some() { "DPDK" } else { &self.first.name },
                mpps(theirs)
            ),
            format!("{:.2}x", theirs / one),
            format!("{:.2}x", one / two),
            format!("{:.2}x", without_table / one),
            format!("{}, {}", gain(avx512), gain(avx2)),
            [stages.read, stages.classify, stages.commit].map(nanoseconds).join(", "),
            format!("{:.0}x", one / stages::bare_read(&workload.capture, rounds)?),
            format!("{start:.2}"),
            build.map_or("-".into(), |build| format!("{:.0}x", build / start)),
            ours.peak_megabytes()?.to_string(),
        ];
        println!("| {} |", cells.join(" | "));
        Ok(build.map(|_| (theirs / one, one / two)))
    }
}

fn growth(args: &Args, binary: &Path, scratch: &Path) -> anyhow::Result<()> {
    let axes = (Axis::log10("Rules"), Axis::linear("Million packets a second, one core"));
    let mut chart = Chart::new("Replay speed as generated rule sets grow", axes.0, axes.1);
    for &kind in Kind::ALL {
        let mut points = Vec::new();
        for count in GROWTH {
            let rules = workload::generate(kind, count, scratch)?;
            let workload = Workload::new(&rules, None, args.packets, &scratch.join("growth"))?;
            let (replay, (firsts, hits)) =
                (Replay::new(binary, &workload), workload.first_matches()?);
            replay.check(&firsts)?;
            let start = replay.start_seconds(1)?;
            let megabytes = replay.peak_megabytes()?;
            let [seconds] = best_of(args.rounds, [replay.timed(args.rounds)?])?;
            let mpps = args.packets as f64 / seconds / 1e6;
            println!(
                "{}: {mpps:.1} Mpps at {hits:.1} hits; starts in {start:.2} s; {megabytes} MB",
                workload.name
            );
            points.push((f64::from(count), mpps));
        }
        chart = chart.line(kind.name(), points);
    }
    chart.save(&crate::checkout::root().join("docs/img/growth.svg"))
}
