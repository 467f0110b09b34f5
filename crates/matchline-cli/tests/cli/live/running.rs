//! Runs that are watched and signalled while they go on.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStderr, ChildStdout, Command, Stdio};

use serde_json::Value;

use crate::run::{Scratch, command};

/// A replay that was given `--records - --json`. It is killed if the test fails.
pub(super) struct Running {
    child: Child,
    stdout: BufReader<ChildStdout>,
    stderr: BufReader<ChildStderr>,
}

impl Running {
    pub(super) fn start(mut command: Command) -> Self {
        command.args(["--records", "-", "--json"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        Self { child, stdout: BufReader::new(stdout), stderr: BufReader::new(stderr) }
    }

    /// The next line of standard error that has `text` in it.
    pub(super) fn notice(&mut self, text: &str) -> String {
        let mut seen = String::new();
        loop {
            let start = seen.len();
            assert!(self.stderr.read_line(&mut seen).unwrap() > 0, "no {text:?} in: {seen}");
            if seen[start..].contains(text) {
                return seen[start..].trim_end().to_owned();
            }
        }
    }

    pub(super) fn record(&mut self) -> Value {
        let mut line = String::new();
        self.stdout.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    pub(super) fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Stops the process until it gets SIGCONT, and waits for each of its threads to have stopped.
    #[cfg(target_os = "linux")]
    pub(super) fn pause(&self) {
        self.signal("STOP");
        let is_running = |thread: std::fs::DirEntry| {
            let status = std::fs::read_to_string(thread.path().join("status"));
            status.is_ok_and(|status| !status.contains("T (stopped)"))
        };
        let threads = format!("/proc/{}/task", self.child.id());
        while std::fs::read_dir(&threads).unwrap().flatten().any(is_running) {
            std::thread::yield_now();
        }
    }

    /// Presses Ctrl-C, and gives the summary.
    pub(super) fn interrupt(&mut self) -> Value {
        self.signal("INT");
        self.summary()
    }

    /// Waits for the run to end, and gives the summary.
    pub(super) fn summary(&mut self) -> Value {
        std::io::copy(&mut self.stdout, &mut std::io::sink()).unwrap();
        let summary = self.notice("\"schema\"");
        assert!(self.child.wait().unwrap().success());
        serde_json::from_str(&summary).unwrap()
    }

    /// Sends one header to a replay of standard input, and gives its record.
    fn ask(&mut self) -> Value {
        self.child.stdin.as_mut().unwrap().write_all(b"10.0.0.1 10.0.0.2 4000 22 6\n").unwrap();
        self.record()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn fetch(address: &str, target: &str) -> String {
    let (mut socket, mut response) = (TcpStream::connect(address).unwrap(), String::new());
    write!(socket, "{target} HTTP/1.1\r\nHost: test\r\n\r\n").unwrap();
    socket.read_to_string(&mut response).unwrap();
    response
}

#[test]
fn rules_are_reloaded_and_metrics_served_while_a_run_goes_on() {
    let scratch = Scratch::new();
    let rules = scratch.file("rules.toml", "[[rule]]\nproto = 'tcp'");
    let mut run = Running::start(command(["replay", "--rules", &rules, "-", "--metrics", "0"]));
    let notice = run.notice("Metrics at http://127.0.0.1:");
    let address = notice.split('/').nth(2).unwrap();
    assert_eq!(run.ask()["matches"][0], 1);

    scratch.file("rules.toml", "[[rule]]\nproto = 'pct'");
    run.signal("HUP");
    run.notice("rules.toml:2");
    run.notice("keeping the old rules: version 1, 1 rule");
    assert_eq!(run.ask()["matches"][0], 1);

    scratch.file("rules.toml", "[[rule]]\nproto = 'udp'\n[[rule]]\nproto = 'tcp'");
    run.signal("HUP");
    run.notice("Reloaded the rules: version 2, 2 rules");
    let _idle = TcpStream::connect(address).unwrap();
    let page = fetch(address, "GET /metrics");
    assert!(page.contains("matchline_packets_total{outcome=\"matched\"} 2\n"), "{page}");
    assert!(page.contains("\nmatchline_rules_version 2\n"), "{page}");
    assert!(fetch(address, "GET /").starts_with("HTTP/1.1 404"));
    assert!(fetch(address, "POST /metrics").starts_with("HTTP/1.1 405"));

    let record = run.ask();
    assert_eq!((&record["matches"][0], &record["rules_version"]), (&2.into(), &2.into()));
    assert_eq!(run.interrupt()["rule_hits"][0]["packets"], 3);
}

#[test]
#[ignore = "needs SIGHUP not to be ignored, as it is under nohup"]
fn a_plain_replay_ends_on_hangup() {
    let mut run = Running::start(command(super::replay(&["-"])));
    run.ask();
    run.signal("HUP");
    assert_eq!(run.child.wait().unwrap().signal(), Some(1));
}
