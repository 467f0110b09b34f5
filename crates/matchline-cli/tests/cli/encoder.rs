//! `matchline encoder`, and its Verilog against a replay.

use std::fmt::Write;
use std::process::Command;

use serde_json::{Value, json};

use crate::run::{CAPTURE, RULES, Run, Scratch, matchline};

fn run(line: &str) -> Run {
    matchline(line.split_whitespace())
}

fn stdout(line: &str) -> String {
    run(line).exits(0).stdout
}

fn figures(flags: &str) -> Value {
    run(&format!("encoder --json {flags}")).json()
}

fn column(figures: &Value, key: &str) -> Value {
    figures["designs"].as_array().unwrap().iter().map(|design| design[key].clone()).collect()
}

#[test]
fn one_design_is_at_the_top_level_with_its_sources() {
    let it = figures("--inputs 64 --columns 8 --no-lookahead");
    assert_eq!([&it["schema"], &it["estimate_ps"], &it["published_mhz"]], [1, 2970, 526]);
    for (key, source) in [
        ("gates", "estimated"),
        ("depth", "estimated"),
        ("transistors", "estimated"),
        ("estimate_ps", "derived"),
        ("published_mhz", "published"),
        ("model_mhz", "estimated"),
    ] {
        assert!(it[key].as_f64().unwrap() > 0.0, "{key}");
        assert_eq!(it[key], it["designs"][0][key]);
        assert_eq!(it["sources"][key], source);
    }
}

#[test]
fn options_go_to_the_designs_that_have_them() {
    let it = figures("--inputs 64 --design sort 2d --design parallel,sort --columns 16");
    assert_eq!(column(&it, "design"), json!(["sort", "2d", "parallel"]));
    assert_eq!(column(&it, "columns"), json!([null, 16, 16]));
    assert_eq!(column(&it, "published_mhz"), json!([null, 520, null]));
    assert_eq!(it.get("gates"), None);
}

#[test]
fn all_means_the_designs_that_come_in_the_size() {
    let names = |inputs| column(&figures(&format!("--inputs {inputs} --design all")), "design");
    assert_eq!(names(16)[0], "flat");
    assert_eq!(names(32).as_array().unwrap()[..], names(16).as_array().unwrap()[1..]);
}

#[test]
fn past_the_netlists_only_the_clock_is_given() {
    let it = figures("--inputs 1048576 --multi-match");
    assert_eq!(
        [&it["gates"], &it["sources"]["gates"], &it["multi_match"]["gates"]],
        [&Value::Null; 3]
    );
    let mhz = |it: &Value| it["model_mhz"].as_f64().unwrap();
    assert!(mhz(&it) > 0.0 && mhz(&it) < mhz(&figures("--inputs 65536")));
}

#[test]
fn the_table_has_every_published_row() {
    let clocks = column(&figures("--table"), "published_mhz");
    assert_eq!(clocks.as_array().unwrap().len(), 18);
    assert_eq!([&clocks[0], &clocks[17]], [1470, 370]);
}

#[test]
fn a_stage_implies_multi_match() {
    assert!(stdout("encoder --inputs 8 --verilog").contains("\nmodule priority_encoder ("));
    assert!(
        stdout("encoder --inputs 8 --verilog --stage pipelined").contains("\nmodule multi_match (")
    );
    assert_eq!(figures("--inputs 8 --stage pipelined")["multi_match"]["extra_cycles"], 1);
}

#[test]
fn impossible_requests_are_bad_usage() {
    for (flags, message) in [
        ("", "--inputs"),
        ("--inputs 100 --design all", "a power of two from 4 to 2147483648, not 100"),
        ("--inputs 64 --design flat", "4, 8 or 16 inputs, not 64"),
        ("--inputs 64 --design sort --columns 4", "the sort design has no choice of columns"),
        ("--inputs 64 --design sort --no-lookahead", "the sort design has no look-ahead"),
        ("--inputs 64 --design sort 2d --verilog", "--verilog takes one design"),
        ("--inputs 131072 --verilog", "netlists go up to 65536 inputs"),
        ("--inputs 64 --table", "cannot be used with"),
    ] {
        let refused = run(&format!("encoder {flags}")).exits(2);
        assert!(refused.stdout.is_empty() && refused.stderr.contains(message), "{refused:?}");
    }
}

