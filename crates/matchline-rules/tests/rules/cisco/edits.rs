//! Configurations as scripts, in which later lines change what earlier ones made.

use super::check::{assert_error, assert_reads_as, verdict, warned_lines};
use crate::{labels, load, loader};

const IOS: &str = "ip access-list extended A";
const NX_OS: &str = "ip access-list A";
const IOS_XR: &str = "ipv4 access-list A";

/// `script` under `heading`, with `;` for a line break and `P22` for an entry that permits port 22.
fn script(heading: &str, script: &str) -> String {
    format!("{heading}\n {}", script.replace("; ", "\n ").replace('P', "permit tcp any any eq "))
}

/// Checks that the script leaves entries for these `ports`, and warns of just the `warned` lines.
#[track_caller]
fn assert_leaves(heading: &str, lines: &str, ports: &[u16], warned: &[u32]) {
    let entries: Vec<String> = ports.iter().map(|port| format!("P{port}")).collect();
    let clean = script(IOS_XR, &entries.join("; "));
    assert_reads_as(&script(heading, lines), &clean, warned);
}

#[test]
fn no_removes_an_entry_by_its_number_or_its_meaning() {
    for heading in [IOS, NX_OS, IOS_XR] {
        for removal in ["no 20", "no seq 20", "no 20 P23", "no P23", "no per tcp any any eq telnet"]
        {
            assert_leaves(heading, &format!("P22; P23; P80; {removal}"), &[22, 80], &[]);
        }
        assert_leaves(heading, "P22; P23; no 20; P80; 15 P25; no 20", &[22, 25], &[]);
        assert_leaves(heading, "P22; P23 time-range T; no P23 time-range T", &[22], &[]);
    }
    assert_leaves(IOS_XR, "P22; P23; no ipv4 access-list A 10", &[23], &[]);
    assert_leaves(
        "ipv4 access-list A 20 P23".replace('P', "permit tcp any any eq ").as_str(),
        "10 P22",
        &[22, 23],
        &[],
    );
}

#[test]
fn a_removal_that_finds_nothing_is_reported() {
    assert_leaves(IOS, "P22; no 20", &[22], &[3]);
    assert_leaves(IOS, "P22 log; no P22", &[22], &[3]);
    assert_leaves(IOS, "P22; no deny tcp any any eq 22", &[22], &[3]);
    assert_error(&script(IOS, "P22; no P22 establishd"), 3, "did you mean");
}

#[test]
fn no_deletes_a_list() {
    let numbered = "access-list 1 deny 10.0.0.1\naccess-list 1 deny 10.0.0.2";
    for removal in ["no access-list 1", "no acc 1 deny 10.0.0.1", "no ip access-list standard 1"] {
        let text = format!("{numbered}\n{removal}\naccess-list 1 permit any");
        assert_reads_as(&text, "permit any", &[]);
    }
    assert_eq!(load(&format!("{numbered}\nno access-list 1 remark old")).len(), 2);
    // The list that is left needs no `--acl`, and the other family's list of its name is another.
    let text =
        format!("{numbered}\nno access-list 1\nno ipv6 access-list 2\naccess-list 2 deny any");
    assert_reads_as(&text, "deny any", &[]);
    assert_eq!(verdict(&text, "tcp [::1]:1 > [::2]:1"), "deny");
    assert_eq!(loader(&text).acl("1").load().unwrap().len(), 0);
}

#[test]
fn every_form_of_resequence_takes_effect() {
    for (heading, command) in [
        (IOS, "ip access-list resequence A 100 50"),
        (IOS, "ip acce res A 100 50"),
        (NX_OS, "resequence ip access-list A 100 50"),
        (NX_OS, "resequence 100 50"),
        (IOS_XR, "resequence access-list ipv4 A 100 50"),
        (IOS_XR, "do resequence access-list ipv4 A 100 50"),
    ] {
        for indent in ["", "  "] {
            let before = script(heading, "1 P22; 2 P80; 3 P81");
            let after = script(heading, "125 P23; no 200");
            let clean = script(IOS, "P22; P23; P80");
            assert_reads_as(&format!("{before}\n{indent}{command}\n{after}"), &clean, &[]);
        }
    }
    assert_leaves(NX_OS, "1 P22; 2 P80; resequence; 15 P23", &[22, 23, 80], &[]);
    assert_error(&script(IOS, "P22; ip access-list resequence A ten 10"), 3, "the step");
}

