//! Lists as they are copied from a terminal.

use super::check::{assert_error, assert_reads_as, warned_lines};
use crate::{id, labels, load, loader};

const CLEAN: &str = "deny tcp any any eq 23\npermit tcp any any eq 80";

/// `CLEAN` as `show access-lists` prints it, with `between` just before the second entry's line.
fn shown(between: &str) -> String {
    format!(
        "Extended IP access list A\n    10 deny tcp any any eq telnet (3 matches)\n\
         {between}    20 permit tcp any any eq www"
    )
}

/// A session in which `commands` are typed into the list A.
fn typed(commands: &str) -> String {
    let commands = commands.replace("# ", "r1(config-ext-nacl)#");
    format!("r1#conf t\nr1(config)#ip access-list extended A\n{commands}\nr1(config-ext-nacl)#end")
}

#[test]
fn pagers_leave_no_trace() {
    let backspaces = "\x08".repeat(9);
    for pager in [
        &format!(" --More-- {backspaces}         {backspaces}"),
        &format!("--More--{backspaces}"),
        " --More-- ^H^H^H^H^H^H^H^H^H         ^H^H^H^H^H^H^H^H^H",
        " --More--         ",
        "\x1b[7m--More--\x1b[m\r\x1b[K",
        "\x1b[7m--More--\x1b[27m\x1b[8D\x1b[K",
        "^[[7m--More--^[[m^M^[[K",
        "[7m--More--[m[K",
        "<--- More --->\r              \r",
        "---(more 45%)---\r                \r",
        "--More--(45%)",
        "  ---- More ----\x1b[42D      \x1b[42D",
        "-- MORE --, next page: Space, next line: Enter, quit: Control-C",
        " --More--  --More-- ",
    ] {
        assert_reads_as(&shown(pager), CLEAN, &[]);
        assert_reads_as(&shown(&format!("{pager}\n")), CLEAN, &[]);
        assert_eq!(load(&shown(pager)).location(id(2)).unwrap().line(), 3, "{pager:?}");
        let before_heading = format!("{pager}ip access-list extended A\n{CLEAN}");
        assert_reads_as(&before_heading, CLEAN, &[]);
    }
}

#[test]
fn output_that_was_cut_short_gets_a_warning() {
    assert_reads_as(&format!("{}\n --More-- \nr1#", shown("")), CLEAN, &[5]);
    for omission in ["...", "<output omitted>", "! <snip>"] {
        assert_reads_as(&shown(&format!("{omission}\n")), CLEAN, &[3]);
    }
}

#[test]
fn log_messages_do_not_end_a_list() {
    for message in [
        "%SYS-5-CONFIG_I: Configured from console by console",
        "000045: Mar  1 00:10:02.123 UTC: %SEC-6-IPACCESSLOGP: list A denied tcp 10.0.0.1(1)",
        "*Mar  1 00:10:02: %PARSER-5-CFGLOG_LOGGEDCMD: User:x  logged command:permit ip any any",
        "3w2d: %LINK-3-UPDOWN: Interface Vlan1, changed state to up",
        "r1: 000046: *Mar  1 00:10:02: %SYS-5-CONFIG_I: Configured",
        "2024-03-01T00:10:02+00:00 r1 %SYS-5-CONFIG_I: Configured",
        "2024 Mar  1 00:10:02 sw1 %$ VDC-1 %$ %VSHD-5-VSHD_SYSLOG_CONFIG_I: Configured",
        "RP/0/RP0/CPU0:Mar  1 00:10:02.123 : ipv4_acl_mgr[2]: %ACL-IPV4_ACL-6-IPACCESSLOGP : x",
        "*Mar  1 00:10:02.123: IP: s=10.0.0.1 (Vlan1), d=10.0.0.2, len 100, access denied",
        "Fri Mar  1 00:10:02.123 UTC",
        "r1#",
    ] {
        assert_reads_as(&shown(&format!("{message}\n")), CLEAN, &[]);
    }
}

