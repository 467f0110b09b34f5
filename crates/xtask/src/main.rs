//! Maintainers' commands: `cargo xtask --help`.

mod bench;
mod plot;
mod samples;
mod soak;
mod spice;
mod synth;

use std::path::{Path, PathBuf};

use clap::Parser;

/// Maintainers' commands for matchline.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Bench(bench::Args),
    Samples(samples::Args),
    Soak(soak::Args),
    Spice(spice::Args),
    Synth(synth::Args),
}

/// The root of the checkout.
fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap_or(Path::new(".")).to_owned()
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(args) => bench::run(args),
        Task::Samples(args) => samples::run(args),
        Task::Soak(args) => soak::run(args),
        Task::Spice(args) => spice::run(args),
        Task::Synth(args) => synth::run(args),
    }
}
