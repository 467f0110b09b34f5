//! The hash tables' view of a header: its five-tuple in 16-bit lanes, packed in words.

use std::ops::{BitAnd, BitOr, Not};

use matchline_rules::{Family, Field, Header};

use crate::fields::FIVE_TUPLE;

/// The words of an IPv4 tuple.
pub(crate) const V4: usize = 2;
/// The words of an IPv6 tuple.
pub(crate) const V6: usize = 8;

/// A header's five-tuple, or bounds or a mask of the same shape.
///
/// ```text
/// IPv4   word 0       | src: 32 bits | dst: 32 bits |
///
/// IPv6   words 0, 1   src, its low half first
///        words 2, 3   dst, its low half first
///        words 4-6    unused, so that a tuple fills a 512-bit register
///
/// both   last word    | NOT kind: 16 | kind: 16 | dst_port: 16 | src_port: 16 |
///        its kind     | 0: 7 bits | proto: 8 bits | has ports: 1 bit |
/// ```
///
/// A header without ports has 0 for them. [`BoxGroup`](super::BoxGroup) says what the kind's
/// complement is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Tuple<const WORDS: usize>(pub(crate) [u64; WORDS]);

// Where the parts of the last word start.
const DST_PORT_SHIFT: u32 = 16;
const KIND_SHIFT: u32 = 32;
const PROTO_SHIFT: u32 = KIND_SHIFT + 1;
const COMPLEMENT_SHIFT: u32 = 48;

const _: () = assert!(
    Field::Src.bits(Family::V4) == 32
        && Field::Dst.bits(Family::V4) == 32
        && Field::Proto.bits(Family::V4) == 8
        && Field::SrcPort.bits(Family::V4) == 16
        && Field::DstPort.bits(Family::V4) == 16
        && FIVE_TUPLE.len() == 5,
    "a `Tuple` has lanes for just these fields, at these widths"
);

/// Odd constants with no pattern: the fractional parts of the square roots of the first primes.
const MULTIPLIERS: [u64; 5] = [
    0x6a09_e667_f3bc_c909,
    0xbb67_ae85_84ca_a73b,
    0x3c6e_f372_fe94_f82b,
    0xa54f_f53a_5f1d_36f1,
    0x510e_527f_ade6_82d1,
];

impl<const WORDS: usize> Tuple<WORDS> {
    pub(crate) const ZERO: Self = Self([0; WORDS]);
    pub(crate) const HAS_PORTS: Self = Self::last_word(1 << KIND_SHIFT);

    #[inline(always)]
    pub(crate) fn of(header: &Header) -> Self {
        let mut tuple = Self::last_word(u64::from(header.src_port().is_some()) << KIND_SHIFT);
        for field in FIVE_TUPLE {
            tuple = tuple | Self::field(field, header.get(field).unwrap_or(0));
        }
        tuple.with_complement_of(tuple)
    }

    /// A tuple with `value` in one field, cut to the field's width, and 0 elsewhere.
    #[inline(always)]
    pub(crate) fn field(field: Field, value: u128) -> Self {
        let mut tuple = Self::ZERO;
        match field {
            Field::Src if WORDS == V4 => tuple.0[0] = u64::from(value as u32) << 32,
            Field::Dst if WORDS == V4 => tuple.0[0] = u64::from(value as u32),
            Field::Src => tuple.0[..2].copy_from_slice(&[value as u64, (value >> 64) as u64]),
            Field::Dst => tuple.0[2..4].copy_from_slice(&[value as u64, (value >> 64) as u64]),
            Field::Proto => tuple = Self::last_word(u64::from(value as u8) << PROTO_SHIFT),
            Field::SrcPort => tuple = Self::last_word(u64::from(value as u16)),
            Field::DstPort => tuple = Self::last_word(u64::from(value as u16) << DST_PORT_SHIFT),
            // Any other field has no lane, so no box bounds it. The box's exact test covers it.
            _ => debug_assert!(!FIVE_TUPLE.contains(&field)),
        }
        tuple
    }

    /// All bits of one field.
    #[inline]
    pub(crate) fn all_of(field: Field) -> Self {
        Self::field(field, u128::MAX)
    }

    /// Fills the last lane with the complement of the kind in `other`.
    #[inline(always)]
    pub(super) fn with_complement_of(self, other: Self) -> Self {
        debug_assert!(self.0[WORDS - 1] >> COMPLEMENT_SHIFT == 0);
        let kind = other.0[WORDS - 1] >> KIND_SHIFT;
        self | Self::last_word(!kind << COMPLEMENT_SHIFT)
    }

    /// A hash whose top bits are the best mixed.
    #[inline(always)]
    pub(crate) fn hash(self) -> u64 {
        let [for_last_word, for_addresses @ ..] = MULTIPLIERS;
        let address_words = &self.0[..WORDS / 2];
        let mut hash = self.0[WORDS - 1].wrapping_mul(for_last_word);
        for (&word, multiplier) in address_words.iter().zip(for_addresses) {
            // A product carries bits only upwards, and IPv6 prefixes fill words from the top.
            let word = if WORDS == V4 { word } else { word ^ (word >> 32) };
            hash = hash.wrapping_add(word.wrapping_mul(multiplier));
        }
        hash
    }

    /// Whether every bit of `other` is set here.
    #[inline]
    pub(crate) fn has(self, other: Self) -> bool {
        self & other == other
    }

    pub(crate) fn count_ones(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    #[inline(always)]
    const fn last_word(word: u64) -> Self {
        let mut tuple = Self::ZERO;
        tuple.0[WORDS - 1] = word;
        tuple
    }
}

impl<const WORDS: usize> BitAnd for Tuple<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const WORDS: usize> BitOr for Tuple<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl<const WORDS: usize> Not for Tuple<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}
