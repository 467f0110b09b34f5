//! `cargo xtask live`: our drops beside tcpdump's, at rising rates over a veth pair.

mod link;

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Cursor, Read};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, ensure};
use matchline::capture::{Chunk, Reader};
use matchline::generate::{Kind, Rules, Traffic};
use matchline::rules::Loader;
use matchline::{RuleSet, Summary};

use self::link::{Link, RECEIVING_END};
use crate::bench::replay::{build, output};

/// The shortest and longest Ethernet frames, without their check sequences.
const FRAME_LENGTHS: [u32; 2] = [60, 1514];
/// How many different frames are sent, over and over.
const FRAMES: u64 = 1 << 16;
/// The sender's core also does the kernel's part of capturing, as a network card's would.
const SENDING_CORE: &str = "0";
const CAPTURING_CORE: &str = "1";
/// tcpdump does not read its last block when it is interrupted, so that is given time to come.
const TCPDUMP_BLOCK_TIMEOUT: Duration = Duration::from_millis(1200);

/// Count the drops of live capture and of tcpdump, and print the table of docs/live.md
///
/// Needs root, two cores, iproute2, taskset and tcpdump. The traffic stays in a network namespace
/// of its own.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Packets a second to offer first. The rate is doubled until the sender cannot reach it
    #[arg(long, default_value_t = 125_000, value_parser = clap::value_parser!(u64).range(1..))]
    first_rate: u64,

    /// How long to send for, at each rate and to each program
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u64).range(1..))]
    seconds: u64,

    /// How many access control rules to generate
    #[arg(long, default_value_t = 10_000)]
    rules: u32,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    // The build may need the network, which this process is about to leave.
    let binary = build()?;
    let scratch = tempfile::tempdir()?;
    let rules_path = scratch.path().join("acl.rules");
    let generated = Rules::builder(Kind::Acl, args.rules).build()?;
    generated.write_classbench(BufWriter::new(File::create(&rules_path)?))?;
    let rules = Loader::new().path(&rules_path).load()?;
    let link = Link::in_new_namespace()?;
    let this_process = std::process::id().to_string();
    output(Command::new("taskset").args(["--cpu-list", "--pid", SENDING_CORE, &this_process]))?;

    println!("| Frame (bytes) | tcpdump `-w` | matchline | matchline `-w` |");
    println!("|--:|--:|--:|--:|");
    for length in FRAME_LENGTHS {
        let frames = frames(&rules, length)?;
        let mut rate = args.first_rate;
        let mut is_rate_reached = true;
        while is_rate_reached {
            let mut row = format!("| {length} |");
            for program in [Program::Tcpdump, Program::Matchline, Program::MatchlineWriting] {
                let capture = Capture::start(program, &binary, &rules_path)?;
                let sent = link.send(&frames, rate, Duration::from_secs(args.seconds))?;
                let Counts { read, dropped } = capture.finish()?;
                ensure!(
                    read + dropped == sent,
                    "{program:?} read {read} and dropped {dropped}, but {sent} were sent"
                );
                // A sender that keeps up may still miss its last few bursts.
                is_rate_reached &= sent >= rate * args.seconds / 10 * 9;
                let percent = 100.0 * dropped as f64 / sent as f64;
                let mpps = sent as f64 / args.seconds as f64 / 1e6;
                row += &match dropped {
                    0 => format!(" none at {mpps:.2} |"),
                    _ => format!(" {percent:.3}% at {mpps:.2} |"),
                };
            }
            println!("{row}");
            rate *= 2;
        }
    }
    println!("\nEach cell has the drops, and the millions of packets a second that were sent.");
    Ok(())
}

/// Frames of `length` bytes that are each drawn inside a random rule.
fn frames(rules: &RuleSet, length: u32) -> anyhow::Result<Vec<Vec<u8>>> {
    let mut file = Vec::new();
    Traffic::new(rules, FRAMES).length(length).packets()?.write_pcap(&mut file)?;
    let mut reader = Reader::new(Cursor::new(file))?;
    let mut chunk = Chunk::default();
    let mut frames = Vec::new();
    while reader.read(&mut chunk)? {
        for frame in (0..chunk.len()).filter_map(|index| chunk.frame(index)) {
            // A generated capture may leave out the payload.
            let mut bytes = frame.bytes().to_vec();
            bytes.resize(frame.length() as usize, 0);
            frames.push(bytes);
        }
    }
    Ok(frames)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Program {
    Tcpdump,
    Matchline,
    MatchlineWriting,
}

/// A program that is capturing. It is killed if the benchmark fails.
struct Capture {
    program: Program,
    child: Child,
    stderr: BufReader<ChildStderr>,
}

/// What a program says became of the frames.
struct Counts {
    read: u64,
    dropped: u64,
}

impl Capture {
    /// Returns once the program is listening. What it writes is thrown away.
    fn start(program: Program, binary: &Path, rules: &Path) -> anyhow::Result<Self> {
        let mut command = Command::new("taskset");
        command.args(["--cpu-list", CAPTURING_CORE]);
        match program {
            Program::Tcpdump => command.arg("tcpdump"),
            _ => command.arg(binary).args(["replay", "--json", "--rules"]).arg(rules),
        };
        match program {
            Program::Matchline => command.stdout(Stdio::piped()),
            _ => command.args(["-w", "-"]).stdout(Stdio::null()),
        };
        command.args(["-i", RECEIVING_END]).stderr(Stdio::piped());
        let mut child = command.spawn().context("cannot run taskset")?;
        let stderr = BufReader::new(child.stderr.take().context("no standard error")?);
        let mut capture = Self { program, child, stderr };

        let mut said = String::new();
        while !said.to_lowercase().contains("listening on") {
            ensure!(capture.stderr.read_line(&mut said)? > 0, "{program:?} did not start: {said}");
        }
        Ok(capture)
    }

    /// Presses Ctrl-C, and reads the program's report.
    fn finish(mut self) -> anyhow::Result<Counts> {
        if self.program == Program::Tcpdump {
            std::thread::sleep(TCPDUMP_BLOCK_TIMEOUT);
        }
        output(Command::new("sh").args(["-c", &format!("kill -s INT {}", self.child.id())]))?;
        // The report goes to standard error if the packets have standard output.
        let mut report = String::new();
        match &mut self.child.stdout {
            Some(stdout) => stdout.read_to_string(&mut report)?,
            None => self.stderr.read_to_string(&mut report)?,
        };
        ensure!(self.child.wait()?.success(), "{:?} failed: {report}", self.program);
        let counts = match self.program {
            Program::Tcpdump => counts_of_tcpdump(&report),
            _ => counts_of_matchline(&report),
        };
        counts.with_context(|| format!("{:?} gave no counts: {report}", self.program))
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn counts_of_tcpdump(report: &str) -> Option<Counts> {
    let count = |ending| {
        let line = report.lines().find(|line| line.ends_with(ending))?;
        line.split(' ').next()?.parse().ok()
    };
    Some(Counts { read: count("captured")?, dropped: count("dropped by kernel")? })
}

fn counts_of_matchline(report: &str) -> Option<Counts> {
    let summary: Summary = serde_json::from_str(report).ok()?;
    Some(Counts { read: summary.packets.read, dropped: summary.run.live?.kernel_drops? })
}