/// Stands in for the queue and the array: it offers each match vector once its search would be
/// over, and leaves it to the stage to say when it is loaded and when it is done.
const TESTBENCH: &str = r#"
module testbench;
  reg [`INPUTS-1:0] vectors [0:`PACKETS-1];
  reg [31:0] arrivals [0:`PACKETS-1];
  reg clk = 0, rst = 1;
  integer now = 0, loaded = 0, next = 0;
  wire [31:0] started = arrivals[next] > loaded ? arrivals[next] : loaded;
  wire valid = next < `PACKETS && now >= started + `SEARCH;
  wire ready, m, done;
  wire [$clog2(`INPUTS)-1:0] q;
  multi_match stage(clk, rst, valid, vectors[next], ready, q, m, done);

  initial begin
    $readmemb("vectors.txt", vectors);
    $readmemh("arrivals.txt", arrivals);
    repeat (2 * `CYCLES) #1 clk = !clk;
  end
  always @(posedge clk) begin
    if (!rst && m !== 0) $display("%0d: %0d", now - 1, q);
    if (!rst && done !== 0) $display("%0d: done", now);
    if (valid && ready) begin
      loaded <= now;
      next <= next + 1;
    end
    rst <= 0;
    now <= now + 1;
  end
endmodule
"#;

/// Replays the samples with a packet every `gap` cycles, and has Icarus drain the same vectors.
/// Returns how many packets were loaded on the very cycle that the one before made room.
fn compare_with_icarus(flags: &str, gap: u64, search: u64) -> usize {
    let replay = format!(
        "replay --rules {RULES} {CAPTURE} -c 400 {flags} --records - --json \
         --clock-mhz {gap} --pps 1000000 --search-cycles {search} --queue 8"
    );
    let replayed = run(&replay).exits(0);
    let summary: Value = serde_json::from_str(&replayed.stderr).unwrap();
    let entries = summary["rules"]["entries"].as_u64().unwrap() as usize;
    let inputs = entries.next_power_of_two();

    let (mut vectors, mut arrivals, mut expected) = (String::new(), String::new(), String::new());
    let (mut packets, mut back_to_back, mut last_done) = (0, 0, 0);
    for record in serde_json::Deserializer::from_str(&replayed.stdout).into_iter::<Value>() {
        let record = record.unwrap();
        // Skipped and dropped packets never reach the stage.
        let Some(cycles) = record["cycles"].as_u64() else { continue };
        let addresses: Vec<usize> = serde_json::from_value(record["addresses"].clone()).unwrap();
        let arrival = (record["pcap_cnt"].as_u64().unwrap() - 1) * gap;
        let done = arrival + cycles;
        let first = done - 1 - addresses.len() as u64;

        vectors.extend(
            (0..inputs).rev().map(|line| if addresses.contains(&line) { '1' } else { '0' }),
        );
        vectors.push('\n');
        writeln!(arrivals, "{arrival:x}").unwrap();
        for (cycle, address) in (first..).zip(&addresses) {
            writeln!(expected, "{cycle}: {address}").unwrap();
        }
        writeln!(expected, "{done}: done").unwrap();
        packets += 1;
        back_to_back += usize::from(first == last_done);
        last_done = done;
    }

    let scratch = Scratch::new();
    let stage = stdout(&format!("encoder --inputs {inputs} {flags} --multi-match --verilog"));
    let testbench = format!(
        "`define INPUTS {inputs}\n`define PACKETS {packets}\n`define SEARCH {search}\n\
         `define CYCLES {}\n{TESTBENCH}",
        last_done + 10
    );
    scratch.file("vectors.txt", vectors);
    scratch.file("arrivals.txt", arrivals);
    let tool = |name: &str, args: &[&str]| {
        let output = Command::new(name).args(args).current_dir(scratch.path("")).output();
        Run::from(output.expect("Icarus Verilog is installed")).exits(0).stdout
    };
    let sources = [scratch.file("bench.v", testbench), scratch.file("stage.v", stage)];
    tool("iverilog", &["-o", "bench", &sources[0], &sources[1]]);
    let seen = tool("vvp", &["bench"]);
    let difference = seen.lines().zip(expected.lines()).find(|(seen, expected)| seen != expected);
    assert_eq!((difference, seen.len()), (None, expected.len()), "{replay}");
    assert!(packets > 100, "{replay}: only {packets} packets reached the stage");
    back_to_back
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_verilog_emits_the_replays_addresses_on_its_cycles() {
    for stage in ["--stage paper", "--stage pipelined"] {
        // Overloaded, then mostly waiting for the array, then with another design inside.
        assert!(compare_with_icarus(stage, 2, 1) > 100, "{stage}");
        compare_with_icarus(stage, 4, 3);
        compare_with_icarus(&format!("{stage} --design sort"), 3, 2);
    }
}
