//! Where in a run's inputs a packet is, for warnings.

use std::sync::Arc;

use crate::batch::{Batch, Beginning};

/// Follows a run's batches, to tell which packet of which input each one is.
#[derive(Debug, Default)]
pub(crate) struct Place {
    /// The name of the input being read, if it has one.
    input: Option<Arc<str>>,
    /// How many packets of that input came before the current batch.
    before_batch: u64,
    batch_length: u64,
}

impl Place {
    /// Moves on to the next batch.
    pub(crate) fn enter(&mut self, batch: &Batch) {
        self.before_batch += self.batch_length;
        self.batch_length = batch.len() as u64;
        if let Some(Beginning::Input(name)) = batch.beginning() {
            self.input = Some(name.clone());
            self.before_batch = 0;
        }
    }

    /// The packet at `index` of the current batch, with the number that Wireshark gives it.
    pub(crate) fn of(&self, index: usize) -> String {
        let number = self.before_batch + index as u64 + 1;
        match &self.input {
            Some(name) => format!("{name}: packet {number}"),
            None => format!("packet {number}"),
        }
    }
}
