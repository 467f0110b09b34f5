//! Whatever line strays into a list, the answer stays the same or a diagnostic names that line.

use matchline_rules::{Loader, RuleSet};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::check::lines_of;
use crate::conditions;

/// In each, the list to read is 101.
const VALID: &[&str] = &[
    "hostname r1\nobject-group network G\n host 10.0.0.1\n 10.1.0.0 255.255.0.0\n!\n\
     ip access-list extended 101\n permit tcp object-group G any eq 22\n remark web\n \
     deny tcp any any eq 80\n permit udp any any\n!\naccess-list 1 permit any\nend",
    "access-list 101 permit tcp any any\naccess-list 101 deny udp any any eq 53\n\
     access-list 101 permit ip any host 10.0.0.1\naccess-list 102 permit ip any any",
    "r1#show access-lists\nExtended IP access list 101\n    10 deny tcp any any eq telnet (3 matches)\n    \
     20 permit tcp any any\n    30 deny ip any any log\nStandard IP access list 1\n    10 permit any\nr1#",
    "ip access-list standard 101\npermit 10.0.0.1\ndeny 10.0.0.0 0.0.0.255\nno 10\npermit any",
    "object-group ip port W\n  10 eq 80\n  20 range 8080 8081\nip access-list 101\n  statistics per-entry\n  \
     10 permit tcp any any portgroup W\n  20 deny ip 10.0.0.0/8 any",
    "ipv6 access-list 101\n permit tcp any any eq 22\n deny ipv6 fd00::/8 any\n permit udp any any",
    "r1(config)#ip access-list extended 101\nr1(config-ext-nacl)#deny tcp any any\n\
     r1(config-ext-nacl)#permit ip any any\nr1(config-ext-nacl)#end",
];

/// None of these is a valid entry, member or edit, which would rightly change the answer.
#[rustfmt::skip]
const STRAYS: &[&str] = &[
    "--More--", "\x1b[7m--More--\x1b[m", "r1#", "r2#", "r1(config)#", "r1#show clock", "r1#show run",
    "r2#show access-lists", "r1#terminal length 0", "r1(config)#do show clock", "r1(config)#permit ?",
    "*Mar  1 00:10:02.123: %SYS-5-CONFIG_I: Configured", "% Invalid input detected at '^' marker.",
    "% Warning: low memory", "^", "Building configuration...", "Connection closed by foreign host.",
    "!", "# note", "exit", "end", "quit", "^Z", "commit", "abort", "conf t", "write memory", "...",
    "interface Vlan1", "ip routing", "no ip http server", "logging buffered 4096", "hostname r2",
    "mac access-list extended M", "ip prefix-list P permit 10.0.0.0/8", "arp 10.0.0.1 0.0.1 arpa",
    "access-list 7 deny any", "banner motd ^C", "banner motd #", "macro name M", "ip access-list extended", "object-group",
    "ip acess-list extended 101", "acces-list 101 deny ip any any", "premit ip any any", "permit",
    "established", "log", "any any", "any eq 443", "tcp any any", "0.0.0.255 any", "time-range T",
    "(5 matches)", "ches)", "> deny ip any any", "```", "no", "no idea",
];

fn stray() -> impl Strategy<Value = String> {
    let text = prop_oneof![4 => select(STRAYS).prop_map(String::from), 1 => "[a-z%(#.:-]{3,9}( [a-z]{4,6}){0,3}"];
    (select(&["", " ", "      "][..]), text).prop_map(|(indent, text)| format!("{indent}{text}"))
}

fn loader(text: &str) -> Loader {
    crate::loader(text).acl("101")
}

fn answer(rules: &RuleSet) -> impl PartialEq + use<> {
    let actions: Vec<_> = rules.iter().map(|(_, rule)| rule.action().map(str::to_owned)).collect();
    (conditions(rules), actions, rules.implicit_permits().clone())
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_stray_line_changes_nothing_in_silence(
        valid in select(VALID),
        stray in stray(),
        place in any::<Index>(),
    ) {
        let expected = loader(valid).load().unwrap();
        prop_assert_eq!(expected.warnings(), []);
        let mut lines: Vec<&str> = valid.lines().collect();
        let index = place.index(lines.len() + 1);
        lines.insert(index, &stray);
        let text = lines.join("\n");

        let named = match loader(&text).load() {
            Ok(rules) if answer(&rules) == answer(&expected) => return Ok(()),
            Ok(rules) => lines_of(rules.warnings()),
            Err(error) => lines_of(error.diagnostics()),
        };
        prop_assert!(named.contains(&(index as u32 + 1)), "only {named:?} are named in:\n{text}");
    }
}
