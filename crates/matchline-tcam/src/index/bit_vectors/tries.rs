//! Finds the class of each field's value, for a whole block of packets.
//!
//! Each field has a [`Trie`]. IPv6 addresses are too long for one, and are found among their runs by
//! bisection.

use matchline_rules::{Family, Field, Header};

use super::classes::{ClassId, FieldClasses};
use crate::block::{Block, MOST_PACKETS, PacketNumber, PerPacket};
use crate::fields::{ADDRESSES, FIVE_TUPLE, PerField};
use crate::kernel::Marks;
use crate::trie::{Link, Trie};

/// One field's walks down its trie, one for each packet of a block.
#[derive(Clone, Debug, Default)]
pub(super) struct Walks {
    /// How far each walk has got.
    links: PerPacket<Link>,
    values: PerPacket<u32>,
}

impl Walks {
    /// The class of a packet, once [`Tries::walk`] has been run.
    #[inline(always)]
    pub(super) fn class(&self, packet: PacketNumber) -> ClassId {
        ClassId(self.links[packet].class())
    }
}

/// The tries of all the fields that are looked up.
#[derive(Debug)]
pub(super) struct Tries {
    fields: PerField<FieldTrie>,
}

#[derive(Debug, Default)]
struct FieldTrie {
    trie: Trie,
    /// The class of a packet that lacks the field.
    absent: ClassId,
    /// For an address, the first value of each run of IPv6 values, and its class.
    v6_firsts: Vec<u128>,
    v6_classes: Vec<ClassId>,
}

impl Tries {
    pub(super) fn new(fields: &[FieldClasses]) -> Self {
        let mut tries = Self { fields: PerField::default() };
        for FieldClasses { field, absent, classes, runs, v6_runs, .. } in fields {
            let runs: Vec<_> = runs.iter().map(|run| (run.first, run.class.0)).collect();
            let trie = Trie::new(&runs, field.bits(Family::V4), absent.0 + classes.len() as u32);
            let v6_firsts = v6_runs.iter().map(|run| run.first).collect();
            let v6_classes = v6_runs.iter().map(|run| run.class).collect();
            tries.fields[*field] = FieldTrie { trie, absent: *absent, v6_firsts, v6_classes };
        }
        tries
    }

    /// Starts each packet's walk for the five-tuple and for `other_fields`.
    #[inline(always)]
    pub(super) fn start(
        &self,
        block: Block<'_>,
        other_fields: &[Field],
        walks: &mut PerField<Walks>,
    ) {
        // Most packets have the whole five-tuple, and need only their values written.
        for field in FIVE_TUPLE {
            walks[field].links = PerPacket::splat(self.fields[field].trie.root());
        }
        let mut v6_packets = 0_u64;
        for (packet, header) in block.packets() {
            let is_v6 = header.is_some_and(|header| header.family() == Family::V6);
            v6_packets |= u64::from(is_v6) << packet.get();
            match header {
                Some(header) if header.src_port().is_some() => {
                    for field in FIVE_TUPLE {
                        walks[field].values[packet] = header.get(field).unwrap_or(0) as u32;
                    }
                }
                _ => {
                    for field in FIVE_TUPLE {
                        self.start_one(field, packet, header, &mut walks[field]);
                    }
                }
            }
        }
        if v6_packets != 0 {
            // That cut their addresses to 32 bits. These walks start again, at their classes.
            let [src, dst] = ADDRESSES;
            self.bisect(src, block, Marks(v6_packets), &mut walks[src]);
            self.bisect(dst, block, Marks(v6_packets), &mut walks[dst]);
        }
        for &field in other_fields {
            for (packet, header) in block.packets() {
                self.start_one(field, packet, header, &mut walks[field]);
            }
        }
    }

    #[inline(always)]
    fn start_one(
        &self,
        field: Field,
        packet: PacketNumber,
        header: Option<&Header>,
        walks: &mut Walks,
    ) {
        let FieldTrie { trie, absent, .. } = &self.fields[field];
        let (link, value) = match header.and_then(|header| header.get(field)) {
            Some(value) => (trie.root(), value as u32),
            None => (Link::to_class(absent.0), 0),
        };
        walks.links[packet] = link;
        walks.values[packet] = value;
    }

    /// Finds the class of one address of each of `v6_packets`. They take each step of the
    /// bisection together, so that their loads overlap.
    #[inline(always)]
    fn bisect(&self, field: Field, block: Block<'_>, v6_packets: Marks, walks: &mut Walks) {
        let firsts = &self.fields[field].v6_firsts[..];
        let classes = &self.fields[field].v6_classes[..];
        let packets = v6_packets.map(|number| PacketNumber::new(number as u32));

        let mut values = [0; MOST_PACKETS];
        let mut count = 0;
        for packet in packets.clone() {
            values[count] = block.header(packet).and_then(|header| header.get(field)).unwrap_or(0);
            count += 1;
        }

        // Each value is in one of the `left` runs that start with its item of `runs`.
        let mut runs = [0; MOST_PACKETS];
        let mut left = firsts.len();
        while left > 1 {
            let half = left / 2;
            for (run, &value) in runs[..count].iter_mut().zip(&values) {
                let middle = *run + half;
                *run = std::hint::select_unpredictable(firsts[middle] <= value, middle, *run);
            }
            left -= half;
        }

        for (packet, &run) in packets.zip(&runs) {
            walks.links[packet] = Link::to_class(classes[run].0);
        }
    }

    /// Takes the walks of the first `packets` packets down to their classes.
    #[inline(always)]
    pub(super) fn walk(&self, field: Field, packets: usize, walks: &mut Walks) {
        self.fields[field].trie.walk(&mut walks.links.0[..packets], &walks.values.0);
    }
}
