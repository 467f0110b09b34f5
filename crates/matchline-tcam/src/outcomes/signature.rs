//! Turns the classes of a packet's fields into one number.
//!
//! The classes are the digits of a number in which each place has as many digits as its field has
//! classes. So different classes never give the same signature, as they might with a hash. With 3
//! protocol classes and 4 port classes, protocol class 2 and port class 1 make 2 + 1 x 3 = 5.

use std::ops::Range;

use matchline_rules::{Family, Field, Header};

use super::addresses::{MOST_IN_PASS, V4Classes, V6Runs};
use super::classes::{Class, Detail, Runs};
use super::headers::Headers;
use super::pages::Pages;
use crate::fields::{ADDRESSES, FIVE_TUPLE};
use crate::kernel::{Instructions, pass};
use crate::placed::PlacedTerm;
use crate::ranges::RangeEncoding;
use crate::trie::Link;

/// The fields of the five-tuple that are not addresses.
const TRANSPORT: [Field; 3] = [Field::Proto, Field::SrcPort, Field::DstPort];

/// The classes of all of a packet's fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signature(pub(super) u64);

impl Signature {
    /// For a packet with no header. It is never stored.
    pub(super) const NO_HEADER: Self = Self(u64::MAX - 1);
    /// What an empty slot holds. No packet has it.
    pub(super) const EMPTY: Self = Self(u64::MAX);

    #[inline(always)]
    fn add(&mut self, class: Class, weight: u64) {
        self.0 += u64::from(class) * weight;
    }
}

/// Gives packets their signatures.
#[derive(Debug)]
pub(super) struct SignatureMaker {
    addresses: [AddressDigit; 2],
    transport: [NarrowDigit; 3],
    /// The other fields that some rule tests.
    others: Vec<NarrowDigit>,
}

#[derive(Debug)]
struct AddressDigit {
    v4: V4Classes,
    /// Its classes come after those of IPv4, so a signature also tells the family.
    v6: V6Runs,
    weight: u64,
}

#[derive(Debug)]
struct NarrowDigit {
    field: Field,
    pages: Pages,
    weight: u64,
}

/// The memory in which one pass makes signatures. A packet's *place* is its index in the pass.
#[derive(Clone, Debug)]
pub(super) struct Scratch {
    /// The sources and the destinations, by place. Those of packets that are not IPv4 are stale.
    v4_addresses: [[u32; MOST_IN_PASS]; 2],
    /// The places of the packets whose headers must be asked for one by one.
    slow: Vec<usize>,
    without_header: Vec<usize>,
    v6_places: Vec<usize>,
    /// The sources and the destinations of `v6_places`.
    v6_addresses: [Vec<u128>; 2],
    v6_classes: Vec<Class>,
    /// The class of one address of each packet, by place.
    classes: [Link; MOST_IN_PASS],
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            v4_addresses: [[0; MOST_IN_PASS]; 2],
            slow: Vec::new(),
            without_header: Vec::new(),
            v6_places: Vec::new(),
            v6_addresses: Default::default(),
            v6_classes: Vec::new(),
            classes: [Link::default(); MOST_IN_PASS],
        }
    }
}

