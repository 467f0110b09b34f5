//! Flags that describe the modelled device.

use std::path::PathBuf;

use clap::builder::TypedValueParser;
use clap::value_parser;
use matchline::encoder::{Design, Stage};
use matchline::tcam::line::LineStyle;
use matchline::{DeviceSettings, Rate};

use super::one_of;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Device")]
pub(crate) struct DeviceArgs {
    /// A TOML file of these settings under the flags' names, and a [technology]; flags override it
    #[arg(long, value_name = "FILE")]
    pub(crate) device: Option<PathBuf>,

    /// The priority encoder [default: 2d]
    #[arg(long, value_parser = one_of(Design::ALL))]
    design: Option<Design>,

    /// The columns of a 2d encoder [default: 4]
    #[arg(long, value_name = "M", value_parser = one_of(&[4_u8, 8, 16]).map(usize::from))]
    columns: Option<usize>,

    /// Leave out a 2d encoder's look-ahead signal
    #[arg(long)]
    no_lookahead: bool,

    /// The multi-match stage around the encoder [default: paper]
    #[arg(long, value_parser = one_of(Stage::ALL))]
    stage: Option<Stage>,

    /// The kind of match line [default: nor]
    #[arg(long, value_parser = one_of(LineStyle::ALL))]
    lines: Option<LineStyle>,

    /// The clock [default: the encoder's period plus the mask path]
    #[arg(long, value_name = "MHZ", value_parser = megahertz)]
    clock_mhz: Option<Rate>,

    /// The cycles that one search takes [default: from the match-line model]
    #[arg(long, value_name = "S", value_parser = value_parser!(u32).range(1..))]
    search_cycles: Option<u32>,

    /// How many packets the device can hold, counting those being served [default: 64]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    queue: Option<u32>,

    /// Stop the encoder after R addresses; 1 is a first-match TCAM
    #[arg(long, value_name = "R", value_parser = value_parser!(u32).range(1..))]
    max_matches: Option<u32>,
}

fn megahertz(text: &str) -> anyhow::Result<Rate> {
    let (mhz, most) = (text.parse::<Rate>()?, DeviceSettings::MAX_CLOCK_MHZ);
    anyhow::ensure!(mhz.to_f64() <= most, "it is in MHz, and must be at most {most}");
    Ok(mhz)
}

impl DeviceArgs {
    pub(crate) fn settings(&self) -> anyhow::Result<DeviceSettings> {
        let file = self.device.as_ref().map(DeviceSettings::from_path).transpose()?;
        Ok(self.over(file.unwrap_or_default()))
    }

    /// The settings of a device file, with the flags overriding them.
    pub(crate) fn over(&self, mut it: DeviceSettings) -> DeviceSettings {
        type Settings = DeviceSettings;
        it = self.design.into_iter().fold(it, Settings::design);
        it = self.columns.into_iter().fold(it, Settings::columns);
        it = if self.no_lookahead { it.lookahead(false) } else { it };
        it = self.stage.into_iter().fold(it, Settings::stage);
        it = self.lines.into_iter().fold(it, Settings::lines);
        it = self.clock_mhz.into_iter().fold(it, Settings::clock_mhz);
        it = self.search_cycles.into_iter().fold(it, Settings::search_cycles);
        it = self.queue.into_iter().fold(it, Settings::queue);
        self.max_matches.into_iter().fold(it, Settings::max_matches)
    }
}
