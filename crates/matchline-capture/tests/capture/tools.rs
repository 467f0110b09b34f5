//! Running tshark and tcpdump on a file.

use std::io::{Seek, Write};
use std::process::Command;

/// A line for each packet: the first value of each field that it has, joined by spaces.
#[track_caller]
pub(crate) fn tshark(file: &[u8], fields: &str) -> Vec<String> {
    let checked =
        ["ip", "tcp", "udp", "udplite", "dccp"].map(|p| format!("-o{p}.check_checksum:TRUE"));
    let mut command = Command::new("tshark");
    command
        .args(["-n", "-Tfields", "-Eoccurrence=f", "-osctp.checksum:CRC-32C"])
        .args(checked)
        .args(fields.split_whitespace().map(|field| format!("-e{field}")));
    lines(command, file)
}

/// A line for each packet that passes `filter`, with its time and link header.
#[track_caller]
pub(crate) fn tcpdump(file: &[u8], filter: &str) -> Vec<String> {
    let mut command = Command::new("tcpdump");
    command.args(["-n", "-e", "-tt", "--nano", filter]);
    lines(command, file)
}

#[track_caller]
fn lines(mut command: Command, file: &[u8]) -> Vec<String> {
    // tcpdump gives up root's rights, so may not open a temporary file by its name.
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(file).unwrap();
    input.rewind().unwrap();
    let output = command.args(["-r", "-"]).stdin(input).output().expect("the program is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    String::from_utf8_lossy(&output.stdout).lines().map(words).collect()
}
