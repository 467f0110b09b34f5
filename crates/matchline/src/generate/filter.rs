//! One generated five-tuple rule, and its spellings.

use std::io::{self, Write};
use std::sync::Arc;

use matchline_rules::{Field, Rule, Term, ValueSet};

use super::addresses::Prefix;

/// The first and last port.
pub(super) type PortRange = (u16, u16);
pub(super) const ALL_PORTS: PortRange = (0, u16::MAX);

/// A five-tuple condition. Two that differ here differ in meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Filter {
    pub(super) src: Prefix,
    pub(super) dst: Prefix,
    pub(super) proto: Option<u8>,
    pub(super) src_ports: PortRange,
    pub(super) dst_ports: PortRange,
}

impl Filter {
    /// Grows with the number of headers covered, so that a rule sorts before any that contains it.
    pub(super) fn breadth(&self) -> (i32, u32) {
        let spans = [self.src_ports, self.dst_ports].map(|(first, last)| u32::from(last - first));
        let free_bits = spans.iter().map(|span| (span + 1).ilog2() as i32).sum::<i32>()
            + if self.proto.is_none() { 8 } else { 0 }
            - i32::from(self.src.length())
            - i32::from(self.dst.length());
        (free_bits, spans.iter().sum())
    }

    pub(super) fn rule(&self, action: Arc<str>) -> Rule {
        let ports = |(first, last): PortRange| ValueSet::range(first.into(), last.into());
        let mut term = Term::new(Some(self.src.family()))
            .with(Field::Src, self.src.values())
            .with(Field::Dst, self.dst.values())
            .with(Field::SrcPort, ports(self.src_ports))
            .with(Field::DstPort, ports(self.dst_ports));
        if let Some(proto) = self.proto {
            term = term.with(Field::Proto, ValueSet::single(proto.into()));
        }
        Rule::new(term).with_action(action)
    }

    pub(super) fn write_classbench(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { src, dst, src_ports: (s0, s1), dst_ports: (d0, d1), .. } = self;
        let (proto, mask) = self.proto.map_or((0, 0), |proto| (proto, 0xff));
        // ClassBench's own tools expect the flags column.
        writeln!(
            out,
            "@{src}\t{dst}\t{s0} : {s1}\t{d0} : {d1}\t0x{proto:02X}/0x{mask:02X}\t0x0000/0x0000"
        )
    }

    pub(super) fn write_toml(&self, action: &str, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "[[rule]]\naction = \"{action}\"")?;
        match self.proto {
            None => {}
            Some(6) => writeln!(out, "proto = \"tcp\"")?,
            Some(17) => writeln!(out, "proto = \"udp\"")?,
            Some(number) => writeln!(out, "proto = {number}")?,
        }
        // No rule is a wildcard on both sides, so the other side gives the family.
        for (key, prefix) in [("src", self.src), ("dst", self.dst)] {
            if prefix.length() > 0 {
                writeln!(out, "{key} = \"{prefix}\"")?;
            }
        }
        for (key, ports) in [("src_port", self.src_ports), ("dst_port", self.dst_ports)] {
            match ports {
                ALL_PORTS => {}
                (first, last) if first == last => writeln!(out, "{key} = {first}")?,
                (first, last) => writeln!(out, "{key} = \"{first}-{last}\"")?,
            }
        }
        writeln!(out)
    }
}
