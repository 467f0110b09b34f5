//! The search for the highest rate without drops.

use matchline_sim::internal::DropProbe;
use matchline_sim::{Arrivals, Device, Error, Rate};
use serde::Serialize;

use super::progress::Progress;
use super::spool::Spool;

/// The numbers of four digits: 1000 to 9999.
const PER_DECADE: u32 = 9000;
/// The rates of four digits from 0.001 up to 10^15, which is all that a [`Rate`] can be.
const STEPS: u32 = 18 * PER_DECADE + 1;

/// The highest rates at which a device drops none of an input's packets, to four digits.
///
/// A replay at such a rate drops nothing, and one at the next number of four digits drops
/// something. A rate is `None` if the input is too short to overflow the queue at any rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MaxRate {
    /// In packets a second, evenly spaced.
    pub pps: Option<Rate>,
    /// In bits a second, with the packets back to back.
    pub line_rate: Option<Rate>,
}

impl MaxRate {
    /// Gives `None` if the sweep is stopped meanwhile.
    pub(super) fn find(
        device: &Device,
        spool: &Spool,
        progress: &Progress,
    ) -> Result<Option<Self>, Error> {
        let search = |arrivals: fn(Rate) -> Arrivals| {
            highest(|rate| {
                let mut probe = DropProbe::new(device, arrivals(rate))?;
                spool.all(|| !progress.is_stopped(), |length, hits| !probe.drops(length, hits))
            })
        };
        let pps = search(Arrivals::Pps);
        let line_rate = search(Arrivals::LineRate);
        // A search that is stopped sees every rate fail, so its error means nothing.
        if progress.is_stopped() {
            return Ok(None);
        }
        Ok(Some(Self { pps: pps?, line_rate: line_rate? }))
    }
}

/// The rate of four digits that is so many steps above 0.001: step 1 is 0.001001.
fn rate(step: u32) -> Result<Rate, Error> {
    format!("{}e{}", 1000 + step % PER_DECADE, (step / PER_DECADE) as i32 - 6).parse()
}

/// Bisects for a rate that `passes` while the next does not, or gives `None` if the top one passes.
fn highest(passes: impl Fn(Rate) -> Result<bool, Error>) -> Result<Option<Rate>, Error> {
    // The step below `low` passes, if there is one, and the step `failing` does not.
    let mut low = 0;
    let mut failing = STEPS - 1;
    if passes(rate(failing)?)? {
        return Ok(None);
    }
    while low < failing {
        let middle = low.midpoint(failing);
        if passes(rate(middle)?)? { low = middle + 1 } else { failing = middle }
    }
    let slow = || Error::Setting("the device drops packets even at a rate of 0.001".to_owned());
    rate(failing.checked_sub(1).ok_or_else(slow)?).map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_rounds_down_to_four_digits() {
        let under = |limit: f64| highest(|rate| Ok(rate.to_f64() <= limit));
        for (limit, found) in
            [(14_880_952.0, "14.88M"), (1e9, "1G"), (99_999.0, "99.99k"), (0.001, "0.001")]
        {
            assert_eq!(under(limit).unwrap(), Some(found.parse().unwrap()));
        }
        assert_eq!(under(1e15).unwrap(), None);
        assert!(under(0.0).is_err());
    }
}
