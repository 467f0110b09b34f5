//! Runs one line's deck in ngspice, and sets the result beside the model's.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use matchline::encoder::{Figure, Picoseconds};
use matchline::tcam::line::{Card, Line, LineStyle, Mismatches, Technology};

/// One search of one line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    pub(super) style: LineStyle,
    pub(super) cells: u32,
    pub(super) mismatches: Mismatches,
}

/// What a search takes. A line that matches has no delay, and needs no precharge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Figures {
    pub(super) delay_ps: Option<f64>,
    pub(super) precharge_ps: Option<f64>,
    pub(super) energy_fj: f64,
}

impl Case {
    /// What the model predicts.
    pub(super) fn model(self, technology: &Technology) -> Figures {
        let line = Line::new(self.cells, self.style, technology);
        let ps = |time: Figure<Picoseconds>| time.value().get() as f64;
        Figures {
            delay_ps: line.delay(self.mismatches).map(ps),
            precharge_ps: line.precharge_time(self.mismatches).map(ps),
            energy_fj: line.energy_fj(self.mismatches).value(),
        }
    }

    /// What ngspice measures.
    pub(super) fn simulate(self, technology: &Technology, card: &Card) -> Result<Figures> {
        let line = Line::new(self.cells, self.style, technology);
        ensure!(line.cells() == self.cells, "`max-line-cells` must be at least {}", self.cells);
        // ngspice leaves a log of its model checks in the working folder.
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("line.cir"), line.spice_deck(card, self.mismatches))?;
        // Its threads spin, which is slower than one thread on a busy machine.
        fs::write(folder.path().join(".spiceinit"), "set num_threads=1\n")?;
        let output = Command::new("ngspice")
            .args(["-b", "line.cir"])
            .current_dir(&folder)
            .output()
            .context("cannot run ngspice (Debian: apt install ngspice)")?;
        let log = String::from_utf8_lossy(&output.stdout);
        let measured = |name: &str, unit: f64| {
            let value = measurement(&log, name).filter(|&value| value > 0.0).with_context(|| {
                let errors = String::from_utf8_lossy(&output.stderr);
                format!("ngspice measured no {name} for {self:?}:\n{}", errors.trim())
            });
            value.map(|value| value / unit)
        };
        let discharges = line.delay(self.mismatches).is_some();
        Ok(Figures {
            delay_ps: discharges.then(|| measured("delay", 1e-12)).transpose()?,
            precharge_ps: discharges.then(|| measured("precharge", 1e-12)).transpose()?,
            energy_fj: measured("energy", 1e-15)?,
        })
    }
}

impl Figures {
    /// Delay, precharge time and energy as multiples of another's, where both have them.
    pub(super) fn ratios(self, other: Self) -> [Option<f64>; 3] {
        let ratio = |a: Option<f64>, b: Option<f64>| Some(a? / b?);
        [
            ratio(self.delay_ps, other.delay_ps),
            ratio(self.precharge_ps, other.precharge_ps),
            Some(self.energy_fj / other.energy_fj),
        ]
    }
}

/// The value in a line such as `delay = 1.35e-09 targ= ...`.
fn measurement(log: &str, name: &str) -> Option<f64> {
    log.lines().find_map(|line| {
        let value = line.strip_prefix(name)?.trim_start().strip_prefix('=')?;
        value.split_whitespace().next()?.parse().ok()
    })
}
