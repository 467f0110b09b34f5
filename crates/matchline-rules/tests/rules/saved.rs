//! Each sample, saved in each way that editors and operating systems have, equals the clean file.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use flate2::write::GzEncoder;
use matchline_rules::{Loader, Rule, RuleSet};

use crate::{conditions, data, id, sample};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The ways of saving that change no character that matters.
fn encodings(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, crlf) = (format!("\u{feff}{clean}"), clean.replace('\n', "\r\n"));
    let (head, tail) = clean.split_at(clean[..clean.len() / 2].rfind('\n').unwrap() + 1);
    vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("two marked files joined", format!("\u{feff}{head}\u{feff}{tail}").into()),
        ("UTF-16LE with a mark", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE with a mark", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE", utf16(clean, u16::to_le_bytes)),
        ("UTF-16BE", utf16(clean, u16::to_be_bytes)),
        ("Latin-1", [clean.as_bytes(), b"# caf\xe9\n"].concat()),
        ("CRLF", crlf.clone().into()),
        ("CRLF twice", clean.replace('\n', "\r\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("DOS", format!("{crlf}\x1a").into()),
        ("no final newline", clean.trim_end().into()),
        ("no-break spaces", clean.replace(' ', "\u{a0}").into()),
        (
            "Latin-1 no-break spaces",
            clean.bytes().map(|b| if b == b' ' { 0xa0 } else { b }).collect(),
        ),
        ("spaces at the end", clean.replace('\n', " \t\n").into()),
        ("blank lines", format!("\n\n{}", clean.replace('\n', "\n\n")).into()),
        ("gzip", gzip(clean.as_bytes())),
        ("gzip in two members", [gzip(head.as_bytes()), gzip(tail.as_bytes())].concat()),
        ("gzip of UTF-16", gzip(&utf16(&marked, u16::to_le_bytes))),
    ]
}

/// The ways of typing that change names too, so only conditions are compared.
fn typings(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let unindented: Vec<&str> = clean.lines().map(str::trim_start).collect();
    vec![
        ("tabs", clean.replace(' ', "\t").into()),
        ("tabs for indentation", clean.replace("    ", "\t").into()),
        ("doubled spaces", clean.replace(' ', "  ").into()),
        ("indented", format!("  {}", clean.replace('\n', "\n  ")).into()),
        ("unindented", unindented.join("\n").into()),
        ("upper case", clean.to_uppercase().into()),
    ]
}

fn all(rules: &RuleSet) -> Vec<Rule> {
    rules.iter().map(|(_, rule)| rule.clone()).collect()
}

#[test]
fn rule_files() {
    for (name, loader) in [
        ("campus.toml", Loader::new()),
        ("campus.classbench", Loader::new()),
        ("campus.rules", Loader::new().vars_file(sample("campus.conf"))),
        ("campus.cfg", Loader::new().acl("CORE")),
        ("campus.cfg", Loader::new().acl("CORE6")),
    ] {
        let clean = fs::read_to_string(sample(name)).unwrap();
        let load =
            |way, bytes| loader.clone().text(format!("{name}, {way}"), bytes).load().unwrap();
        let expected = load("clean", clean.clone().into_bytes());
        assert!(expected.len() > 5);
        for (way, bytes) in encodings(&clean) {
            assert_eq!(all(&load(way, bytes)), all(&expected), "{name}, {way}");
        }
        for (way, bytes) in typings(&clean) {
            assert_eq!(conditions(&load(way, bytes)), conditions(&expected), "{name}, {way}");
        }
    }
}

#[test]
fn variable_files() {
    let folder = tempfile::tempdir().unwrap();
    let load = |path: PathBuf| Loader::new().path(sample("campus.rules")).vars_file(path).load();
    let expected = conditions(&load(sample("campus.conf")).unwrap());
    for path in [sample("campus.conf"), data("campus.lua"), data("campus.yaml")] {
        let clean = fs::read_to_string(&path).unwrap();
        // Indentation is part of YAML.
        let typings = typings(&clean)
            .into_iter()
            .filter(|(way, _)| *way != "unindented" || !path.ends_with("campus.yaml"));
        for (way, bytes) in encodings(&clean).into_iter().chain(typings) {
            let saved = folder.path().join(way);
            fs::write(&saved, bytes).unwrap();
            assert_eq!(conditions(&load(saved).unwrap()), expected, "{path:?}, {way}");
        }
    }
}

#[test]
fn names_survive_latin1_beside_utf8() {
    let text = b"[[rule]]\nname = 'caf\xe9 \x80'\n[[rule]]\nname = 'caf\xc3\xa9'";
    let rules = Loader::new().text("test", text).load().unwrap();
    assert_eq!([rules.label(id(1)), rules.label(id(2))], ["café €", "café"]);
}

#[test]
fn a_gzip_file_cut_short_is_refused() {
    let bytes = gzip(&fs::read(sample("campus.classbench")).unwrap());
    crate::assert_refused(Loader::new().text("cut", &bytes[..bytes.len() - 30]), "cannot read cut");
}
