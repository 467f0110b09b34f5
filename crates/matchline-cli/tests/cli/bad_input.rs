//! Bad input gets a clear message and the right status, and loses nothing.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::Duration;

use insta::assert_snapshot;
use serde_json::Value;

use crate::run::{FILE_HEADER, RECORD, Run, Scratch, capture};

/// Runs scripts that must each fail with `status` and no result, and gives their messages.
#[track_caller]
fn refusals(scratch: &Scratch, status: i32, scripts: &[&str]) -> String {
    let mut transcript = String::new();
    for script in scripts {
        let run = scratch.shell(script);
        assert_eq!((run.status, &*run.stdout), (Some(status), ""), "{script}\n{}", run.stderr);
        transcript += &format!("$ {script}\n{}\n", run.stderr);
    }
    transcript
}

fn summary(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap()
}

const BAD_RULES: &str = "\
[[rule]]
dst_port = 70000

[[rule]]
dst_port = 22

[[rule]]
src = '10.0.0.0/33'

[[rule]]
dest_port = 22
";

#[test]
fn bad_rules() {
    let scratch = Scratch::with_inputs();
    scratch.file("bad.toml", BAD_RULES);
    scratch.file("bad.rules", "alert tcp $NOWHERE any -> any 22 (sid:1;)\n");
    scratch.file("device.toml", "queue = 8\ncolumns = 5\n");
    assert_snapshot!(refusals(
        &scratch,
        1,
        &[
            "matchline replay --rules bad.toml in.pcap",
            "matchline replay --rules bad.rules --var HOME_NET=any in.pcap",
            "matchline replay --rules r.toml in.pcap --device device.toml",
            "matchline replay --rules r.toml in.pcap -w out.pcapng --only ssh,nothing",
        ]
    ));
}

#[test]
fn skipped_rules_keep_the_numbering() {
    let scratch = Scratch::with_inputs();
    scratch.file("bad.toml", BAD_RULES);
    let run = scratch.run("replay --rules bad.toml in.pcap --skip-bad-rules --json").exits(0);
    let summary = summary(&run);
    assert_eq!([&summary["rules"]["count"], &summary["rules"]["skipped"]], [4, 3]);
    assert_eq!(summary["rule_hits"].as_array().unwrap().len(), 1);
    assert_eq!([&summary["rule_hits"][0]["rule"], &summary["rule_hits"][0]["packets"]], [2, 2]);
    assert_snapshot!(run.stderr);
}

#[test]
fn files_that_cannot_be_read() {
    let scratch = Scratch::with_inputs();
    fs::create_dir(scratch.path("folder")).unwrap();
    scratch.file("empty", "");
    let mut bluetooth = capture(3);
    bluetooth[20] = 201;
    scratch.file("bluetooth.pcap", bluetooth);
    assert_snapshot!(refusals(
        &scratch,
        1,
        &[
            "matchline replay --rules missing.toml in.pcap",
            "matchline replay --rules folder in.pcap",
            "matchline replay --rules in.pcap r.toml",
            "matchline replay --rules r.toml in.pcap missing.pcap",
            "matchline replay --rules r.toml folder",
            "matchline replay --rules r.toml r.toml",
            "matchline replay --rules r.toml empty",
            "matchline replay --rules r.toml - < empty",
            "matchline replay --rules r.toml bluetooth.pcap",
            "matchline replay --rules r.toml in.pcap --device missing.toml",
            "matchline replay --rules r.toml in.pcap --device in.pcap",
        ]
    ));
}

#[test]
fn a_capture_cut_short_is_ordinary() {
    let scratch = Scratch::with_inputs();
    let whole = scratch.run("replay --rules r.toml in.pcap -c 9").exits(0);
    let mut warnings = String::new();
    // In the last packet's bytes, and in its record's header.
    for missing in [1, RECORD - 1] {
        scratch.file("cut.pcap", &capture(10)[..FILE_HEADER + 10 * RECORD - missing]);
        let run = scratch.run("replay --rules r.toml cut.pcap").exits(0);
        assert_eq!(run.stdout, whole.stdout);
        warnings += &run.stderr;
    }
    assert_snapshot!(warnings);
}

