//! Every screen fits 80 columns, and opens with its answer.

use unicode_width::UnicodeWidthStr;

use crate::run::{Scratch, damaged_capture};

const LONGEST_ADDRESS: &str = "2001:1db8:1111:2222:3333:4444:5555:6666";

#[track_caller]
fn assert_fits(scratch: &Scratch, line: &str) -> String {
    let run = scratch.run(line);
    assert!(matches!(run.status, Some(0 | 3)) && !run.stdout.is_empty(), "{line}: {run:?}");
    assert!(run.stdout.lines().all(|row| row.width() <= 80), "{line}\n{}", run.stdout);
    run.stdout
}

/// Many overlapping rules, whose names and actions are `word` over and over.
fn wordy_rules(word: &str) -> String {
    let mut rules = String::new();
    for number in 0..40 {
        let name = format!("{number}{}", word.repeat(60));
        rules += &format!("[[rule]]\nname = '{name}'\naction = '{name}'\n");
        rules += &format!("src = '{LONGEST_ADDRESS}'\ndst = '{LONGEST_ADDRESS}'\n");
        rules += &format!("dst_port = '{}-60000'\n", 50_000 - 1000 * (number % 20));
    }
    rules
}

#[test]
fn long_names_and_addresses_stay_within_the_screen() {
    let scratch = Scratch::new();
    let long = "a-long-name-".repeat(9);
    scratch.file("old.toml", wordy_rules("W"));
    scratch.file(&format!("{long}.toml"), wordy_rules("語 "));
    let header =
        format!("tcp [{LONGEST_ADDRESS}]:65535 > [{LONGEST_ADDRESS}]:55555 tcp_flags=syn,ack");
    for line in [
        &format!("generate traffic -r old.toml -c 2000 -o {long}.pcap"),
        "generate traffic -r old.toml -c 2000 --worst-case -o worst.pcap",
        &format!("replay -r old.toml {long}.pcap --pps 123456789 --max-matches 30"),
        &format!("replay -r {long}.toml worst.pcap --clock-mhz 0.001 --queue 4000000000"),
        &format!("explain -r {long}.toml --header '{header}' --stage pipelined"),
        "explain -r old.toml worst.pcap --packet 1999 --design parallel --columns 16",
        &format!("inspect -r {long}.toml --capacity 1x1 --block 99999999999x9999"),
        "inspect -r old.toml --budget 1",
        &format!("compare -r old.toml --against {long}.toml {long}.pcap"),
        &format!("sweep worst.pcap --vary rules=old.toml,{long}.toml --find-max-rate"),
        "sweep -r old.toml worst.pcap --find-max-rate --clock-mhz 0.001 --vary design=multilevel \
         --vary stage=pipelined --vary lines=segmented --vary max-matches=all",
        "device --entries 4096 --key-bits 65536 --lines segmented --design parallel",
        "encoder --inputs 64 --design all --columns 16 --no-lookahead --multi-match",
        "encoder --table",
    ] {
        assert_fits(&scratch, line);
    }
}

#[test]
fn every_help_fits() {
    let scratch = Scratch::new();
    let overview = assert_fits(&scratch, "--help");
    let listed = overview.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let commands = listed.lines().filter_map(|row| row.strip_prefix("  ")?.split(' ').next());
    for command in commands.chain(["generate rules", "generate traffic"]) {
        assert_fits(&scratch, &format!("help {command}"));
    }
}

#[test]
fn the_first_line_is_the_answer() {
    let scratch = Scratch::with_inputs();
    scratch.file("in.trace", "1 2 3 4 6\n");
    scratch.file("ssh.toml", "[[rule]]\nname = 'ssh'\naction = 'permit'\ndst_port = 22");
    let pinned = "-r r.toml --clock-mhz 500 --search-cycles 3";
    for (line, answer) in [
        ("replay in.pcap", "The device kept up at the traffic's own pace"),
        ("replay in.pcap --line-rate 2.5G", "The device kept up at 2.5 Gb/s"),
        ("replay in.pcap --pps 250M --queue 2", "The device did not keep up at 250 Mpps"),
        ("replay in.trace", "The input has no times"),
        ("replay in.trace --pps 1k", "The device kept up at 1 kpps"),
        ("replay in.pcap -c 0", "No packets were read."),
        ("explain in.pcap --packet 2", "Packet 2 matches rules 1, 2, 3. Its verdict is permit."),
        ("inspect", "3 rules take 5 TCAM entries of 26 bits."),
        ("inspect --capacity 4x26", "The rules do not fit in 4x26, with 1 entry too many."),
        ("sweep in.pcap --pps 250M --vary queue=2,64", "The device kept up in 1 of 2 rows"),
        ("sweep in.pcap --pps 250M --vary queue=1,2", "The device kept up in no row"),
        ("sweep in.trace --vary queue=1,2", "The device was idle whenever a packet came"),
        ("sweep in.pcap --vary queue=1,2 --find-max-rate", "The highest rate without drops is"),
        ("sweep in.pcap --vary queue=1 -c 0", "No packets were read."),
        ("compare in.pcap --against r.toml", "The new rules change nothing for the 10 packets"),
        ("compare in.pcap --against ssh.toml", "The new rules change the verdict of 2 of 10"),
    ] {
        let screen = assert_fits(&scratch, &format!("{line} {pinned}"));
        assert!(screen.starts_with(answer), "{line}\n{screen}");
    }
}

#[test]
fn results_so_far_do_not_pass_for_the_whole_answer() {
    let scratch = Scratch::with_inputs();
    scratch.file("late.pcap", damaged_capture(100));
    for line in ["replay", "sweep --vary queue=1", "compare --against r.toml"] {
        let screen = scratch.run(&format!("{line} -r r.toml late.pcap")).exits(1).stdout;
        assert!(screen.starts_with("The run failed part-way."), "{screen}");
    }
}