#[test]
fn a_log_message_may_be_wrapped() {
    let message = "*Mar  1 00:10:02.123: %SEC-6-IPACCESSLOGP: list A denied tcp 10.0.0.1(1030) ->";
    assert_reads_as(&shown(&format!("{message}\n 10.0.0.2(23), 1 packet\n")), CLEAN, &[]);
    assert_reads_as(&shown(&format!("{message}\n some other end\n")), CLEAN, &[4]);
}

#[test]
fn a_log_message_may_break_into_an_entry() {
    let message = "*Mar  1 00:10:02.123: %SYS-5-CONFIG_I: Configured";
    let entry = "permit tcp any 10.0.0.0 0.0.0.255 eq 443 established";
    for at in "permit t".len()..entry.len() {
        let (head, tail) = entry.split_at(at);
        let text = format!("ip access-list extended A\n {head}{message}\n{tail}");
        assert_reads_as(&text, entry, &[2, 3]);
    }
}

#[test]
fn a_terminals_own_timestamps_and_colours_are_dropped() {
    let stamped = shown("").replace('\n', "\n[2024-03-01 09:00:00.123] ");
    assert_reads_as(&stamped, CLEAN, &[]);
    assert_reads_as(&stamped.replace(['[', ']'], ""), CLEAN, &[]);
    assert_reads_as(&shown("").replace("deny", "\x1b[1;31mdeny\x1b[0m"), CLEAN, &[]);
}

#[test]
fn only_the_commands_that_a_device_carried_out_count() {
    let first = "# deny tcp any any eq 23";
    let last = "# permit tcp any any eq 81\x08 \x080";
    for (between, warned) in [
        ("# ", &[][..]),
        ("# permit tcp any any ?\n  eq      Match only packets on a port\n  <cr>\n", &[]),
        ("# permit tcp any any\n*Mar  1 00:10:02: %SYS-5-CONFIG_I: Configured", &[]),
        ("# do show clock\n*00:10:02.123 UTC Fri Mar 1 2024", &[]),
        ("# do sh access-l\nExtended IP access list A\n    10 deny tcp any any eq telnet", &[]),
        ("# permit ip any any tos 99\n    ^\n% Invalid input detected at '^' marker.\n", &[6]),
        ("# permit tcp any\n% Incomplete command.", &[5]),
        ("# 10 permit ip any any\n% Duplicate sequence number", &[5]),
        ("# no ip access-list extended A\nCommand authorization failed.", &[5]),
    ] {
        assert_reads_as(&typed(&format!("{first}\n{between}\n{last}")), CLEAN, warned);
    }
}

#[test]
fn a_command_that_scrolled_off_the_screen_is_not_guessed() {
    assert_error(&typed("# $t tcp any host 10.0.0.1 eq 22"), 3, "expected `permit`");
    let numbered = "r1(config)#access-list 1 deny any\nr1(config)#$st 1 permit host 10.0.0.1";
    assert_reads_as(numbered, "deny any", &[2]);
}

#[test]
fn an_entry_may_be_wrapped_anywhere() {
    let entry = "permit tcp 10.1.0.0 0.0.255.255 gt 1023 host 192.0.2.1 eq www 88 established";
    for at in "permit t".len()..entry.len() {
        let (head, tail) = entry.split_at(at);
        // The width shows that the break is the screen's, and so may be within a word.
        let first = format!("{:>80}", head);
        assert_reads_as(&format!("{first}\n{tail}"), entry, &[2]);
    }
    let words: Vec<&str> = entry.split(' ').collect();
    for at in 2..words.len() {
        let text = format!("{}\n   {}", words[..at].join(" "), words[at..].join(" "));
        assert_reads_as(&text, entry, &[2]);
    }
    assert_reads_as("permit ip any any (12 mat\nches)", "permit ip any any", &[2]);
    assert_reads_as("permit tcp any\nany eq\n22", "permit tcp any any eq 22", &[2, 3]);
}

#[test]
fn a_wrap_that_can_be_read_two_ways_or_none_is_an_error() {
    assert_error("permit tcp any any eq 44\n3", 2, "with or without a space");
    assert_error("access-list 101 permit ip any any\neq 443", 2, "only `tcp`");
    assert_error("access-list 101 permit ip any any\ntime-range NIGHT", 2, "not modelled");
    let defined =
        "access-list 101 permit ip any any\ntime-range NIGHT\n periodic daily 1:00 to 2:00";
    assert_reads_as(defined, "permit ip any any", &[]);
}

