//! Tables and sets that are indexed by header field, and headers made from such a table.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::{Index, IndexMut};

use matchline_rules::{Family, Field, Fragment, Header};

pub(crate) const FIELD_COUNT: usize = Field::ALL.len();

/// Whether `fields` names each field once.
///
/// `Field` is non-exhaustive, so no `match` in this crate can notice a new one. Code that goes
/// through the fields by hand asserts this in a constant, and a new field then stops the build.
pub(crate) const fn lists_every_field(fields: &[Field]) -> bool {
    let mut is_listed = [false; FIELD_COUNT];
    let mut position = 0;
    while position < fields.len() {
        let field = fields[position] as usize;
        if is_listed[field] {
            return false;
        }
        is_listed[field] = true;
        position += 1;
    }
    fields.len() == FIELD_COUNT
}

/// One `T` for each field.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PerField<T>([T; FIELD_COUNT]);

impl<T> PerField<T> {
    pub(crate) fn from_fn(mut value_of: impl FnMut(Field) -> T) -> Self {
        Self(std::array::from_fn(|position| value_of(Field::ALL[position])))
    }
}

const _: () = {
    let mut position = 0;
    while position < FIELD_COUNT {
        assert!(Field::ALL[position] as usize == position, "`from_fn` and `index` must agree");
        position += 1;
    }
};

impl<T> Index<Field> for PerField<T> {
    type Output = T;

    #[inline]
    fn index(&self, field: Field) -> &T {
        &self.0[field as usize]
    }
}

impl<T> IndexMut<Field> for PerField<T> {
    #[inline]
    fn index_mut(&mut self, field: Field) -> &mut T {
        &mut self.0[field as usize]
    }
}

/// Some of the fields, as a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FieldSet(u32);

const _: () = assert!(FIELD_COUNT <= u32::BITS as usize, "`FieldSet` needs a wider word");

impl FieldSet {
    pub(crate) const EMPTY: Self = Self(0);

    #[inline]
    pub(crate) fn insert(&mut self, field: Field) {
        self.0 |= 1 << field as u32;
    }

    #[inline]
    pub(crate) fn contains(self, field: Field) -> bool {
        self.0 & (1 << field as u32) != 0
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self == Self::EMPTY
    }
}

const _: () = assert!(
    lists_every_field(&[
        Field::Src,
        Field::Dst,
        Field::Proto,
        Field::SrcPort,
        Field::DstPort,
        Field::TcpFlags,
        Field::IcmpType,
        Field::IcmpCode,
        Field::Dscp,
        Field::Vlan,
        Field::Fragment,
    ]),
    "`header_from` must set the new field"
);

/// The header that has these values, each of which must be one that its field can hold.
///
/// A field with no value is absent, or 0 if every header has it. A field that the protocol or the
/// fragment kind rules out is absent too, as in any [`Header`].
#[inline]
pub(crate) fn header_from(family: Family, values: &PerField<Option<u128>>) -> Header {
    debug_assert!(
        Field::ALL.iter().all(|&field| values[field].unwrap_or(0) <= field.max(family)),
        "the casts below would cut a value of {values:?}"
    );
    let src = values[Field::Src].unwrap_or(0);
    let dst = values[Field::Dst].unwrap_or(0);
    let proto = values[Field::Proto].unwrap_or(0) as u8;
    let mut header = match family {
        Family::V4 => Header::v4(Ipv4Addr::from(src as u32), Ipv4Addr::from(dst as u32), proto),
        Family::V6 => Header::v6(Ipv6Addr::from(src), Ipv6Addr::from(dst), proto),
    };
    if let (Some(src_port), Some(dst_port)) = (values[Field::SrcPort], values[Field::DstPort]) {
        header = header.with_ports(src_port as u16, dst_port as u16);
    }
    if let Some(flags) = values[Field::TcpFlags] {
        header = header.with_tcp_flags(flags as u8);
    }
    if let (Some(icmp_type), Some(code)) = (values[Field::IcmpType], values[Field::IcmpCode]) {
        header = header.with_icmp(icmp_type as u8, code as u8);
    }
    if let Some(dscp) = values[Field::Dscp] {
        header = header.with_dscp(dscp as u8);
    }
    if let Some(vlan) = values[Field::Vlan] {
        header = header.with_vlan(vlan as u16);
    }
    if let Some(fragment) = values[Field::Fragment] {
        let kinds = [Fragment::None, Fragment::First, Fragment::Later];
        header = header.with_fragment(kinds[fragment as usize]);
    }
    header
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_that_lacks_or_repeats_a_field_is_noticed() {
        let mut fields = Field::ALL.to_vec();
        fields.reverse();
        assert!(lists_every_field(&fields));
        assert!(!lists_every_field(&fields[1..]));
        fields[0] = fields[1];
        assert!(!lists_every_field(&fields));
    }

    #[test]
    fn every_field_reaches_the_header_of_some_protocol() {
        let [tcp, icmp] = [6, 1].map(|proto| {
            let mut values = PerField::from_fn(|_| Some(1));
            values[Field::Proto] = Some(proto);
            header_from(Family::V4, &values)
        });
        for &field in Field::ALL {
            assert!(tcp.get(field) == Some(1) || icmp.get(field) == Some(1), "{field:?}");
        }
    }
}
