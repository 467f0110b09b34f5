//! Arguments that say what traffic there is, and how fast it comes.

use std::path::PathBuf;

use matchline::{Arrivals, Input, Rate};

use crate::output::is_standard_stream;

/// Several captures or traces in a row; `-` is standard input.
pub(crate) fn open_inputs(paths: &[PathBuf]) -> Result<Input, matchline::Error> {
    let open = |path: &PathBuf| {
        if is_standard_stream(path) { Ok(Input::stdin()) } else { Input::file(path) }
    };
    paths.iter().map(open).collect()
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Arrivals (by default, as the timestamps say)")]
pub(crate) struct RateArgs {
    /// Space the packets evenly, at this many a second, such as 14.88M
    #[arg(long, value_name = "RATE", conflicts_with = "line_rate")]
    pps: Option<Rate>,

    /// Send the packets back to back at this many bits a second, such as 100G
    #[arg(long, value_name = "RATE")]
    line_rate: Option<Rate>,
}

impl RateArgs {
    pub(crate) fn arrivals(&self) -> Arrivals {
        self.pps.map(Arrivals::Pps).or(self.line_rate.map(Arrivals::LineRate)).unwrap_or_default()
    }
}
