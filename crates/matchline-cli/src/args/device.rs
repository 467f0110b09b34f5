//! Flags that describe the modelled device.

use std::path::{Path, PathBuf};

use matchline::encoder::{Design, Stage};
use matchline::quantity::{megahertz, positive_count};
use matchline::tcam::line::LineStyle;
use matchline::{DeviceSettings, Rate};

use super::values::{MatchLimit, columns, match_limit, one_of};
use crate::advice;
use crate::problem::Problem;
use crate::terminal::words;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Device (the modelled hardware)")]
pub(crate) struct DeviceArgs {
    /// A TOML file of these settings under the flags' names, and a [technology]; flags override it
    #[arg(long = "device", value_name = "FILE")]
    pub(crate) device_file: Option<PathBuf>,

    /// The clock, such as 500MHz or 1.2GHz [default: the fastest that the encoder allows]
    #[arg(long, value_name = "MHZ", value_parser = megahertz)]
    clock_mhz: Option<Rate>,

    /// The clock cycles that one search of the entries takes [default: estimated from their size]
    #[arg(long, value_name = "S", value_parser = positive_count)]
    search_cycles: Option<u32>,

    /// How many packets the device can hold, counting those being served; any more are dropped
    /// [default: 64]
    #[arg(long, value_name = "N", value_parser = positive_count)]
    queue: Option<u32>,

    /// List at most R of a packet's matches, or `all`; 1 is an ordinary first-match TCAM
    /// [default: all]
    #[arg(long, value_name = "R", value_parser = match_limit)]
    max_matches: Option<MatchLimit>,

    /// How each entry compares its bits: all at once (nor), or a few first, to save energy
    /// (segmented) [default: nor]
    #[arg(long, value_parser = one_of(LineStyle::ALL))]
    lines: Option<LineStyle>,

    /// The priority encoder, which finds the first entry that matched [default: 2d]
    #[arg(long, value_parser = one_of(Design::ALL))]
    design: Option<Design>,

    /// How many columns a 2d encoder folds its inputs into [default: 4]
    #[arg(long, value_name = "M", value_parser = columns())]
    columns: Option<usize>,

    /// Make a 2d encoder finish choosing a row before it starts on the columns, which is slower
    #[arg(long)]
    no_lookahead: bool,

    /// The circuit that lists the matches one by one: as published (paper), or overlapped for a
    /// faster clock (pipelined) [default: paper]
    #[arg(long, value_parser = one_of(Stage::ALL))]
    stage: Option<Stage>,
}

impl DeviceArgs {
    pub(crate) fn settings(&self) -> Result<DeviceSettings, Problem> {
        match &self.device_file {
            Some(path) => self.settings_over(path),
            None => Ok(self.apply(DeviceSettings::new())),
        }
    }

    /// The settings of the device file at `path`, with the flags overriding them.
    pub(crate) fn settings_over(&self, path: &Path) -> Result<DeviceSettings, Problem> {
        let settings = DeviceSettings::from_path(path).map_err(|error| {
            // The message may take several lines, but the name in it must not start one.
            let message = error.to_string().replace(&*path.to_string_lossy(), &words::path(path));
            let help = match path.metadata() {
                Ok(_) => "a device file is TOML, with a line such as `queue = 16` for each flag",
                Err(error) => advice::for_reading(&error),
            };
            Problem::new(message, help)
        })?;
        Ok(self.apply(settings))
    }

    fn apply(&self, mut settings: DeviceSettings) -> DeviceSettings {
        if let Some(clock_mhz) = self.clock_mhz {
            settings = settings.clock_mhz(clock_mhz);
        }
        if let Some(search_cycles) = self.search_cycles {
            settings = settings.search_cycles(search_cycles);
        }
        if let Some(queue) = self.queue {
            settings = settings.queue(queue);
        }
        match self.max_matches {
            Some(MatchLimit(Some(most))) => settings = settings.max_matches(most),
            Some(MatchLimit(None)) => settings = settings.all_matches(),
            None => {}
        }
        if let Some(lines) = self.lines {
            settings = settings.lines(lines);
        }
        if let Some(design) = self.design {
            settings = settings.design(design);
        }
        if let Some(columns) = self.columns {
            settings = settings.columns(columns);
        }
        if self.no_lookahead {
            settings = settings.lookahead(false);
        }
        if let Some(stage) = self.stage {
            settings = settings.stage(stage);
        }
        settings
    }
}
