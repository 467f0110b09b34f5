//! Runs the binary from the root of the checkout.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use matchline::Header;
use matchline::capture::synthesize;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const RULES: &str = "rules/campus.toml";
pub(crate) const CAPTURE: &str = "pcaps/campus.pcap";

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The command, ready to be changed or spawned.
pub(crate) fn command(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_matchline"));
    command.args(args).current_dir(root()).env_remove("RUST_LOG").stdin(Stdio::null());
    command
}

/// Runs the command to its end.
pub(crate) fn matchline(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Run {
    command(args).output().unwrap().into()
}

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Run {
    /// Checks the exit status.
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self
    }

    /// The JSON object of a run that must have succeeded.
    #[track_caller]
    pub(crate) fn json(self) -> Value {
        serde_json::from_str(&self.exits(0).stdout).unwrap()
    }
}

/// Runs scripts that must each fail with `status`, print no result and say what to do next. Gives
/// their messages.
#[cfg(unix)]
#[track_caller]
pub(crate) fn refusals(scratch: &Scratch, status: i32, scripts: &[&str]) -> String {
    let mut transcript = String::new();
    for script in scripts {
        let run = scratch.shell(script);
        assert_eq!((run.status, &*run.stdout), (Some(status), ""), "{script}\n{}", run.stderr);
        let says_what_to_do = run.stderr.contains("= help: ") || run.stderr.contains("'--help'");
        assert!(says_what_to_do, "{script}\n{}", run.stderr);
        transcript += &format!("$ {script}\n{}\n", run.stderr);
    }
    transcript
}

/// Three overlapping rules, for the packets of [`capture`].
const SMALL_RULES: &str = "\
[[rule]]
name = 'ssh'
action = 'permit'
dst_port = 22

[[rule]]
name = 'low, or nearly'
dst_port = '20-23'

[[rule]]
name = 'tcp'
action = 'deny'
proto = 'tcp'
dst_port = '0-24'
";

/// The bytes of a pcap file's header.
pub(crate) const FILE_HEADER: usize = 24;
/// The bytes of each record of a [`capture`].
pub(crate) const RECORD: usize = 16 + 60;

/// A pcap file of TCP packets, one a microsecond, that go round the ports from 21 to 25.
pub(crate) fn capture(packets: u32) -> Vec<u8> {
    let mut bytes = [0xa1b2_c3d4, 0x4_0002, 0, 0, 65_535, 1].map(u32::to_le_bytes).concat();
    for at in 0..packets {
        let header = Header::v4([10, 0, 0, 1], [10, 0, 0, 2], 6);
        let mut frame = Vec::new();
        synthesize(&header.with_ports(4000, 21 + (at % 5) as u16), 60, &mut frame);
        bytes.extend([1_700_000_000, at, 60, 60].map(u32::to_le_bytes).concat());
        bytes.extend(frame);
    }
    bytes
}

/// A [`capture`] whose records are damaged after this many good ones.
pub(crate) fn damaged_capture(good_packets: u32) -> Vec<u8> {
    let mut bytes = capture(good_packets + 3);
    bytes[FILE_HEADER + good_packets as usize * RECORD..][..16].fill(0xee);
    bytes
}

/// A folder for one test's files.
pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with three rules in `r.toml`, and a [`capture`] of ten packets in `in.pcap`.
    pub(crate) fn with_inputs() -> Self {
        let scratch = Self::new();
        scratch.file("r.toml", SMALL_RULES);
        scratch.file("in.pcap", capture(10));
        scratch
    }

    /// The command, to be run in the folder. `line` is split at spaces, except in single quotes.
    pub(crate) fn command(&self, line: &str) -> Command {
        let words = line.split('\'').enumerate().flat_map(|(at, part)| match at % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
        let mut command = command(words);
        command.current_dir(self.0.path());
        command
    }

    /// Runs the [`command`](Self::command) to its end.
    pub(crate) fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    /// Runs a shell script in the folder. In it, `matchline` is the binary under test.
    #[cfg(unix)]
    pub(crate) fn shell(&self, script: &str) -> Run {
        let script = format!("matchline() {{ \"$0\" \"$@\"; }}\n{script}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_matchline")]).current_dir(self.0.path());
        shell.env_remove("RUST_LOG").stdin(Stdio::null()).output().unwrap().into()
    }

    /// The contents of a file in the folder.
    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The name and the contents of every regular file in the folder.
    pub(crate) fn contents(&self) -> BTreeMap<String, Vec<u8>> {
        let paths = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().path());
        let name = |path: &Path| path.file_name().unwrap().display().to_string();
        paths.filter(|it| it.is_file()).map(|it| (name(&it), fs::read(it).unwrap())).collect()
    }

    /// The records in a file of JSON Lines.
    pub(crate) fn records(&self, name: &str) -> Vec<Value> {
        let text = String::from_utf8(self.read(name)).unwrap();
        text.split_inclusive('\n').map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The path of a file in the folder.
    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and returns its path.
    pub(crate) fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }
}