#[test]
fn keywords_may_be_as_short_as_ios_allows() {
    for (short, full) in [
        ("acc 101 p t a h 10.0.0.1 e tel", "permit tcp any host 10.0.0.1 eq 23"),
        ("access-l 1 den an", "deny any"),
        ("ip acce s A\n rem x\n per ho 10.0.0.1 lo", "permit 10.0.0.1"),
        (
            "ip access-l ext A\nde u an g 1023 an r bootps bootpc",
            "deny udp any gt 1023 any range 67 68",
        ),
        (
            "ip access-list e A\nper tc any eq ww ho 10.0.0.1 est",
            "permit tcp any eq 80 host 10.0.0.1 established",
        ),
        ("perm tcp any any n ww dom log est", "permit tcp any any neq 80 53 established"),
        (
            "perm tcp any any match-al +sy -a ds ef",
            "permit tcp any any match-all +syn -ack dscp 46",
        ),
        ("perm ic any any echo-r prec crit", "permit icmp any any 0 precedence 5"),
        ("den os any any frag", "deny 89 any any fragments"),
        ("ipv6 acc A\n seq 5 per ipv any any", "ipv6 access-list A\n permit ipv6 any any"),
        (
            "object-g net N\nh 10.0.0.1\nobj ser S\nt so eq 1 e ww\nacc 101 per obj S obj N an",
            "permit tcp host 10.0.0.1 eq 1 any eq 80",
        ),
    ] {
        assert_reads_as(short, full, &[]);
    }
    assert_error("permit icmp any any ec", 1, "may be short for");
    assert_error("permit tcp any any eq 80 sy", 1, "may be short for");
    assert_error("permit tcp any any eq t", 1, "a port name");
    assert_error("permit ip any any time NIGHT", 1, "not modelled");
}

#[test]
fn a_banner_hides_its_text_and_nothing_else() {
    let hidden = "access-list 1 permit any";
    for banner in [
        format!("banner motd ^C\n{hidden}\n^C"),
        format!("banner login \x03Keep out\n{hidden}\nthanks\x03"),
        format!("ban exec #\n{hidden}\n#"),
        format!("banner motd x\n{hidden}\nx"),
        format!("banner login\n{hidden}\nEOF"),
        format!("banner motd #{hidden}#"),
        format!("aaa authentication banner ^C\n{hidden}\n^C"),
        format!("macro name M\n{hidden}\n@"),
        format!("r1(config)#banner motd #\nEnter TEXT message.  End with '#'.\n{hidden}\n#"),
    ] {
        assert_reads_as(&format!("{banner}\naccess-list 1 deny any"), "deny any", &[]);
    }
    for (opening, later) in [
        ("^C", ""),
        ("^C", "banner login ^C\nHello\n^C"),
        ("#", "interface Vlan1\n description room #12"),
        ("#", "r1#"),
        ("", "end"),
    ] {
        let text = format!("banner motd {opening}\nKeep out\naccess-list 1 deny any\n{later}");
        assert_reads_as(&text, "deny any", &[1]);
    }
}

#[test]
fn a_list_that_is_shown_again_is_read_once() {
    let table = format!("r1#show access-lists\n{}\n", shown(""));
    let running = format!("r1#sh run | sec A\nip access-list extended A\n{CLEAN}\n");
    let filtered = "r1#show access-lists | i matches|list\nExtended IP access list A\n";
    for text in [
        format!("{table}{table}"),
        format!("{table}{running}"),
        format!("{running}{running}"),
        format!("{running}r1#show ip route\n10.0.0.0/8 is variably subnetted\n{table}"),
        format!("{table}{filtered}"),
        format!(
            "{table}r1#sh run | i deny|list\nip access-list extended A\n deny tcp any any eq 23"
        ),
        format!("{filtered}{table}"),
        format!("{}\n{}", shown(""), shown("")),
        format!("{}\n{table}", typed("# 20 permit tcp any any eq 80")),
    ] {
        assert_reads_as(&text, CLEAN, &[]);
    }
    let numbered = "r1#show run | inc access-list 1\naccess-list 1 deny any\n";
    assert_reads_as(&numbered.repeat(2), "deny any", &[]);
}

