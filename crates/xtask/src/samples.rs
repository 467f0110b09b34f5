//! The sample capture and trace under `pcaps/`.

mod campus;
mod tap;

use std::fs;
use std::io::Write;

use anyhow::Context;
use matchline::capture::{Frame, LinkType, Timestamp, Writer, decode};

use self::tap::Seen;

/// 2025-03-03T09:00:00Z, a Monday morning.
const START: i64 = 1_740_992_400;
/// Enough for every header, and keeps the file small.
const SNAP_LENGTH: usize = 96;
const TRACE_LINES: usize = 100;

/// Regenerate the sample capture and trace under pcaps/
#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args) -> anyhow::Result<()> {
    for (name, bytes) in files()? {
        let path = crate::checkout::root().join(name);
        fs::write(&path, &bytes).with_context(|| format!("cannot write {}", path.display()))?;
        println!("{name}: {} bytes", bytes.len());
    }
    Ok(())
}

fn files() -> anyhow::Result<[(&'static str, Vec<u8>); 2]> {
    let traffic = campus::traffic();
    Ok([("pcaps/campus.pcap", capture(&traffic)?), ("pcaps/campus.trace", trace(&traffic)?)])
}

fn capture(traffic: &[Seen]) -> anyhow::Result<Vec<u8>> {
    let mut writer = Writer::pcap(Vec::new());
    for Seen { nanos, frame } in traffic {
        let time = Timestamp::new(START + (nanos / tap::S) as i64, (nanos % tap::S) as u32);
        let captured = &frame[..frame.len().min(SNAP_LENGTH)];
        writer.write(Frame::new(LinkType::ETHERNET, time, frame.len() as u32, captured))?;
    }
    Ok(writer.finish()?)
}

/// The capture's first distinct five-tuples.
fn trace(traffic: &[Seen]) -> anyhow::Result<Vec<u8>> {
    let mut text = b"# source\tdestination\tsource port\tdestination port\tprotocol\n".to_vec();
    let mut written = std::collections::HashSet::new();
    let tuples = traffic.iter().filter_map(|seen| {
        let header = decode(LinkType::ETHERNET, &seen.frame).ok()?;
        Some((header.src(), header.dst(), header.src_port()?, header.dst_port()?, header.proto()))
    });
    for (src, dst, src_port, dst_port, proto) in
        tuples.filter(|tuple| written.insert(*tuple)).take(TRACE_LINES)
    {
        writeln!(text, "{src}\t{dst}\t{src_port}\t{dst_port}\t{proto}")?;
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    #[test]
    fn committed_samples_are_what_the_generator_makes() {
        for (name, bytes) in super::files().unwrap() {
            let committed = std::fs::read(crate::checkout::root().join(name)).unwrap();
            assert!(committed == bytes, "{name} differs: run `cargo xtask samples`");
        }
    }
}
