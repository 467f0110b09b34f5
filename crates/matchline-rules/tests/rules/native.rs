use matchline_rules::{Loader, Rule, RuleSet};

use crate::{assert_refused, conditions, described, id, labels, load, loader, matches, sample};

/// One rule for each body.
fn rules(bodies: &[&str]) -> RuleSet {
    load(&bodies.iter().map(|body| format!("[[rule]]\n{body}\n")).collect::<String>())
}

#[test]
fn the_campus_sample_overlaps_as_its_comments_say() {
    let rules = Loader::new().path(sample("campus.toml")).load().unwrap();
    assert!(rules.warnings().is_empty());
    let ssh = "tcp 10.1.0.70:4000 > 10.10.0.5:22 tcp_flags=syn";
    assert_eq!(matches(&rules, ssh), [5, 8, 9, 40, 41]);
    assert_eq!(rules.verdict(Some(id(5))), Some("permit"));
    assert_eq!(rules.verdict(None), None);
    assert_eq!(rules[id(16)].condition(), rules[id(17)].condition());
    let web = "tcp [2001:db8:2::9]:4000 > [2001:db8:d::80]:80 tcp_flags=ack";
    assert_eq!(matches(&rules, web), [16, 17, 30, 32, 39, 40, 41]);
}

#[test]
fn spellings_of_one_meaning_are_equal() {
    for bodies in [
        &["", "src = 'any'", "src = ['0.0.0.0/0', '::/0']", "dst_port = '0-65535'", "proto = 'ip'"]
            [..],
        &["vlan = 'any'", "dscp = '0-63'", "fragment = ['none', 'first', 'later']", ""],
        &["src = '10.0.0.9/8'", "src = '10.0.0.0 - 10.255.255.255'", "src = '10.0.0.0/255.0.0.0'"],
        &["src = ['10.0.0.0/9', '10.128.0.0/9']", "src = ['10.0.0.0/7', '!11.0.0.0/8']"],
        &[
            "dst_port = '!0'",
            "dst_port = '1:'",
            "dst_port = ['!0', '0-65535']",
            "DST_PORT = '1-65535'",
        ],
        &["dst_port = [80, 443]", "dst_port = '443, 80'", "dst_port = [[0x50], ['443']]"],
        &[
            "tcp_flags = 'syn,!ack'",
            "tcp_flags = ['SYN', '!ack']",
            "proto = 6\ntcp_flags = '!ack, syn'",
        ],
        &[
            "tcp_flags = ['syn', 'syn,ack']",
            "tcp_flags = ['syn,ack', 'syn,!ack']",
            "tcp_flags = 'syn'",
        ],
        &["dst_port = 1", "dst_port = 1\nfragment = '!later'"],
        &["proto = 'ipv6-icmp'", "proto = 58", "proto = 'icmpv6'"],
    ] {
        let conditions = conditions(&rules(bodies));
        assert!(conditions.iter().all(|each| *each == conditions[0]), "{bodies:?}");
    }
}

#[test]
fn a_missing_field_meets_no_condition_negated_or_not() {
    let rules =
        rules(&["dst_port = '!22'", "vlan = '!7'", "tcp_flags = '!syn'", "vlan = '0-4095'"]);
    assert_eq!(matches(&rules, "tcp 1.1.1.1 > 2.2.2.2 fragment=later"), []);
    assert_eq!(matches(&rules, "tcp 1.1.1.1:1 > 2.2.2.2:23 tcp_flags=ack vlan=0"), [1, 2, 3, 4]);
}

#[test]
fn a_negated_prefix_leaves_the_other_family_whole() {
    let rules = rules(&["src = '!10.0.0.0/8'", "src = '10.0.0.0/8'\ndst = '::/0'"]);
    assert_eq!(matches(&rules, "gre ::1 > ::2"), [1]);
    assert_eq!(matches(&rules, "gre 10.0.0.1 > 11.0.0.1"), []);
    assert_eq!(rules.warnings()[0].message(), "rule 2 can never match");
}

#[test]
fn flags_in_one_string_all_hold_and_items_are_alternatives() {
    let rules =
        rules(&["tcp_flags = 'syn,ack'", "tcp_flags = ['syn', 'ack']", "tcp_flags = 'none'"]);
    let with = |flags| matches(&rules, &format!("tcp 1.1.1.1:1 > 2.2.2.2:2 tcp_flags={flags}"));
    assert_eq!([with("syn,ack"), with("ack"), with("none")], [vec![1, 2], vec![2], vec![3]]);
}

#[test]
fn any_valid_toml_reads_the_same() {
    let rules = load(
        r#"
        [[ "rule" ]]  # sets may come later
        name = """two
[[rule]]
lines"""
        dst_port = [
            ["$web"],
            [22],
        ]
        [sets]
        web = ["$plain", 443]
        plain = 80
        "#,
    );
    assert_eq!(labels(&rules), ["two\n[[rule]]\nlines"]);
    let inline = load("sets.web = [80, 443]\nrule = [{ dst_port = ['$web', 22] }, {}]");
    assert_eq!(described(&inline), ["ip any > any:{22,80,443}", "ip any > any"]);
    assert_eq!(conditions(&rules)[0], conditions(&inline)[0]);
}

#[test]
fn no_key_is_ignored() {
    assert_refused(loader("[[rule]]\n['other']\ndst_port = 22"), "unknown key `'other'`");
    assert_refused(loader("[[rule]]\nproto = 6\nProto = 17"), "given twice");
    assert_refused(loader("[sets]\na = 1\n[[rule]]\n[sets]\na = 2"), "one `[sets]`");
    assert_refused(loader("[sets]\na = 1").text("next", "[[rule]]\nvlan = '$a'"), "not defined");
}

#[test]
fn the_builder_makes_what_a_file_would() {
    let built = Rule::builder().name("n").action("a").src("!10.0.0.0/8").dst("::/0").proto("tcp");
    let built = built.src_port("1:").dst_port(22).tcp_flags("syn").dscp("ef").vlan(7);
    let file = rules(&[
        "name = 'n'\naction = 'a'\nsrc = '!10.0.0.0/8'\ndst = '::/0'\nproto = 'tcp'\n\
        src_port = '1:'\ndst_port = 22\ntcp_flags = 'syn'\ndscp = 46\nvlan = 7\nfragment = 'first'",
    ]);
    assert_eq!(built.fragment("first").build().unwrap(), file[id(1)]);

    let ping = Rule::builder().icmp_type(8).icmp_code(0).build().unwrap();
    assert_eq!(ping.condition().to_string(), "{icmp,icmpv6} any > any icmp_type=8 icmp_code=0");
    let error = Rule::builder().vlan(4096).build().unwrap_err();
    assert_eq!(error.to_string(), "vlan: expected a VLAN from 0 to 4095, found `4096`");
}

#[test]
fn spaces_do_not_cut_a_range_in_two() {
    for range in ["80: 90", "80 :90", "80 : 90", "80 - 90"] {
        let rules = crate::load(&format!("[[rule]]\ndst_port = '{range}'"));
        assert_eq!(crate::described(&rules), ["ip any > any:80-90"], "{range}");
    }
}
