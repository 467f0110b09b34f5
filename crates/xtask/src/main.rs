//! Maintainers' commands: `cargo xtask --help`.

mod bench;
mod checkout;
mod circles;
#[cfg(target_os = "linux")]
mod live;
mod plot;
mod samples;
mod soak;
mod spice;
mod synth;

use clap::Parser;

/// Maintainers' commands for matchline.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Bench(bench::Args),
    Circles(circles::Args),
    #[cfg(target_os = "linux")]
    Live(live::Args),
    Samples(samples::Args),
    Soak(soak::Args),
    Spice(spice::Args),
    Synth(synth::Args),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(args) => bench::run(args),
        Task::Circles(args) => circles::run(args),
        #[cfg(target_os = "linux")]
        Task::Live(args) => live::run(args),
        Task::Samples(args) => samples::run(args),
        Task::Soak(args) => soak::run(args),
        Task::Spice(args) => spice::run(args),
        Task::Synth(args) => synth::run(args),
    }
}
