//! Warns of timestamps that jump ahead.

use crate::arrivals::Jump;
use crate::place::Place;

/// So many jumps are described, and the rest counted.
const MOST_DESCRIBED: usize = 5;

/// The warnings about a run's jumps in time.
#[derive(Debug, Default)]
pub(super) struct JumpLog {
    described: Vec<String>,
    more: u64,
}

impl JumpLog {
    /// Notes the jump to the packet at `index` of the batch that `place` is at.
    pub(super) fn add(&mut self, jump: Jump, place: &Place, index: usize) {
        if self.described.len() == MOST_DESCRIBED {
            self.more += 1;
            return;
        }
        let packet = place.of(index);
        let Jump { from, to } = jump;
        self.described.push(format!(
            "{packet} is stamped {:.1} days after the packets before it ({to}, after {from}); if a \
             clock was wrong, give a rate to use in place of the timestamps",
            jump.days()
        ));
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let mut warnings = self.described.clone();
        if self.more > 0 {
            warnings.push(format!("more jumps in time of over a day: {}", self.more));
        }
        warnings
    }
}
