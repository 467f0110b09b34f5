//! Warns of timestamps that jump ahead.

use std::sync::Arc;

use crate::arrivals::Jump;

/// So many jumps are described, and the rest counted.
const MOST_DESCRIBED: usize = 5;

/// The warnings about a run's jumps in time.
#[derive(Debug, Default)]
pub(super) struct JumpLog {
    /// The name of the input being read, and the number in the run of its first packet.
    input: Option<(Arc<str>, u64)>,
    described: Vec<String>,
    more: u64,
}

impl JumpLog {
    pub(super) fn begin_input(&mut self, name: Arc<str>, first_number: u64) {
        self.input = Some((name, first_number));
    }

    /// Notes the jump to the packet that has this `number` in the run.
    pub(super) fn add(&mut self, number: u64, jump: Jump) {
        if self.described.len() == MOST_DESCRIBED {
            self.more += 1;
            return;
        }
        let packet = match &self.input {
            Some((name, first)) => format!("{name}: packet {}", number - first + 1),
            None => format!("packet {number}"),
        };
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
