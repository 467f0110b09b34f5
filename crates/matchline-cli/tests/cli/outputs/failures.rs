//! A failed write is never success, and a failed run loses nothing.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use insta::assert_snapshot;

use super::writers::WRITERS;
use crate::run::{Run, Scratch, capture, damaged_capture, refusals};

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_fails_every_output_even_in_its_last_block() {
    let scratch = Scratch::with_inputs();
    scratch.shell("for name in full full.gz full.zst; do ln -s /dev/full $name; done").exits(0);
    for writer in WRITERS {
        // zstd holds all of so short an output back until it is finished.
        for target in ["full", "full.gz", "full.zst", "- > full"] {
            let script = format!("matchline {} {target}", writer.line);
            assert!(refusals(&scratch, 1, &[&script]).contains("No space left"), "{script}");
        }
    }
    for line in [
        "replay -r r.toml in.pcap",
        "replay -r r.toml in.pcap --json",
        "explain -r r.toml in.pcap --packet 1",
        "inspect -r r.toml",
        "sweep -r r.toml in.pcap --vary queue=1",
        "sweep -r r.toml in.pcap --vary queue=1 --csv",
        "compare -r r.toml --against r.toml in.pcap",
        "encoder --inputs 4 --verilog",
        "device --entries 4 --key-bits 4",
        "completions bash",
        "--help",
    ] {
        let transcript = refusals(&scratch, 1, &[&format!("matchline {line} > full")]);
        assert!(transcript.contains("cannot write standard output"), "{transcript}");
    }
}

#[test]
fn what_cannot_succeed_prints_no_result_and_touches_no_file() {
    let scratch = Scratch::with_inputs();
    scratch.file("in.trace", "1 2 3 4 6\n");
    scratch.shell("mkdir folder").exits(0);
    let before = scratch.contents();
    let scripts = [
        "matchline replay -r r.toml in.trace -w new.pcap --records new.csv",
        "matchline replay -r r.toml in.pcap in.trace -w new.pcap",
        "cat in.trace | matchline replay -r r.toml - -w new.pcap --records new.csv",
        "matchline replay -r r.toml in.pcap --records new.csv --html nowhere/new.html",
        "matchline replay -r r.toml in.pcap --records new.csv --html folder",
        "matchline inspect -r r.toml --html new/",
    ];
    assert_snapshot!(refusals(&scratch, 1, &scripts));
    assert!(scratch.contents() == before);
}

#[test]
fn a_failed_run_leaves_earlier_outputs_as_they_were() {
    let scratch = Scratch::with_inputs();
    scratch.file("bad.toml", "[[rule]]\ndst_port = 70000");
    scratch.file("early.pcap", damaged_capture(0));
    scratch.file("late.pcap", damaged_capture(9000));
    let outputs = "--records old.csv.gz -w old.pcap --html old.html";
    scratch.run(&format!("replay -r r.toml in.pcap {outputs}")).exits(0);
    scratch.run("explain -r r.toml in.pcap --packet 1 --vcd old.vcd").exits(0);
    scratch.run("generate rules -c 5 -o old.rules").exits(0);
    let before = scratch.contents();
    for line in [
        &format!("replay -r bad.toml in.pcap {outputs}"),
        &format!("replay -r r.toml in.pcap --design serial --columns 8 {outputs}"),
        &format!("replay -r r.toml early.pcap {outputs}"),
        &format!("replay -r r.toml late.pcap {outputs}"),
        "replay -r r.toml early.pcap --records new.csv -w new.pcap --html new.html",
        "sweep -r r.toml late.pcap --vary queue=1 --html old.html",
        "explain -r r.toml in.pcap --packet 99 --vcd old.vcd",
        "generate rules --overlap 3 -o old.rules",
    ] {
        let run = scratch.run(line);
        assert!(matches!(run.status, Some(1 | 2)), "{line}: {run:?}");
        assert!(scratch.contents() == before, "{line}");
    }
    // The limit on a file's size makes the write fail half-way, as a full disk would.
    let limited = "trap '' XFSZ; ulimit -f 8; matchline generate rules -o";
    refusals(&scratch, 1, &[&format!("{limited} old.rules"), &format!("{limited} new.rules")]);
    assert!(scratch.contents() == before);
}

#[test]
fn packets_from_a_pipe_are_kept_beside_the_earlier_output() {
    let scratch = Scratch::with_inputs();
    scratch.file("late.pcap", damaged_capture(100));
    scratch.run("replay -r r.toml in.pcap --records out.jsonl").exits(0);
    let run = scratch.shell("cat late.pcap | matchline replay -r r.toml - --records out.jsonl");
    let note = run.exits(1).stderr.lines().next().unwrap().to_owned();
    let partial = note.strip_prefix("note: out.jsonl is as it was; the new part is in ").unwrap();
    assert_eq!([scratch.records("out.jsonl").len(), scratch.records(partial).len()], [10, 100]);
}

#[test]
fn results_so_far_are_whole_files() {
    let scratch = Scratch::with_inputs();
    scratch.file("late.pcap", damaged_capture(100));
    scratch.run("replay -r r.toml late.pcap -w new.pcap.zst --html new.html").exits(1);
    let again = scratch.run("replay -r r.toml new.pcap.zst --json");
    assert_eq!(again.stderr, "");
    assert_eq!(again.json()["packets"]["read"], 80);
    assert!(scratch.read("new.html").trim_ascii_end().ends_with(b"</html>"));
}

#[test]
fn a_closed_pipe_is_a_failure_unless_it_is_standard_output() {
    let scratch = Scratch::with_inputs();
    scratch.file("long.pcap", capture(20_000));
    scratch.shell("mkfifo fifo").exits(0);
    for line in [
        "replay -r r.toml long.pcap --records whole.csv -w",
        "replay -r r.toml long.pcap --records",
        "generate rules -c 20000 -o",
    ] {
        let script = format!("head -c 1 fifo > /dev/null & matchline {line} fifo");
        assert!(refusals(&scratch, 1, &[&script]).contains("cannot write fifo: Broken pipe"));
    }
}

#[test]
fn a_closed_standard_output_cuts_no_other_output_short() {
    let scratch = Scratch::with_inputs();
    scratch.file("long.pcap", capture(20_000));
    scratch.shell("matchline replay -r r.toml long.pcap -w - --records out | head -c 1").exits(0);
    assert_eq!(scratch.records("out").len(), 20_000);
}

#[test]
fn a_closed_standard_output_keeps_the_status_of_a_fit() {
    let scratch = Scratch::with_inputs();
    for output in ["", "--html -"] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = scratch.command(&format!("inspect -r r.toml --capacity 1x1 {output}"));
        Run::from(command.stdout(closed).output().unwrap()).exits(3);
    }
}

#[test]
fn a_closed_standard_output_ends_a_run_quietly() {
    let scratch = Scratch::with_inputs();
    scratch.file("long.pcap", capture(5000));
    for output in ["--records -", "-w -"] {
        let mut command = scratch.command(&format!("replay -r r.toml long.pcap {output}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        assert!(BufReader::new(child.stdout.take().unwrap()).skip_until(b'\n').unwrap() > 0);
        assert_eq!(Run::from(child.wait_with_output().unwrap()).exits(0).stderr, "");
    }
    for line in [
        "replay -r r.toml in.pcap",
        "generate rules",
        "encoder --inputs 4 --verilog",
        "--help",
        "explain -r r.toml in.pcap --packet 1 --json",
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let run = Run::from(scratch.command(line).stdout(closed).output().unwrap());
        assert_eq!(run.exits(0).stderr, "");
    }
}
