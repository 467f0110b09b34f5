//! The search for the highest rate without drops.

use matchline_capture::{Packet, Skip};
use serde::Serialize;

use super::spool::Spool;
use super::{Progress, Row};
use crate::arrivals::ArrivalClock;
use crate::timing::Timer;
use crate::{Arrivals, Device, Error, Rate};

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
        let search = |spacing: fn(Rate) -> Arrivals| {
            highest(|rate| {
                let mut clock = ArrivalClock::new(spacing(rate), device)?;
                let mut timer = Timer::new(device);
                let served = |length, hits: Option<usize>| {
                    let arrival = clock.next(&Packet::new(Err(Skip::NotIp), length, None));
                    timer.wait(arrival.unwrap_or(0));
                    arrival.and(hits).is_none_or(|hits| timer.serve(hits).is_some())
                };
                spool.all(|| !progress.is_stopped(), served)
            })
        };
        let (pps, line_rate) = (search(Arrivals::Pps), search(Arrivals::LineRate));
        if progress.is_stopped() {
            return Ok(None);
        }
        Ok(Some(Self { pps: pps?, line_rate: line_rate? }))
    }
}

fn rate(step: u32) -> Result<Rate, Error> {
    format!("{}e{}", 1000 + step % PER_DECADE, (step / PER_DECADE) as i32 - 6).parse()
}

/// Bisects for a rate that `passes` while the next does not, or gives `None` if the top one passes.
fn highest(passes: impl Fn(Rate) -> Result<bool, Error>) -> Result<Option<Rate>, Error> {
    let (mut low, mut failing) = (0, STEPS - 1);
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

/// What a reader must know of rates that were found on too few packets.
pub(super) fn warnings(rows: &[Row]) -> impl Iterator<Item = String> {
    let shortest_queue = |bounded: bool| {
        let rows =
            rows.iter().filter(|row| row.max_rate.is_some_and(|it| it.pps.is_some() == bounded));
        let sizes = rows.map(|row| {
            let packets = &row.outcome.packets;
            (u64::from(row.outcome.device.queue), packets.matched + packets.unmatched)
        });
        sizes.filter(|&(queue, packets)| !bounded || queue * 10 > packets).min()
    };
    let unbounded = shortest_queue(false).map(|(queue, _)| {
        format!("the input is too short to overflow a queue of {queue}, so no rate drops a packet")
    });
    let flattered = shortest_queue(true).map(|(queue, packets)| {
        format!(
            "a queue of {queue} holds over a tenth of the input's {packets} packets, so its \
             highest rate is that of a burst and cannot be sustained"
        )
    });
    unbounded.into_iter().chain(flattered)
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
