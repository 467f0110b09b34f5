//! Runs the scripts of `docs/merge.md`, as they stand there.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use super::{assert_equals_one_run, load};
use crate::run::{CAPTURE, RULES, Run, Scratch, root};

/// The fenced blocks that follow a heading of the page, without their fences.
fn blocks_after(heading: &str) -> Vec<String> {
    let page = fs::read_to_string(root().join("docs/merge.md")).unwrap();
    let (_, rest) = page.split_once(&format!("# {heading}\n")).unwrap();
    let blocks = rest.split("```").skip(1).step_by(2);
    blocks.map(|block| block.split_once('\n').unwrap().1.to_owned()).collect()
}

/// Runs a program in the folder, with the binary under test first on its path.
fn run_in(scratch: &Scratch, line: &str) -> Run {
    let binaries = Path::new(env!("CARGO_BIN_EXE_matchline")).parent().unwrap();
    let path = format!("{}:{}:/usr/sbin", binaries.display(), std::env::var("PATH").unwrap());
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    command.args(words).current_dir(scratch.path("")).stdin(Stdio::null());
    // GNU parallel keeps files in the home folder.
    command.env("PATH", path).env("HOME", scratch.path("")).env_remove("RUST_LOG");
    command.output().unwrap().into()
}

#[test]
fn the_first_example_gives_the_screen_shown() {
    let scratch = Scratch::new();
    for folder in ["rules", "pcaps"] {
        std::os::unix::fs::symlink(root().join(folder), scratch.path(folder)).unwrap();
    }
    let blocks = blocks_after("Merging summaries");
    scratch.file("example.sh", &blocks[0]);
    let stdout = run_in(&scratch, "sh -e example.sh").exits(0).stdout;
    assert!(stdout.contains(blocks[1].strip_suffix("...\n").unwrap()), "{stdout}");
}

/// A folder with `rules.toml` and an `archive/` of captures in several formats, some oddly named.
fn archive() -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("archive")).unwrap();
    fs::copy(root().join(RULES), scratch.path("rules.toml")).unwrap();
    // Each starts later than the one before it ends, so one run finds the device idle there too.
    fs::copy(root().join(CAPTURE), scratch.path("archive/b $HOME's day.pcap")).unwrap();
    scratch.run("generate traffic -r rules.toml -c 3000 --pps 1k -o archive/a.pcapng.zst").exits(0);
    scratch.run("generate traffic -r rules.toml -c 500 --seed 2 -o archive/c.trace.gz").exits(0);
    scratch
}

#[track_caller]
fn assert_archive_is_merged(scratch: &Scratch) {
    let whole = scratch.shell("matchline replay --rules rules.toml archive/* --json").json();
    let merged = load(scratch, "archive.json");
    assert_equals_one_run(&merged, &whole);
    assert_eq!(merged["packets"]["read"], 3000 + 1942 + 500);
    assert_eq!(merged["run"]["parts"].as_array().unwrap().len(), 3);
    assert!(scratch.read("archive.html").starts_with(b"<!doctype html>"));
}

/// Takes the results away, and adds a capture whose job will fail.
fn spoil_archive(scratch: &Scratch) {
    scratch.shell("rm -rf summaries logs archive.json archive.html").exits(0);
    scratch.file("archive/d.pcap", "");
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_gives_the_counts_of_one_run() {
    let scratch = archive();
    scratch.file("recipe.sh", &blocks_after("With GNU parallel")[0]);
    run_in(&scratch, "sh recipe.sh").exits(0);
    assert_archive_is_merged(&scratch);

    spoil_archive(&scratch);
    assert!(run_in(&scratch, "sh recipe.sh").exits(1).stderr.contains("archive/d.pcap"));
    assert!(!scratch.contents().contains_key("archive.json"));
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs root, slurmctld, slurmd and sbatch"]
fn a_slurm_array_gives_the_counts_of_one_run() {
    // The cluster is reached from nowhere else, and its daemons end with its first process.
    const IN_CLUSTER: &str = "timeout --signal=KILL 300 \
                              unshare --net --uts --pid --mount-proc --kill-child sh cluster.sh";
    let scratch = archive();
    let blocks = blocks_after("As a Slurm array");
    scratch.file("replay.sbatch", &blocks[0]);
    scratch.file("recipe.sh", &blocks[1]);
    scratch.file("cluster.sh", include_str!("cluster.sh"));
    run_in(&scratch, IN_CLUSTER).exits(0);
    assert_archive_is_merged(&scratch);

    spoil_archive(&scratch);
    run_in(&scratch, IN_CLUSTER).exits(0);
    assert!(String::from_utf8(scratch.read("logs/4.log")).unwrap().contains("archive/d.pcap"));
    assert!(!scratch.contents().contains_key("archive.json"));
}
