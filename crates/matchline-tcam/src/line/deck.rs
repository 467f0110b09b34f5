//! A transistor-level SPICE deck of one match line.

use std::fmt;

use super::card::Card;
use super::physics::PRECHARGED;
use super::single::{Line, Mismatches};

/// Rise and fall time of the clocks and search lines, in ps.
const EDGE_PS: f64 = 50.0;

impl Line {
    /// An ngspice deck that searches this line twice with the same key.
    ///
    /// `ngspice -b` prints `delay`, `precharge` and `energy` for the second search, in seconds and
    /// joules. The first two are those of the mismatching segment, and absent if there is none.
    pub fn spice_deck(&self, card: &Card, mismatches: Mismatches) -> String {
        let (in_first, in_second) = self.place(mismatches);
        let first = Segment { name: 'a', cells: self.first, mismatches: in_first };
        let second = Segment { name: 'b', cells: self.second, mismatches: in_second };
        let segments = [first, second].into_iter().filter(|segment| segment.cells > 0).collect();
        Deck { line: self, card, segments }.to_string()
    }
}

struct Deck<'a> {
    line: &'a Line,
    card: &'a Card,
    segments: Vec<Segment>,
}

struct Segment {
    /// Starts the names of its nodes. Node `a0` is at the sense amplifier, `a1` at the first cell.
    name: char,
    cells: u32,
    mismatches: u32,
}

impl fmt::Display for Deck<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.preamble(f)?;
        for (index, segment) in self.segments.iter().enumerate() {
            self.segment(f, index, segment)?;
        }
        self.measurements(f)
    }
}

