//! Rules as Suricata and Snort load them. Suricata's answers are those of its version 7.0.10.

use matchline_rules::RuleSet;

use crate::folder::{Folder, assert_warned, source_of};
use crate::{assert_refused, described, id, labels, load, loader, matches};

const SURICATA: &str = "%YAML 1.1\n---";
const SNORT3: &str = "ips = {}";

/// Loads `rules` for the engine that has this `configuration`.
#[track_caller]
fn load_for(configuration: &str, rules: &str) -> RuleSet {
    Folder::of(&[("main", configuration)]).configuring(rules).load().unwrap()
}

#[test]
fn nested_negation_of_addresses_is_each_engines_own() {
    let rule = |list| format!("ipvar AWAY !10.0.0.0/8\nalert ip {list} any -> any any");
    for (list, suricata, snort) in [
        ("[$AWAY,192.0.2.7]", "192.0.2.7", "192.0.2.7"),
        ("![$AWAY,192.0.2.7]", "!192.0.2.7", "10.0.0.0/8"),
        ("[8.0.0.0/6,[!8.0.0.0/7]]", "10.0.0.0/7", "10.0.0.0/7"),
        ("!!10.0.0.0/8", "!10.0.0.0/8", "10.0.0.0/8"),
    ] {
        assert_eq!(source_of(&load_for(SURICATA, &rule(list))), suricata, "{list}");
        assert_eq!(source_of(&load_for(SNORT3, &rule(list))), snort, "{list}");
        assert_warned(&load(&rule(list)), "test:2", "this list is read as");
    }
}

#[test]
fn nested_negation_that_no_engine_reads_differently_gives_no_warning() {
    for list in
        ["!$AWAY", "[$AWAY,!224.0.0.0/4]", "![10.0.0.0/8,!10.1.0.0/16]", "[1.0.0.0/8,![1.1.1.1]]"]
    {
        let rules = load(&format!("ipvar AWAY !10.0.0.0/8\nalert ip {list} any -> any any"));
        assert_eq!(rules.warnings(), [], "{list}");
    }
}

#[test]
fn an_inner_list_of_ports_joins_the_outer_one() {
    for (list, ports, words) in [
        ("[[1:9,!5],5]", "{1-4,6-9}", "not as nested sets"),
        ("[443,[!80]]", "443", "not as nested sets"),
        ("![443,!80]", "80", "not as nested sets"),
        ("![!80,443]", "!{80,443}", "Snort differs"),
        ("![1:9,!5]", "!{1-4,6-9}", "refuse this list"),
    ] {
        let rules = load(&format!("alert tcp any any -> any {list}"));
        assert_eq!(described(&rules), [format!("tcp any > any:{ports}")], "{list}");
        assert_warned(&rules, "test:1", words);
    }
}

#[test]
fn suricata_negates_ports_and_families_in_its_own_way() {
    for (list, ports) in
        [("![!80,443]", "!{80,443}"), ("![![80,443]]", "!{80,443}"), ("![443,!80]", "80")]
    {
        let rules = load_for(SURICATA, &format!("alert tcp any any -> any {list}"));
        assert_eq!(described(&rules), [format!("tcp any > any:{ports}")], "{list}");
    }
    let rule = "alert ip [10.0.0.0/8,!2001:db8::/32] any -> any any";
    assert_eq!(matches(&load_for(SURICATA, rule), "gre ::1 > ::2"), [1]);
    assert_eq!(matches(&load_for(SNORT3, rule), "gre ::1 > ::2"), []);
}

#[test]
fn forms_that_one_engine_accepts_are_read() {
    for form in [
        "alert tcp any any -> any 80 (msg:\"a)\"; sid:1;",
        "alert tcp any any -> any 80 sid:1;)",
        "alert tcp any any -> any 80 msg: \"a (b)\"; sid:1;",
        "alert tcp any any -> any 80 (sid:1;))",
        "alert tcp any any -> any 80 (reference:url,a.example/(b)#c; sid:1;)",
        "alert tcp any -> any 80 (sid:1;)",
        "alert tcp /* from */ any any -> any /* web */ 80 (sid:1;)",
    ] {
        let rules = load(&format!("{form}\nalert udp any 53 -> any (sid:2;)"));
        assert_eq!(described(&rules), ["tcp any > any:80", "udp any:53 > any"], "{form}");
        assert_eq!((rules[id(1)].sid(), rules.warnings()), (Some(1), &[][..]), "{form}");
    }
    assert_eq!(
        labels(&load("alert ip (sid:1;) alert ip (sid:2)alert ip (\nsid:3;)")),
        ["sid:1", "sid:2", "sid:3"]
    );
}

