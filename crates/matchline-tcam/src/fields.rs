//! Everything that this crate assumes about header fields.
//!
//! Only the five-tuple is named, because it has fast paths. Every other field is reached through
//! [`Field::ALL`], [`Field::bits`] and `Header::get`, so a new one needs no change in this crate.
//! One that breaks an assumption stops the build here.

use std::ops::{Index, IndexMut};

use matchline_rules::{Family, Field};

/// The fields whose width depends on the IP family.
pub(crate) const ADDRESSES: [Field; 2] = [Field::Src, Field::Dst];

/// A packet has both ports or neither.
pub(crate) const PORTS: [Field; 2] = [Field::SrcPort, Field::DstPort];

/// The fields that nearly every rule set tests.
pub(crate) const FIVE_TUPLE: [Field; 5] =
    [Field::Src, Field::Dst, Field::Proto, Field::SrcPort, Field::DstPort];

#[inline(always)]
pub(crate) const fn is_address(field: Field) -> bool {
    matches!(field, Field::Src | Field::Dst)
}

#[inline(always)]
pub(crate) const fn is_port(field: Field) -> bool {
    matches!(field, Field::SrcPort | Field::DstPort)
}

const _: () = {
    let mut at = 0;
    while at < Field::ALL.len() {
        let field = Field::ALL[at];
        let bits = field.bits(Family::V4);
        assert!(field as usize == at, "`PerField` needs `Field::ALL` in the order of declaration");
        assert!(
            1 <= bits && (bits <= 16 || is_address(field)),
            "the table of outcomes takes addresses, and fields of 1 to 16 bits"
        );
        assert!(
            is_address(field) == (bits != field.bits(Family::V6)),
            "the key and both indexes expect only the addresses to vary with the family"
        );
        at += 1;
    }
};

/// A value for each field.
#[derive(Clone, Debug)]
pub(crate) struct PerField<T>([T; Field::ALL.len()]);

impl<T: Default> Default for PerField<T> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| T::default()))
    }
}

impl<T> Index<Field> for PerField<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, field: Field) -> &T {
        &self.0[field as usize]
    }
}

impl<T> IndexMut<Field> for PerField<T> {
    #[inline(always)]
    fn index_mut(&mut self, field: Field) -> &mut T {
        &mut self.0[field as usize]
    }
}
