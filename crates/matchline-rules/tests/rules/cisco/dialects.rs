//! Lines that look the same on several systems, and mean different things.

use super::check::{assert_error, assert_reads_as, verdict, warned_lines};
use crate::{described, load};

const LATER_FRAGMENT: &str = "udp 10.0.0.1 > 10.0.0.2 fragment=later";

#[test]
fn the_mask_of_a_member_depends_on_the_system() {
    let network = "permit ip 10.1.0.0/16 any";
    let nx_os = "ip access-list A\n permit ip addrgroup G any";
    let ios = "ip access-list extended A\n permit ip addrgroup G any";
    let ios_xr = "ipv4 access-list A\n permit ipv4 net-group G any";
    for (group, list) in [
        ("object-group ip address G\n 10.1.0.0 0.0.255.255", nx_os),
        ("IPv4 address object-group G\n 10 10.1.0.0 0.0.255.255", nx_os),
        ("object-group ip address G\n 10.1.0.0 255.255.0.0", ios),
        ("object-group network ipv4 G\n 10.1.0.0 255.255.0.0", ios_xr),
        ("object-group network ipv4 G 10.1.0.0/16", ios_xr),
        (
            "object-group network ipv4 H\n 10.1.0.0/16\nobject-group network ipv4 G\n object-group H",
            ios_xr,
        ),
    ] {
        assert_reads_as(&format!("{group}\n{list}"), network, &[]);
    }
    assert_eq!(
        warned_lines(&format!("object-group ip address G\n 10.1.0.0 0.0.255.255\n{ios}")),
        [2]
    );
}

#[test]
fn a_netmask_in_an_entry_is_never_misread_in_silence() {
    let entry = "access-list 101 permit ip 10.1.0.0 255.255.0.0 any";
    assert_error(entry, 1, "PIX");
    assert_error("access-list 101 permit ip 10.1.0.1 255.255.255.255 any", 1, "PIX");
    let as_ios_reads_it = "permit ip 0.0.0.0 255.255.0.0 any";
    assert_reads_as(&format!("version 15.2\n{entry}"), as_ios_reads_it, &[2]);
    assert_reads_as(
        "access-list 101 deny ip any 0.0.0.255 255.255.255.0",
        "deny ip any 0.0.0.255 255.255.255.0",
        &[],
    );
    for sign in
        ["PIX Version 6.3(5)", "nameif e0 outside security0", "access-group 101 in interface a"]
    {
        assert_error(&format!("access-list 101 permit ip 0.0.0.0 0.0.0.0 any\n{sign}"), 1, "PIX");
    }
}

#[test]
fn a_port_name_that_differs_needs_a_known_system() {
    let list = "ip access-list A\n permit udp any any eq radius radius-acct kerberos";
    let on_eos = format!("! device: sw1 (vEOS, EOS-4.30.1F)\n{list}");
    assert_reads_as(&on_eos, "permit udp any any eq 1812 1813 88", &[]);
    assert_error(list, 2, "1812 on EOS and 1645 on an ASA");
}

#[test]
fn a_lone_address_is_a_host_where_the_system_allows_it() {
    for (lone, full) in [
        ("ip 10.0.0.1 any", "ip host 10.0.0.1 any"),
        ("tcp any 10.0.0.1 eq 22", "tcp any host 10.0.0.1 eq 22"),
        ("tcp 10.0.0.1 10.0.0.2 eq 22", "tcp host 10.0.0.1 host 10.0.0.2 eq 22"),
        ("ip 10.0.0.1 10.1.0.0/16", "ip host 10.0.0.1 10.1.0.0/16"),
        ("ip 10.0.0.1 10.1.0.0 0.0.255.255", "ip host 10.0.0.1 10.1.0.0/16"),
        ("ip 10.1.0.0 0.0.255.255 10.0.0.1", "ip 10.1.0.0/16 host 10.0.0.1"),
    ] {
        assert_reads_as(
            &format!("ipv4 access-list A\n permit {lone}"),
            &format!("permit {full}"),
            &[],
        );
    }
    assert_eq!(described(&load("ipv6 access-list A\n deny ipv6 ::1 ::5")), ["ip ::1 > ::5"]);
    assert_error("access-list 101 permit ip any 10.1.0.0", 1, "a wildcard mask");
    assert_error("ip access-list A\n permit ip 10.1.0.0 0.0.255.255", 2, "found nothing");
}

#[test]
fn actions_narrow_nothing() {
    for actions in [
        "counter SSH",
        "capture",
        "capture session 1",
        "icmp-off log",
        "default nexthop1 vrf RED ipv4 10.0.0.1 nexthop2 track T ipv4 10.0.0.2",
        "nexthop 10.0.0.1 10.0.0.2",
        "set qos-group 3",
        "redirect Ethernet1/1",
        "log time",
    ] {
        let text = format!("ipv4 access-list A\n permit tcp any any eq 22 {actions}");
        assert_reads_as(&text, "permit tcp any any eq 22", &[]);
    }
    assert_error("ipv4 access-list A\n permit ipv4 any any counter C ttl eq 1", 2, "not modelled");
}

