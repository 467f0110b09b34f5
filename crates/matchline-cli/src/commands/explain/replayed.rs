//! Finds a packet by replaying the input up to it.

use std::sync::mpsc;

use matchline::encoder::Cycles;
use matchline::{Batch, Header, Input, PipelineBuilder, Summary};
use serde::Serialize;

use crate::problem::Problem;
use crate::terminal::numbers::counted;
use crate::terminal::words::skip_reason;
use crate::warnings::Warnings;
use crate::watch;

/// A packet of the input, and its latency behind the packets before it.
#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Replayed {
    pub(super) pcap_cnt: u64,
    dropped: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) cycles: Option<Cycles>,
    #[serde(skip_serializing_if = "Option::is_none")]
    latency_ns: Option<f64>,
}

/// The header of packet `number` of `input`, and how it fared in `pipeline`.
pub(super) fn find(
    number: u64,
    pipeline: PipelineBuilder,
    input: Input,
    warnings: &mut Warnings,
) -> anyhow::Result<(Header, Replayed)> {
    let (sender, found) = mpsc::channel();
    // The run stops at the packet, so it is the last of its batch.
    let look_for_it = move |batch: &Batch| {
        if let Some(record) = batch.records().last()
            && record.number() == number
        {
            let replayed = Replayed {
                pcap_cnt: number,
                dropped: record.dropped(),
                cycles: record.cycles(),
                latency_ns: record.latency_ns(),
            };
            let header = record.packet().header().copied();
            sender.send((header, replayed)).map_err(std::io::Error::other)?;
        }
        Ok(())
    };
    let summary = watch::replay::run(pipeline.limit(number).sink(look_for_it).build()?, input)?;
    for warning in &summary.warnings {
        warnings.show(warning.clone());
    }
    match found.try_recv() {
        Ok((Ok(header), replayed)) => Ok((header, replayed)),
        Ok((Err(reason), _)) => Err(Problem::new(
            format!("packet {number} has no header to classify: it is {}", skip_reason(reason)),
            "choose another; `matchline replay --records -` shows which packets are skipped",
        )
        .into()),
        Err(_) => Err(not_reached(number, &summary).into()),
    }
}

fn not_reached(number: u64, summary: &Summary) -> Problem {
    let read = counted(summary.packets.read, "packet", "packets");
    if summary.run.cancelled {
        let help = "let it run, or give the packet's --header, which needs no replay";
        return Problem::new(format!("stopped after {read}, before packet {number}"), help);
    }
    Problem::new(
        format!("there is no packet {number}: the input has {read}"),
        "give --packet a lower number; the first is 1",
    )
}
