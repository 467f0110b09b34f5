//! Turns the classes of a packet's fields into one number.
//!
//! The classes are the digits of a number in which each place has as many digits as its field has
//! classes. So different classes never give the same signature, as they might with a hash. With 3
//! protocol classes and 4 port classes, protocol class 2 and port class 1 make 2 + 1 x 3 = 5.

use matchline_rules::{Family, Field, Header};

use super::addresses::{MOST_SIGNED, V4Classes, V6Runs};
use super::classes::{Class, Detail, Runs};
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
pub(super) struct Signer {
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

/// The memory in which packets are signed.
#[derive(Clone, Debug)]
pub(super) struct Scratch {
    v4_addresses: [[u32; MOST_SIGNED]; 2],
    classes: [Link; MOST_SIGNED],
    /// The packets that are not IPv4.
    other_packets: Vec<usize>,
    v6_packets: Vec<usize>,
    v6_addresses: Vec<u128>,
    v6_classes: Vec<Class>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            v4_addresses: [[0; MOST_SIGNED]; 2],
            classes: [Link::default(); MOST_SIGNED],
            other_packets: Vec::new(),
            v6_packets: Vec::new(),
            v6_addresses: Vec::new(),
            v6_classes: Vec::new(),
        }
    }
}

impl Signer {
    /// A signer for these terms, or `None` if their classes are too many.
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

    /// Writes the signature of each of `packets`, of which there are at most [`MOST_SIGNED`].
    #[inline(always)]
    pub(super) fn sign<P>(
        &self,
        cpu: impl Instructions,
        packets: &[P],
        header: &impl Fn(&P) -> Option<&Header>,
        scratch: &mut Scratch,
        signatures: &mut [Signature],
    ) {
        debug_assert!(packets.len() == signatures.len() && packets.len() <= MOST_SIGNED);
        pass!(cpu, self.start(packets, header, scratch, signatures));
        for digit in &self.others {
            pass!(cpu, digit.add_to(packets, header, signatures));
        }

        // Every packet goes through the IPv4 classes, and those of IPv6 are then put right.
        let has_header = |&index: &usize| header(&packets[index]).is_some();
        scratch.v6_packets.clear();
        scratch.v6_packets.extend(scratch.other_packets.iter().copied().filter(has_header));
        for (nth, (digit, field)) in self.addresses.iter().zip(ADDRESSES).enumerate() {
            let classes = &mut scratch.classes[..packets.len()];
            if scratch.other_packets.len() < packets.len() {
                pass!(cpu, digit.v4.find(cpu, &scratch.v4_addresses[nth], classes));
            }
            if !scratch.other_packets.is_empty() {
                let address = |index: usize| header(&packets[index])?.get(field);
                digit.put_others_right(address, scratch);
            }
            pass!(cpu, {
                for (signature, link) in signatures.iter_mut().zip(&scratch.classes) {
                    signature.add(link.class(), digit.weight);
                }
            });
        }

        for &index in scratch.other_packets.iter().filter(|index| !has_header(index)) {
            signatures[index] = Signature::NO_HEADER;
        }
    }

    /// The one pass that most packets need over their headers. It starts each signature with the
    /// protocol and the ports, and copies out the addresses.
    #[inline(always)]
    fn start<P>(
        &self,
        packets: &[P],
        header: &impl Fn(&P) -> Option<&Header>,
        scratch: &mut Scratch,
        signatures: &mut [Signature],
    ) {
        scratch.other_packets.clear();
        let [sources, destinations] = &mut scratch.v4_addresses;
        let addresses = sources.iter_mut().zip(destinations);
        for (index, ((packet, signature), (src, dst))) in
            packets.iter().zip(signatures).zip(addresses).enumerate()
        {
            match header(packet) {
                Some(header) if header.family() == Family::V4 => {
                    *signature = self.of_transport(header);
                    *src = header.get(Field::Src).unwrap_or(0) as u32;
                    *dst = header.get(Field::Dst).unwrap_or(0) as u32;
                }
                other => {
                    std::hint::cold_path();
                    *signature = other.map_or(Signature(0), |header| self.of_transport(header));
                    scratch.other_packets.push(index);
                }
            }
        }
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

impl NarrowDigit {
    #[inline(always)]
    fn add_to<P>(
        &self,
        packets: &[P],
        header: &impl Fn(&P) -> Option<&Header>,
        signatures: &mut [Signature],
    ) {
        for (packet, signature) in packets.iter().zip(signatures) {
            let value = header(packet).and_then(|header| header.get(self.field));
            signature.add(self.pages.class_of(value), self.weight);
        }
    }
}

impl AddressDigit {
    /// Sets the classes of the packets that are not IPv4. `address` gives that of one that is IPv6.
    fn put_others_right(&self, address: impl Fn(usize) -> Option<u128>, scratch: &mut Scratch) {
        let Scratch { classes, other_packets, v6_packets, v6_addresses, v6_classes, .. } = scratch;
        // A class left from other rules could make the sum overflow.
        for &index in &*other_packets {
            classes[index] = Link::to_class(0);
        }
        v6_addresses.clear();
        v6_addresses.extend(v6_packets.iter().filter_map(|&index| address(index)));
        v6_classes.resize(v6_packets.len(), 0);
        self.v6.find(v6_addresses, v6_classes);
        for (&index, &class) in v6_packets.iter().zip(&*v6_classes) {
            classes[index] = Link::to_class(class);
        }
    }
}
