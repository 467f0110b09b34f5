//! Tests of `--html`.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::run::{CAPTURE, RULES, Run, Scratch, matchline};

const NAMES: [&str; 3] = [
    "<script>document.title='run'</script>",
    "</td></svg><img src=x onerror=\"document.title='run'\">",
    "\"><b>&amp; <!-- ]]>",
];

/// The three pages, for rules whose names and actions are markup. So is their file's name.
fn pages(scratch: &Scratch) -> [String; 3] {
    let rule = |(name, port)| {
        format!("[[rule]]\nname = {name:?}\naction = {name:?}\ndst_port = '{port}'\n")
    };
    let text: String = NAMES.into_iter().zip(["1-999", "443", "7"]).map(rule).collect();
    let rules = scratch.file(if cfg!(unix) { "<u>&lt;.toml" } else { "&lt;.toml" }, text);
    let varied = format!("rules={rules},{RULES}");
    let commands = [
        ("replay", vec!["--rules", &rules, CAPTURE, "--pps", "300M"]),
        ("inspect", vec!["--rules", &rules, "--capacity", "512x144", "--block", "512x44"]),
        (
            "sweep",
            vec![CAPTURE, "--vary", &varied, "--vary", "pps=50M,100M,200M", "--find-max-rate"],
        ),
    ];
    commands.map(|(command, flags)| {
        let page = scratch.path(&format!("{command}.html"));
        matchline([command, "--html", &page].into_iter().chain(flags)).exits(0);
        page
    })
}

#[test]
fn a_page_has_its_parts_and_no_markup_from_a_name() {
    let scratch = Scratch::new();
    let parts: [&[&str]; 3] = [
        &["Latency (ns)", "Queue depth", "drops over time", "Busiest", "Unused", "class=\"fired\""],
        &[
            "Range encodings",
            "Key layout",
            "Blocks used",
            "Shadowed rules",
            "matches the most rules",
        ],
        &["pps (packets a second)", "Dropped (%)", "Highest packet rate", "Every combination"],
    ];
    for (path, parts) in pages(&scratch).iter().zip(parts) {
        let page = fs::read_to_string(path).unwrap();
        parts.iter().for_each(|part| assert!(page.contains(part), "{path} lacks {part}"));
        for markup in ["<script", "<img", "<u>", "<!--", "href=", "url(", "@import"] {
            assert!(!page.contains(markup), "{path} has {markup}");
        }
    }
}

#[test]
fn a_page_on_standard_output_is_alone_there() {
    for command in [
        &["replay", CAPTURE][..],
        &["inspect"],
        &["sweep", CAPTURE, "--vary", "stage=paper,pipelined"],
    ] {
        let run =
            matchline(command.iter().chain(&["--rules", RULES, "--html", "-", "--json"])).exits(0);
        assert!(
            run.stdout.starts_with("<!doctype html>") && run.stdout.trim_end().ends_with("</html>")
        );
        assert!(run.stderr.starts_with("{\"schema\":1"));
    }
}

/// What `html/probe.html` finds in each page, on a phone's screen.
fn probe(scratch: &Scratch, dark: bool) -> Vec<Value> {
    let probe = scratch.file("probe.html", include_str!("html/probe.html"));
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.arg(format!("--user-data-dir={}", scratch.path("profile")));
    chromium.arg(format!("--blink-settings=preferredColorScheme={}", u8::from(!dark)));
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&fs::metadata(&probe).unwrap()) == 0 {
        chromium.arg("--no-sandbox");
    }
    // The probe reads the pages, which are files beside it, through frames.
    chromium.args(["--allow-file-access-from-files", "--dump-dom", &format!("file://{probe}")]);
    let dom = Run::from(chromium.output().expect("chromium is on the PATH")).exits(0).stdout;
    let (_, found) = dom.split_once("<script type=\"application/json\">").expect(&dom);
    serde_json::Deserializer::from_str(found).into_iter().next().unwrap().unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn chromium_shows_names_as_text_in_both_schemes_on_a_phone() {
    let scratch = Scratch::new();
    pages(&scratch);
    let [light, dark] = [false, true].map(|dark| probe(&scratch, dark));
    for (pages, scheme) in [(&light, "light"), (&dark, "dark")] {
        let [replay, inspect, sweep] = &pages[..] else { panic!("{pages:?}") };
        for page in [replay, inspect] {
            let cells = page["cells"].as_array().unwrap();
            NAMES.iter().for_each(|name| assert!(cells.contains(&json!(name)), "{name} in {page}"));
            assert!(page["title"].as_str().unwrap().contains("&lt;.toml"));
        }
        assert!(sweep["legend"].as_array().unwrap().contains(&json!(format!("rules={RULES}"))));
        assert_eq!((&replay["plots"], &replay["fired"]), (&json!(5), &json!(2)));
        for page in pages {
            assert_eq!(page["scheme"], scheme);
            assert_eq!((&page["intruders"], &page["overflow"]), (&json!(0), &json!(0)), "{page}");
            assert!(page["textContrast"].as_f64().unwrap() >= 4.5, "{page}");
            assert!(page["markContrast"].as_f64().unwrap() >= 3.0, "{page}");
        }
    }
    assert_ne!(light[0]["barColour"], dark[0]["barColour"]);
}
