use matchline_rules::Loader;

use crate::{
    assert_refused, conditions, data, described, id, labels, load, loader, matches, sample,
};

fn campus() -> Loader {
    Loader::new().path(sample("campus.rules"))
}

#[test]
fn the_campus_sample_gives_candidates_and_no_verdict() {
    let rules = campus().vars_file(sample("campus.conf")).load().unwrap();
    assert_eq!((rules.len(), rules.warnings()), (17, &[][..]));
    assert_eq!(matches(&rules, "tcp 203.0.113.66:4000 > 192.0.2.80:8080"), [5, 6, 7, 8, 17]);
    assert_eq!(matches(&rules, "udp 10.3.0.1:6881 > 203.0.113.66:53"), [5, 11]);
    let rule = &rules[id(8)];
    assert_eq!(rule.name(), Some(r#"command after ";" in a query"#));
    assert_eq!(
        (rule.sid(), rule.action(), rule.is_candidate()),
        (Some(1000012), Some("alert"), true)
    );
    assert_eq!(rule.condition(), rules[id(6)].condition());
    assert_eq!((rules.verdict(Some(id(8))), rules.verdict(None)), (None, None));
    assert_eq!(rules.location(id(9)).unwrap().line(), 18);
}

#[test]
fn each_kind_of_configuration_gives_the_same_variables() {
    let with = |file| conditions(&campus().vars_file(file).load().unwrap());
    assert_eq!(with(data("campus.yaml")), with(sample("campus.conf")));
    assert_eq!(with(data("campus.lua")), with(sample("campus.conf")));
}

#[test]
fn the_last_definition_wins() {
    let rule = "portvar SSH_PORTS 2\nalert tcp any any -> any $SSH_PORTS";
    let port = |loader: Loader| described(&loader.load().unwrap()).concat();
    let file = || sample("campus.conf");
    assert_eq!(port(loader(rule)), "tcp any > any:2");
    assert_eq!(port(loader(rule).var("SSH_PORTS", "1").vars_file(file())), "tcp any > any:22");
    assert_eq!(port(loader(rule).vars_file(file()).var("$SSH_PORTS", "1")), "tcp any > any:1");
    let twice = load("var P 1\nalert ip any $P -> any any\nvar P 2\nalert ip any $P -> any any");
    assert_eq!(described(&twice), ["ip any:1 > any", "ip any:2 > any"]);
}

#[test]
fn stock_values_apply_only_without_a_file() {
    let rule = "alert tcp $EXTERNAL_NET any -> $HOME_NET $GTP_PORTS (sid:1;)";
    let rules = loader(rule).var("HOME_NET", "11.0.0.0/8").load().unwrap();
    assert_eq!(described(&rules), ["tcp !11.0.0.0/8 > 11.0.0.0/8:{2123,2152,3386}"]);
    assert!(rules.warnings()[0].message().contains("stock values: EXTERNAL_NET=!$HOME_NET"));
    assert_refused(loader(rule).vars_file(sample("campus.conf")), "`$GTP_PORTS` is not defined");
    assert_eq!(load("alert tcp any any -> any any (sid:1;)").warnings(), []);
}

#[test]
fn headers_mean_what_the_manuals_say() {
    for (header, meaning) in [
        ("tcp any [1:80,![2,4]] -> any [1024: ]", "tcp any:{1,3,5-80} > any:1024-65535"),
        ("tcp any [80: 82] -> any ![ 1 , 2 ]", "tcp any:80-82 > any:!1-2"),
        ("udp [10.0.0.0/24, !10.0.0.128/25] :9->any any", "udp 10.0.0.0/25:0-9 > any"),
        ("ip any 0:65535 <> any any", "ip any > any"),
        ("icmp any any -> any any", "{icmp,icmpv6} any > any"),
        ("DNS ANY ANY -> ANY 53", "{tcp,udp} any > any:53"),
        ("ipv6 any any -> any any", "ip any6 > any6"),
        ("http1:request_line any any => any 80", "tcp any > any:80 or tcp any:80 > any"),
        ("tcp any any <> any $(SSH_PORTS)", "tcp any > any:22 or tcp any:22 > any"),
        ("tcp !any any -> any any", "never"),
        ("ntp", "udp any > any"),
        ("", "ip any > any"),
    ] {
        assert_eq!(described(&load(&format!("alert {header} (sid:1;)"))), [meaning], "{header}");
    }
}

#[test]
fn rules_may_span_lines_among_comments_and_settings() {
    let rules = load(
        r#"/* alert ip any any -> any any (msg:"in a comment";)
        */
        config detection: search-method ac
        ruletype page
        {
            type alert
            output alert_syslog: LOG_AUTH
        }
        page tcp any any -> 10.0.\
0.1 80 (msg:"split in a word"; sid:1;)
        #alert tcp any any -> any any (msg:"disabled"; \
            content:"x"; sid:2;)
        # a comment that ends like a path: C:\
        alert tcp any any     # the source
            -> any [ 1,
                     2 ]
        (
            # sid:99; (a comment)
            msg:"many lines # and no comment";  /* sid:98; */
            react:block;
            reference:url,example.org/#top; sid:3;
        )
#begin
        alert ip any any -> any any (msg:"in a block";)
#end
        suppress gen_id 1, sig_id 3
        alert udp any any -> any 4
        alert udp any any -> any 5 (sid:5) # (why)
        alert udp any any -> any 6 (msg:"stray backslash";) \
        alert udp any any -> any 7 (msg:"last";)"#,
    );
    let names = ["split in a word", "many lines # and no comment", "udp any > any:4", "sid:5"];
    assert_eq!(labels(&rules), [&names[..], &["stray backslash", "last"]].concat());
    assert_eq!(described(&rules)[..2], ["tcp any > 10.0.0.1:80", "tcp any > any:1-2"]);
    assert_eq!((rules[id(1)].action(), rules[id(2)].sid()), (Some("page"), Some(3)));
}

#[test]
fn odd_options_do_not_hide_the_name() {
    for options in [
        r#"content:"a;sid:9;"; msg:"m"; sid:1;"#,
        r#"pcre:"/["']/"; msg: "m" ; sid : 1"#,
        r#"content:!"\\"; MSG:"m"; content:")",nocase; SID:1;"#,
        r#"msg:"m"; sid:1; content:"unclosed;"#,
        r#"content:"-> (x)"; metadata:sid 4; nocase; msg:m; sid:1;"#,
    ] {
        let rules = load(&format!("alert tcp any any -> any any ({options})"));
        assert_eq!((rules[id(1)].name(), rules[id(1)].sid()), (Some("m"), Some(1)), "{options}");
    }
}

#[test]
fn a_broken_rule_does_not_take_its_neighbours_with_it() {
    let text = "alert tcp any any -> any 1 (msg:\"cut\n\
                alret tcp any any -> any 2 (sid:2;)\n\
                nonsense\n\
                alert tcp any any -> any 4 (sid:4;)alert tcp any any -> any x (sid:5;)\n\
                alert tcp any any -> any 6 (sid:6;)\n\
                alert ip (sid:7) junk\n\
                alert ip (msg:\"cut (here) sh\n\
                alert tcp";
    let rules = loader(text).skip_bad_rules(true).load().unwrap();
    assert_eq!((rules.len(), rules.skipped(), rules[id(6)].sid()), (9, 7, Some(6)));
}
