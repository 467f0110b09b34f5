//! Proofs that the exported Verilog is a priority encoder.

use std::fs::{self, File};
use std::process::Command;

use matchline_encoder::{Design, Encoder};

/// Whether Yosys proves `encoder` equal to a loop that takes each input for which `wins` holds.
fn proven(encoder: Encoder, wins: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let gates = File::create(folder.path().join("gates.v")).unwrap();
    encoder.netlist().unwrap().write_verilog(gates).unwrap();
    let (inputs, bits) = (encoder.inputs(), encoder.address_bits());
    let behaviour = format!(
        "module behaviour(input [{inputs}-1:0] d, output reg [{bits}-1:0] q, output m);
           integer i;
           assign m = |d;
           always @* begin
             q = 0;
             for (i = 0; i < {inputs}; i = i + 1) q = ({wins}) ? i : q;
           end
         endmodule"
    );
    fs::write(folder.path().join("behaviour.v"), behaviour).unwrap();

    let script = "read_verilog gates.v behaviour.v; proc; check -assert; \
                  miter -equiv -flatten behaviour priority_encoder miter; \
                  sat -prove trigger 0 miter";
    let yosys = Command::new("yosys").args(["-p", script]).current_dir(&folder).output();
    let yosys = yosys.expect("yosys is installed");
    let log = String::from_utf8_lossy(&yosys.stdout);
    assert!(yosys.status.success() && log.contains("SAT proof finished"), "{encoder}: {yosys:?}");
    log.contains("no model found: SUCCESS")
}

#[test]
#[ignore = "needs Yosys"]
fn every_design_equals_a_behavioural_encoder() {
    let mut builders = [4, 8, 16].map(|n| Encoder::builder(n).design(Design::Flat)).to_vec();
    for plain in [64, 256].map(Encoder::builder) {
        let others = Design::ALL.iter().filter(|it| !matches!(it, Design::Flat | Design::TwoD));
        builders.extend(others.map(|&design| plain.design(design)));
        builders.extend([4, 16].map(|columns| plain.design(Design::Parallel).columns(columns)));
        for lookahead in [true, false] {
            builders.extend([4, 8, 16].map(|columns| plain.columns(columns).lookahead(lookahead)));
        }
    }
    for encoder in builders.into_iter().map(|builder| builder.build().unwrap()) {
        assert!(proven(encoder, "d[i]"), "{encoder} at {} inputs", encoder.inputs());
    }
}

#[test]
#[ignore = "needs Yosys"]
fn the_proof_finds_a_difference_on_a_single_input() {
    assert!(!proven(Encoder::builder(64).build().unwrap(), "d[i] && !(i == 63 && &d)"));
}
