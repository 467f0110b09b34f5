//! A netlist as Verilog.

use std::io::{self, BufWriter, Write};

use super::circuit::{Bus, Netlist, Role};
use super::gate::{Kind, Net};

impl Netlist {
    /// Writes the circuit as one synthesizable Verilog-2001 module, with a line for each gate.
    ///
    /// An encoder is `priority_encoder(d, q, m)`, and a stage is
    /// `multi_match(clk, rst, valid, d, ready, q, m, done)`.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_verilog(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        let names = self.names();
        let name = |net: &Net| names[net.index()].as_str();
        let with_role = |role| self.buses.iter().filter(move |bus| bus.role == role);
        let clocked = with_role(Role::Register).next().is_some();

        for line in self.comment.lines() {
            writeln!(out, "{}", format!("// {line}").trim_end())?;
        }
        let ports: Vec<String> = (clocked.then(|| "input  wire clk".to_owned()).into_iter())
            .chain(with_role(Role::Input).map(|bus| bus.declare("input  wire")))
            .chain(with_role(Role::Output).map(|bus| bus.declare("output wire")))
            .collect();
        writeln!(out, "module {} (\n  {}\n);", self.module, ports.join(",\n  "))?;
        for bus in with_role(Role::Register) {
            writeln!(out, "  {};", bus.declare("reg"))?;
        }

        for (gate, output) in self.gates.iter().zip(&names) {
            let operands: Vec<&str> = gate.operands().iter().map(name).collect();
            let value = match gate.kind {
                Kind::Constant | Kind::Input | Kind::Register => continue,
                Kind::Not => format!("~{}", operands[0]),
                Kind::And => operands.join(" & "),
                Kind::Or => operands.join(" | "),
                Kind::Mux => format!("{} ? {} : {}", operands[0], operands[1], operands[2]),
            };
            writeln!(out, "  wire {output} = {value};")?;
        }

        for bus in with_role(Role::Register) {
            let next = bus.nets.iter().map(|net| name(&self.gates[net.index()].operands[0]));
            writeln!(out, "  always @(posedge clk) {} <= {};", bus.name, concatenate(next))?;
        }
        for bus in with_role(Role::Output) {
            writeln!(out, "  assign {} = {};", bus.name, concatenate(bus.nets.iter().map(name)))?;
        }
        writeln!(out, "endmodule")?;
        out.flush()
    }

    /// What each net is called.
    fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = (0..self.gates.len()).map(|net| format!("n{net}")).collect();
        names[Net::LOW.index()] = "1'b0".to_owned();
        names[Net::HIGH.index()] = "1'b1".to_owned();
        for bus in self.buses.iter().filter(|bus| bus.role != Role::Output) {
            for (bit, net) in bus.nets.iter().enumerate() {
                names[net.index()] = match bus.nets.len() {
                    1 => bus.name.to_owned(),
                    _ => format!("{}[{bit}]", bus.name),
                };
            }
        }
        names
    }
}

impl Bus {
    fn declare(&self, keywords: &str) -> String {
        match self.nets.len() {
            1 => format!("{keywords} {}", self.name),
            width => format!("{keywords} [{}:0] {}", width - 1, self.name),
        }
    }
}

/// A vector of these bits, given least significant first, in lines that any tool can read.
fn concatenate<'a>(bits: impl DoubleEndedIterator<Item = &'a str>) -> String {
    let bits: Vec<&str> = bits.rev().collect();
    let lines: Vec<String> = bits.chunks(8).map(|line| line.join(", ")).collect();
    match (&bits[..], &lines[..]) {
        ([bit], _) => (*bit).to_owned(),
        (_, [line]) => format!("{{{line}}}"),
        _ => format!("{{\n    {}\n  }}", lines.join(",\n    ")),
    }
}
