//! Live capture, pacing, repeating, metrics and reloading.

use serde_json::Value;

use crate::run::{CAPTURE, RULES, matchline};

const TRACE: &str = "pcaps/campus.trace";

fn replay<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&["replay", "--rules", RULES], more].concat()
}

fn records(more: &[&str]) -> Vec<Value> {
    let run = matchline(replay(&[more, &["--records", "-"]].concat())).exits(0);
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_loop_repeats_the_matches_and_carries_time_forward() {
    let (once, thrice) = (records(&[CAPTURE]), records(&[CAPTURE, "--loop", "3"]));
    assert_eq!(thrice.len(), 3 * once.len());
    assert!(thrice.iter().zip(once.iter().cycle()).all(|(a, b)| a["matches"] == b["matches"]));
    assert!(thrice.is_sorted_by_key(|record| record["timestamp"].as_str().unwrap()));

    let endless = matchline(replay(&[TRACE, "--loop", "forever", "--count", "1234", "--json"]));
    assert_eq!(endless.json()["packets"]["read"], 1234);
}

#[test]
fn a_pace_changes_no_result() {
    assert_eq!(records(&[CAPTURE, "--pace", "1000"]), records(&[CAPTURE]));
    let at_rate = matchline(replay(&[TRACE, "--pps", "500", "--pace", "2", "--json"])).json();
    assert!(at_rate["run"]["seconds"].as_f64().unwrap() >= 0.099);
}

#[test]
fn what_cannot_be_done_is_refused_with_the_reason() {
    let cases: [(&[&str], _, _); 15] = [
        (&[TRACE, "--pace", "1"], 1, "no timestamps to pace it by"),
        (&["-", "--loop", "2"], 2, "standard input can be read only once"),
        (&[TRACE, "--loop", "0"], 2, "a number from 1"),
        (&[TRACE, "--pace", "0"], 2, "is not a speed"),
        (&[TRACE, "--metrics", "99999"], 2, "expected a port"),
        (&[TRACE, "--promiscuous"], 2, "--promiscuous"),
        (&[TRACE, "-i", "no-such-link"], 2, "cannot be used with"),
        (&["-i", "no-such-link", "--loop", "2"], 2, "cannot be used with"),
        (&["-i", "no-such-link"], 1, "there is no interface \"no-such-link\""),
        (&["-i", "987654"], 1, "not a number from `tcpdump -D`"),
        (&["-i", "no-such-link-by-far"], 1, "or an altname of up to 15"),
        (&[TRACE, "--buffer", "8M"], 2, "--buffer"),
        (&["-i", "no-such-link", "--buffer", "4096"], 2, "from 1M to 2G"),
        (&["-i", "no-such-link", "--buffer", "3G"], 2, "from 1M to 2G"),
        (&["-i", "no-such-link", "--buffer", "2GB"], 1, "there is no interface"),
    ];
    for (args, status, reason) in cases {
        let run = matchline(replay(args)).exits(status);
        assert!(run.stderr.contains(reason), "{args:?}: {}", run.stderr);
    }
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let run = matchline(replay(&[TRACE, "--metrics", &taken.local_addr().unwrap().to_string()]));
    assert!(run.exits(1).stderr.contains("cannot serve metrics on 127.0.0.1:"));
}

#[cfg(unix)]
mod running;
#[cfg(target_os = "linux")]
mod veth;
