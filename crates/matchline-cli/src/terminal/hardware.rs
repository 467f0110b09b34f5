//! The parts of a device, each under the name that its flag takes and with a plain word beside it.

use matchline::DeviceReport;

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
        device.design.in_plain_words()
    );
    if let Some(columns) = device.columns {
        encoder += &format!(", {columns} columns");
    }
    let mut parts = vec![
        format!("{} lines ({})", device.lines, device.lines.in_plain_words()),
        encoder,
        format!("{} stage ({})", device.stage, device.stage.in_plain_words()),
    ];
    if let Some(most) = device.max_matches {
        parts.push(format!("it stops after {} a packet", counted(most, "match", "matches")));
    }
    parts
}
