mod check;
mod dialects;
mod edits;
mod pasted;
mod sessions;
mod stray_lines;

use matchline_rules::{Loader, RuleSet};

use crate::{
    assert_refused, conditions, data, described, id, labels, load, loader, matches, sample,
};

fn campus(list: &str) -> RuleSet {
    Loader::new().path(sample("campus.cfg")).acl(list).load().unwrap()
}

#[test]
fn the_campus_sample_gives_verdicts() {
    let rules = campus("core");
    assert_eq!((rules.len(), rules.warnings()), (19, &[][..]));
    assert_eq!(matches(&rules, "tcp 10.1.0.9:4000 > 10.7.7.1:22 tcp_flags=ack"), [5, 6, 18, 19]);
    assert_eq!(matches(&rules, "tcp 10.1.0.9:4000 > 10.7.7.2:22 tcp_flags=syn"), [5, 19]);
    assert_eq!(matches(&rules, "tcp [::1]:1 > [::2]:23"), []);
    assert_eq!([rules.verdict(Some(id(5))), rules.verdict(None)], [Some("permit"), Some("deny")]);
    assert_eq!(rules.label(id(10)), "deny udp object-group USERS any eq domain");
    assert_eq!(matches(&campus("CORE6"), "icmpv6 2001:db8::1 > ::2 icmp_type=135"), [1, 7]);
    assert_eq!(matches(&campus("10"), "udp 10.1.0.99:1 > 1.1.1.1:1"), [1, 2]);
}

#[test]
fn show_output_reads_as_the_configuration_does() {
    let shown = |list| Loader::new().path(data("show.txt")).acl(list).load().unwrap();
    let picked = |list, numbers: &[u32]| -> Vec<_> {
        let rules = campus(list);
        numbers.iter().map(|&number| rules[id(number)].clone()).collect()
    };
    let all = |rules: RuleSet| -> Vec<_> { rules.iter().map(|(_, rule)| rule.clone()).collect() };
    assert_eq!(conditions(&shown("10")), conditions(&campus("10")));
    assert_eq!(all(shown("CORE")), picked("CORE", &[1, 4, 16]));
    assert_eq!(all(shown("CORE6")), picked("CORE6", &[1, 6]));
    assert_eq!(shown("CORE").warnings(), []);
}

#[test]
fn entries_mean_what_the_manuals_say() {
    for (entry, meaning) in [
        ("tcp any lt 53 any gt 1023", "tcp any4:0-52 > any4:1024-65535"),
        ("udp any any neq domain ntp", "udp any4 > any4:!{53,123}"),
        ("tcp any any eq https ssh log my-tag", "tcp any4 > any4:{22,443}"),
        ("tcp any any lt 0", "never"),
        ("udp any any gt 65535", "never"),
        ("ip 10.1.2.3 0.0.255.255 0.0.0.0 255.255.255.255", "ip 10.1.0.0/16 > any"),
        ("ip 10.0.0.0/8 host 1.1.1.1 log-input ! why", "ip 10.0.0.0/8 > 1.1.1.1"),
        ("tcp any any syn fin", "tcp any4 > any4 tcp_flags={fin|syn}"),
        ("tcp any any match-all +syn -ack", "tcp any4 > any4 tcp_flags=syn,!ack"),
        ("tcp any any match-any -syn +ack", "tcp any4 > any4 tcp_flags={!syn|ack}"),
        ("tcp any any match-all +syn -syn", "never"),
        ("tcp any any log established", "tcp any4 > any4 tcp_flags={rst|ack}"),
        ("icmp any any 3 13", "icmp any4 > any4 icmp_type=3 icmp_code=13"),
        ("icmp any any ttl-exceeded", "icmp any4 > any4 icmp_type=11 icmp_code=0"),
        ("ahp any any precedence critical", "ah any4 > any4 dscp=40-47"),
        ("112 any any dscp af41 reflect BACK timeout 9", "vrrp any4 > any4 dscp=af41"),
        ("192.0.2.1", "ip 192.0.2.1 > any"),
    ] {
        assert_eq!(described(&load(&format!("deny {entry}"))), [meaning], "{entry}");
    }
}

#[test]
fn a_later_fragment_meets_a_permit_with_ports_but_no_deny() {
    let rules = load(
        "permit tcp any any eq 80\ndeny tcp any any eq 80\ndeny tcp any any fragments\n\
         permit udp any any eq 80\npermit tcp any any established dscp ef\n\
         permit tcp any any range 0 65535\npermit tcp any any",
    );
    assert_eq!(matches(&rules, "tcp 1.1.1.1 > 2.2.2.2 fragment=later"), [1, 3, 6, 7]);
    assert_eq!(matches(&rules, "tcp 1.1.1.1:1 > 2.2.2.2:81 fragment=first"), [6, 7]);
    assert_eq!(rules[id(6)].condition(), rules[id(7)].condition());
}

