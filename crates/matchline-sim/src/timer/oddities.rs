//! Warns of timestamps that suggest a wrong clock.

use crate::arrivals::{Jump, Oddity, STANDSTILL};
use crate::place::Place;

/// So many jumps are described, and the rest counted.
const MOST_JUMPS: usize = 5;
const ADVICE: &str = "if a clock was wrong, give a rate to use in place of the timestamps";

/// The warnings about a run's timestamps.
#[derive(Debug, Default)]
pub(super) struct Oddities {
    jumps: Vec<String>,
    more_jumps: u64,
    /// Where time first stood still.
    standstill: Option<String>,
}

impl Oddities {
    /// Notes an oddity of the packet at `index` of the batch that `place` is at.
    pub(super) fn add(&mut self, oddity: Oddity, place: &Place, index: usize) {
        match oddity {
            Oddity::Jump(_) if self.jumps.len() == MOST_JUMPS => self.more_jumps += 1,
            Oddity::Jump(jump @ Jump { from, to }) => self.jumps.push(format!(
                "{} is stamped {:.1} days after the packets before it ({to}, after {from}); {ADVICE}",
                place.of(index),
                jump.days()
            )),
            Oddity::Standstill => _ = self.standstill.get_or_insert_with(|| place.of(index)),
        }
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings = self.jumps.clone();
        if self.more_jumps > 0 {
            warnings.push(format!("more jumps in time of over a day: {}", self.more_jumps));
        }
        if let Some(packet) = &self.standstill {
            warnings.push(format!(
                "{packet} makes {STANDSTILL} in a row that are stamped earlier than a packet \
                 before them; such packets are timed as arriving at once, which may cause drops \
                 that the link did not have; {ADVICE}"
            ));
        }
        warnings
    }
}
