//! Flags take values as people type them, and as the screens print them.

use serde_json::Value;

use crate::run::{CAPTURE, RULES, Scratch, matchline};

/// The JSON of a command, without what depends on the host.
#[track_caller]
fn answer(scratch: &Scratch, line: &str) -> Value {
    let mut answer = scratch.run(&format!("{line} --json")).json();
    answer.as_object_mut().unwrap().remove("run");
    answer
}

/// Checks that each flag gives the same answer with a value as typed and with its plain form.
#[track_caller]
fn assert_alike(command: &str, cases: &[(&str, &str, &str)]) {
    let scratch = Scratch::with_inputs();
    for (flag, typed, plain) in cases {
        let [with_typed, with_plain] = [typed, plain].map(|value| {
            let answer = answer(&scratch, &format!("{command} {flag} '{value}'"));
            // What `generate` says of its output does not show every flag, but the output does.
            (answer, scratch.contents().remove("out"))
        });
        assert!(with_typed == with_plain, "{command} {flag} {typed}");
    }
}

#[test]
fn the_flags_of_a_run_are_the_same_in_every_command() {
    let cases = [
        ("--pps", "250Mpps", "250000000"),
        ("--line-rate", "100Gbps", "100000000000"),
        ("--line-rate", "2.5 Gb/s", "2500000000"),
        ("--clock-mhz", "500MHz", "500"),
        ("--clock-mhz", "1.2 GHz", "1200"),
        ("--search-cycles", "1k", "1000"),
        ("--queue", "1,024", "1024"),
        ("--queue", "1k", "1000"),
        ("--max-matches", "ALL", "all"),
        ("--design", "2D", "2d"),
        ("--stage", "Pipelined", "pipelined"),
        ("--lines", "NOR", "nor"),
        ("--ranges", "DIRPE:2", "dirpe:2"),
        ("--isa", "Portable", "portable"),
        ("--max-entries", "1K", "1024"),
    ];
    assert_alike("replay -r r.toml in.pcap", &cases);
    // The other commands share those flags, so a few of them are enough.
    for command in [
        "sweep -r r.toml in.pcap --vary share=true",
        "compare -r r.toml --against r.toml in.pcap",
        "explain -r r.toml in.pcap --packet 9",
    ] {
        assert_alike(command, &cases[..4]);
    }
}

#[test]
fn the_flags_of_each_command() {
    assert_alike(
        "replay -r r.toml in.pcap",
        &[
            ("--loop forever --count", "1.5k", "1500"),
            ("--loop", "0.1k", "100"),
            ("--pace", "2x", "2"),
        ],
    );
    assert_alike(
        "inspect -r r.toml",
        &[
            ("--budget", "1,000", "1000"),
            ("--budget", "5M", "5e6"),
            ("--capacity", "4Kx144", "4096x144"),
        ],
    );
    assert_alike(
        "device",
        &[
            ("--key-bits 144 --entries", "4K", "4096"),
            ("--key-bits 144 --entries", "4,096", "4096"),
            ("--entries 4 --key-bits", "1,024", "1024"),
        ],
    );
    assert_alike(
        "encoder",
        &[("--inputs", "1k", "1024"), ("--inputs 8 --design", "ALL,2D", "all")],
    );
    assert_alike(
        "generate rules -o out",
        &[
            ("--count", "2k", "2000"),
            ("--overlap", "35%", "0.35"),
            ("--seed", "1,942", "1942"),
            ("--kind", "Firewall", "firewall"),
            ("--to", "TOML", "native"),
        ],
    );
    assert_alike(
        "generate traffic -r r.toml -o out",
        &[
            ("--count", "1,942", "1942"),
            ("-c 99 --flows", "1k", "1000"),
            ("-c 99 --random", "20%", "0.2"),
            ("-c 99 --pps", "10 Mpps", "1e7"),
            ("-c 99 --line-rate", "10Gbps", "1e10"),
            ("-c 1001 --burst", "1k", "1000"),
            ("-c 9 --length", "1,500", "1500"),
            ("-c 9 --worst-case --budget", "1M", "1000000"),
        ],
    );
}

#[test]
fn all_matches_overrides_a_device_file() {
    let scratch = Scratch::with_inputs();
    scratch.file("first.toml", "max-matches = 1");
    let replay = "replay -r r.toml in.pcap";
    let overridden = answer(&scratch, &format!("{replay} --device first.toml --max-matches all"));
    assert_eq!(overridden, answer(&scratch, replay));
}

#[test]
fn a_value_of_the_wrong_kind_is_refused() {
    let scratch = Scratch::with_inputs();
    for flags in [
        "replay in.pcap --pps 100Gbps",
        "replay in.pcap --line-rate 10Mpps",
        "replay in.pcap --line-rate 10GB/s",
        "replay in.pcap --clock-mhz 10Gbps",
        "replay in.pcap --count 1,94",
        "replay in.pcap --count 1.5",
        "replay in.pcap --threads 2k",
        "generate traffic --pps 1Gbps",
        "generate traffic --random half",
    ] {
        let run = scratch.run(&format!("{flags} -r r.toml")).exits(2);
        assert!(run.stderr.starts_with("error: invalid value"), "{run:?}");
    }
}

/// The text between `before` and the next `after`.
#[track_caller]
fn between<'a>(screen: &'a str, before: &str, after: &str) -> &'a str {
    screen.split_once(before).expect(screen).1.split_once(after).expect(screen).0
}

fn on_the_samples(command: &str, flags: &[&str]) -> String {
    matchline([command, "--rules", RULES, CAPTURE].iter().chain(flags)).exits(0).stdout
}

#[test]
fn a_replay_with_the_figures_of_its_screen_gives_that_screen() {
    let flags = ["--line-rate", "123.45e9", "--clock-mhz", "1250", "--search-cycles", "9"];
    let screen = on_the_samples("replay", &[&flags[..], &["--queue", "2000"]].concat());
    let queue = between(&screen, "its queue held", "\n").rsplit(' ').next().unwrap();
    let shown = [
        ["--line-rate", between(&screen, " up at ", ":")],
        ["--clock-mhz", between(&screen, "it runs at ", " (")],
        ["--search-cycles", between(&screen, "(given); ", " a search")],
        ["--count", between(&screen, "Packets   ", " read")],
        ["--queue", queue],
    ];
    assert_eq!(shown.map(|it| it[1]), ["123.45 Gb/s", "1,250 MHz", "9 cycles", "1,942", "2,000"]);
    assert_eq!(on_the_samples("replay", shown.as_flattened()), screen);
}

#[test]
fn the_rates_that_other_screens_promise_drop_nothing() {
    let sweep = on_the_samples("sweep", &["--find-max-rate"]);
    let row = sweep.lines().find(|row| row.ends_with("b/s")).unwrap();
    let inspection = matchline(["inspect", "--rules", RULES]).exits(0).stdout;
    for flags in [
        ["--pps", between(&sweep, "without drops is ", ".\n")],
        ["--line-rate", row.rsplit("  ").next().unwrap()],
        ["--pps", between(&inspection, "any traffic up to ", " (")],
    ] {
        assert!(on_the_samples("replay", &flags).starts_with("The device kept up"), "{flags:?}");
    }
}
