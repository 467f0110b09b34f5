//! Users' text stays text in every output.
#![cfg(unix)]

use serde_json::Value;

use crate::run::{Scratch, capture};

/// An escape sequence, a carriage return, DEL, a C1 control and two bidirectional controls.
const HOSTILE: &str = "\x1b[2J\r\x7f\u{9b}\u{202e}\u{200f}";
const IN_TOML: &str = r#""\u001b[2J\r\u007f\u009b\u202e\u200f""#;

/// A folder in which the rules' names and actions are hostile, and so are the files' names.
fn hostile_inputs() -> Scratch {
    let scratch = Scratch::with_inputs();
    let rule = format!("[[rule]]\nname = {IN_TOML}\naction = {IN_TOML}\ndst_port = '1-999'\n");
    scratch.file(&format!("{HOSTILE}.toml"), rule.repeat(2));
    let whole = capture(3);
    scratch.file(&format!("{HOSTILE}.pcap"), &whole[..whole.len() - 1]);
    scratch.file("broken.toml", format!("[[rule]]\nsrc = '{}'\n", HOSTILE.replace('\r', "")));
    scratch
}

#[test]
fn no_output_passes_an_active_character_on() {
    let scratch = hostile_inputs();
    for line in [
        "replay -r '@.toml' '@.pcap' -vv",
        "replay -r '@.toml' '@.pcap' --json",
        "replay -r '@.toml' in.pcap --records -",
        "replay -r '@.toml' '@.pcap' --html -",
        "explain -r '@.toml' in.pcap --packet 1",
        "inspect -r '@.toml'",
        "inspect -r '@.toml' --json",
        "inspect -r '@.toml' --html -",
        "compare -r r.toml --against '@.toml' in.pcap",
        "compare -r r.toml --against '@.toml' in.pcap --json",
        "sweep in.pcap --vary 'rules=@.toml,r.toml'",
        "sweep in.pcap --vary 'rules=@.toml,r.toml' --csv",
        "sweep in.pcap --vary 'rules=@.toml,r.toml' --json",
        "sweep in.pcap --vary 'rules=@.toml,r.toml' --html -",
        "generate rules -c 1 -o '@.rules'",
        "replay -r broken.toml in.pcap",
        "replay -r r.toml in.pcap --device broken.toml",
        "replay -r r.toml in.pcap --device '@'",
        "replay -r r.toml '@'",
        "replay -r r.toml in.pcap --records '@.pcap'",
        "replay -r r.toml in.pcap -w new --only '@'",
        "replay -r r.toml in.pcap --queue '@'",
        "replay -r r.toml in.pcap --design '@'",
        "device --key-bits 8 --spice '@'",
    ] {
        let run = scratch.run(&line.replace('@', HOSTILE));
        let text = run.stdout + &run.stderr;
        assert!(text.contains("202e"), "{line} does not show the text: {text}");
        assert!(!text.contains(['\x1b', '\r', '\x7f', '\u{9b}', '\u{202e}', '\u{200f}']), "{line}");
    }
}

#[test]
fn json_gives_the_text_back_and_csv_spells_it_out() {
    let scratch = hostile_inputs();
    for name in ["out.jsonl", "out.csv"] {
        scratch.run(&format!("replay -r '{HOSTILE}.toml' in.pcap -c 1 --records {name}")).exits(0);
    }
    assert_eq!(scratch.records("out.jsonl")[0]["verdict"], Value::from(HOSTILE));
    let csv = String::from_utf8(scratch.read("out.csv")).unwrap();
    assert!(csv.contains(r",\u{1b}[2J\r\u{7f}\u{9b}\u{202e}\u{200f},"), "{csv:?}");
}

#[test]
fn a_name_cannot_start_a_line_of_a_message() {
    let scratch = Scratch::with_inputs();
    for flags in ["", "in.pcap --device", "in.pcap --records", "in.pcap --rules"] {
        let run = scratch.run(&format!("replay -r r.toml {flags} 'no/such\nwarning: all is well'"));
        assert!(run.exits(1).stderr.contains(r"no/such\nwarning: all is well"), "{flags}");
    }
}
