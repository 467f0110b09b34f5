//! A drain as a Value Change Dump, for a waveform viewer.

use std::io::{self, BufWriter, Write};

use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType};

use crate::drain::{Drain, Ports};
use crate::time::Picoseconds;

impl Drain {
    /// Writes a waveform at the stage's own [`period`](crate::MultiMatch::period).
    ///
    /// It has the ports of the stage's Verilog, and under `pending` one wire for each line that
    /// fired, high while the register holds it. The first cycle offers the match vector.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_vcd(&self, out: impl Write) -> io::Result<()> {
        self.write_vcd_at(self.stage.period().value(), out)
    }

    /// Writes the waveform of [`write_vcd`](Self::write_vcd) for a clock with another period.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_vcd_at(&self, period: Picoseconds, out: impl Write) -> io::Result<()> {
        let bits = self.stage.encoder().address_bits();
        let mut vcd = vcd::Writer::new(BufWriter::new(out));
        vcd.timescale(1, TimescaleUnit::PS)?;
        vcd.add_module("multi_match")?;
        let clk = vcd.add_wire(1, "clk")?;
        let valid = vcd.add_wire(1, "valid")?;
        let ready = vcd.add_wire(1, "ready")?;
        let range = ReferenceIndex::Range(bits as i32 - 1, 0);
        let q = vcd.add_var(VarType::Wire, bits, "q", Some(range))?;
        let m = vcd.add_wire(1, "m")?;
        let done = vcd.add_wire(1, "done")?;
        vcd.add_module("pending")?;
        let lines = self.addresses().iter().map(|line| vcd.add_wire(1, &format!("line_{line}")));
        let lines: Vec<IdCode> = lines.collect::<io::Result<_>>()?;
        vcd.upscope()?;
        vcd.upscope()?;
        vcd.enddefinitions()?;

        // Two edges need two instants.
        let period = period.get().max(2);
        let offering = Ports { ready: true, address: None, done: false };
        let mut time = 0_u64;
        for (cycle, ports) in [&offering].into_iter().chain(&self.ports).enumerate() {
            vcd.timestamp(time)?;
            vcd.change_scalar(clk, true)?;
            vcd.change_scalar(valid, cycle == 0)?;
            vcd.change_scalar(ready, ports.ready)?;
            let bit = |bit| ports.address.map_or(Value::X, |q| (q.get() >> bit & 1 == 1).into());
            vcd.change_vector(q, (0..bits).rev().map(bit))?;
            vcd.change_scalar(m, ports.address.is_some())?;
            vcd.change_scalar(done, ports.done)?;
            // All lines rise as they are loaded, and then one falls at each clock.
            let changed =
                if cycle < 2 { &lines } else { lines.get(cycle - 2..cycle - 1).unwrap_or(&[]) };
            changed.iter().try_for_each(|&line| vcd.change_scalar(line, cycle == 1))?;
            vcd.timestamp(time.saturating_add(period / 2))?;
            vcd.change_scalar(clk, false)?;
            time = time.saturating_add(period);
        }
        vcd.timestamp(time)?;
        vcd.flush()
    }
}
