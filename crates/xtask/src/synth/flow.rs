//! One netlist through Yosys and OpenSTA.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use matchline::encoder::Netlist;

pub(super) const LIBERTY: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";

/// Maps the gates as they are, so that each design keeps its structure, then buffers and sizes
/// them. Area recovery is off (`-r`): it cannot see loads, and trades away delay that is not spare.
pub(super) const ABC_SCRIPT: &str = "strash; map -G 250 -r; topo; buffer -p -N 4; upsize; dnsize";

const ABC_CONSTRAINTS: &str = "set_driving_cell BUFX2\nset_load 20\n";

const YOSYS_SCRIPT: &str = "
    read_verilog gates.v
    hierarchy -auto-top
    rename -top top
    proc
    techmap
    opt_clean
    dfflibmap -liberty cells.lib
    abc -liberty cells.lib -constr abc.constr -script map.abc
    splitnets
    opt_clean -purge
    tee -o area.txt stat -liberty cells.lib
    write_verilog -noattr -noexpr cells.v
";

/// The clock that slack is measured against, which is longer than any path.
const CLOCK_NS: f64 = 1000.0;

/// What a stage's ports leave to the flip-flops on their far side.
const PORT_NS: f64 = 0.15;

/// What synthesis made of a circuit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measured {
    /// The longest path of an encoder, or the shortest clock period of a stage.
    pub(super) ns: f64,
    /// The area of its cells.
    pub(super) square_microns: f64,
}

pub(super) struct Flow {
    liberty: String,
    abc: String,
    cache: PathBuf,
}

impl Flow {
    pub(super) fn new(liberty: &Path, abc: &str, cache: PathBuf) -> anyhow::Result<Self> {
        let liberty = fs::read_to_string(liberty).with_context(|| {
            format!("cannot read {}; is qflow-tech-osu018 installed?", liberty.display())
        })?;
        fs::create_dir_all(&cache).with_context(|| format!("cannot make {}", cache.display()))?;
        Ok(Self { liberty, abc: abc.replace(';', "\n") + "\n", cache })
    }

    pub(super) fn measure(&self, netlist: &Netlist) -> anyhow::Result<Measured> {
        let mut verilog = Vec::new();
        netlist.write_verilog(&mut verilog)?;
        let verilog = String::from_utf8(verilog)?;
        // Without its comment, rewording that costs no run.
        let verilog = &verilog[verilog.find("\nmodule ").unwrap_or(0)..];
        let files = [
            ("gates.v", verilog),
            ("cells.lib", &self.liberty),
            ("map.abc", &self.abc),
            ("abc.constr", ABC_CONSTRAINTS),
            ("synth.ys", YOSYS_SCRIPT),
            ("time.tcl", &timing_script(netlist.registers() > 0)),
        ];

        let mut hasher = DefaultHasher::new();
        files.hash(&mut hasher);
        let cached = self.cache.join(format!("{:016x}.txt", hasher.finish()));
        if let Some(measured) = fs::read_to_string(&cached).ok().and_then(|log| parse(&log)) {
            return Ok(measured);
        }

        let folder = tempfile::tempdir()?;
        files.iter().try_for_each(|(name, text)| fs::write(folder.path().join(name), text))?;
        tool(folder.path(), "yosys", &["-q", "synth.ys"])?;
        let timing = tool(folder.path(), "sta", &["-no_splash", "-exit", "time.tcl"])?;
        // OpenSTA carries on after an error, and exits with success.
        ensure!(!timing.contains("Error"), "sta failed:\n{timing}");
        let log = fs::read_to_string(folder.path().join("area.txt"))? + &timing;
        fs::write(&cached, &log)?;
        parse(&log).with_context(|| format!("no slack or area in {}", cached.display()))
    }
}

/// Times every path, whether it starts and ends at a port or at a flip-flop.
fn timing_script(clocked: bool) -> String {
    let (clock_pin, port_ns) = if clocked { ("clk", PORT_NS) } else { ("", 0.0) };
    format!(
        "read_liberty cells.lib
         read_verilog cells.v
         link_design top
         create_clock -name clk -period {CLOCK_NS} {clock_pin}
         set data [delete_from_list [all_inputs] [get_ports -quiet clk]]
         set_driving_cell -lib_cell BUFX2 $data
         set_input_delay {port_ns} -clock clk $data
         set_load 0.02 [all_outputs]
         set_output_delay {port_ns} -clock clk [all_outputs]
         report_checks -digits 3
         report_worst_slack -digits 3\n"
    )
}

fn tool(folder: &Path, name: &str, args: &[&str]) -> anyhow::Result<String> {
    let output = Command::new(name).args(args).current_dir(folder).output();
    let output = output.with_context(|| format!("cannot run {name}; is it installed?"))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    ensure!(output.status.success(), "{name} failed:\n{text}");
    Ok(text)
}

fn parse(log: &str) -> Option<Measured> {
    let figure = |label: &str| {
        let line = log.lines().find(|line| line.trim_start().starts_with(label))?;
        line.split_whitespace().last()?.parse().ok().filter(|figure: &f64| figure.is_finite())
    };
    Some(Measured { ns: CLOCK_NS - figure("worst slack")?, square_microns: figure("Chip area")? })
}