#[test]
fn sequence_numbers_set_the_order() {
    let rules = load(
        "R1(config)#no access-list 5\n\
         R1(config)#access-list 5 permit 9.9.9.9\n\
         no ip access-list standard 5\n\
         ip access-list standard 5\n30 permit 3.3.3.3\n10 permit 1.1.1.1\n!\npermit 5.5.5.5\n\
         20 permit 2.2.2.2\n35 permit 4.4.4.4\nno 20\nexit\n\
         ip access-list resequence 5 100 100\n\
         ip access-list standard 5\n150 deny any\nend",
    );
    let order =
        ["permit 1.1.1.1", "deny any", "permit 3.3.3.3", "permit 4.4.4.4", "permit 5.5.5.5"];
    assert_eq!(labels(&rules), order);
    assert_eq!(rules.location(id(1)).unwrap().line(), 6);
    assert_refused(loader("10 permit any\n10 deny any"), "same sequence number");
}

#[test]
fn the_rest_of_a_configuration_is_passed_over() {
    let text = "banner motd ^C\n@@@@ access-list 1 deny any\naccess-list 1 deny any\n^C\n\
                ip access-list log-update threshold 1\n\
                access-list 700 permit 0000.1111.2222 0000.0000.0000\n\
                access-list 101 permit ip any any time-range NIGHT\n\
                ip access-list standard 1\n permit any\n\
                ip radius source-interface Loopback0\nkey chain K\n\
                mac access-list extended M\n permit any any\n\
                route-map R permit 10\n match ip address 1\nend";
    let rules = loader(text).acl("1").load().unwrap();
    assert_eq!((labels(&rules), rules.warnings()), (vec!["permit any".into()], &[][..]));
}

#[test]
fn nothing_in_the_chosen_list_is_passed_over() {
    for line in [
        " permit ip any any time-range NIGHT (active)",
        " permit ip any any tos 4",
        " permit ip any any log ttl eq 1",
        " permit ip any any option any-options",
        " permit igmp any any host-query",
        " evaluate BACK",
        "dynamic D permit ip any any",
        " extension-header deny-all",
    ] {
        assert_refused(loader(&format!("ip access-list extended A\n{line}")), "not modelled");
    }
    for line in ["premit ip any any", "allow tcp any any", " what is this", " no idea"] {
        assert_refused(loader(&format!("ip access-list extended A\n{line}")), "expected `permit`");
    }
    assert_refused(loader("ipv6 access-list A\n permit ahp any any"), "not modelled");
    assert_refused(loader("access-list A extended permit ip 10.0.0.0 255.0.0.0 any"), "ASA");
    for stray in ["exit\ndeny any", "acces-list 1 deny any"] {
        let rules = load(&format!("ip access-list standard 1\npermit any\n{stray}"));
        assert!(rules.warnings().last().unwrap().message().contains("in no access list"));
    }
    assert_eq!(load("banner motd ^C\nits end is lost\naccess-list 1 deny any").len(), 1);
}

#[test]
fn object_groups_nest() {
    let rules = load(
        "ip access-list extended A\n\
         deny object-group ALL object-group OUTER any\n\
         deny object-group NAMES any any\n\
         object-group network INNER\n host 10.0.0.9\n range 10.0.0.10 10.0.0.15\n\
         object-group network OUTER\n 10.0.0.0 /29\n 10.0.0.8 255.255.255.255\n group-object INNER\n\
         object-group service NAMES\n tcp-udp eq domain\n udp source gt 1023 eq 5353\n tcp 853\n\
         object-group service ALL\n group-object NAMES\n icmp echo\n gre",
    );
    for (header, expected) in [
        ("udp 10.0.0.15:1 > 1.1.1.1:53", &[1, 2][..]),
        ("udp 10.0.0.16:1024 > 1.1.1.1:5353", &[2]),
        ("udp 10.0.0.1:1023 > 1.1.1.1:5353", &[]),
        ("tcp 10.0.0.8:1 > 1.1.1.1:853", &[1, 2]),
        ("udp 10.0.0.8:1 > 1.1.1.1:853", &[]),
        ("icmp 10.0.0.9 > 1.1.1.1 icmp_type=8", &[1]),
        ("icmp 10.0.0.9 > 1.1.1.1 icmp_type=0", &[]),
        ("gre 10.0.0.0 > 1.1.1.1", &[1]),
    ] {
        assert_eq!(matches(&rules, header), expected, "{header}");
    }
}

#[test]
fn lists_of_nx_os_and_ios_xr_read_too() {
    let nexus = load(
        "object-group ip address SERVERS\n  10 10.0.0.0 0.0.0.127\n  20 10.0.0.128/25\n\
         object-group ip port WEB\n  10 eq 80\n  20 range 8080 8081\n\
         IP access list A\n  statistics per-entry\n\
         10 deny tcp any addrgroup SERVERS portgroup WEB [match=12]",
    );
    let xr = load(
        "object-group network ipv4 SERVERS\n 10.0.0.0/24\n!\n\
         object-group port WEB\n eq www\n range 8080 8081\n!\n\
         ipv4 access-list A\n 10 deny tcp any net-group SERVERS port-group WEB\n!",
    );
    assert_eq!(described(&nexus), ["tcp any > 10.0.0.0/24:{80,8080-8081}"]);
    assert_eq!(conditions(&nexus), conditions(&xr));
}
