//! The index's view of a header: 16-bit lanes, packed in words.

use std::ops::{BitAnd, BitOr, Not};

use matchline_rules::{Field, Header};

/// The words of an IPv4 key: one of addresses, and the transport word.
pub(crate) const V4: usize = 2;
/// The words of an IPv6 key: four of addresses, three unused, and the transport word.
pub(crate) const V6: usize = 8;

/// A header's five-tuple, or bounds or masks of the same shape.
///
/// The last word's lanes are, from the lowest, the source port, the destination port, the *kind*
/// (the protocol, then a bit that is set if there are ports), and the kind's complement. A lower
/// bound on the complement is an upper bound on the kind, which frees the last half word of a
/// box's upper bounds for its payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Key<const WORDS: usize>(pub(crate) [u64; WORDS]);

/// The fields that a key holds.
pub(super) const FIELDS: [Field; 5] =
    [Field::Src, Field::Dst, Field::Proto, Field::SrcPort, Field::DstPort];

const KIND: u32 = 32;

/// Odd constants with no pattern: the fractional parts of the square roots of the first primes.
const MULTIPLIERS: [u64; 5] = [
    0x6a09_e667_f3bc_c909,
    0xbb67_ae85_84ca_a73b,
    0x3c6e_f372_fe94_f82b,
    0xa54f_f53a_5f1d_36f1,
    0x510e_527f_ade6_82d1,
];

impl<const WORDS: usize> Key<WORDS> {
    pub(crate) const ZERO: Self = Self([0; WORDS]);
    pub(super) const HAS_PORTS: Self = Self::transport(1 << KIND);

    #[inline(always)]
    pub(super) fn of(header: &Header) -> Self {
        let field = |field| Self::field(field, header.get(field).unwrap_or(0));
        let has_ports = Self::transport(u64::from(header.src_port().is_some()) << KIND);
        let addresses = field(Field::Src) | field(Field::Dst);
        let key = addresses | field(Field::Proto) | field(Field::SrcPort) | field(Field::DstPort);
        let key = key | has_ports;
        key.with_complement_of(key)
    }

    /// A key with `value` in one field, cut to the field's width, and 0 elsewhere.
    #[inline(always)]
    pub(super) fn field(field: Field, value: u128) -> Self {
        let mut key = Self::ZERO;
        match field {
            Field::Src if WORDS == V4 => key.0[0] = u64::from(value as u32) << 32,
            Field::Dst if WORDS == V4 => key.0[0] = u64::from(value as u32),
            Field::Src => key.0[..2].copy_from_slice(&[value as u64, (value >> 64) as u64]),
            Field::Dst => key.0[2..4].copy_from_slice(&[value as u64, (value >> 64) as u64]),
            Field::Proto => key = Self::transport(u64::from(value as u8) << (KIND + 1)),
            Field::SrcPort => key = Self::transport(u64::from(value as u16)),
            Field::DstPort => key = Self::transport(u64::from(value as u16) << 16),
            _ => {}
        }
        key
    }

    /// All bits of one field.
    #[inline]
    pub(super) fn all_of(field: Field) -> Self {
        Self::field(field, u128::MAX)
    }

    /// Fills the last lane with the complement of the kind in `other`.
    #[inline(always)]
    pub(super) fn with_complement_of(self, other: Self) -> Self {
        self | Self::transport(!(other.0[WORDS - 1] >> KIND) << (KIND + 16))
    }

    /// Puts `payload` in place of the last two lanes.
    pub(super) fn with_payload(mut self, payload: u32) -> Self {
        self.0[WORDS - 1] = u64::from(self.0[WORDS - 1] as u32) | u64::from(payload) << KIND;
        self
    }

    /// A hash whose top bits are the best mixed.
    #[inline(always)]
    pub(super) fn hash(self) -> u64 {
        let [transport, address @ ..] = MULTIPLIERS;
        let mut hash = self.0[WORDS - 1].wrapping_mul(transport);
        for (&word, multiplier) in self.0[..WORDS / 2].iter().zip(address) {
            // A product carries bits only upwards, and IPv6 prefixes fill words from the top.
            let word = if WORDS == V4 { word } else { word ^ (word >> 32) };
            hash = hash.wrapping_add(word.wrapping_mul(multiplier));
        }
        hash
    }

    /// Whether every bit of `other` is set here.
    #[inline]
    pub(super) fn has(self, other: Self) -> bool {
        self & other == other
    }

    #[inline(always)]
    const fn transport(word: u64) -> Self {
        let mut key = Self::ZERO;
        key.0[WORDS - 1] = word;
        key
    }
}

impl<const WORDS: usize> BitAnd for Key<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const WORDS: usize> BitOr for Key<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl<const WORDS: usize> Not for Key<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}
