//! Tests of `sweep`.

use std::fs::{self, File};

use serde_json::{Value, json};

use crate::run::{CAPTURE, RULES, Run, Scratch, command, matchline, root};

fn run(name: &str, flags: &str) -> Run {
    matchline([name, CAPTURE].into_iter().chain(flags.split_whitespace()))
}

fn sweep(flags: &str) -> Run {
    run("sweep", &format!("--rules {RULES} {flags}"))
}

/// The flags that give a replay the settings of `row`.
fn flags_of(row: &Value) -> String {
    let flag = |(key, value): (&String, &Value)| match value {
        Value::Bool(on) if *on == key.starts_with("no-") => {
            format!("--no-{} ", key.trim_start_matches("no-"))
        }
        Value::Bool(_) | Value::Null => String::new(),
        Value::String(text) => format!("--{key} {text} "),
        number => format!("--{key} {number} "),
    };
    row["settings"].as_object().unwrap().iter().map(flag).collect()
}

#[track_caller]
fn rows_equal_replays(fixed: &str, varied: &str, count: usize) {
    let report = run("sweep", &format!("{fixed} {varied} --json")).json();
    let rows = report["rows"].as_array().unwrap();
    assert_eq!(rows.len(), count);
    for row in rows {
        let replay = run("replay", &format!("{fixed} {} --json", flags_of(row))).json();
        let figures = row.as_object().unwrap().iter().filter(|(name, _)| *name != "settings");
        assert_eq!(figures.clone().count(), 10);
        figures
            .for_each(|(name, it)| assert_eq!(it, &replay[name], "{name} of {}", row["settings"]));
    }
}

#[test]
fn each_row_equals_its_replay() {
    let rules = format!("--rules {RULES}");
    for (fixed, varied, count) in [
        ("--pps 90M", "--vary max-matches=1,3,all --vary lines=nor,segmented", 6),
        ("--lines segmented", "--vary ranges=gray,dirpe:2 --vary no-share=true,false", 4),
        ("--queue 3", "--vary line-rate=10G,400G --vary stage=paper,pipelined", 4),
        ("--count 700", "--vary columns=8,16 --vary lookahead=off --vary queue=1", 2),
        (
            "",
            "--vary design=sort --vary clock-mhz=333.3,50 --vary search-cycles=2 --vary pps=70M",
            2,
        ),
    ] {
        rows_equal_replays(&format!("{rules} {fixed}"), varied, count);
    }
}

#[test]
fn rules_lists_and_devices_can_vary() {
    rows_equal_replays("", &format!("--vary rules={RULES},rules/campus.classbench"), 2);
    rows_equal_replays("--rules rules/campus.cfg", "--vary acl=CORE,10", 2);

    let scratch = Scratch::new();
    let slow = scratch.file("slow.toml", "clock-mhz = 50\nqueue = 2\nsearch-cycles = 9");
    let plain = scratch.file("plain.toml", "");
    let fixed = format!("--rules {RULES} --pps 40M --search-cycles 2");
    rows_equal_replays(&fixed, &format!("--vary queue=5 --vary device={slow},{plain}"), 2);
}

#[test]
fn the_order_is_the_same_from_standard_input_and_on_any_threads() {
    let flags = "--vary ranges=prefix,gray --vary queue=8,1,4 --pps 90M --find-max-rate --csv";
    let csv = sweep(&format!("{flags} --threads 1")).exits(0).stdout;
    let starts: Vec<_> =
        csv.lines().map(|line| line.split(',').take(2).collect::<String>()).collect();
    assert_eq!(starts, ["rangesqueue", "prefix8", "prefix1", "prefix4", "gray8", "gray1", "gray4"]);

    let mut piped = command(["sweep", "-", "--rules", RULES, "--threads", "5"]);
    piped.args(flags.split(' ')).stdin(File::open(root().join(CAPTURE)).unwrap());
    assert_eq!(Run::from(piped.output().unwrap()).exits(0).stdout, csv);
}

#[test]
fn csv_has_the_figures_of_json() {
    let flags = "--vary pps=0.1G --find-max-rate";
    let (csv, report) =
        (sweep(&format!("{flags} --csv")).stdout, sweep(&format!("{flags} --json")).json());
    let (names, cells) = csv.trim_end().split_once('\n').unwrap();
    let cell = |name| names.split(',').zip(cells.split(',')).find(|it| it.0 == name).unwrap().1;
    for (name, pointer) in [
        ("pps", "/settings/pps"),
        ("dropped", "/packets/dropped"),
        ("latency_p99_ns", "/latency_ns/p99"),
        ("max_pps", "/max_rate/pps"),
        ("max_line_rate", "/max_rate/line_rate"),
    ] {
        assert_eq!(cell(name), report["rows"][0].pointer(pointer).unwrap().to_string());
    }
}

