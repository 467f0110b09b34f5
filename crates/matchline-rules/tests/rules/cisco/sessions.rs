//! Sessions in which not all that is typed counts, and not all that is shown is a whole list.

use super::check::{assert_error, assert_reads_as};
use crate::loader;

const DENY: &str = "deny tcp any any eq 23";
const PERMIT: &str = "permit udp any any";
const BOTH: &str = "deny tcp any any eq 23\npermit udp any any";

/// `session` with the two entries for `DENY` and `PERMIT`, and IOS XR's prompts for `X#` and `C#`.
fn spelt(session: &str) -> String {
    session
        .replace("DENY", DENY)
        .replace("PERMIT", PERMIT)
        .replace("X#", "RP/0/RP0/CPU0:pe#")
        .replace("C#", "RP/0/RP0/CPU0:pe(config)#")
}

#[test]
fn an_entry_whose_start_scrolled_away_is_reported() {
    let after_entry = |tail| spelt(&format!("r1(config)#access-list 101 DENY\nr1(config)#{tail}"));
    for tail in [
        "$ udp 10.1.0.0 0.0.255.255 10.2.0.0 0.0.255.255",
        "$0.255.255 host 10.0.0.1 eq domain log",
        "$roup SERVERS object-group CLIENTS eq 22",
        "$dp 10.1.0.0 0.0.255.255 any ran$",
        "$ 2001:db8:1::/48 2001:db8:2::/48",
    ] {
        assert_reads_as(&after_entry(tail), DENY, &[2]);
    }
    for tail in [
        "$ NATPOOL 10.0.0.1 10.0.0.9 netmask 255.255.255.0",
        "$ute 0.0.0.0 0.0.0.0 10.0.0.1 200",
        "$tatic tcp 10.0.0.1 80 192.0.2.1 8080",
    ] {
        assert_reads_as(&after_entry(tail), DENY, &[]);
    }
}

#[test]
fn changes_that_ios_xr_discards_do_not_count() {
    let pending = "C#ipv4 access-list A\nC#20 PERMIT\nC#commit\nC#10 DENY";
    let question = "C#end\nUncommitted changes found, commit them before exiting(yes/no/cancel)?";
    for (ending, clean, warned) in [
        ("C#clear".to_owned(), PERMIT, &[5][..]),
        (format!("{question} [cancel]:no"), PERMIT, &[6]),
        (format!("{question} [cancel]: n"), PERMIT, &[6]),
        (format!("{question} [cancel]:yes\nX#clear"), BOTH, &[]),
        (format!("{question} [cancel]:\nC#commit"), BOTH, &[]),
    ] {
        assert_reads_as(&spelt(&format!("{pending}\n{ending}")), clean, warned);
    }
    let shown = "X#conf\nC#show run\nipv4 access-list A\n 20 PERMIT\nC#10 DENY\nC#abort";
    assert_reads_as(&spelt(shown), PERMIT, &[6]);
}

#[test]
fn commit_replace_is_an_error_if_it_replaces_anything() {
    let new = "ipv4 access-list A\n 20 PERMIT\ncommit replace";
    assert_reads_as(&spelt(new), PERMIT, &[]);
    for between in ["commit", "end"] {
        let text = format!("ipv4 access-list A\n 10 DENY\n{between}\n{new}");
        assert_error(&spelt(&text), 6, "takes back");
    }
}

#[test]
fn each_command_of_a_chain_counts() {
    for (chain, clean, warned) in [
        ("sw# conf t ; ip access-list A ; 10 DENY", BOTH, &[][..]),
        ("configure ; ip access-list A ; 10 DENY ; no 20 ; end ;", DENY, &[]),
        ("sw(config-acl)# no 20 ; 5 DENY ; 7 PERMIT", BOTH, &[]),
        ("sw# conf t ; ip access-list A ; no 20 x\n% Invalid command", PERMIT, &[4]),
        ("  remark old ; no 20", PERMIT, &[]),
        ("cli alias name drop conf t ; ip access-list A ; no 20", PERMIT, &[]),
        ("scheduler job name J\nconf t ; ip access-list A ; no 20\nend-job", PERMIT, &[]),
    ] {
        assert_reads_as(&spelt(&format!("ip access-list A\n  20 PERMIT\n{chain}")), clean, warned);
    }
    assert_error(&spelt("ip access-list A ; 10 DENY ; 10 PERMIT"), 1, "same sequence number");
    let repeated = spelt("ip access-list A ; DENY ; DENY ; PERMIT");
    assert_reads_as(&repeated, &spelt("DENY\nDENY\nPERMIT"), &[]);
    assert_reads_as(&format!("{repeated} ; no 10"), PERMIT, &[]);
}

