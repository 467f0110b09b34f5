//! Times the release binary, as a user would run it.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Instant;

use anyhow::{Context, ensure};
use matchline::Summary;

use super::turns::{Timed, best_of};
use super::workload::Workload;

/// Builds the binary, and returns its path.
pub(crate) fn build() -> anyhow::Result<PathBuf> {
    let cargo = std::env::var_os("CARGO").unwrap_or("cargo".into());
    let mut build = Command::new(cargo);
    output(
        build
            .args(["build", "--release", "--package", "matchline-cli"])
            .current_dir(crate::checkout::root()),
    )?;
    let this = std::env::current_exe()?;
    Ok(this.ancestors().nth(2).context("this is not in a target folder")?.join("release/matchline"))
}

/// Runs a command that must succeed.
pub(crate) fn output(command: &mut Command) -> anyhow::Result<Output> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.output().with_context(|| format!("cannot run {name}"))?;
    ensure!(output.status.success(), "{name} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output)
}

/// The peak resident memory that GNU time has reported, in KiB, on the last line of `report`.
pub(super) fn megabytes_in(report: &[u8]) -> anyhow::Result<u64> {
    let line = str::from_utf8(report)?.lines().last().context("time printed nothing")?;
    Ok(line.parse::<u64>()? * 1024 / 1_000_000)
}

#[derive(Clone)]
pub(super) struct Replay<'a> {
    binary: &'a Path,
    workload: &'a Workload,
    input: &'a Path,
    cores: usize,
    flags: Vec<String>,
}

impl<'a> Replay<'a> {
    pub(super) fn new(binary: &'a Path, workload: &'a Workload) -> Self {
        Self { binary, workload, input: &workload.capture, cores: 1, flags: Vec::new() }
    }

    pub(super) fn cores(self, cores: usize) -> Self {
        Self { cores, ..self }
    }

    pub(super) fn input(self, input: &'a Path) -> Self {
        Self { input, ..self }
    }

    pub(super) fn with(mut self, flag: &str, value: &str) -> Self {
        self.flags.extend([flag.to_owned(), value.to_owned()]);
        self
    }

    /// The command, pinned to its cores and run through `wrapper`.
    fn command(&self, wrapper: &[&str]) -> Command {
        let mut command = Command::new("taskset");
        command
            .args(["--cpu-list", &format!("0-{}", self.cores - 1)])
            .args(wrapper)
            .arg(self.binary);
        command.args(["replay", "--threads", &self.cores.to_string()]).arg(self.input);
        command.arg("--rules").arg(&self.workload.rules).args(&self.flags);
        if let Some(vars) = &self.workload.vars {
            command.arg("--vars").arg(vars);
        }
        command
    }

    fn seconds(&self) -> anyhow::Result<f64> {
        let start = Instant::now();
        output(&mut self.command(&[]))?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// The wall time of a run of one packet.
    pub(super) fn start_seconds(&self, rounds: u32) -> anyhow::Result<f64> {
        let one = self.clone().with("--count", "1");
        Ok(best_of(rounds, [Box::new(|| one.seconds())])?[0])
    }

    /// The wall time of a whole run, less that of starting.
    pub(super) fn timed(self, rounds: u32) -> anyhow::Result<Timed<'a>> {
        let start = self.start_seconds(rounds.max(3))?;
        Ok(Box::new(move || Ok(self.seconds()? - start)))
    }

    /// The command, which ends its standard error with what [`megabytes_in`] reads.
    pub(super) fn measuring_memory(&self) -> Command {
        self.command(&["time", "--format", "%M"])
    }

    pub(super) fn peak_megabytes(&self) -> anyhow::Result<u64> {
        megabytes_in(&output(&mut self.measuring_memory())?.stderr)
    }

    /// Checks that the binary counts the same first matches as the library found.
    pub(super) fn check(&self, firsts: &[u32]) -> anyhow::Result<()> {
        let summary: Summary =
            serde_json::from_slice(&output(self.command(&[]).arg("--json"))?.stdout)?;
        let mut expected = vec![0; self.workload.classifier.rules().len() + 1];
        firsts.iter().for_each(|&rule| expected[rule as usize] += 1);
        let mut counted = vec![0; expected.len()];
        counted[0] = summary.packets.unmatched;
        summary.rule_hits.iter().for_each(|hit| counted[hit.rule.get() as usize] = hit.first);
        ensure!(
            counted == expected,
            "{}: the summary's first matches are wrong",
            self.workload.name
        );
        Ok(())
    }
}