#[test]
fn damage_further_in_gives_the_results_so_far() {
    let scratch = Scratch::with_inputs();
    let mut damaged = capture(9000);
    damaged[FILE_HEADER + 8000 * RECORD..][..16].fill(0xee);
    scratch.file("damaged.pcap", damaged);
    let run = scratch.run("replay --rules r.toml damaged.pcap --json --records out.jsonl").exits(1);
    assert_eq!(summary(&run)["packets"]["read"], 8000);
    assert_eq!(scratch.records("out.jsonl").len(), 8000);
    assert!(run.stderr.contains(&(FILE_HEADER + 8000 * RECORD).to_string()));
    assert_snapshot!(run.stderr);
}

#[test]
#[cfg(target_os = "linux")]
fn failed_writes() {
    assert_snapshot!(refusals(
        &Scratch::with_inputs(),
        1,
        &[
            "matchline replay --rules r.toml in.pcap > /dev/full",
            "matchline replay --rules r.toml in.pcap --json > /dev/full",
            "matchline replay --rules r.toml in.pcap --records /dev/full > /dev/null",
            "matchline replay --rules r.toml in.pcap -w /dev/full > /dev/null",
            "ln -s /dev/full full.csv; matchline replay -r r.toml in.pcap --records full.csv > /dev/null",
            "matchline replay --rules r.toml in.pcap --records nowhere/out.jsonl",
            "matchline explain --rules r.toml in.pcap --packet 1 > /dev/full",
            "matchline explain --rules r.toml in.pcap --packet 1 --vcd /dev/full",
            "matchline completions bash > /dev/full",
        ]
    ));
}

#[test]
fn bad_usage() {
    let transcript = refusals(
        &Scratch::with_inputs(),
        2,
        &[
            "matchline replay --rules r.toml",
            "matchline replay --rules r.toml in.pcap --record out.jsonl",
            "matchline replay --rules r.toml in.pcap --pps 1M --line-rate 10G",
            "matchline replay --rules r.toml in.pcap --pps 0",
            "matchline replay --rules r.toml in.pcap --clock-mhz 500M",
            "matchline replay --rules r.toml in.pcap --queue 0",
            "matchline replay --rules r.toml in.pcap --threads 0",
            "matchline replay --rules r.toml in.pcap --design serial --columns 8",
            "matchline replay --rules r.toml in.pcap --only 1",
            "matchline replay --rules r.toml in.pcap --records - -w -",
            "matchline explain --rules r.toml in.pcap",
            "matchline explain --rules r.toml --header 'tcp 10.0.0.1 10.0.0.2'",
            "matchline explain --rules r.toml --header 'tcp 10.0.0.1 > 10.0.0.2' --pps 1",
            "matchline explain --rules r.toml in.pcap --packet 1 --json --vcd -",
        ],
    );
    let boilerplate = |line: &str| line.starts_with("Usage:") || line.starts_with("For more");
    let lines = transcript.lines().filter(|line| !line.is_empty() && !boilerplate(line));
    assert_snapshot!(lines.collect::<Vec<_>>().join("\n"));
}

