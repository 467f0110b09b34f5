use crate::{assert_refused, conditions, described, load, loader, matches};

#[test]
fn dialects_mean_the_same() {
    let rules = load(
        "@10.0.0.0/8\t192.0.2.7/32\t0 : 65535\t80 : 90\t0x06/0xFF\t0x1000/0x1000\t\n\
         @10.0.0.0/8 192.0.2.7/32 0 : 65535 80 : 90 0x06/0xff\n\
         # a comment\n\n\
         @10.9.9.9/8 192.0.2.7/32 0:65535 80:90 6/255 17 # a priority\n\
         R10.0.0.0/8 192.0.2.7/32 0 : 65535 80 : 90 6/0xff 1 # to 192.0.2.0/24\n\
         10.0.0.0/8 192.0.2.7 0 : 65535 80 : 90 0X6/0XFF",
    );
    assert_eq!(described(&rules), ["tcp 10.0.0.0/8 > 192.0.2.7:80-90"; 5]);
    assert!(conditions(&rules).windows(2).all(|pair| pair[0] == pair[1]));
}

#[test]
fn a_prefix_covers_its_own_family_only() {
    let rules = load(
        "@0.0.0.0/0 0.0.0.0/0 0 : 65535 0 : 65535 0/0\n\
         @::/0 ::/0 0 : 65535 0 : 65535 0x00/0x00\n\
         @2001:0db8:8000:0:0:0:0:1/33 ::ffff:1.2.3.4/128 0 : 65535 0 : 65535 0/0",
    );
    assert_eq!(matches(&rules, "gre 1.1.1.1 > 1.2.3.4"), [1]);
    assert_eq!(matches(&rules, "gre 2001:db8:ffff:: > ::ffff:1.2.3.4"), [2, 3]);
    assert_eq!(matches(&rules, "gre 2001:db8:7fff:: > ::ffff:1.2.3.4"), [2]);
}

#[test]
fn a_port_range_short_of_full_needs_ports() {
    let rules = load("@0.0.0.0/0 0.0.0.0/0 0 : 65534 0 : 65535 0x00/0x00");
    assert_eq!(matches(&rules, "icmp 1.1.1.1:0 > 2.2.2.2:0"), [1]);
    assert_eq!(matches(&rules, "icmp 1.1.1.1 > 2.2.2.2"), []);
}

#[test]
fn a_protocol_mask_need_not_be_contiguous() {
    let rules = load("@0.0.0.0/0 0.0.0.0/0 0 : 65535 0 : 65535 0x01/0xEF");
    let hits = |proto| matches(&rules, &format!("{proto} 1.1.1.1 > 2.2.2.2")).len();
    assert_eq!((0..=255).filter(|&proto| hits(proto) == 1).collect::<Vec<_>>(), [1, 17]);
}

/// The parser reads IPv4 prefixes itself for speed, so it is held to the library.
#[test]
fn prefixes_agree_with_ipnet() {
    for length in 0..=33 {
        for address in ["0.0.0.0", "255.255.255.255", "172.21.130.9", "1.2.3", "1.2.3.256"] {
            let prefix = format!("{address}/{length}");
            let ours = loader(&format!("@{prefix} 0.0.0.0/0 0:65535 0:65535 0/0")).load();
            let theirs = matchline_rules::Rule::builder().src(&prefix).build();
            let theirs = theirs.map(|rule| vec![rule.condition().clone()]);
            assert_eq!(ours.ok().map(|rules| conditions(&rules)), theirs.ok(), "{prefix}");
        }
    }
}

#[test]
fn files_joined_without_a_newline_lose_no_rule() {
    let rule = "@0.0.0.0/0 0.0.0.0/0 0 : 1 0 : 1 0x06/0xFF\t0x0000/0x0000";
    assert_refused(loader(&rule.repeat(2)), "a second rule");
    for mark in ["R", " R", " "] {
        assert_refused(loader(&format!("{rule}{mark}{}", &rule[1..])), "a second rule");
    }
}

#[test]
fn a_file_may_begin_with_a_route() {
    let rules = load("R::/0 2001:db8::/32 0 : 65535 0 : 65535 0x0/0x0 1");
    assert_eq!(matches(&rules, "gre ::1 > 2001:db8::1"), [1]);
}
