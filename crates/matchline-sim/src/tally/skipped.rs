//! Counts the packets that were not classified, and warns of those that may have carried IP.

use std::collections::BTreeMap;

use matchline_capture::Skip;

use crate::place::Place;

#[derive(Debug, Default)]
pub(super) struct Skipped(BTreeMap<Skip, Reason>);

#[derive(Debug)]
struct Reason {
    packets: u64,
    /// Where the first of them is.
    first: String,
}

impl Skipped {
    /// Counts the packet at `index` of the batch that `place` is at.
    #[inline(never)]
    pub(super) fn add(&mut self, reason: Skip, place: &Place, index: usize) {
        let first = || Reason { packets: 0, first: place.of(index) };
        self.0.entry(reason).or_insert_with(first).packets += 1;
    }

    pub(super) fn by_reason(&self) -> BTreeMap<Skip, u64> {
        self.0.iter().map(|(&skip, reason)| (skip, reason.packets)).collect()
    }

    /// A device would skip a packet that is malformed or not IP as well, and one that is encrypted
    /// or cut short is beyond any reader. Only where matchline falls short is there a warning.
    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.0.iter().filter_map(|(skip, Reason { packets, first })| {
            let cause = match skip {
                Skip::UnsupportedLink => "is from a kind of link that cannot be read",
                Skip::UnsupportedEncapsulation => {
                    "may carry IP behind a header that cannot be read"
                }
                _ => return None,
            };
            Some(format!(
                "{first} {cause}, and is not classified ({packets} such in all); to include it, \
                 capture where it is plain IP, or take its outer headers off with editcap"
            ))
        })
    }
}
