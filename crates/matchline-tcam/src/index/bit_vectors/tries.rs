//! Finds the class of each field's value, for a whole block of packets.
//!
//! A value is cut into up to three *digits*, and each picks a link in a node of the field's trie.
//! Where all the values under a link are of one class, the link is that class. A port has two
//! digits of 8 bits, so with the classes of the example in [`super`]:
//!
//! ```text
//! port 5000 = digits 19, 136    root[19] = class 4096-8191
//! port   22 = digits  0,  22    root[0] = a node, since ports 0 to 255 differ; node[22] = class 22
//! ```
//!
//! IPv6 addresses are too long for a trie, and are found among their runs by bisection.

use matchline_rules::{Family, Field, Header};

use super::classes::{ClassId, FieldClasses, Run};
use crate::block::{Block, MOST_PACKETS, PacketNumber, PerPacket};
use crate::fields::{ADDRESSES, FIVE_TUPLE, PerField};
use crate::kernel::Marks;

/// A place in [`Tries::links`], which is either a class or the start of a node.
///
/// ```text
/// links   | class 0 | class 1 | ... | last class | a node's links | another node's | ...
/// ```
///
/// The link at a class's place is that class again. So a walk that reaches its class early stays
/// there, and needs no branch to stop it.
#[derive(Clone, Copy, Debug, Default)]
struct Link(u32);

impl Link {
    #[inline(always)]
    fn to_class(class: ClassId) -> Self {
        Self(class.0)
    }
}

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
        ClassId(self.links[packet].0)
    }
}

/// The tries of all the fields that are looked up.
#[derive(Debug)]
pub(super) struct Tries {
    links: Vec<Link>,
    /// How many classes there are, and so where the nodes start.
    classes: u32,
    fields: PerField<FieldTrie>,
}

#[derive(Debug, Default)]
struct FieldTrie {
    root: Link,
    /// The class of a packet that lacks the field.
    absent: ClassId,
    /// The most significant first.
    digits: Vec<Digit>,
    /// For an address, the first value of each run of IPv6 values, and its class.
    v6_firsts: Vec<u128>,
    v6_classes: Vec<ClassId>,
}

/// The bits of a value that pick a link in one level of a trie.
#[derive(Clone, Copy, Debug)]
struct Digit {
    shift: u32,
    bits: u32,
}

/// Cuts a field of `bits` bits into digits. The first is the widest, since there is only one root
/// and many nodes below it. An IPv4 address has digits of 14, 10 and 8 bits.
fn digits(bits: u32) -> Vec<Digit> {
    let shifts: &[u32] = match bits {
        ..=12 => &[0],
        13..=20 => &[8, 0],
        21.. => &[18, 8, 0],
    };
    let mut digits = Vec::new();
    let mut end = bits;
    for &shift in shifts {
        digits.push(Digit { shift, bits: end - shift });
        end = shift;
    }
    digits
}

impl Tries {
    pub(super) fn new(fields: &[FieldClasses]) -> Self {
        let classes = fields.iter().map(|field| field.classes.len() as u32).sum();
        let links = (0..classes).map(ClassId).map(Link::to_class).collect();
        let mut tries = Self { links, classes, fields: PerField::default() };
        for FieldClasses { field, absent, runs, v6_runs, .. } in fields {
            let digits = digits(field.bits(Family::V4));
            let root = match runs[..] {
                [only] => Link::to_class(only.class),
                _ => tries.add_node(runs, 0, &digits),
            };
            let v6_firsts = v6_runs.iter().map(|run| run.first).collect();
            let v6_classes = v6_runs.iter().map(|run| run.class).collect();
            tries.fields[*field] =
                FieldTrie { root, absent: *absent, digits, v6_firsts, v6_classes };
        }
        tries
    }

    /// Adds the node for the values from `base` that `digits` tell apart, and the nodes below it.
    fn add_node(&mut self, runs: &[Run], base: u128, digits: &[Digit]) -> Link {
        let Digit { shift, bits } = digits[0];
        let start = self.links.len();
        self.links.resize(start + (1 << bits), Link::default());

        // The run that holds `first`, which is the least value under the link.
        let mut run = runs.partition_point(|run| run.first <= base) - 1;
        for digit in 0..1 << bits {
            let first = base + (digit << shift);
            let end = base + ((digit + 1) << shift);
            while runs.get(run + 1).is_some_and(|next| next.first <= first) {
                run += 1;
            }
            self.links[start + digit as usize] = match runs.get(run + 1) {
                Some(next) if next.first < end => self.add_node(runs, first, &digits[1..]),
                _ => Link::to_class(runs[run].class),
            };
        }
        Link(start as u32)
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
            walks[field].links = PerPacket::splat(self.fields[field].root);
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
        let trie = &self.fields[field];
        let (link, value) = match header.and_then(|header| header.get(field)) {
            Some(value) => (trie.root, value as u32),
            None => (Link::to_class(trie.absent), 0),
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
            walks.links[packet] = Link::to_class(classes[run]);
        }
    }

    /// Takes the walks of the first `packets` packets down to their classes. They take each level
    /// together, so that their loads overlap.
    #[inline(always)]
    pub(super) fn walk(&self, field: Field, packets: usize, walks: &mut Walks) {
        let table = &self.links[..];
        let links = &mut walks.links.0[..packets];
        for &Digit { shift, bits } in &self.fields[field].digits {
            // A maximum, unlike `all`, has no early exit, and so can use vector instructions.
            let highest = links.iter().fold(0, |highest, link| link.0.max(highest));
            if highest < self.classes {
                return;
            }
            // First the place to read, in a loop that can use vector instructions.
            for (link, value) in links.iter_mut().zip(&walks.values.0) {
                let digit = (value >> shift) & ((1 << bits) - 1);
                link.0 += if link.0 < self.classes { 0 } else { digit };
            }
            // Then the loads, unrolled by four.
            let (fours, rest) = links.as_chunks_mut::<4>();
            for four in fours {
                for link in four {
                    *link = table[link.0 as usize];
                }
            }
            for link in rest {
                *link = table[link.0 as usize];
            }
        }
        debug_assert!(links.iter().all(|link| link.0 < self.classes), "every walk ends at a class");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_of_any_width_finds_the_class_of_each_end_of_each_run() {
        for bits in 1..=32 {
            let most = u32::MAX >> (32 - bits);
            let mut firsts = vec![0, most / 3, most / 3 + 1, most];
            firsts.dedup();
            let runs: Vec<Run> = (0..)
                .zip(&firsts)
                .map(|(class, &first)| Run { first: first.into(), class: ClassId(class) })
                .collect();
            let links = (0..4).map(Link).collect();
            let mut tries = Tries { links, classes: 4, fields: PerField::default() };
            let digits = digits(bits);
            let root = tries.add_node(&runs, 0, &digits);
            tries.fields[Field::Vlan] = FieldTrie { root, digits, ..FieldTrie::default() };

            for value in firsts.iter().flat_map(|first| [first.saturating_sub(1), *first]) {
                let mut walks =
                    Walks { links: PerPacket::splat(root), values: PerPacket::splat(value) };
                tries.walk(Field::Vlan, 1, &mut walks);
                let run = runs.iter().rfind(|run| run.first <= value.into()).unwrap();
                assert_eq!(walks.class(PacketNumber::new(0)), run.class, "{value} of {bits} bits");
            }
        }
    }
}
