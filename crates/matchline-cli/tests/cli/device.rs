//! Tests of `device`.

use serde_json::{Value, json};

use crate::run::{CAPTURE, RULES, Run, Scratch, matchline};

fn device(flags: &str, more: &[&str]) -> Run {
    matchline(["device"].into_iter().chain(flags.split_whitespace()).chain(more.iter().copied()))
}

fn value(figures: &Value, name: &str) -> f64 {
    figures[name]["value"].as_f64().unwrap()
}

#[test]
fn the_figures_are_those_that_replay_uses() {
    let flags = ["--json", "--lines", "segmented", "--stage", "pipelined"];
    let summary =
        matchline(["replay", "-r", RULES, CAPTURE, "-c", "1"].iter().chain(&flags)).json();
    let used = summary["device"].as_object().unwrap();
    let size = format!("--entries {} --key-bits {}", used["entries"], used["key_bits"]);
    let figures = device(&size, &flags).json();
    assert_eq!(figures["schema"], 1);
    assert!(used.iter().all(|(name, figure)| figures[name] == *figure), "{figures}");
}

#[test]
fn each_figure_has_its_source() {
    let figures = device("--entries 2048 --key-bits 144 --clock-mhz 1000 --json", &[]).json();
    assert_eq!(figures["clock_mhz"], json!({"value": 1000.0, "source": "given"}));
    assert_eq!(figures["encoder_ns"]["source"], "published");
    assert_eq!(value(&figures, "search_cycles"), value(&figures, "search_ns").ceil());
    assert!(value(&figures, "transistors") > 2048.0 * 144.0 * 16.0);
    for name in ["search_cycles", "energy_per_search_pj", "transistors"] {
        assert_eq!(figures[name]["source"], "estimated");
    }
}

#[test]
fn a_device_file_sets_the_technology() {
    let scratch = Scratch::new();
    let size = "--entries 512 --key-bits 72 --json";
    let energy = |more: &[&str]| value(&device(size, more).json(), "energy_per_search_pj");
    let file = scratch.file("half.toml", "[technology]\nsupply-v = 0.9\nsense-threshold-v = 0.45");
    assert!((energy(&[]) / energy(&["--device", &file]) - 4.0).abs() < 1e-9);

    let file = scratch.file("bad.toml", "[technology]\ncell-ff = -2");
    let run = device(size, &["--device", &file]).exits(1);
    assert!(run.stderr.contains("bad.toml") && run.stderr.contains("`cell-ff` is -2"), "{run:?}");
}

#[test]
fn a_deck_has_a_cell_for_each_bit() {
    let scratch = Scratch::new();
    let card = scratch.file("card.sp", ".model n1 nmos\n.model p1 pmos\n");
    let deck = device("--key-bits 40 --mismatches 3 --spice", &[&card]).exits(0).stdout;
    assert_eq!([" 0 one cell", " one 0 cell"].map(|cell| deck.matches(cell).count()), [37, 3]);

    device("--key-bits 40 --mismatches 29 --lines segmented --spice", &[&card]).exits(2);
    let run = device("--key-bits 40 --spice", &[RULES]).exits(1);
    assert!(run.stderr.contains("no `.model NAME nmos` line"), "{run:?}");
}

#[test]
fn impossible_sizes_are_bad_usage() {
    device("--key-bits 8", &[]).exits(2);
    device("--entries 0 --key-bits 8", &[]).exits(2);
    device("--entries 8 --key-bits 0", &[]).exits(2);
    device("--entries 18446744073709551615 --key-bits 8", &[]).exits(2);
}
