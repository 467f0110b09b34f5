//! The `spice` command: holds the match-line model against ngspice.

mod fit;
mod report;
mod simulate;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use matchline::tcam::line::{Card, LineStyle, Mismatches, Technology};
use serde::{Deserialize, Serialize};

use self::simulate::{Case, Figures};

/// The widths that the fit sees, and those that judge it. No width is in both.
const FIT_CELLS: [u32; 4] = [16, 48, 128, 400];
const CHECK_CELLS: [u32; 5] = [36, 72, 144, 288, 576];
const MISMATCHES: [u32; 4] = [0, 1, 2, 8];
const TOLERANCE: f64 = 0.2;

/// Check the match-line model against ngspice, and fail if it is more than 20% off
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A SPICE file with an NMOS and a PMOS model
    card: PathBuf,
    /// Take the `[technology]` table of this device file instead of the 180 nm preset
    #[arg(long, value_name = "FILE")]
    device: Option<PathBuf>,
    /// First fit the transistor values to the card, and print them as a `[technology]` table
    #[arg(long)]
    fit: bool,
    /// Draw the plots in docs/img
    #[arg(long)]
    plot: bool,
}

/// The part of a device file that matters here.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
struct DeviceFile {
    technology: Technology,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let card = Card::open(&args.card)?;
    let mut file = DeviceFile::default();
    if let Some(path) = &args.device {
        let read = || anyhow::Ok(toml::from_str(&fs::read_to_string(path)?)?);
        file = read().with_context(|| format!("cannot read {}", path.display()))?;
    }
    if args.fit {
        let runs = simulate(nor_cases(&FIT_CELLS), &file.technology, &card)?;
        file.technology = fit::fit(&file.technology, &runs)?;
        print!("{}", toml::to_string(&file)?);
    }
    let cases = nor_cases(&CHECK_CELLS).chain(segmented_cases(&CHECK_CELLS));
    let runs = simulate(cases, &file.technology, &card)?;
    let table = report::table(&file.technology, &runs);
    // With --fit, standard output is a device file.
    if args.fit {
        eprint!("{table}")
    } else {
        print!("{table}")
    }
    if args.plot {
        report::plot(&file.technology, &runs, &crate::checkout::root().join("docs/img"))?;
    }
    judge(&file.technology, &runs)
}

fn nor_cases(widths: &[u32]) -> impl Iterator<Item = Case> {
    widths.iter().flat_map(|&cells| {
        MISMATCHES.map(|count| Case {
            style: LineStyle::Nor,
            cells,
            mismatches: Mismatches::Last(count),
        })
    })
}

fn segmented_cases(widths: &[u32]) -> impl Iterator<Item = Case> {
    widths.iter().flat_map(|&cells| {
        [Mismatches::First(1), Mismatches::Last(1)].map(|mismatches| Case {
            style: LineStyle::Segmented,
            cells,
            mismatches,
        })
    })
}

fn simulate(
    cases: impl Iterator<Item = Case>,
    technology: &Technology,
    card: &Card,
) -> Result<Vec<(Case, Figures)>> {
    cases.map(|case| Ok((case, case.simulate(technology, card)?))).collect()
}

fn judge(technology: &Technology, runs: &[(Case, Figures)]) -> Result<()> {
    let worst = report::worst_errors(technology, runs).into_iter().fold(0.0, f64::max);
    ensure!(
        worst <= TOLERANCE,
        "the model is up to {:.0}% off SPICE; --fit adapts it to this card",
        worst * 100.0
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Square-law transistors of no real process, weaker and lighter than the preset's.
    const CARD: &str = "\
.model plain_n nmos level=1 vto=0.45 kp=140u lambda=0.05 tox=5n cgdo=0.3n cgso=0.3n cj=1m cjsw=0.2n
.model plain_p pmos level=1 vto=-0.45 kp=60u lambda=0.05 tox=5n cgdo=0.3n cgso=0.3n cj=1m cjsw=0.2n
";

    #[test]
    #[ignore = "needs ngspice"]
    fn a_fit_to_another_card_predicts_other_widths_where_the_preset_fails() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("plain card.sp");
        fs::write(&path, CARD)?;
        let card = Card::open(path)?;
        let preset = Technology::default();
        let fitted = fit::fit(&preset, &simulate(nor_cases(&[16, 64]), &preset, &card)?)?;

        let cases = nor_cases(&[36, 144]).chain(segmented_cases(&[36]));
        let runs = simulate(cases, &fitted, &card)?;
        assert!(judge(&preset, &runs).is_err());
        judge(&fitted, &runs).with_context(|| report::table(&fitted, &runs))
    }
}