impl Deck<'_> {
    /// The time allowed for each precharge and each evaluation: long enough for a full swing, even
    /// with transistors some times weaker than the technology says.
    fn step_ps(&self) -> f64 {
        let values = &self.line.values;
        let cells = self.line.cells().into();
        (8.0 * values.discharge_ps(cells, 1.0).max(values.precharge_ps(cells))).max(1e3).ceil()
    }

    fn preamble(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = &self.line.values;
        let Card { path, nmos, pmos } = self.card;
        write!(
            f,
            "\
* One TCAM match line of {cells} cells, written by matchline. Run it with ngspice -b.
.include \"{path}\"
.param supply={supply} sense={sense} len={length}n
.param rwire={ohms:.6} cwire={wire:.6}f
.param step={step}p edge={EDGE_PS}p period={{{steps}*step}}
vsupply vdd 0 {{supply}}
vstored one 0 {{supply}}

* Widths are in gate lengths. Each drain and source shares its diffusion with a neighbour.
.subckt nch d g s n=1
m d g s 0 {nmos} l={{len}} w={{n*len}} ad={{1.5*n*len*len}} as={{1.5*n*len*len}} pd={{3*len}} ps={{3*len}}
.ends
.subckt pch d g s n=1
m d g s s {pmos} l={{len}} w={{n*len}} ad={{1.5*n*len*len}} as={{1.5*n*len*len}} pd={{3*len}} ps={{3*len}}
.ends

* A cell's two pull-down pairs and its wires. The key raises sl and leaves the other search line
* low. The stored bits d and db are ideal sources: the cell mismatches if d is high.
.subckt cell near far sl d db
rline near far {{rwire+1u}}
cline far 0 {{cwire}}
csearch sl 0 {{cwire}}
x1 far d m1 nch n=2
x2 m1 sl 0 nch n=2
x3 far db m2 nch n=2
x4 m2 0 0 nch n=2
.ends
",
            cells = self.line.cells(),
            supply = values.supply_v,
            sense = values.sense_threshold_v,
            length = values.gate_length_nm,
            ohms = values.wire_ohms(),
            wire = values.wire_ff(),
            step = self.step_ps(),
            steps = 2 * self.segments.len(),
        )
    }

    fn segment(&self, f: &mut fmt::Formatter<'_>, index: usize, segment: &Segment) -> fmt::Result {
        let &Segment { name: s, cells, mismatches } = segment;
        let start = 2 * index;
        // A pulse ends a few edges early, so that precharge and discharge never overlap.
        let shape = "{edge} {edge} {step-4*edge} {period}";
        writeln!(f, "\n* Segment {s}: {cells} cells, of which the last {mismatches} mismatch.")?;
        if index == 0 {
            writeln!(f, "vclock{s} pre{s} 0 pulse({{supply}} 0 {{edge}} {shape})")?;
        } else {
            writeln!(f, "* A NAND gate lets it precharge only if segment a is still high.")?;
            writeln!(f, "vclock{s} go 0 pulse(0 {{supply}} {{{start}*step+edge}} {shape})")?;
            writeln!(f, "xnand1 pre{s} go vdd pch n=4\nxnand2 pre{s} a0 vdd pch n=4")?;
            writeln!(f, "xnand3 pre{s} go nand nch n=4\nxnand4 nand a0 0 nch n=4")?;
            writeln!(f, "* A miss in segment a holds it low, so that it never floats.")?;
            writeln!(f, "xhold {s}0 missa 0 nch n=2")?;
        }
        // The first segment's search lines stay high until the second is done, to hold it down.
        let rise = start + 1;
        let high = 2 * self.segments.len() - start - 1;
        writeln!(
            f,
            "vsearch{s} sl{s} 0 pulse(0 {{supply}} {{{rise}*step}} {{edge}} {{edge}} \
             {{{high}*step-3*edge}} {{period}})"
        )?;
        writeln!(f, "xprecharge{s} {s}0 pre{s} vdd pch n=24")?;
        writeln!(f, "xsensep{s} miss{s} {s}0 vdd pch n=3\nxsensen{s} miss{s} {s}0 0 nch n=1.5")?;
        for cell in 1..=cells {
            let stored = if cell > cells - mismatches { "one 0" } else { "0 one" };
            writeln!(f, "x{s}{cell} {s}{} {s}{cell} sl{s} {stored} cell", cell - 1)?;
        }
        Ok(())
    }

    fn measurements(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "\n.options method=gear\n.tran {{step/200}} {{2*period+edge/2}}")?;
        if let Some(Segment { name: s, cells, .. }) =
            self.segments.iter().find(|s| s.mismatches > 0)
        {
            writeln!(
                f,
                ".meas tran delay trig v(sl{s}) val={{supply/2}} rise=1 td={{period}} \
                 targ v({s}0) val={{sense}} fall=1 td={{period}}\n\
                 .meas tran precharge trig v(pre{s}) val={{supply/2}} fall=1 td={{period}} \
                 targ v({s}{cells}) val={{{PRECHARGED}*supply}} rise=1 td={{period}}"
            )?;
        }
        let end = 2.0 * self.segments.len() as f64;
        let mut meters = vec![("supply".to_owned(), 0.0, end)];
        for (index, Segment { name: s, .. }) in self.segments.iter().enumerate() {
            let start = 2.0 * index as f64;
            meters.push((format!("search{s}"), start + 1.0, end - 0.25));
            // The first segment's clock is low during its precharge, and the second's is high.
            let (from, to) = if index == 0 { (0.5, end) } else { (start, start + 0.5) };
            meters.push((format!("clock{s}"), from, to));
        }
        writeln!(f, "* A driver takes from the supply the charge that it gives while it is high.")?;
        writeln!(
            f,
            "* A 1 nF capacitor counts it: summing samples of a current would miss its spikes."
        )?;
        let mut volts = Vec::new();
        for (name, from, to) in meters {
            writeln!(
                f,
                "f{name} q{name} 0 v{name} 1\ncq{name} q{name} 0 1n\n.ic v(q{name})=0\n\
                 .meas tran {name}0 find v(q{name}) at={{period+{from}*step}}\n\
                 .meas tran {name}1 find v(q{name}) at={{period+{to}*step}}"
            )?;
            volts.push(format!("{name}1-{name}0"));
        }
        writeln!(f, ".meas tran energy param='({})*1n*supply'\n.end", volts.join("+"))
    }
}
