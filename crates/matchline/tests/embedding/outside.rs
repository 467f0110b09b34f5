//! The library as another project's dependency.

use std::fs;
use std::path::Path;
use std::process::Command;

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// It builds the last commit, not the working tree.
#[test]
#[ignore = "needs git, a checkout and the crate registry"]
fn a_crate_that_depends_on_the_repository_runs_the_first_example() {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let git = |query| output(Command::new("git").args(["rev-parse", query]).current_dir(here));
    let (root, commit) = (git("--show-toplevel"), git("HEAD"));
    let (root, commit) = (root.trim(), commit.trim());

    let project = tempfile::tempdir().unwrap();
    let manifest = format!(
        "[package]\nname = 'outside'\nedition = '2024'\n\n\
         [dependencies]\nmatchline = {{ git = 'file://{root}', rev = '{commit}' }}\n\n\
         [profile.dev]\ndebug = false\nincremental = false\n"
    );
    fs::write(project.path().join("Cargo.toml"), manifest).unwrap();
    fs::create_dir(project.path().join("src")).unwrap();
    fs::copy(here.join("examples/first.rs"), project.path().join("src/main.rs")).unwrap();
    // With the same versions, nothing more is downloaded.
    fs::copy(Path::new(root).join("Cargo.lock"), project.path().join("Cargo.lock")).unwrap();

    // The build folder is kept, so a later run compiles only this project's crates.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("outside");
    let cargo = |args: &[&str]| {
        let mut cargo = Command::new(env!("CARGO"));
        output(cargo.args(args).current_dir(&project).env("CARGO_TARGET_DIR", &target))
    };
    assert_eq!(cargo(&["run"]), "rule 1: ssh\n");

    let tree = cargo(&["tree", "--prefix", "none"]);
    assert!(tree.contains("\nmatchline-tcam "));
    for unwanted in ["clap", "indicatif", "hyper", "axum", "pnet_datalink"] {
        assert!(!tree.contains(&format!("\n{unwanted} ")), "a plain embedding needs {unwanted}");
    }
}
