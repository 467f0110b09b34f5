//! The parts that a header may lack: its ports, TCP flags, ICMP fields and VLAN tag.
//!
//! No test is met by an absent field, so adding a part to a header never loses it a match. The
//! deepest header thus has every part that it can, and a term is hardest to cover on the headers
//! that have only the parts it needs. Each search therefore chooses the parts first, and leaves out
//! the terms that need others. Neither has to treat absence as one more value of a field.
//!
//! For example, a term for all of TCP needs no part. Terms for ports 0-1023 and 1024-65535 need the
//! ports, so they cannot help to cover it. Rightly so: a later fragment gets past both.

use matchline_rules::Field;

/// Some of the parts that a header may lack. The fields of one part come and go together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Parts(u8);

impl Parts {
    pub(super) const NONE: Self = Self(0);
    pub(super) const PORTS: Self = Self(1 << 0);
    pub(super) const TCP_FLAGS: Self = Self(1 << 1);
    pub(super) const ICMP: Self = Self(1 << 2);
    pub(super) const VLAN: Self = Self(1 << 3);

    /// The parts in the transport header, which a later fragment lacks.
    const TRANSPORT: Self = Self::PORTS.union(Self::TCP_FLAGS).union(Self::ICMP);
    /// The parts that a header can have whatever its protocol, even if it is a later fragment.
    pub(super) const OUTSIDE_TRANSPORT: Self = Self::VLAN;
    pub(super) const ALL: Self = Self::TRANSPORT.union(Self::OUTSIDE_TRANSPORT);

    /// The part that holds `field`, or none if every header has that field.
    pub(super) const fn of(field: Field) -> Self {
        match field {
            Field::SrcPort | Field::DstPort => Self::PORTS,
            Field::TcpFlags => Self::TCP_FLAGS,
            Field::IcmpType | Field::IcmpCode => Self::ICMP,
            Field::Vlan => Self::VLAN,
            // The constant below checks this arm against the table of fields.
            _ => Self::NONE,
        }
    }

    pub(super) const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    pub(super) const fn includes(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    /// Whether any of the parts is in the transport header.
    pub(super) const fn has_transport(self) -> bool {
        self.0 & Self::TRANSPORT.0 != 0
    }
}

const _: () = {
    let mut position = 0;
    while position < Field::ALL.len() {
        let field = Field::ALL[position];
        let part = Parts::of(field);
        let has_part = !Parts::NONE.includes(part);
        assert!(has_part == field.is_optional(), "a field that a header may lack needs a part");
        assert!(part.has_transport() == field.is_transport(), "`Parts::TRANSPORT` is wrong");
        assert!(Parts::ALL.includes(part), "`Parts::ALL` lacks a part");
        position += 1;
    }
};
