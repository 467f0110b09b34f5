//! Gates, and the wires between them.

/// The most inputs of an AND or OR gate. Standard cells stop here, since longer stacks of
/// transistors are slow.
pub(super) const MAX_FAN_IN: usize = 4;

/// A wire, named by the gate that drives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Net(pub(super) u32);

impl Net {
    /// The constant 0, which is the first gate of every netlist.
    pub(crate) const LOW: Self = Self(0);
    /// The constant 1, which is the second.
    pub(crate) const HIGH: Self = Self(1);

    /// The constant with this value.
    pub(crate) fn constant(value: bool) -> Self {
        if value { Self::HIGH } else { Self::LOW }
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Constant,
    Input,
    /// A flip-flop, whose operand is its next value.
    Register,
    Not,
    And,
    Or,
    /// Its operands are the select, the value when that is high, and the value when it is low.
    Mux,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gate {
    pub(super) kind: Kind,
    pub(super) fan_in: u8,
    pub(super) operands: [Net; MAX_FAN_IN],
}

impl Gate {
    pub(super) fn new(kind: Kind, nets: &[Net]) -> Self {
        let mut operands = [Net::LOW; MAX_FAN_IN];
        operands[..nets.len()].copy_from_slice(nets);
        Self { kind, fan_in: nets.len() as u8, operands }
    }

    pub(super) fn operands(&self) -> &[Net] {
        &self.operands[..usize::from(self.fan_in)]
    }

    pub(super) fn is_logic(&self) -> bool {
        matches!(self.kind, Kind::Not | Kind::And | Kind::Or | Kind::Mux)
    }

    /// In static CMOS, where AND and OR are a NAND or NOR and an inverter.
    pub(super) fn transistors(&self) -> u64 {
        match self.kind {
            Kind::Constant | Kind::Input => 0,
            Kind::Not => 2,
            Kind::And | Kind::Or => 2 * u64::from(self.fan_in) + 2,
            Kind::Mux => 12,
            Kind::Register => 24,
        }
    }
}
