//! The shape of a box: bounds on each lane of a tuple.

use matchline_rules::Field;

use crate::cover::Layer;
use crate::fields::{FIVE_TUPLE, PORTS, is_address, is_port};
use crate::packed::{Target, Tuple};

/// Bounds on some values of one field, and the bits in which those values all agree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hull {
    least: u128,
    most: u128,
    fixed: u128,
}

impl Hull {
    /// The hull of the values whose bits under `care` are from `first` to `last`.
    ///
    /// From `0b0100` to `0b0110`, the two low bits vary and all the higher ones are fixed.
    pub(super) fn new(first: u128, last: u128, care: u128) -> Self {
        debug_assert!(first <= last);
        let varying = u128::MAX.unbounded_shr((first ^ last).leading_zeros());
        Self { least: first, most: last | !care, fixed: care & !varying }
    }

    pub(super) fn of_layer(layer: &Layer) -> Self {
        let first = layer.spans[0].first;
        let last = layer.spans[layer.spans.len() - 1].last;
        Self::new(first, last, layer.care)
    }
}

/// Bounds on each lane of a tuple.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds<const WORDS: usize> {
    pub(super) low: Tuple<WORDS>,
    pub(super) high: Tuple<WORDS>,
    /// The bits that are as in `low` in every packet for which the box finds a line. A table can
    /// hold the box if its mask is among these.
    pub(super) fixed: Tuple<WORDS>,
    tests_ports: bool,
}

/// A box: its bounds, and what a packet within them has found.
#[derive(Clone, Copy, Debug)]
pub(super) struct TermBox<const WORDS: usize> {
    pub(super) bounds: Bounds<WORDS>,
    pub(super) target: Target,
}

impl<const WORDS: usize> Bounds<WORDS> {
    /// Bounds that hold every packet.
    pub(super) fn any() -> Self {
        let mut high = Tuple::HAS_PORTS;
        for field in FIVE_TUPLE {
            high = high | Tuple::all_of(field);
        }
        Self { low: Tuple::ZERO, high, fixed: Tuple::ZERO, tests_ports: false }
    }

    /// Narrows a field that is still open. One outside the five-tuple has no lane, and stays open.
    pub(super) fn narrow(&mut self, field: Field, hull: Hull) {
        // An address spans several lanes, and each is compared alone. So its bounds are widened to
        // its fixed bits, with all the others 0 and then 1.
        let least = if is_address(field) { hull.least & hull.fixed } else { hull.least };
        let most = if is_address(field) { hull.least | !hull.fixed } else { hull.most };
        self.low = self.low | Tuple::field(field, least);
        self.high = self.high & !Tuple::field(field, !most);
        self.fixed = self.fixed | Tuple::field(field, hull.fixed);
        self.tests_ports |= is_port(field);
    }

    /// Once every field is narrowed, shuts out packets without ports if it should and can.
    ///
    /// The bit for "has ports" lies below the protocol in one lane, so a lower bound can require
    /// it only if the box has a single protocol.
    pub(super) fn finish(mut self) -> Self {
        if self.tests_ports && self.fixed.has(Tuple::all_of(Field::Proto)) {
            self.low = self.low | Tuple::HAS_PORTS;
        }
        self
    }

    /// Whether every packet within the bounds has ports. One without has 0 for both.
    pub(super) fn requires_ports(&self) -> bool {
        let [src_port, dst_port] = PORTS.map(Tuple::all_of);
        self.low & (src_port | dst_port | Tuple::HAS_PORTS) != Tuple::ZERO
    }

    /// A made-up packet for the box: its fixed bits, and in the rest noise that `seed` decides.
    pub(super) fn typical_packet(&self, seed: usize) -> Tuple<WORDS> {
        let noise = Tuple(std::array::from_fn(|word| {
            let state = ((seed * WORDS + word + 1) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (state ^ (state >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(23)
        }));
        (self.low & self.fixed) | (noise & !self.fixed)
    }
}
