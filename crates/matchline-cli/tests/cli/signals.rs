//! Ctrl-C and SIGTERM work whatever the command is blocked in.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::run::{FILE_HEADER, RECORD, Run, Scratch, capture};

const SIGINT: i32 = 2;
const SIGTERM: i32 = 15;

/// Waits for `condition`. The limit is there only so that a broken command cannot hang the tests.
#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    for _ in 0..6000 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("it never happened");
}

/// A command whose standard output nobody reads. It is killed if the test fails.
struct Unread(Child);

impl Unread {
    /// Starts it with logging, and waits until it says that it has taken over the signals.
    fn start(scratch: &Scratch, line: &str) -> Self {
        let mut command = scratch.command(&format!("{line} -v"));
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut unread = Self(child);
        let mut log = BufReader::new(unread.0.stderr.as_mut().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("started")), "{line}");
        unread
    }

    fn signal(&self, number: i32) {
        let kill = format!("kill -{number} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    fn end(&mut self) -> ExitStatus {
        wait_until(|| self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap()
    }

    /// Waits for its first byte of output, and reads no more.
    fn await_output(&mut self) {
        std::io::Read::read_exact(self.0.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    }
}

impl Drop for Unread {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn summary(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap()
}

#[test]
fn ctrl_c_on_a_stalled_pipe_leaves_whole_outputs() {
    let scratch = Scratch::with_inputs();
    let mut command =
        scratch.command("replay -r r.toml - --json --records out.jsonl -w out.pcapng.gz");
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(&capture(11)[..FILE_HEADER + 10 * RECORD + 30]).unwrap();

    let lines = || fs::read_to_string(scratch.path("out.jsonl")).map_or(0, |it| it.lines().count());
    wait_until(|| lines() == 10);
    scratch.shell(&format!("kill -INT {}", child.id())).exits(0);
    let run = Run::from(child.wait_with_output().unwrap()).exits(0);

    assert_eq!(summary(&run)["packets"]["read"], 10);
    assert_eq!(summary(&run)["run"]["cancelled"], true);
    assert_eq!(scratch.records("out.jsonl").len(), 10);
    let again = scratch.run("replay -r r.toml out.pcapng.gz --json");
    assert_eq!((run.stderr.as_str(), again.stderr.as_str()), ("", ""));
    assert_eq!(again.json()["packets"]["read"], 8);
}

#[test]
fn ctrl_c_before_the_first_packet_leaves_the_earlier_output() {
    let scratch = Scratch::with_inputs();
    let earlier = b"{\"pcap_cnt\":1}\n";
    scratch.file("out.jsonl", earlier);
    let mut command = scratch.command("replay -r r.toml - --records out.jsonl -v");
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
    let mut command = Unread(piped.spawn().unwrap());
    let mut stdin = command.0.stdin.take().unwrap();
    stdin.write_all(&capture(1)[..FILE_HEADER]).unwrap();
    let mut log = BufReader::new(command.0.stderr.as_mut().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("reading")));

    command.signal(SIGINT);
    assert_eq!(command.end().code(), Some(0));
    assert_eq!(scratch.read("out.jsonl"), earlier);
}

#[test]
fn a_signal_ends_a_command_whose_answer_fills_the_pipe() {
    let scratch = Scratch::with_inputs();
    scratch.file("wordy.toml", format!("[[rule]]\nname = '{}'\n", "x".repeat(900)).repeat(2000));
    let queues: Vec<String> = (1..=400).map(|queue| queue.to_string()).collect();
    for line in [
        "replay -r wordy.toml in.pcap --json",
        &format!("sweep -r r.toml in.pcap --json --vary queue={}", queues.join(",")),
        "generate traffic -r r.toml -c 1000000",
        "encoder --inputs 16384 --verilog",
    ] {
        for signal in [SIGINT, SIGTERM] {
            let mut command = Unread::start(&scratch, line);
            command.await_output();
            command.signal(signal);
            assert_eq!(command.end().signal(), Some(signal), "{line}");
        }
    }
}

#[test]
fn a_signal_ends_a_replay_whose_records_fill_the_pipe_and_the_earlier_output_stays() {
    let scratch = Scratch::with_inputs();
    scratch.file("long.pcap", capture(20_000));
    scratch.run("replay -r r.toml in.pcap -w old.pcap").exits(0);
    let before = scratch.contents();
    let line = "replay -r r.toml long.pcap -w old.pcap --records -";

    let mut command = Unread::start(&scratch, line);
    command.await_output();
    command.signal(SIGTERM);
    assert_eq!(command.end().signal(), Some(SIGTERM));
    assert!(scratch.contents() == before);
}

#[test]
fn a_signal_ends_a_command_that_waits_for_a_named_pipe() {
    let scratch = Scratch::with_inputs();
    scratch.shell("mkfifo fifo").exits(0);
    for line in [
        "replay -r r.toml in.pcap -w fifo",
        "replay -r fifo in.pcap",
        "inspect -r r.toml --device fifo",
        "generate rules -o fifo",
    ] {
        let mut command = Unread::start(&scratch, line);
        command.signal(SIGINT);
        assert_eq!(command.end().signal(), Some(SIGINT), "{line}");
    }
}

#[test]
fn an_interrupted_generator_leaves_no_half_of_a_file() {
    let scratch = Scratch::with_inputs();
    let names = || fs::read_dir(scratch.path("")).unwrap().count();
    let before = names();
    let line = "generate traffic -r r.toml -c 1000000000 -o new.pcap.gz";
    let mut command = Unread::start(&scratch, line);
    wait_until(|| names() > before);
    command.signal(SIGINT);
    assert_eq!(command.end().signal(), Some(SIGINT));
    assert_eq!(names(), before);
}
