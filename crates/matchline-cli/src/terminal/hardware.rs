//! The parts of a device, each under the name that its flag takes and with a plain word beside it.

use matchline::DeviceReport;
use matchline::encoder::{Design, Stage};
use matchline::tcam::line::LineStyle;

use super::numbers::{count, counted, figure};

/// How fast the device runs.
pub(crate) fn speed(device: &DeviceReport) -> String {
    let search = device.search_cycles;
    format!(
        "it runs at {}; {} a search ({})",
        figure(device.clock_mhz, "MHz"),
        counted(search.value().get(), "cycle", "cycles"),
        search.source(),
    )
}

/// What the device is made of, a line for each part, in the order in which a packet meets them.
pub(crate) fn parts(device: &DeviceReport) -> Vec<String> {
    let mut encoder = format!(
        "{} encoder of {} inputs ({})",
        device.design,
        count(device.encoder_inputs),
        design(device.design)
    );
    if let Some(columns) = device.columns {
        encoder += &format!(", {columns} columns");
    }
    let mut parts = vec![
        format!("{} lines ({})", device.lines, lines(device.lines)),
        encoder,
        format!("{} stage ({})", device.stage, stage(device.stage)),
    ];
    if let Some(most) = device.max_matches {
        parts.push(format!("it stops after {} a packet", counted(most, "match", "matches")));
    }
    parts
}

fn lines(style: LineStyle) -> &'static str {
    match style {
        LineStyle::Nor => "each entry compares all of its bits at once",
        LineStyle::Segmented => "each entry tries a few bits first, to save energy",
        _ => "how each entry compares its bits",
    }
}

fn design(design: Design) -> &'static str {
    match design {
        Design::TwoD => "finds a hit by row, then column",
        Design::Flat => "finds a hit with one layer of logic",
        Design::Serial | Design::OneHot => "finds a hit along a chain",
        Design::Parallel | Design::Banked => "finds a hit group by group",
        Design::Multilevel | Design::Prefix | Design::Sort => "finds a hit through a tree",
        _ => "finds the first hit",
    }
}

pub(crate) fn stage(stage: Stage) -> &'static str {
    match stage {
        Stage::Paper => "lists one hit a cycle, as the published design does",
        Stage::Pipelined => "lists one hit a cycle, overlapped for a faster clock",
        _ => "lists the hits in turn",
    }
}