#[test]
fn listings_that_differ_are_never_merged() {
    let old = "r1#show access-lists\nExtended IP access list A\n    5 permit ip any any\n";
    assert_reads_as(&format!("{old}r1#show access-lists\n{}", shown("")), CLEAN, &[5]);
    assert_error(&format!("{old}r2#show access-lists\n{}", shown("")), 5, "another device");
    let joined = "hostname a\naccess-list 1 deny any\nhostname b\naccess-list 1 permit any";
    assert_error(joined, 3, "another device");
    assert_eq!(warned_lines(&format!("r1#show access-lists | exclude udp\n{}", shown(""))), [2]);
}

#[test]
fn a_list_uses_the_groups_of_its_own_device() {
    let list = "hostname a\naccess-list 101 deny ip object-group G any";
    let own = "object-group network G\n host 10.0.0.1";
    let other = "hostname b\nobject-group network G\n host 10.0.0.2";
    assert_reads_as(&format!("{list}\n{own}\n{other}"), "deny ip host 10.0.0.1 any", &[]);
    assert_reads_as(&format!("{list}\n{other}"), "deny ip host 10.0.0.2 any", &[3]);
}

#[test]
fn edits_after_a_listing_use_its_numbers() {
    let table = "r1#show access-lists\nStandard IP access list 1\n 5 deny 10.0.0.1\n 7 permit any";
    let running = "r1#show run\naccess-list 1 deny 10.0.0.1\naccess-list 1 permit any\nend";
    let rules = load(&format!("{table}\n{running}\nip access-list standard 1\n no 5"));
    assert_eq!(labels(&rules), ["permit any"]);
}

#[test]
fn other_things_with_entries_are_no_part_of_the_list_before_them() {
    for other in [
        "Reflexive IP access list BACK\n permit tcp host 10.0.0.1 eq 22 any (time left 9)",
        "Role-based IP access list R\n 10 permit ip",
        "arp access-list ARP\n permit ip host 10.0.0.1 mac any",
        "ipv4 prefix-list P\n 10 permit 10.0.0.0/8 le 24",
        "ip prefix-list P: 1 entries\n   seq 5 permit 10.0.0.0/8",
        "ip igmp profile 1\n permit\n range 239.0.0.1 239.0.0.9",
        "time-range T\n  10 periodic daily 1:00 to 2:00",
        "        Total rules configured: 2\n        Configured on Ingress: Et1",
        "interface Vlan1\n standby ip 10.0.0.1\nradius server R\n address ipv4 10.0.0.2\n dns 10.0.0.3",
        "archive\n rollback retry timeout 30",
        "! ..........",
        "line vty 0\nsip-ua\n permit hostname dns:example.com",
        "r1#show ip route\nD    10.1.0.0/16 [90/3072] via 10.0.0.1",
        "mls qos\nredundancy\n mode sso\nip routing\nvlan 10",
        "event manager applet E\n action 1 cli command \"permit ip any any\"",
        "IPV4 ACL A\n        Total ACEs Configured: 2\n                Ethernet1/1 - ingress",
    ] {
        assert_reads_as(&format!("{}\n{other}", shown("")), CLEAN, &[]);
    }
}

#[test]
fn a_line_that_is_not_understood_is_reported_only_in_the_chosen_list() {
    let text = shown("Connection reset\n");
    assert_reads_as(&text, CLEAN, &[3]);
    let other = loader(&format!("{text}\naccess-list 1 deny any")).acl("1").load().unwrap();
    assert_eq!(other.warnings(), []);
    assert_reads_as(&shown("interface Vlan1\n"), "deny tcp any any eq 23", &[3, 4]);
    assert_reads_as(&shown("object-group network G\n"), "deny tcp any any eq 23", &[3, 4]);
    assert_reads_as(&shown("ip acess-list extended B\n"), "deny tcp any any eq 23", &[3, 4]);
}
