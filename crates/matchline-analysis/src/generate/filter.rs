//! The condition of one generated rule, and its spellings. *Filter* is ClassBench's word for it.

use std::io::{self, Write};

use matchline_rules::{Field, Term, ValueSet};

use super::prefix::Prefix;
use crate::protocol;

/// The ports from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct PortRange {
    pub(super) first: u16,
    pub(super) last: u16,
}

impl PortRange {
    pub(super) const ALL: Self = Self { first: 0, last: u16::MAX };

    fn count(self) -> u32 {
        u32::from(self.last - self.first) + 1
    }

    fn values(self) -> ValueSet {
        ValueSet::range(self.first.into(), self.last.into())
    }
}

/// A five-tuple condition. Two that differ here differ in meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Filter {
    pub(super) src: Prefix,
    pub(super) dst: Prefix,
    /// `None` for any protocol.
    pub(super) proto: Option<u8>,
    pub(super) src_ports: PortRange,
    pub(super) dst_ports: PortRange,
}

/// Grows with the number of headers that a filter covers, so that it sorts before any filter that
/// contains it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Breadth {
    /// About the base-2 logarithm of that number.
    free_bits: u32,
    /// Tells apart ranges of ports whose logarithms round to the same.
    port_count: u32,
}

impl Filter {
    pub(super) fn breadth(&self) -> Breadth {
        let family = self.src.family();
        let mut breadth = Breadth { free_bits: 0, port_count: 0 };
        for prefix in [self.src, self.dst] {
            breadth.free_bits += Field::Src.bits(family) - u32::from(prefix.length());
        }
        if self.proto.is_none() {
            breadth.free_bits += Field::Proto.bits(family);
        }
        for ports in [self.src_ports, self.dst_ports] {
            breadth.free_bits += ports.count().ilog2();
            breadth.port_count += ports.count();
        }
        breadth
    }

    pub(super) fn term(&self) -> Term {
        let mut term = Term::new(Some(self.src.family()))
            .with(Field::Src, self.src.values())
            .with(Field::Dst, self.dst.values())
            .with(Field::SrcPort, self.src_ports.values())
            .with(Field::DstPort, self.dst_ports.values());
        if let Some(proto) = self.proto {
            term = term.with(Field::Proto, ValueSet::single(proto.into()));
        }
        term
    }

    pub(super) fn write_classbench(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "@{}\t{}\t", self.src, self.dst)?;
        for PortRange { first, last } in [self.src_ports, self.dst_ports] {
            write!(out, "{first} : {last}\t")?;
        }
        match self.proto {
            Some(proto) => write!(out, "0x{proto:02X}/0xFF\t")?,
            None => write!(out, "0x00/0x00\t")?,
        }
        // ClassBench's own tools expect the flags column.
        writeln!(out, "0x0000/0x0000")
    }

    pub(super) fn write_toml(&self, action: &str, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "[[rule]]\naction = \"{action}\"")?;
        match self.proto {
            None => {}
            Some(protocol::TCP) => writeln!(out, "proto = \"tcp\"")?,
            Some(protocol::UDP) => writeln!(out, "proto = \"udp\"")?,
            Some(number) => writeln!(out, "proto = {number}")?,
        }
        debug_assert!(
            self.src.length() > 0 || self.dst.length() > 0,
            "with no address, the rule would read back as one for both families"
        );
        for (key, prefix) in [("src", self.src), ("dst", self.dst)] {
            if prefix.length() > 0 {
                writeln!(out, "{key} = \"{prefix}\"")?;
            }
        }
        for (key, ports) in [("src_port", self.src_ports), ("dst_port", self.dst_ports)] {
            if ports.first == ports.last {
                writeln!(out, "{key} = {}", ports.first)?;
            } else if ports != PortRange::ALL {
                writeln!(out, "{key} = \"{}-{}\"", ports.first, ports.last)?;
            }
        }
        writeln!(out)
    }
}