#[test]
fn remarks_hold_numbers_except_in_the_ipv4_lists_of_ios() {
    for heading in [NX_OS, IOS_XR] {
        assert_leaves(heading, "remark a; P22; P23; no 20", &[23], &[]);
        assert_leaves(heading, "100 remark a; P80; 105 P22", &[22, 80], &[]);
        assert_leaves(heading, "P22; remark a; no remark a; P23; no 20", &[22], &[]);
        assert_leaves(heading, "P22; remark a; no 20; P23; no 20", &[22], &[]);
    }
    assert_leaves(NX_OS, "1 remark a; 2 P22; 3 P23; resequence 10 10; no 20", &[23], &[]);
    assert_leaves(IOS, "remark a; P22; P23; no 20", &[22], &[]);
    assert_leaves(IOS, "10 remark a; 10 remark b; 10 P22; no 10 remark; no remark b", &[22], &[]);
    assert_leaves(IOS, "10 remark a; P22; P23; no 10", &[23], &[]);
    let six =
        load("ipv6 access-list A\n remark a\n deny tcp any any\n deny udp any any\n no seq 20");
    assert_eq!(labels(&six), ["deny udp any any"]);
}

#[test]
fn a_repeated_entry_is_a_rule_but_takes_no_number() {
    for heading in [IOS, NX_OS] {
        assert_leaves(heading, "P22; P80; P22", &[22, 80, 22], &[]);
        assert_leaves(heading, "P22; P22; P23; no 20", &[22, 22], &[]);
        assert_leaves(heading, "P22; P80; P22; no 10", &[80], &[]);
        assert_leaves(heading, "P22; P80; P22; no P22", &[80], &[]);
        assert_leaves(heading, "10 P22; 10 P22", &[22], &[]);
    }
    assert_leaves(IOS, "P22; P22; P23; ip access-list resequence A 1 1", &[22, 22, 23], &[]);
    assert_leaves(IOS, "10 P80; 20 P22; 5 P22", &[80, 22, 22], &[4]);
    assert_leaves(NX_OS, "10 P80; 20 P22; 5 P22", &[22, 80, 22], &[]);
    assert_leaves(IOS_XR, "P22; P22; P23; no 20", &[22, 23], &[]);
}

#[test]
fn a_number_that_is_taken_is_refused_except_on_ios_xr() {
    assert_error(&script(IOS, "10 P22; 10 P23"), 3, "line 2 has the same sequence number");
    assert_error(&script(NX_OS, "P22; 10 P23"), 3, "line 2 has the same sequence number");
    assert_leaves(IOS_XR, "10 P22; 20 P80; 10 P23", &[23, 80], &[]);
    assert_leaves(IOS_XR, "10 P22; 20 P80; 10 remark a", &[80], &[4]);
}

#[test]
fn changes_that_are_taken_back_do_not_count() {
    let text = script(IOS_XR, "P22; commit; P23; abort");
    assert_reads_as(&text, "permit tcp any any eq 22", &[5]);
    assert_error(&script(IOS_XR, "P22; rollback configuration last 1"), 3, "takes back");
    assert_error("copy access-list ipv4 OLD NEW", 1, "copied");
}

#[test]
fn groups_are_edited_too() {
    let ios = "ip access-list extended A\n permit ip object-group G any";
    let nx_os = "ip access-list A\n permit ip addrgroup G any";
    for (list, group) in [
        (ios, "object-group network G; host 10.0.0.1; host 10.0.0.2; no host 10.0.0.2"),
        (ios, "object-group network G; 10.0.0.1; 10.1.0.0 /16; no 10.1.0.0 255.255.0.0"),
        (ios, "object-group network G; host 10.0.0.1; group-object H; no group-object H"),
        (
            ios,
            "object-group network G; any; no object-group network G; object-group network G; 10.0.0.1",
        ),
        (ios, "object-group network G; description a; no description; host 10.0.0.1"),
        (
            ios,
            "object-group network G; any; r1#show object-group; Network object group G; 10.0.0.1",
        ),
        (nx_os, "object-group ip address G; 10 host 10.0.0.2; 20 host 10.0.0.1; no 10"),
        (nx_os, "object-group ip address G; host 10.0.0.1; host 10.0.0.2; no 20"),
    ] {
        for separator in ["\n", "\n "] {
            let text = format!("{}\n{list}", group.replace("; ", separator));
            assert_reads_as(&text, "permit ip host 10.0.0.1 any", &[]);
        }
    }
    let services = "object-group service S\n tcp eq 22\n tcp eq www\n no tcp eq 80";
    let text = format!("{services}\naccess-list 101 permit object-group S any any");
    assert_reads_as(&text, "permit tcp any any eq 22", &[]);
    assert_eq!(
        warned_lines(&format!("object-group network G\n any\n no host 1.1.1.1\n{ios}")),
        [3]
    );
    assert_error(
        &format!("object-group network G\nno object-group network G\n{ios}"),
        4,
        "not defined",
    );
}
