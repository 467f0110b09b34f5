//! The subcommands, one file each.

mod device;
mod encoder;
mod generate;
mod inspect;

use std::process::ExitCode;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Inspect(inspect::Args),
    Generate(generate::Args),
    Encoder(encoder::Args),
    Device(device::Args),
}

impl Command {
    pub(crate) fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Inspect(args) => inspect::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Encoder(args) => encoder::run(args),
            Self::Device(args) => device::run(args),
        }
    }
}
