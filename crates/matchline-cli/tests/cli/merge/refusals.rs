//! What `merge` refuses, and how it says so.

use serde_json::Value;

use super::{as_first_release, edit, load, save, two_runs};
use crate::run::refusals;

#[test]
fn runs_that_do_not_belong_together() {
    let scratch = two_runs();
    let rules = String::from_utf8(scratch.read("r.toml")).unwrap();
    scratch.file("port.toml", rules.replace("= 22", "= 21"));
    scratch.file("name.toml", rules.replace("'ssh'", "'shell'"));
    scratch.file("count.toml", rules + "[[rule]]");
    for name in ["port", "name", "count"] {
        save(&scratch, &format!("{name}.json"), &format!("replay -r {name}.toml more.pcap"));
    }
    edit(&scratch, "name.json", "old-name.json", as_first_release);
    for (name, flags) in [
        ("ranges.json", "--ranges gray"),
        ("pps.json", "--pps 1M"),
        ("queue.json", "--queue 8"),
        ("limit.json", "--max-matches 1"),
    ] {
        save(&scratch, name, &format!("replay -r r.toml more.pcap {flags}"));
    }
    save(&scratch, "fast.json", "replay -r r.toml in.pcap --clock-mhz 500");
    save(&scratch, "slow.json", "replay -r r.toml more.pcap --clock-mhz 250");
    edit(&scratch, "a.json", "cool.json", |it| {
        it["device"]["energy_per_search_pj"]["value"] = 1.into()
    });
    edit(&scratch, "b.json", "hot.json", |it| {
        it["device"]["energy_per_search_pj"]["value"] = 2.into()
    });
    edit(&scratch, "b.json", "reloaded.json", |it| it["rules"]["version"] = 2.into());
    save(&scratch, "both.json", "merge a.json b.json");
    scratch.file("copy.json", format!("{:#}", load(&scratch, "a.json")));
    insta::assert_snapshot!(refusals(
        &scratch,
        1,
        &[
            "matchline merge a.json port.json",
            "matchline merge a.json old-name.json",
            "matchline merge a.json count.json ranges.json pps.json queue.json limit.json",
            "matchline merge fast.json slow.json",
            "matchline merge cool.json hot.json",
            "matchline merge a.json reloaded.json",
            "matchline merge reloaded.json a.json b.json",
            "matchline merge a.json b.json a.json copy.json both.json",
            "matchline merge both.json b.json",
        ]
    ));
}

#[test]
fn files_that_are_not_summaries() {
    let scratch = two_runs();
    scratch.run("replay -r r.toml in.pcap --records records.json").exits(0);
    save(&scratch, "sweep.json", "sweep -r r.toml in.pcap --vary queue=1,2");
    save(&scratch, "inspect.json", "inspect -r r.toml");
    save(&scratch, "compare.json", "compare -r r.toml --against r.toml in.pcap");
    save(&scratch, "explain.json", "explain -r r.toml in.pcap --packet 1");
    scratch.file("empty.json", "");
    scratch.file("cut.json", &scratch.read("b.json")[..500]);
    scratch.file("broken.json", "{\"schema\": 1,, }");
    scratch.file("other.json", "{\"name\": \"matchline\"}");
    scratch.file("later.json", "{\"schema\": 2}");
    scratch.file("bare.json", "{\"schema\": 1, \"rule_hits\": []}");
    scratch.file("mixed.json", "warning: something\n{}");
    edit(&scratch, "b.json", "edited.json", |it| it["packets"]["read"] = 8.into());
    insta::assert_snapshot!(refusals(
        &scratch,
        1,
        &[
            "matchline merge records.json sweep.json inspect.json compare.json explain.json",
            "matchline merge a.json empty.json cut.json broken.json edited.json",
            "matchline merge other.json later.json bare.json mixed.json in.pcap r.toml",
            "matchline merge missing.json .",
            "gzip < a.json | head -c 100 | matchline merge -",
            "cat a.json cut.json | matchline merge -",
        ]
    ));
    let many = scratch.shell("matchline merge $(seq 30)").exits(1).stderr;
    assert_eq!(many.matches("error: ").count(), 10);
    refusals(&scratch, 2, &["matchline merge", "matchline merge - -"]);
}

#[test]
fn no_file_is_lost() {
    let scratch = two_runs();
    scratch.run("merge a.json --html page.html").exits(0);
    let before = scratch.contents();
    refusals(
        &scratch,
        1,
        &[
            "matchline merge --html *.json",
            "matchline merge a.json b.json --html a.json",
            "matchline merge a.json b.json --json >> b.json",
            "matchline merge a.json a.json --html page.html",
        ],
    );
    assert_eq!(scratch.contents(), before);
}

/// The JSON pointer of each number, in the first item of each list.
fn numbers(value: &Value, pointer: &str) -> Vec<String> {
    match value {
        Value::Number(_) => vec![pointer.to_owned()],
        Value::Array(items) if !items.is_empty() => numbers(&items[0], &format!("{pointer}/0")),
        Value::Object(fields) => {
            fields.iter().flat_map(|(key, it)| numbers(it, &format!("{pointer}/{key}"))).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn no_number_in_a_file_makes_it_crash() {
    let scratch = two_runs();
    for pointer in numbers(&load(&scratch, "a.json"), "") {
        for extreme in [Value::from(0), u64::MAX.into(), 1e308.into()] {
            // Both files get it, or most would be refused merely for differing.
            for (from, to) in [("a.json", "x.json"), ("b.json", "y.json")] {
                edit(&scratch, from, to, |it| *it.pointer_mut(&pointer).unwrap() = extreme.clone());
            }
            let run = scratch.run("merge x.json y.json --html -");
            assert!(matches!(run.status, Some(0 | 1)), "{pointer} = {extreme}: {}", run.stderr);
        }
    }
}
