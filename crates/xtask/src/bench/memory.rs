//! Peak memory as a replay goes on.

use std::io::BufWriter;
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, ensure};
use matchline::generate::Traffic;

use super::replay::{Replay, megabytes_in};
use super::workload::Workload;

/// Prints a rule set's row: the megabytes after so many fresh packets, which come down a pipe.
pub(super) fn print_row(binary: &Path, workload: &Workload) -> anyhow::Result<()> {
    let replay = Replay::new(binary, workload).input(Path::new("-"));
    print!("| {} |", workload.name);
    for packets in [1, 10_000_000, 100_000_000] {
        let mut command = replay.measuring_memory();
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let pipe = BufWriter::with_capacity(1 << 16, child.stdin.take().context("no pipe")?);
        Traffic::new(workload.classifier.rules(), packets).packets()?.write_pcap(pipe)?;
        let output = child.wait_with_output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        print!(" {} |", megabytes_in(&output.stderr)?);
    }
    println!();
    Ok(())
}
