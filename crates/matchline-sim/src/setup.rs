//! What a run is modelled with, and whether a rule set suits it.

use crate::arrivals::{Arrivals, CycleCounter};
use crate::classifier::Classifier;
use crate::device::{Device, DeviceSettings};
use crate::error::Error;
use crate::matches::Listing;

/// What a run is modelled with. It stays the same when the rules change.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// The choices about the device, which is sized for each rule set.
    pub device: DeviceSettings,
    /// When packets reach it.
    pub arrivals: Arrivals,
}

impl Setup {
    /// Checks that a run with this setup can take these rules, as its first or as a replacement.
    ///
    /// # Errors
    ///
    /// If no device can be built for them.
    pub fn check(&self, classifier: &Classifier) -> Result<(), Error> {
        self.build(classifier).map(drop)
    }

    /// The device for these rules, and the counter of its cycles.
    pub(crate) fn build(&self, classifier: &Classifier) -> Result<(Device, CycleCounter), Error> {
        let device = Device::for_classifier(&self.device, classifier)?;
        let counter = CycleCounter::new(self.arrivals, device.hertz())?;
        Ok((device, counter))
    }

    /// The rules that each packet's record shows.
    pub fn listing_for_records(&self) -> Listing {
        Listing::Top(self.device.match_limit())
    }

    /// The most matches that the device emits for a packet, if it has a limit.
    pub fn match_limit(&self) -> Option<usize> {
        Some(self.device.match_limit()).filter(|&limit| limit != usize::MAX)
    }
}