impl SignatureMaker {
    /// A maker for these terms, or `None` if their classes are too many.
    pub(super) fn new(
        terms: &[PlacedTerm<'_>],
        ranges: RangeEncoding,
        detail: Detail,
    ) -> Option<Self> {
        let runs = |field, family| Runs::new(terms, field, family, ranges, detail);
        let mut signatures = 1_u64;
        let mut next_weight = |classes: u32| {
            let weight = signatures;
            signatures = signatures.checked_mul(classes.into())?;
            (signatures <= Signature::NO_HEADER.0).then_some(weight)
        };

        let [src, dst] = ADDRESSES.map(|field| {
            let v4 = runs(field, Family::V4)?;
            let mut v6 = runs(field, Family::V6)?;
            for class in &mut v6.classes {
                *class += v4.class_count;
            }
            let weight = next_weight(v4.class_count + v6.class_count)?;
            Some(AddressDigit { v4: V4Classes::new(v4), v6: V6Runs(v6), weight })
        });
        let mut narrow_digit = |field| {
            let pages = Pages::new(&runs(field, Family::V4)?)?;
            Some(NarrowDigit { field, weight: next_weight(pages.class_count())?, pages })
        };
        let [proto, src_port, dst_port] = TRANSPORT.map(&mut narrow_digit);
        let is_tested = |&field: &Field| terms.iter().any(|it| it.term.get(field).is_some());
        let others = Field::ALL.iter().copied().filter(|field| !FIVE_TUPLE.contains(field));
        Some(Self {
            addresses: [src?, dst?],
            transport: [proto?, src_port?, dst_port?],
            others: others.filter(is_tested).map(narrow_digit).collect::<Option<_>>()?,
        })
    }

    /// Writes the signature of each of `packets`, of which there are at most [`MOST_IN_PASS`].
    #[inline(always)]
    pub(super) fn make(
        &self,
        cpu: impl Instructions,
        headers: &(impl Headers + ?Sized),
        packets: Range<usize>,
        scratch: &mut Scratch,
        signatures: &mut [Signature],
    ) {
        debug_assert!(packets.len() == signatures.len() && packets.len() <= MOST_IN_PASS);
        scratch.slow.clear();
        if self.others.is_empty() {
            pass!(cpu, self.start_quick(headers, packets.clone(), scratch, signatures));
        } else {
            scratch.slow.extend(0..packets.len());
        }
        let header = |place| headers.header(packets.start + place);
        pass!(cpu, self.start_slow(header, scratch, signatures));

        for nth in 0..ADDRESSES.len() {
            self.add_address(cpu, nth, scratch, signatures);
        }
        for &place in &scratch.without_header {
            signatures[place] = Signature::NO_HEADER;
        }
    }

    /// The one pass that most packets need over their headers. It starts each signature with the
    /// protocol and the ports, and copies out the addresses.
    #[inline(always)]
    fn start_quick(
        &self,
        headers: &(impl Headers + ?Sized),
        packets: Range<usize>,
        scratch: &mut Scratch,
        signatures: &mut [Signature],
    ) {
        let Scratch { v4_addresses: [sources, destinations], slow, .. } = scratch;
        // Knowing these, the compiler leaves out the bounds checks.
        assert!(packets.len() <= MOST_IN_PASS && packets.len() <= signatures.len());
        headers.for_each_quick(
            packets,
            #[inline(always)]
            |place, header| match header {
                Some(header) => {
                    signatures[place] = self.of_transport(&header);
                    sources[place] = header.get(Field::Src).unwrap_or(0) as u32;
                    destinations[place] = header.get(Field::Dst).unwrap_or(0) as u32;
                }
                None => slow.push(place),
            },
        );
    }

    /// The same for the slow packets, which may be of any kind, and with the other fields too.
    #[inline(always)]
    fn start_slow(
        &self,
        header: impl Fn(usize) -> Option<Header>,
        scratch: &mut Scratch,
        signatures: &mut [Signature],
    ) {
        scratch.without_header.clear();
        scratch.v6_places.clear();
        scratch.v6_addresses.iter_mut().for_each(Vec::clear);
        for &place in &scratch.slow {
            let Some(header) = header(place) else {
                signatures[place] = Signature(0);
                scratch.without_header.push(place);
                continue;
            };
            let mut signature = self.of_transport(&header);
            for digit in &self.others {
                signature.add(digit.pages.class_of(header.get(digit.field)), digit.weight);
            }
            signatures[place] = signature;

            for (nth, field) in ADDRESSES.into_iter().enumerate() {
                let address = header.get(field).unwrap_or(0);
                match header.family() {
                    Family::V4 => scratch.v4_addresses[nth][place] = address as u32,
                    Family::V6 => scratch.v6_addresses[nth].push(address),
                }
            }
            if header.family() == Family::V6 {
                scratch.v6_places.push(place);
            }
        }
    }

    /// Adds the class of the `nth` of [`ADDRESSES`] to each signature. Every packet is taken for
    /// IPv4, and those of IPv6 are then put right.
    #[inline(always)]
    fn add_address(
        &self,
        cpu: impl Instructions,
        nth: usize,
        scratch: &mut Scratch,
        signatures: &mut [Signature],
    ) {
        let AddressDigit { v4, v6, weight } = &self.addresses[nth];
        let classes = &mut scratch.classes[..signatures.len()];
        if scratch.v6_places.len() < signatures.len() {
            pass!(cpu, v4.find(cpu, &scratch.v4_addresses[nth], classes));
        }
        if !scratch.v6_places.is_empty() {
            scratch.v6_classes.resize(scratch.v6_places.len(), 0);
            pass!(cpu, v6.find(&scratch.v6_addresses[nth], &mut scratch.v6_classes));
            for (&place, &class) in scratch.v6_places.iter().zip(&scratch.v6_classes) {
                classes[place] = Link::to_class(class);
            }
        }
        let weight = *weight;
        pass!(cpu, {
            for (signature, link) in signatures.iter_mut().zip(&*classes) {
                signature.add(link.class(), weight);
            }
        });
    }

    /// The part of a signature that the protocol and the ports make.
    #[inline(always)]
    fn of_transport(&self, header: &Header) -> Signature {
        let mut signature = Signature(0);
        // With the fields as constants, `get` is a plain load.
        for (digit, field) in self.transport.iter().zip(TRANSPORT) {
            signature.add(digit.pages.class_of(header.get(field)), digit.weight);
        }
        signature
    }
}