#[test]
fn a_rule_that_was_cut_short_is_not_taken_for_one_of_those_forms() {
    assert_refused(loader("alert tcp any any -> any"), "expected a port");
    assert_refused(loader("alert tcp any any -> any 80 (msg:\"m\";"), "no closing `)`");
    assert_refused(loader("alert tcp any any -> any 80 (sid:1"), "no closing `)`");
}

#[test]
fn ports_on_a_protocol_without_them() {
    let ping = "icmp 1.1.1.1 > 2.2.2.2";
    let icmp = "alert icmp any any -> any 80 (sid:1;)";
    assert_eq!(matches(&load(icmp), ping), [1]);
    assert_warned(&load(icmp), "test:1", "ignored as in Snort");
    assert_eq!(matches(&load_for(SNORT3, icmp), ping), [1]);
    assert_eq!(matches(&load_for(SURICATA, icmp), ping), []);
    assert_warned(&load_for(SURICATA, icmp), "test:1", "never matches");
    let ip = "alert ip any any -> any 80 (sid:1;)";
    assert_eq!(matches(&load_for(SNORT3, ip), ping), [1]);
    assert_eq!(matches(&load_for(SURICATA, ip), ping), []);
}

#[test]
fn of_rules_with_one_sid_the_engine_loads_one() {
    let matching = |rules: &RuleSet| matches(rules, "gre 1.1.1.1 > 2.2.2.2");
    let text = |options: &[&str]| -> String {
        options.iter().map(|own| format!("alert ip any any -> any any (sid:7; {own})\n")).collect()
    };
    assert_eq!(matching(&load(&text(&["rev:2;", "rev:1;"]))), [1]);
    assert_eq!(matching(&load(&text(&["", "", "gid:1; rev:10;", "rev:9;"]))), [3]);
    assert_eq!(matching(&load(&text(&["rev:2;", "gid:2; rev:1;"]))), [1, 2]);
    assert_warned(&load(&text(&["rev:1;", "rev:2;"])), "test:2", "so rule 1 never matches");
    let twins = text(&["rev:1;", "rev:1;"]);
    assert_eq!(matching(&load_for(SURICATA, &twins)), [1]);
    assert_eq!(matching(&load_for(SNORT3, &twins)), [2]);
    assert_eq!(matching(&load(&twins)), [1, 2]);
    assert_warned(&load(&twins), "test:2", "both match here");
}

#[test]
fn a_stub_sets_the_state_of_its_rule_and_is_no_rule() {
    let rules = load(
        "block (gid:1; sid:1; enable:yes;)
         alert ip any any -> any any (sid:1;)
         alert ip any any -> any any (sid:2;)
         alert (sid:2; enable:no;)",
    );
    assert_eq!(described(&rules), ["ip any > any", "never"]);
    assert_eq!((rules[id(1)].action(), rules.warnings()), (Some("block"), &[][..]));
}

#[test]
fn only_snort_3_has_blocks_of_comments() {
    let block = |begin| format!("{begin}\nalert ip (sid:1;)\n#END\nalert ip (sid:2;)");
    assert_eq!(load_for(SURICATA, &block("#begin")).len(), 2);
    assert_eq!(load_for(SNORT3, &block("#BEGIN ours")).len(), 1);
    for (begin, count) in [("#begin", 1), ("#BEGIN ours", 2)] {
        assert_eq!(load(&block(begin)).len(), count);
        assert_warned(&load(&block(begin)), "test:1", "`#end`");
    }
}

#[test]
fn what_an_engine_would_read_otherwise_is_reported() {
    assert_warned(&load_for(SURICATA, " alert ip any any -> any any"), "test:1", "indented");
    let service = load("alert gopher (sid:1;)");
    assert_eq!(described(&service), ["{tcp,udp} any > any"]);
    assert_warned(&service, "test:1", "`gopher` is not known");
}

#[test]
fn every_reported_line_is_named_however_many_there_are() {
    let rules = load(&"alert icmp any any -> any 1\n".repeat(13));
    assert_eq!(rules.warnings().len(), 11);
    assert!(rules.warnings()[10].message().ends_with("test:11, test:12, test:13"));
}