#[test]
fn ctrl_c_on_a_stalled_pipe_leaves_whole_outputs() {
    let scratch = Scratch::with_inputs();
    let mut command =
        scratch.command("replay -r r.toml - --json --records out.jsonl -w out.pcapng");
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&capture(11)[..FILE_HEADER + 10 * RECORD + 30]).unwrap();

    let lines = || fs::read_to_string(scratch.path("out.jsonl")).map_or(0, |it| it.lines().count());
    let arrived = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        lines() == 10
    });
    scratch.shell(&format!("kill -INT {}", child.id())).exits(0);
    let run = Run::from(child.wait_with_output().unwrap()).exits(0);

    assert!(arrived);
    assert_eq!(summary(&run)["packets"]["read"], 10);
    assert_eq!(summary(&run)["run"]["cancelled"], true);
    assert_eq!(scratch.records("out.jsonl").len(), 10);
    let again = scratch.run("replay -r r.toml out.pcapng --json");
    assert_eq!((run.stderr.as_str(), again.stderr.as_str()), ("", ""));
    assert_eq!(again.json()["packets"]["read"], 8);
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    let scratch = Scratch::with_inputs();
    scratch.file("long.pcap", capture(5000));
    for output in ["--records -", "-w -"] {
        let mut command = scratch.command(&format!("replay -r r.toml long.pcap {output}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        assert!(BufReader::new(child.stdout.take().unwrap()).skip_until(b'\n').unwrap() > 0);
        assert_eq!(Run::from(child.wait_with_output().unwrap()).exits(0).stderr, "");
    }
    for line in ["replay -r r.toml in.pcap", "explain -r r.toml in.pcap --packet 1 --json"] {
        let (_, closed) = std::io::pipe().unwrap();
        let run = Run::from(scratch.command(line).stdout(closed).output().unwrap());
        assert_eq!(run.exits(0).stderr, "");
    }
}

#[test]
fn an_output_never_overwrites_an_input() {
    let scratch = Scratch::with_inputs();
    let setup = "ln in.pcap hard; ln -s in.pcap soft; mkdir ids; echo 'queue = 8' > device.toml
        echo 'var HOME_NET any' > snort.conf; echo 'alert ip any any -> any any (sid:1;)' > ids/a.rules";
    scratch.shell(setup).exits(0);
    let inputs = ["in.pcap", "r.toml", "device.toml", "snort.conf", "ids/a.rules"];
    let before = inputs.map(|name| scratch.read(name));
    assert_snapshot!(refusals(
        &scratch,
        1,
        &[
            "matchline replay --rules r.toml in.pcap -w ./in.pcap",
            "matchline replay --rules r.toml in.pcap -w hard",
            "matchline replay --rules r.toml in.pcap -w soft",
            "matchline replay --rules r.toml soft --records in.pcap",
            "matchline replay --rules r.toml - -w in.pcap < in.pcap",
            "matchline replay --rules r.toml in.pcap -w - >> in.pcap",
            "matchline replay --rules r.toml in.pcap --records r.toml",
            "matchline replay --rules r.toml in.pcap --device device.toml --records device.toml",
            "matchline replay --rules ids --vars snort.conf in.pcap --records snort.conf",
            "matchline replay --rules ids --vars snort.conf in.pcap --records ids/a.rules",
            "matchline replay --rules r.toml in.pcap -w out --records ./out",
            "matchline replay --rules r.toml in.pcap --records out > out",
            "matchline explain --rules r.toml in.pcap --packet 1 --vcd soft",
        ]
    ));
    assert_eq!(inputs.map(|name| scratch.read(name)), before);
}

#[test]
fn an_early_failure_leaves_outputs_as_they_were() {
    let scratch = Scratch::with_inputs();
    scratch.file("bad.toml", BAD_RULES);
    scratch.file("in.trace", "1 2 3 4 6\n");
    let mut damaged = capture(3);
    damaged[FILE_HEADER..][..16].fill(0xee);
    scratch.file("damaged.pcap", damaged);
    scratch.file("old", "precious");
    let failures = [
        "-r bad.toml in.pcap",
        "-r r.toml missing.pcap",
        "-r r.toml bad.toml",
        "-r r.toml damaged.pcap",
        "-r r.toml in.pcap --design serial --columns 8",
        "-r r.toml in.trace",
    ];
    for failure in failures {
        for outputs in ["--records old -w new", "--records new -w old"] {
            let run = scratch.run(&format!("replay {failure} {outputs}"));
            assert!(matches!(run.status, Some(1 | 2)), "{failure}: {run:?}");
            assert_eq!(scratch.read("old"), b"precious", "{failure}");
            assert!(!fs::exists(scratch.path("new")).unwrap(), "{failure}");
        }
    }
    scratch.run("explain -r r.toml in.pcap --packet 99 --vcd old").exits(1);
    assert_eq!(scratch.read("old"), b"precious");
}

#[test]
fn names_stay_text() {
    let scratch = Scratch::with_inputs();
    let hostile = r#""\u001b[2Jx\ny\u009b\u202e""#;
    scratch.file("names.toml", format!("[[rule]]\nname = {hostile}\naction = {hostile}\n"));
    scratch.file("broken.toml", "[[rule]]\nsrc = '\x1b[2J\u{9b}\u{202e}'\n");
    let lines = [
        ("replay -r names.toml in.pcap", r"\u{1b}[2Jx\ny\u{9b}\u{202e}"),
        ("replay -r names.toml in.pcap --json", hostile),
        ("explain -r names.toml in.pcap --packet 1", r"\u{1b}[2Jx\ny\u{9b}\u{202e}"),
        ("explain -r names.toml in.pcap --packet 1 --json", hostile),
        ("replay -r broken.toml in.pcap", "[2J"),
        ("replay -r r.toml in.pcap --device broken.toml", "[2J"),
        ("replay -r r.toml \x1b[2J.pcap", r"\u{1b}[2J.pcap"),
    ];
    for (line, shown) in lines {
        let run = scratch.run(line);
        let text = run.stdout + &run.stderr;
        assert!(text.contains(shown) && !text.contains(['\x1b', '\u{9b}', '\u{202e}']), "{text}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn limits_are_refused_by_name_within_a_gigabyte() {
    let scratch = Scratch::with_inputs();
    let rule =
        |src: &str, ports: &str| format!("alert tcp {src} {ports} <> {src} {ports} (sid:1;)\n");
    let list =
        |item: fn(u32) -> String| format!("[{}]", (0..500).map(item).collect::<Vec<_>>().join(","));
    let addresses = list(|at| format!("10.{}.{}.1", at / 128, at % 128 * 2));
    let doubling: String = (0..64).map(|at| format!("var v{} [$v{at},$v{at}]\n", at + 1)).collect();
    scratch.file("many.toml", "[[rule]]\n".repeat(2_000_001));
    scratch.file("billions.rules", rule(&addresses, &list(|at| (2 * at).to_string())));
    scratch.file("long.rules", format!("#{}\n", "x".repeat(1 << 20)));
    scratch.file("doubling.rules", format!("var v0 10.0.0.1\n{doubling}{}", rule("$v64", "any")));
    let nested = format!("{}10.0.0.1{}", "[".repeat(33), "]".repeat(33));
    scratch.file("nested.rules", format!("alert ip {nested} any -> any any\n"));
    scratch.file("long.trace", format!("1 2 3 4 6{}\n", " 0".repeat(1 << 20)));
    let mut huge = capture(3);
    huge[FILE_HEADER + 8..][..8].fill(0xff);
    scratch.file("huge.pcap", huge);

    let scripts = [
        "--rules many.toml in.pcap",
        "--rules billions.rules --var A=any in.pcap",
        "--rules r.toml in.pcap --max-entries 2",
        "--rules long.rules in.pcap",
        "--rules doubling.rules in.pcap",
        "--rules nested.rules in.pcap",
        "--rules r.toml long.trace",
        "--rules r.toml huge.pcap",
    ]
    .map(|arguments| format!("ulimit -v 1000000; matchline replay {arguments}"));
    assert_snapshot!(refusals(&scratch, 1, &scripts.each_ref().map(String::as_str)));
}