#[test]
fn settings_within_a_list_are_no_entries() {
    let settings =
        "statistics per-entry\n no statistics per-entry\n ignore routable\n description a";
    let text =
        format!("ip access-list A\n {settings}\n deny tcp any any\n deny icmp any any\n no 20");
    assert_reads_as(&text, "deny tcp any any", &[]);
    let list = |settings: &str| format!("ip access-list A\n {settings}\n 10 deny tcp any any");
    assert_eq!(verdict(&list("fragments permit-all"), LATER_FRAGMENT), "permit");
    assert_eq!(verdict(&list("fragments permit-all"), "udp 10.0.0.1:1 > 10.0.0.2:1"), "deny");
    assert_eq!(verdict(&list("fragments deny-all"), LATER_FRAGMENT), "deny");
    assert_eq!(
        verdict(&list("fragments permit-all\n no fragments permit-all"), LATER_FRAGMENT),
        "deny"
    );
}

#[test]
fn several_bare_flags_are_any_of_them_or_all() {
    let entry = "deny tcp any any syn ack";
    let either = "deny tcp any any match-any +syn +ack";
    assert_reads_as(&format!("ip access-list extended A\n {entry}"), either, &[]);
    assert_reads_as(&format!("ipv4 access-list A\n {entry}"), either, &[]);
    assert_reads_as(
        &format!("ip access-list A\n {entry}"),
        "deny tcp any any match-all +syn +ack",
        &[2],
    );
}

#[test]
fn protocol_numbers_mean_what_the_system_takes_them_for() {
    assert_reads_as("deny 6 any any eq 22 syn", "deny tcp any any eq 22 syn", &[]);
    assert_reads_as("ipv4 access-list A\n deny 0 any any", "deny ip any any", &[]);
    assert_reads_as("access-list 101 deny 0 any any", "deny ip any any", &[1]);
    let six = |entry: &str| format!("ipv6 access-list A\n deny {entry}");
    assert_reads_as(&six("58 any any nd-ns"), &six("icmp any any 135"), &[]);
    for extension_header in [0, 43, 44, 51, 60] {
        assert_error(&six(&format!("{extension_header} any any")), 2, "not modelled");
    }
}

#[test]
fn only_nx_os_turns_a_range_around() {
    assert_reads_as(
        "ip access-list A\n deny tcp any any range 9 1",
        "deny tcp any any range 1 9",
        &[],
    );
    assert_error("access-list 101 deny tcp any any range 9 1", 1, "backwards");
}

#[test]
fn icmpv6_messages_have_each_systems_names() {
    let six = |message: &str| format!("ipv6 access-list A\n deny icmpv6 any any {message}");
    for (name, numbers) in [
        ("administratively-prohibited", "1 1"),
        ("host-unreachable", "1 3"),
        ("destination-unreachable", "1 3"),
        ("ttl-exceeded", "3 0"),
        ("unrecognized-option", "4 2"),
        ("packet-too-big", "2"),
        ("neighbor-solicitation", "135"),
        ("query-subject-is-IPv4address", "139 2"),
    ] {
        assert_reads_as(&six(name), &six(numbers), &[]);
    }
    let on_xr = format!("!! IOS XR Configuration 7.3.2\n{}", six("destination-unreachable"));
    assert_reads_as(&on_xr, &six("1"), &[3]);
}

#[test]
fn each_kind_and_family_of_group_has_its_own_names() {
    let groups = "object-group network ipv4 G\n 10.0.0.0/8\nobject-group network ipv6 G\n fd00::/8\n\
                  object-group port G\n eq 22";
    let entry = "deny tcp net-group G any port-group G";
    let rules =
        load(&format!("{groups}\nipv4 access-list A\n {entry}\nipv6 access-list A\n {entry}"));
    assert_eq!(described(&rules), ["tcp 10.0.0.0/8 > any:22", "tcp fd00::/8 > any:22"]);
}

#[test]
fn neighbour_discovery_is_let_through_where_the_system_does_so() {
    let list = "ipv6 access-list A\n permit tcp any any";
    let verdicts = |text: &str| {
        [134, 135, 136]
            .map(|kind| verdict(text, &format!("icmpv6 fe80::1 > ff02::1 icmp_type={kind}")))
    };
    for sign in ["version 15.2", "!! IOS XR Configuration 7.3.2", "!"] {
        assert_eq!(verdicts(&format!("{sign}\n{list}")), ["deny", "permit", "permit"]);
    }
    assert_eq!(verdicts(&format!("{list}\n deny ipv6 any any")), ["deny"; 3]);
    for (sign, warned) in [
        ("version 9.3(5)", &[][..]),
        ("! device: sw1 (vEOS, EOS-4.30.1F)", &[]),
        ("version 8.4(2)", &[2]),
    ] {
        assert_eq!(verdicts(&format!("{sign}\n{list}")), ["deny"; 3]);
        assert_eq!(warned_lines(&format!("{sign}\n{list}")), warned);
    }
    assert_eq!(warned_lines(&format!("version 8.4(2)\n{list}\n deny ipv6 any any")), []);
    assert_eq!(load(list).len(), 1);
}

#[test]
fn ios_lets_everything_through_an_empty_list() {
    let empty = "ip access-list extended A\n remark nothing yet";
    assert_eq!(verdict(empty, "udp 10.0.0.1:1 > 10.0.0.2:1"), "permit");
    assert_eq!(warned_lines(empty), [1]);
}
