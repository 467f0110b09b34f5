//! The text of errors and warnings.

use insta::assert_snapshot;
use matchline_rules::{Header, Loader};

use crate::{loader, report};

/// The reports of several loads, one after another.
fn reports(loaders: impl IntoIterator<Item = Loader>) -> String {
    loaders.into_iter().map(report).collect::<Vec<_>>().join("\n\n")
}

#[test]
fn native() {
    assert_snapshot!(reports(
        [
            r#"[sets]
office = ["10.1.0.0/16", "10.1.0.300"]
[[rule]]
dest_port = 22
[[rule]]
dst_port = [22, "2299-2200"]
[[rule]]
src = "!$ofice"
[[rule]]
src = "$office"
[[rule]]
proto = "tpc"
[[rule]]
tcp_flags = "syn,!akc"
[[rule]]
src = 10.0.0.0/8
[[rule]]
name = 5
[[rule]]
vlan = []
[[rule]]
dscp = -1"#,
            "[[rules]]\nproto = 6",
            "[rule]\nproto = 6",
        ]
        .map(loader)
    ));
}

#[test]
fn classbench() {
    assert_snapshot!(report(loader(
        "@10.0.0.0/33 0.0.0.0/0 0 : 65535 0 : 65535 0x06/0xFF\n\
         @10.0.0.0/8\t::/0\t0 : 65535\t0 : 65535\t0x06/0xFF\n\
         @10.0.0.0/8 0.0.0.0/0 0 : 65536 0 : 65535 0x06/0xFF\n\
         @10.0.0.0/8 0.0.0.0/0 90 : 80 0 : 65535 0x06/0xFF\n\
         @10.0.0.0/8 0.0.0.0/0 0 - 65535 0 : 65535 0x06/0xFF\n\
         @10.0.0.0/8 0.0.0.0/0 0 : 65535 0 : 65535"
    )));
}

#[test]
fn snort() {
    let text = r#"alert tcp $HOME_NTE any -> any any (sid:1;)
alert tcp $A any -> any any (sid:2;)
alert tcp any any -> any $HOME_NET (sid:3;)
alert tcp any any <- any any (sid:4;)
alert htpp any any -> any any (sid:5;)
alert tcp any any \
    -> any [80,90-99] (sid:6;)
alert tcp any any -> any [80,443 (sid:7;)
alert tcp any any -> (sid:8;)
alert tcp any any -> any any any (sid:9;)
alert tcp any any -> any any (msg:"cut sh"#;
    assert_snapshot!(report(loader(text).var("A", "[1.1.1.1,$B]").var("B", "!$A")));
}

#[test]
fn cisco() {
    let two = "access-list 1 permit any\nip access-list standard EDGE\n permit any";
    let bad = "object-group network LOOP
 group-object LOOP
ip access-list extended A
 permit tcp any any eq wwww
 permit tcp any any eq 80 70000
 permit ip 10.0.0.1 any
 permit ip any any eq 80
 permit udp any any established
 permit tcp any any establishd
 permit tcp any any time-range NIGHT
 permit tcp any any eq 80 fragments
 permit ip object-group LOOP any
 permit ip object-group LOPO any";
    let no_list = loader("hostname r1\ninterface Loopback0");
    assert_snapshot!(reports([loader(two), loader(two).acl("EGDE"), no_list, loader(bad)]));
}

#[test]
fn files_that_hold_no_rules() {
    let bytes = |name, bytes: &[u8]| Loader::new().text(name, bytes);
    assert_snapshot!(reports([
        bytes("notes.txt", b"# to do\nBuy a larger TCAM."),
        bytes("packets.trace", b"167772161\t167772162\t4000\t22\t6\t0"),
        bytes("packets.pcap", b"\xd4\xc3\xb2\xa1\x02\0\x04\0"),
        bytes("rules.tar", &[&[b'x'; 257][..], b"ustar\0"].concat()),
        bytes("zeros", &[0; 64]),
    ]));
    let missing = report(Loader::new().path("no-such.rules"));
    assert!(missing.starts_with("error: cannot read no-such.rules: "), "{missing}");
}

#[test]
fn hostile_text_is_trimmed_and_escaped() {
    let list = "10.0.0.1,".repeat(1000);
    let text = format!("alert ip [{list}\x1b[2J\u{202e}é,{list}] any -> any any");
    assert_snapshot!(report(Loader::new().text("bell\x07.rules", text)));
}

#[test]
fn many_errors_are_counted() {
    let report = report(loader(&"@1.1.1.1/32 x\n".repeat(25)));
    assert_eq!(report.matches("--> test:").count(), 10);
    assert!(report.ends_with("error: 15 more errors are not shown"), "{report}");
}

#[test]
fn warnings() {
    let text = format!(
        "include other.rules\nalert tcp $HOME_NET any -> any x\n{}",
        "alert ip ::1 any -> 1.1.1.1 any\n".repeat(12)
    );
    let rules = loader(&text).acl("101").skip_bad_rules(true).load().unwrap();
    assert_snapshot!(rules.warnings().iter().map(|w| w.to_string()).collect::<Vec<_>>().join("\n"));
}

#[test]
fn headers() {
    let errors = [
        "tcp 10.0.0.1:1 10.0.0.2:2",
        "tpc 10.0.0.1 > 10.0.0.2",
        "10.0.0.1 > 10.0.0.2",
        "tcp 10.0.0.1:70000 > 10.0.0.2:2",
        "tcp 10.0.0.1 > 10.0.0.2:2",
        "tcp 10.0.0.1 > ::1",
        "udp 10.0.0.1 > 10.0.0.2 tcp_flags=syn",
        "udp 10.0.0.1:1 > 10.0.0.2:2 fragment=later",
        "tcp 10.0.0.1 > 10.0.0.2 tcp_flags=syn,akc",
        "tcp 10.0.0.1 > 10.0.0.2 vlna=7",
        "tcp 10.0.0.1 > 10.0.0.2 vlan=4096",
        "tcp 10.0.0.1 > 10.0.0.2 vlan=1 vlan=2",
    ]
    .map(|text| format!("{text}\n    {}", text.parse::<Header>().unwrap_err()));
    assert_snapshot!(errors.join("\n"));
}