#[test]
fn the_highest_rate_drops_nothing_and_the_next_drops_something() {
    let report = sweep("--vary queue=1,64 --vary max-matches=1,all --find-max-rate --json").json();
    for row in report["rows"].as_array().unwrap() {
        for (field, flag) in [("pps", "--pps"), ("line_rate", "--line-rate")] {
            let drops = |rate: u64| {
                let flags = format!("--rules {RULES} {} {flag} {rate} --json", flags_of(row));
                run("replay", &flags).json()["packets"]["dropped"].as_u64().unwrap()
            };
            let rate = row["max_rate"][field].as_u64().unwrap();
            assert_eq!(drops(rate), 0, "{flag} {rate}");
            assert!(drops(rate + 10_u64.pow(rate.ilog10() - 3)) > 0, "{flag} {rate}");
        }
    }
}

#[test]
fn a_capture_too_short_for_a_rate_says_so() {
    let short = sweep("--find-max-rate --count 64 --json");
    assert!(short.stderr.contains("too short to overflow a queue of 64"), "{}", short.stderr);
    assert_eq!(short.json()["rows"][0]["max_rate"], json!({"pps": null, "line_rate": null}));
    assert!(sweep("--find-max-rate --count 200").stderr.contains("that of a burst"));
    assert_eq!(sweep("--find-max-rate").exits(0).stderr, "");
}

#[test]
fn bad_axes_are_refused_by_name() {
    let many = (1..=65).map(|it| it.to_string()).collect::<Vec<_>>().join(",");
    for (flags, message) in [
        ("", "--vary <KEY=A,B,...>"),
        ("--vary queue", "expected KEY=A,B,..."),
        ("--vary qeue=1", "did you mean `queue`?"),
        ("--vary zzz=1", "expected one of rules, acl,"),
        ("--vary queue=4,0", "queue cannot be \"0\""),
        ("--vary design=2d,", "design cannot be \"\""),
        ("--vary columns=5", "expected 4, 8 or 16"),
        ("--vary clock-mhz=1,500M", "it is in MHz"),
        ("--vary device=", "device has an empty value"),
        ("--vary queue=1 --vary queue=2", "queue is varied twice"),
        ("--vary pps=1 --vary line-rate=2", "pps and line-rate cannot both"),
        ("--vary rules=a --vary acl=b", "rules and acl cannot both"),
        ("--vary design=flat", "the flat design has"),
        (&format!("--vary queue={many} --vary pps={many}"), "4225 combinations"),
    ] {
        let refused = sweep(flags).exits(2);
        assert!(refused.stderr.contains(message) && refused.stdout.is_empty(), "{refused:?}");
    }
    assert!(run("sweep", "--vary queue=1").exits(2).stderr.contains("--rules"));
}

#[test]
fn a_combination_that_cannot_be_built_is_left_out() {
    let partly = sweep("--vary design=2d,serial --vary columns=8 --json");
    assert!(partly.stderr.contains("no row for design=serial columns=8: the serial design has no"));
    let report = partly.json();
    assert_eq!(report["rows"].as_array().unwrap().len(), 1);
    assert_eq!(report["left_out"][0]["settings"], json!({"design": "serial", "columns": 8}));
    assert!(sweep("--vary queue=1 --max-entries 5").exits(1).stderr.contains("entries"));
}

#[test]
fn a_damaged_capture_gives_the_rows_so_far() {
    let (scratch, whole) = (Scratch::new(), fs::read(root().join(CAPTURE)).unwrap());
    let sweep = |bytes: &[u8]| {
        let path = scratch.file("bad.pcap", bytes);
        matchline(["sweep", "--rules", RULES, &path, "--vary", "queue=1", "--json"])
    };
    let read = |run: &Run| {
        serde_json::from_str::<Value>(&run.stdout).unwrap()["rows"][0]["packets"]["read"]
            .as_u64()
            .unwrap()
    };
    let all = read(&sweep(&whole));
    let cut = sweep(&whole[..whole.len() - 3]).exits(0);
    assert!(read(&cut) == all - 1 && cut.stderr.starts_with("warning: "));
    assert_eq!(read(&sweep(&[&whole[..], &[0xff; 64]].concat()).exits(1)), all);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_sweep_with_its_rows_so_far() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let mut sweep = command(["sweep", "--rules", RULES, "-", "--vary", "queue=1,2", "--json"]);
    let mut child =
        sweep.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // This is more than the pipe and the reader's buffers hold, so the sweep has begun.
    let (mut input, whole) = (child.stdin.take().unwrap(), fs::read(root().join(CAPTURE)).unwrap());
    input.write_all(&whole).unwrap();
    (0..(4 << 20) / whole.len()).for_each(|_| input.write_all(&whole[24..]).unwrap());
    assert!(
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success()
    );

    let report = Run::from(child.wait_with_output().unwrap()).json();
    let read = |row: usize| report["rows"][row]["packets"]["read"].as_u64().unwrap();
    assert!(report["run"]["cancelled"] == true && read(0) > 0 && read(0) == read(1));
}
