//! Drives `first_match.c`, which classifies the same capture with DPDK's ACL library.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, bail};
use matchline::rules::{Family, Field, Rule};

use super::replay::output;
use super::workload::Workload;

/// The fields of a rule, in the order that the harness reads them.
const FIELDS: [Field; 5] = [Field::Proto, Field::Src, Field::Dst, Field::SrcPort, Field::DstPort];

/// Compiles the harness into `folder`.
pub(super) fn build(folder: &Path) -> anyhow::Result<PathBuf> {
    let source = crate::checkout::root().join("crates/xtask/src/bench/first_match.c");
    let program = folder.join("first_match");
    let flags = output(Command::new("pkg-config").args(["--cflags", "libdpdk"]))
        .context("libdpdk-dev is needed")?;
    let mut compile = Command::new("cc");
    compile.arg("-O3").arg(source).args(String::from_utf8(flags.stdout)?.split_whitespace());
    output(compile.args(["-lrte_acl", "-lrte_eal", "-o"]).arg(&program))?;
    Ok(program)
}

/// The harness, with its tables built, waiting to be told to replay.
pub(super) struct Peer {
    child: Child,
    answers: BufReader<ChildStdout>,
    build_seconds: f64,
}

/// The lowest and highest value of each field, if the rule is IPv4 prefixes and port ranges.
fn bounds(rule: &Rule) -> Option<Vec<u32>> {
    let [term] = rule.condition().terms() else { return None };
    if term.family() != Some(Family::V4) || term.tests().any(|(field, _)| !FIELDS.contains(&field))
    {
        return None;
    }
    let mut bounds = Vec::new();
    for field in FIELDS {
        let (low, high) =
            term.get(field).map_or(Some((0, field.max(Family::V4))), |set| set.as_range())?;
        let is_prefix = (high - low + 1).is_power_of_two() && low & (high - low) == 0;
        (is_prefix || field.is_optional()).then(|| bounds.extend([low as u32, high as u32]))?;
    }
    Some(bounds)
}

impl Peer {
    /// Builds the tables, and checks DPDK's answer for every packet against `firsts`. Gives `None`
    /// if the harness cannot hold these rules.
    pub(super) fn start(
        program: &Path,
        workload: &Workload,
        firsts: &[u32],
    ) -> anyhow::Result<Option<Self>> {
        let rules = workload.classifier.rules().iter().map(|(_, rule)| bounds(rule));
        let Some(rules) = rules.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let table = workload.folder.join("rules.bin");
        let results = workload.folder.join("firsts.bin");
        fs::write(
            &table,
            rules.concat().into_iter().flat_map(u32::to_ne_bytes).collect::<Vec<_>>(),
        )?;

        let mut command = Command::new(program);
        command
            .args([&table, &workload.capture, &results])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut child = command.spawn()?;
        let answers = BufReader::new(child.stdout.take().context("no pipe")?);
        let mut peer = Self { child, answers, build_seconds: 0.0 };
        peer.build_seconds = peer.seconds()?;

        let theirs = fs::read(&results)?;
        let theirs: Vec<u32> =
            theirs.as_chunks().0.iter().copied().map(u32::from_ne_bytes).collect();
        if theirs != firsts {
            let packet = theirs.iter().zip(firsts).take_while(|(a, b)| a == b).count() + 1;
            bail!("{}: DPDK's first match differs from ours at packet {packet}", workload.name);
        }
        Ok(Some(peer))
    }

    pub(super) fn build_seconds(&self) -> f64 {
        self.build_seconds
    }

    /// The seconds that one replay takes.
    pub(super) fn replay(&mut self) -> anyhow::Result<f64> {
        self.child.stdin.as_mut().context("no pipe")?.write_all(b"\n")?;
        self.seconds()
    }

    fn seconds(&mut self) -> anyhow::Result<f64> {
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        line.trim().parse().with_context(|| format!("the harness stopped, or said {line:?}"))
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input, which tells it to end. Its answers have been checked already.
        let _ = self.child.wait();
    }
}