#[test]
fn output_that_may_lack_entries_gets_a_warning() {
    for (session, line) in [
        ("r1#show access-lists A | begin 20\n    20 PERMIT", 2),
        ("r1#sh run | b access-list 101 permit\naccess-list 101 PERMIT", 2),
        ("r1#sh run | section udp\naccess-list 101 PERMIT", 2),
        ("r1#sh run | section udp\nip access-list extended A\n PERMIT", 2),
        ("sw# sh run | no-more | sec A | exclude tcp\nip access-list A\n  20 PERMIT", 2),
        ("X#show access-lists ipv4 A sequence 20\nipv4 access-list A\n 20 PERMIT", 2),
        ("X#show run ipv4 access-list A 20\nipv4 access-list A\n 20 PERMIT", 2),
        (
            "X#show conf commit changes last 1\nBuilding configuration...\n\
             ipv4 access-list A\n 20 PERMIT",
            1,
        ),
    ] {
        assert_reads_as(&spelt(session), PERMIT, &[line]);
    }
}

#[test]
fn a_filter_that_keeps_the_whole_list_gets_none() {
    for session in [
        "r1#sh run | begin access-list\naccess-list 101 PERMIT",
        "r1#sh run | begin ip route\nip route 0.0.0.0 0.0.0.0 10.0.0.1\naccess-list 101 PERMIT",
        "r1#sh access-lists | begin A\nExtended IP access list A\n    20 PERMIT",
        "r1#sh run | s ^ip access.*A$|route-map\nip access-list extended A\n PERMIT",
        "r1#sh run | section include 101\naccess-list 101 PERMIT",
        "r1#sh access-lists 101\nExtended IP access list 101\n    20 PERMIT",
    ] {
        assert_reads_as(&spelt(session), PERMIT, &[]);
    }
}

#[test]
fn saved_configurations_are_never_merged() {
    for start in ["version 15.2", "r1#more flash:saved.cfg", "r1#show configuration"] {
        let old = spelt(&format!("{start}\nip access-list extended A\n DENY\n PERMIT\nend\n"));
        let new = spelt(&format!("{start}\nip access-list extended A\n PERMIT\nend\n"));
        assert_reads_as(&format!("{old}{new}"), PERMIT, &[6]);
        assert_reads_as(&old.repeat(2), BOTH, &[]);
    }
}

#[test]
fn the_pending_changes_of_ios_xr_replace_no_list() {
    let session = "X#show run\nipv4 access-list A\n 20 PERMIT\nX#conf\n\
                   C#ipv4 access-list A 10 DENY\nC#show configuration\nBuilding configuration...\n\
                   !! IOS XR Configuration 7.3.2\nipv4 access-list A\n 10 DENY\n!\nend";
    assert_reads_as(&spelt(&format!("{session}\nC#commit")), BOTH, &[]);
    assert_reads_as(&spelt(&format!("{session}\nC#abort")), PERMIT, &[13]);
}

#[test]
fn the_rules_of_a_role_are_no_entries() {
    for role in [
        "role name R\n  rule 1 permit command conf t ; ip access-list A ; permit ip any any",
        "role name R\n  vlan policy deny\n    permit vlan 2-9\n  vrf policy deny\n    permit vrf V",
        "role name R\n  interface policy deny\n    permit interface Ethernet1/2",
        "role R\n   10 deny mode config command reload\n   20 permit command show.*",
    ] {
        assert_reads_as(&spelt(&format!("{role}\nip access-list A\n  10 DENY\n{role}")), DENY, &[]);
    }
}

#[test]
fn a_banner_with_no_end_is_named_when_no_list_can_be_chosen() {
    let text = "access-list 1 deny any\nbanner motd ^C\naccess-list 2 permit any";
    let error = loader(text).load().unwrap_err().to_string();
    assert!(error.contains("pick one") && error.contains("banner or macro at line 2"), "{error}");
}
