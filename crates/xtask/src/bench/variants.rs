//! One rule set's speed on captures as people keep them, and with records.

use std::path::Path;
use std::process::Command;

use matchline::generate::{Flows, Traffic};

use super::replay::{Replay, output};
use super::stages::bare_read;
use super::turns::{Timed, best_of};
use super::workload::{Workload, write_capture};

const FLOWS: Flows = Flows::Zipf { flows: 200_000, exponent: 1.0 };
/// The frames of the capture that has whole packets are this long, about the mean on the internet.
const WHOLE_FRAME: u32 = 780;

/// Prints the table of inputs and outputs.
pub(super) fn print(
    binary: &Path,
    workload: &Workload,
    packets: u64,
    rounds: u32,
) -> anyhow::Result<()> {
    let traffic = Traffic::new(workload.classifier.rules(), packets).flows(FLOWS);
    let flows = workload.folder.join("flows.pcap");
    write_capture(&traffic, &flows)?;
    let whole = workload.folder.join("whole.pcap");
    write_capture(&traffic.length(WHOLE_FRAME), &whole)?;
    for packer in ["gzip", "zstd"] {
        output(Command::new(packer).args(["--keep", "--force", "--quiet"]).arg(&flows))?;
    }
    let gzip = flows.with_extension("pcap.gz");
    let zstd = flows.with_extension("pcap.zst");
    let pcapng = workload.as_pcapng()?;

    println!("| {} | Mpps | 2 cores | Floor | Time over the floor |", workload.name);
    println!("|---|--:|--:|---|--:|");
    let plain = Replay::new(binary, workload);
    let row = |name: &str, replay: Replay<'_>, floor_name: &str, floor: Timed<'_>| {
        let one = replay.clone().timed(rounds)?;
        let [one, two, floor] = best_of(rounds, [one, replay.cores(2).timed(rounds)?, floor])?;
        let mpps = packets as f64 / one / 1e6;
        println!("| {name} | {mpps:.1} | {:.2}x | {floor_name} | {:.1}x |", one / two, one / floor);
        anyhow::Ok(())
    };
    for (name, path) in [("pcapng", &pcapng), ("flows", &flows), ("flows, whole packets", &whole)] {
        row(name, plain.clone().input(path), "reading the file", Box::new(|| bare_read(path, 1)))?;
    }
    row("flows, gzip", plain.clone().input(&gzip), "`igzip -t`", unpacking("igzip", &gzip))?;
    row("flows, zstd", plain.clone().input(&zstd), "`zstd -t`", unpacking("zstd", &zstd))?;
    let records = plain.clone().with("--records", "/dev/null");
    row("records", records, "a replay without them", plain.timed(rounds)?)
}

/// Times a command that unpacks a file and throws the bytes away.
fn unpacking<'a>(command: &'a str, file: &'a Path) -> Timed<'a> {
    Box::new(move || {
        let start = std::time::Instant::now();
        output(Command::new("taskset").args(["--cpu-list", "0", command, "-t"]).arg(file))?;
        Ok(start.elapsed().as_secs_f64())
    })
}
