//! The README and the manual say what the binary does.

use std::fs;
use std::path::PathBuf;

use crate::run::{matchline, root};

fn pages() -> Vec<PathBuf> {
    let files = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = files.filter(|path| path.extension().is_some_and(|it| it == "md"));
    pages.chain([root().join("README.md")]).collect()
}

/// Runs each `console` block. `TRYCMD=overwrite cargo test docs` brings their output up to date.
#[test]
fn examples_give_the_output_shown() {
    // Its commands run in the current folder. No other test depends on which that is.
    std::env::set_current_dir(root()).unwrap();
    trycmd::TestCases::new()
        .register_bin("matchline", PathBuf::from(env!("CARGO_BIN_EXE_matchline")))
        .env("RUST_LOG", "warn")
        .case("README.md")
        .case("docs/*.md");
}

#[test]
fn the_first_command_gives_the_output_that_follows_it() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let mut blocks = readme.split("```").skip(1).step_by(2);
    let command = blocks.next().unwrap().lines().nth(1).unwrap().split('#').next().unwrap();
    let arguments = command.strip_prefix("cargo run --release -- ").unwrap();
    let shown = blocks.next().unwrap().strip_prefix("text\n").unwrap();
    assert_eq!(matchline(arguments.split_whitespace()).exits(0).stdout, shown);
}

/// The anchors that GitHub gives the headings of a page.
fn anchors(text: &str) -> Vec<String> {
    let headings = text.lines().filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    headings.map(anchor).collect()
}

#[test]
fn links_lead_somewhere() {
    let mut broken = Vec::new();
    for page in pages().into_iter().chain([root().join("CONTRIBUTING.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains(':')) {
            let (name, anchor) = link.split_once('#').unwrap_or((link, ""));
            let file = if name.is_empty() { page.clone() } else { page.with_file_name(name) };
            let has_anchor =
                || anchors(&fs::read_to_string(&file).unwrap()).contains(&anchor.into());
            if !file.exists() || !anchor.is_empty() && !has_anchor() {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_lists_every_page() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let names = pages().into_iter().map(|page| page.file_name().unwrap().display().to_string());
    let listed = |name: &str| name == "README.md" || readme.contains(&format!("(docs/{name})"));
    assert_eq!(names.filter(|name| !listed(name)).collect::<Vec<_>>(), [""; 0]);
}
