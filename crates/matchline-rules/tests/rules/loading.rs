//! Files, folders, numbering and selection.

use std::fs;

use matchline_rules::{Format, Loader, RuleSet, SelectError};

use crate::{assert_refused, id, labels, load, loader, matches, sample};

fn snort(sid: u32) -> String {
    format!("alert ip any any -> any any (sid:{sid};)")
}

#[test]
fn a_folder_is_its_rules_files_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    assert_refused(Loader::new().path(folder.path()), "has no `*.rules` files");
    write("b.rules", &format!("\n{}", snort(2)));
    write("a.rules", &snort(1));
    write("ab.rules", "# only a comment");
    write("c.rules", "");
    write("._a.rules", "\0\x05\x16\x07");
    write("a.rules.bak", &snort(9));
    fs::create_dir(folder.path().join("old.rules")).unwrap();

    let loader = Loader::new().path(folder.path()).vars_file(sample("campus.conf"));
    let rules = loader.load().unwrap();
    assert_eq!(labels(&rules), ["sid:1", "sid:2"]);
    assert!(rules.location(id(2)).unwrap().to_string().ends_with("b.rules:2"));
    let files = loader.files();
    let names: Vec<_> = files.iter().map(|file| file.file_name().unwrap()).collect();
    assert_eq!(names, ["a.rules", "ab.rules", "b.rules", "c.rules", "campus.conf"]);
}

#[test]
fn numbering_continues_across_languages() {
    let rules = loader("[[rule]]")
        .text("second", "@0.0.0.0/0 0.0.0.0/0 0:65535 0:65535 0/0")
        .text("third", snort(7))
        .text("fourth", "access-list 1 permit any")
        .load()
        .unwrap();
    assert_eq!(matches(&rules, "gre 1.1.1.1 > 2.2.2.2"), [1, 2, 3, 4]);
    assert_eq!(rules.formats(), Format::ALL);
    assert_eq!(rules.location(id(3)).unwrap().to_string(), "third:1");
    assert_eq!(rules.location(id(5)), None);
}

#[test]
fn a_given_format_overrides_the_content() {
    assert_refused(loader(&snort(1)).format(Format::ClassBench), "expected a source prefix");
    for &format in Format::ALL {
        assert_eq!(format.to_string().parse(), Ok(format));
        let none = loader("# nothing").format(format).load().unwrap();
        assert!(none.is_empty() && none.warnings()[0].message().contains("no rules"));
    }
    assert_eq!(["TOML".parse(), "suricata".parse()], [Ok(Format::Native), Ok(Format::Snort)]);
}

#[test]
fn skipped_rules_keep_their_numbers() {
    for text in [
        "[[rule]]\nproto = \n[[rule]]\nprot = 1\n[[rule]]",
        "@0.0.0.0/33 x\nnonsense\n@0.0.0.0/0 0.0.0.0/0 0:65535 0:65535 0/0",
        "alert ip $X any -> any any\nalert ip $X any -> any any\nalert ip any any -> any any",
        "permit ip any\npermit ip any any tos 1\npermit ip any any",
    ] {
        let error = loader(text).load().unwrap_err();
        assert_eq!((error.count(), error.is_skippable()), (2, true), "{text}");
        let rules = loader(text).skip_bad_rules(true).load().unwrap();
        assert_eq!((rules.len(), rules.skipped()), (3, 2));
        assert_eq!(matches(&rules, "gre 1.1.1.1 > 2.2.2.2"), [3]);
    }
}

#[test]
fn errors_can_be_read_by_programs() {
    let error = "[[rule]]\nname = 'é'\nsrc = ['é', 1]".parse::<RuleSet>().unwrap_err();
    let [diagnostic] = error.diagnostics() else { panic!("{error}") };
    assert_eq!(diagnostic.location().unwrap().to_string(), "<text>:3");
    assert_eq!(diagnostic.column(), Some(9));
}

#[test]
fn rules_are_selected_by_number_sid_or_name() {
    let rules = load(
        "alert ip (msg:\"scan\"; sid:3;)\nalert ip (msg:\"scan\"; sid:2;)\nalert ip (msg:\"99\"; sid:50;)",
    );
    let select = |query| rules.select(query).map(|ids| ids.iter().map(|id| id.get()).collect());
    for (query, expected) in [
        ("1", vec![1]),
        ("2", vec![2]),
        ("50", vec![3]),
        ("99", vec![3]),
        ("sid:3", vec![1]),
        ("rule:3", vec![3]),
        ("scan", vec![1, 2]),
    ] {
        assert_eq!(select(query), Ok(expected), "{query}");
    }
    assert!(select("3").unwrap_err().to_string().ends_with("write `rule:3` or `sid:3`"));
    assert!(select("scam").unwrap_err().to_string().ends_with("did you mean `scan`?"));
    for query in ["0", "4", "sid:1", "rule:50", ""] {
        assert!(matches!(select(query), Err(SelectError::Unknown { .. })), "{query}");
    }
}

#[test]
fn any_text_file_can_be_decoded_as_rules_are() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let utf16 = "\u{feff}a = 1\r\nb\u{a0}= 2\r".encode_utf16().flat_map(u16::to_le_bytes);
    fs::write(&file, utf16.collect::<Vec<u8>>()).unwrap();
    assert_eq!(matchline_rules::read_text(&file).unwrap(), "a = 1\nb = 2");
    let missing = matchline_rules::read_text("no-such.toml").unwrap_err();
    assert!(missing.to_string().starts_with("cannot read no-such.toml: "), "{missing}");
}

#[test]
fn a_code_fence_and_colours_are_no_part_of_the_rules() {
    let fenced = load("\n```toml\n[[rule]]\nname = 'in'\n```\n");
    assert_eq!(labels(&fenced), ["in"]);
    assert_eq!(fenced.location(id(1)).unwrap().line(), 3);
    let red = "alert ip (msg:\"\x1b[31mred\"; sid:1;)";
    assert_eq!(labels(&load(red)), ["\x1b[31mred"]);
    assert_eq!(labels(&load(&format!("\x1b[01;31m\x1b[K{red}\x1b[m"))), ["red"]);
}
