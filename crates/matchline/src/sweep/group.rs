//! The rows that share one classification of the packets.

use matchline_capture::Packet;

use super::builder::Combination;
use super::spool::Spool;
use super::{MaxRate, Row, Setting, parallel};
use crate::ledger::Ledger;
use crate::{Batch, Classifier, Device, DeviceSettings, Error};

/// The most packets that one thread classifies at a time.
const LONGEST_PIECE: usize = 1 << 13;

/// One row, while it runs.
#[derive(Debug)]
pub(super) struct Trial {
    pub(super) place: usize,
    settings: Vec<Setting>,
    classifier: Classifier,
    device: DeviceSettings,
    ledger: Ledger,
    pub(super) max_rate: Option<MaxRate>,
}

impl Trial {
    pub(super) fn new(combination: &Combination, classifier: &Classifier) -> Result<Self, Error> {
        let Combination { place, settings, setup } = combination;
        Ok(Self {
            place: *place,
            settings: settings.clone(),
            classifier: classifier.clone(),
            device: setup.device.clone(),
            ledger: Ledger::new(classifier.clone(), setup.device.clone(), setup.arrivals)?,
            max_rate: None,
        })
    }

    pub(super) fn device(&self) -> Result<Device, Error> {
        Device::for_classifier(&self.device, &self.classifier)
    }

    pub(super) fn row(&self) -> Row {
        let outcome = self.ledger.summary().into();
        Row { settings: self.settings.clone(), outcome, max_rate: self.max_rate }
    }
}

/// The rows that differ only in timing. There is at least one.
#[derive(Debug)]
pub(super) struct Group {
    pub(super) trials: Vec<Trial>,
    spool: Option<Spool>,
    /// How many packets a batch is expected to have room for.
    piece: usize,
}

impl Group {
    pub(super) fn new(first: Trial, spooled: bool) -> Self {
        Self { trials: vec![first], spool: spooled.then(Spool::new), piece: LONGEST_PIECE }
    }

    pub(super) fn classifier(&self) -> &Classifier {
        &self.trials[0].classifier
    }

    fn rule_limit(&self) -> Option<usize> {
        self.trials[0].ledger.rule_limit(false)
    }

    pub(super) fn suits(&self, trial: &Trial) -> bool {
        std::ptr::eq(self.classifier().tcam(), trial.classifier.tcam())
            && self.rule_limit() == trial.ledger.rule_limit(false)
    }

    /// Takes `packets` through every row.
    pub(super) fn enter(&mut self, mut packets: &[Packet], threads: usize) -> Result<(), Error> {
        self.trials.iter_mut().for_each(|trial| trial.max_rate = None);
        while !packets.is_empty() {
            let batches = self.classify(packets, threads);
            packets = &packets[batches.iter().map(Batch::len).sum()..];
            if let Some(spool) = &mut self.spool {
                batches.iter().try_for_each(|batch| spool.append(batch))?;
            }
            let share = self.trials.len().div_ceil(threads);
            let entered = parallel::map(threads, self.trials.chunks_mut(share), |trials| {
                // A ledger writes its latencies in the batch, so each thread needs its own copy.
                batches.iter().cloned().try_for_each(|mut batch| {
                    trials.iter_mut().try_for_each(|trial| trial.ledger.enter(&mut batch))
                })
            });
            entered.into_iter().collect::<Result<(), _>>()?;
        }
        Ok(())
    }

    /// Classifies the first of `packets`, in a batch for each thread.
    fn classify(&mut self, packets: &[Packet], threads: usize) -> Vec<Batch> {
        let pieces = packets.chunks(self.piece).take(threads);
        let mut batches = parallel::map(threads, pieces, |piece| {
            let mut batch = Batch::new(self.classifier().clone());
            batch.packets.extend_from_slice(piece);
            let whole = batch.classify(self.rule_limit()).is_empty();
            (batch, whole)
        });
        // A batch whose results grow large ends early. Those after it would leave a gap.
        match batches.iter().position(|&(_, whole)| !whole) {
            Some(full) => {
                batches.truncate(full + 1);
                self.piece = batches[full].0.len().div_ceil(2);
            }
            None => self.piece = (self.piece + self.piece.div_ceil(16)).min(LONGEST_PIECE),
        }
        batches.into_iter().map(|(batch, _)| batch).collect()
    }

    /// Each row with the packets to search over, if rates are to be found.
    pub(super) fn searches(&mut self) -> impl Iterator<Item = (&mut Trial, &Spool)> {
        let spool = self.spool.as_ref();
        self.trials.iter_mut().filter_map(move |trial| Some((trial, spool?)))
    }
}
